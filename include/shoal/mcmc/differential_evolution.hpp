#pragma once

#include <algorithm>
#include <cmath>

#include <shoal/mcmc/adaptation.hpp>

namespace shoal::mcmc {

/// DE-MCz (ter Braak and Vrugt 2008): steps are differences between past states, with one snooker move in
/// ten. Each chain has its own archive of states, which stops growing when warm-up ends.
class DifferentialEvolution {
 public:
  [[nodiscard]] static Index default_warmup(Index dimension) { return 2 * detail::walk_warmup(dimension); }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    const Index n = state.position.size();
    const Index pilot = iterations / 4;
    NormalWalk walk;
    walk.adapt(density, state, rng, pilot);
    jitter_ = walk.scales();
    size_ = 10 * n;
    archive_.resize(n, size_ + iterations / spacing + 1);
    for (Index j = 0; j < size_; ++j) {
      rng.fill_normal(proposal_ = state.position);
      Vector<double> point = state.position;
      detail::add_lower_product(walk.factor(), proposal_, 1, point);
      archive_.col(j) = point;
    }
    for (Index i = pilot; i < iterations; ++i) {
      step(density, state, rng);
      if (i % spacing == 0) archive_.col(size_++) = state.position;
    }
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    const auto n = static_cast<double>(state.position.size());
    const Index first = rng.below(size_);
    const auto difference = archive_.col(first) - archive_.col((first + 1 + rng.below(size_ - 1)) % size_);
    const double choice = rng.uniform();
    double log_correction = 0;
    if (choice < 0.1) {
      const auto line = state.position - archive_.col(rng.below(size_));
      if (line.squaredNorm() == 0) return;
      const double stretch = (1.2 + rng.uniform()) * difference.dot(line) / line.squaredNorm();
      proposal_ = state.position + stretch * line;
      log_correction = (n - 1) * std::log(std::abs(1 + stretch));
    } else {
      // A whole difference now and then can jump between modes.
      proposal_ = state.position + (choice < 0.19 ? 1 : 2.38 / std::sqrt(2 * n)) * difference;
      for (Index i = 0; i < proposal_.size(); ++i) proposal_[i] += 1e-3 * jitter_[i] * rng.normal();
    }
    accept(state, proposal_, density(proposal_), rng, log_correction);
  }

 private:
  static constexpr Index spacing = 10;

  Matrix<double> archive_;
  Index size_ = 0;
  Vector<double> jitter_;
  Vector<double> proposal_;
};

}  // namespace shoal::mcmc
