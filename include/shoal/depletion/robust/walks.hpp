#pragma once

#include <algorithm>
#include <cmath>

#include <shoal/core/parameters.hpp>

namespace shoal::depletion::detail {
using namespace shoal::detail;

/// The standard deviation of a walk, which warm-up steers to an acceptance of 0.4.
struct Walk {
  double size = 0.2;

  void tune(bool accepted, double learning) {
    if (learning > 0) size = std::min(10.0, size * std::exp(learning * (accepted ? 0.6 : -0.4)));
  }
};

/// Walks a parameter by `step`, on a scale without edges. Returns the change in its log prior, with the
/// Jacobian.
inline double walk(const Parameter& p, const AnyDistribution& prior, double step, double& value) {
  const double old = value;
  double log_jacobian = 0;
  if (p.support == Parameter::Support::real) {
    value += p.scale * step;
  } else if (p.support == Parameter::Support::interval) {
    const double share = (old - p.offset) / p.scale;
    const double total = share * std::exp(step) + 1 - share;
    value = p.offset + p.scale * share * std::exp(step) / total;
    log_jacobian = value > p.offset && value < p.offset + p.scale ? step - 2 * std::log(total) : -infinity;
  } else {
    value *= std::exp(step);
    log_jacobian = step;
  }
  return prior.log_density(value) - prior.log_density(old) + log_jacobian;
}

}  // namespace shoal::depletion::detail
