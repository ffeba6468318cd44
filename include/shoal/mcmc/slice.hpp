#pragma once

#include <shoal/mcmc/adaptation.hpp>

namespace shoal::mcmc {

/// Slice sampling with stepping out (Neal 2003), along each axis of the covariance that warm-up finds. Every
/// third sweep is along the coordinates, since oblique lines cannot follow a funnel into its neck.
class Slice {
 public:
  [[nodiscard]] static Index default_warmup(Index dimension) { return detail::walk_warmup(dimension); }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    NormalWalk walk;
    walk.adapt(density, state, rng, iterations);
    axes_ = width * walk.factor();
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    const bool plain = ++sweeps_ % 3 == 0;
    for (Index axis = 0; axis < axes_.cols(); ++axis) {
      const auto height = [&](double t) {
        point_ = state.position;
        for (Index i = axis; i < (plain ? axis + 1 : point_.size()); ++i) point_[i] += t * axes_(i, axis);
        return density(point_);
      };
      const double level = state.log_density - rng.exponential();
      double left = -rng.uniform();
      double right = left + 1;
      const Index leftwards = rng.below(most_steps);
      for (Index i = 0; i < leftwards && height(left) > level; ++i) left -= 1;
      for (Index i = leftwards + 1; i < most_steps && height(right) > level; ++i) right += 1;
      while (right - left > 1e-14) {
        const double t = left + rng.uniform() * (right - left);
        if (const double found = height(t); found > level) {
          state.position.swap(point_);
          state.log_density = found;
          break;
        }
        (t < 0 ? left : right) = t;
      }
    }
  }

 private:
  static constexpr double width = 3;  // standard deviations
  static constexpr Index most_steps = 100;

  /// Lower triangular.
  Matrix<double> axes_;
  Index sweeps_ = 0;
  Vector<double> point_;
};

}  // namespace shoal::mcmc
