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

namespace shoal::io {

/// Those of `terms` whose columns the table has. It gains a warning of the others.
SHOAL_INLINE std::vector<std::string> available_terms(Table& table, const std::vector<std::string>& terms);

/// Rows of sets or hauls, with the columns that `terms` name. CPUE is the column cpue, or else catch over
/// effort. The column date gives the month, and the fishing year that begins in `first_month`.
/// A column is a number inside poly() or s(), or if it is depth, latitude or longitude; otherwise it is a
/// factor.
SHOAL_INLINE Sets to_sets(Table table, const std::vector<std::string>& terms, int first_month = 1);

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

#ifndef SHOAL_COMPILED
#include <shoal/io/sets-inl.hpp>
#endif
