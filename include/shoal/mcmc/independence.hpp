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
    double enough_acceptance = 0.6;
  };

  Independence() = default;
  explicit Independence(Options options) : options_(options) {}

  [[nodiscard]] static Index default_warmup(Index dimension) { return detail::walk_warmup(dimension); }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    const Index n = state.position.size();
    const Index pilot = iterations / 4;
    walk_.adapt(density, state, rng, pilot);
    mixture_.reset(state.position, walk_.factor());
    for (const Index window : detail::doubling_windows(iterations - pilot, 40 * n)) {
      Matrix<double> visited(n, window);
      tried_ = accepted_ = 0;
      for (Index i = 0; i < window; ++i) {
        step(density, state, rng);
        detail::column_of(visited, i) = view(state.position);
      }
      const double rate = static_cast<double>(accepted_) / static_cast<double>(std::max<Index>(1, tried_));
      const bool grow = rate < options_.enough_acceptance && 2 * mixture_.size() <= options_.max_components &&
                        accepted_ > 20 * n * mixture_.size();
      if (grow) mixture_.split(visited);
      mixture_.fit(visited, 8);
      walk_.learn(visited);
      local_share_ = std::clamp(0.6 - rate, 0.1, 0.5);
      proposal_known_ = false;
    }
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    if (rng.uniform() < local_share_) {
      if (walk_.step(density, state, rng)) proposal_known_ = false;
      return;
    }
    if (!proposal_known_) log_proposal_ = mixture_.log_density(state.position);
    proposal_known_ = true;
    const double log_proposal = mixture_.draw(rng, proposal_);
    ++tried_;
    if (accept(state, proposal_, density(proposal_), rng, log_proposal_ - log_proposal)) {
      log_proposal_ = log_proposal;
      ++accepted_;
    }
  }

 private:
  Options options_;
  detail::NormalWalk walk_;
  detail::StudentMixture mixture_;
  Vector<double> proposal_;
  double local_share_ = 0.5;
  /// The mixture's log density at the current state, if `proposal_known_`.
  double log_proposal_ = 0;
  bool proposal_known_ = false;
  Index tried_ = 0;
  Index accepted_ = 0;
};

}  // namespace shoal::mcmc
