#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include <shoal/core/executor.hpp>
#include <shoal/mcmc/pareto.hpp>
#include <shoal/mcmc/sample.hpp>

namespace shoal::mcmc::detail {

/// Checks the options, and returns the most draws per chain that may be kept.
inline Index most_draws(const Options& options, Index dimension, Index switches) {
  require_within(static_cast<double>(options.chains), 1, limits::chains, "the number of chains");
  require_positive(static_cast<double>(options.draws), "the number of draws");
  require_positive(static_cast<double>(options.thinning), "the thinning");
  require_within(static_cast<double>(options.warmup.value_or(0)), 0, 1e7, "the warm-up");
  require_nonnegative(options.target_ess, "the target ESS");
  require_positive(static_cast<double>(dimension), "the number of parameters");
  for (const auto& start : options.starts) require_size(start.size(), dimension, "a start");
  const auto room = static_cast<Index>(
      limits::stored_values / (static_cast<double>(options.chains) *
                               (static_cast<double>(dimension) - 0.75 * static_cast<double>(switches))));
  if (options.draws > room)
    throw InputError(text(options.chains, " chains of ", options.draws, " draws of ", dimension,
                          " parameters are too many to keep"),
                     text("ask for at most ", room, " draws, or thin them"));
  // Beyond half a million values, diagnosis would cost more than the sampling that it judges.
  if (options.spent) return std::min(room, std::max<Index>(2'500, 500'000 / (options.chains * dimension)));
  return options.target_ess > 0 ? std::clamp(options.max_draws, options.draws, room) : options.draws;
}

inline void warn_of_kernel(Draws& draws, Index iterations) {
  if (draws.divergences > 0)
    draws.warnings.push_back(
        {"divergences",
         text(draws.divergences, " of ", iterations,
              " trajectories diverged, so part of the posterior may be missed; use the walnuts "
              "sampler if this was another, or raise the target acceptance; failing that, give each sd of "
              "effects a prior that avoids zero, such as a gamma of shape 2")});
  if (draws.depth_hits > 0)
    draws.warnings.push_back(
        {"tree_depth",
         text(draws.depth_hits, " of ", iterations,
              " trajectories were cut off at the greatest tree depth, which makes sampling slow")});
  if (draws.has_heavy_weights())
    draws.warnings.push_back(
        {"heavy_weights",
         text("the weights of the proposals have a Pareto tail of shape ", draws.weight_tail,
              ", so part of the posterior may be missed; use the walnuts or the slice sampler")});
}

inline Draws collect(const std::vector<std::unique_ptr<AnyChain>>& chains, const Options& options) {
  Draws draws;
  draws.chains = count(chains);
  const Index length = chains.front()->size();
  const Index iterations = length * options.thinning * draws.chains;
  for (const auto& pointer : chains) {
    const AnyChain& chain = *pointer;
    draws.acceptance += static_cast<double>(chain.moves()) / static_cast<double>(iterations);
    draws.divergences += chain.state().divergences;
    draws.depth_hits += chain.state().depth_hits;
    draws.evaluations += chain.evaluations();
    // Too few weights say nothing, and each chain has its own proposal.
    if (chain.state().log_weights.size() >= 100)
      draws.weight_tail += pareto_shape(chain.state().log_weights) / static_cast<double>(draws.chains);
  }
  const Index stride =
      options.thin_by_acceptance ? std::max<Index>(5, std::lround(1 / std::max(draws.acceptance, 1e-3))) : 1;
  const Index kept = (length + stride - 1) / stride;
  draws.thinning = options.thinning * stride;
  draws.values.resize(kept * draws.chains, chains.front()->columns());
  for (Index c = 0; c < draws.chains; ++c) {
    for (Index i = 0; i < kept; ++i) {
      for (Index j = 0; j < draws.values.cols(); ++j)
        draws.values(c * kept + i, j) = chains[c]->kept(i * stride, j);
      if (!chains[c]->switches().empty()) draws.switches.push_back(chains[c]->switches()[i * stride]);
    }
  }
  warn_of_kernel(draws, iterations);
  return draws;
}

/// The switches on whose chance the halves of the chains disagree: those with a split R-hat of 1.05 or more.
inline std::vector<std::string> unsettled_switches(const Draws& draws) {
  const Index halves = 2 * draws.chains;
  Matrix<double> chances = Matrix<double>::Zero(halves, count(draws.switch_names));
  for (Index i = 0; i < count(draws.switches); ++i)
    for (const Switch& on : draws.switches[i])
      chances(i * halves / draws.size(), on.place) +=
          static_cast<double>(halves) / static_cast<double>(draws.size());
  std::vector<std::string> names;
  for (Index j = 0; j < chances.cols(); ++j) {
    double within = 0;
    for (const double chance : column_of(chances, j))
      within += std::abs(chance * (1 - chance)) / static_cast<double>(halves);
    const double between = square(Sample(to_std(column_of(chances, j))).sd());
    if (between > 1e-6 + (square(1.05) - 1) * within) names.push_back(draws.switch_names[j]);
  }
  return names;
}

/// Lengthens the chains until a budget is spent, and returns their length. `run(length)` takes all of them
/// there, and `halve()` thins them.
inline Index spend(const Options& options, Index most, FunctionRef<void(Index)> run,
                   FunctionRef<Index()> halve) {
  run(0);
  const double warm = options.spent();
  if (warm >= 1) refuse_budget();
  for (Index length = 12;;) {
    run(length);
    const double spent = options.spent();
    if (options.progress && !options.progress(std::min(1.0, spent))) throw Cancelled();
    if (spent >= 0.99) return length;
    if (2 * length > most) length = halve();
    length = std::ceil(static_cast<double>(length) * std::min(2.0, (1 - warm) / (spent - warm + 1e-12)));
  }
}

SHOAL_INLINE Draws run_chains(FunctionRef<std::unique_ptr<AnyChain>(Index)> make,
                              const std::vector<std::string>& names, Index switches, const Options& asked) {
  using Clock = std::chrono::steady_clock;
  Options options = asked;
  const Index most = most_draws(options, count(names), switches);
  std::vector<std::unique_ptr<AnyChain>> chains(options.chains);
  std::mutex progress_mutex;
  Index done = 0;
  const auto report = [&](Index more, Index length) {
    if (!options.progress || options.spent) return;
    const std::scoped_lock lock(progress_mutex);
    done += more;
    if (!options.progress(static_cast<double>(done) / static_cast<double>(length * options.chains)))
      throw Cancelled();
  };
  const auto run = [&](Index c, Index length) {
    if (!chains[c]) {
      report(0, length);
      (chains[c] = make(c))->begin(options, c, switches);
    }
    chains[c]->reserve(length);
    while (chains[c]->size() < length) {
      const Index batch = std::min(length - chains[c]->size(), 1 + length / 50);
      chains[c]->advance(batch, options.thinning);
      report(batch, length);
    }
  };

  const auto run_all = [&](Index length) {
    Threads(options.threads).for_each(options.chains, [&](Index c) { run(c, length); });
  };
  const auto halve = [&] {
    for (const auto& chain : chains) chain->halve();
    done = chains.front()->size() * options.chains;
    options.thinning *= 2;
    return chains.front()->size();
  };

  const auto began = Clock::now();
  if (options.spent) options.target_ess = 0;
  for (Index length = options.spent ? spend(options, most, run_all, halve) : options.draws;;) {
    run_all(length);
    const std::chrono::duration<double> elapsed = Clock::now() - began;
    Draws draws = collect(chains, options);
    draws.names.assign(names.begin(), names.end() - switches);
    draws.switch_names.assign(names.end() - switches, names.end());
    draws.sampling_s = elapsed.count();
    if (options.diagnose || options.target_ess > 0) diagnose(draws, options.rule, options.threads);
    // More draws cannot mend a proposal, and would only dilute divergences.
    if (options.target_ess == 0 || draws.has_heavy_weights() || draws.diverged()) return draws;

    const Summary* watched = options.target_column ? &draws.summaries.at(*options.target_column) : nullptr;
    const double ess = watched != nullptr ? std::min(watched->ess_bulk, watched->ess_tail)
                                          : std::min(draws.min_ess_bulk(), draws.min_ess_tail());
    if (draws.converged && ess >= options.target_ess) return draws;
    if (length == most && 2 * options.thinning <= options.max_thinning) length = halve();
    if (length == most) {
      if (ess < options.target_ess)
        draws.warnings.push_back(
            {"ess_not_reached", text("sampling stopped at the cap of ", most,
                                     " draws per chain with an ESS of ", std::round(ess), ", short of ",
                                     options.target_ess, "; raise the cap, or try another sampler")});
      return draws;
    }
    const double growth = std::clamp(1.2 * options.target_ess / std::max(ess, 1.0), 1.5, 8.0);
    length = std::min(most, static_cast<Index>(std::ceil(growth * static_cast<double>(length))));
  }
}

}  // namespace shoal::mcmc::detail

namespace shoal::mcmc {

SHOAL_INLINE void diagnose(Draws& draws, Rule rule, int threads) {
  draws.summaries.resize(draws.names.size());
  Threads(threads).for_each(draws.values.cols(),
                            [&](Index j) { draws.summaries[j] = summarize(draws.column(j)); });

  const double enough = rule == Rule::stored ? 100 : 100 * static_cast<double>(draws.chains);
  std::vector<std::string> failed;
  for (Index j = 0; j < draws.values.cols(); ++j) {
    const Summary& s = draws.summaries[j];
    const bool passed = rule == Rule::published ? gelman_rubin(draws.column(j)).accepted()
                                                : s.rhat < 1.01 && std::min(s.ess_bulk, s.ess_tail) >= enough;
    if (!passed || s.q025 == s.q975) failed.push_back(draws.names[j]);
  }
  for (std::string& name : detail::unsettled_switches(draws)) failed.push_back(std::move(name));
  draws.converged = failed.empty() && !draws.diverged() && !draws.has_heavy_weights();
  if (failed.size() > 8) {
    failed.resize(8);
    failed.back() = "...";
  }
  if (!failed.empty())
    draws.warnings.push_back(
        {"not_converged",
         detail::text("the chains have not converged for ", detail::join(failed), " (largest R-hat ",
                      draws.max_rhat(), ", smallest bulk ESS ", std::round(draws.min_ess_bulk()),
                      "); ask for more draws, or try another sampler")});
}

}  // namespace shoal::mcmc
