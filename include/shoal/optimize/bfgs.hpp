#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <shoal/core/dense.hpp>
#include <shoal/optimize/problem.hpp>

namespace shoal::optimize {

/// Quasi-Newton steps projected onto the box, so that an optimum on an edge is reached exactly.
struct Bfgs {
  int max_iterations = 2000;
  /// Stops when no free component of the gradient is larger.
  double gradient_tolerance = 1e-7;

  template <class Problem>
  Point descend(Problem& problem, Vector<double> start) const {
    const Index n = start.size();
    Point at{std::move(start)};
    Vector<double> gradient(n);
    at.value = problem(at.x, gradient);
    if (at.value == infinity) return at;

    Search search(n);
    Point next{Vector<double>(n)};
    Vector<double> next_gradient(n);
    bool fresh = true;
    for (int iteration = 0; iteration < max_iterations; ++iteration) {
      const double slope = search.choose_direction(problem, at.x, gradient);
      // Below this, a decrease is lost in the rounding of the objective.
      const double noise = 1e-14 * (1 + std::abs(at.value));
      const double promised = -detail::dot(gradient, search.direction);
      if (slope <= gradient_tolerance || (!fresh && promised >= 0 && promised < noise)) {
        at.converged = true;
        break;
      }
      if (!search.backtrack(problem, at, gradient, next, next_gradient)) {
        at.converged = at.converged || (promised >= 0 && promised < 1e6 * noise);
        if (fresh || at.converged) break;
        search.forget();
        fresh = true;
        continue;
      }
      search.update(gradient, next_gradient, fresh);
      fresh = false;
      std::swap(at, next);
      std::swap(gradient, next_gradient);
    }
    return at;
  }

 private:
  struct Search {
    Matrix<double> hessian;
    Matrix<double> reduced;
    Vector<double> direction;
    Vector<double> step;
    Vector<double> change;
    Vector<double> expected;

    explicit Search(Index n) : hessian(n, n), direction(n), step(n), change(n), expected(n) { forget(); }

    void forget() {
      span(hessian).setZero();
      for (Index i = 0; i < hessian.rows(); ++i) hessian(i, i) = 1;
    }

    /// The Newton direction among the axes that are not held by an edge. Returns their steepest slope.
    template <class Problem>
    double choose_direction(const Problem& problem, const Vector<double>& x, const Vector<double>& gradient) {
      reduced = hessian;
      for (Index i = 0; i < x.size(); ++i) {
        direction[i] = -gradient[i];
        if (!problem.blocked(x, i, direction[i])) continue;
        for (Index j = 0; j < x.size(); ++j) reduced(i, j) = reduced(j, i) = i == j ? 1 : 0;
        direction[i] = 0;
      }
      const double slope = detail::largest_magnitude(direction);
      if (const auto factor = detail::cholesky(reduced))
        detail::solve_with_factor(*factor, direction);
      else
        forget();
      return slope;
    }

    /// Shortens the step until the objective falls enough (Armijo), by a parabola where it is finite.
    template <class Problem>
    bool backtrack(Problem& problem, const Point& at, const Vector<double>& gradient, Point& next,
                   Vector<double>& next_gradient) {
      const double reach = std::max(1.0, 0.5 * detail::largest_magnitude(at.x));
      double length = std::min(1.0, reach / detail::largest_magnitude(direction));
      const Bounds& box = problem.bounds();
      for (int attempt = 0; attempt < 50; ++attempt) {
        for (Index i = 0; i < step.size(); ++i) {
          next.x[i] = std::min(std::max(at.x[i] + length * direction[i], box.lower[i]), box.upper[i]);
          step[i] = next.x[i] - at.x[i];
        }
        if (detail::largest_magnitude(step) == 0) return false;
        const double linear = detail::dot(gradient, step);
        next.value = linear < 0 ? problem(next.x, next_gradient) : infinity;
        if (next.value < at.value && next.value <= at.value + 1e-4 * linear) return true;
        length *= next.value == infinity
                      ? 0.3
                      : std::clamp(linear / (2 * (linear + at.value - next.value)), 0.1, 0.5);
      }
      return false;
    }

    /// Powell's damping keeps the estimate positive definite where the objective is not convex.
    void update(const Vector<double>& gradient, const Vector<double>& next_gradient, bool fresh) {
      using detail::dot;
      const Index n = step.size();
      for (Index i = 0; i < n; ++i) change[i] = next_gradient[i] - gradient[i];
      if (fresh && dot(step, change) > 0) span(hessian) *= dot(step, change) / dot(step, step);
      for (Index i = 0; i < n; ++i) expected[i] = dot(&hessian(0, i), step.data(), n);
      const double assumed = dot(step, expected);
      if (const double seen = dot(step, change); seen < 0.2 * assumed)
        for (Index i = 0; i < n; ++i)
          change[i] = expected[i] + 0.8 * assumed / (assumed - seen) * (change[i] - expected[i]);
      const double seen = dot(step, change);
      for (Index j = 0; j < n; ++j) {
        detail::add_scaled(&hessian(0, j), change[j] / seen, change.data(), n);
        detail::add_scaled(&hessian(0, j), -expected[j] / assumed, expected.data(), n);
      }
    }
  };
};

}  // namespace shoal::optimize
