#pragma once

#include <algorithm>
#include <cmath>

#include <shoal/core/config.hpp>

namespace shoal::regression::detail {
using namespace shoal::detail;

/// A Poisson number of gamma amounts, for a power between 1 and 2.
struct Tweedie {
  double power;

  [[nodiscard]] double deviance(double y, double mean) const {
    return 2 * (y > 0 ? kernel(y, y) : 0) - 2 * kernel(y, mean);
  }

  /// By the series of Dunn and Smyth (2005), summed outward from its largest term.
  [[nodiscard]] double log_density(double y, double mean, double dispersion) const {
    if (y == 0) return kernel(y, mean) / dispersion;
    const double shape = (2 - power) / (power - 1);
    const double log_z =
        shape * std::log(y / (power - 1)) - (1 + shape) * std::log(dispersion) - std::log(2 - power);
    const double peak = std::max(1.0, std::round(std::pow(y, 2 - power) / (dispersion * (2 - power))));
    const auto term = [&](double j) { return j * log_z - std::lgamma(j + 1) - std::lgamma(j * shape); };
    // A wide peak is smooth enough to be summed in strides.
    const double stride = std::max(1.0, std::floor(std::sqrt(peak * (power - 1)) / 2));
    const double largest = term(peak);
    double sum = 1;
    for (const double step : {-stride, stride}) {
      double share = 1;
      for (int i = 1; share > 1e-14 && peak + i * step >= 1; ++i) {
        share = std::exp(term(peak + i * step) - largest);
        sum += share;
      }
    }
    return largest + std::log(sum * stride / y) + kernel(y, mean) / dispersion;
  }

 private:
  [[nodiscard]] double kernel(double y, double mean) const {
    return std::pow(mean, 1 - power) * (y / (1 - power) - mean / (2 - power));
  }
};

}  // namespace shoal::regression::detail
