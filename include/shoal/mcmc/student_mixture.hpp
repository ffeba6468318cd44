#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/lanes.hpp>
#include <shoal/core/special.hpp>
#include <shoal/mcmc/adaptation.hpp>

namespace shoal::mcmc::detail {

/// A mixture of Student-t distributions, fitted to draws. Points stand in the rows of a matrix, a whole
/// number of lanes of them, so that all arithmetic runs across points.
class StudentMixture {
 public:
  /// The fitted components.
  [[nodiscard]] Index size() const { return count(parts_) - 1; }

  /// A single component.
  void reset(const Vector<double>& center, const Matrix<double>& factor) {
    const Index odd = center.size() % 2;
    parts_ = {Part{1 - guard_share, fitted_freedom + odd, center}, Part{guard_share, 2 + odd, center}};
    for (Part& part : parts_) part.set_factor(factor);
  }

  /// Halves every component along its longest axis, as measured against the spread of all.
  void split() {
    const Matrix<double> spread = gram(parts_.back().factor);
    for (Index k = size() - 1; k >= 0; --k) {
      const Vector<double> shift = longest_axis(parts_[k].factor, spread);
      parts_[k].weight /= 2;
      Part twin = parts_[k];
      parts_[k].center = moved(twin.center, 0.7, shift);
      twin.center = moved(twin.center, -0.7, shift);
      parts_.insert(parts_.end() - 1, std::move(twin));
    }
  }

  /// Expectation-maximization steps that match each component's mean and covariance to its share of `points`.
  void fit(const Matrix<double>& points, int steps) {
    const Index m = points.rows();
    Matrix<double> shares = Matrix<double>::Constant(m, size(), 1);
    Array<double> total = Array<double>::Constant(m, 1);
    match(parts_.back(), points, total.data(), guard_variance);
    for (int step = 0; step < (size() == 1 ? 1 : steps); ++step) {
      span(shares).setConstant(1e-300);
      total.setZero();
      for (Index k = 0; k < size(); ++k) {
        add_density(parts_[k], points, &shares(0, k));
        add_scaled(total.data(), 1, &shares(0, k), m);
      }
      double mass = 0;
      for (Index k = 0; k < size(); ++k) {
        for (Index i = 0; i < m; ++i) shares(i, k) /= total[i];
        mass += parts_[k].weight = match(parts_[k], points, &shares(0, k), fitted_variance);
      }
      for (Index k = 0; k < size(); ++k) parts_[k].weight *= (1 - guard_share) / mass;
    }
  }

  /// Fills the rows of `points`.
  void draw(Rng& rng, Matrix<double>& points) {
    noise_.resize(points.cols());
    for (Index row = 0; row < points.rows(); ++row) {
      Index k = 0;
      for (double u = rng.uniform(); k < size() && u >= parts_[k].weight; ++k) u -= parts_[k].weight;
      const double half = static_cast<double>(parts_[k].freedom) / 2;
      const double variance = half / gamma_variate(half, rng);
      rng.fill_normal(noise_);
      point_ = parts_[k].center;
      add_lower_product(parts_[k].factor, noise_, std::sqrt(variance), point_);
      for (Index j = 0; j < points.cols(); ++j) points(row, j) = point_[j];
    }
  }

  /// Of each row, up to a constant.
  void log_densities(const Matrix<double>& points, Array<double>& result) const {
    result.setConstant(points.rows(), 1e-300);
    for (const Part& part : parts_) add_density(part, points, result.data());
    take_logs(span(result));
  }

 private:
  struct Part {
    double weight = 1;
    /// It has the parity of the dimension, so that the density is a whole power.
    Index freedom = 0;
    Vector<double> center{};
    Matrix<double> factor{};
    Matrix<double> inverse{};
    /// At a squared distance equal to the dimension.
    double log_height = 0;

    void set_factor(const Matrix<double>& lower) {
      factor = lower;
      inverse = invert_lower(lower);
      const auto n = static_cast<double>(lower.rows());
      const auto nu = static_cast<double>(freedom);
      log_height = log_gamma((nu + n) / 2) - log_gamma(nu / 2) - n / 2 * std::log(nu) -
                   (nu + n) / 2 * std::log1p(n / nu);
      for (Index i = 0; i < lower.rows(); ++i) log_height -= std::log(lower(i, i));
    }
  };

  /// Scale matrices over the covariance of the draws. A tight fit is accepted most often, but now and then
  /// leaves a chain stuck in a tail, so the last component is a wide guard with heavy tails.
  static constexpr double fitted_variance = 1.05;
  static constexpr double guard_variance = 2.5;
  static constexpr Index fitted_freedom = 8;
  static constexpr double guard_share = 0.1;

  /// Adds the weighted density of one component, over the guard's height.
  void add_density(const Part& part, const Matrix<double>& points, double* sums) const {
    const Index n = points.cols();
    const double height = part.weight * std::exp(part.log_height - parts_.back().log_height);
    const auto freedom = static_cast<double>(part.freedom);
    widest([&] {
      for (Index first = 0; first < points.rows(); first += lane_count) {
        Lanes base{};
        for (Index i = 0; i < n; ++i) {
          Lanes z{};
          for (Index j = 0; j <= i; ++j) {
            const double* x = &points(first, j);
            const double slope = part.inverse(i, j);
            const double center = part.center[j];
            for (Index l = 0; l < lane_count; ++l) z[l] += slope * (x[l] - center);
          }
          for (Index l = 0; l < lane_count; ++l) base[l] += z[l] * z[l];
        }
        Lanes density;
        density.fill(height);
        for (double& b : base) b = (freedom + static_cast<double>(n)) / (freedom + b);
        for (Index power = (part.freedom + n) / 2; power > 0; power /= 2) {
          if (power % 2 == 1)
            for (Index l = 0; l < lane_count; ++l) density[l] *= base[l];
          for (double& b : base) b *= b;
        }
        for (Index l = 0; l < lane_count; ++l) sums[first + l] += density[l];
      }
    });
  }

  /// For a shape of one or more (Marsaglia and Tsang 2000). Boost's takes a tangent for each try.
  static double gamma_variate(double shape, Rng& rng) {
    const double d = shape - 1.0 / 3;
    while (true) {
      const double z = rng.normal();
      const double root = 1 + z / std::sqrt(9 * d);
      const double v = root * root * root;
      const double u = rng.uniform();
      if (v > 0 && (u < 1 - 0.0331 * square(z * z) || std::log(u) < z * z / 2 + d * (1 - v + std::log(v))))
        return d * v;
    }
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

  /// Returns the mass of the component.
  static double match(Part& part, Matrix<double> points, const double* shares, double variance) {
    const Index m = points.rows();
    const Index n = points.cols();
    // The old shape counts as this many draws, so that a component with few of its own cannot collapse.
    const double old = 3 * static_cast<double>(n);
    const double mass = old + View<double>(shares, m).sum();
    Matrix<double> covariance(n, n);
    Array<double> weighted(m);
    for (Index j = 0; j < n; ++j) {
      part.center[j] = (old * part.center[j] + dot(shares, &points(0, j), m)) / mass;
      column_of(points, j) -= part.center[j];
      span(weighted) = View<double>(shares, m) * column_of(points, j);
      for (Index i = 0; i <= j; ++i)
        covariance(i, j) = covariance(j, i) = dot(weighted.data(), &points(0, i), m);
    }
    blend(covariance, variance / mass, gram(part.factor), old / mass);
    part.set_factor(cholesky(covariance).value_or(part.factor));
    return mass;
  }

  std::vector<Part> parts_;

  Vector<double> noise_;
  Vector<double> point_;
};

}  // namespace shoal::mcmc::detail
