#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/regressions.hpp>
#include <shoal/depletion/removal.hpp>
#include <shoal/depletion/sequential.hpp>
#include <shoal/depletion/standard/robust.hpp>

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
  area.warn(setup.warnings);
  if (takes_stock_as_closed(setup.method)) return assess_by_line(setup, area);
  if (!area.season.has_weights())
    area.warn(
        {{"no_weights", "without a mean_weight_kg column, escapement is in numbers and there is no risk"}});
  if (setup.method == Method::sequential) return assess_sequentially(setup, area);
  if (setup.method == Method::robust) return RobustMethod<Joint>(setup, area, share).assess();
  fit_joint<Joint>(setup)->assess(area, share);
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

template <class>
Assessment assess(const std::vector<Season>& areas, const Settings& settings) {
  if (areas.empty()) throw InputError("there are no areas to assess", "give at least one season");
  inference::detail::check_settings(settings);
  const detail::Fleetwide fleet(areas, settings);
  std::vector<detail::AreaSetup> setups;
  Assessment result;
  result.plan = {{}, settings.limit, settings.plan.risk};
  for (const Season& season : areas) {
    detail::in_area(areas.size() > 1 ? season.name() : "", [&] { setups.emplace_back(season, fleet); });
    result.warn(season.source().warnings);
    if (!setups.back().given.plan_effort.value_or(settings.plan.effort).empty())
      result.assumed_effort = false;
  }

  std::vector<detail::AreaShare> shares(areas.size());
  bool addable = true;
  std::vector<InputError> unusable;
  for (std::size_t a = 0; a < areas.size(); ++a) {
    AreaAssessment& area = result.areas.emplace_back(areas[a]);
    area.warn(areas[a].own_warnings());
    detail::in_area(setups[a].label(), [&] {
      try {
        inference::detail::refuse_on_failure(area, [&] {
          detail::assess_area<detail::JointFit<detail::JointRecipe>>(setups[a], area, shares[a]);
        });
      } catch (const InputError& error) {
        // Data that are too thin in one area must not hide the others' results.
        if (areas.size() == 1 || error.place().file.empty()) throw;
        area.refuse({"unusable_data", error.what()});
        unusable.push_back(error);
      }
    });
    result.absorb(area, setups[a].label());
    if (a == 0 || area.plan.model == Method::robust) result.plan.model = area.plan.model;
    addable = addable && (areas.size() == 1 || shares[a].escapement_n.has_value());
  }

  if (unusable.size() == areas.size())
    detail::in_area(areas.front().name(), [&] { throw InputError(unusable.front()); });

  result.total.time = fleet.open->last();
  if (!addable) return result;

  const detail::Totals totals(shares, result.plan.model == Method::robust, settings.seed);
  totals.add_up(result, settings.limit);
  result.closing = totals.advise(result.total.time, settings.limit, settings.plan.risk);
  return result;
}

}  // namespace shoal::depletion
