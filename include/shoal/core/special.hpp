#pragma once

#include <cmath>

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace shoal::detail {

/// Boost.Math in plain doubles, giving NaN or infinity where it would throw.
using Quiet =
    boost::math::policies::policy<boost::math::policies::promote_double<false>,
                                  boost::math::policies::domain_error<boost::math::policies::ignore_error>,
                                  boost::math::policies::pole_error<boost::math::policies::ignore_error>,
                                  boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

inline double log_gamma(double x) { return boost::math::lgamma(x, Quiet{}); }
inline double digamma(double x) { return boost::math::digamma(x, Quiet{}); }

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

inline double normal_quantile(double p) {
  return boost::math::quantile(boost::math::normal_distribution<double, Quiet>(), p);
}
inline double student_quantile(double p, double freedom) {
  return boost::math::quantile(boost::math::students_t_distribution<double, Quiet>(freedom), p);
}
/// The probability of a larger t.
inline double student_tail(double t, double freedom) {
  return std::isinf(t) ? static_cast<double>(t < 0)
                       : boost::math::cdf(boost::math::students_t_distribution<double, Quiet>(freedom), -t);
}
inline double chi_square_tail(double x, double freedom) {
  return x > 0 ? boost::math::gamma_q(freedom / 2, x / 2, Quiet{}) : 1;
}

}  // namespace shoal::detail
