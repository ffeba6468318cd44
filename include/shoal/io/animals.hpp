#pragma once

// Tables with a row for each measured animal. Each reader adds what it noticed to `warnings`.

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <shoal/biology/growth.hpp>
#include <shoal/biology/size_share.hpp>
#include <shoal/io/sheet.hpp>
#include <shoal/io/times.hpp>

namespace shoal::io {

struct SizeSamples {
  TimeUnit unit = TimeUnit::day;
  /// By area, and then by time.
  std::map<std::string, std::map<Time, std::vector<biology::SizeSample>>> areas;
};

/// Columns: a time and length; optionally area, count, and vessel and haul, which set samples apart.
inline SizeSamples to_size_samples(Table table, double under, Warnings& warnings) {
  detail::Sheet sheet(std::move(table));
  const Times times = read_times(sheet.table());
  sheet.use_all(times.parts);
  sheet.use_all({times.column});
  const auto lengths = sheet.lengths();
  const Labels areas = sheet.labels("area", "all");
  const Labels vessels = sheet.labels("vessel", "");
  const Labels hauls = sheet.labels("haul", "");
  const auto counts = sheet.has("count") ? std::optional(sheet.numbers("count")) : std::nullopt;
  std::map<std::tuple<std::string, Time, int, int>, biology::SizeSample> samples;
  std::size_t kept = 0;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (!lengths[row]) continue;
    ++kept;
    const double count = counts ? counts->nonnegative(row) : 1;
    biology::SizeSample& sample =
        samples[{areas[row], times.values[row], vessels.codes[row], hauls.codes[row]}];
    sample = {sample.under + (*lengths[row] < under ? count : 0), sample.measured + count};
  }
  SizeSamples result{times.unit, {}};
  for (const auto& [place, sample] : samples)
    if (sample.measured > 0) result.areas[std::get<0>(place)][std::get<1>(place)].push_back(sample);
  if (result.areas.empty())
    throw InputError("no animal was measured", "give some lengths", {sheet.table().file()});
  sheet.left_out(kept, "a length");
  detail::append(warnings, sheet.warnings());
  return result;
}

/// Columns: age and length, and optionally `group`.
inline std::map<std::string, biology::LengthsAtAge> to_lengths_at_age(Table table, const std::string& group,
                                                                      Warnings& warnings) {
  detail::Sheet sheet(std::move(table));
  const auto lengths = sheet.lengths();
  const Numbers ages = sheet.numbers("age");
  const Labels groups = sheet.labels(group, "all");
  std::map<std::string, biology::LengthsAtAge> result;
  std::size_t kept = 0;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (!lengths[row] || !ages.optional(row)) continue;
    ++kept;
    result[groups[row]].ages.push_back(ages.nonnegative(row));
    result[groups[row]].lengths.push_back(*lengths[row]);
  }
  sheet.left_out(kept, "an age or a length");
  detail::append(warnings, sheet.warnings());
  return result;
}

struct Maturities {
  std::vector<double> lengths, mature;
};

/// Columns: length, and maturity as mature or immature, or as 1 or 0.
inline Maturities to_maturities(Table table, Warnings& warnings) {
  detail::Sheet sheet(std::move(table));
  const auto lengths = sheet.lengths();
  const auto mature = sheet.flags(sheet.has("mature") ? "mature" : "maturity", "mature", "immature");
  Maturities result;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (!lengths[row] || !mature[row]) continue;
    result.lengths.push_back(*lengths[row]);
    result.mature.push_back(*mature[row] ? 1 : 0);
  }
  sheet.left_out(result.lengths.size(), "a length or a maturity");
  detail::append(warnings, sheet.warnings());
  return result;
}

}  // namespace shoal::io
