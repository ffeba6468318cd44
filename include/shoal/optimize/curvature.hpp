#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/error.hpp>
#include <shoal/optimize/problem.hpp>

namespace shoal::optimize::detail {

/// The shape of an objective around a point, along the axes that no edge holds.
struct Curvature {
  /// The inverse Hessian, with zeros for held axes. A flat direction gets a huge variance, never NaN.
  Matrix<double> covariance;
  /// The Newton step, and the decrease that it promises.
  Vector<double> step;
  double decrease = 0;
  bool singular = false;
  /// Whether the objective is infinite right beside the point.
  bool on_wall = false;

  Curvature(AnyProblem& problem, const Vector<double>& x)
      : covariance(Matrix<double>::Zero(x.size(), x.size())), step(Vector<double>::Zero(x.size())) {
    Vector<double> gradient(x.size());
    on_wall = problem(x, gradient) == infinity;
    std::vector<Index> free;
    for (Index i = 0; i < x.size() && !on_wall; ++i)
      if (!problem.blocked(x, i, -gradient[i])) free.push_back(i);
    if (free.empty()) return;

    // A unit diagonal makes "flat" mean the same whatever the units.
    Matrix<double> hessian = differences(problem, x, gradient, free);
    const Index n = count(free);
    const Array<double> unit =
        tabulate(n, [&](Index i) { return 1 / std::sqrt(std::max(std::abs(hessian(i, i)), 1e-100)); });
    for (Index j = 0; j < n; ++j)
      for (Index i = 0; i < n; ++i) hessian(i, j) *= unit[i] * unit[j];
    const Matrix<double> inverse = invert(std::move(hessian));
    for (Index j = 0; j < n; ++j) {
      for (Index i = 0; i < n; ++i) {
        covariance(free[i], free[j]) = unit[i] * inverse(i, j) * unit[j];
        step[free[i]] -= covariance(free[i], free[j]) * gradient[free[j]];
      }
    }
    decrease = -dot(gradient, step) / 2;
  }

 private:
  /// Where it is not positive definite, its diagonal is raised until it is (Levenberg).
  Matrix<double> invert(Matrix<double> hessian) {
    constexpr double flat = 1e-8;
    for (int power = 0; power < 308; ++power) {
      const double shift = flat * std::pow(10.0, power);
      if (const auto factor = cholesky(hessian)) {
        Matrix<double> inverse = gram(transposed(invert_lower(*factor)));
        double trace = 0;  // about one over the smallest eigenvalue
        for (Index i = 0; i < inverse.rows(); ++i) trace += inverse(i, i);
        if (singular || trace < 1 / flat) return inverse;
      }
      singular = true;
      for (Index i = 0; i < hessian.rows(); ++i) hessian(i, i) += shift;
    }
    throw FitError("the objective has no curvature at its optimum; check that it is finite and smooth there");
  }

  Matrix<double> differences(AnyProblem& problem, const Vector<double>& x, const Vector<double>& gradient,
                             const std::vector<Index>& free) {
    Matrix<double> hessian = Matrix<double>::Zero(count(free), count(free));
    for (Index j = 0; j < count(free); ++j) {
      const Index i = free[j];
      Vector<double> slope(x.size());
      // Adds the gradient a little to one side, and returns how far that was.
      const auto side = [&](double sign) {
        Vector<double> y = x;
        y[i] = std::clamp(x[i] + sign * 1e-6 * std::max(1.0, std::abs(x[i])), problem.bounds().lower[i],
                          problem.bounds().upper[i]);
        const bool finite = problem(y, slope) < infinity;
        on_wall = on_wall || !finite;
        for (Index k = 0; finite && k < count(free); ++k)
          hessian(k, j) += sign * (slope[free[k]] - gradient[free[k]]);
        return finite ? std::abs(y[i] - x[i]) : 0;
      };
      const double width = side(1) + side(-1);
      if (width > 0) column_of(hessian, j) *= 1 / width;
    }
    blend(hessian, 0.5, transposed(hessian), 0.5);
    return hessian;
  }
};

}  // namespace shoal::optimize::detail
