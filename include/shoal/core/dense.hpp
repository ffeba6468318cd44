#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>

// Algebra for the small matrices of optimizers and warm-up. Each of Eigen's blocked products and
// decompositions adds seconds to every user's build, and pays that back only on large ones.

namespace shoal::detail {

SHOAL_INLINE Matrix<double> product(const Matrix<double>& a, const Matrix<double>& b);
SHOAL_INLINE Matrix<double> transposed(const Matrix<double>& a);
/// a a'.
inline Matrix<double> gram(const Matrix<double>& a) { return product(a, transposed(a)); }
/// Of points that stand in columns.
SHOAL_INLINE Matrix<double> covariance_of(Matrix<double> points);

/// The lower factor; nothing unless `a` is positive definite.
SHOAL_INLINE std::optional<Matrix<double>> cholesky(const Matrix<double>& a);
/// Turns b into the x of lower lower' x = b.
SHOAL_INLINE void solve_with_factor(const Matrix<double>& lower, Vector<double>& b);
SHOAL_INLINE Matrix<double> invert_lower(const Matrix<double>& lower);

/// a = keep × a + add × b.
inline void blend(Matrix<double>& a, double keep, const Matrix<double>& b, double add) {
  for (Index i = 0; i < a.size(); ++i) a.data()[i] = keep * a.data()[i] + add * b.data()[i];
}

/// y += scale × x, for `size` values.
SHOAL_SHARED inline void add_scaled(double* y, double scale, const double* x, Index size) {
  Span<double>(y, size) += scale * View<double>(x, size);
}

SHOAL_SHARED inline double dot(const double* a, const double* b, Index size) {
  return (View<double>(a, size) * View<double>(b, size)).sum();
}
inline double dot(const Vector<double>& a, const Vector<double>& b) {
  return dot(a.data(), b.data(), a.size());
}

/// from + scale × direction.
inline Vector<double> moved(Vector<double> from, double scale, const Vector<double>& direction) {
  add_scaled(from.data(), scale, direction.data(), from.size());
  return from;
}

inline std::vector<Interval> row_intervals(const Matrix<double>& series) {
  std::vector<Interval> result;
  for (Index i = 0; i < series.rows(); ++i) result.push_back(Sample(row_of(series, i)).interval());
  return result;
}

inline double largest_magnitude(const Vector<double>& x) {
  double largest = 0;
  for (const double value : x) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace shoal::detail

#ifndef SHOAL_COMPILED
#include <shoal/core/dense-inl.hpp>
#endif
