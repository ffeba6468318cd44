#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include <shoal/io/table.hpp>

namespace shoal::io::detail {

inline bool is_gap_code(double value) {
  return value == -99 || value == -999 || value == -9999 || value == -99.9 || value == -999.9;
}

/// Whether a column's name is that of a quantity that is never below zero.
SHOAL_COLD inline bool cannot_be_negative(std::string_view name) {
  return is_among(name.substr(0, name.find('_')),
                  " catch effort index cpue se cv weight length recaptures product ") ||
         has_prefix(name, "mean_weight");
}

}  // namespace shoal::io::detail

namespace shoal::io {

/// A column of numbers, read on demand. Its decimal mark is the one that its own cells prove, or else
/// the one that the other columns prove. The table must outlive it.
class Numbers {
 public:
  Numbers(const Table& table, std::size_t column) : table_(&table), column_(column), mark_(find_mark()) {}
  Numbers(const Table& table, std::string_view name) : Numbers(table, table.require(name)) {}

  /// Nothing for an empty cell, NA or a dash, nor for a code such as -999 where no value can be negative.
  [[nodiscard]] std::optional<double> optional(std::size_t row) const {
    const std::string_view cell = table_->cell(row, column_);
    if (detail::is_missing(cell)) return std::nullopt;
    if (const auto value = detail::parse_number(cell, mark_)) {
      const bool gap =
          *value < 0 && detail::is_gap_code(*value) && detail::cannot_be_negative(table_->name(column_));
      return gap ? std::nullopt : value;
    }
    if (detail::is_number(cell))
      throw InputError(detail::quoted(cell) + " does not fit the decimal " +
                           (mark_ == DecimalMark::point ? "point" : "comma") + " of this column",
                       "use one decimal mark throughout", place(row));
    throw InputError(detail::quoted(cell) + " is not a number", "write a number, without a unit", place(row));
  }

  double operator[](std::size_t row) const {
    if (const auto value = optional(row)) return *value;
    throw InputError("a value is missing", "fill it in, or remove the row", place(row));
  }

  [[nodiscard]] double nonnegative(std::size_t row) const {
    const double value = (*this)[row];
    return value >= 0 ? value : detail::require_nonnegative(value, "the value", place(row));
  }

  [[nodiscard]] double positive(std::size_t row) const {
    const double value = (*this)[row];
    return value > 0 ? value : detail::require_positive(value, "the value", place(row));
  }

  [[nodiscard]] int whole(std::size_t row) const {
    const double value = (*this)[row];
    if (value != std::floor(value) || std::abs(value) > 1e9)
      throw InputError(detail::quoted(table_->cell(row, column_)) + " is not a whole number up to 10^9",
                       "correct it", place(row));
    return static_cast<int>(value);
  }

  [[nodiscard]] std::vector<double> all() const {
    std::vector<double> values(table_->rows());
    for (std::size_t row = 0; row < values.size(); ++row) values[row] = (*this)[row];
    return values;
  }

  [[nodiscard]] Place place(std::size_t row) const { return table_->place(row, column_); }

 private:
  [[nodiscard]] DecimalMark find_mark() const {
    if (const auto given = table_->options().decimal) return *given;
    std::optional<std::size_t> doubtful;
    for (std::size_t row = 0; row < table_->rows(); ++row) {
      const std::string_view cell = table_->cell(row, column_);
      if (const auto mark = detail::proven_mark(cell)) return *mark;
      if (!doubtful && cell.find_first_of(".,") != std::string_view::npos && detail::is_number(cell))
        doubtful = row;
    }
    if (!doubtful) return DecimalMark::point;

    std::array<bool, 2> proven{};
    for (std::size_t row = 0; row < std::min<std::size_t>(table_->rows(), 100'000); ++row)
      for (std::size_t c = 0; c < table_->columns(); ++c)
        if (const auto mark = detail::proven_mark(table_->cell(row, c)))
          proven[*mark == DecimalMark::point ? 0 : 1] = true;
    if (proven[0] != proven[1]) return proven[0] ? DecimalMark::point : DecimalMark::comma;
    // Programs that put commas between cells write decimal points.
    const std::string_view cell = table_->cell(*doubtful, column_);
    if (!proven[1] && table_->delimiter() == ',' && cell.find('.') != std::string_view::npos)
      return DecimalMark::point;
    throw InputError(
        detail::quoted(cell) + " is ambiguous: its mark could be a decimal mark or a thousands separator",
        "settle it with `decimal = point` or `decimal = comma`", place(*doubtful));
  }

  const Table* table_;
  std::size_t column_;
  DecimalMark mark_;
};

/// A column of labels. Those that differ only in case or spaces are one, under their commonest spelling.
struct Labels {
  /// In order of first appearance.
  std::vector<std::string> levels;
  /// For each row, its level; -1 for a missing one, where those are allowed.
  std::vector<std::int32_t> codes;

  Labels(const Table& table, std::size_t column, bool allow_missing = false) {
    struct Spelling {
      std::int32_t level = 0;
      std::size_t uses = 0;
    };
    std::unordered_map<std::string_view, Spelling> spellings;
    std::unordered_map<std::string, std::int32_t> folded;
    std::vector<std::size_t> most_uses;
    codes.reserve(table.rows());
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string_view cell = table.cell(row, column);
      if (detail::is_missing(cell)) {
        if (!allow_missing)
          throw InputError("a label is missing (" + detail::quoted(cell) + ")", "fill it in",
                           table.place(row, column));
        codes.push_back(-1);
        continue;
      }
      Spelling& spelling = spellings[cell];
      if (spelling.uses++ == 0) {
        spelling.level =
            folded.emplace(detail::fold(cell), static_cast<std::int32_t>(folded.size())).first->second;
        levels.resize(folded.size());
        most_uses.resize(folded.size());
      }
      if (spelling.uses > most_uses[spelling.level]) {
        most_uses[spelling.level] = spelling.uses;
        levels[spelling.level] = cell;
      }
      codes.push_back(spelling.level);
    }
  }

  /// The column of this name; if there is none, `fallback` in every row.
  static Labels or_else(const Table& table, std::string_view name, const std::string& fallback) {
    if (const auto column = table.find(name)) return {table, *column};
    return {table.rows(), fallback};
  }

  const std::string& operator[](std::size_t row) const { return levels[codes[row]]; }

 private:
  Labels(std::size_t rows, const std::string& label) : levels{label}, codes(rows, 0) {}
};

}  // namespace shoal::io
