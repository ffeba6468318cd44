#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/fishery.hpp>
#include <shoal/io/sums.hpp>
#include <shoal/io/write.hpp>

namespace shoal::io::detail {

/// Adds the columns index, index_NAME, se and se_NAME to `indices`, and notes them in `used`.
inline void read_indices(const YearlyTable& yearly, std::vector<production::AbundanceIndex>& indices,
                         std::vector<std::optional<std::size_t>>& used) {
  auto errors = yearly.named_columns("se");
  for (const auto& entry : yearly.named_columns("index")) {
    production::AbundanceIndex& index = indices.emplace_back(production::AbundanceIndex{entry.first, {}, {}});
    used.emplace_back(entry.second);
    for (const auto& [year, value] : yearly.series(entry.second, true)) {
      index.years.push_back(year);
      index.values.push_back(value);
    }
    const auto own = std::find_if(errors.begin(), errors.end(),
                                  [&](const auto& error) { return error.first == entry.first; });
    if (own == errors.end()) continue;
    const std::map<int, double> se = yearly.series(own->second);
    for (const int year : se.empty() ? std::vector<int>{} : index.years) {
      if (se.count(year) == 0)
        throw InputError(text("the index of ", year, " has no standard error"),
                         "fill it in, or remove the column", yearly.place(year, own->second));
      index.se_log.push_back(se.at(year));
    }
    used.emplace_back(own->second);
    errors.erase(own);
  }
  if (!errors.empty())
    throw InputError("these standard errors belong to no index", "name them se_NAME after an index_NAME",
                     yearly.table().header_place(yearly.table().header(errors.front().second)));
}

/// Takes all the columns of a table without known names as of one kind, and says so.
inline void take_as(YearlyTable& yearly, const std::string& kind) {
  Table& table = yearly.table();
  for (const char* other : {"catch", "effort", "se"})
    if (other != kind && !yearly.named_columns(other).empty()) return;
  yearly.name_columns(kind);
  auto columns = yearly.named_columns(kind);
  if (kind == "catch") keep_catches(table, columns, 1);
  std::vector<std::string> headers;
  for (const auto& entry : columns) headers.push_back(detail::quoted(table.header(entry.second)));
  table.warn("columns_assumed", table.header_place(), "taken as " + kind + ": " + join(headers));
}

/// The column catch; or if the table holds nothing but catches, the sum of its columns.
inline std::vector<double> read_catches(YearlyTable& yearly, bool only_catches,
                                        std::vector<std::optional<std::size_t>>& used) {
  if (const auto caught = Measured::find(yearly.table(), "catch"))
    return yearly.every_year(*used.emplace_back(caught->column), !only_catches);
  if (only_catches) take_as(yearly, "catch");
  auto columns = yearly.named_columns("catch");
  keep_catches(yearly.table(), columns, 1);
  if (columns.empty()) throw yearly.table().missing("catch");
  if (!only_catches) {
    std::vector<std::string> headers;
    for (const auto& entry : columns) headers.push_back(detail::quoted(yearly.table().header(entry.second)));
    yearly.table().warn("columns_assumed", yearly.table().header_place(),
                        "the catch is the sum of " + join(headers));
  }
  std::vector<double> sum;
  std::string unit;
  for (const auto& entry : columns) {
    const Table& table = yearly.table();
    const std::string own =
        Measured::of(table, entry.second, unit_suffix(table.name(entry.second))).unit.name;
    if (!sum.empty() && own != unit)
      throw InputError("the catches are in different units", "give all in one",
                       table.header_place(table.header(entry.second)));
    unit = own;
    const std::vector<double> catches = yearly.every_year(*used.emplace_back(entry.second));
    sum.resize(catches.size());
    span(sum) += view(catches);
  }
  return sum;
}

inline void read_more_indices(const std::vector<YearlyTable>& more_indices,
                              std::vector<production::AbundanceIndex>& indices, Warnings& warnings) {
  for (std::size_t i = 0; i < more_indices.size(); ++i) {
    YearlyTable other = more_indices[i];
    if (other.named_columns("index").empty()) take_as(other, "index");
    const std::size_t known = indices.size();
    std::vector<std::optional<std::size_t>> used{other.table().find("year"), other.table().find("nominal"),
                                                 other.table().find("catch")};
    read_indices(other, indices, used);
    if (indices.size() == known) throw other.table().missing("index or index_NAME");
    if (known > 0 && indices[known].name == "all") indices[known].name = text("file", i + 2);
    warn_of_unused(other.table(), used);
    append(warnings, other.table().warnings());
  }
}

/// For each index, its column of errors: that of its name, or else as JABBA pairs them, by their order.
inline std::vector<std::size_t> error_columns(const YearlyTable& indices, Table& errors) {
  const auto series = indices.named_columns("index");
  std::vector<std::size_t> named;
  for (const auto& [name, column] : series)
    for (const std::string& header :
         {"se_" + indices.table().name(column), name == "all" ? "se" : "se_" + name})
      if (const auto own = errors.find(header)) {
        named.push_back(*own);
        break;
      }
  if (named.size() == series.size()) return named;
  std::vector<std::size_t> all;
  std::vector<std::string> pairs;
  for (std::size_t c = 0; c < errors.columns(); ++c)
    if (has_prefix(errors.name(c), "se")) all.push_back(c);
  if (all.size() != series.size())
    throw InputError(text("there are ", all.size(), " columns of errors for ", series.size(),
                          " indices, and their names differ"),
                     "give them the same headers, or the same order", errors.header_place());
  for (std::size_t i = 0; i < all.size(); ++i) {
    const std::string& header = indices.table().header(series[i].second);
    if (const auto own = errors.find("se_" + series[i].first); own && *own != all[i])
      throw InputError("some headers are those of the indices, in another order, and some are not",
                       "give them all the same headers", errors.header_place(header));
    pairs.push_back(detail::quoted(errors.header(all[i])) + " for " + detail::quoted(header));
  }
  errors.warn("columns_assumed", errors.header_place(),
              "the headers differ from those of the indices, so they go by order: " + join(pairs));
  return all;
}

/// The start and the length of each row, in years. A row without a quarter lasts until the next that could
/// have a catch, and at most a year.
inline std::vector<production::Period> read_periods(const Table& table, const Numbers& catches) {
  const std::size_t column = table.require("year");
  const auto quarter = table.find("quarter");
  bool fractions = false;
  for (std::size_t row = 0; row < table.rows(); ++row)
    fractions = fractions || table.cell(row, column).find_first_of(".,") != std::string_view::npos;
  const Numbers times(table, column);
  const auto years = fractions ? std::nullopt : std::optional<Years>(table);
  const auto quarters = quarter ? std::optional(Numbers(table, *quarter)) : std::nullopt;
  std::vector<production::Period> periods;
  std::vector<double> starts;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    production::Period& period = periods.emplace_back(production::Period{years ? (*years)[row] : times[row]});
    if (quarters && quarters->optional(row))
      period = {period.start +
                    (require_within(quarters->whole(row), 1, 4, "the quarter", quarters->place(row)) - 1) / 4,
                0.25};
    else if (catches.optional(row))
      starts.push_back(period.start);
  }
  std::sort(starts.begin(), starts.end());
  double length = 1;
  for (std::size_t i = 1; i < starts.size(); ++i)
    if (starts[i] > starts[i - 1]) length = std::min(length, starts[i] - starts[i - 1]);
  for (production::Period& period : periods)
    period.length = std::min(period.length, period.length < 1 ? 1 : length);
  return periods;
}

/// Whether a table is one that a `Fishery` holds: whole years in a row, with all catches and no effort.
inline bool is_yearly(const Table& table) {
  const auto caught = Measured::find(table, "catch");
  if (table.find("quarter") || table.find("effort")) return false;
  if (!caught) return true;
  const Numbers catches(table, caught->column);
  double first = infinity;
  double last = -infinity;
  std::size_t row = 0;
  for (const production::Period& period : read_periods(table, catches)) {
    if (!catches.optional(row++) || period.start != std::floor(period.start)) return false;
    first = std::min(first, period.start);
    last = std::max(last, period.start);
  }
  return last - first < static_cast<double>(table.rows());
}

/// The columns index and index_NAME, with se and se_NAME.
inline std::vector<production::TimedIndex> read_timed_indices(const Table& table,
                                                              const std::vector<production::Period>& periods,
                                                              std::vector<std::optional<std::size_t>>& used) {
  std::vector<production::TimedIndex> indices;
  for (std::size_t c = 0; c < table.columns(); ++c) {
    const std::string& name = table.name(c);
    if (!has_prefix(name, "index") || (name != "index" && is_annotation(name))) continue;
    indices.push_back({name == "index" ? "all" : name.substr(6), {}});
    const auto se = table.find("se" + name.substr(5));
    used.insert(used.end(), {c, se});
    const Numbers values(table, c);
    const auto errors = se ? std::optional(Numbers(table, *se)) : std::nullopt;
    const double unit = se && table.header(*se).find('%') != std::string::npos ? 0.01 : 1;
    for (std::size_t row = 0; row < table.rows(); ++row)
      if (values.optional(row))
        indices.back().observations.push_back(
            {periods[row].start, values.positive(row), errors ? unit * errors->nonnegative(row) : 0});
  }
  return indices;
}

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE production::Fishery to_fishery(YearlyTable yearly,
                                            const std::vector<YearlyTable>& more_indices) {
  Table& table = yearly.table();
  std::vector<std::optional<std::size_t>> used{table.find("year"), table.find("nominal")};
  std::vector<production::AbundanceIndex> indices;
  detail::read_indices(yearly, indices, used);
  const std::vector<double> catches =
      detail::read_catches(yearly, indices.empty() && !more_indices.empty(), used);
  warn_of_unused(table, used);
  Warnings warnings = table.warnings();
  detail::read_more_indices(more_indices, indices, warnings);
  if (indices.empty()) throw table.missing("index or index_NAME");
  try {
    return {yearly.first_year(), catches, indices, warnings};
  } catch (const InputError& error) {
    throw InputError(error.problem(), error.remedy(), {table.file()});
  }
}

SHOAL_INLINE production::TimedFishery to_timed_fishery(Table table,
                                                       const std::vector<YearlyTable>& more_indices) {
  const Table untouched = table;
  tidy(table, table.require("year"));
  if (detail::is_yearly(table))
    return production::TimedFishery(to_fishery(YearlyTable(untouched), more_indices));
  const auto caught = detail::Measured::find(table, "catch");
  if (!caught) throw table.missing("catch");
  const std::vector<production::Period> periods = detail::read_periods(table, Numbers(table, caught->column));
  detail::screen_years(table,
                       detail::tabulate<std::vector<std::int32_t>>(detail::count(periods), [&](Index row) {
                         return static_cast<std::int32_t>(std::clamp(periods[row].start, -1e6, 1e6));
                       }));
  const auto over_periods = [&](std::size_t column, double multiplier) {
    const Numbers values(table, column);
    std::vector<production::Period> result;
    for (std::size_t row = 0; row < table.rows(); ++row)
      if (values.optional(row))
        result.push_back({periods[row].start, periods[row].length, multiplier * values.nonnegative(row)});
    return result;
  };
  const auto effort = table.find("effort");
  std::vector<std::optional<std::size_t>> used{table.find("year"), table.find("quarter"), caught->column,
                                               effort};
  std::vector<production::TimedIndex> indices = detail::read_timed_indices(table, periods, used);
  warn_of_unused(table, used);
  Warnings warnings = table.warnings();
  std::vector<production::AbundanceIndex> yearly(indices.size());
  detail::read_more_indices(more_indices, yearly, warnings);
  for (std::size_t j = indices.size(); j < yearly.size(); ++j) {
    const auto& [name, years, values, errors] = yearly[j];
    indices.push_back({name, {}});
    for (std::size_t i = 0; i < years.size(); ++i)
      indices.back().observations.push_back(
          {static_cast<double>(years[i]), values[i], errors.empty() ? 0 : errors[i]});
  }
  if (indices.empty() && !effort) throw table.missing("index, index_NAME or effort");
  std::vector<production::Period> catches = over_periods(caught->column, caught->unit.multiplier);
  std::vector<production::Period> efforts =
      effort ? over_periods(*effort, 1) : std::vector<production::Period>{};
  try {
    return {std::move(catches), std::move(indices), std::move(efforts), warnings};
  } catch (const InputError& error) {
    throw InputError(error.problem(), error.remedy(), {table.file()});
  }
}

SHOAL_INLINE bool has_catches_alone(const Table& table) {
  for (std::size_t c = 0; c < table.columns(); ++c)
    if (detail::is_among(table.name(c).substr(0, table.name(c).find('_')), " index cpue survey effort "))
      return false;
  return true;
}

SHOAL_INLINE production::TimedFishery to_catches(YearlyTable yearly) {
  std::vector<std::optional<std::size_t>> used{yearly.table().find("year")};
  std::vector<production::Period> catches;
  for (const double value : detail::read_catches(yearly, true, used))
    catches.push_back({static_cast<double>(yearly.first_year() + detail::count(catches)), 1, value});
  warn_of_unused(yearly.table(), used);
  return {catches, {}, {}, yearly.table().warnings()};
}

SHOAL_INLINE YearlyTable with_errors(YearlyTable indices, YearlyTable errors) {
  if (indices.named_columns("index").empty()) detail::take_as(indices, "index");
  errors.name_columns("se");
  const auto series = indices.named_columns("index");
  const std::vector<std::size_t> own = detail::error_columns(indices, errors.table());
  std::vector<std::optional<std::size_t>> used{errors.table().find("year")};
  std::map<int, std::string> rows;
  std::string header = "year";
  for (const auto& [name, column] : series) {
    const Table& table = errors.table();

    const std::map<int, double> values = indices.series(column, true);
    const std::map<int, double> se = errors.series(*used.emplace_back(own[used.size() - 1]));
    header += detail::text(",index_", name, ",se_", name);
    for (const auto& entry : values)
      if (se.count(entry.first) == 0)
        throw InputError(detail::text("the index ", name, " of ", entry.first, " has no standard error"),
                         "fill it in", {table.file()});
    if (indices.last_year() - indices.first_year() > limits::years)
      throw InputError("the years are too far apart", "correct them", {indices.table().file()});
    for (int year = indices.first_year(); year <= indices.last_year(); ++year)
      rows[year] += values.count(year) > 0
                        ? detail::text(',', format_number(values.at(year)), ',', format_number(se.at(year)))
                        : ",,";
  }
  for (const auto& [year, cells] : rows) header += detail::text('\n', year, cells);
  warn_of_unused(errors.table(), used);
  used = {indices.table().find("year")};
  for (const auto& entry : series) used.emplace_back(entry.second);
  warn_of_unused(indices.table(), used);
  Table joined =
      Table::parse(header, indices.table().file(), {{}, DecimalMark::point}, {"year", "index", "se"});
  for (const YearlyTable* source : {&indices, &errors})
    for (const Warning& warning : source->table().warnings()) joined.warn(warning.code, {}, warning.message);
  return YearlyTable(std::move(joined), true);
}

}  // namespace shoal::io
