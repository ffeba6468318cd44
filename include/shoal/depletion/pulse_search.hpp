#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include <shoal/core/special.hpp>
#include <shoal/depletion/pulses.hpp>
#include <shoal/depletion/results.hpp>
#include <shoal/depletion/scenario.hpp>
#include <shoal/depletion/segmentation.hpp>

namespace shoal::depletion {

struct PulseSearchOptions {
  /// With the first.
  Index max_pulses = 10;
  /// The fewest steps from one pulse to the next, or to the end.
  Index min_spacing = 3;
  /// A bound on the chance of inventing a pulse, over all the dates that are searched.
  double false_alarm = 0.1;
  /// Favors dates on which mean weight drops, as it does when young squid arrive.
  bool use_weight_drops = false;
  Index runners_up = 4;
};

struct PulseSearch {
  /// The chosen one first, then the runners-up.
  std::vector<PulseScenario> scenarios;
  /// The best dates for 1, 2, ... pulses, as far as the search went.
  std::vector<std::vector<Time>> best_by_count;
  /// The square of the normal quantile at false_alarm / dates. Each later pulse is charged this, times a
  /// correction for the degrees of freedom that sizes and dates use up.
  double charge = 0;
  Warnings warnings;

  [[nodiscard]] Pulses<> pulses() const { return Pulses<>(scenarios.front().pulse_starts); }
};

}  // namespace shoal::depletion

namespace shoal::depletion::detail {

/// -2 log of the prior odds of a pulse in each step. They average one, and rise with a fall in mean weight
/// from the three steps before to the three from then on, by e for each robust standard deviation up to
/// three.
inline Array<double> weight_drop_toll(const Season& season) {
  const Array<double> logs = season.mean_weight_kg().log();
  Array<double> drop = Array<double>::Zero(logs.size());
  for (Index t = 3; t + 3 <= logs.size(); ++t)
    drop[t] = logs.segment(t - 3, 3).mean() - logs.segment(t, 3).mean();
  drop -= Sample(to_std(drop)).median();
  const Array<double> odds =
      (drop / std::max(1.4826 * Sample(to_std(drop.abs())).median(), 0.005)).max(0).min(3).exp();
  return -2 * (odds / odds.mean()).log();
}

/// Segmentations over a grid of catchabilities propose dates. The real model ranks and refines them.
template <class Make>
class PulseSearcher {
 public:
  using Steps = std::vector<Index>;

  PulseSearcher(const Season& season, const Make& make, const PulseSearchOptions& options)
      : season_(&season),
        make_(&make),
        spacing_(options.min_spacing),
        toll_(options.use_weight_drops ? weight_drop_toll(season) : Array<double>::Zero(season.steps())) {
    // A pulse on a step without catch fits exactly as one on the next with catch.
    for (Index t = 0; t < season.steps(); ++t)
      if (t < spacing_ || season.catch_numbers()[t] == 0 ||
          (season.catch_numbers().tail(season.steps() - t) > 0).count() < spacing_)
        toll_[t] = infinity;
    std::ignore = posterior({0});
  }

  [[nodiscard]] Index dates() const { return (toll_ < infinity).count(); }
  [[nodiscard]] const std::map<Steps, double>& tried() const { return tried_; }

  [[nodiscard]] std::vector<Time> times(const Steps& steps) const {
    std::vector<Time> result;
    for (const Index step : steps) result.push_back(season_->first() + step);
    return result;
  }

  [[nodiscard]] auto posterior(const Steps& steps) const {
    return (*make_)(*season_, Pulses<>(times(steps)));
  }

  /// Twice the least objective, plus tolls; infinite where these dates are not allowed.
  double score(const Steps& steps) {
    const auto [entry, fresh] = tried_.try_emplace(steps, infinity);
    if (!fresh) return entry->second;
    double toll = 0;
    for (std::size_t k = 1; k < steps.size(); ++k)
      toll += steps[k] - steps[k - 1] >= spacing_ && steps[k] < toll_.size() ? toll_[steps[k]] : infinity;
    if (toll == infinity) return infinity;
    try {
      entry->second =
          toll +
          2 * optimize::search(posterior(steps).objective(), optimize::Bfgs{2000, 1e-4}, {{}, 1}).value;
    } catch (const InputError&) {
      return infinity;  // more parameters than catches, or a clash with a departure
    }
    return entry->second;
  }

  /// The best with one pulse more than `previous`; empty if there is no room for it.
  Steps extend(const Steps& previous) {
    const auto fitted = posterior(previous);
    const auto objective = fitted.objective();
    const Vector<double> values =
        natural_of(objective, optimize::search(objective, optimize::Bfgs{}, {{}, 1}).x);
    Array<double> rate = fitted.model().expected_catch(values) / fitted.model().abundance(values);
    rate /= rate.sum();
    const auto [error, mean_catch] = catch_error(fitted.model(), values);
    const double variance = square(error / mean_catch);

    std::set<std::pair<double, Steps>> ranked;
    for (int i = 0; i < 20; ++i) {
      const double pressure = i == 0 ? 0.01 : 10 * std::pow(0.77, 19 - i);
      const Steps steps =
          Segmentation(season_->catch_numbers(), pressure * rate, fitted.model().mortality(values))
              .best(count(previous) + 1, spacing_, (variance + 1e-12) * toll_);
      if (!steps.empty() && score(steps) < infinity) ranked.emplace(score(steps), steps);
    }
    Steps best;
    Index refined = 0;
    for (auto entry = ranked.begin(); entry != ranked.end() && refined++ < 3; ++entry)
      if (const Steps steps = refine(entry->second); best.empty() || score(steps) < score(best)) best = steps;
    return best;
  }

 private:
  /// Moves one pulse at a time by a few steps, for as long as that helps.
  Steps refine(Steps best) {
    for (Steps center; center != best;) {
      center = best;
      for (std::size_t k = 1; k < center.size(); ++k) {
        for (const Index shift : {-3, -2, -1, 1, 2, 3}) {
          Steps steps = best;
          steps[k] = center[k] + shift;
          if (score(steps) < score(best)) best = steps;
        }
      }
    }
    return best;
  }

  const Season* season_;
  const Make* make_;
  Index spacing_;
  Array<double> toll_;
  std::map<Steps, double> tried_;
};

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// Finds how many pulses there were, and when. `make(season, Pulses<>)` gives the posterior for a choice.
/// Pulses are added until two more in a row fail to lower the criterion.
template <class Make>
PulseSearch find_pulses(const Season& season, const Make& make, const PulseSearchOptions& options = {}) {
  detail::require_within(static_cast<double>(options.max_pulses), 1, limits::pulses,
                         "the most pulses to search for");
  detail::require_positive(static_cast<double>(options.min_spacing), "the spacing of pulses");
  detail::require_within(options.false_alarm, 1e-9, 0.5, "the false-alarm rate");
  detail::require_within(static_cast<double>(season.steps()), 1, limits::searched_steps,
                         "the length of a season that is searched for pulses");
  detail::PulseSearcher<Make> searcher(season, make, options);
  PulseSearch result;
  result.charge = detail::square(detail::normal_quantile(
      options.false_alarm / static_cast<double>(std::max<Index>(1, searcher.dates()))));
  const auto catches = static_cast<double>((season.catch_numbers() > 0).count());
  const auto criterion = [&](const std::vector<Index>& steps) {
    double sum = searcher.score(steps);
    for (std::size_t k = 2; k <= steps.size(); ++k)
      sum += result.charge * (catches - 2) / std::max(1.0, catches - static_cast<double>(2 * k));
    return sum;
  };

  std::vector<Index> chosen{0};
  for (std::vector<Index> steps = chosen; !steps.empty(); steps = searcher.extend(steps)) {
    result.best_by_count.push_back(searcher.times(steps));
    if (criterion(steps) < criterion(chosen)) chosen = steps;
    if (detail::count(steps) == options.max_pulses || steps.size() == chosen.size() + 2) break;
  }
  if (detail::count(chosen) == options.max_pulses)
    result.warnings.push_back(
        {"pulse_limit",
         detail::text("the search stopped at its limit of ", options.max_pulses,
                      " pulses; if the residuals are correlated, search with the ar1 likelihood")});

  // A runner-up has another number of pulses than each before it, or a date more than two steps away.
  std::set<std::pair<double, std::vector<Index>>> ranked{{-infinity, chosen}};
  for (const auto& [steps, score] : searcher.tried())
    if (score < infinity) ranked.emplace(criterion(steps), steps);
  for (const auto& entry : ranked) {
    const std::vector<Time> starts = searcher.times(entry.second);
    const auto alike = [&](const Scenario& other) {
      return std::equal(starts.begin(), starts.end(), other.pulse_starts.begin(), other.pulse_starts.end(),
                        [](Time a, Time b) { return std::abs(a - b) <= 2; });
    };
    if (detail::count(result.scenarios) > options.runners_up) break;
    if (std::none_of(result.scenarios.begin(), result.scenarios.end(), alike))
      result.scenarios.push_back(
          {evaluate_scenario(searcher.posterior(entry.second)), criterion(entry.second)});
  }
  return result;
}

}  // namespace shoal::depletion
