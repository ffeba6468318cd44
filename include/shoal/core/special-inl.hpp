#pragma once

#include <cmath>

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <shoal/core/special.hpp>

namespace shoal::detail {

/// Boost.Math in plain doubles, giving NaN or infinity where it would throw.
using Quiet =
    boost::math::policies::policy<boost::math::policies::promote_double<false>,
                                  boost::math::policies::domain_error<boost::math::policies::ignore_error>,
                                  boost::math::policies::pole_error<boost::math::policies::ignore_error>,
                                  boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

SHOAL_INLINE double log_gamma(double x) { return boost::math::lgamma(x, Quiet{}); }
SHOAL_INLINE double digamma(double x) { return boost::math::digamma(x, Quiet{}); }

SHOAL_INLINE double normal_quantile(double p) {
  return boost::math::quantile(boost::math::normal_distribution<double, Quiet>(), p);
}
SHOAL_INLINE double student_quantile(double p, double freedom) {
  return boost::math::quantile(boost::math::students_t_distribution<double, Quiet>(freedom), p);
}
SHOAL_INLINE double student_tail(double t, double freedom) {
  return std::isinf(t) ? static_cast<double>(t < 0)
                       : boost::math::cdf(boost::math::students_t_distribution<double, Quiet>(freedom), -t);
}
SHOAL_INLINE double chi_square_tail(double x, double freedom) {
  return x > 0 ? boost::math::gamma_q(freedom / 2, x / 2, Quiet{}) : 1;
}
SHOAL_INLINE double beta_below(double x, double a, double b) { return boost::math::ibeta(a, b, x, Quiet{}); }

}  // namespace shoal::detail
