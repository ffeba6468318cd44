#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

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

}  // namespace shoal
