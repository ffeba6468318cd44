#pragma once

#include <cmath>
#include <optional>

#include <shoal/core/dense.hpp>
#include <shoal/core/target.hpp>
#include <shoal/optimize/optimum.hpp>

namespace shoal::inference {

/// Where the mass of a posterior is centered, by Laplace's approximation to the next order: the optimum moves
/// against the slope of half the log determinant of the Hessian, towards where the posterior is wider. It
/// takes two gradients per parameter. Empty if the optimum is on an edge, or the move is not small.
template <class P>
std::optional<Vector<double>> center_of_mass(const P& posterior, const optimize::Optimum& optimum) {
  if (optimum.singular || !optimum.at_bound.empty()) return std::nullopt;
  const Index n = optimum.values.size();
  const Vector<double> mode = posterior.from_natural(optimum.values);
  const Array<double> stretch = detail::tabulate(n, [&](Index i) {
    Vector<double> beside = mode;
    beside[i] += 1e-6;
    return 1e6 * (detail::natural_of(posterior, beside)[i] - optimum.values[i]);
  });
  Matrix<double> covariance = optimum.covariance;
  for (Index j = 0; j < n; ++j) detail::column_of(covariance, j) /= stretch * stretch[j];
  const std::optional<Matrix<double>> axes = detail::cholesky(covariance);
  if (!axes) return std::nullopt;

  constexpr double step = 0.1;
  Vector<double> slope(n);
  Vector<double> pull(n);
  posterior(mode, pull);
  span(pull) *= 1 - static_cast<double>(n) / (step * step);
  for (Index j = 0; j < 2 * n; ++j) {
    Vector<double> x = mode;
    span(x) += (j % 2 == 0 ? step : -step) * detail::column_of(*axes, j / 2);
    if (!std::isfinite(posterior(x, slope))) return std::nullopt;
    span(pull) += view(slope) / (2 * step * step);
  }
  Vector<double> center = mode;
  for (Index j = 0; j < n; ++j) span(center) += pull[j] * detail::column_of(covariance, j);
  for (Index j = 0; j < n; ++j)
    if (!(std::abs(center[j] - mode[j]) < 2 * std::sqrt(covariance(j, j)))) return std::nullopt;
  if (!std::isfinite(posterior(center))) return std::nullopt;
  return detail::natural_of(posterior, center);
}

}  // namespace shoal::inference
