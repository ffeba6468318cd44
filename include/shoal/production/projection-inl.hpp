#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/production/projection.hpp>

namespace shoal::production {

SHOAL_INLINE Outlook::Year Outlook::fish(const Harvest& harvest, Rng& rng) {
  const bool by_catch = harvest.kind == Harvest::Kind::tac;
  const double rate = harvest.value * (harvest.kind == Harvest::Kind::of_fmsy ? fmsy : last_f);
  const double dt = 1.0 / steps_per_year;
  Year year;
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
  }
  return year;
}

SHOAL_INLINE Projection project(const std::vector<Outlook>& outlooks, int last_year, const Harvest& harvest,
                                const ProjectionOptions& options) {
  detail::require_within(options.years, 1, limits::years, "the number of years to project");
  detail::require_positive(static_cast<double>(std::min(options.draws, detail::count(outlooks))),
                           "the number of draws to project");
  detail::require_nonnegative(harvest.value,
                              harvest.kind == Harvest::Kind::tac ? "a TAC" : "a multiple of F");
  const Index n = std::min(options.draws, detail::count(outlooks));
  std::vector<Outlook> stocks = detail::tabulate<std::vector<Outlook>>(
      n, [&](Index i) { return outlooks[i * detail::count(outlooks) / n]; });
  Rng rng(options.seed);
  if (options.intermediate) {
    detail::require_nonnegative(options.intermediate->value, "the harvest of the intermediate year");
    for (Outlook& stock : stocks) stock.fish(*options.intermediate, rng);
  }
  Projection row{harvest.value, {}, harvest};
  for (int y = 0; y < options.years; ++y) {
    ProjectedYear& year =
        row.years.emplace_back(ProjectedYear{last_year + (options.intermediate ? 3 : 2) + y});
    Matrix<double> values(4, n);
    Index collapsed = 0;
    for (Index i = 0; i < n; ++i) {
      Outlook& stock = stocks[i];
      const Outlook::Year fished = stock.fish(harvest, rng);
      values(0, i) = stock.biomass;
      values(1, i) = stock.biomass / stock.bmsy;
      values(2, i) = fished.taken;
      values(3, i) = fished.f / stock.fmsy;
      year.kobe.add(values(1, i) < 1, values(3, i) > 1 + 1e-9, 1 / static_cast<double>(n));
      collapsed += stock.biomass == 0 ? 1 : 0;
    }
    const std::vector<Interval> spread = detail::row_intervals(values);
    year = {
        year.year, spread[0], spread[1], year.kobe, static_cast<double>(collapsed) / static_cast<double>(n),
        spread[2], spread[3]};
  }
  if (harvest.kind != Harvest::Kind::tac) row.tac = row.years.front().catch_taken.median;
  return row;
}

}  // namespace shoal::production
