#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace shoal::production {

/// The ICES rule for stocks of category 2. Its biomasses are over BMSY.
struct IcesSettings {
  double trigger = 0.5;
  double limit = 0.3;
  /// Of the predicted catch.
  double quantile = 0.35;

  /// F over FMSY, by the median biomass at the start of the advice year.
  [[nodiscard]] double share_of_fmsy(double b_over_bmsy) const {
    return b_over_bmsy < limit ? 0 : std::min(1.0, b_over_bmsy / trigger);
  }
};

/// How far the recommended TAC may move from the last catch toward that of the ICES rule. The shares are
/// those of the stability clause of ICES.
struct Steps {
  double up = 0.2;
  /// It does not hold below the trigger.
  double down = 0.3;
  /// A closed or very small fishery may go up to this share of the mean past catch.
  double reopening = 0.1;

  /// `catches` are in order of time, and there is at least one.
  [[nodiscard]] double toward(double tac, const std::vector<double>& catches, bool below_trigger) const {
    const double mean =
        std::accumulate(catches.begin(), catches.end(), 0.0) / static_cast<double>(catches.size());
    return std::clamp(tac, below_trigger ? 0 : (1 - down) * catches.back(),
                      std::max((1 + up) * catches.back(), reopening * mean));
  }
};

}  // namespace shoal::production
