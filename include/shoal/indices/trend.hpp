#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/random.hpp>
#include <shoal/regression/loess.hpp>

namespace shoal::indices {

struct TrendOptions {
  regression::LoessOptions loess{};
  int replicates = 2'000;
  std::uint64_t seed = 1;
};

/// A LOESS curve with its 95% band, at each year given.
struct Trend {
  std::vector<double> curve;
  std::vector<double> lower;
  std::vector<double> upper;
  /// Whether no horizontal line fits inside the band.
  bool significant = false;
};

/// The band comes from refits to the curve plus resampled residuals, each corrected for its leverage.
inline Trend trend(const std::vector<double>& years, const std::vector<double>& values,
                   const TrendOptions& options = {}) {
  const regression::Loess loess(years, values, options.loess);
  const Index n = detail::count(years);
  Matrix<double> smoother(n, n);
  for (Index i = 0; i < n; ++i) smoother.row(i) = loess.influence(years[i]);
  const Vector<double> curve = smoother * Vector<double>(view(values));
  const Array<double> left = (Matrix<double>::Identity(n, n) - smoother).rowwise().norm();
  if (left.maxCoeff() < 1e-6)
    throw InputError("the curve passes through every point, so it has no band",
                     "widen the span, or give more years");
  Array<double> residuals = (view(values) - curve.array()) / left.max(1e-6);
  residuals -= residuals.mean();

  Rng rng(options.seed);
  Matrix<double> noise(n, static_cast<Index>(detail::require_within(options.replicates, 100, 1e6,
                                                                    "the number of replicates")));
  for (Index i = 0; i < noise.size(); ++i) noise(i) = residuals[rng.below(n)];
  Trend result{detail::to_std(curve), {}, {}};
  for (const Interval& shift : detail::row_intervals(smoother * noise)) {
    const double center = result.curve[result.lower.size()];
    result.lower.push_back(center + shift.q025);
    result.upper.push_back(center + shift.q975);
  }
  result.significant =
      view(result.lower).maxCoeff() > view(result.upper).minCoeff() + 1e-12 * curve.cwiseAbs().maxCoeff();
  return result;
}

}  // namespace shoal::indices
