#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/mcmc/invariance.hpp>
#include <shoal/mcmc/trial.hpp>

namespace shoal::mcmc {

SHOAL_INLINE Miss miss_of(const Draws& draws, const std::vector<KnownQuantile>& quantiles,
                          const std::vector<KnownMean>& means = {});

/// What one run may spend over all its chains, warm-up included. It stops at the first limit; zero is none.
struct Budget {
  double evaluations = 0;
  /// Of processor time.
  double seconds = 0;
  /// What an evaluation with a gradient counts as.
  double gradient_cost = 1;
};

struct Comparison {
  Budget budget;
  std::vector<Trial> trials{};
  /// By kernel.
  std::vector<std::pair<std::string, Invariance>> invariance{};
};

/// Runs every kernel on every target with every seed, through the same driver. Each run has one thread.
class Harness {
 public:
  SHOAL_INLINE Harness& add_target(std::string name, AnyTarget target, std::vector<KnownQuantile> known = {},
                                   std::vector<KnownMean> means = {});

  template <class Kernel>
  Harness& add_kernel(std::string name, Kernel kernel) {
    kernels_.push_back({std::move(name), detail::driven(kernel),
                        [kernel](Index dimension) { return detail::default_warmup(kernel, dimension); }});
    return *this;
  }

  /// With a budget, that sets the length of the chains. A pair that cannot run gives a trial with a
  /// `failure`: NUTS on a target without a gradient, or a kernel whose warm-up takes the whole budget.
  [[nodiscard]] std::vector<Trial> run(const std::vector<std::uint64_t>& seeds, const Options& options = {},
                                       const Budget& budget = {}) const {
    return run_on(1, seeds, options, budget);
  }

  /// Tests each kernel's invariance too. The seeds count up from that of the options. Unless the budget has
  /// seconds, runs go side by side on the options' threads, which changes nothing but their times.
  [[nodiscard]] SHOAL_INLINE Comparison compare(Index seeds = 3, const Budget& budget = {200'000},
                                                const Options& options = {}) const;

 private:
  struct Entry {
    std::string name;
    AnyTarget target;
    std::vector<KnownQuantile> known;
    std::vector<KnownMean> means;
  };
  struct Contender {
    std::string name;
    detail::Driven draw;
    std::function<Index(Index)> default_warmup;
  };

  SHOAL_INLINE static void attempt(const Entry& entry, const Contender& kernel, Options options,
                                   const Budget& budget, Trial& trial);

  [[nodiscard]] SHOAL_INLINE std::vector<Trial> run_on(int threads, const std::vector<std::uint64_t>& seeds,
                                                       const Options& options, const Budget& budget) const;

  std::vector<Entry> targets_;
  std::vector<Contender> kernels_;
};

}  // namespace shoal::mcmc

#ifndef SHOAL_COMPILED
#include <shoal/mcmc/harness-inl.hpp>
#endif
