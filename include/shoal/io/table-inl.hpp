#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/header_rows.hpp>
#include <shoal/io/table.hpp>

namespace shoal::io {

SHOAL_INLINE Table Table::parse(std::string bytes, std::string file, ReadOptions options,
                                std::vector<std::string> expected) {
  Table table(std::move(file), std::move(options));
  table.checksum_ = io::checksum(bytes);
  const std::string text = detail::decode(std::move(bytes), {table.file_});
  for (const auto& mapping : table.options_.columns)
    expected.push_back(detail::HeaderName(mapping.second).base);
  const auto dialect = detail::detect_dialect(text, expected);
  if (!dialect)
    throw InputError("there is no header row with two or more column names", "start the table with one",
                     {table.file_});
  table.delimiter_ = dialect->delimiter.mark;
  table.read(text, *dialect, expected);
  table.rename_columns();
  table.translate_columns();
  table.split_units();
  return table;
}

/// Leaves the record at the header's last row, and returns the number of cells that stand before its first
/// name.
SHOAL_INLINE std::size_t Table::read_header(detail::RecordScanner& record, std::size_t line,
                                            const std::vector<std::string>& expected) {
  detail::HeaderRow upper;
  while (record.next() && record.line() < line)
    upper = record.line() + 1 == line ? detail::cells_of(record) : detail::HeaderRow{};
  header_line_ = record.line();
  if (record.filled() > limits::columns)
    throw InputError(detail::text("there are more than ", limits::columns, " columns"),
                     "keep those that are needed", header_place());
  headers_ = detail::cells_of(record);
  const detail::HeaderRow plain = headers_;
  if (delimiter_ != ' ' && detail::heads_header(upper, headers_, expected))
    headers_ = detail::joined(upper, headers_, expected);
  if (detail::continues_header(record) && record.next() &&
      (delimiter_ != ' ' || record.filled() == headers_.size()))
    headers_ = detail::joined(headers_, detail::cells_of(record), expected);
  else if (record.line() != header_line_)
    throw InputError("spaces do not show which columns this row of the header is for",
                     "put the units in brackets after the names", {file_, record.line()});
  if (headers_ != plain)
    warn("header_rows", header_place(),
         "the header has several rows, and is read as " + detail::join(headers_));
  // R's write.csv gives its row names an empty header, and its write.table none.
  const std::size_t unnamed = !headers_.empty() && headers_[0].empty() ? 1 : 0;
  if (unnamed > 0) headers_.erase(headers_.begin());
  for (const std::string& header : headers_) names_.emplace_back(header);
  return unnamed;
}

SHOAL_INLINE void Table::read(std::string_view text, const detail::Dialect& dialect,
                              const std::vector<std::string>& expected) {
  detail::RecordScanner record(text, dialect.delimiter);
  const std::size_t unnamed = read_header(record, dialect.header_line, expected);
  const std::size_t skipped = unnamed + (has_row_names(record, unnamed + columns()) ? 1 : 0);

  record.expect(skipped + columns());
  cells_.reserve(text.size());
  std::size_t short_rows = 0;
  std::size_t first_short = 0;
  while (record.next()) {
    const Place place{file_, record.line()};
    if (record.unclosed())
      throw InputError("a quotation mark is never closed", "close it, or remove it", place);
    if (record.filled() > skipped + columns() ||
        (delimiter_ == ' ' && record.filled() < skipped + columns() &&
         detail::is_digit(record[0].empty() ? ' ' : record[0][0])))
      throw InputError(detail::text("this row has ", record.filled() - std::min(skipped, record.filled()),
                                    " cells, and the header ", columns()),
                       "put quotes around cells that hold the delimiter, and NA in empty ones", place);
    if (record.filled() <= skipped && record.size() > skipped) continue;
    if (rows() == limits::rows || ends_.size() > limits::cells)
      throw InputError(
          detail::text("there are more than ", limits::rows, " rows or ", limits::cells, " cells"),
          "split the file by season or area", place);
    if (record.size() < skipped + columns() && record.filled() > 1 && short_rows++ == 0)
      first_short = record.line();
    rows_.push_back(
        {static_cast<std::uint32_t>(ends_.size() - 1), static_cast<std::uint32_t>(record.line())});
    for (std::size_t c = skipped; c < skipped + columns(); ++c) {
      if (c < record.size())
        cells_ += record[c];
      else if (c == skipped)
        cells_ += record[0];
      ends_.push_back(static_cast<std::uint32_t>(cells_.size()));
    }
  }
  if (rows_.empty())
    throw InputError("the table has no rows of data", "add them below the header", header_place());
  if (short_rows > 0)
    warn("short_rows", {file_, first_short},
         detail::text(
             short_rows,
             " row(s) from here on have fewer cells than the header; their last cells were taken as empty"));
}

/// Whether the rows have one cell more than the header, in front. Stray decimal commas would look the
/// same, so among commas it must be quoted. The first cells must differ, as row names do.
SHOAL_INLINE bool Table::has_row_names(detail::RecordScanner record, std::size_t width) const {
  std::vector<std::string> seen;
  while (seen.size() < 50 && record.next()) {
    const bool new_name = std::find(seen.begin(), seen.end(), record[0]) == seen.end();
    if (record.size() <= width || record.filled() > width + 1 || !new_name) return false;
    if (!record.starts_quoted() &&
        (delimiter_ == ',' || record[0].find_first_not_of("0123456789") != std::string_view::npos))
      return false;
    if (record.filled() == width + 1 && seen.size() >= 2) return true;
    seen.emplace_back(record[0]);
  }
  return false;
}

SHOAL_INLINE void Table::rename_columns() {
  std::vector<detail::HeaderName> renamed = names_;
  for (const auto& [name, header] : options_.columns) {
    const auto column = find(header);
    if (!column)
      throw InputError("there is no column '" + header + "' to use as " + name,
                       "choose from " + detail::join(headers_), header_place());
    const detail::HeaderName key(name);
    for (std::size_t c = 0; c < columns(); ++c)
      if (renamed[c].base == key.base) renamed[c].base = "unused_" + key.base;
    renamed[*column].base = key.base;
    if (!key.unit.empty()) renamed[*column].unit = key.unit;
  }
  names_ = std::move(renamed);
}

/// A column keeps its name if another has the English one.
SHOAL_INLINE void Table::translate_columns() {
  std::vector<std::string> english;
  std::size_t foreign = 0;
  for (const detail::HeaderName& given : names_) {
    english.push_back(detail::in_english(given.base));
    foreign += english.back() != given.base ? 1 : 0;
  }
  for (std::size_t c = 0; c < columns(); ++c) {
    const std::string word = english[c].substr(0, english[c].find('_'));
    bool taken = name(c) == "data" && foreign < 2;  // an English word too
    for (std::size_t other = 0; other < columns(); ++other)
      taken =
          taken || name(other) == english[c] ||
          (detail::has_prefix(name(other), word) && detail::HeaderName(header(other)).base == name(other));
    if (!taken) names_[c].base = english[c];
  }
}

/// Effort.days, as R writes a header, is the effort in days, unless days is a name that other columns have
/// too.
SHOAL_INLINE void Table::split_units() {
  for (const std::string quantity : {"effort", "cpue"}) {
    const auto is_one = [&](const detail::HeaderName& n) {
      return detail::has_prefix(n.base, quantity) && !detail::is_annotation(n.base);
    };
    const auto found = std::find_if(names_.begin(), names_.end(), is_one);
    if (std::count_if(names_.begin(), names_.end(), is_one) != 1 || found->base == quantity) continue;
    const std::string suffix = found->base.substr(quantity.size());
    const auto has_it = [&](const detail::HeaderName& n) {
      return (n.base + '_').find(suffix + '_') != std::string::npos;
    };
    if (!detail::is_unit_of_effort(suffix.substr(1)) ||
        std::count_if(names_.begin(), names_.end(), has_it) > 1)
      continue;
    found->unit = suffix.substr(1);
    found->base = quantity;
  }
}

SHOAL_INLINE std::optional<std::size_t> Table::find(std::string_view wanted) const {
  const detail::HeaderName key(wanted);
  const std::string given = key.unit.empty() ? key.base : key.base + "_" + key.unit;
  std::optional<std::size_t> found;
  for (const std::string& whole : {given, detail::in_english(given)}) {
    for (std::size_t c = 0; c < columns(); ++c) {
      if (name(c) != whole && name(c) + "_" + unit(c) != whole) continue;
      if (found)
        throw InputError("two columns are called '" + whole + "'", "rename or remove one",
                         header_place(headers_[c]));
      found = c;
    }
    if (found) break;
  }
  return found;
}

}  // namespace shoal::io
