#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <Eigen/Eigenvalues>

#include <shoal/mcmc/adaptation.hpp>

namespace shoal::mcmc {
enum class Metric : std::uint8_t { diagonal, dense };
}  // namespace shoal::mcmc

namespace shoal::detail {

/// A linear map under which the target looks like a standard normal.
///
/// For a normal target the draws have covariance S and their gradients S^-1. The map uses the geometric
/// mean of the two estimates of S, which needs far fewer draws than either.
class Whitening {
 public:
  void reset(const Vector<double>& scales) {
    scales_ = scales;
    factor_.resize(0, 0);
  }

  void learn(const Matrix<double>& points, const Matrix<double>& gradients, mcmc::Metric metric) {
    const Matrix<double> spread = covariance_of(points);
    const Matrix<double> steepness = covariance_of(gradients);
    const Vector<double> scales = (spread.diagonal().array() / steepness.diagonal().array()).pow(0.25);
    if (!scales.allFinite() || scales.minCoeff() <= 0) return;
    reset(scales);
    if (metric == mcmc::Metric::diagonal || points.cols() < points.rows()) return;

    const Matrix<double> ridge = 1e-5 * Matrix<double>::Identity(scales.size(), scales.size());
    const Vector<double> inverse = scales.cwiseInverse();
    using Eigenproblem = Eigen::SelfAdjointEigenSolver<Matrix<double>>;
    const Eigenproblem steep(scales.asDiagonal() * steepness * scales.asDiagonal() + ridge);
    const Matrix<double> root = steep.operatorSqrt();
    const Eigenproblem middle(root * (inverse.asDiagonal() * spread * inverse.asDiagonal() + ridge) * root);
    const Matrix<double> factor = scales.asDiagonal() * steep.operatorInverseSqrt() * middle.eigenvectors() *
                                  middle.eigenvalues().array().pow(0.25).matrix().asDiagonal();
    if (factor.allFinite()) factor_ = factor;
  }

  void move(Vector<double>& position, const Vector<double>& momentum, double time) const {
    if (factor_.size() == 0)
      position += time * scales_.cwiseProduct(momentum);
    else
      position.noalias() += time * (factor_ * momentum);
  }

  void whiten_gradient(const Vector<double>& gradient, Vector<double>& force) const {
    if (factor_.size() == 0)
      force = scales_.cwiseProduct(gradient);
    else
      force.noalias() = factor_.transpose() * gradient;
  }

 private:
  Vector<double> scales_;
  Matrix<double> factor_;
};

/// Dual averaging of the log step size (Hoffman and Gelman 2014).
class StepSizeTuner {
 public:
  StepSizeTuner(double step, double goal)
      : goal_(goal), anchor_(std::log(2 * step)), average_(std::log(step)) {}

  /// The next step size to try.
  double update(double acceptance) {
    count_ += 1;
    shortfall_ += (goal_ - acceptance - shortfall_) / (count_ + 10);
    const double log_step = anchor_ - shortfall_ * std::sqrt(count_) / 0.1;
    average_ += (log_step - average_) * std::pow(count_, -0.75);
    return std::exp(log_step);
  }

  [[nodiscard]] double settled() const { return std::exp(average_); }

 private:
  double goal_;
  double anchor_;
  double average_;
  double count_ = 0;
  double shortfall_ = 0;
};

}  // namespace shoal::detail
