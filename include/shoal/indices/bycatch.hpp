#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/random.hpp>

namespace shoal::indices {

/// The threshold for each of `tests` independent tests that keeps the chance of any false alarm at `alpha`.
inline double sidak_threshold(int tests, double alpha = 0.05) {
  return 1 - std::pow(1 - detail::require_within(alpha, 0, 1, "the significance level"),
                      1 / detail::require_positive(tests, "the number of tests"));
}

struct Randomization {
  int redistributions = 100'000;
  std::uint64_t seed = 1;
  /// Moves the deaths of each trawl together, to a trawl of their own. The published test moves each death by
  /// itself, which gives too many false alarms where deaths cluster.
  bool whole_trawls = false;
};

struct RandomizationTest {
  double observed = 0;
  /// The mean over the redistributions.
  double expected = 0;
  /// The share of them, with the data counted as one, in which the statistic is at least as large.
  double p_value = 1;
};

/// Scatters the deaths over the trawls at random. `statistic` takes the trawl of each death.
template <class Statistic>
RandomizationTest randomization_test(const std::vector<int>& deaths_per_trawl, const Statistic& statistic,
                                     const Randomization& options = {}) {
  const auto trawls = static_cast<std::ptrdiff_t>(deaths_per_trawl.size());
  std::vector<std::ptrdiff_t> places;
  for (std::ptrdiff_t t = 0; t < trawls; ++t)
    places.insert(places.end(),
                  static_cast<std::size_t>(
                      detail::require_within(deaths_per_trawl[t], 0, 1e6, "the deaths in a trawl")),
                  t);
  if (places.empty()) throw InputError("there are no deaths to test", "give a trawl with one or more");
  const double n = detail::require_positive(options.redistributions, "the number of redistributions");
  RandomizationTest test{detail::require_finite(statistic(places), "the statistic")};
  Rng rng(options.seed);
  const std::vector<std::ptrdiff_t> homes = places;
  std::vector<std::ptrdiff_t> order(trawls);
  std::iota(order.begin(), order.end(), 0);
  for (int i = 0; i < options.redistributions; ++i) {
    std::ptrdiff_t taken = 0;
    for (std::size_t d = 0; d < places.size(); ++d) {
      if (options.whole_trawls && (d == 0 || homes[d] != homes[d - 1])) {
        std::swap(order[taken], order[taken + rng.below(trawls - taken)]);
        ++taken;
      }
      places[d] = options.whole_trawls ? order[taken - 1] : rng.below(trawls);
    }
    const double value = statistic(places);
    test.expected += value / n;
    test.p_value += value >= test.observed - 1e-12 * std::abs(test.observed) ? 1 : 0;
  }
  test.p_value /= n + 1;
  return test;
}

/// Whether the flagged trawls, such as those without a seal exclusion device, have too many of the deaths.
inline RandomizationTest test_gear(const std::vector<int>& deaths_per_trawl, const std::vector<bool>& flagged,
                                   const Randomization& options = {}) {
  detail::require_size(flagged.size(), deaths_per_trawl.size(), "the list of flags");
  return randomization_test(
      deaths_per_trawl,
      [&](const std::vector<std::ptrdiff_t>& places) {
        return static_cast<double>(
            std::count_if(places.begin(), places.end(), [&](std::ptrdiff_t t) { return flagged[t]; }));
      },
      options);
}

/// Whether deaths fall in too few groups. The statistic is the deaths beyond the first in each group.
/// Groups may be vessels; if none are given, each trawl is one.
inline RandomizationTest test_aggregation(const std::vector<int>& deaths_per_trawl,
                                          const std::vector<int>& groups = {},
                                          const Randomization& options = {}) {
  if (!groups.empty()) detail::require_size(groups.size(), deaths_per_trawl.size(), "the list of groups");
  return randomization_test(
      deaths_per_trawl,
      [&](std::vector<std::ptrdiff_t> places) {
        if (!groups.empty())
          for (std::ptrdiff_t& place : places) place = groups[place];
        std::sort(places.begin(), places.end());
        return static_cast<double>(places.end() - std::unique(places.begin(), places.end()));
      },
      options);
}

/// Two-sided: the statistic is the distance of the covariate's mean over deaths from its mean over trawls.
inline RandomizationTest test_covariate(const std::vector<int>& deaths_per_trawl,
                                        const std::vector<double>& covariate,
                                        const Randomization& options = {}) {
  detail::require_size(covariate.size(), deaths_per_trawl.size(), "the covariate");
  const double mean =
      std::accumulate(covariate.begin(), covariate.end(), 0.0) / static_cast<double>(covariate.size());
  return randomization_test(
      deaths_per_trawl,
      [&](const std::vector<std::ptrdiff_t>& places) {
        double sum = 0;
        for (const std::ptrdiff_t t : places) sum += covariate[t] - mean;
        return std::abs(sum) / static_cast<double>(places.size());
      },
      options);
}

struct CatchReport {
  /// Any label for one haul or one vessel-day.
  std::string report;
  std::string species;
  double catch_tonnes = 0;
};

struct SpeciesTotal {
  std::string species;
  double catch_tonnes = 0;
  double share_of_catch = 0;
  /// In how many reports it was caught.
  std::size_t reports = 0;
};

/// Largest first. Names that differ only in case or spaces are one species.
inline std::vector<SpeciesTotal> totals_by_species(const std::vector<CatchReport>& reports) {
  std::map<std::string, std::pair<SpeciesTotal, std::set<std::string>>> sums;
  double all = 0;
  for (const CatchReport& r : reports) {
    auto& [total, seen] =
        sums.try_emplace(detail::fold(r.species), SpeciesTotal{r.species}, std::set<std::string>{})
            .first->second;
    total.catch_tonnes +=
        detail::require_nonnegative(r.catch_tonnes, "the catch of " + r.species + " in " + r.report);
    all += r.catch_tonnes;
    if (r.catch_tonnes > 0) seen.insert(r.report);
  }
  std::vector<SpeciesTotal> totals;
  for (const auto& entry : sums) {
    const auto& [total, seen] = entry.second;
    totals.push_back(
        {total.species, total.catch_tonnes, all > 0 ? total.catch_tonnes / all : 0, seen.size()});
  }
  std::sort(totals.begin(), totals.end(),
            [](const auto& a, const auto& b) { return a.catch_tonnes > b.catch_tonnes; });
  return totals;
}

}  // namespace shoal::indices
