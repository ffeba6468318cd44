#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/core/types.hpp>

namespace shoal::depletion::detail {
using namespace shoal::detail;

/// Where new pulses are tried: half where warm-up saw pulses come and go, and half anywhere.
class BirthDates {
 public:
  /// `visits` counts the sweeps in which each step had a pulse.
  void learn(std::vector<double> visits, double sweeps, const std::vector<bool>& certain) {
    for (double& visit : visits)
      visit = std::sqrt(std::abs(visit / (sweeps + 1) * (1 - visit / (sweeps + 1))));
    const double mean =
        1e-9 + std::accumulate(visits.begin(), visits.end(), 0.0) / static_cast<double>(visits.size());
    odds_ = cumulative_ = visits;
    for (std::size_t t = 0; t < visits.size(); ++t) odds_[t] = certain[t] ? 0 : visits[t] + mean;
    std::partial_sum(odds_.begin(), odds_.end(), cumulative_.begin());
  }

  [[nodiscard]] Index size() const { return count(odds_); }
  [[nodiscard]] double chance(Index step) const { return odds_[step] / cumulative_.back(); }
  /// A step, or by rounding `size()`.
  Index draw(Rng& rng) const {
    return std::upper_bound(cumulative_.begin(), cumulative_.end(), rng.uniform() * cumulative_.back()) -
           cumulative_.begin();
  }

 private:
  std::vector<double> odds_, cumulative_;
};

}  // namespace shoal::depletion::detail
