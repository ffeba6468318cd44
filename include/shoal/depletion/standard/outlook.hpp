#pragma once

// How an area goes on from its last row: to today, and from there through the plan.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/areas.hpp>
#include <shoal/depletion/closing.hpp>
#include <shoal/depletion/robust/signs.hpp>
#include <shoal/depletion/standard/fleet.hpp>

namespace shoal::depletion::detail {

/// A trend through samples is kept as it is, and only its growth is estimated.
inline MeanWeight weight_of(const Season& season, bool with_dips = false) {
  MeanWeight weight = (with_dips ? keeping_dips(season) : SmoothWeight{})(season);
  const auto& trend = season.source().weights;
  if (!trend) return weight;
  weight.kg = season.mean_weight_kg();
  for (Index t = 0; t < season.steps(); ++t) weight.sd[t] = trend->se_kg[t] / weight.kg[t];
  return weight;
}

struct AreaOutlook {
  /// The robust method's estimate, in place of the samples.
  std::optional<MeanWeight> weight;
  EscapementOptions ending;
  Plan plan;
  /// Over the planned steps, of all gears.
  double mean_effort = 0;
  bool assumes_effort = true;
  /// Whether a dip in mean weight is a sign of a pulse.
  bool reads_dips = false;

 protected:
  /// An area that has no row today grows as one that has.
  SHOAL_COLD void plan_weights(const Season& season, const AreaSettings& given, const Fleetwide& all,
                               bool estimated) {
    const Index idle = all.today - season.last();
    if (!season.has_weights()) return;
    if (estimated && season.source().catches != Catches::weight_alone) weight = weight_of(season, reads_dips);
    double now = weight ? weight->ahead(0).median : season.mean_weight_kg()[season.steps() - 1];
    if (const Season& open = all.open(); idle > 0 && open.has_weights()) {
      const std::optional<MeanWeight> there =
          weight ? std::optional(weight_of(open, reads_dips)) : std::nullopt;
      now = given.final_weight_kg.value_or(
          there ? grown_weight_kg(season.with_weights(weight->kg), open.with_weights(there->kg))
                : grown_weight_kg(season, open));
      if (there) weight->growth = there->growth;
    }
    ending.mean_weight_kg = now;
    for (Index t = 1 - idle; t <= all.plan_steps; ++t)
      plan.mean_weight_kg.push_back(now *
                                    std::exp(weight && t > 0 ? weight->growth * static_cast<double>(t) : 0));
  }

  /// An open area goes on at its recent effort, or at its share of the fleet's. Steps without a row had no
  /// fishing.
  SHOAL_COLD void plan_effort(const Season& season, const AreaSettings& given, const Fleetwide& all) {
    const auto& common = all.settings->plan;
    const Index idle = all.today - season.last();
    const auto fill = [&](const std::string& key, const std::string& gear, const std::vector<double>& effort,
                          double share) {
      if (effort.size() != 1 && count(effort) != all.plan_steps)
        throw SettingError(key, {text("there are ", effort.size(), " efforts for ", all.plan_steps, " steps"),
                                 "give one for all, or set `plan.steps` to match"});
      for (Index t = 0; t < all.plan_steps; ++t) {
        plan.effort[gear][idle + t] =
            share * blame(key, [&] {
              return require_nonnegative(effort[effort.size() == 1 ? 0 : t], "a planned effort");
            });
        mean_effort += plan.effort[gear][idle + t] / static_cast<double>(all.plan_steps);
      }
    };
    PlannedEffort planned = given.plan_effort.value_or(PlannedEffort{});
    if (!is_closed(given)) planned.insert(common.effort.begin(), common.effort.end());
    if (!planned.empty() && !common.fleet_effort.empty())
      throw SettingError("plan.fleet_effort", {"an effort by gear is given too", "keep one of them"});
    assumes_effort = planned.empty() && common.fleet_effort.empty();
    for (Index g = 0; g < count(season.gears()); ++g) {
      const std::string& gear = season.gears()[g];
      plan.effort[gear].assign(idle + all.plan_steps, 0);
      if (is_closed(given) || !planned.empty() || all.effort == 0) continue;
      fill("plan.fleet_effort", gear, assumes_effort ? std::vector{1.0} : common.fleet_effort,
           recent_effort(season, g) / (assumes_effort ? 1 : all.effort));
    }
    for (const auto& entry : planned) {
      const std::string key = "plan.effort." + entry.first;
      fill(key, season.gears()[blame(key, [&] { return season.gear_index(entry.first); })], entry.second, 1);
    }
  }
};

}  // namespace shoal::depletion::detail
