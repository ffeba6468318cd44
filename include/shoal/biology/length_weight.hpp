#pragma once

#include <cmath>
#include <vector>

#include <shoal/regression/line.hpp>

namespace shoal::biology {

/// Weight = a L^b, in the units that it was fitted in.
struct LengthWeight {
  double a = 0;
  double b = 3;
  /// Of log weights about the curve.
  double sd_log = 0;

  double operator()(double length) const {
    return a * std::pow(detail::require_nonnegative(length, "a length"), b);
  }
};

/// By least squares on the logarithms.
inline LengthWeight fit_length_weight(const std::vector<double>& lengths,
                                      const std::vector<double>& weights) {
  const regression::Line line = regression::fit_log_line(lengths, weights);
  return {std::exp(line.intercept), line.slope, std::sqrt(line.variance)};
}

/// A market size category, with the weight of product that fell in it.
struct SizeCategory {
  double lower_length = 0;
  double upper_length = 0;
  double product_weight = 0;
};

/// Total weight over total numbers, with the animals of each category at its middle length.
inline double mean_weight(const std::vector<SizeCategory>& categories, const LengthWeight& curve) {
  double weight = 0;
  double numbers = 0;
  for (const SizeCategory& c : categories) {
    detail::require_within(c.upper_length,
                           detail::require_nonnegative(c.lower_length, "a category's lower length"), HUGE_VAL,
                           "a category's upper length");
    weight += detail::require_nonnegative(c.product_weight, "a category's product weight");
    numbers += c.product_weight / detail::require_positive(curve((c.lower_length + c.upper_length) / 2),
                                                           "the weight of an animal");
  }
  return detail::require_positive(weight, "the product weight of all categories") / numbers;
}

}  // namespace shoal::biology
