#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/season.hpp>
#include <shoal/io/steps.hpp>
#include <shoal/io/wide.hpp>

namespace shoal::io::detail {

/// The column NAME_share, as the mean of each area's rows in a step.
SHOAL_COLD inline void read_share(const Table& table, const std::string& name, const Times& times,
                                  const io::Labels& areas, Logbooks& logbooks) {
  const auto column = table.find(name + "_share");
  if (!column) return;
  const io::Numbers shares(table, *column);
  std::map<std::pair<std::int32_t, Time>, double> rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::optional<double> share = shares.optional(row);
    if (!share) continue;
    if (*share < 0 || *share > 1)
      throw InputError(text("a share of ", *share, " is not from 0 to 1"), "write 0.38 for 38%",
                       shares.place(row));
    double& mean = logbooks.areas[areas.codes[row]].source.shares[name][times.values[row]];
    mean += (*share - mean) / ++rows[{areas.codes[row], times.values[row]}];
  }
}

/// `gear` and `area` stand in for columns that the table lacks.
inline Logbooks read_long(Table table, const MeanWeights& mean_weights, const std::string& gear,
                          const std::string& area) {
  using io::Labels;
  using io::Numbers;
  const auto caught = Measured::find(table, "catch");
  const auto weight = Measured::find(table, "mean_weight");
  if (!caught) throw table.missing("catch_t, catch_kg, catch_n or catch");
  const std::size_t effort_column = table.require("effort");
  const std::optional<double> catch_kg = caught->kilograms();
  if (weight && !weight->kilograms())
    throw InputError("the mean weight has no known unit", "call it mean_weight_kg or mean_weight_g",
                     table.header_place(table.header(weight->column)));
  const bool in_weight = catch_kg && !weight && !mean_weights;
  if (in_weight)
    table.warn("in_weight", table.header_place(table.header(caught->column)),
               "there is no mean weight, so the season is assessed in weight: a kilogram stands for an "
               "animal, and the "
               "mortality must be net of growth; to count animals, add a column mean_weight_kg");
  if (!catch_kg && caught->unit.name != "n" && (weight || mean_weights))
    table.warn("catch_as_numbers", table.header_place(table.header(caught->column)),
               "the catch is taken as numbers of animals; if it is a weight, call it catch_kg or catch_t");

  tidy(table, time_column(table), {"gear", "area", "vessel", "year", "month"});
  Times times = read_season_times(table);
  settle_step(table, times);
  times.parts.insert(times.parts.end(), {times.column, caught->column, effort_column,
                                         weight ? std::optional(weight->column) : std::nullopt,
                                         table.find("gear"), table.find("area"), table.find("vessel"),
                                         table.find("female_share"), table.find("mature_share")});
  warn_of_unused(table, times.parts);
  const Numbers catches(table, caught->column);
  const Numbers efforts(table, effort_column);
  const Numbers weights(table, weight ? weight->column : effort_column);
  const double weight_kg = weight ? weight->kilograms().value_or(1) : 0;
  const Labels gears = Labels::or_else(table, "gear", gear);
  const Labels areas = Labels::or_else(table, "area", area);
  const Labels vessels = Labels::or_else(table, "vessel", "");

  Logbooks result{{}, times.order, table.checksum(), {}};
  std::vector<std::size_t> sizes(areas.levels.size());
  for (const auto code : areas.codes) ++sizes[code];
  for (std::size_t a = 0; a < sizes.size(); ++a) {
    result.areas.push_back({{},
                            {areas.levels[a], times.unit, table.file(), table.header(times.column),
                             table.header(caught->column), table.header(effort_column)}});
    result.areas.back().records.reserve(sizes[a]);
    for (const std::string& level : gears.levels)
      result.areas.back().source.columns[level] = {table.header(caught->column), table.header(effort_column),
                                                   weight ? table.header(weight->column) : "",
                                                   catch_kg.value_or(caught->unit.multiplier), weight_kg};
    if (catch_kg)
      result.areas.back().source.catches =
          in_weight ? depletion::Catches::weight_alone : depletion::Catches::weighed;
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    depletion::Record record{times.values[row], 0, 0, {}, gears[row], vessels[row], table.line(row)};
    // A day in port may leave its catch or its effort empty, but not one of them while the other is above
    // zero.
    if (catches.optional(row).value_or(0) != 0 || efforts.optional(row).value_or(0) != 0) {
      record.catch_numbers = catches.nonnegative(row);
      record.effort = efforts.nonnegative(row);
    }
    if (in_weight)
      record.mean_weight_kg = 1;
    else if (mean_weights)
      record.mean_weight_kg = mean_weights(areas[row], record.time);
    else if (weight && (record.catch_numbers > 0 ? catch_kg || weights.optional(row)
                                                 : weights.optional(row).value_or(0) != 0))
      record.mean_weight_kg = weight_kg * weights.positive(row);
    record.catch_numbers *=
        catch_kg ? *catch_kg / record.mean_weight_kg.value_or(1) : caught->unit.multiplier;
    result.areas[areas.codes[row]].records.push_back(std::move(record));
  }
  for (const char* name : {"female", "mature"}) read_share(table, name, times, areas, result);
  result.warnings = table.warnings();
  return result;
}

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE Table read_logbook_table(const std::filesystem::path& path, const ReadOptions& options) {
  return Table::read(
      path, options,
      {"date", "day", "week", "month", "catch", "effort", "mean_weight", "gear", "area", "vessel"});
}

SHOAL_INLINE Logbooks to_logbooks(Table table, const MeanWeights& mean_weights) {
  detail::set_totals_aside(table);
  const std::vector<std::string> labels = detail::wide_labels(table);
  if (labels.empty()) return detail::read_long(std::move(table), mean_weights, "all", "all");
  const bool by_area = detail::is_wide_by_area(table, labels);
  Logbooks all;
  for (const std::string& label : labels) {
    Logbooks part = detail::read_long(detail::narrowed(table, labels, label), mean_weights,
                                      by_area ? "all" : label, by_area ? label : "all");
    for (const Warning& warning : part.warnings)
      if (std::none_of(all.warnings.begin(), all.warnings.end(),
                       [&](const Warning& w) { return w.message == warning.message; }))
        all.warnings.push_back(warning);
    // Each reading has the same areas, unless they are the labels.
    for (std::size_t a = 0; a < part.areas.size(); ++a) {
      if (by_area || a == all.areas.size()) {
        all.areas.push_back(std::move(part.areas[a]));
        continue;
      }
      std::move(part.areas[a].records.begin(), part.areas[a].records.end(),
                std::back_inserter(all.areas[a].records));
      all.areas[a].source.columns.merge(part.areas[a].source.columns);
    }
    all.date_order = part.date_order;
  }
  all.checksum = table.checksum();
  return all;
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
