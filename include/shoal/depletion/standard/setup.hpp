#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/any_likelihood.hpp>
#include <shoal/depletion/assessment.hpp>
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/depletion/standard/outlook.hpp>

namespace shoal::depletion::detail {

/// The prior on q, in any of its three forms.
struct QPrior {
  AnyDistribution distribution;
  std::optional<LiteralDensity> literal{};

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& q) const {
    return literal ? literal->log_density(q) : distribution.log_density(q);
  }
};

/// One area's settings, checked and turned into the parts of a model.
struct AreaSetup : AreaOutlook {
  const Season* season;
  const Fleetwide* all;
  AreaSettings given;
  inference::Chosen<Method> method;
  /// Whether it is part of a history. Its method is then the robust one.
  bool is_tied;
  /// With a seed of the area's own.
  inference::Settings fitting;
  Warnings warnings;

  Setting mortality = 0.0;
  /// With the first step; empty if they are to be searched for.
  std::vector<Time> pulses;
  std::vector<std::vector<Time>> scenarios;
  std::vector<Time> departures;
  Exponents exponents;
  PerGear<> per_gear;
  AnyLikelihood likelihood;

  std::string q_gear;
  std::optional<SurveyPrior> survey_prior;
  /// The mean and sd, and the form that they are used in.
  std::optional<Normal> q_moments;
  std::optional<QPrior> q_prior;
  inference::Chosen<QForm> q_form;

  /// By time, the chance of a storm in another area.
  std::map<Time, double> storms_elsewhere;

  AreaSetup(const Season& data, const Fleetwide& fleet)
      : season(&data),
        all(&fleet),
        given(settings_of(data.name(), *fleet.settings)),
        method(inference::detail::chosen<Method>("method", fleet.settings->method)),
        is_tied(method == Method::history),
        fitting(*fleet.settings) {
    for (const char c : label()) fitting.seed = 131 * fitting.seed + static_cast<unsigned char>(c);
    if (takes_stock_as_closed(method)) return;
    if (method == Method::history) method.value = Method::robust;
    choose_stock();
    choose_catchability();
    choose_prior();
    choose_method();
    choose_plan();
    if (method != Method::robust && !data.source().shares.empty())
      warnings.push_back(
          {"unused_columns", "only the robust method reads the shares of females and of the mature"});
  }

  /// Empty if there is one area.
  [[nodiscard]] std::string label() const { return all->seasons.size() > 1 ? season->name() : ""; }
  /// Those of the given priors that the robust model, or the joint one, has a parameter for.
  [[nodiscard]] Priors priors_for(bool robust) const {
    const auto begins = [](const Prior<>& prior, std::initializer_list<const char*> stems) {
      return std::any_of(stems.begin(), stems.end(),
                         [&](const char* stem) { return prior.name().rfind(stem, 0) == 0; });
    };
    Priors result;
    for (const Prior<>& prior : given.priors.value_or(Priors{}))
      if (robust ? !begins(prior, {"pulse_", "departure_"})
                 : method != Method::robust ||
                       !begins(prior, {"initial_n", "spell_", "shared_error", "sigma", "sign_"}))
        result.push_back(prior);
    return result;
  }

  [[nodiscard]] bool shares(Shared what) const {
    const std::vector<std::string>& list = all->settings->history.share;
    return is_tied && std::any_of(list.begin(), list.end(), [&](const std::string& name) {
             return choose<Shared>("history.share", name) == what;
           });
  }

  /// As the published method does.
  void use_sampled_weights() {
    weight.reset();
    plan.mean_weight_kg.clear();
    plan_weights(*season, given, *all, false);
  }

  /// This prior on q, as a plan states it.
  [[nodiscard]] inference::PriorInForce q_in_force(const std::string& parameter,
                                                   const AnyDistribution& prior) const {
    return {parameter, prior, given.q_prior ? inference::Source::given : inference::Source::survey, true,
            q_form == QForm::literal ? "the density itself is subtracted, not its logarithm" : ""};
  }

 private:
  [[nodiscard]] bool is_free(const std::string& name) const {
    bool found = false;
    const std::vector<std::string> names{"alpha", "beta", "M"};
    for (const std::string& item : given.free.value_or(std::vector<std::string>{}))
      found = names[blame("free", [&] { return position_of(names, item, "parameter"); })] == name || found;
    return found;
  }

  [[nodiscard]] Setting setting(const std::string& key, const std::string& name, double value,
                                std::optional<double> cv) const {
    if (is_free(name)) return Setting::free(Lognormal{value, name == "M" ? 1 : 0.5});
    return blame(key + "_cv", [&] { return Setting::with_cv(value, cv); });
  }

  [[nodiscard]] std::vector<Time> in_season(const std::string& key, const Dates& dates) const {
    for (const Time time : dates.times)
      blame(key,
            [&] { std::ignore = season->step_of(time, key == "departures" ? "a departure" : "a pulse"); });
    return dates.times;
  }

  [[nodiscard]] std::vector<Time> with_first(const std::string& key, const Dates& dates) const {
    std::vector<Time> times = in_season(key, dates);
    if (std::find(times.begin(), times.end(), season->first()) == times.end())
      times.insert(times.begin(), season->first());
    return times;
  }

  void choose_stock() {
    mortality = setting("mortality", "M", mortality_of(given), given.mortality_cv);
    blame("mortality", [&] { return Mortality(mortality); });

    const Dates dates = given.pulses.value_or(Dates{});
    if (dates.automatic && method == Method::sequential)
      throw SettingError("pulses", {"the sequential method does not search for pulses", "give their times"});
    if (!dates.automatic) pulses = with_first("pulses", dates);
    for (const Dates& other : given.scenarios.value_or(std::vector<Dates>{}))
      scenarios.push_back(with_first("scenarios", other));
    departures = in_season("departures", given.departures.value_or(Dates{}));
  }

  void choose_catchability() {
    exponents = {setting("alpha", "alpha", given.alpha.value_or(1), given.alpha_cv),
                 setting("beta", "beta", given.beta.value_or(1), given.beta_cv)};
    exponents.by_gear = given.exponents_by_gear.value_or(false);
    for (const auto& entry : given.gears.value_or(std::map<std::string, GearSettings>{})) {
      const std::string key = "gears." + entry.first;
      const GearSettings& own = entry.second;
      exponents.gears.try_emplace(
          season->gears()[blame(key, [&] { return season->gear_index(entry.first); })],
          setting(key + ".alpha", "alpha", own.alpha.value_or(exponents.effort.value()),
                  own.alpha_cv ? own.alpha_cv : given.alpha_cv),
          setting(key + ".beta", "beta", own.beta.value_or(exponents.abundance.value()),
                  own.beta_cv ? own.beta_cv : given.beta_cv));
    }
    if (choice("catchability", given.catchability.value_or(""), {"per-gear", "single"}) == 1)
      per_gear = PerGear<>::shared();
    likelihood = AnyLikelihood::named(
        AnyLikelihood::names()[choice("likelihood", given.likelihood.value_or(""), AnyLikelihood::names())],
        given.each_gear.value_or(false));
  }

  void choose_gear() {
    const std::vector<std::string>& gears = season->gears();
    if (given.q_gear) {
      q_gear = gears[blame("q_gear", [&] { return season->gear_index(*given.q_gear); })];
      return;
    }
    const std::string& first = all->seasons.front().gears().front();
    q_gear = std::find(gears.begin(), gears.end(), first) != gears.end() ? first : gears.front();
    const auto shuffled = [&] {
      const auto records = season->logbook().records;
      return !std::is_sorted(records.begin(), records.end(),
                             [](const auto& a, const auto& b) { return a.time < b.time; });
    };
    if ((given.q_prior || given.survey) && (q_gear != first || (gears.size() > 1 && shuffled())))
      warnings.push_back({"q_prior_gear",
                          "the prior is on gear '" + q_gear +
                              "' only because it comes first in the file; name the right one with `q_gear`"});
  }

  /// The fishing that a survey is held against: the first at or after its end, and otherwise the last.
  [[nodiscard]] FirstFishing fishing_after(Survey& survey, bool pooled) const {
    Logbook logbook{{}, season->source()};
    for (const Season& area : all->seasons)
      if (pooled || &area == season)
        for (const Record& record : area.logbook().records) logbook.records.push_back(record);
    std::optional<Time> last;
    for (const Record& r : logbook.records)
      if (r.catch_numbers > 0 && fold(r.gear) == fold(q_gear)) last = std::max(last.value_or(r.time), r.time);
    if (survey.end > static_cast<double>(all->today))
      throw InputError("the survey ends after the last fishing", "check its date, or wait for catches");
    if (last && method != Method::sequential) {
      if (survey.midpoint) *survey.midpoint -= std::max(0.0, survey.end - static_cast<double>(*last));
      survey.end = std::min(survey.end, static_cast<double>(*last));
      const auto earlier = [&](const Record& r) { return static_cast<double>(r.time) < survey.end; };
      logbook.records.erase(std::remove_if(logbook.records.begin(), logbook.records.end(), earlier),
                            logbook.records.end());
    }
    return FirstFishing::of(logbook, q_gear, mortality.value());
  }

  SurveyPrior prior_from(const std::string& key, const SurveySettings& settings) {
    const bool pooled = all->pooled && key == "survey";
    Survey survey = pooled ? *all->pooled : survey_of(settings, season->source());
    if (key == "survey" && !pooled) survey.scale = all->survey_scale;
    FirstFishing fishing = blame(key + ".end", [&] { return fishing_after(survey, pooled); });
    fishing.cv_vessels = settings.cv_vessels.value_or(fishing.cv_vessels);
    if (fishing.cv_vessels == 0)
      warnings.push_back({"no_vessel_spread",
                          "the first fishing has one row, so the prior lacks the CV among vessels; give " +
                              (is_tied ? "the survey's cv_vessels" : '`' + key + ".cv_vessels`")});
    const std::string year =
        !settings.variant.empty() ? settings.variant : (survey.midpoint ? "2021" : "2018");
    const auto variant =
        blame(key + ".variant", [&] { return position_of({"2016", "2018", "2021"}, year, "variant"); });
    return blame(key + ".biomass_t", [&] {
      return depletion::survey_prior(
          survey, fishing, {mortality.value(), static_cast<SurveyVariant>(variant), settings.cv_mortality});
    });
  }

  /// A later survey measures q again, and counts by its precision on the log scale.
  void add_later_survey() {
    const Normal later = prior_from("later_survey", *given.later_survey).distribution();
    if (!q_moments)
      throw SettingError("later_survey.biomass_t",
                         {"there is no earlier prior on q", "give this one as `survey.biomass_t`"});
    const double first = std::log1p(square(q_moments->cv()));
    const double share = first / (first + std::log1p(square(later.cv())));
    const double q = q_moments->mean * std::pow(later.mean / q_moments->mean, share);
    q_moments = {q, q * std::sqrt(std::expm1(first * (1 - share)))};
  }

  void choose_prior() {
    choose_gear();
    if (given.survey) q_moments = survey_prior.emplace(prior_from("survey", *given.survey)).distribution();
    if (method == Method::sequential && given.q_prior)
      throw SettingError("q_prior", {"the sequential method has its prior on numbers", "give a survey"});
    if (method == Method::sequential && !given.survey)
      throw SettingError("method", {"the sequential method needs a survey",
                                    "give `survey.biomass_t` and the other keys of one"});
    if (given.q_prior) {
      if (given.survey) warnings.push_back({"survey_unused", "the given prior on q replaces the survey's"});
      q_moments = blame("q_prior", [&] {
        return Normal{require_positive(given.q_prior->mean, "the mean"),
                      require_positive(given.q_prior->sd, "the standard deviation")};
      });
    }
    if (given.later_survey) add_later_survey();
    if (!q_moments) {
      if (given.q_prior_form || given.cv_weighting.value_or(false))
        throw SettingError(given.q_prior_form ? "q_prior_form" : "cv_weighting",
                           {"it has no effect without a prior on q", "leave it out, or give one"});
      return;
    }
    q_form = inference::detail::chosen<QForm>("q_prior_form", given.q_prior_form.value_or(""));
    q_prior = {*q_moments};
    if (q_form == QForm::lognormal)
      q_prior->distribution = Lognormal::from_cv(q_moments->mean, q_moments->cv());
    if (q_form == QForm::literal) q_prior->literal = {q_moments->mean, q_moments->sd};
  }

  /// The setting that only the joint method has; empty if there is none.
  [[nodiscard]] std::string joint_only_setting() const {
    if (given.likelihood) return "likelihood";
    if (!fitting.sampler.empty()) return "sampler";
    if (!departures.empty()) return "departures";
    if (given.cv_weighting.value_or(false)) return "cv_weighting";
    if (q_prior && q_prior->literal) return "q_prior_form";
    return priors_for(true).size() < given.priors.value_or(Priors{}).size() ? "priors" : "";
  }

  void choose_method() {
    if ((pulses.empty() || method == Method::robust) && season->steps() > limits::searched_steps)
      throw SettingError(pulses.empty() ? "pulses" : "method",
                         {text("the season has ", season->steps(),
                               " steps, and pulses can be found in at most ", limits::searched_steps),
                          "use longer steps, or give the pulses to the joint method"});
    const std::string obstacle = joint_only_setting();
    const Priors priors = priors_for(true);
    const auto scale = std::find_if(priors.begin(), priors.end(), [](const Prior<>& p) {
      return p.name() == "q" || p.name().rfind("q_", 0) == 0 || p.name() == "initial_n";
    });
    if (is_tied && scale != priors.end())
      throw SettingError("priors." + scale->name(),
                         {"the history gives this prior", "leave it out, and give `q_prior`"});
    if (is_tied && !fitting.samples())
      throw SettingError("draws", {"a history has no optimum", "leave it out, or give some"});
    const bool bounded = is_tied || q_prior || given.abundance_prior || scale != priors.end();
    if (method == Method::robust && !obstacle.empty())
      throw SettingError(obstacle,
                         {"the robust method does not take this", "leave it out, or use `method = joint`"});
    if (method == Method::robust && !bounded)
      throw SettingError("method",
                         {"the robust method needs a prior on q", "give `q_prior = MEAN,SD` or a survey"});
    if (!fitting.samples() && method == Method::robust) method = {Method::joint};
    if (!all->settings->method.empty() || !pulses.empty() || !bounded || !fitting.samples()) return;
    if (obstacle.empty())
      method = {Method::robust};
    else
      warnings.push_back(
          {"not_robust",
           "with `" + obstacle +
               "` set, this is the published method, which takes the pulses that it found as known; "
               "its intervals are then too narrow, and those of the robust method are not"});
  }

  void choose_plan() {
    const Settings& settings = *all->settings;
    ending = {settings.subtract_last_catch, all->today};
    plan = {{}, {}, settings.limit, settings.plan.risk, settings.subtract_last_catch, fitting.seed};
    reads_dips = shares(Shared::weights) || given.search.value_or(SearchSettings{}).weight_drops;
    plan_weights(*season, given, *all, method == Method::robust);
    plan_effort(*season, given, *all);
    if (season->last() < all->today && !given.closed && !given.final_weight_kg &&
        method != Method::sequential)
      warnings.push_back(
          {"area_silent", text("there is no row after ", season->label(season->last()),
                               ", and the area is taken as open; if it is closed, give `areas.",
                               season->name(), ".closed = true`")});
  }
};

}  // namespace shoal::depletion::detail
