#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/depletion/season.hpp>

namespace shoal::depletion {

/// A season whose truth is known.
struct Truth {
  struct Pulse {
    Time time = 0;
    double numbers = 0;
  };
  struct Gear {
    std::string name;
    double catchability = 0;
    /// For each step from the first pulse on.
    std::vector<double> effort;
  };

  /// The first starts the season. A negative one is a departure.
  std::vector<Pulse> pulses;
  std::vector<Gear> gears;
  double mortality = 0.0133;
  /// Of the total catch in a step, about its median.
  double sd_log = 0.2;
  double mean_weight_kg = 0.04;
};

struct SimulatedSeason {
  Season season;
  Array<double> abundance;
  double escapement_tonnes = 0;
};

/// Simulates the published model. The stock loses the catch as observed, up to 95% of what is there.
inline SimulatedSeason simulate(const Truth& truth, Rng& rng) {
  if (truth.pulses.empty() || truth.gears.empty())
    throw InputError("the truth has no pulses or no gears", "give at least one of each");
  const Index steps = detail::count(truth.gears.front().effort);
  for (const auto& gear : truth.gears)
    detail::require_size(gear.effort.size(), steps, "the effort of gear " + gear.name);
  const double half = std::exp(-detail::require_nonnegative(truth.mortality, "the mortality") / 2);

  std::vector<Record> records;
  Array<double> abundance(steps);
  double numbers = 0;
  for (Index t = 0; t < steps; ++t) {
    const Time time = truth.pulses.front().time + t;
    for (const auto& pulse : truth.pulses) numbers += pulse.time == time ? pulse.numbers : 0;
    abundance[t] = numbers;
    double pressure = 0;
    for (const auto& gear : truth.gears) pressure += gear.catchability * gear.effort[t];
    const double noise = std::min(std::exp(truth.sd_log * rng.normal()), 0.95 / std::max(pressure, 1e-300));
    for (const auto& gear : truth.gears)
      records.push_back({time, gear.catchability * gear.effort[t] * numbers * half * noise, gear.effort[t],
                         truth.mean_weight_kg, gear.name});
    numbers *= half * half * (1 - pressure * noise);
  }
  return {Season(records, {"simulated"}), abundance,
          abundance[steps - 1] * half * truth.mean_weight_kg / 1000};
}

}  // namespace shoal::depletion
