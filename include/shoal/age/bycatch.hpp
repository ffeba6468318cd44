#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/age/data.hpp>

namespace shoal::age {

/// The spawning biomass that a tonne of catch would have made: its fish age, grow, mature and die naturally,
/// and the result is averaged over years 0 to `years` (FIFD 2016). `proportions` are by number and age.
/// `biology` may go on to older ages than they do; beyond its last age, fish stay as they are.
inline double spawning_per_tonne(const Biology& biology, const std::vector<double>& proportions,
                                 double mortality, int years = 51) {
  if (detail::count(proportions) > biology.ages())
    throw InputError(
        detail::text("the catch has ", proportions.size(), " ages, and the biology ", biology.ages()),
        "give the biology for every age in the catch");
  detail::require_nonnegative(mortality, "the natural mortality");
  detail::require_within(years, 0, limits::years, "the number of years");
  double caught = 0;
  double spawning = 0;
  for (Index a = 0; a < detail::count(proportions); ++a) {
    caught += detail::require_nonnegative(proportions[a], detail::text("the share at age ", biology.age(a))) *
              biology.catch_weight_tonnes()[a];
    double alive = proportions[a];
    for (int y = 0; y <= years; ++y) {
      const Index now = std::min(a + y, biology.ages() - 1);
      spawning += alive * biology.spawning_tonnes()[now];
      alive *= std::exp(-mortality) * biology.spared()[now];
    }
  }
  return spawning / (years + 1) / detail::require_positive(caught, "the weight of the catch");
}

/// The tonnes of the target fishery's catch that one tonne of bycatch is worth.
inline double bycatch_multiplier(const Biology& biology, const std::vector<double>& bycatch,
                                 const std::vector<double>& target, double mortality, int years = 51) {
  return spawning_per_tonne(biology, bycatch, mortality, years) /
         detail::require_positive(spawning_per_tonne(biology, target, mortality, years),
                                  "the spawning biomass of the target catch");
}

struct Bycatch {
  double catch_tonnes = 0;
  double multiplier = 1;
};

/// What is left of a yield for the target fishery; zero if bycatch takes it all.
inline double after_bycatch(double yield_tonnes, const std::vector<Bycatch>& bycatches) {
  double left = detail::require_nonnegative(yield_tonnes, "the yield");
  for (const Bycatch& b : bycatches)
    left -= detail::require_nonnegative(b.catch_tonnes, "a bycatch") *
            detail::require_nonnegative(b.multiplier, "a bycatch multiplier");
  return std::max(0.0, left);
}

}  // namespace shoal::age
