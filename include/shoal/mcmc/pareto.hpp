#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include <shoal/core/types.hpp>

namespace shoal::mcmc {

/// Pareto smoothing of importance weights (Vehtari et al. 2024): the largest are replaced by quantiles of a
/// generalized Pareto distribution, which is fitted to them as by Zhang and Stephens (2009). Returns its
/// shape. Above 0.7 the weights cannot be trusted, and with too few for a fit it is infinite.
inline double smooth_weights(std::vector<double>& log_weights) {
  const auto size = static_cast<double>(log_weights.size());
  const double n = std::ceil(std::min(size / 5, 3 * std::sqrt(size)));
  if (n < 5) return infinity;
  const auto tail = static_cast<Index>(n);
  std::vector<Index> order(log_weights.size());
  std::iota(order.begin(), order.end(), 0);
  std::partial_sort(order.begin(), order.begin() + tail + 1, order.end(),
                    [&](Index a, Index b) { return log_weights[a] > log_weights[b]; });
  const double top = log_weights[order[0]];
  const double cutoff = std::exp(log_weights[order[tail]] - top);
  const auto excess = [&](Index rank) {
    return std::exp(log_weights[order[tail - 1 - rank]] - top) - cutoff;
  };
  const auto x = shoal::detail::tabulate<std::vector<double>>(tail, excess);
  const double quartile = x[std::lround(n / 4) - 1];
  if (!(quartile > 0)) return x.back() == 0 ? 0 : infinity;
  const auto shape_at = [&](double theta) {
    double sum = 0;
    for (const double value : x) sum += std::log1p(-theta * value);
    return sum / n;
  };

  // The mean of theta = -shape / scale over a grid, weighted by its profile likelihood.
  const Index points = 30 + static_cast<Index>(std::sqrt(n));
  std::vector<double> grid;
  std::vector<double> heights;
  for (Index j = 0; j < points; ++j) {
    const double spread = 1 - std::sqrt(static_cast<double>(points) / (static_cast<double>(j) + 0.5));
    const double shape = shape_at(grid.emplace_back(1 / x.back() + spread / (3 * quartile)));
    heights.push_back(n * (std::log(-grid.back() / shape) - shape - 1));
  }
  const double peak = *std::max_element(heights.begin(), heights.end());
  for (double& height : heights) height = std::exp(height - peak);
  const double theta = std::inner_product(grid.begin(), grid.end(), heights.begin(), 0.0) /
                       std::accumulate(heights.begin(), heights.end(), 0.0);
  const double scale = -shape_at(theta) / theta;
  const double shape = (n * shape_at(theta) + 5) / (n + 10);
  if (!std::isfinite(shape)) return infinity;
  for (Index rank = 0; rank < tail; ++rank) {
    const double quantile =
        scale * std::expm1(-shape * std::log1p(-(static_cast<double>(rank) + 0.5) / n)) / shape;
    log_weights[order[tail - 1 - rank]] = top + std::min(0.0, std::log(cutoff + quantile));
  }
  return shape;
}

inline double pareto_shape(std::vector<double> log_weights) { return smooth_weights(log_weights); }

}  // namespace shoal::mcmc
