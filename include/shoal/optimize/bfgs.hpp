#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/optimize/problem.hpp>

namespace shoal::optimize {

/// Quasi-Newton steps projected onto the box, so that an optimum on an edge is reached exactly.
struct Bfgs {
  int max_iterations = 2000;
  /// Stops when no free component of the gradient is larger.
  double gradient_tolerance = 1e-7;
  /// A guess to begin with, such as that of a like problem. It is ignored unless positive definite.
  Matrix<double> inverse_hessian{};
  /// Among kinks, each iteration can take dozens of evaluations.
  Index max_evaluations = std::numeric_limits<Index>::max();

  /// `learned` gets the inverse Hessian as it was estimated by the end.
  template <class Problem>
  Point descend(Problem& problem, Vector<double> start, Matrix<double>* learned = nullptr) const {
    const Index n = start.size();
    Point at{std::move(start)};
    Vector<double> gradient(n);
    at.value = problem(at.x, gradient);
    if (at.value == infinity) return at;

    Search search(n);
    Point next{Vector<double>(n)};
    Vector<double> next_gradient(n);
    bool fresh = !search.assume(inverse_hessian);
    for (int iteration = 0; iteration < max_iterations && search.evaluations < max_evaluations; ++iteration) {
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
    if (learned != nullptr) *learned = std::move(search.inverse);
    return at;
  }

 private:
  struct Search {
    Matrix<double> hessian;
    Matrix<double> inverse;
    Vector<double> direction;
    Vector<double> step;
    Vector<double> change;
    Vector<double> expected;
    Index evaluations = 0;

    explicit Search(Index n) : hessian(n, n), direction(n), step(n), change(n), expected(n) { forget(); }

    void forget() {
      span(hessian).setZero();
      for (Index i = 0; i < hessian.rows(); ++i) hessian(i, i) = 1;
      inverse = hessian;
    }

    bool assume(const Matrix<double>& guess) {
      const auto factor = guess.rows() == inverse.rows() ? detail::cholesky(guess) : std::nullopt;
      if (!factor) return false;
      inverse = guess;
      hessian = detail::gram(detail::transposed(detail::invert_lower(*factor)));
      return true;
    }

    /// The Newton direction among the axes that are not held by an edge. Returns their steepest slope.
    template <class Problem>
    double choose_direction(const Problem& problem, const Vector<double>& x, const Vector<double>& gradient) {
      std::vector<Index> held;
      for (Index i = 0; i < x.size(); ++i) {
        const bool blocked = problem.blocked(x, i, -gradient[i]);
        if (blocked) held.push_back(i);
        change[i] = blocked ? 0 : -gradient[i];
      }
      multiply(inverse, change, direction);
      if (!hold(held) || !(detail::dot(change, direction) > 0)) {
        forget();
        direction = change;
      }
      return detail::largest_magnitude(change);
    }

    /// Adds to the direction what the forces do that keep these axes still.
    bool hold(const std::vector<Index>& held) {
      const Index m = detail::count(held);
      if (m == 0) return true;
      Matrix<double> among(m, m);
      Vector<double> forces(m);
      for (Index j = 0; j < m; ++j) {
        forces[j] = -direction[held[j]];
        for (Index i = 0; i < m; ++i) among(i, j) = inverse(held[i], held[j]);
      }
      const auto factor = detail::cholesky(among);
      if (!factor) return false;
      detail::solve_with_factor(*factor, forces);
      for (Index j = 0; j < m; ++j)
        detail::add_scaled(direction.data(), forces[j], &inverse(0, held[j]), direction.size());
      for (const Index i : held) direction[i] = 0;
      return true;
    }

    static void multiply(const Matrix<double>& symmetric, const Vector<double>& x, Vector<double>& result) {
      for (Index i = 0; i < x.size(); ++i) result[i] = detail::dot(&symmetric(0, i), x.data(), x.size());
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
          // A step that misses an edge by rounding would leave one too short to lower the objective.
          for (const double edge : {box.lower[i], box.upper[i]})
            if (std::abs(next.x[i] - edge) < 1e-12 * std::abs(at.x[i] - edge)) next.x[i] = edge;
          step[i] = next.x[i] - at.x[i];
        }
        if (detail::largest_magnitude(step) == 0) return false;
        const double linear = detail::dot(gradient, step);
        ++evaluations;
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
      if (fresh && dot(step, change) > 0) {
        span(hessian) *= dot(step, change) / dot(step, step);
        span(inverse) *= dot(step, step) / dot(step, change);
      }
      multiply(hessian, step, expected);
      const double assumed = dot(step, expected);
      if (const double seen = dot(step, change); seen < 0.2 * assumed)
        for (Index i = 0; i < n; ++i)
          change[i] = expected[i] + 0.8 * assumed / (assumed - seen) * (change[i] - expected[i]);
      const double seen = dot(step, change);
      for (Index j = 0; j < n; ++j) {
        add_two(hessian, j, change[j] / seen, change, -expected[j] / assumed, expected);
      }
      // The same update of the inverse, which spares a factorization in each step.
      multiply(inverse, change, expected);
      const double stretch = 1 + dot(change, expected) / seen;
      for (Index j = 0; j < n; ++j)
        add_two(inverse, j, (stretch * step[j] - expected[j]) / seen, step, -step[j] / seen, expected);
    }

    static void add_two(Matrix<double>& matrix, Index column, double a, const Vector<double>& x, double b,
                        const Vector<double>& y) {
      detail::column_of(matrix, column) += a * view(x) + b * view(y);
    }
  };
};

}  // namespace shoal::optimize
