#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/types.hpp>
#include <shoal/io/times.hpp>
#include <shoal/io/years.hpp>

namespace shoal::io::detail {

/// A column of day, week or month numbers, or of months.
inline Times read_steps(const Table& table, std::size_t column) {
  Times times{{}, table.name(column) == "day" ? TimeUnit::day : TimeUnit::week, column};
  if (table.name(column) == "month") {
    const auto parts = DateParts::split(table.cell(0, column));
    times.unit = parts && (parts->year_month() || parts->size == 3) ? TimeUnit::year_month : TimeUnit::month;
  }
  times.values.reserve(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string cell(table.cell(row, column));
    if (proven_mark(cell) == DecimalMark::comma && times.unit != TimeUnit::year_month)
      std::replace(cell.begin(), cell.end(), ',', '.');
    try {
      times.values.push_back(parse_time(cell, times.unit));
    } catch (const InputError& error) {
      throw InputError(error.problem(), error.remedy(), table.place(row, column));
    }
  }
  return times;
}

/// Whether the steps of some period go back to before the last of an earlier one.
SHOAL_COLD inline bool start_again(const std::vector<Time>& steps, const std::vector<Time>& periods,
                                   Time slack) {
  std::map<Time, std::pair<Time, Time>> extents;
  for (std::size_t row = 0; row < steps.size(); ++row) {
    auto& [first, last] = extents.try_emplace(periods[row], steps[row], steps[row]).first->second;
    first = std::min(first, steps[row]);
    last = std::max(last, steps[row]);
  }
  for (auto period = extents.begin(), next = period; ++next != extents.end(); period = next)
    if (next->second.first + slack <= period->second.second) return true;
  return false;
}

/// ISO 8601: a year has 53 if it begins or ends on a Thursday.
inline Time weeks_in(int year) {
  return Date{year, 1, 1}.time() % 7 == 0 || Date{year, 12, 31}.time() % 7 == 0 ? 53 : 52;
}

/// Counts `times` on through the new year. `months` is empty unless they are days of those months.
SHOAL_COLD inline void count_on(const Table& table, const std::vector<Time>& years,
                                const std::vector<Time>& months, Times& times) {
  const auto full = [](Time year) {
    return static_cast<int>(year >= 100 ? year : year + (year < 69 ? 2000 : 1900));
  };
  std::map<int, Time> weeks_before;
  if (times.unit == TimeUnit::week) {
    std::map<int, Time> last;
    for (std::size_t row = 0; row < years.size(); ++row)
      last[full(years[row])] = std::max(last[full(years[row])], times.values[row]);
    Time sum = 0;
    for (int year = std::max(1, last.begin()->first); year <= std::min(9999, last.rbegin()->first); ++year)
      weeks_before[year] =
          std::exchange(sum, sum + std::max(weeks_in(year), last.count(year) > 0 ? last[year] : 0));
  }
  for (std::size_t row = 0; row < years.size(); ++row) {
    Time& step = times.values[row];
    const Date start{full(years[row]), months.empty() ? 1 : static_cast<int>(months[row]), 1};
    Time most = times.unit == TimeUnit::week ? 53 : 12;
    if (times.unit == TimeUnit::day)
      most = months.empty() ? 337 + Date{start.year, 2, 1}.days_in_month() : start.days_in_month();
    if (!start.valid() || step < (times.unit == TimeUnit::week ? 0 : 1) || step > most)
      throw InputError(text("there is no ", step_name(times.unit), ' ', step, " in ",
                            months.empty() ? "" : text("month ", start.month, " of "), start.year),
                       "correct it", table.place(row, times.column));
    if (times.unit == TimeUnit::day)
      step += start.time() - 1;
    else
      step += times.unit == TimeUnit::week ? weeks_before[start.year] : 12 * start.year - 1;
  }
  if (times.unit != TimeUnit::week)
    times.unit = times.unit == TimeUnit::day ? TimeUnit::date : TimeUnit::year_month;
}

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE void pick_season(Table& table) {
  const auto column = table.find("season");
  const std::string& wanted = table.options().season;
  if (!column || wanted == "all" || (wanted.empty() && table.find("date"))) return;
  const Labels seasons(table, *column);
  const bool unnamed = wanted.empty() || wanted == "one";
  if (seasons.levels.size() == 1 && unnamed) return;
  std::vector<std::string> names = seasons.levels;
  names.resize(std::min<std::size_t>(names.size(), 30));
  const auto found = std::find_if(seasons.levels.begin(), seasons.levels.end(), [&](const std::string& name) {
    return detail::fold(name) == detail::fold(wanted);
  });
  if (found == seasons.levels.end())
    throw InputError(
        unnamed ? "the rows are from several seasons" : "there is no season " + detail::quoted(wanted),
        "pick one of " + detail::join(names) + " with `season`", table.header_place(table.header(*column)));
  table.remove_rows([&](std::size_t row) { return &seasons[row] != &*found; });
}

SHOAL_INLINE Times read_times(Table& table) {
  const std::size_t column = time_column(table);
  if (table.name(column) == "date") return read_dates(table, column);
  Times times = detail::read_steps(table, column);
  if (times.unit == TimeUnit::year_month) return times;

  const auto year = table.find("year");
  const auto month = times.unit == TimeUnit::month ? std::nullopt : table.find("month");
  const Time last = *std::max_element(times.values.begin(), times.values.end());
  std::vector<Time> months;
  std::vector<Time> years;
  if (month && last <= (times.unit == TimeUnit::day ? 31 : 6)) {
    const Times given = detail::read_steps(table, *month);
    for (const Time time : given.values) {
      months.push_back(given.unit == TimeUnit::year_month ? time % 12 + 1 : time);
      if (given.unit == TimeUnit::year_month) years.push_back(time / 12);
    }
  }
  if (year && years.empty()) {
    const Years given(table);
    for (std::size_t row = 0; row < table.rows(); ++row) years.push_back(given[row]);
  }
  std::vector<Time> periods(table.rows());
  for (std::size_t row = 0; row < periods.size(); ++row)
    periods[row] = (years.empty() ? 0 : 12 * years[row]) + (months.empty() ? 0 : months[row]);
  const bool one_year =
      years.empty() || std::count(years.begin(), years.end(), years[0]) == detail::count(years);
  // A week can lie in two months.
  if (one_year && !detail::start_again(times.values, periods, times.unit == TimeUnit::week ? 1 : 0))
    return times;
  if (last > 366 && !detail::start_again(times.values, periods, 0)) return times;
  if (years.empty() || (times.unit == TimeUnit::week && !months.empty()))
    throw InputError("these numbers start again with the month",
                     "give days with their month and year, or weeks of the year",
                     table.header_place(table.header(column)));
  detail::count_on(table, years, months, times);
  times.parts = {year, months.empty() ? std::nullopt : month};
  return times;
}

SHOAL_INLINE Times read_season_times(Table& table) {
  pick_season(table);
  Times times = read_times(table);
  times.parts.push_back(table.find("season"));
  const std::string& given = table.options().season;
  const std::string wanted = table.find("season") || given == "one" ? "" : given;
  const std::vector<std::pair<Time, Time>> seasons = detail::seasons_of(times);
  if (given == "all" || (seasons.size() == 1 && wanted.empty())) return times;
  if (given.empty() && table.name(times.column) == "date") {
    table.warn("several_seasons", {table.file()},
               "the dates are from several seasons; assess one at a time, by `season`");
    return times;
  }

  const auto row_of = [&](Time time) {
    return static_cast<std::size_t>(std::find(times.values.begin(), times.values.end(), time) -
                                    times.values.begin());
  };
  std::vector<std::string> names;
  std::vector<std::pair<Time, Time>> matches;
  for (std::size_t s = 0; s < std::min<std::size_t>(seasons.size(), 200); ++s) {
    const std::string first = format_time(seasons[s].first, times.unit);
    std::string year = times.unit == TimeUnit::date ? first.substr(0, 4) : "";
    if (const auto column = table.find("year"); column && year.empty())
      year = table.cell(row_of(seasons[s].first), *column);
    if (!wanted.empty() && (wanted == year || wanted == std::to_string(s + 1))) matches.push_back(seasons[s]);
    if (s < 30)
      names.push_back(
          detail::text(s + 1, " (", first, " to ", format_time(seasons[s].second, times.unit), ')'));
  }
  if (matches.size() != 1)
    throw InputError((wanted.empty() ? "a long gap sets seasons apart: "
                                     : detail::quoted(wanted) + " does not name one of the seasons ") +
                         detail::join(names),
                     "correct a mistyped time; add a column year if the numbers start again with the new "
                     "year; or pick a season by its "
                     "number, or all, with `season`",
                     table.place(row_of(seasons.back().first), times.column));
  const auto outside = [&](Time time) { return time < matches[0].first || time > matches[0].second; };
  table.remove_rows([&](std::size_t row) { return outside(times.values[row]); });
  // Weeks count from the first year that is left.
  if (times.unit == TimeUnit::week)
    times.values = read_times(table).values;
  else
    times.values.erase(std::remove_if(times.values.begin(), times.values.end(), outside), times.values.end());
  return times;
}

}  // namespace shoal::io
