#pragma once

#include <cmath>
#include <vector>

#include <shoal/depletion/stock.hpp>

namespace shoal::depletion::detail {

/// The steps from one pulse up to the next, with the numbers at the first of them.
struct Stretch {
  Index start = 0;
  double numbers = 0;
  /// The log prior of its pulse, as found for these numbers before it and this last pulse.
  double log_prior = 0, before = 0;
  Index previous = -1;
};

/// How a stock without pulses runs down under one mortality and a season's catches.
class Decline {
 public:
  Decline() = default;
  Decline(const Array<double>& catches, double mortality)
      : mortality_(mortality),
        half_(std::exp(-mortality / 2)),
        decay_(catches.size() + 1),
        removed_(catches.size() + 1) {
    decay_[0] = 1;
    removed_[0] = 0;
    for (Index t = 0; t < catches.size(); ++t) {
      decay_[t + 1] = decay_[t] * half_ * half_;
      removed_[t + 1] = (removed_[t] * half_ + catches[t]) * half_;
    }
  }

  [[nodiscard]] double mortality() const { return mortality_; }
  [[nodiscard]] double half() const { return half_; }

  /// The numbers at any step, were the stretch to reach that far, forwards or back.
  [[nodiscard]] double at(const Stretch& stretch, Index t) const {
    const double level = stretch.numbers + removed_[stretch.start];
    return (t >= stretch.start ? level * decay_[t - stretch.start] : level / decay_[stretch.start - t]) -
           removed_[t];
  }

  /// The stretch from `start` that has these numbers at step t.
  [[nodiscard]] Stretch through(Index start, Index t, double numbers) const {
    return {start, at({t, numbers}, start)};
  }

  void fill(const Stretch& stretch, Index end, Array<double>& numbers) const {
    const Index length = end - stretch.start;
    Span<double>(&numbers[stretch.start], length) =
        (stretch.numbers + removed_[stretch.start]) * View<double>(decay_.data(), length) -
        View<double>(&removed_[stretch.start], length);
  }

 private:
  double mortality_ = 0;
  double half_ = 1;
  Array<double> decay_;
  Array<double> removed_;
};

}  // namespace shoal::depletion::detail
