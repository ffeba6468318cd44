#pragma once

// A test of a kernel that needs no known answer, no convergence and no ESS. A chain that starts at an exact
// draw stays exactly distributed under any correct kernel, however badly that mixes. So many independent
// chains are started so, and each is set against fresh exact draws (compare Gandy and Scott 2020).

#include <cstdint>
#include <functional>
#include <string>

#include <shoal/mcmc/any_target.hpp>
#include <shoal/mcmc/sample.hpp>

namespace shoal::mcmc {

/// A target that can be drawn from exactly, on the natural scale.
struct ExactTarget {
  AnyTarget target;
  std::function<Vector<double>(Rng&)> draw;
};

/// Three parameters: one is skewed, and bends and stretches the others. It is mild, so that a chain which its
/// own warm-up has disturbed soon forgets that.
SHOAL_INLINE ExactTarget skewed_target();

struct Invariance {
  /// Of Student's t across the chains, for the worst of the quantiles compared, times their number.
  double p_value = 1;
  /// That quantile: of a parameter or of the log density. The chains spent `found` of their time below it.
  std::string quantity{};
  double probability = 0.5, found = 0.5;

  [[nodiscard]] bool holds() const { return p_value > 1e-3; }
};

struct InvarianceOptions {
  Index chains = 200;
  /// Of each chain. A kernel takes up to twelve for one of these, as far as twelve evaluations go.
  Index steps = 1'500;
  std::uint64_t seed = 1;
  int threads = 0;
  Progress progress{};
};

namespace detail {

/// A kernel, as the driver runs it.
using Driven = std::function<Draws(const AnyTarget&, const Options&)>;

template <class Kernel>
Driven driven(Kernel kernel) {
  return
      [kernel](const AnyTarget& target, const Options& options) { return sample(target, kernel, options); };
}

SHOAL_INLINE Invariance invariance_of(const Driven& kernel, const ExactTarget& exact,
                                      const InvarianceOptions& options);

}  // namespace detail

template <class Kernel>
Invariance test_invariance(const Kernel& kernel, const InvarianceOptions& options = {},
                           const ExactTarget& exact = skewed_target()) {
  return detail::invariance_of(detail::driven(kernel), exact, options);
}

}  // namespace shoal::mcmc

#ifndef SHOAL_COMPILED
#include <shoal/mcmc/invariance-inl.hpp>
#endif
