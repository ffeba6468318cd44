#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/screening.hpp>
#include <shoal/io/tidy.hpp>
#include <shoal/io/units.hpp>

namespace shoal::io::detail {

/// A plain table, read column by column. `warnings` names those that were not.
class Sheet {
 public:
  /// Every row of data fills the column `key`.
  Sheet(Table table, const std::string& key) : table_(std::move(table)) { tidy(table_, table_.require(key)); }
  /// For a table whose rows may well repeat, or have gaps anywhere.
  explicit Sheet(Table table) : table_(std::move(table)) {}

  [[nodiscard]] Table& table() { return table_; }
  [[nodiscard]] std::size_t rows() const { return table_.rows(); }
  [[nodiscard]] bool has(const std::string& name) const { return table_.find(name).has_value(); }

  std::size_t use(const std::string& name) { return *used_.emplace_back(table_.require(name)); }
  void use_all(const std::vector<std::optional<std::size_t>>& columns) {
    used_.insert(used_.end(), columns.begin(), columns.end());
  }
  Numbers numbers(const std::string& name) { return {table_, use(name)}; }
  /// The same for a size, whose values are screened against each other.
  Numbers sizes(const std::string& name) { return {table_, screened(use(name))}; }
  /// Screens the catches, which `kilograms` has read, against an effort.
  void screen_catches(const std::vector<double>& catches, const std::string& effort) {
    std::vector<float> values;
    for (const double value : catches) values.push_back(narrow(value));
    const std::size_t column = table_.require(effort);
    TableScreen(table_).fishing(Measured::find(table_, "catch")->column, column, std::move(values),
                                values_to_screen(table_, column));
  }
  Labels labels(const std::string& name, const std::string& fallback) {
    used_.push_back(table_.find(name));
    return Labels::or_else(table_, name, fallback);
  }

  /// A weight whose header gives its unit, in kilograms.
  std::vector<double> kilograms(const std::string& name) {
    const auto found = Measured::find(table_, name);
    if (!found || !found->kilograms()) throw table_.missing(text(name, "_t or ", name, "_kg"));
    const Numbers column(table_, *used_.emplace_back(found->column));
    std::vector<double> values;
    for (std::size_t row = 0; row < rows(); ++row)
      values.push_back(*found->kilograms() * column.nonnegative(row));
    return values;
  }

  /// In centimeters if its header has a unit, and otherwise as it is. Gaps are empty.
  std::vector<std::optional<double>> lengths() {
    const auto found = Measured::find(table_, "length");
    if (!found) throw table_.missing("length");
    const Numbers column(table_, screened(*used_.emplace_back(found->column)));
    std::vector<std::optional<double>> values(rows());
    for (std::size_t row = 0; row < rows(); ++row)
      if (column.optional(row))
        values[row] = found->unit.size * found->unit.multiplier * column.positive(row);
    return values;
  }

  /// Of yes or no, which may also be written 1 or 0, true or false, or as `yes` or `no`.
  std::vector<std::optional<bool>> flags(const std::string& name, const std::string& yes = "y",
                                         const std::string& no = "n") {
    const std::size_t column = use(name);
    const Labels words(table_, column, true);
    std::vector<std::optional<bool>> values(rows());
    for (std::size_t row = 0; row < rows(); ++row) {
      if (words.codes[row] < 0) continue;
      const std::string word = fold(words[row]);
      values[row] = word == "1" || word == "yes" || word == "true" || word == yes;
      if (!*values[row] && word != "0" && word != "no" && word != "false" && word != no)
        throw InputError(detail::quoted(words[row]) + " is neither yes nor no", "write 1 or 0",
                         table_.place(row, column));
    }
    return values;
  }

  /// Tells of rows that a reader left out.
  void left_out(std::size_t kept, const std::string& why) {
    if (kept < rows())
      table_.warn("rows_dropped", {table_.file()},
                  text(rows() - kept, " of ", rows(), " rows are left out for want of ", why));
  }

  Warnings warnings() {
    warn_of_unused(table_, used_);
    return table_.warnings();
  }

 private:
  std::size_t screened(std::size_t column) {
    TableScreen(table_).values(column, values_to_screen(table_, column));
    return column;
  }

  Table table_;
  std::vector<std::optional<std::size_t>> used_;
};

}  // namespace shoal::io::detail
