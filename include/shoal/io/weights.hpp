#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/biology/length_weight.hpp>
#include <shoal/biology/weight_trend.hpp>
#include <shoal/io/season.hpp>
#include <shoal/io/tidy.hpp>
#include <shoal/io/times.hpp>
#include <shoal/io/units.hpp>

namespace shoal::io {

/// An area's samples, by who took them.
struct WeightSources {
  biology::WeightSamples commercial;
  biology::WeightSamples observer;
  /// The samples that look mistyped; and if there are any, both kinds with likely values in their place.
  Suspects suspects{};
  std::vector<biology::WeightSamples> mended{};

  /// Calibrated if there are both kinds.
  [[nodiscard]] biology::WeightTrend trend(Time first, Time last) const {
    if (commercial.times.empty() || observer.times.empty())
      return biology::weight_trend(commercial.times.empty() ? observer : commercial, first, last);
    return biology::calibrated_weight_trend(commercial, observer, first, last);
  }
};

struct WeightFile {
  /// By `detail::fold` of the area's name, or "all" if the file has no areas.
  std::map<std::string, WeightSources> areas;
  TimeUnit unit = TimeUnit::day;
  Warnings warnings;

  [[nodiscard]] const WeightSources& of(const std::string& area) const {
    auto found = areas.find(detail::fold(area));
    if (found == areas.end()) found = areas.find("all");
    if (found == areas.end())
      throw InputError("there are no weight samples for area '" + area + "'",
                       "add some, or remove the area column to share them");
    return found->second;
  }
};

inline Table read_weights_table(const std::filesystem::path& path, const ReadOptions& options = {}) {
  return Table::read(
      path, options,
      {"date", "day", "week", "month", "area", "source", "mean_weight", "length", "lower_length"});
}

/// The curve through the columns length and weight_kg or weight_g. It gives kilograms; lengths with a unit
/// become centimetres.
SHOAL_INLINE biology::LengthWeight to_length_weight(Table table, Warnings& warnings);
inline biology::LengthWeight to_length_weight(Table table) {
  Warnings unread;
  return to_length_weight(std::move(table), unread);
}

/// Each row has a time, optionally an area, a vessel and a source (commercial or observer), and one of:
///   mean_weight_kg or mean_weight_g             a sample by itself
///   length                                      one measured animal
///   lower_length, upper_length, product_kg      a market size category
/// Rows of the last two kinds need `curve`, and make one sample for each time, vessel and source.
SHOAL_INLINE WeightFile to_weight_samples(Table table,
                                          const std::optional<biology::LengthWeight>& curve = {});

inline WeightFile read_weights(const std::filesystem::path& path,
                               const std::optional<biology::LengthWeight>& curve = {},
                               const ReadOptions& options = {}) {
  return to_weight_samples(read_weights_table(path, options), curve);
}

/// A logbook whose catches are counted with the trends through these samples, and not with its own weights.
SHOAL_INLINE Logbooks to_weighed_logbooks(Table table, const WeightFile& weights);

inline std::vector<depletion::Season> read_weighed_seasons(const std::filesystem::path& path,
                                                           const WeightFile& weights,
                                                           const ReadOptions& options = {}) {
  return to_seasons(to_weighed_logbooks(read_logbook_table(path, options), weights));
}

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/weights-inl.hpp>
#endif
