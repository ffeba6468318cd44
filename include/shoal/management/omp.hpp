#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/management/limits.hpp>
#include <shoal/regression/line.hpp>

namespace shoal::management {

/// The 2020 management procedure for toothfish at the Prince Edward Islands (Brandão and Butterworth 2021):
///
///   TAC[y+1] = TAC[y] (1 + lambda (mu - t*) / t*) (1 - gamma (s - s*) / s*), capped, then smoothed,
///
/// where mu is the mean CPUE of y-4 to y-2, and s the slope of cumulative tag recaptures over y-6 to y-2.
/// Years are fishing years (`fishing_year` in core/calendar.hpp).
struct ToothfishOmp {
  double lambda = 1;
  double gamma = 1;
  double target_cpue = 0.760;
  double target_slope = 44;
  int cpue_years = 3;
  int tag_years = 5;
  /// From the last year of data to y.
  int lag = 2;
  Cap cap{};
  Smoothing smoothing{};
  /// For a survey that skips years: mu is the mean of the years that have one, or else the latest before.
  bool allow_gaps = false;

  Advice operator()(const Evidence& evidence) const {
    detail::require_within(cpue_years, 1, 100, "the number of CPUE years");
    detail::require_within(tag_years, 2, 100, "the number of tag years");
    detail::require_within(lag, 0, 100, "the lag");
    const int last = evidence.year - lag;
    std::vector<std::pair<std::string, double>> inputs;
    const std::vector<double> cpue =
        detail::window(evidence.cpue, last - cpue_years + 1, last, "cpue", inputs, allow_gaps);
    std::vector<double> tags(tag_years);
    if (gamma != 0 || !evidence.recaptures.empty())
      tags = detail::window(evidence.recaptures, last - tag_years + 1, last, "recaptures", inputs);
    std::partial_sum(tags.begin(), tags.end(), tags.begin());
    std::vector<double> years(tags.size());
    std::iota(years.begin(), years.end(), 0.0);
    Advice advice = from_indicators(
        evidence, std::accumulate(cpue.begin(), cpue.end(), 0.0) / static_cast<double>(cpue.size()),
        regression::fit_line(years, tags).slope);
    advice.inputs.insert(advice.inputs.begin(), inputs.begin(), inputs.end());
    return advice;
  }

  /// From mu and s, where those are already known.
  [[nodiscard]] Advice from_indicators(const Evidence& evidence, double mean_cpue, double tag_slope) const {
    const double cpue_excess = detail::require_nonnegative(mean_cpue, "the mean CPUE") /
                                   detail::require_positive(target_cpue, "the target CPUE") -
                               1;
    const double tag_excess = detail::require_finite(tag_slope, "the tag slope") /
                                  detail::require_positive(target_slope, "the target slope") -
                              1;
    const double cpue_factor = std::max(0.0, 1 + detail::require_nonnegative(lambda, "lambda") * cpue_excess);
    const double tag_factor = std::max(0.0, 1 - detail::require_nonnegative(gamma, "gamma") * tag_excess);
    const double previous = detail::previous_tac(evidence, cap.from_unsmoothed);
    const Advice raw = Advice::of(evidence, previous * cpue_factor * tag_factor,
                                  {{"previous_tac", previous},
                                   {"mean_cpue", mean_cpue},
                                   {"target_cpue", target_cpue},
                                   {"lambda", lambda},
                                   {"cpue_factor", cpue_factor},
                                   {"tag_slope", tag_slope},
                                   {"target_slope", target_slope},
                                   {"gamma", gamma},
                                   {"tag_factor", tag_factor}});
    return detail::apply_smoothing(detail::apply_cap(raw, cap, evidence), smoothing);
  }
};

}  // namespace shoal::management
