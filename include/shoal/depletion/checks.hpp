#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include <shoal/core/special.hpp>
#include <shoal/depletion/model.hpp>

namespace shoal::depletion::detail {

inline void check_series(const SeriesFit& fit, const Season& season, Warnings& warnings) {
  const Index n = fit.residuals.size();
  const double variance = fit.residuals.square().mean();
  const double miss =
      (fit.expected - fit.observations.catch_numbers).abs().sum() / fit.observations.catch_numbers.sum();
  if (n < 10 || !(variance > 0) || miss < 1e-4) return;
  const std::string of = fit.observations.name.empty() ? "" : " of gear " + fit.observations.name;
  const auto rounded = [](double x) { return std::round(100 * x) / 100; };
  const double noise = 1 / std::sqrt(static_cast<double>(n));
  const Array<double> z = unit_spread(fit.residuals - fit.residuals.mean());

  if (const double offset = fit.residuals.mean() / std::sqrt(variance);
      std::abs(offset) > std::min(0.9, 4 * noise))
    warnings.push_back(
        {"biased_fit", text("the catches", of, " lie ", offset > 0 ? "above" : "below",
                            " the fit throughout, so a prior contradicts the data; check its unit")});
  if (const double lag_one = (z.head(n - 1) * z.tail(n - 1)).sum() / static_cast<double>(n);
      lag_one > 2.33 * noise)
    warnings.push_back({"correlated_residuals",
                        text("successive residuals", of, " are correlated (", rounded(lag_one),
                             "), so the intervals are too narrow; use `method = robust`, which allows "
                             "for that and for missed pulses")});
  // Heavy-tailed likelihoods have already shrunk their residuals, so only an inflated spread is divided out.
  Index worst = 0;
  if (const double size = fit.residuals.abs().maxCoeff(&worst) / std::sqrt(std::max(1.0, variance));
      size > -normal_quantile(0.005 / static_cast<double>(n)))
    warnings.push_back(
        {"outlier", text("the catch", of, " at ",
                         season.label(season.first() + fit.observations.steps[worst]), " is ", rounded(size),
                         " standard deviations from the fit; check it, and use `method = robust`, which "
                         "discounts such catches")});
  if (variance > 2 + 4 * noise)
    warnings.push_back(
        {"overdispersed", text("the catches", of, " vary ", rounded(variance),
                               " times as much as the likelihood allows, so the intervals are "
                               "too narrow; use `method = robust`, or the negative-binomial likelihood")});
  const Array<double> level = fit.expected.log();
  if (const double trend = (unit_spread(z.abs() - z.abs().mean()) * unit_spread(level - level.mean())).mean();
      std::abs(trend) > 3.3 * noise)
    warnings.push_back(
        {"uneven_spread", text("the residuals", of, " are wider where catches are ",
                               trend > 0 ? "large" : "small", "; use `method = robust`, or the ",
                               trend > 0 ? "lognormal" : "normal or negative-binomial", " likelihood")});
}

inline void check_depletion(const Season& season, double arrived_numbers, Warnings& warnings) {
  if (season.catch_numbers().sum() < 0.01 * arrived_numbers)
    warnings.push_back({"barely_depleted",
                        "the catch is under 1% of this stock, too little to show its size, so the result "
                        "rests on the prior alone"});
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// Where the residuals at `values` contradict the likelihood. Each test has a false-alarm rate of 1% or less.
template <class M>
Warnings check_residuals(const M& model, const Vector<double>& values) {
  Warnings warnings;
  for (const SeriesFit& fit : model.fits(values)) detail::check_series(fit, model.season(), warnings);
  detail::check_depletion(model.season(), values.head(model.pulse_count()).sum(), warnings);
  return warnings;
}

}  // namespace shoal::depletion
