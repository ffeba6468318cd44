#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/core/special.hpp>
#include <shoal/core/types.hpp>

namespace shoal::mcmc::detail {
using namespace shoal::detail;

/// Normal quantiles of probabilities that lie close together, by Taylor's series about an exact one nearby.
class NormalScores {
 public:
  double operator()(double probability) {
    double w = (probability - anchor_) * slope_;
    if (std::abs(w) > 0.004) {
      z_ = normal_quantile(anchor_ = probability);
      slope_ = 2.5066282746310002 * std::exp(z_ * z_ / 2);
      w = 0;
    }
    return z_ +
           w * (1 + w * (z_ / 2 + w * ((1 + 2 * z_ * z_) + w * z_ * (7 + 6 * z_ * z_) * 0.25) * (1.0 / 6)));
  }

 private:
  double anchor_ = -1;
  double slope_ = 1;
  double z_ = 0;
};

/// The order of a matrix's values. A rejected proposal repeats a draw, so each run of equal values is sorted
/// as one.
class Ranks {
 public:
  explicit Ranks(const Matrix<double>& values) : rows_(values.rows()), columns_(values.cols()) {
    const double* x = values.data();
    runs_.resize(values.size() + 1);
    Index last = 0;
    for (Index i = 0, start = 0; i < values.size(); ++i) {
      runs_[last] = {x[i], static_cast<int>(start), static_cast<int>(i + 1 - start)};
      const bool ends = i + 1 == values.size() || x[i + 1] != x[i];
      last += ends ? 1 : 0;
      start = ends ? i + 1 : start;
    }
    runs_.resize(last);
    sort();
  }

  /// As `Sample::quantile`.
  [[nodiscard]] double quantile(double probability) const {
    const double position = probability * static_cast<double>(rows_ * columns_ - 1);
    auto run = runs_.begin();
    auto place = static_cast<Index>(position);
    for (; place >= run->length; ++run) place -= run->length;
    if (place + 1 < run->length || run + 1 == runs_.end()) return run->value;
    return run->value + (position - std::floor(position)) * (run[1].value - run->value);
  }

  /// The order of the distances from `center`, which needs a merge and no sort.
  [[nodiscard]] Ranks folded(double center) const {
    Ranks result = *this;
    Index above = 0;
    while (above < count(runs_) && runs_[above].value < center) ++above;
    Index below = above - 1;
    for (Run& run : result.runs_) {
      const bool upwards =
          below < 0 || (above < count(runs_) && runs_[above].value - center < center - runs_[below].value);
      run = runs_[upwards ? above : below];
      run.value = std::abs(run.value - center);
      above += upwards ? 1 : 0;
      below -= upwards ? 0 : 1;
    }
    return result;
  }

  /// In the places of the values, with ties averaged.
  [[nodiscard]] Matrix<double> normal_scores() const {
    Matrix<double> scores(rows_, columns_);
    const double unit = 1 / (static_cast<double>(scores.size()) + 0.25);
    NormalScores normal;
    Index before = 0;
    for (auto first = runs_.begin(), end = first; first != runs_.end();) {
      Index tied = 0;
      for (; end != runs_.end() && end->value == first->value; ++end) tied += end->length;
      const double score = normal((static_cast<double>(2 * before + tied + 1) / 2 - 0.375) * unit);
      for (; first != end; ++first) std::fill_n(scores.data() + first->place, first->length, score);
      before += tied;
    }
    return scores;
  }

 private:
  struct Run {
    double value;
    int place;
    int length;
  };

  /// A radix sort on single precision, which leaves only the rare near ties to compare.
  void sort() {
    const auto key = [origin = runs_.front().value](const Run& run) {
      const auto offset = static_cast<float>(std::clamp(run.value - origin, -1e38, 1e38));
      std::uint32_t bits = 0;
      std::memcpy(&bits, &offset, sizeof bits);
      return bits ^ ((0U - (bits >> 31U)) | 0x80000000U);
    };
    std::vector<Run> other(runs_.size());
    for (const unsigned shift : {0U, 11U, 22U}) {
      std::array<std::uint32_t, 2049> starts{};
      for (const Run& run : runs_) ++starts[1 + ((key(run) >> shift) & 2047U)];
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      for (const Run& run : runs_) other[starts[(key(run) >> shift) & 2047U]++] = run;
      runs_.swap(other);
    }
    const auto lower = [](const Run& a, const Run& b) { return a.value < b.value; };
    for (auto at = runs_.begin(); (at = std::is_sorted_until(at, runs_.end(), lower)) != runs_.end();) {
      auto first = at;
      const std::uint32_t tie = key(*at);
      while (first != runs_.begin() && key(first[-1]) == tie) --first;
      while (at != runs_.end() && key(*at) == tie) ++at;
      std::sort(first, at--, lower);
    }
  }

  Index rows_;
  Index columns_;
  std::vector<Run> runs_;
};

}  // namespace shoal::mcmc::detail
