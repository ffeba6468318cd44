#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/columns.hpp>
#include <shoal/io/screening.hpp>
#include <shoal/io/tidy.hpp>
#include <shoal/io/units.hpp>
#include <shoal/io/years.hpp>

namespace shoal::io {

/// A table with one row per year.
class YearlyTable {
 public:
  /// Its series are screened for slips, unless the table was made from others that were.
  explicit YearlyTable(Table table, bool screened = false) : table_(std::move(table)) {
    tidy(table_, table_.require("year"));
    const Years years(table_);
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const auto [entry, fresh] = rows_.try_emplace(years[row], row);
      if (!fresh)
        throw InputError(detail::text(entry->first, " is also on line ", table_.line(entry->second)),
                         "give one row per year", years.place(row));
    }
    if (!screened) detail::screen_years(table_, this->years());
  }

  static YearlyTable read(const std::filesystem::path& path, const ReadOptions& options = {}) {
    return YearlyTable(Table::read(path, options, {"year", "catch", "index", "se", "cpue", "recaptures"}));
  }

  [[nodiscard]] Table& table() { return table_; }
  [[nodiscard]] const Table& table() const { return table_; }
  [[nodiscard]] int first_year() const { return rows_.begin()->first; }
  [[nodiscard]] int last_year() const { return rows_.rbegin()->first; }
  [[nodiscard]] Place place(int year, std::size_t column) const {
    return table_.place(rows_.at(year), column);
  }

  /// The values that a column has, by year, times any multiplier in its header. None may be negative, and
  /// with `positive` none may be zero.
  [[nodiscard]] std::map<int, double> series(std::size_t column, bool positive = false) const {
    const Numbers numbers(table_, column);
    const double multiplier = multiplier_of(column);
    std::map<int, double> values;
    for (const auto& [year, row] : rows_) {
      const std::optional<double> value = numbers.optional(row);
      if (!value) continue;
      if (*value < 0 || (positive && *value == 0))
        throw InputError(
            detail::text("the value for ", year, " is ", *value),
            positive ? "give a number above zero, or leave the cell empty" : "give zero or a positive number",
            numbers.place(row));
      values[year] = *value * multiplier;
    }
    const auto is_small = [](const auto& entry) { return entry.second > 0 && entry.second < 3; };
    if (const std::string& name = table_.name(column);
        (detail::has_prefix(name, "se") || detail::has_prefix(name, "cv")) &&
        std::none_of(values.begin(), values.end(), is_small) &&
        std::any_of(values.begin(), values.end(), [](const auto& entry) { return entry.second > 0; }))
      throw InputError(
          "these errors are all 300% or more: are they percentages, or in the unit of the index?",
          "give them as ratios, such as 0.2, or put (%) after the header",
          table_.header_place(table_.header(column)));
    return values;
  }

  /// The same for a column that must have every year from the first to the last, unless the last
  /// `may_be_open`.
  [[nodiscard]] std::vector<double> every_year(std::size_t column, bool may_be_open = false) const {
    const std::map<int, double> known = series(column);
    std::vector<double> values;
    for (const auto& [listed, row] : rows_) {
      const int year = first_year() + static_cast<int>(values.size());
      if (may_be_open && values.size() > 1 && year == last_year() && known.count(year) == 0) break;
      if (listed != year) refuse_misplaced_year(column);
      if (known.count(year) == 0) {
        const std::string problem =
            listed == year ? "" : detail::text(": the years jump from ", year - 1, " to ", listed);
        throw InputError(detail::text("there is no ", table_.header(column), " for ", year, problem),
                         "give one for every year, and 0 if there was no fishing", table_.place(row, column));
      }
      values.push_back(known.at(year));
    }
    return values;
  }

  /// The columns called `prefix` or prefix_NAME, by NAME; the first kind gets the name "all". Those about
  /// another, such as index_se, are left out, and so is a total of others.
  [[nodiscard]] std::vector<std::pair<std::string, std::size_t>> named_columns(
      const std::string& prefix) const {
    std::vector<std::pair<std::string, std::size_t>> found;
    for (std::size_t c = 0; c < table_.columns(); ++c) {
      const std::string& name = table_.name(c);
      if (!detail::has_prefix(name, prefix) || (name != prefix && detail::is_annotation(name))) continue;
      const std::string label = name == prefix ? "all" : name.substr(prefix.size() + 1);
      for (const auto& other : found)
        if (other.first == label)
          throw InputError("two columns are called '" + name + "'",
                           "name them like " + prefix + "_a and " + prefix + "_b",
                           table_.header_place(table_.header(c)));
      found.emplace_back(label, c);
    }
    const auto is_total = [](const auto& entry) { return detail::names_total(entry.first, false); };
    if (!std::all_of(found.begin(), found.end(), is_total))
      found.erase(std::remove_if(found.begin(), found.end(), is_total), found.end());
    return found;
  }

  /// Gives the prefix to every column but the year, as for tables whose headers are only the names of fleets.
  void name_columns(const std::string& prefix) {
    const detail::TableScreen screen(table_, years());
    std::vector<std::size_t> named;
    for (std::size_t c = 0; c < table_.columns(); ++c) {
      if (table_.name(c) == "year" || table_.name(c).empty() || detail::has_prefix(table_.name(c), prefix))
        continue;
      const bool warned = detail::cannot_be_negative(table_.name(c));
      table_.rename(c, prefix + "_" + table_.name(c));
      if (warned) continue;
      detail::warn_of_gap_codes(table_, c);
      screen.series(c);
      named.push_back(c);
    }
    if (prefix == "catch" && !named.empty()) screen.placeholders(named.front(), named);
  }

 private:
  /// Names a row that stands where a missing year belongs.
  void refuse_misplaced_year(std::size_t column) const {
    const Years years(table_);
    for (std::size_t row = 1; row + 1 < table_.rows(); ++row)
      if (const int due = (years[row - 1] + years[row + 1]) / 2;
          std::abs(years[row + 1] - years[row - 1]) == 2 && rows_.count(due) == 0)
        throw InputError(detail::text("there is no ", table_.header(column), " for ", due, ", and ",
                                      years[row], " stands in its place"),
                         "correct that year, or give a row for every year", years.place(row));
  }

  [[nodiscard]] std::vector<std::int32_t> years() const {
    std::vector<std::int32_t> by_row(table_.rows());
    for (const auto& [year, row] : rows_) by_row[row] = year;
    return by_row;
  }

  /// An index is relative, and its unit may be any. An error may be in percent.
  [[nodiscard]] SHOAL_COLD double multiplier_of(std::size_t column) const {
    const std::string& name = table_.name(column);
    if (detail::has_prefix(name, "catch") || name == "recaptures")
      return detail::Measured::of(table_, column, detail::unit_suffix(name)).unit.multiplier;
    const bool percent =
        table_.header(column).find('%') != std::string::npos || table_.unit(column) == "percent";
    return percent && !detail::has_prefix(name, "index") && !detail::has_prefix(name, "cpue") ? 0.01 : 1;
  }
  Table table_;
  std::map<int, std::size_t> rows_;
};

}  // namespace shoal::io
