// `shoal mse`.

#include <cstdlib>

#include <shoal/io/checkpoint.hpp>
#include <shoal/management/production_loop.hpp>
#ifdef SHOAL_WITH_MPI
#include <shoal/core/mpi.hpp>
#endif

#include "operating_models.hpp"
#include "rules.hpp"

namespace shoal::cli {
namespace {

using management::Indicator;

Json range_of(const Sample& sample) {
  return {{"q05", sample.quantile(0.05)}, {"median", sample.median()}, {"q95", sample.quantile(0.95)}};
}

/// The procedures of a study, and the run of them.
class StudyRun {
 public:
  explicit StudyRun(Job& job) : job_(&job), models_(job), squid_(models_.squid()), threads_(job.threads()) {
    const Config& config = job.config;
    options_ = {config.whole("years", 30), config.whole("replicates", 1'000),
                static_cast<std::uint64_t>(job.seed()), config.optional("initial_tac"),
                job.progress("simulating")};
    risk_limit_ = config.number("risk_limit", squid_ ? depletion::default_limit_tonnes : 0.2);
    for (const std::string& name : config.section("procedures").children()) {
      const Config procedure = config.section("procedures." + name);
      const Config tune = procedure.section("tune");
      Entry entry{name, procedure, tune.text("parameter", ""), {}};
      if (!entry.tuned.empty()) {
        entry.tuning = {tune.number("lower"), tune.number("upper"), tune.number("target", 0.4),
                        tune.number("tolerance", entry.tuning.tolerance)};
        entry.tuned_on = tune.text("on", "");
        if (!procedure.reads(entry.tuned, entry.tuning.upper,
                             [&](const Config& trial) { std::ignore = rule_of(trial); }))
          throw tune.error("parameter", "'" + entry.tuned + "' is not a parameter of this rule",
                           "name one of its keys");
      } else {
        std::ignore = rule_of(procedure);
      }
      entries_.push_back(entry);
    }
    if (entries_.empty())
      throw InputError("there are no procedures", "add a [procedures.NAME] table to the --config file");
    config.finish();
  }

  void run() const { run(threads_); }

  template <class Executor>
  void run(const Executor& executor) const {
    if (job_->check) return;
    const management::Study study(models_.fit(), options_);
    job_->warn(study.warnings());
    if (job_->out) at_root(executor, [&] { job_->lock_output(); });
    std::vector<management::Procedure> procedures;
    std::vector<Json> tunings;
    for (const Entry& entry : entries_) {
      const double value = entry.tuned.empty() ? 0 : tune(study, entry, executor);
      procedures.push_back(
          {entry.name, rule_of(entry.tuned.empty() ? entry.config : entry.config.with(entry.tuned, value))});
      tunings.push_back(entry.tuned.empty() ? Json() : Json{{"parameter", entry.tuned}, {"value", value}});
    }
    auto store = checkpoint("checkpoint.txt", fingerprint());
    record(study, store ? study.run_all(procedures, executor, *store) : study.run_all(procedures, executor),
           tunings);
    for (const std::string& writer : store ? store->versions() : std::set<std::string>{})
      if (writer != version)
        job_->warn({{"resumed_other_version", "some replicates are from shoal " + writer +
                                                  "; for results of one version, choose another --out"}});
  }

 private:
  struct Entry {
    std::string name;
    Config config;
    std::string tuned;
    management::Tuning tuning;
    std::string tuned_on{};
  };

  [[nodiscard]] std::optional<io::Checkpoint> checkpoint(const std::string& name,
                                                         const std::string& settings) const {
    return job_->out ? std::optional(io::Checkpoint(*job_->out / name, settings)) : std::nullopt;
  }

  template <class Executor>
  [[nodiscard]] double tune(const management::Study& study, const Entry& entry,
                            const Executor& executor) const {
    const management::Study part = entry.config.blame("tune.on", [&] { return study.only(entry.tuned_on); });
    const auto make = [&](double value) { return rule_of(entry.config.with(entry.tuned, value)); };
    const std::string settings = io::text(fingerprint(), entry.name, ' ', options_.years, ' ',
                                          options_.replicates, ' ', options_.seed);
    auto store = checkpoint("tuning-" + io::checksum(settings) + ".txt", settings);
    return (store ? management::tune(part, make, entry.tuning, executor, *store)
                  : management::tune(part, make, entry.tuning, executor))
        .parameter;
  }

  [[nodiscard]] Rule rule_of(const Config& config) const {
    if (squid_ && config.text("rule", "") == "closure") {
      const std::vector<double> prior = config.numbers("q_prior", 2);
      if (prior.empty())
        throw config.error("q_prior", "it is not given", "give the mean and sd of the prior on q");
      management::ClosureOptions options{{prior[0], prior[1]},
                                         options_.years,
                                         {},
                                         squid_->mortality,
                                         squid_->mean_weight_kg,
                                         config.number("limit", risk_limit_),
                                         config.whole("first_review", 10),
                                         config.whole("interval", 5)};
      if (config.choice("method", {"joint", "robust"}) == "robust") {
        options.risk = config.number("risk", options.risk);
        return management::RobustClosure<>(options);
      }
      for (const auto& pulse : squid_->pulses)
        if (pulse.day > 1) options.later_pulses.push_back(pulse.day);
      return management::InSeasonClosure(options);
    }
    return read_rule(config, [&](Rule formula) -> Rule {
      const auto initial =
          config.choice("initial", {"k", "free"}) == "k" ? production::Initial::k : production::Initial::free;
      return management::SchaeferRefit<Rule>(
          std::move(formula), {initial, config.flag("use_priors", true), config.number("fallback", 1),
                               io::fold(config.text("rule")) == "ices" ? 200 : 0});
    });
  }

  /// Everything that the results depend on.
  [[nodiscard]] std::string fingerprint() const {
    auto settings = job_->config.given();
    for (const char* key : {"threads", "seed", "years", "replicates", "format"}) settings.erase(key);
    return Json{settings, job_->inputs}.dump(-1, ' ', false, Json::error_handler_t::replace);
  }

  [[nodiscard]] Json statistics(const management::Performance& p) const {
    return {{"name", p.name()},
            {"final_depletion", range_of(p.final_depletion())},
            {"final_biomass", range_of(p.final_biomass())},
            {"lowest_depletion", range_of(p.lowest_depletion())},
            {"risk", squid_ ? p.final_biomass().probability_below(risk_limit_) : p.risk(risk_limit_)},
            {"mean_catch", range_of(p.mean_catch())},
            {"catch_variability", range_of(p.catch_variability())},
            {"failed_fits", p.failed_fits()}};
  }

  void record(const management::Study& study, const management::StudyResult& result,
              const std::vector<Json>& tunings) const {
    job_->result = {{"replicates", options_.replicates},
                    {"years", options_.years},
                    {"step", squid_ ? "day" : "year"},
                    {"observation_lag", study.trials().front().monitoring.lag},
                    {"resumed", result.resumed},
                    {"risk_limit", risk_limit_},
                    {"risk_is", squid_ ? io::text("escapement is below ", risk_limit_, " t")
                                       : io::text("depletion ever falls below ", risk_limit_)}};
    for (std::size_t k = 0; k < result.pooled.size(); ++k) {
      const management::Performance& p = result.pooled[k];
      Json entry = statistics(p);
      if (!tunings[k].is_null()) entry["tuned"] = tunings[k];
      if (p.failed_fits() > 0)
        job_->warn(
            {{"failed_fits", io::text(p.failed_fits(), " fit(s) failed, and the fallback set the TAC")}},
            p.name());
      for (int year = p.first_year(); year <= p.last_year(); ++year) {
        const auto add = [&](const char* name, const Sample& sample) {
          entry["bands"][name].emplace_back(Json{{"year", year}}).update(range_of(sample));
        };
        add("depletion", p.in_year(Indicator::depletion, year));
        add("catch", p.in_year(Indicator::catch_taken, year));
        add("cpue", p.in_year(Indicator::cpue, year));
        add("recaptures", p.in_year(Indicator::recaptures, year));
        add("cumulative_recaptures", p.up_to(Indicator::recaptures, year));
      }
      job_->result["procedures"].push_back(entry);
    }
    for (std::size_t m = 0; study.trials().size() > 1 && m < study.trials().size(); ++m) {
      Json& entry = job_->result["operating_models"].emplace_back(
          Json{{"name", study.trials()[m].name}, {"weight", study.trials()[m].weight}});
      for (const management::Performance& p : result.by_trial[m])
        entry["procedures"].push_back(statistics(p));
    }
  }

  Job* job_;
  OperatingModels models_;
  std::optional<management::SquidSeason> squid_;
  Threads threads_;
  management::LoopOptions options_;
  double risk_limit_;
  std::vector<Entry> entries_;
};

}  // namespace

void run_mse(Job& job) {
  // Open MPI, MPICH and Slurm each tell their processes so.
  const std::array marks{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"};
  if (std::none_of(marks.begin(), marks.end(), [](const char* name) { return std::getenv(name) != nullptr; }))
    return StudyRun(job).run();
#ifdef SHOAL_WITH_MPI
  const Mpi mpi;
  job.silent = !mpi.is_root();
  StudyRun(job).run(mpi);
#else
  job.warn({{"no_mpi",
             "this program was built without MPI, so each process runs the whole study; install MPI and "
             "build it again"}});
  StudyRun(job).run();
#endif
}

}  // namespace shoal::cli
