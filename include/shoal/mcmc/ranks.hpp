#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/types.hpp>

namespace shoal::detail {

/// The order of a matrix's values. A rejected proposal repeats a draw, so each run of equal values is sorted
/// as one.
class Ranks {
 public:
  explicit Ranks(const Matrix<double>& values) : rows_(values.rows()), columns_(values.cols()) {
    for (Index i = 0; i < values.size(); ++i) {
      if (i == 0 || values.data()[i] != runs_.back().value)
        runs_.push_back({values.data()[i], static_cast<int>(i), 0});
      ++runs_.back().length;
    }
    std::sort(runs_.begin(), runs_.end(), [](const Run& a, const Run& b) { return a.value < b.value; });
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
      run = runs_[upwards ? above++ : below--];
      run.value = std::abs(run.value - center);
    }
    return result;
  }

  /// In the places of the values, with ties averaged.
  [[nodiscard]] Matrix<double> normal_scores() const {
    Matrix<double> scores(rows_, columns_);
    double before = 0;
    double score = 0;
    for (auto first = runs_.begin(), end = first; first != runs_.end();) {
      double tied = 0;
      for (; end != runs_.end() && end->value == first->value; ++end) tied += end->length;
      const double share = (before + (tied + 1) / 2 - 0.375) / (static_cast<double>(scores.size()) + 0.25);
      score = next_score(score, share);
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

  /// The normal quantile, by Halley's method from the one before, which is seldom more than one step away.
  static double next_score(double z, double probability) {
    double step = 1;
    while (std::abs(step) > 1e-4) {
      const double newton =
          (probability - std::erfc(-z / std::sqrt(2.0)) / 2) * std::exp(z * z / 2) * 2.5066282746310002;
      step = std::clamp(std::abs(z * newton) < 1 ? newton / (1 - z * newton / 2) : newton, -0.5, 0.5);
      z += step;
    }
    return z;
  }

  Index rows_;
  Index columns_;
  std::vector<Run> runs_;
};

}  // namespace shoal::detail
