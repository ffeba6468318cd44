#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include <shoal/core/executor.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/mcmc/chain.hpp>
#include <shoal/mcmc/draws.hpp>
#include <shoal/mcmc/metropolis.hpp>
#include <shoal/mcmc/options.hpp>

namespace shoal::detail {

/// Checks the options, and returns the most draws per chain that may be kept.
inline Index most_draws(const mcmc::Options& options, Index dimension) {
  require_within(static_cast<double>(options.chains), 1, limits::chains, "the number of chains");
  require_positive(static_cast<double>(options.draws), "the number of draws");
  require_positive(static_cast<double>(options.thinning), "the thinning");
  require_within(static_cast<double>(options.warmup.value_or(0)), 0, 1e7, "the warm-up");
  require_nonnegative(options.target_ess, "the target ESS");
  require_positive(static_cast<double>(dimension), "the number of parameters");
  for (const auto& start : options.starts) require_size(start.size(), dimension, "a start");
  const auto room =
      static_cast<Index>(limits::stored_values / static_cast<double>(options.chains * dimension));
  if (options.draws > room)
    throw InputError(text(options.chains, " chains of ", options.draws, " draws of ", dimension,
                          " parameters are too many to keep"),
                     text("ask for at most ", room, " draws, or thin them"));
  return options.target_ess > 0 ? std::clamp(options.max_draws, options.draws, room) : options.draws;
}

inline void diagnose(mcmc::Draws& draws, const mcmc::Options& options) {
  draws.summaries.resize(draws.names.size());
  Threads(options.threads).for_each(draws.values.cols(), [&](Index j) {
    draws.summaries[j] = mcmc::summarize(draws.column(j));
  });
  std::vector<std::string> failed;
  for (Index j = 0; j < draws.values.cols(); ++j) {
    const mcmc::Summary& s = draws.summaries[j];
    const bool passed = options.rule == mcmc::Rule::published
                            ? mcmc::gelman_rubin(draws.column(j)).accepted()
                            : s.rhat < 1.01 && std::min(s.ess_bulk, s.ess_tail) >= 100;
    if (!passed || s.q025 == s.q975) failed.push_back(draws.names[j]);
  }
  draws.converged = failed.empty();
  if (failed.size() > 8) {
    failed.resize(8);
    failed.back() = "...";
  }
  if (!draws.converged)
    draws.warnings.push_back(
        {"not_converged", text("the chains have not converged for ", join(failed), " (largest R-hat ",
                               draws.max_rhat(), ", smallest bulk ESS ", std::round(draws.min_ess_bulk()),
                               "); ask for more draws, or try another sampler")});
}

template <class Chains>
mcmc::Draws collect(const Chains& chains, const mcmc::Options& options) {
  mcmc::Draws draws;
  draws.chains = count(chains);
  const Index length = chains.front()->size();
  for (const auto& chain : chains) {
    draws.acceptance +=
        static_cast<double>(chain->moves()) / static_cast<double>(length * options.thinning * draws.chains);
    draws.divergences += chain->divergences();
    draws.evaluations += chain->evaluations();
  }
  const Index stride =
      options.thin_by_acceptance ? std::max<Index>(5, std::lround(1 / std::max(draws.acceptance, 1e-3))) : 1;
  const Index kept = (length + stride - 1) / stride;
  draws.thinning = options.thinning * stride;
  draws.values.resize(kept * draws.chains, chains.front()->kept().rows());
  for (Index j = 0; j < draws.values.cols(); ++j)
    for (Index c = 0; c < draws.chains; ++c)
      for (Index i = 0; i < kept; ++i) draws.values(c * kept + i, j) = chains[c]->kept()(j, i * stride);
  if (draws.divergences > 0)
    draws.warnings.push_back(
        {"divergences", text(draws.divergences, " of ", length * options.thinning * draws.chains,
                             " trajectories diverged, so part of the posterior may be missed; raise the "
                             "target acceptance, or compare with another sampler")});
  return draws;
}

}  // namespace shoal::detail

namespace shoal::mcmc {

/// Runs chains of `kernel` over `target`. Look at `converged` in the result before using it.
template <class Target, class Kernel = AdaptiveMetropolis>
Draws sample(const Target& target, const Kernel& kernel = {}, const Options& options = {}) {
  using Chain = detail::Chain<Target, Kernel>;
  using Clock = std::chrono::steady_clock;
  detail::check(target);
  const Index dimension =
      options.starts.empty() ? detail::initial_of(target).size() : options.starts.front().size();
  const Index most = detail::most_draws(options, dimension);

  std::vector<std::unique_ptr<Chain>> chains(options.chains);
  std::mutex progress_mutex;
  Index done = 0;
  const auto run = [&](Index c, Index length) {
    if (!chains[c]) chains[c] = std::make_unique<Chain>(target, kernel, options, c);
    chains[c]->reserve(length);
    while (chains[c]->size() < length) {
      const Index batch = std::min(length - chains[c]->size(), 1 + length / 50);
      chains[c]->advance(batch, options.thinning);
      if (!options.progress) continue;
      const std::scoped_lock lock(progress_mutex);
      done += batch;
      if (!options.progress(static_cast<double>(done) / static_cast<double>(length * options.chains)))
        throw Cancelled();
    }
  };

  const auto began = Clock::now();
  for (Index length = options.draws;;) {
    Threads(options.threads).for_each(options.chains, [&](Index c) { run(c, length); });
    const std::chrono::duration<double> elapsed = Clock::now() - began;
    Draws draws = detail::collect(chains, options);
    draws.names = detail::names_of(target, dimension);
    draws.sampling_s = elapsed.count();
    if (options.diagnose || options.target_ess > 0) detail::diagnose(draws, options);
    if (options.target_ess == 0) return draws;

    const double ess = std::min(draws.min_ess_bulk(), draws.min_ess_tail());
    if (draws.converged && ess >= options.target_ess) return draws;
    if (length == most) {
      if (ess < options.target_ess)
        draws.warnings.push_back(
            {"ess_not_reached",
             detail::text("sampling stopped at the cap of ", most, " draws per chain with an ESS of ",
                          std::round(ess), ", short of ", options.target_ess,
                          "; raise the cap, or try another sampler")});
      return draws;
    }
    const double growth = std::clamp(1.2 * options.target_ess / std::max(ess, 1.0), 1.5, 8.0);
    length = std::min(most, static_cast<Index>(std::ceil(growth * static_cast<double>(length))));
  }
}

}  // namespace shoal::mcmc
