#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "bench.hpp"

namespace shoal::bench {

/// Intervals and risks of escapement against the truth. An empty entry was refused.
struct Verdicts {
  struct Entry {
    Interval interval;
    double risk;
    double truth;
    /// Seasons of one fishery err together. Without one, a season stands alone.
    std::optional<Index> fishery{};
  };
  std::vector<std::optional<Entry>> entries;

  void print(const std::string& name, bool reliability) const {
    constexpr std::array<double, 7> edges{0, 0.05, 0.2, 0.5, 0.8, 0.95, 1.01};
    std::array<std::array<double, 3>, 6> bins{};
    std::array<std::map<Index, double>, 6> surprises;
    double n = 0;
    double below = 0;
    double above = 0;
    double score = 0;
    double width = 0;
    for (const auto& entry : entries) {
      if (!entry) continue;
      const auto [low, median, high] = entry->interval;
      n += 1;
      below += entry->truth < low ? 1 : 0;
      above += entry->truth > high ? 1 : 0;
      width += std::log(high / low);
      score += std::log(high / low) +
               40 * std::max({0.0, std::log(low / entry->truth), std::log(entry->truth / high)});
      const auto b = std::upper_bound(edges.begin(), edges.end(), entry->risk) - edges.begin() - 1;
      const double happened = entry->truth < 10'000 ? 1 : 0;
      bins[b] = {bins[b][0] + 1, bins[b][1] + entry->risk, bins[b][2] + happened};
      surprises[b][entry->fishery.value_or(static_cast<Index>(n))] += happened - entry->risk;
    }
    report(name + "_refused", 1 - n / static_cast<double>(entries.size()));
    report(name + "_coverage", 1 - (below + above) / n);
    report(name + "_truth_below_interval", below / n);
    report(name + "_interval_score", score / n);
    report(name + "_upper_end_over_lower", std::exp(width / n));
    for (std::size_t b = 0; reliability && b < bins.size(); ++b) {
      const auto [seasons, stated, happened] = bins[b];
      double squares = 0;
      for (const auto& [fishery, surprise] : surprises[b]) squares += surprise * surprise;
      std::cout << name << "_risk_from_" << edges[b] << " seasons " << seasons << " stated "
                << stated / seasons << " happened " << happened / seasons << " se "
                << std::sqrt(squares) / seasons << '\n';
    }
  }
};

}  // namespace shoal::bench
