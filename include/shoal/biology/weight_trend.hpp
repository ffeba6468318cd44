#pragma once

#include <vector>

#include <shoal/biology/mean_weight.hpp>
#include <shoal/core/calendar.hpp>
#include <shoal/regression/line.hpp>

namespace shoal::biology {

/// What is added to the commercial trend: the difference of the means, as far as the trends agree.
inline double weight_correction(double mean_commercial, double mean_observer, double r_squared) {
  return (mean_observer - mean_commercial) * detail::require_within(r_squared, 0, 1, "R squared");
}

/// A spline through the samples, held level before the first and after the last.
SHOAL_INLINE WeightTrend weight_trend(const WeightSamples& samples, Time first, Time last);

/// Commercial samples cover every day and observers measure better, so the commercial trend is shifted
/// towards the observers'. The two are compared over the steps that both span.
SHOAL_INLINE WeightTrend calibrated_weight_trend(const WeightSamples& commercial,
                                                 const WeightSamples& observer, Time first, Time last);

}  // namespace shoal::biology

#ifndef SHOAL_COMPILED
#include <shoal/biology/weight_trend-inl.hpp>
#endif
