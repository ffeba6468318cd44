#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/io/dialect.hpp>
#include <shoal/io/files.hpp>

namespace shoal::io {

/// The cells of a delimited text file, as trimmed UTF-8. columns.hpp gives them a meaning.
class Table {
 public:
  /// `expected` names, or beginnings of names, help to tell the header from titles above it.
  static Table parse(std::string bytes, std::string file, ReadOptions options = {},
                     std::vector<std::string> expected = {}) {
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
    table.read(text, *dialect);
    table.rename_columns();
    return table;
  }

  static Table read(const std::filesystem::path& path, ReadOptions options = {},
                    std::vector<std::string> expected = {}) {
    return parse(read_file(path), path.string(), std::move(options), std::move(expected));
  }

  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] const std::string& checksum() const { return checksum_; }
  [[nodiscard]] const ReadOptions& options() const { return options_; }
  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t columns() const { return headers_.size(); }
  /// As the file writes it.
  [[nodiscard]] const std::string& header(std::size_t column) const { return headers_[column]; }
  /// In lower case with underscores, without what stands in brackets, and after any renaming.
  [[nodiscard]] const std::string& name(std::size_t column) const { return names_[column].base; }
  /// What stands in brackets, in the same form.
  [[nodiscard]] const std::string& unit(std::size_t column) const { return names_[column].unit; }
  [[nodiscard]] std::size_t line(std::size_t row) const { return rows_[row].line; }
  [[nodiscard]] Place place(std::size_t row, std::size_t column) const {
    return {file_, line(row), headers_[column]};
  }
  [[nodiscard]] Place header_place(std::string column = {}) const {
    return {file_, header_line_, std::move(column)};
  }

  [[nodiscard]] std::string_view cell(std::size_t row, std::size_t column) const {
    const std::size_t i = rows_[row].first_cell + column;
    return std::string_view(cells_).substr(ends_[i], ends_[i + 1] - ends_[i]);
  }

  /// The column of this name, with or without its unit. Two of them are an error.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view wanted) const {
    const detail::HeaderName key(wanted);
    const std::string whole = key.unit.empty() ? key.base : key.base + "_" + key.unit;
    std::optional<std::size_t> found;
    for (std::size_t c = 0; c < columns(); ++c) {
      if (name(c) != whole && name(c) + "_" + unit(c) != whole) continue;
      if (found)
        throw InputError("two columns are called '" + whole + "'", "rename or remove one",
                         header_place(headers_[c]));
      found = c;
    }
    return found;
  }

  [[nodiscard]] std::size_t require(std::string_view wanted) const {
    if (const auto column = find(wanted)) return *column;
    throw missing(std::string(wanted));
  }

  /// The error for a table that has no column of this description.
  [[nodiscard]] InputError missing(const std::string& description) const {
    return {"there is no column " + description + " among " + detail::join(headers_),
            "add it, or say which one it is with --column NAME=HEADER (ReadOptions::columns)",
            header_place()};
  }

  /// Removes the rows for which `unwanted(row)` holds.
  template <class Predicate>
  void remove_rows(const Predicate& unwanted) {
    std::vector<Row> kept;
    kept.reserve(rows());
    for (std::size_t row = 0; row < rows(); ++row)
      if (!unwanted(row)) kept.push_back(rows_[row]);
    rows_ = std::move(kept);
    if (rows_.empty())
      throw InputError("the table has no rows of data", "add them below the header", header_place());
  }

  /// What reading has noticed so far.
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  void warn(std::string code, const Place& place, const std::string& message) {
    warnings_.push_back({std::move(code), place.prefix() + message});
  }

 private:
  struct Row {
    std::uint32_t first_cell;
    std::uint32_t line;
  };

  Table(std::string file, ReadOptions options) : file_(std::move(file)), options_(std::move(options)) {}

  void read(std::string_view text, const detail::Dialect& dialect) {
    detail::RecordScanner record(text, dialect.delimiter);
    while (record.next() && record.line() < dialect.header_line) {
    }
    header_line_ = record.line();
    if (record.filled() > limits::columns)
      throw InputError(detail::text("there are more than ", limits::columns, " columns"),
                       "keep those that are needed", header_place());
    // R's write.csv gives its row names an empty header, and its write.table none.
    const std::size_t unnamed = record.size() > 0 && record[0].empty() ? 1 : 0;
    for (std::size_t c = unnamed; c < record.filled(); ++c) {
      headers_.emplace_back(record[c]);
      names_.emplace_back(record[c]);
    }
    const std::size_t skipped = unnamed + (has_row_names(record, unnamed + columns()) ? 1 : 0);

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
      warn(
          "short_rows", {file_, first_short},
          detail::text(
              short_rows,
              " row(s) from here on have fewer cells than the header; their last cells were taken as empty"));
  }

  /// Whether the rows have one cell more than the header, in front. Stray decimal commas would look the
  /// same, so among commas it must be quoted. The first cells must differ, as row names do.
  [[nodiscard]] bool has_row_names(detail::RecordScanner record, std::size_t width) const {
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

  void rename_columns() {
    std::vector<detail::HeaderName> renamed = names_;
    for (const auto& [name, header] : options_.columns) {
      const auto column = find(header);
      if (!column)
        throw InputError("there is no column '" + header + "' to use as " + name,
                         "choose from " + detail::join(headers_), header_place());
      const detail::HeaderName key(name);
      for (std::size_t c = 0; c < columns(); ++c)
        if (renamed[c].base == key.base) renamed[c].base = "unused_" + key.base;
      renamed[*column] = key;
    }
    names_ = std::move(renamed);
  }

  std::string file_;
  ReadOptions options_;
  std::string checksum_;
  char delimiter_ = ',';
  std::size_t header_line_ = 0;
  std::vector<std::string> headers_;
  std::vector<detail::HeaderName> names_;
  std::string cells_;
  std::vector<std::uint32_t> ends_{0};
  std::vector<Row> rows_;
  Warnings warnings_;
};

}  // namespace shoal::io
