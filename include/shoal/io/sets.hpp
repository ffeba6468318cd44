#pragma once

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <utility>
#include <vector>

#include <shoal/indices/standardize.hpp>
#include <shoal/io/tidy.hpp>
#include <shoal/io/times.hpp>
#include <shoal/io/units.hpp>
#include <shoal/io/write.hpp>

namespace shoal::io {

/// A column as a factor: in numerical order if its labels are numbers, and otherwise in alphabetical order.
inline regression::Factor read_factor(const Table& table, std::size_t column) {
  const Labels labels(table, column, true);
  std::vector<double> numbers;
  for (const std::string& level : labels.levels)
    if (const auto number = detail::parse_number(level, DecimalMark::point)) numbers.push_back(*number);
  regression::Factor factor = numbers.size() == labels.levels.size() ? regression::Factor::of(numbers)
                                                                     : regression::Factor::of(labels.levels);
  const std::vector<std::int32_t> order = std::exchange(factor.codes, labels.codes);
  for (std::int32_t& code : factor.codes) code = code < 0 ? code : order[code];
  return factor;
}

/// A column as numbers, with `regression::missing` in its gaps.
inline std::vector<double> read_numbers(const Table& table, std::size_t column) {
  const Numbers numbers(table, column);
  std::vector<double> values(table.rows());
  for (std::size_t row = 0; row < values.size(); ++row)
    values[row] = numbers.optional(row).value_or(regression::missing);
  return values;
}

inline Table read_sets_table(const std::filesystem::path& path, const ReadOptions& options = {}) {
  return Table::read(
      path, options,
      {"year", "date", "month", "catch", "effort", "cpue", "vessel", "area", "depth", "line_length"});
}

struct Sets {
  regression::Frame frame;
  /// Summed by year, if the file has catches.
  std::map<int, double> catches;
  Warnings warnings;
};

}  // namespace shoal::io

namespace shoal::detail {

inline std::vector<double> read_checked(const io::Table& table, std::size_t column, bool positive) {
  std::vector<double> values = io::read_numbers(table, column);
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (positive && values[row] <= 0) require_positive(values[row], "the value", table.place(row, column));
    if (values[row] < 0) require_nonnegative(values[row], "the value", table.place(row, column));
  }
  return values;
}

inline std::vector<double> read_effort(const io::Table& table) {
  if (const auto column = table.find("effort")) return read_checked(table, *column, true);
  if (!table.find("line_length"))
    throw table.missing("effort, or line_length with dropper_spacing and clusters");
  std::vector<double> effort = read_checked(table, table.require("line_length"), true);
  const std::vector<double> spacing = read_checked(table, table.require("dropper_spacing"), true);
  const std::vector<double> clusters = read_checked(table, table.require("clusters"), true);
  for (std::size_t row = 0; row < effort.size(); ++row)
    effort[row] = std::isnan(effort[row] + spacing[row] + clusters[row])
                      ? regression::missing
                      : indices::trotline_effort(effort[row], spacing[row], clusters[row]);
  return effort;
}

}  // namespace shoal::detail

namespace shoal::io {

/// Rows of sets or hauls, with the columns that `terms` name. CPUE is the column cpue, or else catch over
/// effort. The column date gives the month, and the fishing year that begins in `first_month`.
/// A column is a number inside poly() or s(), or if it is depth, latitude or longitude; otherwise it is a
/// factor.
inline Sets to_sets(Table table, const std::vector<std::string>& terms, int first_month = 1) {
  const auto date = table.find("date");
  if (!date && !table.find("year")) throw table.missing("year or date");
  tidy(table, date ? *date : table.require("year"), {"vessel", "area"});
  std::vector<double> years;
  std::vector<double> months;
  if (date) {
    for (const Time time : read_dates(table, *date).values) {
      const Date day = Date::from_time(time);
      years.push_back(fishing_year(day, first_month));
      months.push_back(day.month);
    }
  } else {
    const Numbers column(table, "year");
    for (std::size_t row = 0; row < table.rows(); ++row)
      years.push_back(column.optional(row) ? column.whole(row) : regression::missing);
  }

  Sets sets;
  sets.frame.set("year", regression::Factor::of(years));
  const auto caught = detail::Measured::find(table, "catch");
  if (!caught && !table.find("cpue")) throw table.missing("cpue or catch");
  std::vector<double> cpue =
      caught ? detail::read_checked(table, caught->column, false) : std::vector<double>{};
  for (std::size_t row = 0; row < cpue.size(); ++row)
    if (!std::isnan(years[row] + cpue[row])) sets.catches[static_cast<int>(years[row])] += cpue[row];
  if (const auto column = table.find("cpue"))
    cpue = detail::read_checked(table, *column, false);
  else
    span(cpue) /= view(detail::read_effort(table));
  sets.frame.set("cpue", cpue);

  const detail::Formula formula(detail::index_formula("cpue", terms));
  for (const auto* group : {&formula.fixed, &formula.random}) {
    for (const detail::Term& term : *group) {
      for (const auto& [name, kind, size] : term) {
        if (sets.frame.has(name)) continue;
        const bool number = kind != detail::Piece::Kind::plain || name == "depth" || name == "latitude" ||
                            name == "longitude";
        const bool from_date = date && name == "month";
        if (number)
          sets.frame.set(name, from_date ? months : read_numbers(table, table.require(name)));
        else
          sets.frame.set(
              name, from_date ? regression::Factor::of(months) : read_factor(table, table.require(name)));
      }
    }
  }
  sets.warnings = table.warnings();
  return sets;
}

/// The columns year, catch (if there are any), index, se and nominal, which the production and TAC readers
/// take.
inline void write_index(std::ostream& out, const indices::YearlyIndex& index,
                        const std::map<int, double>& catches = {}) {
  std::map<int, std::string> rows;
  for (const auto& entry : catches) rows[entry.first] = ",,";
  const std::vector<double> se = index.se_log();
  for (std::size_t i = 0; i < se.size(); ++i)
    rows[index.years[i]] =
        format_number(index.values[i]) + ',' + format_number(se[i]) + ',' + format_number(index.nominal[i]);
  out << (catches.empty() ? "year," : "year,catch,") << "index,se,nominal\n";
  for (const auto& [year, cells] : rows) {
    out << std::to_string(year) << ',';
    if (!catches.empty()) out << (catches.count(year) > 0 ? format_number(catches.at(year)) : "") << ',';
    out << cells << '\n';
  }
}

}  // namespace shoal::io
