#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/mcmc/adaptation.hpp>

namespace shoal::detail {

/// A mixture of Student-t distributions, fitted to draws.
class StudentMixture {
 public:
  [[nodiscard]] Index size() const { return count(parts_); }

  /// A single component.
  void reset(const Vector<double>& center, const Matrix<double>& factor) {
    parts_ = {Part{1, center}};
    set_factor(parts_[0], factor);
    noise_.resize(center.size());
  }

  /// Halves every component along its longest axis, as measured against the spread of `points`.
  void split(const Matrix<double>& points) {
    const Matrix<double> covariance = covariance_of(points);
    for (Index k = size() - 1; k >= 0; --k) {
      const Vector<double> shift = longest_axis(parts_[k].factor, covariance);
      parts_[k].weight /= 2;
      parts_[k].height -= std::log(2.0);
      parts_.push_back(parts_[k]);
      parts_[k].center = moved(parts_[k].center, 0.7, shift);
      parts_.back().center = moved(parts_.back().center, -0.7, shift);
    }
  }

  /// Expectation-maximization steps that match each component's mean and covariance to its share of `points`.
  void fit(const Matrix<double>& points, int steps) {
    Matrix<double> shares = Matrix<double>::Constant(points.cols(), size(), 1);
    Vector<double> x(points.rows());
    for (int step = 0; step < (size() == 1 ? 1 : steps); ++step) {
      for (Index i = 0; i < points.cols() && size() > 1; ++i) {
        span(x) = column_of(points, i);
        double sum = 0;
        for (Index k = 0; k < size(); ++k) sum += shares(i, k) = 1e-300 + relative_density(parts_[k], x);
        for (Index k = 0; k < size(); ++k) shares(i, k) /= sum;
      }
      for (Index k = 0; k < size(); ++k) match(parts_[k], points, column_of(shares, k).data());
    }
  }

  /// Draws x and returns its log density, up to a constant.
  double draw(Rng& rng, Vector<double>& x) {
    Index k = 0;
    if (size() > 1)
      for (double u = rng.uniform(); k + 1 < size() && u >= parts_[k].weight; ++k) u -= parts_[k].weight;
    double half_chi_square = 0;
    for (int i = 0; i < freedom / 2; ++i) half_chi_square += rng.exponential();
    const double variance = freedom / (2 * half_chi_square);
    rng.fill_normal(noise_);
    x = parts_[k].center;
    add_lower_product(parts_[k].factor, noise_, std::sqrt(variance), x);
    return size() == 1 ? log_part(parts_[0], variance * dot(noise_, noise_)) : log_density(x);
  }

  [[nodiscard]] double log_density(const Vector<double>& x) const {
    if (size() == 1) return log_part(parts_[0], squared_distance(parts_[0], x));
    double sum = 0;
    for (const Part& part : parts_) sum += relative_density(part, x);
    return parts_[0].height + std::log(sum);
  }

 private:
  struct Part {
    double weight = 1;
    Vector<double> center{};
    Matrix<double> factor{};
    Matrix<double> inverse{};
    double height = 0;  // log(weight / |factor|)
  };

  /// The scale matrix is the draws' covariance, so each component is half again as variable as they are.
  /// A tighter fit is accepted more often, but now and then leaves a chain stuck in a tail.
  static constexpr int freedom = 6;

  static void set_factor(Part& part, const Matrix<double>& factor) {
    part.factor = factor;
    part.inverse = invert_lower(factor);
    part.height = std::log(part.weight);
    for (Index i = 0; i < factor.rows(); ++i) part.height -= std::log(factor(i, i));
  }

  /// One standard deviation along it, by the power method.
  static Vector<double> longest_axis(Matrix<double> factor, const Matrix<double>& spread) {
    const Index n = factor.rows();
    Matrix<double> scaled = factor;
    for (Index j = 0; j < n; ++j)
      for (Index i = 0; i < n; ++i) scaled(i, j) /= std::max(std::sqrt(spread(i, i)), 1e-150);
    const Matrix<double> stretch = gram(transposed(scaled));
    Matrix<double> axis = Matrix<double>::Constant(n, 1, 1);
    for (int round = 0; round < 50; ++round) {
      axis = product(stretch, axis);
      span(axis) *= 1 / std::sqrt(dot(axis.data(), axis.data(), n));
    }
    factor = product(factor, axis);
    return tabulate<Vector<double>>(n, [&](Index i) { return factor(i, 0); });
  }

  void match(Part& part, Matrix<double> points, const double* shares) const {
    // The old shape counts as this many draws, so that a component with few of its own cannot collapse.
    const double old = 3 * static_cast<double>(points.rows());
    double mass = old;
    span(part.center) *= old;
    for (Index j = 0; j < points.cols(); ++j) {
      mass += shares[j];
      add_scaled(part.center.data(), shares[j], &points(0, j), points.rows());
    }
    span(part.center) *= 1 / mass;
    part.weight = mass / (static_cast<double>(points.cols()) + old * static_cast<double>(size()));
    for (Index j = 0; j < points.cols(); ++j)
      for (Index i = 0; i < points.rows(); ++i)
        points(i, j) = std::sqrt(shares[j]) * (points(i, j) - part.center[i]);
    Matrix<double> covariance = gram(points);
    blend(covariance, 1 / mass, gram(part.factor), old / mass);
    set_factor(part, cholesky(covariance).value_or(part.factor));
  }

  static double squared_distance(const Part& part, const Vector<double>& x) {
    double sum = 0;
    for (Index i = 0; i < x.size(); ++i) {
      double z = 0;
      for (Index j = 0; j <= i; ++j) z += part.inverse(i, j) * (x[j] - part.center[j]);
      sum += z * z;
    }
    return sum;
  }

  /// Over the peak of the first component.
  [[nodiscard]] double relative_density(const Part& part, const Vector<double>& x) const {
    return std::exp(log_part(part, squared_distance(part, x)) - parts_[0].height);
  }

  [[nodiscard]] double log_part(const Part& part, double squared_distance) const {
    return part.height -
           static_cast<double>(freedom + noise_.size()) / 2 * std::log(1 + squared_distance / freedom);
  }

  std::vector<Part> parts_;
  Vector<double> noise_;
};

}  // namespace shoal::detail
