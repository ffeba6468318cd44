#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/io/columns.hpp>

namespace shoal::io::detail {

/// Whether a cell is, or unless `exactly` begins with, a word for a total in English, Spanish or Portuguese.
inline bool names_total(std::string_view cell, bool exactly) {
  if (cell.empty() || cell.size() > 60 || (is_digit(cell.front()) && is_digit(cell.back()))) return false;
  constexpr std::array<std::string_view, 14> words{
      "total",       "totals", "totales", "totais", "subtotal", "grand_total", "total_general",
      "total_geral", "sum",    "suma",    "soma",   "average",  "promedio",    "mean"};
  const std::string name = HeaderName(cell).base;
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
    return name == word ||
           (!exactly && ("_" + name + "_").find("_" + std::string(word) + "_") != std::string::npos);
  });
}

/// Whether some cell of the last row is the sum of those above it.
inline bool last_row_sums(const Table& table) {
  for (std::size_t c = 0; c < table.columns(); ++c) {
    for (const auto mark : {DecimalMark::point, DecimalMark::comma}) {
      double sum = 0;
      for (std::size_t row = 0; row + 1 < table.rows(); ++row)
        sum += parse_number(table.cell(row, c), mark).value_or(0);
      if (sum > 0 &&
          std::abs(parse_number(table.cell(table.rows() - 1, c), mark).value_or(0) - sum) <= 1e-4 * sum)
        return true;
    }
  }
  return false;
}

/// Why a row is not data; empty if it is.
inline std::string_view not_data(const Table& table, std::size_t row, std::size_t key,
                                 const std::vector<std::size_t>& groups) {
  const std::string_view time = table.cell(row, key);
  if (names_total(time, false)) return "a total";
  for (const std::size_t c : groups)
    if (names_total(table.cell(row, c), true)) return "a total";
  if (!time.empty() && is_digit(time.front()) && is_digit(time.back())) return {};

  std::size_t filled = 0;
  std::size_t numbers = 0;
  std::size_t headers = 0;
  bool total = false;
  for (std::size_t c = 0; c < table.columns(); ++c) {
    const std::string_view cell = table.cell(row, c);
    filled += is_missing(cell) ? 0 : 1;
    numbers += is_number(cell) ? 1 : 0;
    headers += cell == table.header(c) ? 1 : 0;
    total = total || names_total(cell, false);
  }
  if (filled == 0) return "an empty row";
  if (headers == table.columns()) return "the header again";
  if (is_missing(time) && (total || (row + 1 == table.rows() && last_row_sums(table)))) return "a total";
  const bool near_end = row + 10 >= table.rows();
  if (near_end && numbers == 0 && filled <= 2 && (time.empty() || !is_digit(time.front()))) return "a note";
  return {};
}

inline void warn_of_gap_codes(Table& table, std::size_t column) {
  if (!cannot_be_negative(table.name(column))) return;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view cell = table.cell(row, column);
    if (cell.empty() || is_digit(cell[0]) ||
        !is_gap_code(parse_number(cell, proven_mark(cell).value_or(DecimalMark::point)).value_or(0)))
      continue;
    table.warn("gap_code", table.place(row, column), quoted(cell) + " is taken as a gap, here and below");
    return;
  }
}

/// The name of a column that another reading of the table uses.
inline constexpr std::string_view read_elsewhere = "-";

inline void warn_of_duplicates(Table& table) {
  std::vector<std::pair<std::size_t, std::size_t>> hashes(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    hashes[row] = {0, row};
    for (std::size_t c = 0; c < table.columns(); ++c)
      hashes[row].first = 1'000'003 * hashes[row].first + std::hash<std::string_view>{}(table.cell(row, c));
  }
  std::sort(hashes.begin(), hashes.end());
  std::size_t duplicates = 0;
  std::pair<std::size_t, std::size_t> first{table.rows(), 0};
  for (std::size_t i = 1; i < hashes.size(); ++i) {
    bool same = hashes[i].first == hashes[i - 1].first;
    for (std::size_t c = 0; same && c < table.columns(); ++c)
      same = table.cell(hashes[i].second, c) == table.cell(hashes[i - 1].second, c);
    if (!same) continue;
    ++duplicates;
    first = std::min(first, std::pair{hashes[i].second, hashes[i - 1].second});
  }
  if (duplicates > 0)
    table.warn("duplicate_rows", {table.file(), table.line(first.first)},
               text("this row repeats line ", table.line(first.second), " exactly (", duplicates,
                    " such row(s) in all); each is counted, so remove any that were entered twice"));
}

}  // namespace shoal::io::detail

namespace shoal::io {

/// Removes totals, repeated headers and footnotes, and warns of them, of exact duplicates and of gap codes.
/// `key` is a column that every row of data fills, such as its time; `groups` are columns of labels.
inline void tidy(Table& table, std::size_t key, const std::vector<std::string>& groups = {}) {
  std::vector<std::size_t> columns;
  for (const std::string& name : groups) {
    const auto column = table.find(name);
    // A label such as "Total" in every row is a name, not a sum of other rows.
    for (std::size_t row = 0; column && row < table.rows(); ++row) {
      if (detail::names_total(table.cell(row, *column), true)) continue;
      columns.push_back(*column);
      break;
    }
  }
  std::size_t removed = 0;
  Place first{table.file()};
  std::string reason;
  table.remove_rows([&](std::size_t row) {
    const std::string_view why = detail::not_data(table, row, key, columns);
    if (!why.empty() && removed++ == 0) {
      first.line = table.line(row);
      reason = why;
    }
    return !why.empty();
  });
  if (removed > 0)
    table.warn("rows_skipped", first,
               detail::text("this row is ", reason, " and is not counted as data (", removed,
                            " such row(s) in all)"));
  detail::warn_of_duplicates(table);
  for (std::size_t c = 0; c < table.columns(); ++c) detail::warn_of_gap_codes(table, c);
}

/// Warns of columns that are not among `used`, since a misspelled optional column would go unnoticed.
inline void warn_of_unused(Table& table, const std::vector<std::optional<std::size_t>>& used) {
  std::vector<std::string> unused;
  for (std::size_t c = 0; c < table.columns(); ++c)
    if (std::find(used.begin(), used.end(), c) == used.end() && !table.header(c).empty() &&
        table.name(c) != detail::read_elsewhere)
      unused.push_back(detail::quoted(table.header(c)));
  if (!unused.empty())
    table.warn("unused_columns", table.header_place(), "not used: " + detail::join(unused));
}

}  // namespace shoal::io
