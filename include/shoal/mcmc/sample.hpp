#pragma once

#include <memory>
#include <string>
#include <vector>

#include <shoal/core/function_ref.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/mcmc/chain.hpp>
#include <shoal/mcmc/draws.hpp>
#include <shoal/mcmc/metropolis.hpp>
#include <shoal/mcmc/options.hpp>

namespace shoal::mcmc::detail {

template <class T>
using SwitchesOf = decltype(in<T>().switches());

[[noreturn]] inline void refuse_budget() {
  throw FitError("its warm-up takes the whole budget; raise that, or shorten the warm-up");
}

/// The driver of all chains. `make(number)` is called on the thread that will run that chain.
SHOAL_INLINE Draws run_chains(FunctionRef<std::unique_ptr<AnyChain>(Index)> make,
                              const std::vector<std::string>& names, Index switches, const Options& asked);

}  // namespace shoal::mcmc::detail

namespace shoal::mcmc {

/// Fills in `summaries` and `converged`, with a warning if that is false.
SHOAL_INLINE void diagnose(Draws& draws, Rule rule = Rule::rank_normalized, int threads = 0);

/// Runs chains of `kernel` over `target`. Look at `converged` in the result before using it.
template <class Target, class Kernel = AdaptiveMetropolis>
Draws sample(const Target& target, const Kernel& kernel = {}, const Options& options = {}) {
  detail::check(target);
  const Index dimension =
      options.starts.empty() ? detail::initial_of(target).size() : options.starts.front().size();
  Index switches = 0;
  if constexpr (detail::detected<detail::SwitchesOf, Target>) switches = target.switches();
  const auto make = [&](Index number) {
    return std::unique_ptr<detail::AnyChain>(
        new detail::Chain<Target, Kernel>(target, kernel, options, number));
  };
  const std::vector<std::string> names = detail::names_of(target, dimension);
  detail::require_size(dimension, names.size(), "a start");
  return detail::run_chains(make, names, switches, options);
}

}  // namespace shoal::mcmc

#ifndef SHOAL_COMPILED
#include <shoal/mcmc/sample-inl.hpp>
#endif
