#pragma once

// Pieces for the warm-up of a kernel that walks. metric.hpp has those for one with gradients.

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/mcmc/kernel.hpp>

namespace shoal::mcmc::detail {
using namespace shoal::detail;

/// result += scale × lower × z. For the few dimensions of most posteriors, a general product costs more to
/// set up.
inline void add_lower_product(const Matrix<double>& lower, const Vector<double>& z, double scale,
                              Vector<double>& result) {
  const Index n = z.size();
  if (n > 12) {
    for (Index j = 0; j < n; ++j) add_scaled(&result[j], scale * z[j], &lower(j, j), n - j);
    return;
  }
  for (Index i = 0; i < n; ++i) {
    double sum = 0;
    for (Index j = 0; j <= i; ++j) sum += lower(i, j) * z[j];
    result[i] += scale * sum;
  }
}

/// Enough steps of a walk to learn a covariance, which has about dimension² entries.
inline Index walk_warmup(Index dimension) {
  return std::min<Index>(2000 + 100 * dimension * dimension, 200'000);
}

}  // namespace shoal::mcmc::detail

namespace shoal::mcmc {

/// Window lengths that add up to `total` and double towards the end, the first being at least `shortest`.
inline std::vector<Index> doubling_windows(Index total, Index shortest) {
  std::vector<Index> windows;
  for (; total >= 2 * shortest; total /= 2) windows.push_back(total - total / 2);
  if (total > 0) windows.push_back(total);
  std::reverse(windows.begin(), windows.end());
  return windows;
}

/// Normal steps of covariance scale² × factor × factor', with the means to tune both.
class NormalWalk {
 public:
  [[nodiscard]] const Matrix<double>& factor() const { return factor_; }
  [[nodiscard]] Vector<double> scales() const {
    return detail::tabulate<Vector<double>>(factor_.rows(), [&](Index i) { return factor_(i, i); });
  }

  template <class Density>
  bool step(Density& density, State& state, Rng& rng) {
    rng.fill_normal(noise_);
    proposal_ = state.position;
    detail::add_lower_product(factor_, noise_, scale_, proposal_);
    return accept(state, proposal_, density(proposal_), rng);
  }

  /// Moves one coordinate at a time, which finds the bulk of the target and the scale of each axis
  /// from a poor start, even if scales differ by many orders of magnitude.
  template <class Density>
  void find_scales(Density& density, State& state, Rng& rng, Index sweeps) {
    const Index n = state.position.size();
    Vector<double> steps = Vector<double>::Constant(n, 0.5);
    for (Index sweep = 0; sweep < sweeps; ++sweep) {
      const double gain = 2 * sweep < sweeps ? 1.2 : 0.3;
      for (Index i = 0; i < n; ++i) {
        proposal_ = state.position;
        proposal_[i] += steps[i] * rng.normal();
        steps[i] *= std::exp(gain * (accept(state, proposal_, density(proposal_), rng) ? 0.56 : -0.44));
      }
    }
    Matrix<double> factor = Matrix<double>::Zero(n, n);
    for (Index i = 0; i < n; ++i) factor(i, i) = steps[i] / optimal_scale;
    set_factor(factor);
  }

  void set_factor(const Matrix<double>& factor) {
    factor_ = factor;
    noise_.resize(factor.rows());
    scale_ = optimal_scale / std::sqrt(static_cast<double>(factor.rows()));
  }

  /// Runs while steering the scale towards the best acceptance rate. Returns the points visited.
  template <class Density>
  Matrix<double> tune_scale(Density& density, State& state, Rng& rng, Index iterations) {
    const double goal = 0.234 + 0.206 / static_cast<double>(noise_.size());
    Matrix<double> visited(noise_.size(), iterations);
    for (Index i = 0; i < iterations; ++i) {
      scale_ *= 1 + ((step(density, state, rng) ? 1 : 0) - goal) * 10 / static_cast<double>(i + 30);
      detail::column_of(visited, i) = view(state.position);
    }
    return visited;
  }

  /// Takes the covariance of `visited`. A short walk spans few directions, so the old one keeps some weight.
  void learn(const Matrix<double>& visited) {
    const auto n = static_cast<double>(noise_.size());
    const double old_weight = 4 * n * n / (4 * n * n + static_cast<double>(visited.cols()));
    const double old_scale = scale_ * std::sqrt(n) / optimal_scale;
    Matrix<double> covariance = detail::covariance_of(visited);
    detail::blend(covariance, 1 - old_weight, detail::gram(factor_), old_weight * old_scale * old_scale);
    if (const auto factor = detail::cholesky(covariance)) set_factor(*factor);
  }

  /// The whole of adaptive Metropolis: scales, then covariances over doubling windows, then the step size.
  template <class Density>
  void adapt(Density& density, State& state, Rng& rng, Index iterations) {
    const Index sweeps = std::min<Index>(iterations / 8, 80);
    const Index last = (iterations - sweeps) / 8;
    find_scales(density, state, rng, sweeps);
    for (const Index window : doubling_windows(iterations - sweeps - last, 10 * noise_.size()))
      learn(tune_scale(density, state, rng, window));
    tune_scale(density, state, rng, last);
  }

 private:
  static constexpr double optimal_scale = 2.38;

  Matrix<double> factor_;
  double scale_ = 1;
  Vector<double> noise_;
  Vector<double> proposal_;
};

}  // namespace shoal::mcmc
