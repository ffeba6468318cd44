#pragma once

#include <cmath>

#include <shoal/targets/textbook.hpp>

using shoal::targets::detail::EightSchools;

/// P(log tau < value), by quadrature over log tau with everything else integrated out exactly. The prior
/// density of tau need not be normalized; the usual one is half-Cauchy.
inline double schools_below(
    double value, double (*prior)(double) = [](double tau) { return 1 / (25 + tau * tau); }) {
  const auto& effects = EightSchools::effects;
  const auto& errors = EightSchools::errors;
  double below = 0;
  double total = 0;
  for (int i = -20'000; i < 10'000; ++i) {
    const double log_tau = value + (i + 0.5) / 1000;
    const double tau_squared = std::exp(2 * log_tau);
    double precision = 1.0 / 25;
    double pull = 0;
    double exponent = 0;
    for (std::size_t j = 0; j < 8; ++j) {
      const double variance = errors[j] * errors[j] + tau_squared;
      precision += 1 / variance;
      pull += effects[j] / variance;
      exponent -= std::log(variance) + effects[j] * effects[j] / variance;
    }
    total += std::exp(log_tau + (exponent + pull * pull / precision - std::log(precision)) / 2) *
             prior(std::exp(log_tau));
    if (i < 0) below = total;
  }
  return below / total;
}
