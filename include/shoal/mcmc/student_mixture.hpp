#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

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
    const Vector<double> spread = covariance_of(points).diagonal().cwiseSqrt().cwiseMax(1e-150);
    for (Index k = size() - 1; k >= 0; --k) {
      const Matrix<double> scaled = spread.cwiseInverse().asDiagonal() * parts_[k].factor;
      const Eigen::SelfAdjointEigenSolver<Matrix<double>> eigen(scaled * scaled.transpose());
      const Index last = spread.size() - 1;
      const Vector<double> shift =
          0.7 * std::sqrt(eigen.eigenvalues()[last]) * spread.cwiseProduct(eigen.eigenvectors().col(last));
      parts_[k].weight /= 2;
      parts_[k].height -= std::log(2.0);
      parts_.push_back(parts_[k]);
      parts_[k].center += shift;
      parts_.back().center -= shift;
    }
  }

  /// Expectation-maximization steps that match each component's mean and covariance to its share of `points`.
  void fit(const Matrix<double>& points, int steps) {
    const auto n = static_cast<double>(points.rows());
    Eigen::ArrayXXd shares(points.cols(), size());
    for (int step = 0; step < (size() == 1 ? 1 : steps); ++step) {
      for (Index k = 0; k < size(); ++k) {
        const Array<double> distance =
            (parts_[k].inverse * (points.colwise() - parts_[k].center)).colwise().squaredNorm().transpose();
        shares.col(k) = parts_[k].height - (freedom + n) / 2 * (1 + distance / freedom).log();
      }
      const Array<double> highest = shares.rowwise().maxCoeff();
      shares = (shares.colwise() - highest).exp();
      shares.colwise() /= shares.rowwise().sum().eval();
      for (Index k = 0; k < size(); ++k) {
        Part& part = parts_[k];
        // The old shape counts as this many draws, so that a component with few of its own cannot collapse.
        const double old = 3 * n;
        const double mass = shares.col(k).sum() + old;
        part.weight = mass / (static_cast<double>(points.cols()) + old * static_cast<double>(size()));
        part.center = (points * shares.col(k).matrix() + old * part.center) / mass;
        const Matrix<double> weighted =
            (points.colwise() - part.center) * shares.col(k).sqrt().matrix().asDiagonal();
        const Eigen::LLT<Matrix<double>> cholesky(
            (weighted * weighted.transpose() + old * part.factor * part.factor.transpose()) / mass);
        set_factor(part, cholesky.info() == Eigen::Success ? Matrix<double>(cholesky.matrixL())
                                                           : Matrix<double>(part.factor));
      }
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
    return size() == 1 ? log_part(parts_[0], variance * noise_.squaredNorm()) : log_density(x);
  }

  double log_density(const Vector<double>& x) {
    double sum = 0;
    for (const Part& part : parts_) {
      offset_ = x - part.center;
      noise_.setZero();
      add_lower_product(part.inverse, offset_, 1, noise_);
      const double term = log_part(part, noise_.squaredNorm());
      if (size() == 1) return term;
      sum += std::exp(term - parts_[0].height);
    }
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
    part.inverse =
        factor.triangularView<Eigen::Lower>().solve(Matrix<double>::Identity(factor.rows(), factor.rows()));
    part.height = std::log(part.weight) - factor.diagonal().array().log().sum();
  }

  [[nodiscard]] double log_part(const Part& part, double squared_distance) const {
    return part.height -
           static_cast<double>(freedom + noise_.size()) / 2 * std::log(1 + squared_distance / freedom);
  }

  std::vector<Part> parts_;
  Vector<double> noise_;
  Vector<double> offset_;
};

}  // namespace shoal::detail
