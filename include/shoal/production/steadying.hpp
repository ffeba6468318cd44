#pragma once

#include <cmath>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/production/options.hpp>
#include <shoal/production/timed_fishery.hpp>

// The default priors of the state-space posterior for weak data.

namespace shoal::production::detail {
using namespace shoal::detail;

/// The usual prior holds 95% of the process error between 0.03 and 0.1, and the wider one between 0.04 and
/// 0.2.
inline constexpr InverseGammaVariance usual_process{4, 0.01};
inline constexpr InverseGammaVariance steadied_process{2, usual_process.scale};
/// A model that takes catches as given has no other reason to expect fishing to matter, and reads a flat
/// index as a stock near K.
inline constexpr Lognormal usual_f_over_fmsy{1.3, 0.5};

/// The years with an index share one prior on F/FMSY in proportion to their catches, so a closure counts for
/// nothing. Without an index, all years do.
inline std::vector<KnownStatus> shares_of_fishing(const TimedFishery& fishery, const Lognormal& prior) {
  const Array<double> catches = fishery.yearly_catches();
  std::vector<double> weights(catches.size(), fishery.indices().empty() ? 1 : 0);
  for (const TimedIndex& index : fishery.indices())
    for (const Observation& o : index.observations)
      if (const auto t = static_cast<Index>(o.time - fishery.first_year()); t < catches.size())
        weights[t] = 1;
  for (Index t = 0; t < catches.size(); ++t) weights[t] = catches[t] < infinity ? weights[t] * catches[t] : 0;
  std::vector<KnownStatus> shares;
  for (int t = 0; t < fishery.years(); ++t)
    if (weights[t] > 0)
      shares.push_back({Ratio::f_over_fmsy,
                        fishery.first_year() + t,
                        {prior.median, prior.sd_log * std::sqrt(view(weights).sum() / weights[t])}});
  return shares;
}

}  // namespace shoal::production::detail
