#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/season.hpp>
#include <shoal/io/tidy.hpp>
#include <shoal/io/times.hpp>
#include <shoal/io/units.hpp>

namespace shoal::io {

/// A mean weight in kilograms by area and time, such as a smoothed trend. It overrides any in the file.
using MeanWeights = std::function<double(const std::string& area, Time time)>;

/// A depletion file's records, with catches in numbers.
struct Logbooks {
  /// In order of first appearance.
  std::vector<depletion::Logbook> areas;
  std::optional<DateOrder> date_order;
  std::string checksum;
  Warnings warnings;
};

SHOAL_INLINE Table read_logbook_table(const std::filesystem::path& path, const ReadOptions& options = {});

SHOAL_INLINE Logbooks to_logbooks(Table table, const MeanWeights& mean_weights = {});

inline Logbooks read_logbooks(const std::filesystem::path& path, const ReadOptions& options = {},
                              const MeanWeights& mean_weights = {}) {
  return to_logbooks(read_logbook_table(path, options), mean_weights);
}

/// One season per area. Each carries the file's warnings.
SHOAL_INLINE std::vector<depletion::Season> to_seasons(Logbooks logbooks);

inline std::vector<depletion::Season> read_seasons(const std::filesystem::path& path,
                                                   const ReadOptions& options = {}) {
  return to_seasons(read_logbooks(path, options));
}

/// The season of a file with one area.
inline depletion::Season read_season(const std::filesystem::path& path, const ReadOptions& options = {}) {
  std::vector<depletion::Season> seasons = read_seasons(path, options);
  if (seasons.size() > 1)
    throw InputError("the file has several areas, which are assessed separately", "use read_seasons",
                     {path.string(), 0, "area"});
  return std::move(seasons.front());
}

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/season-inl.hpp>
#endif
