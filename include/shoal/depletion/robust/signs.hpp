#pragma once

// Changes in the animals themselves that may come with a pulse.

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/robust/mean_weight.hpp>
#include <shoal/depletion/robust/policies.hpp>

namespace shoal::depletion {

/// Finds sudden changes of level in a series of samples. Each step compares the few samples from it on with
/// those before it, once the series' steady trend and its single stray values are taken out.
struct SuddenChange {
  /// What a pulse does to the level, if it shows.
  Normal size;
  /// That the level changes in a day, with or without a pulse. Its inverse is the most that a sign can tell.
  double chance_per_day = 0.01;
  /// Samples on each side.
  Index window = 5;

  /// `samples` are by step. There is no sign in under six, nor in a series that was filled in, not sampled.
  [[nodiscard]] SHOAL_COLD std::optional<Sign> operator()(std::string name,
                                                          const std::map<Index, double>& samples,
                                                          const Season& season) const {
    const auto [steps, levels, noise] = detrended(samples);
    if (!(noise > 1e-9)) return std::nullopt;
    const Index n = detail::count(steps);
    const double chance = chance_in_step(season);
    const auto mean = [&y = levels](Index first, Index length) {
      return View<double>(y.data() + first, length).sum() / static_cast<double>(length);
    };
    // One sample on a side cannot be told from a stray one, and keeps its prior odds.
    std::vector<double> odds(n, chance / (1 - chance));
    for (Index i = 2; i + 2 <= n; ++i) {
      const Index before = std::min(window, i);
      const Index after = std::min(window, n - i);
      const double change = mean(i, after) - mean(i - before, before);
      const Normal error{0,
                         noise * std::sqrt(1 / static_cast<double>(before) + 1 / static_cast<double>(after))};
      const Normal shown{size.mean, std::hypot(size.sd, error.sd)};
      odds[i] *= error.sd / shown.sd *
                 std::exp(std::min(600.0, shown.log_density(change) - error.log_density(change)));
    }
    // Steps whose windows overlap compete for one change.
    Sign sign{std::move(name), std::vector<double>(season.steps(), 1), window};
    for (Index i = 1; i < n; ++i) {
      const Index first = std::max<Index>(1, i + 1 - window);
      const Index rivals = std::min(n, i + window) - first;
      const double ratio = odds[i] / (1 + View<double>(odds.data() + first, rivals).sum()) *
                           (1 / chance - 1 + static_cast<double>(rivals));
      const auto gap = static_cast<double>(steps[i] - steps[i - 1]);
      for (Index t = steps[i - 1] + 1; t <= steps[i]; ++t)
        sign.ratio[t] = ratio > 1 ? 1 + (ratio - 1) / gap : ratio;
    }
    return sign;
  }

  /// For each step, the mean square of the change that the sign shows there.
  [[nodiscard]] std::vector<double> jumps(const Sign& sign, const Season& season) const {
    std::vector<double> squares;
    for (const double ratio : sign.ratio)
      squares.push_back(std::max(0.0, ratio - 1) * chance_in_step(season) *
                        (detail::square(size.mean) + detail::square(size.sd)));
    return squares;
  }

 private:
  [[nodiscard]] double chance_in_step(const Season& season) const {
    return 1 - std::pow(1 - chance_per_day, days_per_step(season.source().unit));
  }

  struct Detrended {
    std::vector<Index> steps{};
    std::vector<double> levels{};
    double noise = 0;
  };

  static Detrended detrended(const std::map<Index, double>& samples) {
    Detrended d;
    if (samples.size() < 6) return d;
    std::vector<double> raw, changes;
    for (const auto& [step, value] : samples) {
      if (!raw.empty()) changes.push_back((value - raw.back()) / static_cast<double>(step - d.steps.back()));
      d.steps.push_back(step);
      raw.push_back(value);
    }
    const double trend = Sample(changes).median();
    for (std::size_t i = 0; i < raw.size(); ++i) raw[i] -= trend * static_cast<double>(d.steps[i]);
    for (std::size_t i = 1; i < raw.size(); ++i) changes[i - 1] = std::abs(raw[i] - raw[i - 1]);
    d.noise = Sample(changes).quantile(0.68) / std::sqrt(2.0);
    d.levels = raw;
    for (std::size_t i = 1; i + 1 < raw.size(); ++i)
      d.levels[i] = std::clamp(raw[i], std::min(raw[i - 1], raw[i + 1]) - 2 * d.noise,
                               std::max(raw[i - 1], raw[i + 1]) + 2 * d.noise);
    return d;
  }
};

/// A dip in log mean weight, as when 40% more animals arrive at 70% of the residents' weight.
inline constexpr SuddenChange weight_dip{{-0.09, 0.07}};
/// A change either way in the log odds of a share.
inline constexpr SuddenChange share_change{{0, 0.5}};

/// The signs that a season has: those of `Source::shares`, and `with_weight` the one called "weight".
SHOAL_COLD inline std::vector<Sign> signs_of(const Season& season, bool with_weight = true) {
  std::vector<Sign> signs;
  std::map<Index, double> samples;
  const auto records = season.records();
  for (const Record& record : *records)
    if (with_weight && record.mean_weight_kg && record.catch_numbers > 0 && !season.source().weights)
      samples[record.time - season.first()] = std::log(season.mean_weight_kg()[record.time - season.first()]);
  if (auto sign = weight_dip("weight", samples, season)) signs.push_back(std::move(*sign));
  for (const auto& [name, shares] : season.source().shares) {
    samples.clear();
    for (const auto& [time, share] : shares)
      if (time >= season.first() && time <= season.last())
        samples[time - season.first()] = std::log((share + 0.02) / (1.02 - share));
    if (auto sign = share_change(name, samples, season)) signs.push_back(std::move(*sign));
  }
  return signs;
}

/// Lets the estimate of mean weight fall at once where it dips. Smoothed over, a dip would hide a part of its
/// pulse, and of the depletion around it.
SHOAL_COLD inline SmoothWeight keeping_dips(const Season& season) {
  SmoothWeight smooth;
  for (const Sign& sign : signs_of(season))
    if (sign.name == "weight") smooth.jumps = weight_dip.jumps(sign, season);
  return smooth;
}

}  // namespace shoal::depletion
