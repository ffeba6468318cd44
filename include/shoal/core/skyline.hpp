#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/types.hpp>

namespace shoal::detail {

/// A symmetric matrix whose rows are zero left of a first column. Its factors and the wanted part of its
/// inverse keep that shape, so a chain costs in proportion to its length. Eigen's sparse LDLT has no inverse.
class Skyline {
 public:
  Skyline() = default;
  explicit Skyline(const std::vector<Index>& first) : rows_(first.size()), ends_(first.size() + 1) {
    Index cells = 0;
    std::vector<std::vector<Index>> columns(first.size());
    for (Index i = 0; i < size(); ++i) {
      rows_[i] = cells - first[i];
      cells += i + 1 - first[i];
      for (Index j = first[i]; j < i; ++j) columns[j].push_back(i);
    }
    for (Index j = 0; j < size(); ++j) {
      below_.insert(below_.end(), columns[j].begin(), columns[j].end());
      ends_[j + 1] = count(below_);
    }
    cells_.resize(cells);
  }

  [[nodiscard]] Index size() const { return count(rows_); }
  void clear() { std::fill(cells_.begin(), cells_.end(), 0.0); }
  /// For i >= j.
  double& operator()(Index i, Index j) { return cells_[rows_[i] + j]; }
  double operator()(Index i, Index j) const { return cells_[rows_[i] + j]; }

  [[nodiscard]] bool holds(Index i, Index j) const { return i == 0 || rows_[i] + j >= rows_[i - 1] + i; }

  /// The size of a product, and the number of its negative factors.
  class Pivots {
   public:
    void add(double pivot) {
      negative_ += pivot < 0 ? 1 : 0;
      product_ *= std::abs(pivot);
      if (!(product_ < 1e100 && product_ > 1e-100)) logs_ += std::log(std::exchange(product_, 1));
    }
    [[nodiscard]] double log_determinant() const { return logs_ + std::log(product_); }
    [[nodiscard]] Index negative() const { return negative_; }

   private:
    double logs_ = 0, product_ = 1;
    Index negative_ = 0;
  };

  /// Becomes L below the diagonal and 1 / D on it, of L D L'. The determinant is not finite if that fails.
  Pivots factor() {
    Skyline& a = *this;
    Pivots pivots;
    for (Index j = 0; j < size(); ++j) {
      pivots.add(a(j, j));
      const double inverse = a(j, j) = 1 / a(j, j);
      if (const Index n = ends_[j + 1] - ends_[j]; n > 4 && below_[ends_[j + 1] - 1] == j + n) {
        eliminate_block(j, n);
        continue;
      }
      for (Index p = ends_[j + 1] - 1; p >= ends_[j]; --p) {
        const Index i = below_[p];
        const double share = a(i, j) * inverse;
        for (Index q = ends_[j]; q <= p; ++q) a(i, below_[q]) -= share * a(below_[q], j);
        a(i, j) = share;
      }
    }
    return pivots;
  }

  /// Once factored, turns b into the x of A x = b.
  void solve(double* b) const {
    solve_lower(b);
    for (Index j = 0; j < size(); ++j) b[j] *= (*this)(j, j);
    solve_upper(b);
  }
  /// The same for L alone, and for L'.
  void solve_lower(double* b) const {
    for (Index j = 0; j < size(); ++j)
      for (Index p = ends_[j]; p < ends_[j + 1]; ++p) b[below_[p]] -= (*this)(below_[p], j) * b[j];
  }
  void solve_upper(double* b) const {
    for (Index j = size() - 1; j >= 0; --j) {
      double x = b[j];
      for (Index p = ends_[j]; p < ends_[j + 1]; ++p) x -= (*this)(below_[p], j) * b[below_[p]];
      b[j] = x;
    }
  }

  /// Once factored, fills a matrix of the same shape with those entries of the inverse (Takahashi, Fagan and
  /// Chin 1973).
  void invert(Skyline& z) const {
    const Skyline& l = *this;
    for (Index j = size() - 1; j >= 0; --j) {
      z(j, j) = l(j, j);
      for (Index p = ends_[j]; p < ends_[j + 1]; ++p) {
        const Index i = below_[p];
        double sum = 0;
        for (Index q = ends_[j]; q < ends_[j + 1]; ++q)
          sum -= (q <= p ? z(i, below_[q]) : z(below_[q], i)) * l(below_[q], j);
        z(i, j) = sum;
        z(j, j) -= sum * l(i, j);
      }
    }
  }

 private:
  /// The step of `factor` for a column whose n rows follow it without a gap, in loops that vectorize.
  void eliminate_block(Index j, Index n) {
    column_.resize(n);
    for (Index k = 0; k < n; ++k) {
      double* row = &(*this)(j + 1 + k, j);
      column_[k] = row[0];
      row[0] *= (*this)(j, j);
      Span<double>(row + 1, k + 1) -= row[0] * View<double>(column_.data(), k + 1);
    }
  }

  std::vector<double> cells_, column_;
  /// Where column zero of each row would be.
  std::vector<Index> rows_;
  /// The rows that reach column j are below_[ends_[j]] up to below_[ends_[j + 1]].
  std::vector<Index> ends_, below_;
};

}  // namespace shoal::detail
