#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>
#include <vector>

#include <shoal/optimize/optimum.hpp>
#include <shoal/optimize/search.hpp>

namespace shoal::detail {

/// An objective with one natural value pinned. Its coordinate follows the others, so that this works
/// on a ridge too.
template <class Function>
class Pinned {
 public:
  Pinned(const Function& function, const Vector<double>& x, Index index, double value)
      : function_(&function),
        index_(index),
        value_(value),
        box_(optimize::Problem<Function>(function, x.size()).bounds()) {
    box_.lower[index] = box_.upper[index] = x[index];
  }

  [[nodiscard]] Vector<double> complete(Vector<double> x) const {
    Vector<double> values = natural_of(*function_, x);
    values[index_] = value_;
    if constexpr (detected<NaturalOf, Function>) values = function_->from_natural(values);
    x[index_] = values[index_];
    return x;
  }

  double operator()(const Vector<double>& x) const { return (*function_)(complete(x)); }

  template <class F = Function, class = GradientOf<F>>
  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    const Vector<double> whole = complete(x);
    const double value = (*function_)(whole, gradient);
    const double slope = gradient[index_];
    if constexpr (detected<NaturalOf, Function>)
      gradient += slope * finite_difference_gradient(
                              [this](const Vector<double>& y) { return complete(y)[index_]; }, x, 1e-7);
    gradient[index_] = 0;
    return value;
  }

  [[nodiscard]] Bounds bounds() const { return box_; }

 private:
  const Function* function_;
  Index index_;
  double value_;
  Bounds box_;
};

}  // namespace shoal::detail

namespace shoal::optimize {

struct ProfilePoint {
  double value = 0;
  /// Infinite where no feasible fit was found.
  double objective = infinity;
  /// All parameters at this point, on the natural scale.
  Vector<double> values{};
};

/// The lowest objective at each value in `grid` of one parameter, in the grid's order.
/// Values within 1.92 of the optimum make the 95% likelihood interval.
template <class Function, class Method = Bfgs>
std::vector<ProfilePoint> profile(const Function& function, const Optimum& optimum, std::string_view name,
                                  const std::vector<double>& grid, const Method& method = {}) {
  const Index index = detail::position_of(optimum.names, name, "parameter");
  const std::vector<Vector<double>> fallbacks = detail::search_starts(function, Options{{optimum.values}});
  std::vector<ProfilePoint> points;
  std::vector<ProfilePoint*> order;
  points.reserve(grid.size());
  for (const double value : grid)
    order.push_back(&points.emplace_back(ProfilePoint{detail::require_finite(value, "a grid value")}));
  const auto distance = [&](const ProfilePoint* p) { return std::abs(p->value - optimum.values[index]); };
  std::sort(order.begin(), order.end(),
            [&](const auto* a, const auto* b) { return distance(a) < distance(b); });

  // Walks outwards on both sides, each fit starting from its neighbor as well as from the optimum.
  Vector<double> below = fallbacks.front();
  Vector<double> above = below;
  for (ProfilePoint* point : order) {
    Vector<double>& neighbor = point->value < optimum.values[index] ? below : above;
    const detail::Pinned<Function> pinned(function, neighbor, index, point->value);
    Options options{fallbacks, 2};
    options.starts.insert(options.starts.begin(), neighbor);
    const Point found = search(pinned, method, options);
    if (found.value == infinity) continue;
    neighbor = pinned.complete(found.x);
    *point = {point->value, found.value, detail::natural_of(function, neighbor)};
  }
  return points;
}

}  // namespace shoal::optimize
