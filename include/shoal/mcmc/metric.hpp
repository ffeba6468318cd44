#pragma once

// Pieces for the warm-up of a kernel with gradients.

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <shoal/mcmc/adaptation.hpp>

namespace shoal::mcmc::detail {

/// F with F F' the geometric mean of `spread` and the inverse of `steepness`, both taken in units of
/// `scales`; empty if there is none. It is a template so that only those who use NUTS compile an eigensolver.
template <class Square>
Square geometric_mean_factor(Square spread, Square steepness, const Vector<double>& scales);

}  // namespace shoal::mcmc::detail

namespace shoal::mcmc {

enum class Metric : std::uint8_t { diagonal, dense };

/// A linear map under which the target looks like a standard normal.
///
/// For a normal target the draws have covariance S and their gradients S^-1. The map uses the geometric
/// mean of the two estimates of S, which needs far fewer draws than either.
class Whitening {
 public:
  /// A diagonal map, with these standard deviations.
  void reset(const Vector<double>& scales) {
    scales_ = scales;
    factor_.resize(0, 0);
  }

  /// From states and their gradients, which stand in the columns of a `Matrix`.
  template <class Columns>
  void learn(const Columns& points, const Columns& gradients, Metric metric) {
    const Columns spread = detail::covariance_of(points);
    const Columns steepness = detail::covariance_of(gradients);
    const auto scales = detail::tabulate<Vector<double>>(
        points.rows(), [&](Index i) { return std::pow(spread(i, i) / steepness(i, i), 0.25); });
    if (!std::all_of(scales.begin(), scales.end(), [](double s) { return s > 0 && s < infinity; })) return;
    reset(scales);
    if (metric == Metric::dense && points.cols() >= points.rows())
      factor_ = detail::geometric_mean_factor(spread, steepness, scales);
  }

  /// Takes `position` along a whitened direction.
  void move(Vector<double>& position, const Vector<double>& momentum, double time) const {
    const Index n = position.size();
    if (factor_.size() == 0)
      for (Index i = 0; i < n; ++i) position[i] += time * scales_[i] * momentum[i];
    else
      position.noalias() += time * (factor_ * momentum);
  }

  /// The gradient by the whitened coordinates.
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

/// Dual averaging of the log step size towards an acceptance rate of `goal` (Hoffman and Gelman 2014).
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

  /// The one to keep after warm-up.
  [[nodiscard]] double settled() const { return std::exp(average_); }

 private:
  double goal_;
  double anchor_;
  double average_;
  double count_ = 0;
  double shortfall_ = 0;
};

}  // namespace shoal::mcmc

#ifndef SHOAL_COMPILED
#include <shoal/mcmc/metric-inl.hpp>
#endif
