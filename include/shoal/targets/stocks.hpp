#pragma once

// The catalog's models of stocks, fish and fleets. benchmarks/peers/answers.R has each again.

#include <shoal/custom/fit.hpp>
#include <shoal/targets/data.hpp>

namespace shoal::targets::detail {

/// The index's q and error are integrated out, under log-uniform priors.
inline void skates(custom::Scope& m) {
  const auto k = m.positive("K", Lognormal{8e4, 1});
  const auto r = m.positive("r", Lognormal{0.3, 0.5});
  auto biomass = k * m.positive("initial_depletion", Lognormal{0.3, 1});
  custom::Reals misses;
  for (std::size_t t = 0; t < skates_cpue.size(); ++t) {
    misses.push_back(log(skates_cpue[t] / biomass));
    biomass += r * biomass * (1 - biomass / k) - skates_catches[t];
  }
  const auto n = static_cast<double>(misses.size());
  m.add(-(n - 1) / 2 * log(pow(misses - misses.sum() / n, 2).sum()));
}

/// Six fish of each age from 1 to 5.
inline void growth(custom::Scope& m) {
  const auto l_inf = m.positive("l_inf", Lognormal{100, 0.7});
  const auto k = m.positive("k", Lognormal{0.2, 1});
  const auto sd = m.positive("sd", Lognormal{0.1, 0.5});
  for (int i = 0; i < 30; ++i)
    m.observe("length", growth_lengths[i], lognormal(-l_inf * expm1(-k * (i % 5 + 1)), sd));
}

/// Beverton and Holt, with the spawners as shares of their unfished level.
inline void recruits(custom::Scope& m) {
  const auto h = m.interval("steepness", 0.2, 1);
  const auto unfished = m.positive("R0", Lognormal{1, 1});
  const custom::Reals spawners(recruits_spawners);
  const custom::Reals expected = 4 * h * unfished * spawners / (1 - h + spawners * (5 * h - 1));
  m.observe("recruits", recruits_recruits, lognormal(expected, m.positive("sd", Lognormal{0.5, 0.5})));
}

/// The mean lengths of the cohorts that hold 45% and 55% of the fish.
inline void cohorts(custom::Scope& m) {
  const auto lesser = m.real("lesser", {Normal{25, 10}, 30});
  const auto greater = m.real("greater", {Normal{25, 10}, 22});
  for (const double length : cohorts_lengths)
    m.add(log(0.45 * exp(-pow(length - lesser, 2) / 18) + 0.55 * exp(-pow(length - greater, 2) / 18)));
}

/// Log catch rates of three sets by each of twelve vessels.
inline void vessels(custom::Scope& m) {
  const auto mean = m.real("mean", Normal{0, 2});
  const auto vessel_sd = m.positive("vessel_sd", HalfNormal{0.5});
  const auto set_sd = m.positive("set_sd", Lognormal{0.5, 0.5});
  const auto level = m.random("level", 12, normal(mean, vessel_sd));
  for (int i = 0; i < 36; ++i) m.observe("rate", vessels_rates[i], normal(level[i / 3], set_sd));
}

/// The logarithm of a monthly index.
inline void survey(custom::Scope& m) {
  const auto process_sd = m.positive("process_sd", Lognormal{0.2, 0.5});
  const auto error_sd = m.positive("error_sd", Lognormal{0.2, 0.5});
  custom::Real level;
  for (std::size_t t = 0; t < survey_index.size(); ++t) {
    level = m.random({"level", t + 1}, normal(level, t == 0 ? 1 : process_sd));
    m.observe("index", survey_index[t], normal(level, error_sd));
  }
}

}  // namespace shoal::targets::detail
