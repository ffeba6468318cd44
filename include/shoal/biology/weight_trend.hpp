#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/regression/line.hpp>
#include <shoal/regression/smoother.hpp>

namespace shoal::biology {

/// Mean weights of samples, in any order.
struct WeightSamples {
  std::vector<double> times;
  std::vector<double> weight_kg;
};

/// A mean weight for each step from `first` on.
struct WeightTrend {
  Time first = 0;
  Array<double> weight_kg;
  Array<double> se_kg;
  /// What calibration added, and the R² between the two trends.
  double correction_kg = 0;
  double r_squared = 0;

  double operator()(Time time) const {
    return weight_kg[static_cast<Index>(detail::require_within(static_cast<double>(time - first), 0,
                                                               static_cast<double>(weight_kg.size() - 1),
                                                               "the step of a mean weight"))];
  }
  [[nodiscard]] double cv() const { return (se_kg / weight_kg).mean(); }
};

/// What is added to the commercial trend: the difference of the means, as far as the trends agree.
inline double weight_correction(double mean_commercial, double mean_observer, double r_squared) {
  return (mean_observer - mean_commercial) * detail::require_within(r_squared, 0, 1, "R squared");
}

/// A spline through the samples, held level before the first and after the last.
inline WeightTrend weight_trend(const WeightSamples& samples, Time first, Time last) {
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

/// Commercial samples cover every day and observers measure better, so the commercial trend is shifted
/// towards the observers'. The two are compared over the steps that both span.
inline WeightTrend calibrated_weight_trend(const WeightSamples& commercial, const WeightSamples& observer,
                                           Time first, Time last) {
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
