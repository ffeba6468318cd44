#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <shoal/mcmc/options.hpp>

namespace shoal::inference {

/// How to optimize and sample. The settings of every assessment begin with these; what is left empty is
/// chosen to suit the model.
struct Settings {
  /// "bfgs" or "nelder-mead".
  std::string optimizer{};
  /// One of `mcmc::AnyKernel::names()`, or "published" for the protocol of the squid reports.
  std::string sampler{};
  std::optional<Index> chains{};
  /// Kept per chain; 0 optimizes only. Without it, chains run until they have converged with `ess`.
  std::optional<Index> draws{};
  std::optional<Index> warmup{};
  std::optional<Index> thinning{};
  std::optional<double> ess{};
  std::optional<Index> max_draws{};
  std::optional<double> target_acceptance{};
  /// Zero means one per core. The result does not depend on it.
  int threads = 0;
  std::uint64_t seed = 1;
  /// Called from 0 to 1 in each run of the chains.
  Progress progress{};

  [[nodiscard]] bool samples() const { return draws != 0; }

  /// `usual` with what is set here.
  [[nodiscard]] mcmc::Options apply(mcmc::Options usual) const {
    usual.chains = chains.value_or(usual.chains);
    usual.target_ess = ess.value_or(draws ? 0 : usual.target_ess);
    usual.draws = draws.value_or(usual.draws);
    usual.max_draws = max_draws.value_or(usual.max_draws);
    usual.thinning = thinning.value_or(usual.thinning);
    if (warmup) usual.warmup = warmup;
    usual.threads = threads;
    usual.seed = seed;
    usual.progress = progress;
    return usual;
  }
};

}  // namespace shoal::inference
