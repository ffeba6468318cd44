#pragma once

#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/core/types.hpp>

namespace shoal::biology {

/// Mean weights of samples, in any order.
struct WeightSamples {
  std::vector<double> times;
  std::vector<double> weight_kg;
};

/// A mean weight for each step from `first` on.
struct WeightTrend {
  Time first = 0;
  Array<double> weight_kg;
  Array<double> se_kg;
  /// What calibration added, and the R² between the two trends.
  double correction_kg = 0;
  double r_squared = 0;

  double operator()(Time time) const {
    return weight_kg[static_cast<Index>(detail::require_within(static_cast<double>(time - first), 0,
                                                               static_cast<double>(weight_kg.size() - 1),
                                                               "the step of a mean weight"))];
  }
  [[nodiscard]] double cv() const {
    double sum = 0;
    for (Index t = 0; t < se_kg.size(); ++t) sum += se_kg[t] / weight_kg[t];
    return sum / static_cast<double>(se_kg.size());
  }
};

}  // namespace shoal::biology
