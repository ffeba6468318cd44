#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/regressions.hpp>
#include <shoal/depletion/removal.hpp>
#include <shoal/depletion/replay.hpp>
#include <shoal/depletion/sequential.hpp>
#include <shoal/depletion/standard/hindsight.hpp>
#include <shoal/depletion/standard/robust.hpp>
#include <shoal/depletion/standard/suspects.hpp>
#include <shoal/depletion/standard/unfished.hpp>

namespace shoal::depletion::detail {

inline void assess_by_line(const AreaSetup& setup, AreaAssessment& area) {
  area.plan.engine = {inference::Engine::closed_form};
  const bool ricker = setup.all->settings->ricker;
  Logbook logbook = area.season.logbook();
  if (choice("catchability", setup.given.catchability.value_or(""), {"per-gear", "single"}) == 1)
    for (Record& record : logbook.records) record.gear = "all";
  const Season season(std::move(logbook));
  if (setup.method == Method::leslie)
    area.line = leslie(season, ricker, setup.given.q_gear.value_or(""));
  else if (setup.method == Method::delury)
    area.line = delury(season, ricker);
  else
    area.line = setup.method == Method::zippin ? zippin(season) : carle_strub(season);
  if (setup.given.mortality.value_or(0) != 0)
    area.warn(
        {{"mortality_unused", "this method takes the stock as closed, and does not use the mortality"}});
  area.warn(area.line->warnings);
  if (!area.line->abundance) area.refuse(area.line->warnings.back());
}

inline void assess_sequentially(const AreaSetup& setup, AreaAssessment& area) {
  const Season& season = area.season;
  const SequentialAssessment& fit = area.sequential.emplace(
      sequential_depletion(season.logbook(), setup.pulses, setup.mortality.value(),
                           {setup.survey_prior->start_numbers, setup.survey_prior->cv_numbers},
                           setup.all->settings->apply(sequential_protocol())));
  area.absorb({fit.verdict, fit.warnings});
  area.pulse_starts = setup.pulses;
  area.plan.engine = {inference::Engine::mcmc};
  area.plan.start = {Timing::given, setup.given.pulses ? inference::Source::given : inference::Source::usual};
  area.escapement_n.optimum = fit.optimum_escapement_numbers;
  area.escapement_n.set_draws(fit.escapement_numbers);
  for (const Period& period : fit.periods) {
    const auto [numbers, cv] = period.prior;
    area.sampling_s += period.draws.sampling_s;
    area.plan.priors.push_back({text("N_", area.plan.priors.size() + 1), Normal{numbers, numbers * cv},
                                inference::Source::survey, true});
    area.plan.kernels.push_back(
        {inference::Sampler::metropolis, period.draws.size(), 0, period.draws.max_rhat()});
  }
  if (!season.has_weights()) return;

  const auto tonnes = [&](Time time) { return season.mean_weight_kg()[time - season.first()] / 1000; };
  area.escapement_t = area.escapement_n.times(tonnes(season.last()));
  area.risk = area.escapement_t.draws->probability_below(setup.plan.limit_tonnes);
  for (const Period& period : fit.periods) {
    if (!period.immigration) continue;
    const Interval numbers = period.immigration->interval();
    const double factor = tonnes(period.first);
    area.period_immigration_t.push_back(
        {factor * numbers.q025, factor * numbers.median, factor * numbers.q975});
  }
}

/// Runs `step`, and names the area in any fault of its input.
inline void in_area(const std::string& label, FunctionRef<void()> step) {
  try {
    step();
  } catch (const SettingError& error) {
    throw SettingError(error.key(), {error.cause(), error.remedy()}, label);
  } catch (const InputError& error) {
    throw InputError((label.empty() ? "" : "area " + label + ": ") + error.problem(), error.remedy(),
                     error.place());
  }
}

template <class Joint>
void assess_area(const AreaSetup& setup, AreaAssessment& area, AreaShare& share) {
  area.plan.model = setup.method;
  area.method = choice_name(setup.method.value);
  area.q_gear = setup.q_gear;
  area.has_q_prior = setup.q_prior.has_value();
  area.survey_prior = setup.survey_prior;
  area.closed = is_closed(setup.given);
  area.planned_effort = setup.mean_effort;
  area.warn(setup.warnings);
  if (takes_stock_as_closed(setup.method)) return assess_by_line(setup, area);
  if (!area.season.has_weights())
    area.warn(
        {{"no_weights", "without a mean_weight_kg column, escapement is in numbers and there is no risk"}});
  if (setup.method == Method::sequential) return assess_sequentially(setup, area);
  if (setup.method == Method::robust) return RobustMethod<Joint>(setup, area, share).assess();
  fit_joint<Joint>(setup)->assess(area, share);
}

/// Tells each area that the robust method assesses of the storms in the others.
template <class Joint>
void share_weather(std::vector<AreaSetup>& setups) {
  if (setups.size() == 1) return;
  std::vector<AreaSetup> told = setups;
  for (std::size_t a = 0; a < setups.size(); ++a) {
    if (setups[a].method != Method::robust) continue;
    try {
      for (const auto& [time, chance] : RobustMethod<Joint>::storm_chances(setups[a]))
        for (std::size_t b = 0; b < setups.size(); ++b)
          if (b != a) told[b].storms_elsewhere[time] = std::max(told[b].storms_elsewhere[time], chance);
    } catch (const InputError&) {
      continue;  // the area's own assessment will say so
    }
  }
  setups = std::move(told);
}

/// Opposite trends in biomass do not make the errors of two areas cancel, so the robust method adds none as
/// if they did. Areas with one prior on q share as much of their error as their catches leave of that prior's
/// variance.
inline double least_correlation(const Assessment& result, const Fleetwide& fleet) {
  if (result.plan.model != Method::robust) return -1;
  double shared = 0;
  for (const AreaAssessment& area : result.areas) {
    if (!fleet.pooled || !area.fit.draws) return 0;
    std::vector<double> logs = area.gears[area.season.gear_index(area.q_gear)].q.draws->values();
    for (double& q : logs) q = std::log(q);
    shared += square(Sample(std::move(logs)).sd()) / std::log1p(square(area.survey_prior->cv)) /
              static_cast<double>(result.areas.size());
  }
  return std::min(1.0, shared);
}

/// Only what the user gave is `questioned`, and no earlier or mended season.
template <class Joint>
Assessment assess_today(const Fleetwide& fleet, bool questioned) {
  const Settings& settings = *fleet.settings;
  const std::vector<Season>& areas = fleet.seasons;
  std::vector<AreaSetup> setups;
  Assessment result;
  result.plan = {{}, settings.limit, settings.plan.risk, settings.limit_n};
  for (const Season& season : areas) {
    in_area(areas.size() > 1 ? season.name() : "", [&] {
      setups.emplace_back(season, fleet);
      if (questioned) question_settings(setups.back());
    });
    result.warn(season.source().warnings);
    result.assumed_effort = result.assumed_effort && setups.back().assumes_effort;
  }
  result.warn(fleet.warnings);
  std::vector<AreaShare> shares(areas.size());
  for (const std::string& name : fleet.unfished) {
    in_area(name, [&] { result.unfished.push_back(carry_survey(name, fleet, shares.emplace_back())); });
    result.warn({{"area_unfished",
                  "it has no fishing yet, so its survey is carried forward into the total, and no effort is "
                  "counted on there"}},
                name);
  }
  share_weather<Joint>(setups);

  bool addable = true;
  std::vector<InputError> unusable;
  for (std::size_t a = 0; a < areas.size(); ++a) {
    AreaAssessment& area = result.areas.emplace_back(areas[a]);
    area.warn(areas[a].own_warnings());
    in_area(setups[a].label(), [&] {
      try {
        inference::detail::refuse_on_failure(area, [&] { assess_area<Joint>(setups[a], area, shares[a]); });
      } catch (const InputError& error) {
        // Data that are too thin in one area must not hide the others' results.
        if (areas.size() == 1 || error.place().file.empty()) throw;
        area.refuse({"unusable_data", error.what()});
        unusable.push_back(error);
      }
    });
    result.absorb(area, setups[a].label());
    if (a == 0 || area.plan.model == Method::robust) result.plan.model = area.plan.model;
    addable = addable && (shares.size() == 1 || shares[a].escapement_n.has_value());
  }
  if (unusable.size() == areas.size())
    in_area(areas.front().name(), [&] { throw InputError(unusable.front()); });

  result.total.time = fleet.today;
  if (!addable) return result;
  const Totals totals(shares, least_correlation(result, fleet), settings.seed);
  totals.add_up(result);
  result.closing = totals.advise(result);
  return result;
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

template <class>
Assessment assess(const std::vector<Season>& areas, const Settings& settings) {
  if (areas.empty()) throw InputError("there are no areas to assess", "give at least one season");
  inference::detail::check_settings(settings);
  using Joint = detail::JointFit<detail::JointRecipe>;
  const auto assess_other = [](const detail::Fleetwide& fleet) {
    return detail::assess_today<Joint>(fleet, false);
  };
  const detail::Fleetwide fleet(areas, settings);
  Assessment result = detail::assess_today<Joint>(fleet, true);
  detail::weigh_suspects(result, areas, settings, assess_other);
  const detail::Hindsight hindsight(fleet, assess_other);
  hindsight.replay(result);
  if (settings.plan.end) result.bulletin = hindsight.bulletin(result);
  return result;
}

}  // namespace shoal::depletion
