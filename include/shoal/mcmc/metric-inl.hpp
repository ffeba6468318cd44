#pragma once

#include <cmath>

#include <Eigen/Eigenvalues>

#include <shoal/mcmc/metric.hpp>

namespace shoal::mcmc::detail {

/// With steepness = L L', the mean is L'^-1 (L' spread L)^(1/2) L^-1.
template <class Square>
Square geometric_mean_factor(Square spread, Square steepness, const Vector<double>& scales) {
  const Index n = scales.size();
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      const double ridge = i == j ? 1e-5 : 0;
      spread(i, j) = spread(i, j) / (scales[i] * scales[j]) + ridge;
      steepness(i, j) = steepness(i, j) * scales[i] * scales[j] + ridge;
    }
  }
  const auto lower = cholesky(steepness);
  if (!lower) return {};
  const Eigen::SelfAdjointEigenSolver<Square> middle(product(transposed(*lower), product(spread, *lower)));
  Matrix<double> factor = product(transposed(invert_lower(*lower)), middle.eigenvectors());
  for (Index j = 0; j < n; ++j) {
    const double length = std::pow(middle.eigenvalues()[j], 0.25);
    if (!(length > 0 && length < infinity)) return {};
    for (Index i = 0; i < n; ++i) factor(i, j) *= scales[i] * length;
  }
  return factor;
}

}  // namespace shoal::mcmc::detail
