#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/history/policies.hpp>
#include <shoal/depletion/robust/posterior.hpp>
#include <shoal/depletion/robust/walks.hpp>

namespace shoal::depletion::detail {

/// Where a chain stands in `UsualPulses`. In each open step there is a pulse, a departure or neither, apart
/// from all other steps, so the counts in each period and the moments of the sizes are all that matters.
class HabitState {
 public:
  /// `rate` and `pulses` are the models' own.
  SHOAL_COLD HabitState(const UsualPulses& policy, Index longest, Rate rate, const RandomMovements& pulses)
      : width_((longest + policy.periods - 1) / policy.periods),
        odds_(rate.mean / (1 - rate.mean)),
        departing_(pulses.departing()),
        size_(pulses.size),
        sds_{policy.chance_sd, policy.chance_sd, policy.size_sd, policy.spread_sd} {
    sds_.resize(first_period + (longest + width_ - 1) / width_, policy.time_sd);
    logs_.resize(sds_.size());
    walks_.resize(sds_.size());
    places_ = pulses_ = std::vector<double>(sds_.size() - first_period);
  }

  [[nodiscard]] Index size() const { return count(logs_); }
  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> list{"pulse_odds", "departure_odds", "pulse_size", "pulse_size_sd"};
    for (Index p = 0; p < count(places_); ++p) list.push_back(text("pulse_time_", 1 + p * width_));
    return list;
  }
  /// Of each name.
  [[nodiscard]] double value(Index i) const {
    const std::array usual{odds_ * (1 - departing_), odds_ * departing_, size_.median, size_.sd_log, 1.0};
    return usual[std::min(i, first_period)] * std::exp(logs_[i]);
  }
  [[nodiscard]] Lognormal prior(Index i) const { return {value(i) / std::exp(logs_[i]), sds_[i]}; }

  /// Steps count from the first of the whole season.
  void add_place(Index step) { places_[step / width_] += 1; }
  void add_movement(Index step, double size, bool is_certain) {
    if (size < 0) return static_cast<void>(departures_ += 1);
    pulses_[step / width_] += is_certain ? 0 : 1;
    const double x = std::log(size / size_.median);
    moments_ = {moments_[0] + 1, moments_[1] + x, moments_[2] + x * x};
  }

  /// Moves each factor, and forgets the movements.
  void update(Rng& rng, double learning) {
    for (Index i = 0; i < count(logs_); ++i)
      for (int round = 0; round < (i < first_period ? 5 : 1); ++round) move(i, rng, learning);
    // The catches see only the sum of the common factor and a period's, so the priors settle their split.
    const Span<double> periods(&logs_[first_period], count(places_));
    const double precision = 1 / square(sds_[0]) + static_cast<double>(periods.size()) / square(sds_.back());
    const double shift = (periods.sum() / square(sds_.back()) - logs_[0] / square(sds_[0])) / precision +
                         rng.normal() / std::sqrt(precision);
    logs_[0] += shift;
    for (Index i = first_period; i < count(logs_); ++i) logs_[i] -= shift;
    std::fill(pulses_.begin(), pulses_.end(), 0.0);
    departures_ = 0;
    moments_ = {};
  }

  /// For an area whose steps begin `offset` after the season's.
  void tell(PulseHabits& habits, Index offset, Index steps) const {
    const double common = std::log(value(0));
    habits.log_odds.resize(steps);
    for (Index t = 0; t < steps; ++t)
      habits.log_odds[t] = common + logs_[first_period + (offset + t) / width_];
    habits.size = {value(2), value(3)};
    habits.log_departure_factor = std::log(odds_) + logs_[1];
  }

  /// For the sizes at which new pulses are tried. Those that come and go are the smaller ones.
  [[nodiscard]] double trial_factor() const { return 0.7 * std::exp(logs_[2]); }

 private:
  static constexpr Index first_period = 4;

  void move(Index i, Rng& rng, double learning) {
    const double before = log_density(i);
    const double old = std::exchange(logs_[i], logs_[i] + walks_[i].size * rng.normal());
    const bool taken = log_density(i) - before > -rng.exponential();
    walks_[i].tune(taken, learning);
    if (!taken) logs_[i] = old;
  }

  /// The terms that factor i is in.
  [[nodiscard]] double log_density(Index i) const {
    double sum = -square(logs_[i] / sds_[i]) / 2;
    if (i == 2 || i == 3)
      return sum - moments_[0] * logs_[3] -
             (moments_[2] - 2 * logs_[2] * moments_[1] + moments_[0] * square(logs_[2])) /
                 (2 * square(value(3)));
    for (Index p = 0; p < count(places_); ++p)
      if (i < first_period || i == first_period + p)
        sum += pulses_[p] * (logs_[0] + logs_[first_period + p]) -
               places_[p] * std::log1p(value(0) * value(first_period + p) + value(1));
    return sum + departures_ * logs_[1];
  }

  Index width_;
  double odds_, departing_;
  Lognormal size_;
  std::vector<double> sds_, logs_;
  std::vector<Walk> walks_;
  std::vector<double> places_, pulses_;
  double departures_ = 0;
  std::array<double, 3> moments_{};
};

}  // namespace shoal::depletion::detail
