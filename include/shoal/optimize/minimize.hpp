#pragma once

#include <shoal/optimize/nelder_mead.hpp>
#include <shoal/optimize/optimum.hpp>
#include <shoal/optimize/search.hpp>

namespace shoal::optimize::detail {
SHOAL_INLINE Optimum minimize(const AnyObjective& objective, Descent method, const Options& options);
}  // namespace shoal::optimize::detail

namespace shoal::optimize {

/// The minimum with its covariance. Throws `NotIdentifiable` if a parameter that must be bounded runs off,
/// and `FitError` if no minimum is found.
template <class Function, class Method = Bfgs>
Optimum minimize(const Function& function, const Method& method = {}, const Options& options = {}) {
  return detail::minimize(detail::ObjectiveOf<Function>(function), detail::descent_of(method), options);
}

/// For a plain function, which has no start of its own.
template <class Function>
Optimum minimize(const Function& function, const Vector<double>& start) {
  return minimize(function, Bfgs{}, Options{{start}});
}

}  // namespace shoal::optimize

#ifndef SHOAL_COMPILED
#include <shoal/optimize/minimize-inl.hpp>
#endif
