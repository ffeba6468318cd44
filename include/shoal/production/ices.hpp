#pragma once

#include <algorithm>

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

}  // namespace shoal::production
