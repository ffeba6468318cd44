#pragma once

#include <string_view>
#include <vector>

#include <shoal/optimize/optimum.hpp>
#include <shoal/optimize/search.hpp>

namespace shoal::optimize {

struct ProfilePoint {
  double value = 0;
  /// Infinite where no feasible fit was found.
  double objective = infinity;
  /// All parameters at this point, on the natural scale.
  Vector<double> values{};
};

}  // namespace shoal::optimize

namespace shoal::optimize::detail {
SHOAL_INLINE std::vector<ProfilePoint> profile(const AnyObjective& objective, const Optimum& optimum,
                                               std::string_view name, const std::vector<double>& grid,
                                               Descent method);
}  // namespace shoal::optimize::detail

namespace shoal::optimize {

/// The lowest objective at each value in `grid` of one parameter, in the grid's order.
/// Values within 1.92 of the optimum make the 95% likelihood interval.
template <class Function, class Method = Bfgs>
std::vector<ProfilePoint> profile(const Function& function, const Optimum& optimum, std::string_view name,
                                  const std::vector<double>& grid, const Method& method = {}) {
  return detail::profile(detail::ObjectiveOf<Function>(function), optimum, name, grid,
                         detail::descent_of(method));
}

}  // namespace shoal::optimize

#ifndef SHOAL_COMPILED
#include <shoal/optimize/profile-inl.hpp>
#endif
