#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <string>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::regression::detail {
using namespace shoal::detail;

template <class Value>
std::vector<Value> distinct(std::vector<Value> values) {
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

/// A thin-plate regression spline (Wood 2003) in one variable, or in two of the same unit, without its
/// constant. The first functions are the variables themselves; the wiggliness is the sum of squares of the
/// coefficients of the others.
class SplineBasis {
 public:
  using Place = std::array<double, 2>;

  SplineBasis() = default;
  /// With one variable, the second of each place is zero.
  SHOAL_INLINE SplineBasis(std::vector<Place> places, Index variables, Index size, const std::string& name);

  [[nodiscard]] Index size() const { return weights_.cols() + variables_; }

  void evaluate(Place place, Span<double> result) const {
    place = scaled(place);
    result.setZero();
    std::copy_n(place.begin(), variables_, result.data());
    for (Index i = 0; i < count(knots_); ++i) {
      const double pull = energy(place, knots_[i]);
      for (Index j = 0; j < weights_.cols(); ++j) result[variables_ + j] += pull * weights_(i, j);
    }
  }

 private:
  static constexpr Index most_knots = 200;

  [[nodiscard]] Place scaled(const Place& place) const {
    return {(place[0] - center_[0]) / radius_, (place[1] - center_[1]) / radius_};
  }
  [[nodiscard]] double energy(const Place& a, const Place& b) const {
    const double squared = (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
    return squared * (variables_ == 1 ? std::sqrt(squared) : std::log(squared + 1e-300));
  }

  Index variables_ = 1;
  Place center_{};
  double radius_ = 0;
  std::vector<Place> knots_;
  Matrix<double> weights_;
};

}  // namespace shoal::regression::detail

#ifndef SHOAL_COMPILED
#include <shoal/regression/bases-inl.hpp>
#endif
