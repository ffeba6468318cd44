#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/io/columns.hpp>
#include <shoal/io/dates.hpp>

namespace shoal::io::detail {

/// A spreadsheet's count of days, from 1927 to 2119. A fraction is the time of day.
inline std::optional<Time> serial_date(std::string_view cell) {
  if (cell.size() < 5 || (cell.size() > 5 && cell[5] != '.' && cell[5] != ',')) return std::nullopt;
  const auto days = parse_number(cell, cell.find(',') == 5 ? DecimalMark::comma : DecimalMark::point);
  if (!days || *days < 10'000 || *days >= 80'000) return std::nullopt;
  return static_cast<Time>(*days) - 25'569;
}

/// A column of dates read in one order.
struct DateReading {
  DateOrder order;
  /// Up to the first cell that is no date in this order.
  std::vector<Time> times{};

  DateReading(const Table& table, std::size_t column, DateOrder date_order) : order(date_order) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (row > 0 && table.cell(row, column) == table.cell(row - 1, column)) {
        times.push_back(times.back());
      } else if (const auto date = parse_date(table.cell(row, column), order)) {
        times.push_back(date->time());
      } else if (const auto time = serial_date(table.cell(row, column))) {
        times.push_back(*time + (table.options().dates_from_1904 ? 1'462 : 0));
      } else {
        return;
      }
    }
  }

  [[nodiscard]] Time extent() const {
    const auto [first, last] = std::minmax_element(times.begin(), times.end());
    return *last - *first;
  }

  /// Whether there are three days or more, and at least half follow one within a week.
  [[nodiscard]] bool looks_daily() const {
    std::vector<Time> days = times;
    std::sort(days.begin(), days.end());
    days.erase(std::unique(days.begin(), days.end()), days.end());
    std::size_t close = 0;
    for (std::size_t i = 1; i < days.size(); ++i) close += days[i] - days[i - 1] <= 7 ? 1 : 0;
    return days.size() >= 3 && 2 * close >= days.size();
  }
};

}  // namespace shoal::io::detail

namespace shoal::io {

struct Times {
  std::vector<Time> values;
  TimeUnit unit = TimeUnit::day;
  std::size_t column = 0;
  /// The order of the dates, if the file or the options showed one.
  std::optional<DateOrder> order{};
  /// The other columns that they were read from.
  std::vector<std::optional<std::size_t>> parts{};
};

/// Reads every row in one order of day, month and year: the one given, the only one that fits, or the
/// only one that makes the dates a daily sequence.
inline Times read_dates(Table& table, std::size_t column) {
  std::vector<DateOrder> orders{DateOrder::day_first, DateOrder::month_first, DateOrder::year_first};
  if (const auto given = table.options().date_order) orders = {*given};
  const auto parts = detail::DateParts::split(table.cell(0, column));
  if (orders.size() > 1 && parts && parts->named_month > 0) orders.pop_back();

  std::vector<detail::DateReading> fits;
  std::size_t furthest = 0;
  bool order_matters = true;
  for (const DateOrder order : orders) {
    detail::DateReading reading(table, column, order);
    furthest = std::max(furthest, reading.times.size());
    if (reading.times.size() < table.rows()) continue;
    if (!fits.empty() && fits.front().times == reading.times)
      order_matters = false;
    else
      fits.push_back(std::move(reading));
  }
  if (fits.empty())
    throw InputError(
        detail::quoted(table.cell(furthest, column)) + " is not a date in the form of the rows above it",
        "write dates as 2021-03-04; day numbers belong in a column called day",
        table.place(furthest, column));
  if (fits.size() > 1) {
    std::size_t row = 0;
    while (fits[0].times[row] == fits[1].times[row]) ++row;
    const std::string cell = detail::quoted(table.cell(row, column));
    std::sort(fits.begin(), fits.end(), [](const auto& a, const auto& b) { return a.extent() < b.extent(); });
    if (!fits[0].looks_daily() || 3 * fits[0].extent() > fits[1].extent())
      throw InputError(cell + " is ambiguous, and the other dates do not settle which part is the day",
                       "give `date_order = dmy`, mdy or ymd", table.place(row, column));
    table.warn("date_order", table.place(row, column),
               cell + " was read as " + Date::from_time(fits[0].times[row]).iso() +
                   ", which makes the dates a daily sequence; `date_order` overrides this");
  }
  return {std::move(fits[0].times), TimeUnit::date, column,
          order_matters ? std::optional(fits[0].order) : std::nullopt};
}

/// The table's column of time steps: the first that it has of date, day, week and month.
inline std::size_t time_column(const Table& table) {
  for (const char* name : {"date", "day", "week", "month"})
    if (const auto column = table.find(name)) return *column;
  throw table.missing("date, day, week or month");
}

/// A time as a user gives it for a file of this unit, such as the start of a pulse.
inline Time parse_time(std::string_view text, TimeUnit unit, std::optional<DateOrder> order = {}) {
  text = detail::trim(text);
  const auto parts = detail::DateParts::split(text);
  if (!detail::is_numbered(unit) && parts) {
    if (const auto month = parts->year_month(); month && unit == TimeUnit::year_month) return *month;
    const auto day_first = parts->date(order.value_or(DateOrder::day_first));
    const auto month_first = parts->date(order.value_or(DateOrder::month_first));
    if (day_first && (!month_first || day_first->time() == month_first->time()))
      return detail::step_holding(day_first->time(), unit);
    if (month_first && !day_first) return detail::step_holding(month_first->time(), unit);
  } else if (detail::is_numbered(unit)) {
    const auto number = detail::parse_number(text, DecimalMark::point);
    if (number && *number == std::floor(*number) && std::abs(*number) <= 1e9)
      return static_cast<Time>(*number);
    if (const int month = detail::month_number(text); unit == TimeUnit::month && month > 0) return month;
  }

  throw InputError(detail::quoted(text) + " is not a clear time in the file's unit",
                   detail::is_numbered(unit)
                       ? "give a whole " + step_name(unit) + " number"
                       : "write it like " + format_time(detail::step_holding(18'690, unit), unit));
}

/// Leaves only the season that the options name, of those in the column season. Several are an error.
SHOAL_INLINE void pick_season(Table& table);

/// From the `time_column`, with those of the month and the year where step numbers start again with them.
SHOAL_INLINE Times read_times(Table& table);

/// The same for one season, after `pick_season`. A long closure ends a season too; the rows of the others
/// are removed.
SHOAL_INLINE Times read_season_times(Table& table);

}  // namespace shoal::io

namespace shoal::io::detail {

/// The first and last time of each stretch between long closures.
inline std::vector<std::pair<Time, Time>> seasons_of(const Times& times) {
  std::set<Time> steps;
  for (std::size_t row = 0; row < times.values.size(); ++row)
    if (row == 0 || times.values[row] != times.values[row - 1]) steps.insert(times.values[row]);
  // Months span years on purpose, unless their numbers may have started again.
  Time closure = limits::gap;
  if (step_name(times.unit) != "month")
    closure = limits::closure_days / (times.unit == TimeUnit::week ? 7 : 1);
  if (times.unit == TimeUnit::month && *steps.begin() == 1 && *steps.rbegin() == 12) closure = 3;
  std::vector<std::pair<Time, Time>> seasons;
  for (const Time step : steps) {
    if (seasons.empty() || step - seasons.back().second > closure) seasons.emplace_back(step, step);
    seasons.back().second = step;
  }
  return seasons;
}

}  // namespace shoal::io::detail

#ifndef SHOAL_COMPILED
#include <shoal/io/times-inl.hpp>
#endif
