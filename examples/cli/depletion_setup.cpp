// From the files and settings of `shoal depletion` to checked areas.

#include <algorithm>

#include <shoal/biology/mortality.hpp>
#include <shoal/io/weights.hpp>

#include "depletion.hpp"

namespace shoal::cli {
namespace {

std::optional<io::WeightFile> read_weights(Job& job) {
  const Config config = job.config.section("weights");
  if (!config.has("file")) return std::nullopt;
  std::optional<biology::LengthWeight> curve;
  if (const std::vector<double> ab = config.numbers("length_weight", 2); !ab.empty())
    curve = {ab[0], ab[1]};
  else if (config.has("length_weight_file"))
    curve = io::to_length_weight(job.read(config, "length_weight_file"));
  io::WeightFile file = io::to_weight_samples(job.read(config, "file", io::read_weights_table), curve);
  job.warn(file.warnings);
  return file;
}

/// Reads the settings of the areas, in which a key of [areas.NAME] overrides the same at the top.
class AreaReader {
 public:
  AreaReader(Job& job, DepletionSetup& setup, std::optional<io::DateOrder> order)
      : job_(&job), setup_(&setup), order_(order) {}

  [[nodiscard]] Config settings(const Area& area) const {
    std::string name = area.season.name();
    for (const std::string& given : job_->config.section("areas").children())
      if (detail::fold(given) == detail::fold(name)) name = given;
    return job_->config.section("areas." + name, job_->config);
  }

  void read_model(Area& area) const {
    const Config config = settings(area);
    const double mortality = config.has("max_age") && !config.has("mortality")
                                 ? biology::Hoenig{}(config.number("max_age"))
                                 : config.number("mortality");
    area.mortality = read_setting(config, "mortality", mortality);
    std::ignore = config.blame("mortality", [&] { return depletion::Mortality(area.mortality); });
    const bool search =
        config.list("pulses") == std::vector<std::string>{"auto"} && setup_->method == "joint";
    if (!search) area.pulses = with_first(area, config, "pulses");
    if (setup_->method != "joint") return;

    const Config rules = config.section("search");
    area.search = {rules.whole("max_pulses", 10), rules.whole("min_spacing", 3),
                   rules.number("false_alarm", 0.1), rules.flag("weight_drops")};
    for (const std::string& name : config.section("scenarios").children())
      area.scenarios.push_back(with_first(area, config.section("scenarios"), name));
    for (const std::string& item : config.list("departures"))
      area.departures.push_back(in_season(area, config, "departures", item));
    area.exponents = {read_setting(config, "alpha", 1), read_setting(config, "beta", 1)};
    for (const std::string& name : config.list("free")) {
      const auto which = config.blame(
          "free", [&] { return detail::position_of({"alpha", "beta", "M"}, name, "parameter"); });
      Setting& setting =
          *std::array{&area.exponents.effort, &area.exponents.abundance, &area.mortality}[which];
      setting = Setting::free(Lognormal{setting.value(), which == 2 ? 1 : 0.5});
    }
    area.single_q = config.choice("catchability", {"per-gear", "single"}) == "single";
    area.likelihood = depletion::AnyLikelihood::named(
        config.choice("likelihood", depletion::AnyLikelihood::names()), config.flag("each_gear"));
    area.weight_refits = job_->config.section("weights").whole("refits", area.weights ? 200 : 0);
    if (area.weight_refits > 0 && !area.weights)
      throw job_->config.section("weights").error("refits", "there are no weight samples",
                                                  "give weights.file");
    area.final_weight_kg = config.optional("final_weight_kg");
    area.replay_stride = config.whole("replay", 0);
    read_plan(area, config.section("plan").section("effort"));
  }

  void read_survey(Area& area) const {
    const Config config = settings(area).section("survey");
    if (!config.has("biomass_t")) return;
    depletion::Survey survey{config.number("biomass_t"), config.number("cv"), config.number("mean_weight_kg"),
                             config.number("cv_weight", 0), config.number("cv_length_weight", 0)};
    survey.end = static_cast<double>(time(area, config, "end", config.text("end")));
    if (config.has("midpoint_before_end"))
      survey.midpoint = survey.end - config.number("midpoint_before_end");
    survey.cv_net_escapement = config.number("cv_net_escapement", survey.cv_net_escapement);
    area.survey = survey;
  }

  void read_priors(Area& area) const {
    const Config config = settings(area);
    const std::vector<double> given = config.numbers("q_prior", 2);
    choose_gear(area, config, !given.empty() || area.survey);
    std::optional<Normal> normal;
    if (area.survey) {
      const Config survey = config.section("survey");
      const std::vector<std::string> variants{"2016", "2018", "2021"};
      const auto variant = survey.has("variant")
                               ? detail::position_of(variants, survey.choice("variant", variants), "variant")
                               : (area.survey->midpoint ? 2 : 1);
      auto fishing = depletion::FirstFishing::of(area.logbook, area.q_gear, area.mortality.value());
      fishing.cv_vessels = survey.number("cv_vessels", fishing.cv_vessels);
      if (fishing.cv_vessels == 0)
        job_->warn({{"no_vessel_spread",
                     "the first fishing has one row, so the prior lacks the CV among vessels; give "
                     "survey.cv_vessels"}},
                   area.label);
      const depletion::SurveyPriorOptions options{area.mortality.value(),
                                                  static_cast<depletion::SurveyVariant>(variant),
                                                  survey.number("cv_mortality", 0.1546)};
      area.survey_prior =
          survey.blame("biomass_t", [&] { return depletion::survey_prior(*area.survey, fishing, options); });
      normal = area.survey_prior->distribution();
    }
    if (setup_->method != "joint" && given.empty()) return;
    if (setup_->method != "joint")
      throw config.error("q_prior", "the sequential method has its prior on numbers", "give a survey");
    if (!given.empty()) {
      if (area.survey)
        job_->warn({{"survey_unused", "the given prior on q replaces the survey's"}}, area.label);
      normal = config.blame("q_prior", [&] {
        return Normal{detail::require_positive(given[0], "the mean"),
                      detail::require_positive(given[1], "the standard deviation")};
      });
    }
    if (normal) {
      const std::string form = config.choice("q_prior_form", {"normal", "lognormal", "literal"});
      area.q_prior = {form == "lognormal" ? AnyDistribution(Lognormal::from_cv(normal->mean, normal->cv()))
                                          : AnyDistribution(*normal),
                      {}};
      if (form == "literal") area.q_prior->literal = {normal->mean, normal->sd};
      if (config.flag("cv_weighting"))
        area.weighting = {normal->cv(), config.number("cv_weight", area.weights ? area.weights->cv() : 0)};
    }
    if (const auto total = config.numbers("abundance_prior", 2); !total.empty())
      area.abundance_prior.emplace_back(Lognormal{total[0], total[1]});
    area.priors = cli::read_priors(config);
  }

 private:
  [[nodiscard]] Time time(const Area& area, const Config& config, const std::string& key,
                          const std::string& item) const {
    return config.blame(key, [&] { return io::parse_time(item, area.season.source().unit, order_); });
  }

  [[nodiscard]] Time in_season(const Area& area, const Config& config, const std::string& key,
                               const std::string& item) const {
    const Time when = time(area, config, key, item);
    std::ignore = config.blame(key, [&] {
      return area.season.step_of(when, (area.label.empty() ? "" : "in " + area.label + ", ") +
                                           (key == "departures" ? "a departure" : "a pulse"));
    });
    return when;
  }

  [[nodiscard]] std::vector<Time> with_first(const Area& area, const Config& config,
                                             const std::string& key) const {
    std::vector<Time> times{area.season.first()};
    for (const std::string& item : config.list(key)) times.push_back(in_season(area, config, key, item));
    return times;
  }

  void choose_gear(Area& area, const Config& config, bool has_prior) const {
    const std::vector<std::string>& gears = area.season.gears();
    area.q_gear = gears.front();
    if (config.has("q_gear")) {
      const std::string name = config.text("q_gear");
      area.q_gear = gears[config.blame("q_gear", [&] { return area.season.gear_index(name); })];
      return;
    }
    const std::string& first = setup_->areas.front().season.gears().front();
    if (std::find(gears.begin(), gears.end(), first) != gears.end()) area.q_gear = first;
    const auto& records = area.logbook.records;
    const bool sorted = std::is_sorted(records.begin(), records.end(),
                                       [](const auto& a, const auto& b) { return a.time < b.time; });
    if (has_prior && (area.q_gear != first || (gears.size() > 1 && !sorted)))
      job_->warn({{"q_prior_gear",
                   "the prior is on gear '" + area.q_gear +
                       "' only because it comes first in the file; name the right one with --q-gear"}},
                 area.label);
  }

  /// Without a plan, an area that is still open goes on at the mean effort of its last five steps.
  void read_plan(Area& area, const Config& effort) const {
    const depletion::Season& season = area.season;
    const bool open = season.last() == setup_->last;
    for (const std::string& gear : season.gears()) {
      const double recent =
          season.effort().col(season.gear_index(gear)).tail(std::min<Index>(5, season.steps())).mean();
      area.planned_effort[gear].assign(setup_->plan_steps, open && effort.children().empty() ? recent : 0);
    }
    for (const std::string& gear : effort.children()) {
      std::vector<double> planned = effort.numbers(gear);
      if (planned.size() == 1) planned.assign(setup_->plan_steps, double{planned[0]});
      if (detail::count(planned) != setup_->plan_steps)
        throw effort.error(
            gear, detail::text("there are ", planned.size(), " efforts for ", setup_->plan_steps, " steps"),
            "give one for all, or set plan.steps to match");
      // A plan for all areas does not reopen one that has closed.
      const bool own = !job_->config.section("plan.effort").has(gear) ||
                       effort.list(gear) != job_->config.section("plan.effort").list(gear);
      if (open || own)
        area.planned_effort[season.gears()[effort.blame(gear, [&] { return season.gear_index(gear); })]] =
            planned;
      setup_->assumed_effort = false;
    }
  }

  Job* job_;
  DepletionSetup* setup_;
  std::optional<io::DateOrder> order_;
};

void read_surveys(const AreaReader& reader, DepletionSetup& setup, const Config& config) {
  std::vector<depletion::Survey> surveys;
  for (Area& area : setup.areas) {
    reader.read_survey(area);
    if (area.survey) surveys.push_back(*area.survey);
  }
  if (surveys.size() > 1 && config.has("biomass_t"))
    throw config.error("biomass_t", "each area has its own biomass", "give it under [areas.NAME.survey]");
  if (surveys.empty() || !config.has("combined_weight_kg")) return;
  depletion::rescale_to_combined_weight(surveys, config.number("combined_weight_kg"));
  for (Area& area : setup.areas)
    if (area.survey) area.survey->scale = surveys.front().scale;
}

}  // namespace

DepletionPosterior Area::posterior(const depletion::Season& data, const depletion::Pulses<>& arrivals) const {
  std::vector<Time> left = departures;
  left.erase(std::remove_if(left.begin(), left.end(), [&](Time t) { return t > data.last(); }), left.end());
  const DepletionModel model(data, {arrivals, left}, depletion::Mortality(mortality),
                             {single_q ? depletion::PerGear<>::shared() : depletion::PerGear<>{}, exponents},
                             likelihood);
  std::vector<Prior<QPrior>> on_q;
  if (q_prior) on_q.emplace_back(model.catchability_of(q_gear), *q_prior);
  return depletion::posterior(model, priors, on_q, abundance_prior);
}

Json Area::time(Time value) const {
  const TimeUnit unit = season.source().unit;
  return unit == TimeUnit::date || unit == TimeUnit::year_month ? Json(season.label(value)) : Json(value);
}

Json Area::times(const std::vector<Time>& values) const {
  Json list = Json::array();
  for (const Time value : values) list.push_back(time(value));
  return list;
}

DepletionSetup read_depletion_setup(Job& job) {
  const Config& config = job.config;
  io::Table table = job.read(config, "file", io::read_logbook_table);
  const std::optional<io::WeightFile> weights = read_weights(job);
  std::map<std::string, biology::WeightTrend> trends;
  io::MeanWeights mean_weights;
  if (weights) {
    // The trends need each area's extent, so catches are first counted at one kilogram an animal.
    for (const depletion::Logbook& logbook :
         io::to_logbooks(table, [](const std::string& /*area*/, Time /*time*/) { return 1.0; }).areas) {
      const depletion::Season extent(logbook);
      if (extent.source().unit != weights->unit)
        throw config.section("weights").error("file", "its times are in another unit than the logbook's",
                                              "use the same time column in both");
      trends[extent.name()] = weights->of(extent.name()).trend(extent.first(), extent.last());
    }
    mean_weights = [&](const std::string& area, Time time) { return trends.at(area)(time); };
  }
  io::Logbooks logbooks = io::to_logbooks(std::move(table), mean_weights);
  job.warn(logbooks.warnings);

  DepletionSetup setup{config.choice("method", {"joint", "sequential", "leslie", "delury"}), {}};
  for (depletion::Logbook& logbook : logbooks.areas) {
    depletion::Season season(logbook);
    setup.last = setup.areas.empty() ? season.last() : std::max(setup.last, season.last());
    Area& area = setup.areas.emplace_back(Area{std::move(logbook), std::move(season)});
    if (logbooks.areas.size() > 1) area.label = area.season.name();
    if (weights) area.weights = trends.at(area.season.name());
  }
  const double limit = config.number("limit", depletion::default_limit_tonnes);
  setup.limit_tonnes = config.blame("limit", [&] { return detail::require_nonnegative(limit, "the limit"); });
  if (setup.method == "leslie" || setup.method == "delury") {
    setup.ricker = config.flag("ricker");
    if (config.number("mortality", 0) != 0)
      job.warn(
          {{"mortality_unused", "this method takes the stock as closed, and does not use the mortality"}});
    return setup;
  }
  if (setup.method == "joint") {
    setup.subtract_last_catch = config.flag("subtract_last_catch");
    const Config plan = config.section("plan");
    setup.plan_steps = static_cast<int>(detail::require_within(
        plan.whole("steps", step_name(setup.areas[0].season.source().unit) == "day" ? 14 : 4), 0, limits::gap,
        "the number of planned steps"));
    setup.acceptable_risk = detail::require_within(plan.number("risk", 0.1), 0, 1, "the acceptable risk");
  }
  const AreaReader reader(job, setup, logbooks.date_order);
  for (Area& area : setup.areas) reader.read_model(area);
  read_surveys(reader, setup, config.section("survey"));
  for (Area& area : setup.areas) reader.read_priors(area);
  return setup;
}

}  // namespace shoal::cli
