#pragma once

#include <cmath>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/core/types.hpp>

// The default priors of the state-space posterior for weak data.

namespace shoal::production::detail {
using namespace shoal::detail;

/// The usual prior holds 95% of the process error between 0.03 and 0.1, and the wider one between 0.04 and
/// 0.2.
inline constexpr InverseGammaVariance usual_process{4, 0.01};
inline constexpr InverseGammaVariance steadied_process{2, usual_process.scale};

inline constexpr Lognormal usual_f_over_fmsy{1.3, 0.5};

/// One year's share of that prior on F/FMSY. A model that takes catches as given has no other reason to
/// expect fishing to matter, and reads a flat index as a stock near K.
struct UsualFishing {
  Index year;
  /// log(K FMSY) + log(B/K) is normal about this.
  double mean;
  double precision;
};

/// The years that have an index share the one prior in proportion to their catches, so a closure counts for
/// nothing.
inline std::vector<UsualFishing> usual_fishing(const Array<double>& catches,
                                               const std::vector<bool>& has_index) {
  std::vector<UsualFishing> result;
  double total = 0;
  for (Index t = 0; t < catches.size(); ++t) {
    if (!has_index[t] || catches[t] == 0) continue;
    result.push_back({t, std::log(catches[t] / usual_f_over_fmsy.median),
                      catches[t] / (usual_f_over_fmsy.sd_log * usual_f_over_fmsy.sd_log)});
    total += catches[t];
  }
  for (UsualFishing& share : result) share.precision /= total;
  return result;
}

}  // namespace shoal::production::detail
