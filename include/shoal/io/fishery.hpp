#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <shoal/io/units.hpp>
#include <shoal/io/yearly.hpp>
#include <shoal/production/fishery.hpp>
#include <shoal/production/timed_fishery.hpp>

namespace shoal::io {

/// From the columns year, catch, index or index_NAME, and se_NAME. `more_indices` are tables without
/// catches, such as those that `write_index` makes.
SHOAL_INLINE production::Fishery to_fishery(YearlyTable yearly,
                                            const std::vector<YearlyTable>& more_indices = {});

/// The same for the continuous model. Years may have fractions, or a column quarter beside them; a catch may
/// be missing; and there may be a column effort.
SHOAL_INLINE production::TimedFishery to_timed_fishery(Table table,
                                                       const std::vector<YearlyTable>& more_indices = {});

/// Whether a table has no column of an index or of effort, and its catches as data for an assessment that
/// rests on priors.
SHOAL_INLINE bool has_catches_alone(const Table& table);
SHOAL_INLINE production::TimedFishery to_catches(YearlyTable yearly);

/// A table of indices with the standard errors of their logs from another, whose columns have the same names
/// or order.
SHOAL_INLINE YearlyTable with_errors(YearlyTable indices, YearlyTable errors);

inline production::Fishery read_fishery(const std::filesystem::path& path, const ReadOptions& options = {}) {
  return to_fishery(YearlyTable::read(path, options));
}

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/fishery-inl.hpp>
#endif
