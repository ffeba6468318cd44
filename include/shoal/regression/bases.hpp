#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::detail {

inline std::vector<double> distinct(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

/// Polynomials that are orthonormal over the data, as from R's poly().
class PolynomialBasis {
 public:
  PolynomialBasis() = default;
  PolynomialBasis(const std::vector<double>& values, int degree, const std::string& name) {
    if (count(distinct(values)) <= degree)
      throw InputError(text("'", name, "' has too few different values for degree ", degree),
                       "lower the degree");
    const View<double> x = view(values);
    Array<double> before = Array<double>::Zero(x.size());
    Array<double> current = Array<double>::Constant(x.size(), 1 / std::sqrt(static_cast<double>(x.size())));
    norms_ = {std::sqrt(static_cast<double>(x.size()))};
    for (int k = 0; k < degree; ++k) {
      centers_.push_back((x * current.square()).sum());
      before = (x - centers_.back()) * current - norms_.back() * before;
      norms_.push_back(std::sqrt(before.square().sum()));
      before /= norms_.back();
      before.swap(current);
    }
  }

  void evaluate(double x, Span<double> result) const {
    for (Index k = 0; k < result.size(); ++k) {
      const auto lower = [&](Index j) {
        return j >= 0 ? result[j] : static_cast<double>(j == -1) / norms_[0];
      };
      result[k] = ((x - centers_[k]) * lower(k - 1) - norms_[k] * lower(k - 2)) / norms_[k + 1];
    }
  }

 private:
  std::vector<double> centers_;
  std::vector<double> norms_;
};

/// A thin-plate regression spline in one variable (Wood 2003), without its constant. The first function
/// is the straight line; the wiggliness is the sum of squares of the coefficients of the others.
class SplineBasis {
 public:
  SplineBasis() = default;
  SHOAL_INLINE SplineBasis(const std::vector<double>& values, Index size, const std::string& name);

  [[nodiscard]] Index size() const { return weights_.cols() + 1; }

  void evaluate(double x, Span<double> result) const {
    result[0] = (x - center_) / radius_;
    for (Index j = 0; j < weights_.cols(); ++j)
      result[j + 1] = ((knots_ - result[0]).abs().cube() * weights_.col(j).array()).sum();
  }

 private:
  static constexpr Index most_knots = 200;

  double center_ = 0;
  double radius_ = 1;
  Array<double> knots_;
  Matrix<double> weights_;
};

}  // namespace shoal::detail

#ifndef SHOAL_COMPILED
#include <shoal/regression/bases-inl.hpp>
#endif
