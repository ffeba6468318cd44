#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/regression/line.hpp>

namespace shoal::biology {

/// log M = intercept + slope × log(maximum age), by default as in Hoenig (1983). M is per unit of the age.
struct Hoenig {
  double intercept = 1.44;
  double slope = -0.982;

  double operator()(double max_age) const {
    return std::exp(intercept + slope * std::log(detail::require_positive(max_age, "the maximum age")));
  }

  static Hoenig fit(const std::vector<double>& max_ages, const std::vector<double>& mortalities) {
    const regression::Line line = regression::fit_log_line(max_ages, mortalities);
    return {line.intercept, line.slope};
  }
};

/// M at `max_age` from regressions on resampled stocks. Its CV is `sd() / mean()`.
inline Sample bootstrap_hoenig(const std::vector<double>& max_ages, const std::vector<double>& mortalities,
                               double max_age, int replicates = 10'000, std::uint64_t seed = 1) {
  Hoenig::fit(max_ages, mortalities);
  detail::require_within(replicates, 2, 1e7, "the number of replicates");
  Rng rng(seed);
  std::vector<double> ages = max_ages;
  std::vector<double> rates = mortalities;
  std::vector<double> estimates;
  while (static_cast<int>(estimates.size()) < replicates) {
    bool varied = false;
    for (std::size_t i = 0; i < ages.size(); ++i) {
      const auto stock = rng.below(static_cast<std::ptrdiff_t>(ages.size()));
      ages[i] = max_ages[stock];
      rates[i] = mortalities[stock];
      varied = varied || ages[i] != ages[0];
    }
    if (varied) estimates.push_back(Hoenig::fit(ages, rates)(max_age));
  }
  return Sample(std::move(estimates));
}

}  // namespace shoal::biology
