#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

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

namespace shoal::optimize::detail {
using namespace shoal::detail;
template <class T>
using BoundsOf = decltype(in<T>().bounds());
template <class T>
using ParametersOf = decltype(in<T>().parameters());

/// An objective of any type. The optimizers see only this, and so are compiled once.
class AnyObjective {
 public:
  AnyObjective() = default;
  AnyObjective(const AnyObjective&) = delete;
  AnyObjective& operator=(const AnyObjective&) = delete;
  virtual ~AnyObjective() = default;

  virtual double operator()(const Vector<double>& x) const = 0;
  /// Only if `differentiable`.
  virtual double operator()(const Vector<double>& x, Vector<double>& gradient) const = 0;
  [[nodiscard]] virtual bool differentiable() const = 0;
  [[nodiscard]] virtual Bounds bounds(Index size) const = 0;
  [[nodiscard]] virtual Vector<double> natural(const Vector<double>& x) const = 0;
  [[nodiscard]] virtual Vector<double> coordinates(const Vector<double>& values) const = 0;
  /// In its own coordinates. With `required`, a function that offers none is an error.
  [[nodiscard]] virtual std::vector<Vector<double>> starts(bool required) const = 0;
  [[nodiscard]] virtual std::vector<std::string> names(Index size) const = 0;
  /// Null for a plain function.
  [[nodiscard]] virtual const Parameters* parameters() const = 0;
};

template <class Function>
Bounds bounds_of([[maybe_unused]] const Function& function, [[maybe_unused]] Index size) {
  if constexpr (std::is_same_v<Function, AnyObjective>)
    return function.bounds(size);
  else if constexpr (detected<BoundsOf, Function>)
    return function.bounds();
  else
    return {Vector<double>::Constant(size, -infinity), Vector<double>::Constant(size, infinity)};
}

/// Refers to a function, which must outlive it.
template <class Function>
class ObjectiveOf final : public AnyObjective, CheckedTarget<Function> {
  static_assert(is_target<Function>, "an objective needs `double operator()(const Vector<double>&) const`");
  SHOAL_OPTIONAL(Function, bounds, (detected<BoundsOf, Function>), "Bounds bounds() const");
  SHOAL_OPTIONAL(Function, starts, (detected<StartsOf, Function> || is_field<member::starts, Function>),
                 "std::vector<Vector<double>> starts() const");

 public:
  explicit ObjectiveOf(const Function& function) : function_(&function) {
    if constexpr (detected<ParametersOf, Function>) parameters_ = function.parameters();
  }

  double operator()([[maybe_unused]] const Vector<double>& x) const override {
    if constexpr (is_target<Function>)
      return (*function_)(x);
    else
      return infinity;
  }
  double operator()([[maybe_unused]] const Vector<double>& x,
                    [[maybe_unused]] Vector<double>& gradient) const override {
    if constexpr (has_gradient<Function>)
      return (*function_)(x, gradient);
    else
      return infinity;
  }
  [[nodiscard]] bool differentiable() const override { return has_gradient<Function>; }
  [[nodiscard]] Bounds bounds(Index size) const override { return bounds_of(*function_, size); }
  [[nodiscard]] Vector<double> natural(const Vector<double>& x) const override {
    return natural_of(*function_, x);
  }
  [[nodiscard]] Vector<double> coordinates(const Vector<double>& values) const override {
    return from_natural(*function_, values);
  }
  [[nodiscard]] std::vector<Vector<double>> starts(bool required) const override {
    std::vector<Vector<double>> result;
    if constexpr (detected<StartsOf, Function>)
      for (const auto& start : function_->starts()) result.push_back(coordinates(start));
    if (result.empty() && required) result.push_back(initial_of(*function_));
    return result;
  }
  [[nodiscard]] std::vector<std::string> names(Index size) const override {
    return names_of(*function_, size);
  }
  [[nodiscard]] const Parameters* parameters() const override {
    return parameters_ ? &*parameters_ : nullptr;
  }

 private:
  const Function* function_;
  std::optional<Parameters> parameters_;
};

}  // namespace shoal::optimize::detail

namespace shoal::optimize {

/// An objective as methods see it: always with a box and a gradient, and never NaN.
template <class Function>
class Problem {
  static_assert(is_target<Function>, "an objective needs `double operator()(const Vector<double>&) const`");

 public:
  Problem(const Function& function, Index size)
      : function_(&function), bounds_(detail::bounds_of(function, size)) {
    if constexpr (std::is_same_v<Function, detail::AnyObjective>) differentiable_ = function.differentiable();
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
    if (differentiable_) {
      ++evaluations_;
      if constexpr (has_gradient<Function>) value = finite_or_infinity((*function_)(x, gradient));
    } else {
      value = (*this)(x);
      if (value < infinity)
        gradient = finite_difference_gradient([this](const Vector<double>& y) { return (*this)(y); }, x);
    }
    for (const double slope : gradient)
      if (!std::isfinite(slope)) return infinity;
    return value;
  }

  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  [[nodiscard]] Index evaluations() const { return evaluations_; }

  /// Narrows the box to one value of coordinate i.
  void hold(Index i, double value) { bounds_.lower[i] = bounds_.upper[i] = value; }

  /// Whether a step of sign `direction` along axis i would leave the box.
  [[nodiscard]] bool blocked(const Vector<double>& x, Index i, double direction) const {
    return (x[i] <= bounds_.lower[i] && direction <= 0) || (x[i] >= bounds_.upper[i] && direction >= 0);
  }

 private:
  static double finite_or_infinity(double value) { return std::isfinite(value) ? value : infinity; }

  const Function* function_;
  Bounds bounds_;
  bool differentiable_ = has_gradient<Function>;
  Index evaluations_ = 0;
};

}  // namespace shoal::optimize

namespace shoal::optimize::detail {
using AnyProblem = Problem<AnyObjective>;
}  // namespace shoal::optimize::detail
