#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/detect.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal {

// A target (a log density, for samplers) and an objective (for optimizers) have the same form:
//
//   double operator()(const Vector<double>& x) const;                            required
//   double operator()(const Vector<double>& x, Vector<double>& gradient) const;  optional; comes sized
//   Vector<double> initial() const;                    optional, if the caller gives a start
//   std::vector<std::string> names() const;            optional: x1, x2, ...
//   void to_natural(View<double> x, Span<double> values) const;      optional, both or neither:
//   Vector<double> from_natural(const Vector<double>& values) const; results are on the natural scale
//   void check() const;                                optional: throws if it must not be sampled
//   Index switches() const;                            optional: this many values at the end are mostly
//                                                      zero, such as a pulse on each day (mcmc/draws.hpp)

namespace detail {

template <class T>
using CallOf = decltype(static_cast<double>(in<T>()(in<Vector<double>>())));
template <class T>
using GradientOf = decltype(in<T>()(in<Vector<double>>(), out<Vector<double>>()));
template <class T>
using DualCallOf = std::enable_if_t<std::is_same_v<decltype(in<T>()(in<Vector<Dual<>>>())), Dual<>>>;
template <class T>
using TapedCallOf = std::enable_if_t<std::is_same_v<decltype(in<T>()(in<Vector<Taped>>())), Taped>>;
template <class T>
using InitialOf = decltype(in<T>().initial());
template <class T>
using NamesOf = decltype(in<T>().names());
template <class T>
using NaturalOf = decltype(in<T>().from_natural(in<Vector<double>>()));
template <class T>
using ToNaturalOf = decltype(in<T>().to_natural(in<View<double>>(), in<Span<double>>()));
template <class T>
using MutableGradientOf = decltype(out<T>()(out<Vector<double>>(), out<Vector<double>>()));
template <class T>
using CheckOf = decltype(in<T>().check());
template <class T>
using StartsOf = decltype(in<T>().starts());

template <class T>
struct CheckedTarget {
  static_assert(detected<GradientOf, T> || !detected<MutableGradientOf, T>,
                "this gradient would never be used; declare it as `double operator()(const Vector<double>&, "
                "Vector<double>&) const`");
  SHOAL_OPTIONAL(T, initial, (detected<InitialOf, T> || is_field<member::initial, T>),
                 "Vector<double> initial() const");
  SHOAL_OPTIONAL(T, names, (detected<NamesOf, T> || is_field<member::names, T>),
                 "std::vector<std::string> names() const");
  SHOAL_OPTIONAL(T, from_natural, (detected<NaturalOf, T>),
                 "Vector<double> from_natural(const Vector<double>&) const");
  SHOAL_OPTIONAL(T, to_natural, (detected<ToNaturalOf, T> && has_member<member::from_natural, T>()),
                 "void to_natural(View<double>, Span<double>) const`, beside `from_natural");
};

template <class Target>
std::vector<std::string> names_of([[maybe_unused]] const Target& target, [[maybe_unused]] Index size) {
  if constexpr (detected<NamesOf, Target>) {
    return target.names();
  } else {
    std::vector<std::string> names;
    for (Index i = 1; i <= size; ++i) names.push_back(text('x', i));
    return names;
  }
}

template <class Target>
void to_natural([[maybe_unused]] const Target& target, View<double> x, Span<double> values) {
  if constexpr (detected<NaturalOf, Target>)
    target.to_natural(x, values);
  else
    values = x;
}

template <class Target>
Vector<double> natural_of(const Target& target, const Vector<double>& x) {
  Vector<double> values(x.size());
  to_natural(target, view(x), span(values));
  return values;
}

template <class Target>
Vector<double> from_natural([[maybe_unused]] const Target& target, const Vector<double>& values) {
  if constexpr (detected<InitialOf, Target>)
    require_size(values.size(), target.initial().size(), "the start");
  if constexpr (detected<NaturalOf, Target>)
    return target.from_natural(values);
  else
    return values;
}

template <class Target>
Vector<double> initial_of([[maybe_unused]] const Target& target) {
  if constexpr (detected<InitialOf, Target>)
    return target.initial();
  else
    throw InputError("there is no point to start from",
                     "set `starts` in the options, or give the function an `initial()`");
}

/// Of a target that is templated on its scalar. Its argument is kept by each thread, to spare an allocation.
template <class Target>
double automatic_gradient(const Target& target, const Vector<double>& x, Vector<double>& gradient) {
  gradient.setZero(x.size());
  if constexpr (detected<TapedCallOf, Target>) {
    if (x.size() > short_gradient) {
      thread_local Vector<Taped> inputs;
      inputs.resize(x.size());
      return reverse_pass(view(x), span(inputs), [&] { return target(inputs); }, span(gradient), 1);
    }
  }
  thread_local Vector<Dual<>> duals;
  duals.resize(x.size());
  return forward_passes(view(x), span(duals), [&] { return target(duals); }, span(gradient), 1);
}

template <class T>
void check([[maybe_unused]] const T& subject) {
  SHOAL_OPTIONAL(T, check, (detected<CheckOf, T> || is_field<member::check, T>), "void check() const");
  if constexpr (detected<CheckOf, T>) subject.check();
}

}  // namespace detail

template <class T>
inline constexpr bool is_target = detail::detected<detail::CallOf, T>;
template <class T>
inline constexpr bool has_gradient = detail::detected<detail::GradientOf, T>;

/// Central differences; one-sided next to points where f is not finite.
template <class Function>
Vector<double> finite_difference_gradient(const Function& f, Vector<double> x, double step = 1e-5) {
  Vector<double> gradient(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const double center = x[i];
    const double h = step * std::max(1.0, std::abs(center));
    x[i] = center + h;
    const double above = f(x);
    x[i] = center - h;
    const double below = f(x);
    x[i] = center;
    if (std::isfinite(above) && std::isfinite(below))
      gradient[i] = (above - below) / (2 * h);
    else if (std::isfinite(above))
      gradient[i] = (above - f(x)) / h;
    else
      gradient[i] = std::isfinite(below) ? (f(x) - below) / h : 0;
  }
  return gradient;
}

}  // namespace shoal
