#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/fishery.hpp>
#include <shoal/io/write.hpp>

namespace shoal::detail {

/// Adds the columns index, index_NAME, se and se_NAME to `indices`, and notes them in `used`.
inline void read_indices(const io::YearlyTable& yearly, std::vector<production::AbundanceIndex>& indices,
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
inline void take_as(io::YearlyTable& yearly, const std::string& kind) {
  io::Table& table = yearly.table();
  for (const char* other : {"catch", "effort", "se"})
    if (other != kind && !yearly.named_columns(other).empty()) return;
  yearly.name_columns(kind);
  std::vector<std::string> headers;
  for (const auto& entry : yearly.named_columns(kind))
    headers.push_back(detail::quoted(table.header(entry.second)));
  table.warn("columns_assumed", table.header_place(), "taken as " + kind + ": " + join(headers));
}

/// The column catch; or if the table holds nothing but catches, the sum of its columns.
inline std::vector<double> read_catches(io::YearlyTable& yearly, bool only_catches,
                                        std::vector<std::optional<std::size_t>>& used) {
  if (const auto caught = Measured::find(yearly.table(), "catch"))
    return yearly.every_year(*used.emplace_back(caught->column));
  if (only_catches) take_as(yearly, "catch");
  const auto columns = yearly.named_columns("catch");
  if (!only_catches || columns.empty()) throw yearly.table().missing("catch");
  std::vector<double> sum;
  std::string unit;
  for (const auto& entry : columns) {
    const io::Table& table = yearly.table();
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

}  // namespace shoal::detail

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
  for (std::size_t i = 0; i < more_indices.size(); ++i) {
    YearlyTable other = more_indices[i];
    if (other.named_columns("index").empty()) detail::take_as(other, "index");
    const std::size_t known = indices.size();
    used = {other.table().find("year"), other.table().find("nominal"), other.table().find("catch")};
    detail::read_indices(other, indices, used);
    if (indices.size() == known) throw other.table().missing("index or index_NAME");
    if (known > 0 && indices[known].name == "all") indices[known].name = detail::text("file", i + 2);
    warn_of_unused(other.table(), used);
    detail::append(warnings, other.table().warnings());
  }
  if (indices.empty()) throw table.missing("index or index_NAME");
  try {
    return {yearly.first_year(), catches, indices, warnings};
  } catch (const InputError& error) {
    throw InputError(error.problem(), error.remedy(), {table.file()});
  }
}

SHOAL_INLINE YearlyTable with_errors(YearlyTable indices, YearlyTable errors) {
  if (indices.named_columns("index").empty()) detail::take_as(indices, "index");
  errors.name_columns("se");
  const auto series = indices.named_columns("index");
  std::map<int, std::string> rows;
  std::string header = "year";
  for (const auto& [name, column] : series) {
    const Table& table = errors.table();
    const auto own = table.find("se_" + indices.table().name(column));
    const std::map<int, double> values = indices.series(column, true);
    const std::map<int, double> se =
        errors.series(own ? *own : table.require(name == "all" ? "se" : "se_" + name));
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
  Table joined =
      Table::parse(header, indices.table().file(), {{}, DecimalMark::point}, {"year", "index", "se"});
  for (const YearlyTable* source : {&indices, &errors})
    for (const Warning& warning : source->table().warnings()) joined.warn(warning.code, {}, warning.message);
  return YearlyTable(std::move(joined));
}

}  // namespace shoal::io
