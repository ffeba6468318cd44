#pragma once

#include <algorithm>
#include <initializer_list>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/core/types.hpp>

namespace shoal::depletion {

/// The times at which groups of animals arrive, starting with the season's first step.
/// Their sizes are the parameters pulse_1, pulse_2, ...
template <int Count = Dynamic>
class Pulses {
 public:
  static constexpr int count = Count;
  using Times = Eigen::Array<Time, Count, 1>;

  Pulses(std::initializer_list<Time> starts) : Pulses(std::vector<Time>(starts)) {}
  Pulses(std::initializer_list<Date> starts) : Pulses(times_of(starts)) {}
  explicit Pulses(std::vector<Time> starts) {
    if constexpr (Count != Dynamic) detail::require_size(starts.size(), Count, "the list of pulses");
    std::sort(starts.begin(), starts.end());
    starts_ = view(starts);
  }

  [[nodiscard]] const Times& arrivals() const { return starts_; }

  /// Those that have arrived by `time`.
  [[nodiscard]] Pulses<Dynamic> until(Time time) const {
    return Pulses<Dynamic>(
        std::vector<Time>(starts_.begin(), std::upper_bound(starts_.begin(), starts_.end(), time)));
  }

 private:
  static std::vector<Time> times_of(std::initializer_list<Date> dates) {
    std::vector<Time> times;
    for (const Date& date : dates) times.push_back(date.time());
    return times;
  }

  Times starts_;
};

/// Pulses, and the times at which groups leave. Their sizes are the parameters departure_1, departure_2, ...
template <class Arrivals = Pulses<>>
class Emigration : public Arrivals {
 public:
  Emigration(Arrivals pulses, std::vector<Time> departures)
      : Arrivals(std::move(pulses)), departures_(std::move(departures)) {
    std::sort(departures_.begin(), departures_.end());
  }

  [[nodiscard]] const std::vector<Time>& departures() const { return departures_; }

 private:
  std::vector<Time> departures_;
};

}  // namespace shoal::depletion
