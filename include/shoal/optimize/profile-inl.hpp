#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>
#include <vector>

#include <shoal/optimize/profile.hpp>

namespace shoal::optimize::detail {

/// An objective with one natural value pinned. Its coordinate follows the others, so that this works
/// on a ridge too.
class Pinned {
 public:
  Pinned(const AnyObjective& objective, const Vector<double>& x, Index index, double value)
      : objective_(&objective), index_(index), value_(value), box_(objective.bounds(x.size())) {
    box_.lower[index] = box_.upper[index] = x[index];
  }

  [[nodiscard]] Vector<double> complete(Vector<double> x) const {
    Vector<double> values = objective_->natural(x);
    values[index_] = value_;
    x[index_] = objective_->coordinates(values)[index_];
    return x;
  }

  double operator()(const Vector<double>& x) const { return (*objective_)(complete(x)); }

  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    const double value = AnyProblem(*objective_, x.size())(complete(x), gradient);
    const auto follower = [this](const Vector<double>& y) { return complete(y)[index_]; };
    gradient = moved(gradient, gradient[index_], finite_difference_gradient(follower, x, 1e-7));
    gradient[index_] = 0;
    return value;
  }

  [[nodiscard]] Bounds bounds() const { return box_; }

 private:
  const AnyObjective* objective_;
  Index index_;
  double value_;
  Bounds box_;
};

SHOAL_INLINE std::vector<optimize::ProfilePoint> profile(const AnyObjective& objective,
                                                         const Optimum& optimum, std::string_view name,
                                                         const std::vector<double>& grid, Descent method) {
  using optimize::ProfilePoint;
  const Index index = position_of(optimum.names, name, "parameter");
  const std::vector<Vector<double>> fallbacks = search_starts(objective, Options{{optimum.values}});
  std::vector<ProfilePoint> points;
  for (const double value : grid) points.push_back({require_finite(value, "a grid value")});
  std::vector<std::size_t> order(grid.size());
  std::iota(order.begin(), order.end(), 0);
  const auto distance = [&](std::size_t i) { return std::abs(grid[i] - optimum.values[index]); };
  std::sort(order.begin(), order.end(),
            [&](std::size_t a, std::size_t b) { return distance(a) < distance(b); });

  // Walks outwards on both sides, each fit starting from its neighbor as well as from the optimum.
  Vector<double> below = fallbacks.front();
  Vector<double> above = below;
  for (const std::size_t place : order) {
    ProfilePoint& point = points[place];
    Vector<double>& neighbor = point.value < optimum.values[index] ? below : above;
    const Pinned pinned(objective, neighbor, index, point.value);
    Options options{fallbacks, 2};
    options.starts.insert(options.starts.begin(), neighbor);
    const Point found = detail::search(ObjectiveOf<Pinned>(pinned), method, options);
    if (found.value == infinity) continue;
    neighbor = pinned.complete(found.x);
    point = {point.value, found.value, objective.natural(neighbor)};
  }
  return points;
}

}  // namespace shoal::optimize::detail
