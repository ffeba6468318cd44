#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <Eigen/Cholesky>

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
      const double promised = -gradient.dot(search.direction);
      if (slope <= gradient_tolerance || (!fresh && promised >= 0 && promised < noise)) {
        at.converged = true;
        break;
      }
      if (!search.backtrack(problem, at, gradient, next, next_gradient)) {
        at.converged = at.converged || (promised >= 0 && promised < 1e6 * noise);
        if (fresh || at.converged) break;
        search.hessian.setIdentity();
        fresh = true;
        continue;
      }
      search.update(at.x, next.x, gradient, next_gradient, fresh);
      fresh = false;
      std::swap(at, next);
      gradient.swap(next_gradient);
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

    explicit Search(Index n)
        : hessian(Matrix<double>::Identity(n, n)),
          reduced(n, n),
          direction(n),
          step(n),
          change(n),
          expected(n) {}

    /// The Newton direction among the axes that are not held by an edge. Returns their steepest slope.
    template <class Problem>
    double choose_direction(const Problem& problem, const Vector<double>& x, const Vector<double>& gradient) {
      reduced = hessian;
      direction = -gradient;
      for (Index i = 0; i < x.size(); ++i) {
        if (!problem.blocked(x, i, direction[i])) continue;
        reduced.row(i).setZero();
        reduced.col(i).setZero();
        reduced(i, i) = 1;
        direction[i] = 0;
      }
      const double slope = direction.lpNorm<Eigen::Infinity>();
      const Eigen::LLT<Eigen::Ref<Matrix<double>>> factor(reduced);
      if (factor.info() == Eigen::Success)
        factor.solveInPlace(direction);
      else
        hessian.setIdentity();
      return slope;
    }

    /// Shortens the step until the objective falls enough (Armijo), by a parabola where it is finite.
    template <class Problem>
    bool backtrack(Problem& problem, const Point& at, const Vector<double>& gradient, Point& next,
                   Vector<double>& next_gradient) {
      const double reach = std::max(1.0, 0.5 * at.x.lpNorm<Eigen::Infinity>());
      double length = std::min(1.0, reach / direction.lpNorm<Eigen::Infinity>());
      for (int attempt = 0; attempt < 50; ++attempt) {
        next.x =
            (at.x + length * direction).cwiseMax(problem.bounds().lower).cwiseMin(problem.bounds().upper);
        if (next.x == at.x) return false;
        const double linear = gradient.dot(next.x - at.x);
        next.value = linear < 0 ? problem(next.x, next_gradient) : infinity;
        if (next.value < at.value && next.value <= at.value + 1e-4 * linear) return true;
        length *= next.value == infinity
                      ? 0.3
                      : std::clamp(linear / (2 * (linear + at.value - next.value)), 0.1, 0.5);
      }
      return false;
    }

    /// Powell's damping keeps the estimate positive definite where the objective is not convex.
    void update(const Vector<double>& x, const Vector<double>& next_x, const Vector<double>& gradient,
                const Vector<double>& next_gradient, bool fresh) {
      step = next_x - x;
      change = next_gradient - gradient;
      if (fresh && step.dot(change) > 0) hessian *= step.dot(change) / step.squaredNorm();
      expected.noalias() = hessian * step;
      const double assumed = step.dot(expected);
      if (const double seen = step.dot(change); seen < 0.2 * assumed)
        change = expected + 0.8 * assumed / (assumed - seen) * (change - expected);
      const double seen = step.dot(change);
      for (Index j = 0; j < x.size(); ++j)
        hessian.col(j) += change * (change[j] / seen) - expected * (expected[j] / assumed);
    }
  };
};

}  // namespace shoal::optimize
