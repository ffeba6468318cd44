#pragma once

// Finds the values of a series that lie too far from their neighbors. All comparisons are of logarithms.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/core/config.hpp>

namespace shoal::detail {

/// The factors under which no value is suspect. Mean weights change far less from step to step than the rest.
inline constexpr double least_slip = 4.5;
inline constexpr double least_weight_slip = 1.4;

/// Single precision is plenty, and halves the memory of a long table. What it cannot hold is a gap.
inline float narrow(double value) { return std::abs(value) < 1e30 ? static_cast<float>(value) : 0; }

SHOAL_SHARED inline double order_statistic(std::vector<double> values, double share) {
  const auto at =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

/// A series of values by step. A step may have many rows, such as one for each vessel.
class Screen {
 public:
  /// One row that differs from the rest of its step, or all the rows of some steps in a row.
  struct Outlier {
    /// In order of step.
    std::vector<std::size_t> rows;
    /// The logarithm of the factor by which they are off.
    double shift = 0;
    /// The places of its first and last step among those that have values.
    std::size_t first = 0, last = 0;
    bool whole_steps = false;

    [[nodiscard]] bool opens_series() const { return whole_steps && first == 0; }
    /// A longer one may well be a real change of level.
    [[nodiscard]] bool is_brief() const { return last - first < 3; }
  };

  /// A value that is not above zero is a gap. `steps` must outlive it.
  SHOAL_COLD Screen(const std::vector<std::int32_t>& steps, std::vector<float> values, double least)
      : steps_(&steps), values_(std::move(values)), least_(std::log(least)) {
    if (!steps.empty()) find_levels();
  }

  [[nodiscard]] SHOAL_COLD std::vector<Outlier> outliers() const {
    std::vector<Outlier> found = runs();
    if (levels_.empty()) return found;
    // A row must stand out from its own step, and from the steps around it.
    std::vector<std::size_t> run_of(levels_.size(), found.size());
    for (std::size_t r = 0; r < found.size(); ++r)
      std::fill(&run_of[found[r].first], &run_of[found[r].last] + 1, r);
    std::vector<std::pair<double, double>> bounds;
    for (std::size_t p = 0; p < levels_.size(); ++p) {
      const double around = sizes_[p] < 5 ? level_around(p, p) : levels_[p];
      bounds.emplace_back(std::exp(std::min(levels_[p], around) - row_limit_),
                          std::exp(std::max(levels_[p], around) + row_limit_));
    }
    const std::size_t run_count = found.size();
    for (std::size_t row = 0; row < values_.size(); ++row) {
      if (!is_value(row)) continue;
      const std::size_t p = place_of(row);
      if (values_[row] < bounds[p].first || values_[row] > bounds[p].second)
        found.push_back({{row}, log_of(row) - levels_[p], p, p});
      else if (run_of[p] < run_count)
        found[run_of[p]].rows.push_back(row);
    }
    for (Outlier& outlier : found)
      std::sort(outlier.rows.begin(), outlier.rows.end(), [&](std::size_t a, std::size_t b) {
        return std::pair(place_of(a), a) < std::pair(place_of(b), b);
      });
    return found;
  }

  /// How far this series is off where another, with the same gaps, has an outlier.
  [[nodiscard]] double shift_at(const Outlier& other) const {
    return other.whole_steps ? shift_of(other.first, other.last)
                             : log_of(other.rows[0]) - levels_[other.first];
  }

 private:
  /// The rows of a step beyond which a sample will do.
  static constexpr std::size_t sample = 31;

  [[nodiscard]] bool is_value(std::size_t row) const { return values_[row] > 0 && values_[row] < HUGE_VALF; }
  [[nodiscard]] double log_of(std::size_t row) const { return std::log(static_cast<double>(values_[row])); }
  [[nodiscard]] std::size_t place_of(std::size_t row) const { return places_[(*steps_)[row] - first_step_]; }

  /// The distance that normal noise passes about once in a thousand series of this length. The noise comes
  /// from the smaller `distances`, so that slips do not hide each other. A factor of 100 is always too far.
  [[nodiscard]] double limit_of(const std::vector<double>& distances, std::size_t size) const {
    const double most = std::log(100.0);
    if (distances.size() < 4) return most;
    const double sd = order_statistic(distances, 0.5) / 0.6745;
    return std::clamp(sd * (2 + std::sqrt(2 * std::log(static_cast<double>(size)))), least_, most);
  }

  void find_levels() {
    const auto [first, last] = std::minmax_element(steps_->begin(), steps_->end());
    first_step_ = *first;
    places_.resize(static_cast<std::size_t>(*last - *first) + 1);
    for (std::size_t row = 0; row < values_.size(); ++row)
      places_[(*steps_)[row] - first_step_] += is_value(row) ? 1 : 0;
    for (std::size_t& place : places_)
      if (const std::size_t size = std::exchange(place, sizes_.size()); size > 0) sizes_.push_back(size);

    const std::size_t kept = std::max(sample, 2'000 / std::max<std::size_t>(1, sizes_.size()));
    std::vector<std::vector<double>> samples(sizes_.size());
    std::vector<std::size_t> wait(sizes_.size());
    for (std::size_t row = 0; row < values_.size(); ++row) {
      if (!is_value(row)) continue;
      if (const std::size_t p = place_of(row); wait[p]-- == 0) {
        samples[p].push_back(log_of(row));
        wait[p] = (sizes_[p] - 1) / kept;
      }
    }
    std::vector<double> distances;
    for (std::vector<double>& logs : samples) {
      levels_.push_back(order_statistic(logs, 0.5));
      logs.erase(std::find(logs.begin(), logs.end(), levels_.back()));
      for (const double y : logs) distances.push_back(std::abs(y - levels_.back()));
    }
    row_limit_ = limit_of(distances, values_.size());
    has_rows_ = distances.size() >= 4;
  }

  [[nodiscard]] double median_of(std::size_t begin, std::size_t end) const {
    const std::vector<double> part(&levels_[begin], &levels_[end - 1] + 1);
    return part.size() == 2 ? (part[0] + part[1]) / 2 : order_statistic(part, 0.5);
  }

  /// Of the three steps on each side.
  [[nodiscard]] double level_around(std::size_t first, std::size_t last) const {
    const std::size_t size = levels_.size();
    if (first == 0 && last + 1 == size) return median_of(0, size);
    const double before = first == 0 ? 0 : median_of(first - std::min<std::size_t>(3, first), first);
    const double after = last + 1 == size ? 0 : median_of(last + 1, std::min(size, last + 4));
    return (before + after) / (first == 0 || last + 1 == size ? 1 : 2);
  }

  /// By the ends of the run that have neighbors.
  [[nodiscard]] double shift_of(std::size_t first, std::size_t last) const {
    const std::size_t span = std::min<std::size_t>(3, last + 1 - first);
    const double start = median_of(first, first + span);
    const double end = median_of(last + 1 - span, last + 1);
    return ((first == 0 ? end : start) + (last + 1 == levels_.size() ? start : end)) / 2 -
           level_around(first, last);
  }

  /// Walks from an ordinary step to one end, and follows the level as it would be without the runs so far.
  void walk(std::size_t seed, double level, std::ptrdiff_t way, double limit,
            std::vector<Outlier>& found) const {
    std::array<double, 3> recent{level, level, level};
    double shift = 0;
    for (std::size_t p = seed + way; p < levels_.size(); p += way) {
      const double off = levels_[p] - order_statistic({recent.begin(), recent.end()}, 0.5);
      if (shift != 0 && std::abs(off - shift) < std::min(std::abs(off), limit)) {
        (way > 0 ? found.back().last : found.back().first) = p;
      } else {
        const bool abrupt = std::abs(off) > 0.8 * limit && std::abs(levels_[p] - recent[2]) > 0.6 * limit;
        shift = abrupt ? off : 0;
        if (abrupt) found.push_back({{}, shift, p, p, true});
      }
      recent = {recent[1], recent[2], levels_[p] - shift};
    }
  }

  /// Whether a run is clear of each of its nearest neighbors. A long one must be further off, and outside
  /// what the rest of the series does.
  [[nodiscard]] bool stands_out(const Outlier& run, const std::vector<bool>& in_run, double limit) const {
    const double sign = run.shift > 0 ? 1 : -1;
    const auto rows =
        static_cast<double>(std::accumulate(&sizes_[run.first], &sizes_[run.last] + 1, std::size_t{0}));
    if (sign * run.shift <
        std::max(limit + (run.is_brief() ? 0 : 0.37), has_rows_ ? row_limit_ / std::sqrt(rows) : 0))
      return false;
    for (const auto& [end, way] : {std::pair{run.first, -1}, std::pair{run.last, 1}})
      for (std::size_t p = end + way, seen = 0; p < levels_.size() && seen < 4; p += way)
        if (!in_run[p] && (++seen, sign * (levels_[end] - levels_[p]) < limit / 2)) return false;
    if (run.is_brief()) return true;
    std::vector<double> others;
    for (std::size_t p = 0; p < levels_.size(); ++p)
      if (!in_run[p]) others.push_back(sign * levels_[p]);
    return sign * median_of(run.first, run.last + 1) > order_statistic(others, 0.9);
  }

  [[nodiscard]] std::vector<Outlier> runs() const {
    const std::size_t size = levels_.size();
    if (size < 3) return {};
    std::vector<double> distances;
    for (std::size_t p = 1; p < size; ++p)
      distances.push_back(std::abs(levels_[p] - levels_[p - 1]) / std::sqrt(2.0));
    const double limit = limit_of(distances, size);
    const double usual = order_statistic(levels_, 0.5);
    const auto oddness = [&](std::size_t p) {
      return std::abs(levels_[p] - usual) + std::abs(levels_[p] - level_around(p, p));
    };
    std::size_t seed = 0;
    for (std::size_t p = 1; p < size; ++p) seed = oddness(p) < oddness(seed) ? p : seed;
    std::vector<Outlier> found;
    for (const std::ptrdiff_t way : {-1, 1}) walk(seed, levels_[seed], way, limit, found);

    std::vector<bool> in_run(size);
    for (Outlier& run : found) {
      for (std::size_t p = run.first; p <= run.last; ++p) in_run[p] = true;
      run.shift = shift_of(run.first, run.last);
    }
    found.erase(std::remove_if(found.begin(), found.end(),
                               [&](const Outlier& run) { return !stands_out(run, in_run, limit); }),
                found.end());
    return found;
  }

  const std::vector<std::int32_t>* steps_;
  std::vector<float> values_;
  double least_;
  std::int32_t first_step_ = 0;
  /// For each step from the first, its place among those that have values; and for each of those, how many it
  /// has and their median.
  std::vector<std::size_t> places_, sizes_;
  std::vector<double> levels_;
  double row_limit_ = 0;
  bool has_rows_ = false;
};

}  // namespace shoal::detail
