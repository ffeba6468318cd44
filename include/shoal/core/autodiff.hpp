#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>

#include <Eigen/Core>

#include <shoal/core/detect.hpp>
#include <shoal/core/scratch.hpp>
#include <shoal/core/tape.hpp>
#include <shoal/core/types.hpp>

// Models take Eigen's AD scalar too, which it raises to a constant power only.
namespace Eigen {

template <class Derivatives>
class AutoDiffScalar;

template <class Base, class Power>
auto pow(const AutoDiffScalar<Base>& base, const AutoDiffScalar<Power>& power) {
  using Result = AutoDiffScalar<typename std::decay_t<Base>::PlainObject>;
  const double value = std::pow(base.value(), power.value());
  const double by_base = power.value() == 0 ? 0 : power.value() * std::pow(base.value(), power.value() - 1);
  const double by_power = base.value() > 0 ? value * std::log(base.value()) : 0;
  Result result(base);
  // A base of zero that depends on nothing must not turn an infinite slope into NaN.
  for (double& slope : result.derivatives()) slope = slope == 0 ? 0 : slope * by_base;
  return Result(value, result.derivatives() + by_power * power.derivatives());
}

template <class Power>
auto pow(double base, const AutoDiffScalar<Power>& power) {
  using Result = AutoDiffScalar<typename std::decay_t<Power>::PlainObject>;
  const double value = std::pow(base, power.value());
  return Result(value, (base > 0 ? value * std::log(base) : 0) * power.derivatives());
}

}  // namespace Eigen

namespace shoal {

/// The scalar of short automatic gradients. Its derivatives have a fixed width, so that it never allocates.
/// Longer ones use `Taped`.
template <int Width = 8>
using Dual = Differentiable<detail::DualSlopes<Width>>;

namespace detail {

/// Returns `evaluate()`, which reads `duals`, at x, and adds `weight` times its gradient to `gradient`.
template <class Evaluate>
double forward_passes(View<double> x, Span<Dual<>> duals, const Evaluate& evaluate, Span<double> gradient,
                      double weight) {
  constexpr Index width = Dual<>::DerType::SizeAtCompileTime;
  double value = 0;
  for (Index first = 0; first == 0 || first < x.size(); first += width) {
    const Index n = std::min(width, x.size() - first);
    duals = x.cast<Dual<>>();
    for (Index i = 0; i < n; ++i) duals[first + i].derivatives()[i] = 1;
    const Dual<> result = evaluate();
    value = result.value();
    for (Index i = 0; i < n; ++i) gradient[first + i] += weight * result.derivatives()[i];
  }
  return value;
}

/// The same for a function of a `View`.
template <class Function>
double add_gradient(const Function& f, View<double> x, Span<double> gradient, double weight = 1) {
  Scratch<Dual<>> duals(x.size());
  return forward_passes(x, duals.span(), [&] { return f(duals.view()); }, gradient, weight);
}

/// Forward mode needs one pass up to this size.
inline constexpr Index short_gradient = Dual<>::DerType::SizeAtCompileTime;

/// The same in reverse mode.
template <class Function>
double add_taped_gradient(const Function& f, View<double> x, Span<double> gradient, double weight = 1) {
  Scratch<Taped> inputs(x.size());
  return reverse_pass(x, inputs.span(), [&] { return f(inputs.view()); }, gradient, weight);
}

template <class Function>
using TapedViewOf = std::enable_if_t<std::is_same_v<decltype(in<Function>()(in<View<Taped>>())), Taped>>;

/// In the mode that suits the size, among those that `f` takes.
template <class Function>
double add_automatic_gradient(const Function& f, View<double> x, Span<double> gradient, double weight = 1) {
  if constexpr (detected<TapedViewOf, Function>)
    if (x.size() > short_gradient) return add_taped_gradient(f, x, gradient, weight);
  return add_gradient(f, x, gradient, weight);
}

inline double value_of(double x) { return x; }
template <class Slopes>
double value_of(const Differentiable<Slopes>& x) {
  return x.value();
}
template <class Derivatives>
double value_of(const Eigen::AutoDiffScalar<Derivatives>& x) {
  return value_of(x.value());
}

inline Dual<1> variable(double x) { return {x, 1, 0}; }

}  // namespace detail
}  // namespace shoal
