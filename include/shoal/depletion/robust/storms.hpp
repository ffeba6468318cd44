#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <shoal/depletion/robust/policies.hpp>

namespace shoal::depletion::detail {

/// The steps that have a catch to fit, and the Markov prior of the storms among them.
class FishedSteps {
 public:
  struct Step {
    Index step = 0;
    /// Its catches, among those of the season.
    Index first = 0, end = 0;
    /// The log chance of calm and of a storm, after calm and after a storm.
    std::array<std::array<double, 2>, 2> log_chance{};
    /// Of a storm, by the weather before and after it.
    std::array<std::array<double, 2>, 2> odds{};
  };

  /// For each catch, in order of time.
  void add(Index step) {
    if (steps_.empty() || steps_.back().step != step) steps_.push_back({step, catches_});
    steps_.back().end = ++catches_;
  }

  void expect(const Storms& storms, Time first, double days_per_step) {
    for (Index k = 0; k < size(); ++k) {
      const auto elsewhere = storms.elsewhere.find(first + steps_[k].step);
      const double shared = elsewhere == storms.elsewhere.end() ? 0 : storms.shared * elsewhere->second;
      const double begins = 1 - (1 - storms.chance) * (1 - shared);
      const double days =
          days_per_step * static_cast<double>(k > 0 ? steps_[k].step - steps_[k - 1].step : 1);
      const double goes_on = 1 - (1 - begins) * (1 - std::pow(storms.persistence, days));
      steps_[k].log_chance = {
          {{std::log1p(-begins), std::log(begins)}, {std::log1p(-goes_on), std::log(goes_on)}}};
    }
    for (Index k = 0; k < size(); ++k)
      for (const int before : {0, 1})
        for (const int after : {0, 1})
          steps_[k].odds[before][after] = std::exp(
              steps_[k].log_chance[before][1] - steps_[k].log_chance[before][0] +
              (k + 1 < size() ? steps_[k + 1].log_chance[1][after] - steps_[k + 1].log_chance[0][after] : 0));
  }

  [[nodiscard]] Index size() const { return count(steps_); }
  const Step& operator[](Index k) const { return steps_[k]; }
  /// The first at or after a step of the season; `size()` if there is none.
  [[nodiscard]] Index from(Index step) const {
    return std::partition_point(steps_.begin(), steps_.end(), [&](const Step& s) { return s.step < step; }) -
           steps_.begin();
  }

  /// `flags` has one for each step of the season. There is no storm outside the fished steps.
  [[nodiscard]] bool is_stormy(View<double> flags, Index k) const {
    return k >= 0 && k < size() && flags[steps_[k].step] != 0;
  }

  [[nodiscard]] double storm_odds(View<double> flags, Index k) const {
    return steps_[k].odds[is_stormy(flags, k - 1) ? 1 : 0][is_stormy(flags, k + 1) ? 1 : 0];
  }

  /// The terms of the log prior for the fished steps `first` to `end` - 1.
  [[nodiscard]] double log_prior(View<double> flags, Index first, Index end) const {
    double sum = 0;
    for (Index k = first; k < std::min(end, size()); ++k)
      sum += steps_[k].log_chance[is_stormy(flags, k - 1) ? 1 : 0][is_stormy(flags, k) ? 1 : 0];
    return sum;
  }

  /// The first fished step of each run of storms.
  void find_runs(View<double> flags, std::vector<Index>& runs) const {
    runs.clear();
    for (Index k = 0; k < size(); ++k)
      if (is_stormy(flags, k) && !is_stormy(flags, k - 1)) runs.push_back(k);
  }

  /// Calm becomes a storm, and a storm calm. Returns the change of the log prior.
  // NOLINTNEXTLINE(modernize-use-nodiscard): it is also called to undo itself
  double flip(Span<double> flags, Index first, Index end) const {
    const View<double> seen(flags.data(), flags.size());
    const double before = log_prior(seen, first, end + 1);
    for (Index k = first; k < end; ++k) flags[steps_[k].step] = 1 - flags[steps_[k].step];
    return log_prior(seen, first, end + 1) - before;
  }

 private:
  std::vector<Step> steps_;
  Index catches_ = 0;
};

}  // namespace shoal::depletion::detail
