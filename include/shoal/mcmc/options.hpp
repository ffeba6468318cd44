#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include <shoal/core/executor.hpp>
#include <shoal/core/types.hpp>

namespace shoal::mcmc {

/// When chains count as converged.
enum class Rule : std::uint8_t {
  /// Every R-hat under 1.01, and 100 effective draws for each chain in the bulk and the tails.
  rank_normalized,
  /// The squid reports: under 10% more variance among chains than within.
  published,
  /// As the first, with 100 effective draws in all. Draws that any release has stored are held to this.
  stored,
};

struct Options {
  Index chains = 4;
  /// Kept, per chain.
  Index draws = 10'000;
  /// Iterations; by default the kernel chooses.
  std::optional<Index> warmup{};
  /// Iterations per kept draw.
  Index thinning = 1;
  /// Thins the draws afterwards by max(5, 1 / acceptance).
  bool thin_by_acceptance = false;
  /// If above zero, chains run on until they have converged with this bulk and tail ESS, or have `max_draws`
  /// each.
  double target_ess = 0;
  Index max_draws = 1'000'000;
  /// Zero means one per core. The draws do not depend on it.
  int threads = 0;
  std::uint64_t seed = 1;
  /// On the natural scale; by default the target's own. A chain without a start of its own begins at a
  /// random point near the first. A start that is not feasible is moved towards the first until it is.
  std::vector<Vector<double>> starts{};
  bool diagnose = true;
  Rule rule = Rule::rank_normalized;
  Progress progress{};
  /// The one column that `target_ess` is for; by default it is for all. All must converge in any case.
  std::optional<Index> target_column{};
  /// Chains that have `max_draws` drop every other one and run on, until they are thinned by this much.
  Index max_thinning = 0;
  /// The share of some budget that is used so far. With it, chains run until that is one, and thin themselves
  /// on the way; `draws` and `target_ess` then have no effect.
  std::function<double()> spent{};
};

/// The protocol of the squid reports, for use with `RandomWalk`: chains from the optimum times 1, 2 and 1/4,
/// and 200,000 iterations of which 1,000 are burn-in.
inline Options published_protocol(const Vector<double>& optimum) {
  Options options;
  options.chains = 3;
  options.warmup = 1'000;
  options.draws = 199'000;
  options.thin_by_acceptance = true;
  options.starts.assign(3, optimum);
  span(options.starts[1]) *= 2.0;
  span(options.starts[2]) *= 0.25;
  options.rule = Rule::published;
  return options;
}

}  // namespace shoal::mcmc
