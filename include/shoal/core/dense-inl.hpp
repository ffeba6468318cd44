#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include <shoal/core/dense.hpp>

namespace shoal::detail {

SHOAL_INLINE Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b) {
  Matrix<double> result = Matrix<double>::Zero(a.rows(), b.cols());
  for (Index j = 0; j < b.cols(); ++j)
    for (Index k = 0; k < a.cols(); ++k)
      if (b(k, j) != 0) add_scaled(column_of(result, j).data(), b(k, j), column_of(a, k).data(), a.rows());
  return result;
}

SHOAL_INLINE Matrix<double> transposed(const Matrix<double>& a) {
  Matrix<double> result(a.cols(), a.rows());
  for (Index j = 0; j < a.cols(); ++j)
    for (Index i = 0; i < a.rows(); ++i) result(j, i) = a(i, j);
  return result;
}

SHOAL_INLINE Matrix<double> covariance_of(Matrix<double> points) {
  const auto n = static_cast<double>(points.cols());
  for (Index i = 0; i < points.rows(); ++i) {
    double mean = 0;
    for (Index j = 0; j < points.cols(); ++j) mean += points(i, j) / n;
    for (Index j = 0; j < points.cols(); ++j) points(i, j) -= mean;
  }
  Matrix<double> result = gram(points);
  span(result) *= 1 / std::max(1.0, n - 1);
  return result;
}

SHOAL_INLINE std::optional<Matrix<double>> cholesky(const Matrix<double>& a) {
  const Index n = a.rows();
  Matrix<double> lower = a;
  for (Index j = 0; j < n; ++j) {
    std::fill_n(&lower(0, j), j, 0.0);
    for (Index k = 0; k < j; ++k)
      if (lower(j, k) != 0) add_scaled(&lower(j, j), -lower(j, k), &lower(j, k), n - j);
    if (!(lower(j, j) > 0)) return std::nullopt;
    Span<double>(&lower(j, j), n - j) *= 1 / std::sqrt(lower(j, j));
  }
  return lower;
}

/// Turns b, which is zero before `first`, into the x of lower x = b.
inline void substitute_forward(const Matrix<double>& lower, double* b, Index first) {
  for (Index j = first, n = lower.rows(); j < n; ++j) {
    b[j] /= lower(j, j);
    add_scaled(b + j + 1, -b[j], &lower(j, j) + 1, n - j - 1);
  }
}

SHOAL_INLINE void solve_with_factor(const Matrix<double>& lower, Vector<double>& b) {
  substitute_forward(lower, b.data(), 0);
  for (Index n = b.size(), j = n - 1; j >= 0; --j)
    b[j] = (b[j] - dot(&lower(j, j) + 1, b.data() + j + 1, n - j - 1)) / lower(j, j);
}

SHOAL_INLINE Matrix<double> invert_lower(const Matrix<double>& lower) {
  Matrix<double> inverse = Matrix<double>::Zero(lower.rows(), lower.cols());
  for (Index j = 0; j < lower.cols(); ++j) {
    inverse(j, j) = 1;
    substitute_forward(lower, &inverse(0, j), j);
  }
  return inverse;
}

}  // namespace shoal::detail
