#pragma once

#include <ostream>
#include <string>
#include <vector>

#include <shoal/io/table.hpp>
#include <shoal/management/advice.hpp>
#include <shoal/mcmc/draws.hpp>

namespace shoal::io {

struct NamedSample {
  std::string name;
  Sample sample;
};

/// As the `write_draws` of write.hpp. Longer samples are thinned evenly to the shortest.
SHOAL_INLINE void write_samples(std::ostream& out, const std::vector<NamedSample>& columns);

/// The columns `names` of a table of draws, not yet diagnosed. Without a .chain column it is one chain.
SHOAL_INLINE mcmc::Draws to_draws(const Table& table, const std::vector<std::string>& names);

/// The same for advice. Throws `FitError` if the chains have not converged, unless the caller has the verdict
/// of that run and says so with `vouched_for`.
SHOAL_INLINE mcmc::Draws to_checked_draws(const Table& table, const std::vector<std::string>& names,
                                          bool vouched_for = false);

/// From the draws.csv of a production or an age-structured assessment, checked likewise. The status is that
/// of the year after the data, or with `after_intermediate` that of the next, if the draws have it.
/// A plain table of biomass, bmsy, msy and catch_at_fmsy is no run of MCMC, and is taken as it is.
SHOAL_INLINE std::vector<management::Status> to_status(const Table& table, bool vouched_for = false,
                                                       bool after_intermediate = false);

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/draws-inl.hpp>
#endif
