#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <shoal/io/season.hpp>

namespace shoal::io {

SHOAL_INLINE Table read_logbook_table(const std::filesystem::path& path, const ReadOptions& options) {
  return Table::read(
      path, options,
      {"date", "day", "week", "month", "catch", "effort", "mean_weight", "gear", "area", "vessel"});
}

SHOAL_INLINE Logbooks to_logbooks(Table table, const MeanWeights& mean_weights) {
  using detail::Measured;
  const auto caught = Measured::find(table, "catch");
  const auto weight = Measured::find(table, "mean_weight");
  if (!caught) throw table.missing("catch_t, catch_kg, catch_n or catch");
  const std::size_t effort_column = table.require("effort");
  const std::optional<double> catch_kg = caught->kilograms();
  if (weight && !weight->kilograms())
    throw InputError("the mean weight has no known unit", "call it mean_weight_kg or mean_weight_g",
                     table.header_place(table.header(weight->column)));
  if (catch_kg && !weight && !mean_weights)
    throw InputError("a catch by weight needs a mean weight to become numbers",
                     "add a column mean_weight_kg or mean_weight_g",
                     table.header_place(table.header(caught->column)));
  if (!catch_kg && caught->unit != "n" && (weight || mean_weights))
    table.warn("catch_as_numbers", table.header_place(table.header(caught->column)),
               "the catch is taken as numbers of animals; if it is a weight, call it catch_kg or catch_t");

  tidy(table, time_column(table), {"gear", "area", "vessel"});
  const Times times = read_times(table);
  warn_of_unused(table, {times.column, caught->column, effort_column,
                         weight ? std::optional(weight->column) : std::nullopt, table.find("gear"),
                         table.find("area"), table.find("vessel")});
  const Numbers catches(table, caught->column);
  const Numbers efforts(table, effort_column);
  const Numbers weights(table, weight ? weight->column : effort_column);
  const double weight_kg = weight ? weight->kilograms().value_or(1) : 0;
  const Labels gears = Labels::or_else(table, "gear", "all");
  const Labels areas = Labels::or_else(table, "area", "all");
  const Labels vessels = Labels::or_else(table, "vessel", "");

  Logbooks result{{}, times.order, table.checksum(), {}};
  std::vector<std::size_t> sizes(areas.levels.size());
  for (const auto code : areas.codes) ++sizes[code];
  for (std::size_t a = 0; a < sizes.size(); ++a) {
    result.areas.push_back({{},
                            {areas.levels[a], times.unit, table.file(), table.header(times.column),
                             table.header(caught->column), table.header(effort_column)}});
    result.areas.back().records.reserve(sizes[a]);
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    depletion::Record record{times.values[row], 0, 0, {}, gears[row], vessels[row], table.line(row)};
    // A day in port may leave its catch or its effort empty, but not one of them while the other is above
    // zero.
    if (catches.optional(row).value_or(0) != 0 || efforts.optional(row).value_or(0) != 0) {
      record.catch_numbers = catches.nonnegative(row);
      record.effort = efforts.nonnegative(row);
    }
    if (mean_weights)
      record.mean_weight_kg = mean_weights(areas[row], record.time);
    else if (weight && (record.catch_numbers > 0 ? catch_kg || weights.optional(row)
                                                 : weights.optional(row).value_or(0) != 0))
      record.mean_weight_kg = weight_kg * weights.positive(row);
    if (catch_kg) record.catch_numbers *= *catch_kg / record.mean_weight_kg.value_or(1);
    result.areas[areas.codes[row]].records.push_back(std::move(record));
  }
  result.warnings = table.warnings();
  return result;
}

SHOAL_INLINE std::vector<depletion::Season> to_seasons(Logbooks logbooks) {
  std::vector<depletion::Season> seasons;
  seasons.reserve(logbooks.areas.size());
  for (depletion::Logbook& area : logbooks.areas) {
    area.source.warnings = logbooks.warnings;
    seasons.emplace_back(std::move(area));
  }
  return seasons;
}

}  // namespace shoal::io
