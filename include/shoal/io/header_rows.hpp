#pragma once

// A header of two rows: names above their units, or a quantity above the fleets that it spans.

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <shoal/io/dates.hpp>
#include <shoal/io/dialect.hpp>

namespace shoal::io::detail {

using HeaderRow = std::vector<std::string>;

inline HeaderRow cells_of(const RecordScanner& record) {
  HeaderRow cells;
  for (std::size_t c = 0; c < record.filled(); ++c) cells.emplace_back(record[c]);
  return cells;
}

inline bool is_expected(const std::string& cell, const std::vector<std::string>& expected) {
  const std::string name = in_english(HeaderName(cell).base);
  return std::find(expected.begin(), expected.end(), name) != expected.end();
}

/// Whether the row before the header belongs to it: it has the name of a column where the header has none,
/// and is no title.
inline bool heads_header(const HeaderRow& upper, const HeaderRow& header,
                         const std::vector<std::string>& expected) {
  bool helps = false;
  for (std::size_t c = 0; c < upper.size(); ++c) {
    if (is_number(upper[c])) return false;
    const bool open = c >= header.size() || !is_expected(header[c], expected);
    helps = helps || (open && is_expected(upper[c], expected) && (c > 0 || upper.size() > 1));
  }
  return helps;
}

/// Whether the record after the header belongs to it: it has no number or date, and has words over numbers.
inline bool continues_header(RecordScanner record) {
  if (!record.next()) return false;
  const HeaderRow row = cells_of(record);
  const auto is_datum = [](std::string_view cell) {
    const auto date = DateParts::split(cell);
    return is_number(cell) || (date && date->size > 0);
  };
  if (std::any_of(row.begin(), row.end(), is_datum) || !record.next()) return false;
  std::size_t units = 0;
  for (std::size_t c = 0; c < std::min(row.size(), record.size()); ++c)
    units += !is_missing(row[c]) && is_number(record[c]) ? 1 : 0;
  return units > 0;
}

/// One row from two. A cell that spans columns is in the first of them, or in each.
SHOAL_COLD inline HeaderRow joined(HeaderRow upper, HeaderRow lower,
                                   const std::vector<std::string>& expected) {
  const std::size_t width = std::max(upper.size(), lower.size());
  upper.resize(width);
  lower.resize(width);
  for (std::string& cell : lower)
    if (is_missing(cell)) cell.clear();
  for (std::size_t c = 1; c < width; ++c)
    if (upper[c].empty() && !lower[c].empty() && !lower[c - 1].empty()) upper[c] = upper[c - 1];
  HeaderRow result;
  for (std::size_t c = 0; c < width; ++c) {
    const std::string& top = upper[c];
    const std::string& below = lower[c];
    const std::size_t bracket = std::min(top.find_first_of("(["), top.size());
    const std::string both =
        text(trim(top.substr(0, bracket)), ' ', below, bracket < top.size() ? " " : "", top.substr(bracket));
    const bool spans = std::count(upper.begin(), upper.end(), top) > 1;
    const bool fits = is_expected(both, expected);
    if (below.empty() || below == top)
      result.push_back(top);
    else if (!fits &&
             (top.empty() || (is_expected(below, expected) && (spans || !is_expected(top, expected)))))
      result.push_back(below);
    else if (fits || spans || bracket < top.size())
      result.push_back(both);
    else
      result.push_back(below.find_first_of("([") == 0 ? text(top, ' ', below) : text(top, " (", below, ')'));
  }
  return result;
}

}  // namespace shoal::io::detail
