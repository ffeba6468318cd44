#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <string>
#include <vector>

#include <shoal/core/sample.hpp>
#include <shoal/core/special.hpp>

namespace shoal {

/// Runs of residuals with the same sign (Wald and Wolfowitz).
struct RunsTest {
  std::ptrdiff_t runs = 0;
  double expected_runs = 0;
  std::ptrdiff_t longest = 0;
  /// The length of the run at the end, which bears most on current abundance.
  std::ptrdiff_t last = 0;
  /// The chance of so few runs by luck, from the normal approximation. It is 1 where there is no test.
  double p_value = 1;
};

/// Residuals of exactly zero are passed over.
template <class Range>
RunsTest runs_test(const Range& residuals) {
  RunsTest test;
  double above = 0;
  double below = 0;
  bool sign = false;
  for (const double residual : residuals) {
    if (residual == 0) continue;
    if (test.runs == 0 || (residual > 0) != sign) {
      ++test.runs;
      test.last = 0;
    }
    sign = residual > 0;
    (sign ? above : below) += 1;
    test.longest = std::max(test.longest, ++test.last);
  }
  const double n = above + below;
  if (n == 0) return test;
  const double excess = 2 * above * below / n;
  test.expected_runs = 1 + excess;
  if (excess > 1)
    test.p_value = std::erfc((test.expected_runs - static_cast<double>(test.runs)) /
                             std::sqrt(2 * excess * (excess - 1) / (n - 1))) /
                   2;
  return test;
}

/// Standardized residuals of one series, in order of time.
struct Residuals {
  std::string name;
  std::vector<double> times{};
  std::vector<double> values{};
};

/// A figure, and the range in which it raises no doubt.
struct Check {
  std::string name;
  double value = 0;
  double lower = 0;
  double upper = 1;

  [[nodiscard]] bool passed() const { return value >= lower && value <= upper; }
};

/// The p values of three tests, which need five residuals that differ; with fewer all are 1.
struct ResidualTests {
  /// Student's t.
  double bias = 1;
  /// Ljung and Box, up to lag 4.
  double correlation = 1;
  /// Shapiro and Francia, by Royston's approximation.
  double normality = 1;
};

inline ResidualTests test_residuals(std::vector<double> values) {
  if (values.size() < 5 || Sample(values).sd() == 0) return {};
  const auto n = static_cast<double>(values.size());
  const double mean = Sample(values).mean();
  const double sd = Sample(values).sd();
  for (double& value : values) value = (value - mean) / (sd * std::sqrt(n - 1));
  double box = 0;
  for (int lag = 1; lag <= 4; ++lag)
    box +=
        std::pow(std::inner_product(values.begin() + lag, values.end(), values.begin(), 0.0), 2) / (n - lag);

  std::sort(values.begin(), values.end());
  double agreement = 0;
  double squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double score = detail::normal_quantile((static_cast<double>(i) + 0.625) / (n + 0.25));
    agreement += score * values[i];
    squares += score * score;
  }
  const double u = std::log(n);
  const double v = std::log(u);
  const double z =
      (std::log(std::max(1e-300, 1 - agreement * agreement / squares)) + 1.2725 - 1.0521 * (v - u)) /
      (1.0308 - 0.26758 * (v + 2 / u));
  return {2 * detail::student_tail(std::abs(mean) * std::sqrt(n) / sd, n - 1),
          detail::chi_square_tail(n * (n + 2) * box, 4), std::erfc(z / std::sqrt(2.0)) / 2};
}

}  // namespace shoal

namespace shoal::inference {

/// Adds the three tests of a series to `checks`, if it has five residuals.
inline void check_series(const Residuals& series, std::vector<Check>& checks) {
  if (series.values.size() < 5) return;
  const ResidualTests tests = test_residuals(series.values);
  checks.push_back({series.name + ": bias p", tests.bias, 0.05});
  checks.push_back({series.name + ": correlation p", tests.correlation, 0.05});
  checks.push_back({series.name + ": normality p", tests.normality, 0.05});
}

}  // namespace shoal::inference
