#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <shoal/core/special.hpp>
#include <shoal/depletion/results.hpp>
#include <shoal/depletion/season.hpp>
#include <shoal/regression/line.hpp>

namespace shoal::depletion {}  // namespace shoal::depletion

namespace shoal::depletion::detail {
using namespace shoal::detail;

/// Regresses a gear's CPUE, or its logarithm, on what was taken before each step plus `own_share` of the
/// step's own.
inline RemovalEstimate removal_line(const Season& season, bool on_effort, double own_share, Index gear) {
  std::vector<double> x;
  std::vector<double> y;
  double before = 0;
  Warnings warnings;
  for (Index t = 0; t < season.steps(); ++t) {
    const double effort = season.effort()(t, gear);
    const double caught = season.catch_by_gear()(t, gear);
    const double taken = on_effort ? effort : season.catch_numbers()[t];
    if (effort > 0 && on_effort && caught == 0) {
      warnings.push_back({"steps_not_fitted", "the catch at " + season.label(season.first() + t) +
                                                  " is zero and has no logarithm"});
    } else if (effort > 0) {
      x.push_back(before + own_share * taken);
      y.push_back(on_effort ? std::log(caught / effort) : caught / effort);
    }
    before += taken;
  }
  if (x.size() < 3)
    throw InputError("a depletion line needs three steps with fishing", "give more steps",
                     {season.source().file});
  RemovalEstimate estimate{regression::fit_line(x, y), x, y};
  estimate.warnings = warnings;
  const double fall = -estimate.line.slope * (x.back() - x.front());
  if (fall > 1e-10 * std::max(std::abs(estimate.line.intercept), on_effort ? 1.0 : 0.0))
    estimate.catchability = -estimate.line.slope;
  else
    estimate.warnings.push_back({"no_depletion_signal",
                                 "no depletion signal: CPUE does not fall as catches build up, so the stock "
                                 "cannot be estimated from it"});
  return estimate;
}

inline void require_one_gear(const Season& season) {
  if (season.gears().size() > 1)
    throw InputError("this method cannot add the efforts of the gears " + join(season.gears()),
                     "use leslie or joint, or if the gears catch alike, give `catchability = single`",
                     {season.source().file});
}

inline void qualify(RemovalEstimate& estimate, const Season& season) {
  if (!estimate.upper)
    estimate.warnings.push_back(
        {"weak_depletion_signal", "the fall in CPUE is not significant, so abundance has no upper bound"});
  if (estimate.abundance < season.catch_numbers().sum())
    estimate.warnings.push_back({"below_catch",
                                 "the estimate is below the total catch, so the stock is not closed or "
                                 "catchability is not constant"});
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// CPUE = q (N - cumulative catch), with Fieller's interval. `ricker` counts half of each step's own catch.
/// Efforts of different gears cannot be added, so the CPUE is that of one gear, by default the one that
/// caught most, against the catch of all.
inline RemovalEstimate leslie(const Season& season, bool ricker = false, const std::string& gear = {}) {
  Index chosen = gear.empty() ? 0 : season.gear_index(gear);
  const auto caught = [&](Index g) { return detail::column_of(season.catch_by_gear(), g).sum(); };
  for (Index g = 1; gear.empty() && g < detail::count(season.gears()); ++g)
    if (caught(g) > caught(chosen)) chosen = g;
  RemovalEstimate estimate = detail::removal_line(season, false, ricker ? 0.5 : 0, chosen);
  if (gear.empty() && season.gears().size() > 1)
    estimate.warnings.insert(
        estimate.warnings.begin(),
        {"one_gear", "the line is the CPUE of gear '" + season.gears()[chosen] +
                         "', which caught most, against the catch of all; choose another with `q_gear`"});
  if (!estimate.catchability) return estimate;
  const regression::Line& line = estimate.line;
  const double q = *estimate.catchability;
  estimate.abundance = line.intercept / q;
  // The ends are where the line's confidence band meets zero: a quadratic in N - mean_x.
  const double margin =
      std::pow(detail::student_quantile(0.975, line.degrees_of_freedom()), 2) * line.variance;
  const double height = line(line.mean_x);
  const double a = q * q - margin / line.spread_x;
  const double c = height * height - margin / static_cast<double>(line.points);
  const double root = std::sqrt(std::max(0.0, height * height * q * q - a * c));
  if (a > 0 || c > 0) estimate.lower = std::max(0.0, line.mean_x + c / (height * q + root));
  if (a > 0) estimate.upper = line.mean_x + (height * q + root) / a;
  detail::qualify(estimate, season);
  return estimate;
}

/// log CPUE = log(q N) - q × cumulative effort. The interval is Fieller's: each N for which the line
/// log(q N) - q x, at some q, passes the t test.
inline RemovalEstimate delury(const Season& season, bool ricker = false) {
  detail::require_one_gear(season);
  RemovalEstimate estimate = detail::removal_line(season, true, ricker ? 0.5 : 0, 0);
  if (!estimate.catchability) return estimate;
  const regression::Line& line = estimate.line;
  const double q = *estimate.catchability;
  const double t = detail::student_quantile(0.975, line.degrees_of_freedom());
  estimate.abundance = std::exp(line.intercept) / q;

  // Those lines fill an ellipse of heights at the mean effort and slopes. The ends are on its rim.
  double lowest = infinity;
  double highest = 0;
  for (int i = 0; i < 20'000; ++i) {
    const double angle = std::acos(-1.0) * i / 10'000;
    const double slope = q + t * line.slope_se() * std::sin(angle);
    if (slope <= 0) continue;
    const double numbers =
        std::exp(line(line.mean_x) + t * line.se_at(line.mean_x) * std::cos(angle) + slope * line.mean_x) /
        slope;
    lowest = std::min(lowest, numbers);
    highest = std::max(highest, numbers);
  }
  estimate.lower = lowest;
  if (q > t * line.slope_se()) estimate.upper = highest;
  detail::qualify(estimate, season);
  return estimate;
}

}  // namespace shoal::depletion
