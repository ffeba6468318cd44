#pragma once

#include <utility>

#include <shoal/core/error.hpp>
#include <shoal/mcmc/adaptation.hpp>

namespace shoal::mcmc {

/// Random-walk Metropolis with an independent normal step on each axis. Warm-up tunes their sizes.
class RandomWalk {
 public:
  RandomWalk() = default;
  /// Steps shaped by a known covariance of the target, in its own coordinates. Nothing is tuned.
  explicit RandomWalk(const Matrix<double>& covariance) : fixed_(true) {
    detail::require_size(covariance.cols(), covariance.rows(), "a row of the covariance");
    const auto factor = detail::cholesky(covariance);
    if (!factor)
      throw InputError("the covariance is not positive definite", "leave it out to have the steps tuned");
    walk_.set_factor(*factor);
  }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    if (fixed_) {
      detail::require_size(walk_.factor().rows(), state.position.size(), "a row of the covariance");
      for (Index i = 0; i < iterations; ++i) step(density, state, rng);
    } else {
      walk_.find_scales(density, state, rng, iterations / 2);
      walk_.tune_scale(density, state, rng, iterations - iterations / 2);
    }
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    walk_.step(density, state, rng);
  }

 private:
  NormalWalk walk_;
  bool fixed_ = false;
};

/// Random-walk Metropolis whose steps take the covariance that warm-up finds.
class AdaptiveMetropolis {
 public:
  [[nodiscard]] static Index default_warmup(Index dimension) { return detail::walk_warmup(dimension); }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    walk_.adapt(density, state, rng, iterations);
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    walk_.step(density, state, rng);
  }

 private:
  NormalWalk walk_;
};

}  // namespace shoal::mcmc
