#include <shoal/io/ages.hpp>
#include <shoal/io/checkpoint.hpp>
#include <shoal/management.hpp>

#include "rules.hpp"
#include "settings.hpp"

namespace shoal::cli {
namespace {

using management::Indicator;

management::AgeStructuredStock read_age_stock(const Config& config, Job& job) {
  age::Stock stock{io::to_biology(job.read(config, "biology")), config.number("ssb0_t"),
                   config.number("mortality"), config.number("steepness", 0.75)};
  stock.selectivity.push_back(
      age::selectivity_at_age(read_known_selectivity(config, "selectivity"), stock.biology.ages()));
  management::AgeStockOptions options{config.numbers("past_catch_t"), config.whole("first_past_year", 1)};
  for (const std::string& name : config.section("bycatch").children()) {
    const Config fleet = config.section("bycatch." + name);
    stock.selectivity.push_back(
        age::selectivity_at_age(read_known_selectivity(fleet, "selectivity"), stock.biology.ages()));
    options.bycatch_tonnes.push_back(fleet.number("catch_t"));
  }
  options.recruitment_sd = config.number("recruitment_sd", options.recruitment_sd);
  options.unfished_cpue = config.number("unfished_cpue", options.unfished_cpue);
  options.tags_per_tonne = config.number("tags_per_tonne", options.tags_per_tonne);
  options.tag_loss = config.number("tag_loss", options.tag_loss);
  options.tag_reporting = config.number("tag_reporting", options.tag_reporting);
  return {stock, options};
}

management::SquidSeason read_squid_season(const Config& config) {
  management::SquidSeason season;
  const std::vector<double> days = config.numbers("pulse_days");
  const std::vector<double> numbers = config.numbers("pulse_numbers");
  if (days.empty() || days.size() != numbers.size())
    throw config.error("pulse_numbers", "it does not match pulse_days",
                       "give one number for each day, starting with day 1");
  for (std::size_t k = 0; k < days.size(); ++k) {
    if (days[k] < 1 || days[k] > limits::years)
      throw config.error("pulse_days", io::text("day ", days[k], " is out of range"),
                         io::text("give days from 1 to ", limits::years));
    season.pulses.push_back({static_cast<int>(days[k]), numbers[k]});
  }
  return {season.pulses,
          config.number("strength_sd", season.strength_sd),
          config.number("q"),
          config.number("effort"),
          config.number("mortality"),
          config.number("catch_sd", season.catch_sd),
          config.number("mean_weight_kg")};
}

Json range_of(const Sample& sample) {
  return {{"q05", sample.quantile(0.05)}, {"median", sample.median()}, {"q95", sample.quantile(0.95)}};
}

/// The procedures of a study, and the run of them on any operating model.
class Study {
 public:
  Study(Job& job, std::optional<management::SquidSeason> squid)
      : job_(&job), squid_(std::move(squid)), threads_(job.threads()) {
    const Config& config = job.config;
    options_ = {config.whole("years", 30), config.whole("replicates", 1'000),
                static_cast<std::uint64_t>(job.seed()), config.optional("initial_tac"),
                progress_bar("simulating")};
    monitoring_ = {config.section("observation").optional("cpue_sd"),
                   config.section("observation").whole("lag", 0),
                   config.section("observation").number("ssb_ratio_sd", monitoring_.ssb_ratio_sd)};
    implementation_ = {config.section("implementation").number("sd", 0),
                       config.section("implementation").number("bias", 1)};
    risk_limit_ = config.number("risk_limit", squid_ ? depletion::default_limit_tonnes : 0.2);
    for (const std::string& name : config.section("procedures").children()) {
      const Config procedure = config.section("procedures." + name);
      const Config tune = procedure.section("tune");
      Entry entry{name, procedure, tune.text("parameter", ""), {}};
      if (!entry.tuned.empty()) {
        entry.tuning = {tune.number("lower"), tune.number("upper"), tune.number("target", 0.4),
                        tune.number("tolerance", entry.tuning.tolerance)};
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

  template <class OperatingModel>
  void run(const OperatingModel& model) const {
    const management::ClosedLoop<OperatingModel> loop(model, options_, monitoring_, implementation_);
    if (job_->check) return;
    std::optional<io::Checkpoint> checkpoint;
    std::vector<management::Procedure> procedures;
    std::vector<Json> tunings;
    for (const Entry& entry : entries_) {
      const auto make = [&](double value) { return rule_of(entry.config.with(entry.tuned, value)); };
      const double value =
          entry.tuned.empty() ? 0 : management::tune(loop, make, entry.tuning, threads_).parameter;
      procedures.push_back({entry.name, entry.tuned.empty() ? rule_of(entry.config) : make(value)});
      tunings.push_back(entry.tuned.empty() ? Json() : Json{{"parameter", entry.tuned}, {"value", value}});
    }
    if (job_->out) {
      job_->lock_output();
      checkpoint.emplace(*job_->out / "checkpoint.txt", fingerprint());
    }
    record(checkpoint ? loop.run(procedures, threads_, *checkpoint) : loop.run(procedures, threads_),
           tunings);
    job_->result["resumed"] = checkpoint ? checkpoint->resumed() : 0;
  }

 private:
  struct Entry {
    std::string name;
    Config config;
    std::string tuned;
    management::Tuning tuning;
  };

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

  void record(const std::vector<management::Performance>& performances,
              const std::vector<Json>& tunings) const {
    job_->result = {{"replicates", options_.replicates},
                    {"years", options_.years},
                    {"step", squid_ ? "day" : "year"},
                    {"risk_limit", risk_limit_},
                    {"risk_is", squid_ ? io::text("escapement is below ", risk_limit_, " t")
                                       : io::text("depletion ever falls below ", risk_limit_)}};
    for (std::size_t k = 0; k < performances.size(); ++k) {
      const management::Performance& p = performances[k];
      Json entry{{"name", p.name()},
                 {"final_depletion", range_of(p.final_depletion())},
                 {"final_biomass", range_of(p.final_biomass())},
                 {"lowest_depletion", range_of(p.lowest_depletion())},
                 {"risk", squid_ ? p.final_biomass().probability_below(risk_limit_) : p.risk(risk_limit_)},
                 {"mean_catch", range_of(p.mean_catch())},
                 {"catch_variability", range_of(p.catch_variability())},
                 {"failed_fits", p.failed_fits()}};
      if (!tunings[k].is_null()) entry["tuned"] = tunings[k];
      if (p.failed_fits() > 0)
        job_->warn(
            {{"failed_fits", io::text(p.failed_fits(), " fit(s) failed, and the fallback set the TAC")}},
            p.name());
      for (const auto& [name, indicator] :
           {std::pair{"depletion", Indicator::depletion}, std::pair{"catch", Indicator::catch_taken},
            std::pair{"cpue", Indicator::cpue}, std::pair{"recaptures", Indicator::recaptures}})
        for (int year = p.first_year(); year <= p.last_year(); ++year)
          entry["bands"][name]
              .emplace_back(Json{{"year", year}})
              .update(range_of(p.in_year(indicator, year)));
      job_->result["procedures"].push_back(entry);
    }
  }

  Job* job_;
  std::optional<management::SquidSeason> squid_;
  Threads threads_;
  management::LoopOptions options_;
  management::Monitoring monitoring_;
  management::ImplementationError implementation_;
  double risk_limit_;
  std::vector<Entry> entries_;
};

}  // namespace

void run_mse(Job& job) {
  const Config config = job.config.section("operating_model");
  if (!config.has("kind"))
    throw InputError("there is no operating model",
                     "give --config FILE.toml, with a kind under [operating_model]");
  const std::string kind = config.choice("kind", {"age", "production", "squid"});
  if (kind == "age") {
    const management::AgeStructuredStock stock = read_age_stock(config, job);
    Study(job, std::nullopt).run(stock);
  } else if (kind == "squid") {
    const management::SquidSeason season = read_squid_season(config);
    Study(job, season).run(season);
  } else {
    const production::Fishery fishery = read_fishery(config, job);
    production::Settings settings = read_production_model(config, job);
    settings.peels = settings.horizon = 0;
    const std::string index = config.text("cpue_index", "");
    const Study study(job, std::nullopt);
    std::ignore = production::standard_model(fishery, settings);  // refuses a model that cannot be one
    const production::Assessment assessment = production::assess(fishery, settings);
    assessment.verdict.require();
    job.absorb(assessment);
    if (!assessment.fit.draws)
      throw job.config.error("draws", "an operating model is a posterior", "ask for some draws");
    if (has_warning(assessment.warnings, "start_freed")) settings.initial = "free";
    study.run(management::ProductionStock(production::standard_model(fishery, settings),
                                          *assessment.fit.draws, index));
  }
}

}  // namespace shoal::cli
