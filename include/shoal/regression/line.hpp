#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <shoal/core/error.hpp>

namespace shoal::regression {

/// A least-squares line. This header needs no Eigen, so that TAC rules can use it.
struct Line {
  double intercept = 0;
  double slope = 0;
  std::size_t points = 0;
  double mean_x = 0;
  /// Sum of squares of x about its mean.
  double spread_x = 0;
  /// Of the residuals; zero with only two points.
  double variance = 0;
  double r_squared = 0;

  double operator()(double x) const { return intercept + slope * x; }
  [[nodiscard]] double slope_se() const { return std::sqrt(variance / spread_x); }
  /// Of the line at x, not of a new point.
  [[nodiscard]] double se_at(double x) const {
    return std::sqrt(variance * (1 / static_cast<double>(points) + (x - mean_x) * (x - mean_x) / spread_x));
  }
  [[nodiscard]] double degrees_of_freedom() const { return static_cast<double>(points) - 2; }
};

inline Line fit_line(const std::vector<double>& x, const std::vector<double>& y) {
  detail::require_size(y.size(), x.size(), "the response of a line");
  const auto n = static_cast<double>(x.size());
  Line line;
  line.points = x.size();
  double mean_y = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    line.mean_x += detail::require_finite(x[i], "a predictor of a line") / n;
    mean_y += detail::require_finite(y[i], "a response of a line") / n;
  }
  if (std::all_of(x.begin(), x.end(), [&](double value) { return value == x.front(); }))
    throw InputError("a line cannot be fitted at one value of its predictor",
                     "give two or more different ones");
  double spread_y = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    line.spread_x += (x[i] - line.mean_x) * (x[i] - line.mean_x);
    line.slope += (x[i] - line.mean_x) * (y[i] - mean_y);
    spread_y += (y[i] - mean_y) * (y[i] - mean_y);
  }
  line.slope /= line.spread_x;
  line.intercept = mean_y - line.slope * line.mean_x;
  double squares = 0;
  for (std::size_t i = 0; i < x.size(); ++i) squares += std::pow(y[i] - line(x[i]), 2);
  line.variance = n > 2 ? squares / (n - 2) : 0;
  line.r_squared = spread_y > 0 ? std::max(0.0, 1 - squares / spread_y) : 0;
  return line;
}

/// Of log y on log x.
inline Line fit_log_line(std::vector<double> x, std::vector<double> y) {
  for (double& value : x) value = std::log(detail::require_positive(value, "a predictor on the log scale"));
  for (double& value : y) value = std::log(detail::require_positive(value, "a response on the log scale"));
  return fit_line(x, y);
}

}  // namespace shoal::regression
