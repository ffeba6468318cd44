#pragma once

#include <type_traits>
#include <vector>

#include <shoal/core/detect.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>

// Derived quantities take a `fit`. For a parameter vector or an `optimize::Optimum` they give a number or
// an array. For `mcmc::Draws` they give a `Sample`, or an `Interval` for each element of the array.

namespace shoal::inference::detail {
using namespace shoal::detail;

template <class T>
using DrawOf = decltype(in<T>().draw(0));
template <class T>
using OptimumOf = decltype(in<T>().objective);

template <class Fit, class Function>
auto for_fit(const Fit& fit, const Function& f) {
  if constexpr (detected<OptimumOf, Fit>)
    return f(fit.values);
  else if constexpr (!detected<DrawOf, Fit>)
    return f(fit);
  else if constexpr (std::is_same_v<decltype(f(Vector<double>{})), double>)
    return fit.derive(f);
  else
    return fit.derive_intervals(f);
}

}  // namespace shoal::inference::detail
