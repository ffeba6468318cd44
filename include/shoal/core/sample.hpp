#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>

namespace shoal {

/// A median with its central 95% interval.
struct Interval {
  double q025 = 0;
  double median = 0;
  double q975 = 0;
};

/// Draws of one quantity, chain after chain.
class Sample {
 public:
  explicit Sample(std::vector<double> values, std::ptrdiff_t chains = 1)
      : values_(std::move(values)), chains_(chains) {
    if (values_.empty() || chains < 1 || size() % chains != 0)
      throw InputError(detail::text(size(), " draws do not make ", chains, " chain(s)"),
                       "give chains of one length, with a draw or more in each");
    if (!std::all_of(values_.begin(), values_.end(), [](double x) { return std::isfinite(x); }))
      throw NotFinite();
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] std::ptrdiff_t size() const { return static_cast<std::ptrdiff_t>(values_.size()); }
  [[nodiscard]] std::ptrdiff_t chains() const { return chains_; }
  double operator[](std::ptrdiff_t i) const { return values_[i]; }

  [[nodiscard]] double mean() const {
    return std::reduce(values_.begin(), values_.end(), 0.0) / static_cast<double>(size());
  }

  [[nodiscard]] double sd() const {
    const auto square = [center = mean()](double x) { return (x - center) * (x - center); };
    const double sum = std::transform_reduce(values_.begin(), values_.end(), 0.0, std::plus<>(), square);
    return size() > 1 ? std::sqrt(sum / static_cast<double>(size() - 1)) : 0;
  }

  /// Interpolates between order statistics, as R does by default.
  [[nodiscard]] double quantile(double probability) const {
    std::vector<double> order = values_;
    return select(order, 0, detail::require_within(probability, 0, 1, "the probability"));
  }

  [[nodiscard]] double median() const { return quantile(0.5); }
  [[nodiscard]] Interval interval() const {
    std::vector<double> order = values_;
    return {select(order, 0, 0.025), select(order, 0.025, 0.5), select(order, 0.5, 0.975)};
  }

  [[nodiscard]] double probability_below(double limit) const {
    const auto below = std::count_if(values_.begin(), values_.end(), [&](double x) { return x < limit; });
    return static_cast<double>(below) / static_cast<double>(size());
  }

 private:
  /// The quantile of values that an earlier call has ordered as far as the quantile `settled`.
  static double select(std::vector<double>& order, double settled, double probability) {
    const auto last = static_cast<double>(order.size() - 1);
    const double position = probability * last;
    const auto below = order.begin() + static_cast<std::ptrdiff_t>(position);
    std::nth_element(order.begin() + static_cast<std::ptrdiff_t>(settled * last), below, order.end());
    if (below + 1 == order.end()) return *below;
    return *below + (position - std::floor(position)) * (*std::min_element(below + 1, order.end()) - *below);
  }

  std::vector<double> values_;
  std::ptrdiff_t chains_;
};

}  // namespace shoal
