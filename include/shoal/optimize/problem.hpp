#pragma once

#include <cmath>
#include <utility>

#include <shoal/core/coordinates.hpp>
#include <shoal/core/target.hpp>

namespace shoal::optimize {

// An objective has the form in core/target.hpp, and may add:
//
//   Bounds bounds() const;
//   std::vector<Vector<double>> starts() const;    on the natural scale, best first
//
// A method finds a local minimum:
//
//   template <class Problem> Point descend(Problem& problem, Vector<double> start) const;

/// Where a method ended, in the objective's own coordinates.
struct Point {
  Vector<double> x;
  double value = infinity;
  bool converged = false;
};

}  // namespace shoal::optimize

namespace shoal::detail {
template <class T>
using BoundsOf = decltype(in<T>().bounds());
}  // namespace shoal::detail

namespace shoal::optimize {

/// An objective as methods see it: always with a box and a gradient, and never NaN.
template <class Function>
class Problem {
  static_assert(is_target<Function>, "an objective needs `double operator()(const Vector<double>&) const`");

 public:
  Problem(const Function& function, [[maybe_unused]] Index size) : function_(&function) {
    if constexpr (detail::detected<detail::BoundsOf, Function>)
      bounds_ = function.bounds();
    else
      bounds_ = {Vector<double>::Constant(size, -infinity), Vector<double>::Constant(size, infinity)};
  }

  double operator()([[maybe_unused]] const Vector<double>& x) {
    ++evaluations_;
    if constexpr (is_target<Function>)
      return finite_or_infinity((*function_)(x));
    else
      return infinity;
  }

  double operator()(const Vector<double>& x, Vector<double>& gradient) {
    double value = 0;
    if constexpr (has_gradient<Function>) {
      ++evaluations_;
      value = finite_or_infinity((*function_)(x, gradient));
    } else {
      value = (*this)(x);
      if (value < infinity)
        gradient = finite_difference_gradient([this](const Vector<double>& y) { return (*this)(y); }, x);
    }
    return value < infinity && gradient.allFinite() ? value : infinity;
  }

  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  [[nodiscard]] Index evaluations() const { return evaluations_; }

  /// Whether a step of sign `direction` along axis i would leave the box.
  [[nodiscard]] bool blocked(const Vector<double>& x, Index i, double direction) const {
    return (x[i] <= bounds_.lower[i] && direction <= 0) || (x[i] >= bounds_.upper[i] && direction >= 0);
  }

 private:
  static double finite_or_infinity(double value) { return std::isfinite(value) ? value : infinity; }

  const Function* function_;
  Bounds bounds_;
  Index evaluations_ = 0;
};

}  // namespace shoal::optimize
