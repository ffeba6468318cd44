#pragma once

// What a measurement that has not been made would be worth.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>

namespace shoal::depletion {

/// Draws of the escapement for each closing time from today on, and what the advice would be expected to
/// become with one more measurement. Each draw in turn is taken as the truth, and measured with an error. The
/// draws are then weighted by how well they explain that measurement.
class Prospect {
 public:
  struct Advice {
    /// The upper end of today's 95% interval over the lower, as a geometric mean.
    double interval_ratio = 0;
    /// The mean of the further steps of fishing within the acceptable risk.
    double safe_steps = 0;
  };

  /// The samples go together, draw by draw.
  Prospect(const std::vector<Sample>& escapement, double limit, double acceptable_risk)
      : today_(thinned(escapement.at(0))), order_(today_.size()), acceptable_risk_(acceptable_risk) {
    for (const Sample& left : escapement)
      for (double& value : below_.emplace_back(thinned(left))) value = value < limit ? 1 : 0;
    std::iota(order_.begin(), order_.end(), 0);
    std::sort(order_.begin(), order_.end(), [&](Index a, Index b) { return today_[a] < today_[b]; });
  }

  [[nodiscard]] Advice as_it_is() const { return advice(std::vector<double>(today_.size(), 1)); }

  /// `measured` has draws of a positive quantity, which would be seen with an error of this log sd.
  [[nodiscard]] Advice after(const Sample& measured, double sd_log, std::uint64_t seed = 1) const {
    detail::require_positive(sd_log, "the error of the measurement");
    constexpr Index trials = 250;
    std::vector<double> logs = thinned(measured);
    for (double& value : logs) value = std::log(value);
    std::vector<double> weights(logs.size());
    Rng rng(seed, 7);
    Advice mean;
    for (Index k = 0; k < trials; ++k) {
      const double seen =
          logs[order_[(2 * k + 1) * detail::count(logs) / (2 * trials)]] + sd_log * rng.normal();
      span(weights) = (-((view(logs) - seen) / sd_log).square() / 2).exp();
      const auto [ratio, steps] = advice(weights);
      mean = {mean.interval_ratio + std::log(ratio) / trials, mean.safe_steps + steps / trials};
    }
    return {std::exp(mean.interval_ratio), mean.safe_steps};
  }

 private:
  static std::vector<double> thinned(const Sample& sample) {
    constexpr Index size = 4'000;
    return detail::tabulate<std::vector<double>>(size,
                                                 [&](Index i) { return sample[i * sample.size() / size]; });
  }

  [[nodiscard]] Advice advice(const std::vector<double>& weights) const {
    const double total = view(weights).sum();
    const auto quantile = [&](double p) {
      std::size_t i = 0;
      for (double reached = weights[order_[0]]; reached < p * total;) reached += weights[order_[++i]];
      return today_[order_[i]];
    };
    const auto unsafe = std::find_if(below_.begin(), below_.end(), [&](const std::vector<double>& below) {
      return (view(below) * view(weights)).sum() > acceptable_risk_ * total;
    });
    return {quantile(0.975) / quantile(0.025),
            std::max(0.0, static_cast<double>(unsafe - below_.begin() - 1))};
  }

  std::vector<double> today_;
  std::vector<Index> order_;
  std::vector<std::vector<double>> below_;
  double acceptable_risk_;
};

}  // namespace shoal::depletion
