#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <boost/math/tools/roots.hpp>

#include <shoal/regression/glm.hpp>

namespace shoal::biology {

/// The share that is mature, by length or by age.
struct Ogive {
  regression::Fit fit;
  /// Where the curve first rises through one half, with its standard error by the delta method.
  double l50 = 0;
  double l50_se = 0;

  double operator()(double length) const {
    return fit.predict(regression::Frame().set("length", {length})).mean[0];
  }
};

}  // namespace shoal::biology

namespace shoal::biology::detail {
using namespace shoal::detail;

inline Ogive fit_ogive(const std::vector<double>& lengths, const std::vector<double>& mature,
                       const std::string& term) {
  Ogive ogive{regression::glm(regression::Frame().set("length", lengths).set("mature", mature),
                              "mature ~ " + term, regression::Family::binomial)};
  if (ogive.fit.r_squared > 1 - 1e-6)
    throw NotIdentifiable(
        "the lengths of mature and immature fish do not overlap, so L50 could be anywhere between them; "
        "sample more fish of those sizes",
        {"l50"});
  double shortest = infinity;
  double longest = -infinity;
  for (const double length : lengths) {
    shortest = std::fmin(shortest, length);
    longest = std::fmax(longest, length);
  }
  const double step = (longest - shortest) / 100;
  for (int i = 0; i < 100; ++i) {
    const double from = shortest + i * step;
    if (ogive(from) > 0.5 || ogive(from + step) <= 0.5) continue;
    ogive.l50 = boost::math::tools::bisect([&](double x) { return ogive(x) - 0.5; }, from, from + step,
                                           boost::math::tools::eps_tolerance<double>(40))
                    .first;
    const regression::Prediction around =
        ogive.fit.predict(regression::Frame().set("length", {ogive.l50, ogive.l50 + 1e-4 * step}));
    ogive.l50_se = around.se[0] * 1e-4 * step / (around.mean[1] - around.mean[0]);
    return ogive;
  }
  throw NotIdentifiable(
      "maturity does not rise through one half within the sampled lengths; sample smaller and larger fish",
      {"l50"});
}

}  // namespace shoal::biology::detail

namespace shoal::biology {

/// `mature` is 1 or 0. Fish with `regression::missing` in either are left out and counted.
inline Ogive logistic_ogive(const std::vector<double>& lengths, const std::vector<double>& mature) {
  return detail::fit_ogive(lengths, mature, "length");
}

/// The same with a spline on the logit scale, for stocks in which some adults skip spawning.
inline Ogive smoothed_ogive(const std::vector<double>& lengths, const std::vector<double>& mature) {
  return detail::fit_ogive(lengths, mature, "s(length)");
}

}  // namespace shoal::biology
