#pragma once

// Small models whose answers have closed forms. Their data are made up.

#include <array>

#include <shoal/custom.hpp>

#include "support.hpp"

/// Six groups of three, with a normal effect for each group.
struct OneWay {
  static constexpr std::array<std::array<double, 3>, 6> seen{
      {{4.1, 5.0, 4.4}, {7.2, 6.1, 6.8}, {2.9, 3.8, 2.6}, {5.5, 6.3, 5.0}, {8.0, 7.1, 8.4}, {3.9, 4.8, 5.1}}};

  static double mean_of(std::size_t group) { return view(seen[group]).mean(); }
  static double grand_mean() {
    return detail::tabulate(6, [](Index g) { return mean_of(g); }).mean();
  }

  void operator()(custom::Scope& m) const {
    const auto mean = m.real("mean", 1.0);
    const auto between = m.positive("between");
    const auto within = m.positive("within");
    const auto level = m.random("level", 6, normal(mean, between));
    for (int g = 0; g < 6; ++g)
      for (const double y : seen[g]) m.observe({"y", g + 1}, y, normal(level[g], within));
  }
};

/// Normal data of sd 1 about one mean, whose prior is normal about 0.
struct OneMean {
  std::vector<double> seen{0.8, 2.1, 1.4, -0.3, 1.9, 2.6, 0.2, 1.1, 1.6, 0.9};
  double prior_sd = 2;

  [[nodiscard]] double precision(std::size_t n) const {
    return static_cast<double>(n) + 1 / (prior_sd * prior_sd);
  }

  void operator()(custom::Scope& m) const {
    const auto mean = m.real("mean", Normal{0, prior_sd});
    m.observe("y", seen, normal(mean, 1));
    m.report("fitted", custom::Reals(detail::count(seen), mean));
  }
};

inline custom::Settings without_draws(custom::Values fixed = {}) {
  custom::Settings settings;
  settings.draws = 0;
  settings.fixed = std::move(fixed);
  return settings;
}

/// Within four Monte Carlo errors.
inline void check_mean(const custom::Entry& entry, double expected) {
  CHECK_MESSAGE(std::abs(entry.posterior->mean - expected) < 4 * entry.posterior->mcse_mean,
                entry.label.text(), " has the mean ", entry.posterior->mean, ", not ", expected);
}
