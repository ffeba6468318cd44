#pragma once

// Screens the columns of a table for slips of the hand. Each suspect becomes a warning of the table.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/slips.hpp>
#include <shoal/io/columns.hpp>

namespace shoal::io::detail {

/// With zero for a gap, and for a cell that its reader will refuse.
inline std::vector<float> values_to_screen(const Table& table, std::size_t column) {
  std::vector<float> values(table.rows());
  try {
    const Numbers numbers(table, column);
    for (std::size_t row = 0; row < values.size(); ++row)
      values[row] = narrow(numbers.optional(row).value_or(0));
  } catch (const InputError&) {
    values.assign(values.size(), 0);
  }
  return values;
}

/// A table whose rows have a year or an age, or else no order.
class TableScreen {
 public:
  /// `times` has one for each row, or is empty.
  explicit TableScreen(Table& table, std::vector<std::int32_t> times = {})
      : table_(&table), timed_(!times.empty()), times_(std::move(times)) {
    times_.resize(table.rows());
    const auto [first, last] = std::minmax_element(times_.begin(), times_.end());
    in_range_ = static_cast<double>(*last) - *first <= limits::steps;
  }

  /// A series that may change its level for good, and that may begin small, as a young fishery does.
  SHOAL_COLD void series(std::size_t column) const {
    if (!in_range_) return;
    std::vector<Screen::Outlier> found =
        Screen(times_, values_to_screen(*table_, column), least_slip).outliers();
    const auto is_real = [](const Screen::Outlier& o) {
      return std::abs(o.shift) < log_unit_slip && (!o.is_brief() || (o.opens_series() && o.shift < 0));
    };
    found.erase(std::remove_if(found.begin(), found.end(), is_real), found.end());
    report(found, column);
  }

  /// Values for each row that stand for this column, such as its ratio to another.
  SHOAL_COLD void values(std::size_t column, std::vector<float> values, double least = least_slip) const {
    if (in_range_) report(Screen(times_, std::move(values), least).outliers(), column);
  }

  /// Without an effort column, `caught` is one of catch rates.
  SHOAL_COLD void fishing(std::size_t caught, std::optional<std::size_t> effort, std::vector<float> catches,
                          std::vector<float> efforts) const {
    if (!in_range_) return;
    const FishingSlips slips = slips_of_fishing(times_, std::move(catches), std::move(efforts));
    report(slips.catches, caught);
    report(slips.low_catches, caught);
    report(slips.efforts, effort.value_or(caught));
  }

  SHOAL_COLD void stray_years(std::size_t column) const {
    std::map<std::int64_t, std::size_t> first_rows;
    for (std::size_t row = 0; row < times_.size(); ++row)
      if (row == 0 || times_[row] != times_[row - 1]) first_rows.try_emplace(times_[row], row);
    for (const auto& [year, distance] : stray_times(first_rows, 3)) {
      Suspect s = at(first_rows[year], column);
      s.series = "time";
      s.problem = text(year, " is ", distance, " years from the rest: is it mistyped?");
      table_->suspect(s);
    }
  }

  /// Last years with no catch and nothing else may only stand ready to be filled in.
  SHOAL_COLD void placeholders(std::size_t column, const std::vector<std::size_t>& data) const {
    std::vector<std::size_t> rows(times_.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return times_[a] > times_[b]; });
    std::vector<bool> has_data(rows.size());
    for (const std::size_t c : data) {
      const std::vector<float> values = values_to_screen(*table_, c);
      for (std::size_t row = 0; row < rows.size(); ++row) has_data[row] = has_data[row] || values[row] > 0;
    }
    const auto last = std::find_if(rows.begin(), rows.end(), [&](std::size_t row) { return has_data[row]; });
    if (last == rows.begin() || last == rows.end() || is_missing(table_->cell(*(last - 1), column))) return;
    Suspect s = at(*(last - 1), column);
    s.size = static_cast<std::size_t>(last - rows.begin());
    s.problem = text("from ", s.when, " on there is a catch of 0 and nothing else, which counts as ", s.size,
                     " year(s) without fishing: are these placeholders?");
    table_->suspect(s);
  }

 private:
  [[nodiscard]] Suspect at(std::size_t row, std::size_t column) const {
    return {table_->name(column), table_->place(row, column), times_[row],
            timed_ ? std::to_string(times_[row]) : ""};
  }

  void report(const std::vector<Screen::Outlier>& outliers, std::size_t column) const {
    if (outliers.empty()) return;
    const Numbers numbers(*table_, column);
    for (std::size_t i = 0; i < std::min(outliers.size(), most_suspects); ++i) {
      const std::size_t row = outliers[i].rows.front();
      table_->suspect(suspect_value(at(row, column), numbers[row], outliers[i]));
    }
    if (outliers.size() > most_suspects)
      table_->warn("suspect_value", table_->header_place(table_->header(column)),
                   text(outliers.size() - most_suspects,
                        " more values are suspect; are there two units in this column?"));
  }

  Table* table_;
  bool timed_;
  std::vector<std::int32_t> times_;
  bool in_range_ = true;
};

/// Screens the year, and each column  whose name is that of a yearly series.
SHOAL_COLD inline void screen_years(Table& table, std::vector<std::int32_t> years) {
  const TableScreen screen(table, std::move(years));
  screen.stray_years(table.require("year"));
  std::vector<std::size_t> data;
  std::optional<std::size_t> caught;
  for (std::size_t c = 0; c < table.columns(); ++c) {
    const std::string kind = table.name(c).substr(0, table.name(c).find('_'));
    if (!is_among(kind, " catch effort index cpue survey se cv recaptures releases ")) continue;
    screen.series(c);
    data.push_back(c);
    if (kind == "catch" && !caught) caught = c;
  }
  if (caught) screen.placeholders(*caught, data);
}

}  // namespace shoal::io::detail
