#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/production/projection.hpp>

namespace shoal::production {

SHOAL_INLINE inference::FishedYear Outlook::fish(const Harvest& harvest, Rng& rng) {
  if (const auto fitted = std::exchange(fitted_year, std::nullopt);
      fitted && fitted->first.kind == harvest.kind && fitted->first.value == harvest.value) {
    const double mean = (biomass + fitted->second) / 2;
    biomass = fitted->second;
    const double taken = harvest.kind == Harvest::Kind::tac ? harvest.value : harvest.value * last_f * mean;
    return {taken, taken / mean};
  }
  const bool by_catch = harvest.kind == Harvest::Kind::tac;
  const double rate = harvest.value * (harvest.kind == Harvest::Kind::of_fmsy ? fmsy : last_f);
  const double dt = 1.0 / steps_per_year;
  inference::FishedYear year;
  for (int step = 0; step < steps_per_year; ++step) {
    const double noise = process_sd * std::sqrt(dt) * rng.normal();
    const double wanted = dt * (by_catch ? harvest.value : rate * biomass);
    year.taken += std::min(wanted, biomass);
    if (biomass <= wanted) {
      year.f = harvest.value > 0 ? steps_per_year : 0;
      biomass = 0;
      continue;
    }
    year.f += wanted / biomass;
    const double change = dt * surplus(biomass) - wanted;
    biomass =
        steps_per_year == 1
            ? std::max(0.0, biomass + change) * std::exp(noise)
            : biomass * std::exp(std::min(change / biomass, 5.0) + noise - dt * process_sd * process_sd / 2);
    // The far tails of a normal approximation hold stocks whose arithmetic overflows.
    biomass = biomass > 0 ? std::min(biomass, 1e100) : 0;
  }
  year.collapsed = biomass == 0;
  return year;
}

SHOAL_INLINE Projection project(const std::vector<Outlook>& outlooks, int last_year, const Harvest& harvest,
                                const ProjectionOptions& options) {
  return inference::project_outlooks(outlooks, last_year, harvest, options);
}

}  // namespace shoal::production
