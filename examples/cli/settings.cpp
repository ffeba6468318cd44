#include <algorithm>
#include <utility>

#include <shoal/io/ages.hpp>
#include <shoal/io/describe.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/io/weights.hpp>

#include "settings.hpp"

namespace shoal::cli {
namespace {

Priors read_priors(const Config& config) {
  const Config section = config.section("priors");
  Priors priors;
  for (const std::string& name : section.children()) {
    const std::vector<std::string> items = section.list(name);
    if (items.size() != 3)
      throw section.error(name, "a prior has a form and two numbers", "write it like lognormal,0.3,0.5");
    const double a = section.to_number(name, items[1]);
    const double b = section.to_number(name, items[2]);
    priors.push_back(section.blame(name, [&] {
      const auto form = io::position_of({"normal", "lognormal", "inverse-gamma", "lognormal-cv", "range"},
                                        items[0], "form");
      const std::vector<AnyDistribution> forms{Normal{a, b}, Lognormal{a, b}, InverseGammaVariance{a, b},
                                               Lognormal::from_cv(a, b)};
      return Prior<>(name, form == 4 ? Lognormal::from_range(a, b) : forms[form]);
    }));
  }
  return priors;
}

depletion::PlannedEffort read_effort(const Config& config) {
  depletion::PlannedEffort effort;
  for (const std::string& gear : config.children()) effort[gear] = config.numbers(gear);
  return effort;
}

/// Reads one area's keys, with times in the unit of its season.
class AreaReader {
 public:
  AreaReader(Config config, TimeUnit unit, std::optional<io::DateOrder> order)
      : config_(std::move(config)), unit_(unit), order_(order) {}

  void read_stock(depletion::AreaSettings& area) const {
    if (config_.has("max_age") && !config_.has("mortality"))
      area.max_age = config_.number("max_age");
    else
      area.mortality = config_.number("mortality");
    area.mortality_cv = config_.optional("mortality_cv");
    area.pulses =
        config_.list("pulses") == std::vector<std::string>{"auto"} ? "auto" : dates(config_, "pulses");
    area.q_gear = config_.optional_text("q_gear");
    if (const auto q = config_.numbers("q_prior", 2); !q.empty()) area.q_prior = {q[0], q[1]};
    area.survey = survey();
  }

  void read_model(depletion::AreaSettings& area) const {
    const Config rules = config_.section("search");
    const depletion::SearchSettings usual;
    area.search = {rules.optional_whole("max_pulses").value_or(usual.max_pulses),
                   rules.optional_whole("min_spacing").value_or(usual.min_spacing),
                   rules.number("false_alarm", usual.false_alarm), rules.flag("weight_drops")};
    area.scenarios.emplace();
    for (const std::string& name : config_.section("scenarios").children())
      area.scenarios->push_back(dates(config_.section("scenarios"), name));
    area.departures = dates(config_, "departures");

    area.catchability = config_.optional_text("catchability");
    area.each_gear = config_.optional_flag("each_gear");
    area.likelihood = config_.optional_text("likelihood");
    area.alpha = config_.optional("alpha");
    area.alpha_cv = config_.optional("alpha_cv");
    area.beta = config_.optional("beta");
    area.beta_cv = config_.optional("beta_cv");
    area.exponents_by_gear = config_.optional_flag("exponents_by_gear");
    area.gears.emplace();
    for (const std::string& name : config_.section("gears").children()) {
      const Config gear = config_.section("gears").section(name);
      (*area.gears)[name] = {gear.optional("alpha"), gear.optional("alpha_cv"), gear.optional("beta"),
                             gear.optional("beta_cv")};
    }
    area.free = config_.list("free");

    area.q_prior_form = config_.optional_text("q_prior_form");
    area.cv_weighting = config_.optional_flag("cv_weighting");
    if (area.cv_weighting.value_or(false)) area.cv_weight = config_.optional("cv_weight");
    if (const auto total = config_.numbers("abundance_prior", 2); !total.empty())
      area.abundance_prior = {total[0], total[1]};
    area.priors = read_priors(config_);
    area.final_weight_kg = config_.optional("final_weight_kg");
    area.replay = config_.optional_whole("replay");
  }

  [[nodiscard]] std::optional<depletion::SurveySettings> survey() const {
    const Config config = config_.section("survey");
    if (!config.has("biomass_t")) return std::nullopt;
    depletion::SurveySettings survey{config.number("biomass_t"),      config.number("cv"),
                                     config.number("mean_weight_kg"), time(config, "end", config.text("end")),
                                     config.number("cv_weight", 0),   config.number("cv_length_weight", 0)};
    survey.cv_net_escapement = config.number("cv_net_escapement", survey.cv_net_escapement);
    survey.cv_mortality = config.number("cv_mortality", survey.cv_mortality);
    survey.cv_vessels = config.optional("cv_vessels");
    survey.midpoint_before_end = config.optional("midpoint_before_end");
    survey.variant = config.text("variant", "");
    return survey;
  }

 private:
  [[nodiscard]] Time time(const Config& config, const std::string& key, const std::string& item) const {
    return config.blame(key, [&] { return io::parse_time(item, unit_, order_); });
  }

  [[nodiscard]] depletion::Dates dates(const Config& config, const std::string& key) const {
    std::vector<Time> times;
    for (const std::string& item : config.list(key)) times.push_back(time(config, key, item));
    return times;
  }

  Config config_;
  TimeUnit unit_;
  std::optional<io::DateOrder> order_;
};

std::string table_of(const Config& config, std::string area) {
  for (const std::string& given : config.section("areas").children())
    if (io::fold(given) == io::fold(area)) area = given;
  return "areas." + area;
}

std::map<std::string, double> read_numbers(const Config& table) {
  std::map<std::string, double> numbers;
  for (const std::string& name : table.children()) numbers[name] = table.number(name);
  return numbers;
}

/// The keys of the decision table.
template <class Settings>
void read_harvests(const Config& config, Settings& settings) {
  settings.tacs = config.numbers("tacs");
  settings.fs = config.numbers("fs");
  settings.horizon = config.whole("horizon", settings.horizon);
  settings.intermediate_catch = config.optional("intermediate_catch");
  settings.intermediate_f = config.optional("intermediate_f");
}

/// Calls `take(year, a, b)` for each key of a table of pairs by year.
template <class Take>
void read_pairs(const Config& table, const Take& take) {
  for (const std::string& year : table.children())
    if (const std::vector<double> pair = table.numbers(year, 2); !pair.empty())
      take(static_cast<int>(std::clamp(table.to_number(year, year), -1e6, 1e6)), pair[0], pair[1]);
}

}  // namespace

io::Table Request::parse(std::string bytes, const std::string& name, bool is_main) const {
  io::ReadOptions options;
  if (is_main)
    for (const std::string& column : config.section("columns").children())
      options.columns[column] = config.section("columns").text(column);
  if (config.has("decimal"))
    options.decimal = config.choice("decimal", {"point", "comma"}) == "point" ? io::DecimalMark::point
                                                                              : io::DecimalMark::comma;
  const std::vector<std::string> orders{"dmy", "mdy", "ymd"};
  if (config.has("date_order"))
    options.date_order =
        static_cast<io::DateOrder>(io::position_of(orders, config.choice("date_order", orders), "order"));
  if (command == "depletion") {
    options.season = config.text("season", "one");
    options.wide = config.has("wide") ? config.choice("wide", {"gear", "area"}) : "";
  }
  return io::Table::parse(
      std::move(bytes), name, options,
      {"date",        "day",    "week",   "month",  "year",         "age",   "catch",      "effort",
       "mean_weight", "gear",   "area",   "vessel", "index",        "se",    "cpue",       "recaptures",
       "fleet",       "length", "weight", "source", "lower_length", "depth", "line_length"});
}

io::Logbooks read_logbooks(Request& request) {
  io::Table table = request.read(request.config, "file");
  const Config config = request.config.section("weights");
  if (!config.has("file")) return io::to_logbooks(std::move(table));
  std::optional<biology::LengthWeight> curve;
  if (const std::vector<double> ab = config.numbers("length_weight", 2); !ab.empty())
    curve = {ab[0], ab[1]};
  else if (config.has("length_weight_file"))
    curve = io::to_length_weight(request.read(config, "length_weight_file"));
  return io::to_weighed_logbooks(std::move(table),
                                 io::to_weight_samples(request.read(config, "file"), curve));
}

void read_fitting(const Request& request, inference::Settings& settings) {
  const Config& config = request.config;
  settings = {config.text("optimizer", ""),
              config.text("sampler", ""),
              config.optional_whole("chains"),
              config.optional_whole("draws"),
              config.optional_whole("warmup"),
              config.optional_whole("thinning"),
              config.optional("ess"),
              config.optional_whole("max_draws"),
              config.optional("target_acceptance"),
              request.threads(),
              static_cast<std::uint64_t>(request.seed()),
              request.progress("sampling")};
}

static Config area_config(const Config& config, const std::string& area) {
  return config.section(table_of(config, area), config);
}

InputError placed(const SettingError& error, const Config& config) {
  return area_config(config, error.area())
      .error(error.key(), (error.area().empty() ? "" : "in " + error.area() + ", ") + error.cause(),
             error.remedy());
}

depletion::Settings read_depletion_settings(const Request& request, const io::Logbooks& logbooks) {
  const Config& config = request.config;
  depletion::Settings settings;
  read_fitting(request, settings);
  const std::string method = config.choice("method", depletion::methods());
  if (config.has("method")) settings.method = method;
  settings.limit = config.number("limit", settings.limit);
  if (depletion::takes_stock_as_closed(method)) {
    if (method == "leslie" || method == "delury") settings.ricker = config.flag("ricker");
    if (method == "leslie") settings.q_gear = config.optional_text("q_gear");
    settings.catchability = config.optional_text("catchability");
    settings.mortality = config.optional("mortality");
    return settings;
  }

  for (const depletion::Logbook& logbook : logbooks.areas) {
    const std::string& name = logbook.source.name;
    const AreaReader reader(area_config(config, name), logbook.source.unit, logbooks.date_order);
    depletion::AreaSettings& area = settings.areas[name];
    reader.read_stock(area);
    if (config.has("survey.biomass_t")) settings.survey = area.survey;
    if (area.survey) settings.combined_weight_kg = config.optional("survey.combined_weight_kg");
    if (method == "sequential") continue;
    reader.read_model(area);
    if (const auto own = read_effort(config.section(table_of(config, name) + ".plan.effort")); !own.empty())
      area.plan_effort = own;
  }
  if (method == "sequential") return settings;
  settings.subtract_last_catch = config.flag("subtract_last_catch");
  settings.plan = {config.optional_whole("plan.steps"), config.number("plan.risk", settings.plan.risk),
                   read_effort(config.section("plan.effort"))};
  settings.weight_refits = config.optional_whole("weights.refits");

  return settings;
}

static std::vector<io::YearlyTable> read_more_indices(const Config& config, Request& request) {
  std::vector<io::YearlyTable> more;
  if (config.has("index")) more.emplace_back(request.read(config, "index"));
  if (!more.empty() && config.has("se"))
    more[0] = io::with_errors(more[0], io::YearlyTable(request.read(config, "se")));
  return more;
}

static production::TimedFishery read_timed_fishery(const Config& config, Request& request) {
  io::Table table = request.read(config, "file");
  production::TimedFishery fishery =
      io::to_timed_fishery(std::move(table), read_more_indices(config, request));
  request.understood = io::describe(fishery);
  return fishery;
}

production::Fishery read_fishery(const Config& config, Request& request) {
  io::YearlyTable yearly(request.read(config, "file"));
  const std::vector<io::YearlyTable> more = read_more_indices(config, request);
  const std::string unit = io::catch_unit(yearly);
  production::Fishery fishery = io::to_fishery(std::move(yearly), more);
  request.understood = io::describe(fishery, unit);
  return fishery;
}

production::Settings read_production_model(const Config& config, const Request& request) {
  production::Settings settings;
  read_fitting(request, settings);
  settings.initial = config.text("initial", "");
  settings.model = config.text("model", "");
  settings.growth = config.text("growth", "");
  settings.shape = config.optional("shape");
  settings.shape_cv = config.optional("shape_cv");
  settings.errors = config.text("errors", "");
  settings.fixed_sd = config.optional("fixed_sd");
  settings.shared_variance = config.optional_flag("shared_variance");
  read_pairs(config.section("surveys"),
             [&](int year, double biomass, double cv) { settings.surveys.push_back({year, biomass, cv}); });
  read_pairs(config.section("penalties.intervals"), [&](int year, double lower, double upper) {
    settings.penalties.intervals.push_back({year, lower, upper});
  });
  settings.penalties.k_above_initial = config.flag("penalties.k_above_initial");
  settings.penalties.final_above_msy = config.flag("penalties.final_above_msy");
  settings.priors = read_priors(config);
  settings.laplace = config.flag("laplace");
  settings.restarts = config.optional_whole("restarts");
  settings.seasonal = config.optional_flag("seasonal");
  settings.index_time = read_numbers(config.section("index_time"));
  return settings;
}

Scenario::Scenario(const Config& config, Request& request) {
  if (io::fold(config.text("model", "")) == "continuous")
    timed = read_timed_fishery(config, request);
  else
    timed.emplace(yearly.emplace(read_fishery(config, request)));
  settings = read_production_model(config, request);
  read_harvests(request.config, settings);
  settings.peels = request.config.optional_whole("peels");
}

age::Data read_age_data(const Config& config, Request& request) {
  io::YearlyTable yearly(request.read(config, "file"));
  const age::Biology biology = io::to_biology(request.read(config, "biology"));
  const auto table = [&](const char* key) {
    return config.has(key) ? std::optional(request.read(config, key)) : std::nullopt;
  };
  const std::optional<io::Table> ages = table("compositions");
  const std::optional<io::Table> lengths = table("lengths");
  const std::optional<io::Table> index = table("index");
  age::Data data = io::to_age_data(std::move(yearly), biology, ages, lengths,
                                   index ? std::optional(io::YearlyTable(*index)) : std::nullopt);
  request.understood = io::describe(data);
  return data;
}

age::Settings read_age_model(const Config& config, const Request& request) {
  age::Settings settings;
  read_fitting(request, settings);
  settings.mortality = config.number("mortality");
  settings.mortality_cv = config.optional("mortality_cv");
  settings.gear_factor = config.number("gear_factor", settings.gear_factor);
  settings.gear_factor_cv = config.optional("gear_factor_cv");
  settings.steepness = config.number("steepness", settings.steepness);
  settings.recruitment_sd = config.number("recruitment_sd", settings.recruitment_sd);
  const Config forms = config.section("selectivity");
  for (const std::string& fleet : forms.children()) {
    if (forms.list(fleet).size() > 1)
      settings.selectivity.emplace(fleet, read_known_selectivity(forms, fleet));
    else if (forms.choice(fleet, {"logistic", "double-normal"}) == "logistic")
      settings.selectivity.emplace(fleet, age::Logistic{});
    else
      settings.selectivity.emplace(fleet, age::DoubleNormal{});
  }
  settings.francis = config.flag("francis");
  settings.priors = read_priors(config);
  settings.target_fleet = config.text("target_fleet", "");
  settings.initial = config.text("initial", "");
  settings.catch_sd = config.optional("catch_sd");
  settings.recruitment_sd_cv = config.optional("recruitment_sd_cv");
  settings.index_time = read_numbers(config.section("index_time"));
  if (const auto curve = config.numbers("growth", 3); !curve.empty())
    settings.growth = {curve[0], curve[1], curve[2], config.number("length_cv", age::Growth{}.cv)};
  settings.tags = {config.number("tag_loss", 0), config.number("tag_reporting", 1),
                   config.number("tag_dispersion", 1)};
  return settings;
}

age::Settings read_age_settings(const Request& request) {
  const Config& config = request.config;
  age::Settings settings = read_age_model(config, request);
  read_harvests(config, settings);
  if (config.has("thresholds")) settings.thresholds = config.numbers("thresholds");
  settings.peels = config.whole("peels", settings.peels);
  settings.profile = config.optional_text("profile");
  return settings;
}

age::AnySelectivity read_known_selectivity(const Config& config, const std::string& key) {
  const std::vector<std::string> items = config.list(key);
  const auto at = [&](std::size_t i) { return config.to_number(key, items[i]); };
  if (items.size() == 3 && items[0] == "logistic") return age::Logistic{at(1), at(2)};
  if (items.size() == 4 && items[0] == "double-normal") return age::DoubleNormal{at(1), at(2), at(3)};
  throw config.error(key, "this is not a selectivity",
                     "give logistic,A50,WIDTH or double-normal,PEAK,LEFT,RIGHT");
}

}  // namespace shoal::cli
