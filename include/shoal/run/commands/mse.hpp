#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/checkpoint.hpp>
#include <shoal/run/commands/operating_models.hpp>
#include <shoal/run/commands/rules.hpp>
#include <shoal/run/reports/advice.hpp>

namespace shoal::run::detail {

struct StudySettings {
  management::LoopOptions loop{};
  std::optional<double> risk_limit{};
  int threads = 0;
  Noise noise{};
};

inline void fields(Keys& v, StudySettings& s) {
  using namespace key;
  v("replicates", s.loop.replicates, {"Simulated futures of each operating model", Main{"N"}});
  v("years", s.loop.years, {"Years in each, or days for squid", Main{"N"}});
  v("threads", s.threads, {"Threads; the result does not depend on them", Main{"N"}, Usual{"one per core"}});
  v("initial_tac", s.loop.initial_tac, {"The TAC in force at the start", tonnes, Usual{"the last catch"}});
  v("risk_limit", s.risk_limit,
    {"The depletion, or for squid the escapement in tonnes, below which a future counts toward the risk",
     tonnes, Usual{"0.2, or 10000"}});
  v("observation.lag", s.noise.monitoring.lag, {"The years by which all data but catches come late"});
  fields(v, s.noise);
}

struct TuneSettings : management::Tuning {
  std::string parameter{}, on{};
};

inline void fields(Keys& v, TuneSettings& s) {
  using namespace key;
  v("tune.parameter", s.parameter, {"The key of the rule that is tuned"});
  const OnlyIf tuned{!s.parameter.empty(), "with a parameter to tune"};
  v("tune.lower", s.lower, {"The least value that is tried", needed, tuned});
  v("tune.upper", s.upper, {"The greatest", needed, tuned});
  v("tune.target", s.target, {"The median final depletion that is sought", tuned});
  v("tune.tolerance", s.tolerance, {"How near it must come", tuned});
  v("tune.on", s.on, {"The one operating model to tune on", Usual{"the reference set"}, tuned});
}

inline void fields(Keys& v, management::RefitOptions& s) {
  v("initial", s.initial,
    {"For a rule that needs an assessment, which refits Schaefer's model each year: its first biomass",
     key::OneOf{spelling(s.initial)}});
  v("use_priors", s.use_priors, {"Whether the default priors steady that fit"});
  v("fallback", s.fallback, {"The factor on the TAC in a year when it fails"});
}

struct ClosureSettings : management::ClosureOptions {
  std::string rule{}, method{};
};

inline void fields(Keys& v, ClosureSettings& s) {
  using namespace key;
  v("rule", s.rule,
    {"Fit the season so far, and close it once the limit is at risk", OneOf{"closure"}, needed});
  v("method", s.method, {"The method of that fit", OneOf{"joint robust"}});
  v("q_prior", s.q_prior, {"The mean and sd of its prior on q", needed});
  v("limit", s.limit_tonnes, {"The least escapement that is safe", tonnes, Usual{"the risk limit"}});
  v("first_review", s.first_review, {"The days before the first fit"});
  v("interval", s.interval, {"The days between fits"});
  v("risk", s.risk,
    {"The risk that closes the fishery", ratio, OnlyIf{s.method == "robust", "with the robust method"}});
}

inline Value range_of(const Sample& s) {
  return {{"q05", s.quantile(0.05)}, {"median", s.median()}, {"q95", s.quantile(0.95)}};
}

/// The procedures of a study, and the run of them.
class StudyRun {
 public:
  explicit StudyRun(Job& job)
      : job_(&job),
        settings_(job.keys().take<StudySettings>()),
        models_(job, settings_.noise),
        risk_limit_(settings_.risk_limit.value_or(models_.squid() ? depletion::default_limit_tonnes : 0.2)) {
    settings_.loop.seed = job.seed();

    for (const std::string& name : job.config.section("procedures").children()) {
      const Config config = job.config.section("procedures." + name);
      const Entry& entry = entries_.emplace_back(Entry{name, config, Keys(config).take<TuneSettings>()});
      static_cast<void>(rule_of(entry, entry.tune.upper));
      if (entry.is_tuned() && !config.is_known(entry.tune.parameter))
        throw config.error("tune.parameter", "'" + entry.tune.parameter + "' is not a parameter of this rule",
                           "name one of its keys");
    }
    if (entries_.empty())
      throw InputError("there are no procedures", "add a table [procedures.NAME] to the configuration");
    job.config.finish();
    management::detail::require_storable(settings_.loop, models_.size(), entries_.size());
    for (const Entry& entry : entries_)
      if (!entry.config.has("rule") || entry.config.text("rule") == "omp")
        models_.rehearse({entry.name, rule_of(entry, entry.tune.upper)}, settings_.loop.years);
    const bool tuned =
        std::any_of(entries_.begin(), entries_.end(), [](const Entry& entry) { return entry.is_tuned(); });
    settings_.loop.progress = job.progress("simulating", tuned ? 0.15 : 1);
  }

  void run() const {
    const Threads threads(settings_.threads);
    const AnyExecutor executor = job_->request.executor.value_or(AnyExecutor(threads));
    Document& document = job_->document;
    auto store = checkpoint("checkpoint.txt", fingerprint());
    std::vector<management::Procedure> procedures;
    for (const Entry& entry : entries_) procedures.push_back({entry.name, {}});
    if (store)
      at_root(executor, [&] {
        document.lock = std::make_shared<io::FolderLock>(*job_->request.folder);
        store->check(management::detail::loop_settings(settings_.loop, models_.first_year(), procedures));
      });
    const management::Study study(models_.fit(), settings_.loop);
    document.warn(study.warnings());
    std::vector<management::Tuned> tuned;
    for (const Entry& entry : entries_) {
      tuned.push_back(entry.is_tuned() ? tune(study, entry, executor) : management::Tuned{});
      procedures[tuned.size() - 1].rule = rule_of(entry, tuned.back().parameter);
    }
    record(study, store ? study.run_all(procedures, executor, *store) : study.run_all(procedures, executor),
           tuned);
    for (const std::string& writer : store ? store->versions() : std::set<std::string>{})
      if (writer != version)
        document.warn({{"resumed_other_version", "some replicates are from shoal " + writer +
                                                     "; for results of one version, choose another folder"}});
    present_study(document.result, document.report);
  }

 private:
  struct Entry {
    std::string name;
    Config config;
    TuneSettings tune;

    [[nodiscard]] bool is_tuned() const { return !tune.parameter.empty(); }
  };

  [[nodiscard]] std::optional<io::Checkpoint> checkpoint(const std::string& name,
                                                         const std::string& settings) const {
    const auto& folder = job_->request.folder;
    return folder ? std::optional(io::Checkpoint(*folder / name, settings)) : std::nullopt;
  }

  [[nodiscard]] management::Tuned tune(const management::Study& study, const Entry& entry,
                                       const AnyExecutor& executor) const {
    const management::Study part = entry.config.blame("tune.on", [&] { return study.only(entry.tune.on); });
    const auto make = [&](double value) { return rule_of(entry, value); };
    const management::LoopOptions& loop = settings_.loop;
    const std::string settings =
        text(fingerprint(), entry.name, ' ', loop.years, ' ', loop.replicates, ' ', loop.seed);
    // Release 0.2.0 kept the checksum's colon in the name, which Windows forbids.
    std::string name = "tuning-" + io::checksum(settings) + ".txt";
    if (std::error_code absent; !std::filesystem::exists(job_->request.folder.value_or("") / name, absent))
      name[name.find(':')] = '-';
    auto store = checkpoint(name, settings);
    return store ? management::tune(part, make, entry.tune, executor, *store)
                 : management::tune(part, make, entry.tune, executor);
  }

  /// With its tuned parameter, if it has one, at this value.
  [[nodiscard]] Rule rule_of(const Entry& entry, double tuned) const {
    Keys keys(entry.is_tuned() ? entry.config.with(entry.tune.parameter, io::format_number(tuned))
                               : entry.config);
    if (const auto& squid = models_.squid();
        squid && keys.has("rule") && entry.config.text("rule") == "closure") {
      auto s = keys.take(ClosureSettings{
          {{}, settings_.loop.years, {}, squid->mortality, squid->mean_weight_kg, risk_limit_}});
      if (s.method == "robust") return management::RobustClosure<>(s);
      for (const auto& pulse : squid->pulses)
        if (pulse.day > 1) s.later_pulses.push_back(pulse.day);
      return management::InSeasonClosure(s);
    }
    const auto s = keys.take<RuleSettings>();
    if (!s.needs_assessment()) return s.limited(s.formula());
    auto refit = keys.take<management::RefitOptions>();
    refit.draws = s.is_ices() ? 200 : 0;
    // The cap then holds for the fallback too.
    return s.limited(management::SchaeferRefit<Rule>(s.formula(), refit));
  }

  /// Everything that the results depend on. Checkpoints store its checksum, so its form is fixed.
  [[nodiscard]] std::string fingerprint() const {
    auto settings = job_->config.given();
    for (const char* name : {"threads", "seed", "years", "replicates", "format"}) settings.erase(name);
    return to_json(std::vector<Value>{settings, job_->inputs}, false);
  }

  [[nodiscard]] Value statistics(const management::Performance& p) const {
    return {
        {"name", p.name()},
        {"final_depletion", range_of(p.final_depletion())},
        {"final_biomass", range_of(p.final_biomass())},
        {"lowest_depletion", range_of(p.lowest_depletion())},
        {"risk", models_.squid() ? p.final_biomass().probability_below(risk_limit_) : p.risk(risk_limit_)},
        {"mean_catch", range_of(p.mean_catch())},
        {"catch_variability", range_of(p.catch_variability())},
        {"failed_fits", p.failed_fits()}};
  }

  void record(const management::Study& study, const management::StudyResult& found,
              const std::vector<management::Tuned>& tuned) const {
    using management::Indicator;
    const bool squid = models_.squid().has_value();
    Value& result =
        job_->document.result = {{"replicates", settings_.loop.replicates},
                                 {"years", settings_.loop.years},
                                 {"step", squid ? "day" : "year"},
                                 {"observation_lag", settings_.noise.monitoring.lag},
                                 {"resumed", found.resumed},
                                 {"risk_limit", risk_limit_},
                                 {"risk_is", squid ? text("escapement is below ", risk_limit_, " t")
                                                   : text("depletion ever falls below ", risk_limit_)}};
    for (std::size_t k = 0; k < found.pooled.size(); ++k) {
      const management::Performance& p = found.pooled[k];
      Value& entry = result["procedures"].push(statistics(p));
      if (const TuneSettings& s = entries_[k].tune; entries_[k].is_tuned()) {
        const double error = tuned[k].error(study.error_of(s.statistic, found, k, s.on));
        entry["tuned"] = {{"parameter", s.parameter}, {"value", tuned[k].parameter}};
        if (std::isfinite(error)) entry["tuned"]["mcse"] = error;
      }
      if (p.failed_fits() > 0)
        job_->document.warn(
            {{"failed_fits", text(p.failed_fits(), " fit(s) failed, and the fallback set the TAC")}},
            p.name());
      for (int year = p.first_year(); year <= p.last_year(); ++year) {
        const auto add = [&](const char* name, const Sample& sample) {
          entry["bands"][name].push({{"year", year}}).update(range_of(sample));
        };
        add("depletion", p.in_year(Indicator::depletion, year));
        add("catch", p.in_year(Indicator::catch_taken, year));
        add("cpue", p.in_year(Indicator::cpue, year));
        add("recaptures", p.in_year(Indicator::recaptures, year));
        add("cumulative_recaptures", p.up_to(Indicator::recaptures, year));
      }
    }
    for (std::size_t m = 0; study.trials().size() > 1 && m < study.trials().size(); ++m) {
      Value& entry = result["operating_models"].push(
          {{"name", study.trials()[m].name}, {"weight", study.trials()[m].weight}});
      for (const management::Performance& p : found.by_trial[m]) entry["procedures"].push(statistics(p));
    }
  }

  Job* job_;
  StudySettings settings_;
  OperatingModels models_;
  double risk_limit_;
  std::vector<Entry> entries_;
};

inline void describe_mse(Schema& schema) {
  Keys(schema, "mse").take<StudySettings>();
  describe_operating_models(schema);
  Keys procedure(schema, "mse: procedures", "procedures.NAME.");
  procedure.mention("KEY", {"The keys of a rule, as in the command tac"});
  procedure.take<management::RefitOptions>();
  procedure.take<TuneSettings>();
  Keys(schema, "mse: a procedure that closes a squid season", "procedures.NAME.").take<ClosureSettings>();
}

inline void run_mse(Job& job) {
  const StudyRun study(job);
  if (!job.request.check) study.run();
}

inline Command mse_command() {
  return {"mse", "Closed-loop tests of TAC rules",
          "A study is set out in a configuration. Tuning and finished replicates are kept in the output "
          "folder,\nso that the same command resumes a run that was cut off.",
          describe_mse, run_mse};
}

}  // namespace shoal::run::detail
