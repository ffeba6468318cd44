#pragma once

#include <algorithm>

#include <shoal/mcmc/adaptation.hpp>
#include <shoal/mcmc/student_mixture.hpp>

namespace shoal::mcmc {

/// Proposes from a heavy-tailed approximation that warm-up fits to the target, so that most accepted moves
/// give a fresh draw. Some steps are a local random walk, which frees the chain wherever the approximation
/// is too thin. It is at its best with up to about 15 parameters.
class Independence {
 public:
  struct Options {
    /// Components are added while fewer than `enough_acceptance` of the proposals are accepted.
    Index max_components = 8;
    double enough_acceptance = 0.8;
  };

  Independence() = default;
  explicit Independence(Options options) : options_(options) {}

  [[nodiscard]] static Index default_warmup(Index dimension) {
    return 3 * detail::walk_warmup(dimension) / 2;
  }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    const Index n = state.position.size();
    const Index pilot = iterations / 4;
    walk_.adapt(density, state, rng, pilot);
    mixture_.reset(state.position, walk_.factor());
    batch_.resize(batch_size, n);
    here_.resize(detail::lane_count, n);
    for (const Index window : doubling_windows(iterations - pilot, 40 * n)) {
      Matrix<double> visited((window / detail::lane_count + 1) * detail::lane_count, n);
      tried_ = accepted_ = 0;
      for (Index i = 0; i < visited.rows(); ++i) {
        step(density, state, rng);
        for (Index j = 0; j < n; ++j) visited(i, j) = state.position[j];
      }
      const double rate = static_cast<double>(accepted_) / static_cast<double>(std::max<Index>(1, tried_));
      if (rate < options_.enough_acceptance && 2 * mixture_.size() <= options_.max_components &&
          accepted_ > 20 * n * mixture_.size())
        mixture_.split();
      mixture_.fit(visited, 6);
      walk_.learn(detail::transposed(visited));
      local_share_ = std::clamp(0.6 - rate, 0.04, 0.5);
      proposal_known_ = false;
      next_ = batch_size;
    }
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    const Index n = state.position.size();
    if (rng.uniform() < local_share_) {
      if (walk_.step(density, state, rng)) proposal_known_ = false;
      return;
    }
    if (!proposal_known_) {
      for (Index j = 0; j < n; ++j) detail::column_of(here_, j).setConstant(state.position[j]);
      mixture_.log_densities(here_, here_density_);
      log_proposal_ = here_density_[0];
      proposal_known_ = true;
    }
    if (next_ == batch_size) {
      mixture_.draw(rng, batch_);
      mixture_.log_densities(batch_, batch_density_);
      next_ = 0;
    }
    proposal_.resize(n);
    for (Index j = 0; j < n; ++j) proposal_[j] = batch_(next_, j);
    const double log_proposal = batch_density_[next_++];
    const double log_density = density(proposal_);
    state.log_weights.push_back(log_density - log_proposal);
    ++tried_;
    if (accept(state, proposal_, log_density, rng, log_proposal_ - log_proposal)) {
      log_proposal_ = log_proposal;
      ++accepted_;
    }
  }

 private:
  /// Proposals do not depend on the state, so they are drawn and weighed this many at a time.
  static constexpr Index batch_size = 8 * detail::lane_count;

  Options options_;
  NormalWalk walk_;
  detail::StudentMixture mixture_;
  Matrix<double> batch_, here_;
  Array<double> batch_density_, here_density_;
  Index next_ = batch_size;
  Vector<double> proposal_;
  double local_share_ = 0.5;
  /// The mixture's log density at the current state, if `proposal_known_`.
  double log_proposal_ = 0;
  bool proposal_known_ = false;
  Index tried_ = 0;
  Index accepted_ = 0;
};

}  // namespace shoal::mcmc
