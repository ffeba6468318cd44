#pragma once

#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>

namespace shoal::mcmc {

/// As in R's posterior package. Chains too short to judge get an infinite `rhat` and no effective draws.
/// A constant gets 1 and all of its draws.
struct Summary : Interval {
  double mean = 0;
  double sd = 0;
  /// Rank-normalized and split; the larger of the bulk and the folded one.
  double rhat = infinity;
  double ess_bulk = 0;
  double ess_tail = 0;
  double mcse_mean = infinity;
};

SHOAL_INLINE Summary summarize(const Sample& sample);

/// The effective number of draws for the mean; 1 if the chains are too short to tell.
SHOAL_INLINE double ess_mean(const Sample& sample);

struct GelmanRubin {
  /// The variance estimated from all chains over that within them.
  double variance_ratio = 0;
  /// The potential scale reduction factor with the correction of Brooks and Gelman (1998), as in R's coda.
  double factor = 0;

  /// The rule of the squid reports: under 10% more variance among chains than within.
  [[nodiscard]] bool accepted() const { return variance_ratio < 1.1; }
};

SHOAL_INLINE GelmanRubin gelman_rubin(const Sample& sample);

}  // namespace shoal::mcmc

#ifndef SHOAL_COMPILED
#include <shoal/mcmc/diagnostics-inl.hpp>
#endif
