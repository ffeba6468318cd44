#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/optimize/problem.hpp>

namespace shoal::optimize {

/// The simplex method of the squid reports. A simplex can collapse short of the minimum, so it is
/// rebuilt around its result until that no longer improves.
struct NelderMead {
  int max_iterations = 20'000;
  /// Stops when the objective differs by less than this, relatively, over the simplex.
  double tolerance = 1e-13;
  double initial_step = 0.2;

  template <class Problem>
  Point descend(Problem& problem, Vector<double> start) const {
    Point best{std::move(start)};
    best.value = problem(best.x);
    for (int round = 0; round < 30 && best.value < infinity && !best.converged; ++round) {
      Point next = collapse(problem, best);
      next.converged = best.value - next.value <= 1e3 * tolerance * (1 + std::abs(next.value));
      best = std::move(next);
    }
    return best;
  }

 private:
  template <class Problem>
  Point collapse(Problem& problem, const Point& start) const {
    const auto visit = [&](const Vector<double>& x) {
      Point point{problem.bounds().clamp(x)};
      point.value = problem(point.x);
      return point;
    };
    const auto better = [](const Point& a, const Point& b) { return a.value < b.value; };
    const Index n = start.x.size();
    std::vector<Point> simplex{start};
    for (Index i = 0; i < n; ++i) {
      const double step = initial_step * std::max(1.0, 0.25 * std::abs(start.x[i]));
      Vector<double> corner = start.x;
      corner[i] += problem.blocked(start.x, i, 1) ? -step : step;
      simplex.push_back(visit(corner));
    }
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
      // Mostly one point has moved, so this is quicker than a sort from scratch.
      for (Index i = 1; i <= n; ++i)
        for (Index j = i; j > 0 && better(simplex[j], simplex[j - 1]); --j)
          std::swap(simplex[j], simplex[j - 1]);
      Point& worst = simplex.back();
      if (worst.value - simplex[0].value <= tolerance * (1 + std::abs(simplex[0].value))) break;

      Vector<double> center = Vector<double>::Zero(n);
      for (Index i = 0; i < n; ++i)
        detail::add_scaled(center.data(), 1 / static_cast<double>(n), simplex[i].x.data(), n);
      const auto beyond = [&](const Vector<double>& pivot, double t, const Point& from) {
        return visit(detail::moved(pivot, t, detail::moved(pivot, -1, from.x)));
      };
      const auto along = [&](double t) { return beyond(center, t, worst); };
      const Point reflected = along(1);
      if (better(reflected, simplex[0])) {
        worst = std::min(reflected, along(2), better);
      } else if (better(reflected, simplex[n - 1])) {
        worst = reflected;
      } else if (Point inner = along(better(reflected, worst) ? 0.5 : -0.5);
                 better(inner, std::min(reflected, worst, better))) {
        worst = std::move(inner);
      } else {
        for (Index i = 1; i <= n; ++i) simplex[i] = beyond(simplex[0].x, -0.5, simplex[i]);
      }
    }
    return *std::min_element(simplex.begin(), simplex.end(), better);
  }
};

}  // namespace shoal::optimize
