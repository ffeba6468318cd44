#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <shoal/depletion/standard/fleet.hpp>
#include <shoal/depletion/standard/total.hpp>

namespace shoal::depletion::detail {

/// An area's survey, carried forward by natural mortality alone. Its animals neither grow nor are joined by
/// others.
SHOAL_COLD inline UnfishedArea carry_survey(const std::string& name, const Fleetwide& all, AreaShare& share) {
  const Settings& settings = *all.settings;
  const AreaSettings given = settings_of(name, settings);
  if (given.plan_effort)
    throw SettingError("plan.effort", {"an area has no catchability before it is fished", "leave it out"});
  Survey survey = survey_of(*given.survey, all.open().source());
  survey.scale = all.survey_scale;
  const double mortality = mortality_of(given);
  const double wait = blame("survey.end", [&] {
    return require_nonnegative(static_cast<double>(all.today) - survey.end,
                               "the time from the survey to today");
  });
  const Lognormal found =
      blame("survey.biomass_t", [&] { return Lognormal::from_cv(survey.numbers(), survey.cv_numbers()); });
  Rng rng(settings.seed + all.seasons.size(),
          std::find(all.unfished.begin(), all.unfished.end(), name) - all.unfished.begin());
  inference::Estimate surveyed{found.median};
  if (settings.samples())
    surveyed.set_draws(Sample(tabulate<std::vector<double>>(
        20'000, [&](Index /*i*/) { return found.median * std::exp(found.sd_log * rng.normal()); })));
  const double tonnes = survey.mean_weight_kg / 1000;
  const auto left = [&](double factor, Index steps = 0) {
    const double survival = factor * std::exp(-mortality * (wait + 0.5 + static_cast<double>(steps)));
    return Alternative{surveyed.times(survival), surveyed.times(survival * tonnes)};
  };
  UnfishedArea area{{left(1).escapement_n, left(1).escapement_t}, name};
  area.arrived_t = surveyed.times(tonnes);
  area.immigration_t = area.later_pulses_t = surveyed.times(0);
  area.catch_t = 0;
  share = {area.escapement_n, area.escapement_t, left(1), left(2), left(0.5)};
  share.either_way = {left(1), left(1)};
  for (Index t = 0; t <= all.plan_steps && settings.samples(); ++t) {
    const Alternative later = left(1, t);
    share.projection.push_back(*later.escapement_t.draws);
    share.projection_n.push_back(*later.escapement_n.draws);
  }
  return area;
}

}  // namespace shoal::depletion::detail
