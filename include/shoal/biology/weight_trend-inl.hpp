#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include <shoal/biology/weight_trend.hpp>
#include <shoal/regression/smoother.hpp>

namespace shoal::biology {

SHOAL_INLINE WeightTrend weight_trend(const WeightSamples& samples, Time first, Time last) {
  for (const double weight : samples.weight_kg) detail::require_positive(weight, "a sampled weight");
  const regression::Smoother smoother(samples.times, samples.weight_kg);
  const auto [earliest, latest] = std::minmax_element(samples.times.begin(), samples.times.end());
  if (*latest < static_cast<double>(first) || *earliest > static_cast<double>(last))
    throw InputError("no weight sample falls in the season", "check the times of the samples");
  std::vector<double> times;
  for (Time t = first; t <= last; ++t)
    times.push_back(std::clamp(static_cast<double>(t), *earliest, *latest));
  const regression::Prediction curve = smoother(times);
  if (!(curve.mean.minCoeff() > 0))
    throw FitError("the trend of mean weight falls to zero; check the samples for a wrong unit");
  return {first, curve.mean, curve.se};
}

SHOAL_INLINE WeightTrend calibrated_weight_trend(const WeightSamples& commercial,
                                                 const WeightSamples& observer, Time first, Time last) {
  WeightTrend trend = weight_trend(commercial, first, last);
  const WeightTrend reference = weight_trend(observer, first, last);
  const auto spans = [](const WeightSamples& samples, double time) {
    return *std::min_element(samples.times.begin(), samples.times.end()) <= time &&
           time <= *std::max_element(samples.times.begin(), samples.times.end());
  };
  std::vector<double> x;
  std::vector<double> y;
  for (Time t = first; t <= last; ++t) {
    if (!spans(commercial, static_cast<double>(t)) || !spans(observer, static_cast<double>(t))) continue;
    x.push_back(trend(t));
    y.push_back(reference(t));
  }
  if (x.size() < 3)
    throw InputError("the commercial and observer samples overlap for under three steps",
                     "use one source alone");
  if (view(x).minCoeff() < view(x).maxCoeff()) trend.r_squared = regression::fit_line(x, y).r_squared;
  trend.correction_kg = weight_correction(view(x).mean(), view(y).mean(), trend.r_squared);
  trend.weight_kg += trend.correction_kg;
  detail::require_positive(trend.weight_kg.minCoeff(), "the smallest calibrated weight");
  return trend;
}

}  // namespace shoal::biology
