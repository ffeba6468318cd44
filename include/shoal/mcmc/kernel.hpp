#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/random.hpp>
#include <shoal/core/target.hpp>

namespace shoal::mcmc {

// A kernel moves a chain. Each chain gets its own copy.
//
//   template <class Density> void step(Density& density, State& state, Rng& rng);
//       one transition that leaves the target invariant
//   template <class Density> void warm_up(Density& density, State& state, Rng& rng, Index iterations);
//       optional: runs once, first, and is the only place to adapt; without it, warm-up is plain steps
//   Index default_warmup(Index dimension) const;     optional: 1000

struct State {
  Vector<double> position;
  double log_density = -infinity;
  Index divergences = 0;
  /// Trajectories that were cut off at their greatest length.
  Index depth_hits = 0;
  /// Log target over proposal density, for each proposal that did not depend on the state.
  std::vector<double> log_weights{};
};

/// The Metropolis-Hastings decision. On acceptance the state takes `proposal`, whose contents are then spent.
/// `log_correction` is log q(current | proposal) - log q(proposal | current).
inline bool accept(State& state, Vector<double>& proposal, double log_density, Rng& rng,
                   double log_correction = 0) {
  if (!(log_density - state.log_density + log_correction > -rng.exponential())) return false;
  state.position.swap(proposal);
  state.log_density = log_density;
  return true;
}

/// A target as one chain's kernel sees it: counted, never NaN, and with a gradient if one can be had.
template <class Target>
class Density : detail::CheckedTarget<Target> {
  static_assert(is_target<Target>, "a target needs `double operator()(const Vector<double>&) const`");

 public:
  explicit Density(const Target& target) : target_(&target) {}

  double operator()([[maybe_unused]] const Vector<double>& x) {
    ++evaluations_;
    if constexpr (is_target<Target>)
      return finite_or_impossible((*target_)(x));
    else
      return -infinity;
  }

  double operator()(const Vector<double>& x, Vector<double>& gradient) {
    ++evaluations_;
    double value = 0;
    if constexpr (has_gradient<Target>) {
      value = (*target_)(x, gradient);
    } else {
      constexpr bool templated = detail::detected<detail::DualCallOf, Target>;
      static_assert(templated,
                    "this kernel needs a gradient: give the target `double operator()(const Vector<double>&, "
                    "Vector<double>&) const`, or `template <class Scalar> Scalar operator()(const "
                    "Vector<Scalar>&) const`");
      if constexpr (templated) value = detail::automatic_gradient(*target_, x, gradient);
    }
    return std::isfinite(gradient.sum()) ? finite_or_impossible(value) : -infinity;
  }

  /// For a kernel that knows its target's structure.
  [[nodiscard]] const Target& target() const { return *target_; }

  /// For such a kernel to report the evaluations that it made itself.
  void count(Index evaluations) { evaluations_ += evaluations; }

  /// Calls so far, with or without a gradient.
  [[nodiscard]] Index evaluations() const { return evaluations_; }

 private:
  static double finite_or_impossible(double value) { return std::isfinite(value) ? value : -infinity; }

  const Target* target_;

  Index evaluations_ = 0;
};

}  // namespace shoal::mcmc
