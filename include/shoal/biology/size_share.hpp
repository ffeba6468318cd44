#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/special.hpp>

namespace shoal::biology {

/// One haul's or one vessel's animals.
struct SizeSample {
  double under = 0;
  double measured = 0;
};

struct SizeShare {
  double share = 0;
  /// Its 95% interval.
  double lower = 0, upper = 1;
  /// The animals that were measured, and the independent ones that they are worth.
  double measured = 0, effective = 0;
};

/// The share of animals under a length. Those of one sample are alike, so the interval is Wilson's for the
/// effective number that the spread among samples gives (Korn and Graubard 1998). With one sample that spread
/// is not known, and the interval is too narrow.
inline SizeShare size_share(const std::vector<SizeSample>& samples) {
  SizeShare s;
  for (const SizeSample& sample : samples) {
    s.share += detail::require_within(sample.under, 0, sample.measured, "the number under the length");
    s.measured += sample.measured;
  }
  s.share /= detail::require_positive(s.measured, "the number of animals");
  const double z = detail::normal_quantile(0.975);
  s.effective = s.measured;
  if (const auto k = static_cast<double>(samples.size()); k > 1) {
    double variance = 0;
    for (const SizeSample& sample : samples)
      variance += k / (k - 1) * std::pow((sample.under - s.share * sample.measured) / s.measured, 2);
    if (variance > 0)
      s.effective = std::min(s.measured, s.share * (1 - s.share) / variance *
                                             std::pow(z / detail::student_quantile(0.975, k - 1), 2));
  }
  const double pull = z * z / s.effective;
  const double reach = std::sqrt(pull * (s.share * (1 - s.share) + pull / 4));
  s.lower = std::max(0.0, (s.share + pull / 2 - reach) / (1 + pull));
  s.upper = std::min(1.0, (s.share + pull / 2 + reach) / (1 + pull));
  return s;
}

}  // namespace shoal::biology
