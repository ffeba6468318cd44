#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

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
      simplex.push_back(
          visit(start.x + (problem.blocked(start.x, i, 1) ? -step : step) * Vector<double>::Unit(n, i)));
    }
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
      std::sort(simplex.begin(), simplex.end(), better);
      Point& worst = simplex.back();
      if (worst.value - simplex[0].value <= tolerance * (1 + std::abs(simplex[0].value))) break;
      Vector<double> center = Vector<double>::Zero(n);
      for (Index i = 0; i < n; ++i) center += simplex[i].x / static_cast<double>(n);
      const auto along = [&](double t) { return visit(center + t * (center - worst.x)); };

      const Point reflected = along(1);
      if (better(reflected, simplex[0])) {
        worst = std::min(reflected, along(2), better);
      } else if (better(reflected, simplex[n - 1])) {
        worst = reflected;
      } else if (Point inner = along(better(reflected, worst) ? 0.5 : -0.5);
                 better(inner, std::min(reflected, worst, better))) {
        worst = std::move(inner);
      } else {
        for (Index i = 1; i <= n; ++i) simplex[i] = visit((simplex[0].x + simplex[i].x) / 2);
      }
    }
    return *std::min_element(simplex.begin(), simplex.end(), better);
  }
};

}  // namespace shoal::optimize
