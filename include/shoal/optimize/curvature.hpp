#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <Eigen/Eigenvalues>

#include <shoal/optimize/problem.hpp>

namespace shoal::detail {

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

  template <class Problem>
  Curvature(Problem& problem, const Vector<double>& x)
      : covariance(Matrix<double>::Zero(x.size(), x.size())), step(Vector<double>::Zero(x.size())) {
    Vector<double> gradient(x.size());
    on_wall = problem(x, gradient) == infinity;
    std::vector<Index> free;
    for (Index i = 0; i < x.size() && !on_wall; ++i)
      if (!problem.blocked(x, i, -gradient[i])) free.push_back(i);
    if (free.empty()) return;

    const Matrix<double> hessian = differences(problem, x, gradient, free);
    // A unit diagonal makes "flat" mean the same whatever the units.
    const Vector<double> unit = hessian.diagonal().cwiseAbs().cwiseMax(1e-100).cwiseSqrt().cwiseInverse();
    const Eigen::SelfAdjointEigenSolver<Matrix<double>> eigen(unit.asDiagonal() * hessian *
                                                              unit.asDiagonal());
    constexpr double flat = 1e-8;
    singular = eigen.eigenvalues()[0] < flat;
    const Matrix<double> axes = unit.asDiagonal() * eigen.eigenvectors();
    const Array<double> stiffness = eigen.eigenvalues().array().abs();
    const Vector<double> variance =
        (eigen.eigenvalues().array() < flat).select(1 / (flat * flat), stiffness.inverse());
    covariance(free, free) = axes * variance.asDiagonal() * axes.transpose();
    const Array<double> slopes = axes.transpose() * gradient(free);
    step(free) = -axes * (slopes / stiffness.max(flat)).matrix();
    decrease = -gradient.dot(step) / 2;
  }

 private:
  template <class Problem>
  Matrix<double> differences(Problem& problem, const Vector<double>& x, const Vector<double>& gradient,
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
        if (finite) hessian.col(j) += sign * (slope(free) - gradient(free));
        return finite ? std::abs(y[i] - x[i]) : 0;
      };
      const double width = side(1) + side(-1);
      if (width > 0) hessian.col(j) /= width;
    }
    return (hessian + hessian.transpose()) / 2;
  }
};

}  // namespace shoal::detail
