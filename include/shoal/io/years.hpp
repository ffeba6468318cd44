#pragma once

#include <cstddef>
#include <optional>
#include <set>
#include <string_view>
#include <vector>

#include <shoal/io/columns.hpp>
#include <shoal/io/dates.hpp>

namespace shoal::io {

/// The column year. 1998/99 is 1998, and so is an ISO date in it. Two digits are years from 1900 on if they
/// pass from 99 to 00, and otherwise numbers like any other. The table must outlive it.
class Years {
 public:
  SHOAL_COLD explicit Years(const Table& table)
      : column_(table.require("year")), table_(&table), numbers_(table, column_) {
    std::set<int> seen;
    for (std::size_t row = 0; row < table.rows() && (seen.empty() || *seen.rbegin() < 100); ++row)
      if (const auto year = as_written(row)) seen.insert(*year);
    if (seen.empty() || *seen.begin() < 0 || *seen.rbegin() > 99) return;
    // The century turns if the years lie closer together that way round.
    int widest = *seen.begin() + 100 - *seen.rbegin();
    int before = *seen.begin();
    for (const int year : seen) {
      if (year - before > widest) widest = year - before, first_ = year;
      before = year;
    }
  }

  [[nodiscard]] std::optional<int> optional(std::size_t row) const {
    const std::optional<int> year = as_written(row);
    return year && first_ > 0 ? *year + (*year < first_ ? 2000 : 1900) : year;
  }
  int operator[](std::size_t row) const {
    const std::optional<int> year = optional(row);
    return year ? *year : numbers_.whole(row);
  }
  [[nodiscard]] Place place(std::size_t row) const { return numbers_.place(row); }

 private:
  [[nodiscard]] std::optional<int> as_written(std::size_t row) const {
    const std::string_view cell = table_->cell(row, column_);
    if (const auto date = cell.size() == 10 && cell[4] == '-'
                              ? detail::parse_date(cell, DateOrder::year_first)
                              : std::nullopt)
      return date->year;
    const std::size_t mark = cell.find_first_of("/-");
    if ((mark != 2 && mark != 4) || cell.size() > 9 || !detail::is_digit(cell[0]))
      return numbers_.optional(row) ? std::optional(numbers_.whole(row)) : std::nullopt;
    const auto part = [](std::string_view digits) {
      const bool plain =
          digits.size() <= 4 && digits.find_first_not_of("0123456789") == std::string_view::npos;
      return plain ? static_cast<int>(detail::parse_number(digits, DecimalMark::point).value_or(-1)) : -1;
    };
    const int first = part(cell.substr(0, mark));
    const int second = part(cell.substr(mark + 1));
    if (first < 0 || (second != first + 1 && second != (first + 1) % 100))
      throw InputError(detail::quoted(cell) + " is not a year, nor two years in a row",
                       "write it like 1998 or 1998/99", place(row));
    return first;
  }

  std::size_t column_;
  const Table* table_;
  Numbers numbers_;
  /// The earliest of two-digit years that pass 2000; otherwise zero.
  int first_ = 0;
};

}  // namespace shoal::io
