#pragma once

#include <cmath>

#include <shoal/core/config.hpp>

namespace shoal::detail {

// From Boost.Math. They give NaN or infinity where it would throw.

SHOAL_INLINE double log_gamma(double x);
SHOAL_INLINE double digamma(double x);
SHOAL_INLINE double normal_quantile(double p);
SHOAL_INLINE double student_quantile(double p, double freedom);
/// The probability of a larger t.
SHOAL_INLINE double student_tail(double t, double freedom);
SHOAL_INLINE double chi_square_tail(double x, double freedom);
/// The probability that a beta variable is below x.
SHOAL_INLINE double beta_below(double x, double a, double b);

/// For AD types, which Boost.Math does not take: Stirling's series at x + 10, good to about 1e-12.
template <class Scalar>
Scalar log_gamma(const Scalar& x) {
  using std::log;
  Scalar product = x;
  for (int k = 1; k < 10; ++k) product *= x + static_cast<double>(k);
  const Scalar z = x + 10.0;
  const Scalar w = 1.0 / (z * z);
  const Scalar series = 1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w / 1680.0));
  return (z - 0.5) * log(z) - z + 0.91893853320467274178 + series / z - log(product);
}

}  // namespace shoal::detail

#ifndef SHOAL_COMPILED
#include <shoal/core/special-inl.hpp>
#endif
