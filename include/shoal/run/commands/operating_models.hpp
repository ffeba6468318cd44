#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/management/assessed_production.hpp>
#include <shoal/management/assessed_stock.hpp>
#include <shoal/management/production_loop.hpp>
#include <shoal/management/squid_loop.hpp>
#include <shoal/management/study.hpp>
#include <shoal/run/commands/age.hpp>
#include <shoal/run/commands/production.hpp>

namespace shoal::run::detail {

enum class StockKind : std::uint8_t { age, assessment, production, squid };
constexpr const char* spelling(StockKind /*any*/) { return "age assessment production squid"; }
inline constexpr key::About about_kind{
    "A stock that is set by hand, a fit by the command age, one by the command production, or a squid season",
    key::OneOf{spelling(StockKind{})}, key::needed};
inline constexpr key::About about_cpue_index{"The fleet, survey or index whose CPUE goes on",
                                             key::Usual{"the target fleet's, or the first"}};

template <class Options>
void change_fields(Keys& v, Options& s) {
  v("recruitment_factor", s.recruitment_factor, {"A factor on future recruitment"});
  v("cpue_creep", s.cpue_creep, {"The yearly rise in future catchability"});
}

struct Bycatch {
  double catch_t = 0;
  KnownSelectivity selectivity{};
};
inline constexpr key::About about_selectivity{"logistic,A50,WIDTH or double-normal,PEAK,LEFT,RIGHT",
                                              key::needed};

inline void fields(Keys& v, Bycatch& s) {
  v("catch_t", s.catch_t, {"The yearly catch of another fleet", key::needed});
  v("selectivity", s.selectivity, about_selectivity);
}

struct StockByHand {
  Source biology{};
  double ssb0_t = 0, steepness = 0.75;
  std::optional<double> mortality{};
  KnownSelectivity selectivity{};
  std::map<std::string, Bycatch> bycatch{};
  management::AgeStockOptions options{};
};

inline void fields(Keys& v, StockByHand& s) {
  using namespace key;
  v("biology", s.biology, about_biology);
  v("ssb0_t", s.ssb0_t, {"The unfished spawning biomass", needed, tonnes});
  v("mortality", s.mortality,
    {"Natural mortality per year", Usual{"needed, unless the biology has it by age"}});
  v("steepness", s.steepness, {"The steepness of Beverton-Holt recruitment", ratio});
  v("recruitment_sd", s.options.recruitment_sd, {"The sd of the log deviations of recruitment"});
  v("selectivity", s.selectivity, about_selectivity);
  v("past_catch_t", s.options.past_catch_tonnes,
    {"The target fleet's catch in each year since fishing began"});
  v("first_past_year", s.options.first_past_year, {"The first of those years"});
  v("bycatch.NAME", s.bycatch, {""});
  v("unfished_cpue", s.options.unfished_cpue, {"The CPUE of the unfished stock"});
  v("tags_per_tonne", s.options.tags_per_tonne, {"Fish tagged for each tonne caught"});
  v("tag_loss", s.options.tag_loss, {"The share of tags that is shed in a year"});
  v("tag_reporting", s.options.tag_reporting, {"The share of recaptures that is reported"});
  change_fields(v, s.options);
}

inline void fields(Keys& v, management::Future& s) {
  v("cpue_index", s.cpue_index, about_cpue_index);
  v("tags_per_tonne", s.tags_per_tonne,
    {"Fish tagged for each tonne caught", key::Usual{"as in the last five years"}});
  change_fields(v, s);
}

struct SquidByHand : management::SquidSeason {
  std::vector<double> days{}, numbers{};
};

inline void fields(Keys& v, SquidByHand& s) {
  using namespace key;
  v("pulse_days", s.days, {"The days on which pulses arrive, from day 1", needed});
  v("pulse_numbers", s.numbers, {"The median number of animals in each", needed});
  v("strength_sd", s.strength_sd, {"The log sd of a season's strength"});
  v("q", s.catchability, {"Catchability", needed});
  v("effort", s.effort, {"The effort on an open day", needed});
  v("mortality", s.mortality, {"Natural mortality per day", needed});
  v("catch_sd", s.catch_sd, {"The log sd of a day's catch"});
  v("mean_weight_kg", s.mean_weight_kg, {"The mean weight", needed});
}

/// How the fishery is observed and how it follows its TAC.
struct Noise {
  management::Monitoring monitoring{};
  management::ImplementationError error{};
};

inline void fields(Keys& v, Noise& s) {
  v("observation.cpue_sd", s.monitoring.cpue_sd,
    {"The log sd of the CPUE that a rule sees", key::Usual{"the operating model's"}});
  v("observation.cpue_interval", s.monitoring.cpue_interval, {"The years from one future CPUE to the next"});
  v("observation.ssb_ratio_sd", s.monitoring.ssb_ratio_sd, {"That of the SSB/SSB0 that ssb-threshold sees"});
  v("implementation.sd", s.error.sd_log, {"The log sd of the catch about its TAC"});
  v("implementation.bias", s.error.bias, {"The catch over its TAC"});
}

/// Stands in for a fitted model before the fit: it has the same years of data, and all its values are one.
struct Rehearsal {
  int first_past_year = 0;
  std::vector<management::Outcome> past;

  Rehearsal(int first, Index years) : first_past_year(first), past(years, {1, 1, 1, {}, 0, {}, true}) {}

  [[nodiscard]] int first_year() const { return first_past_year + static_cast<int>(past.size()); }
  int start(Rng& /*rng*/, std::vector<management::Outcome>& seen) const { return seen = past, 0; }
  management::Outcome step(int& /*state*/, double /*wanted*/, Rng& /*rng*/) const {
    return {1, 1, 1, 1.0, 0, past.back().recaptures};
  }
};

/// Those of a study, read and checked. Fitting them waits until all the keys are known to be right.
class OperatingModels {
 public:
  OperatingModels(Job& job, const Noise& common) : job_(&job), common_(common) {
    const Config& config = job.config;
    const Config base = config.section("operating_model");
    if (!job.keys().has("reference_set")) add(job.keys().has("robustness") ? "base" : "", base, 1);
    for (const std::string table : {"reference_set", "robustness"}) {
      for (const std::string& name : config.section(table).children()) {
        double weight = table == "robustness" ? 0 : 1;
        if (weight > 0) Keys(config.section(table).section(name))("weight", weight, about_weight);
        add(name, config.section(table).section(name, base), weight);
      }
    }
  }

  /// The first, if they are squid seasons.
  [[nodiscard]] const std::optional<management::SquidSeason>& squid() const { return squid_; }

  [[nodiscard]] std::size_t size() const { return makers_.size(); }
  /// Of the future.
  [[nodiscard]] int first_year() const { return first_year_; }

  [[nodiscard]] std::vector<management::Trial> fit() const {
    std::vector<management::Trial> trials;
    for (const auto& make : makers_) trials.push_back(make());
    return trials;
  }

  /// Throws if the procedure would miss a year of data, which is better known before the fits than after.
  void rehearse(const management::Procedure& procedure, int years) const {
    for (const management::Trial& trial : rehearsals_)
      static_cast<void>(management::Study({trial}, {years, 1}).run({procedure}, Serial()));
  }

 private:
  using Make = std::function<management::AnyOperatingModel()>;

  void add(const std::string& name, const Config& config, double weight) {
    if (!config.has("kind"))
      throw InputError("there is no operating model",
                       "give `operating_model.kind` and its keys in a configuration");
    Keys keys(config);
    StockKind kind{};
    keys("kind", kind, about_kind);
    if (!makers_.empty() && (kind == StockKind::squid) != squid_.has_value())
      throw config.error("kind", "a study is by days or by years", "keep squid seasons apart from the rest");
    Make make;
    const Noise noise = keys.take(common_);
    if (kind == StockKind::age) make = by_hand(config);
    if (kind == StockKind::assessment) make = by_age(name, keys, noise);
    if (kind == StockKind::production) make = by_production(name, config, noise);
    if (kind == StockKind::squid) make = season(config);
    makers_.emplace_back(
        [=] { return management::Trial{name, make(), weight, noise.monitoring, noise.error}; });
  }

  Make by_hand(const Config& config) {
    auto s = Keys(config).take<StockByHand>();
    age::Stock stock{io::to_biology(job_->read(s.biology), job_->document.warnings), s.ssb0_t, 0,
                     s.steepness};
    stock.mortality = config.blame("mortality", [&] {
      return age::detail::mortality_in_force(stock.biology, s.mortality, job_->document.warnings);
    });
    const auto select = [&](const KnownSelectivity& known) {
      stock.selectivity.push_back(
          age::selectivity_at_age(known.curve, stock.biology.ages(), stock.biology.first_age()));
    };
    select(s.selectivity);
    for (const std::string& fleet : config.section("bycatch").children()) {
      select(s.bycatch[fleet].selectivity);
      s.options.bycatch_tonnes.push_back(s.bycatch[fleet].catch_t);
    }
    management::AgeStructuredStock built(stock, s.options);
    first_year_ = built.first_year();
    return [model = std::move(built)] { return model; };
  }

  Make season(const Config& config) {
    auto s = Keys(config).take<SquidByHand>();
    if (s.days.empty() || s.days.size() != s.numbers.size())
      throw config.error("pulse_numbers", "it does not match pulse_days",
                         "give one number for each day, starting with day 1");
    for (std::size_t k = 0; k < s.days.size(); ++k) {
      const double day =
          config.blame("pulse_days", [&] { return require_within(s.days[k], 1, limits::years, "a day"); });
      s.pulses.push_back({static_cast<int>(day), s.numbers[k]});
    }
    const management::SquidSeason& model = s;
    if (!squid_) squid_ = model;
    first_year_ = model.first_year();
    return [model] { return model; };
  }

  Make by_age(const std::string& name, Keys keys, const Noise& noise) {
    const age::Data data = read_age_data(keys, *job_);
    auto settings = keys.take<age::Settings>();
    job_->read_fitting(settings);
    settings.peels = settings.horizon = 0;
    settings.profile = "";
    first_year_ = data.last_year() + 1;
    const auto future = keys.take<management::Future>();
    const Index target = age::detail::target_in(data, settings);
    Rehearsal known(data.first_year(), data.years());
    for (const age::Cpue& cpue : data.fleets()[future.index_in(data, target)].cpue)
      if (cpue.year < first_year_) known.past[cpue.year - data.first_year()].cpue = 1;
    for (const auto& entry : data.fleets()[target].recaptures)
      known.past[entry.first - data.first_year()].recaptures = 1;
    rehearsals_.push_back({name, known, 1, noise.monitoring});
    return [=, job = job_] {
      const age::Assessment assessment = age::assess(data, settings);
      job->document.absorb(assessment, name);
      job->document.verdict.require();
      if (assessment.f40)
        job->document.warn({{"no_msy",
                             "there is no curve of recruitment, so recruits do not fall with the stock, and "
                             "depletion is over the SSB that recent ones would build up"}},
                           name);
      return management::AssessedStock(data, assessment, future);
    };
  }

  Make by_production(const std::string& name, const Config& config, const Noise& noise) {
    Scenario scenario(Keys(config), *job_);
    if (!scenario.yearly)
      throw config.error("model", "an operating model is yearly", "use observation or state-space");
    scenario.settings.peels = scenario.settings.horizon = 0;
    first_year_ = scenario.yearly->last_year() + 1;
    std::string index;
    Keys{config}("cpue_index", index, about_cpue_index);
    const production::Fishery fishery =
        production::detail::adjusted(*scenario.timed, scenario.settings).yearly();
    Rehearsal known(fishery.first_year(), fishery.years());
    for (const auto step : fishery.indices()[management::detail::index_named(fishery, index)].steps)
      if (step < fishery.years()) known.past[step].cpue = 1;
    rehearsals_.push_back({name, known, 1, noise.monitoring});
    return [=, job = job_] {
      const production::Assessment assessment = scenario.assess();
      job->document.absorb(assessment, name);
      job->document.verdict.require();
      return management::operating_model_of(*scenario.yearly, assessment, scenario.settings, index);
    };
  }

  Job* job_;
  Noise common_;
  int first_year_ = 0;
  std::optional<management::SquidSeason> squid_;
  std::vector<std::function<management::Trial()>> makers_;
  std::vector<management::Trial> rehearsals_;
};

inline void describe_operating_models(Schema& schema) {
  const std::string prefix = "operating_model.";
  Keys any(schema, "mse: operating models");
  StockKind kind{};
  any("operating_model.kind", kind, about_kind);
  any.mention(
      "reference_set.NAME.KEY",
      {"An operating model that takes the place of operating_model, and differs from it in these keys. "
       "It can have its own implementation, and its own errors of observation"});
  double weight = 1;
  any("reference_set.NAME.weight", weight, about_weight);
  any.mention("robustness.NAME.KEY", {"The same for a trial that is shown apart"});
  Keys(schema, "mse: an operating model of the kind age", prefix).take<StockByHand>();
  Keys fitted(schema, "mse: an operating model of the kind assessment or production", prefix);
  fitted.mention("KEY", {"The keys of the data and the model of the command age or production. The keys of "
                         "every assessment stand at the top"});
  fitted.mention("index", {"An index from the command standardize", key::Main{"FILE", "index"}});
  fitted.take<management::Future>();
  Keys(schema, "mse: an operating model of the kind squid", prefix).take<SquidByHand>();
}

}  // namespace shoal::run::detail
