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
  SHOAL_INLINE static Table parse(std::string bytes, std::string file, ReadOptions options = {},
                                  std::vector<std::string> expected = {});

  static Table read(const std::filesystem::path& path, ReadOptions options = {},
                    std::vector<std::string> expected = {}) {
    return parse(read_file(path), path.string(), std::move(options), std::move(expected));
  }

  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] const std::string& checksum() const { return checksum_; }
  [[nodiscard]] const ReadOptions& options() const { return options_; }
  void set_season(std::string name) { options_.season = std::move(name); }
  [[nodiscard]] char delimiter() const { return delimiter_; }
  [[nodiscard]] std::size_t rows() const { return rows_.size(); }
  [[nodiscard]] std::size_t columns() const { return headers_.size(); }
  /// As the file writes it.
  [[nodiscard]] const std::string& header(std::size_t column) const { return headers_[column]; }
  /// In lower case with underscores, in English, without what stands in brackets, and after any renaming.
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
  [[nodiscard]] SHOAL_INLINE std::optional<std::size_t> find(std::string_view wanted) const;

  /// From now on the column has this name. It keeps its unit.
  void rename(std::size_t column, std::string name) { names_[column].base = std::move(name); }

  [[nodiscard]] std::size_t require(std::string_view wanted) const {
    if (const auto column = find(wanted)) return *column;
    throw missing(std::string(wanted));
  }

  /// The error for a table that has no column of this description.
  [[nodiscard]] InputError missing(const std::string& description) const {
    return {"there is no column " + description + " among " + detail::join(headers_),
            "add it, or say which one it is with `columns.NAME = HEADER`", header_place()};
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

  void suspect(const Suspect& found) {
    warnings_.push_back({"suspect_value", found.message()});
    if (options_.on_suspect) options_.on_suspect(found);
  }

 private:
  struct Row {
    std::uint32_t first_cell;
    std::uint32_t line;
  };

  Table(std::string file, ReadOptions options) : file_(std::move(file)), options_(std::move(options)) {}

  SHOAL_INLINE void read(std::string_view text, const detail::Dialect& dialect,
                         const std::vector<std::string>& expected);
  SHOAL_INLINE std::size_t read_header(detail::RecordScanner& record, std::size_t line,
                                       const std::vector<std::string>& expected);
  [[nodiscard]] SHOAL_INLINE bool has_row_names(detail::RecordScanner record, std::size_t width) const;
  SHOAL_INLINE void rename_columns();
  SHOAL_INLINE void translate_columns();
  SHOAL_INLINE void split_units();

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

#ifndef SHOAL_COMPILED
#include <shoal/io/table-inl.hpp>
#endif
