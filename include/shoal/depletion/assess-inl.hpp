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
#include <shoal/depletion/standard/season_work.hpp>
#include <shoal/depletion/standard/suspects.hpp>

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

template <class Joint>
void assess_area(const AreaSetup& setup, AreaAssessment& area, AreaShare& share) {
  if (takes_stock_as_closed(setup.method)) return assess_by_line(setup, area);
  if (setup.method == Method::sequential) return assess_sequentially(setup, area);
  if (setup.method == Method::robust) return RobustMethod<Joint>(setup, area, share).assess();
  fit_joint<Joint>(setup)->assess(area, share);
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

template <class Joint>
Assessment assess_today(const Fleetwide& fleet, bool questioned) {
  SeasonWork work = begin_season<Joint>(fleet, questioned);
  const auto assess_one = [&](std::size_t a, AreaAssessment& area) {
    assess_area<Joint>(work.setups[a], area, work.shares[a]);
  };
  if (work.assess_areas(assess_one))
    work.add_up(Totals(work.shares, least_correlation(work.result, fleet), fleet.settings->seed));
  return std::move(work.result);
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

template <class>
Assessment assess(const std::vector<Season>& areas, const Settings& settings) {
  if (areas.empty()) throw InputError("there are no areas to assess", "give at least one season");
  inference::detail::check_settings(settings);
  if (detail::choose<Method>("method", settings.method) == Method::history)
    throw SettingError("method", {"a history has several seasons", "call `assess_history`"});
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
