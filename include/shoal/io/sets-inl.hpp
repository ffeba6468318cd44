#pragma once

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include <shoal/io/screening.hpp>
#include <shoal/io/sets.hpp>
#include <shoal/io/years.hpp>

namespace shoal::io::detail {

inline std::vector<double> read_checked(const Table& table, std::size_t column, bool positive) {
  std::vector<double> values = read_numbers(table, column);
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (positive && values[row] <= 0) require_positive(values[row], "the value", table.place(row, column));
    if (values[row] < 0) require_nonnegative(values[row], "the value", table.place(row, column));
  }
  return values;
}

inline std::vector<double> read_effort(const Table& table) {
  if (const auto column = table.find("effort")) return read_checked(table, *column, true);
  if (!table.find("line_length"))
    throw table.missing("effort, or line_length with dropper_spacing and clusters");
  std::vector<double> effort = read_checked(table, table.require("line_length"), true);
  const std::vector<double> spacing = read_checked(table, table.require("dropper_spacing"), true);
  const std::vector<double> clusters = read_checked(table, table.require("clusters"), true);
  for (std::size_t row = 0; row < effort.size(); ++row)
    effort[row] = std::isnan(effort[row] + spacing[row] + clusters[row])
                      ? regression::missing
                      : indices::trotline_effort(effort[row], spacing[row], clusters[row]);
  return effort;
}

inline void screen_sets(Table& table, const std::vector<double>& years, std::size_t caught,
                        const std::vector<double>& catches, const std::vector<double>& efforts) {
  const auto known = std::find_if(years.begin(), years.end(), [](double year) { return !std::isnan(year); });
  if (known == years.end()) return;
  const auto narrowed = [](const std::vector<double>& values) {
    return tabulate<std::vector<float>>(count(values), [&](Index row) { return narrow(values[row]); });
  };
  const TableScreen screen(table, tabulate<std::vector<std::int32_t>>(count(years), [&](Index row) {
                             return static_cast<std::int32_t>(std::isnan(years[row]) ? *known : years[row]);
                           }));
  screen.stray_years(table.require(table.find("date") ? "date" : "year"));
  screen.fishing(caught, table.find("effort") ? table.find("effort") : table.find("line_length"),
                 narrowed(catches), narrowed(efforts));
}

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE std::vector<std::string> available_terms(Table& table, const std::vector<std::string>& terms) {
  std::vector<std::string> available;
  std::vector<std::string> left_out;
  for (const std::string& term : terms) {
    const std::vector<std::string> columns = regression::detail::Formula("year ~ " + term).columns();
    const bool present = std::all_of(columns.begin() + 1, columns.end(), [&](const std::string& name) {
      return table.find(name) || (name == "month" && table.find("date"));
    });
    (present ? available : left_out).push_back(term);
  }
  if (!left_out.empty())
    table.warn("terms_left_out", {},
               "the file has no columns for " + detail::join(left_out) + "; choose the terms with `terms`");
  return available;
}

SHOAL_INLINE Sets to_sets(Table table, const std::vector<std::string>& terms, int first_month) {
  const auto date = table.find("date");
  if (!date && !table.find("year")) throw table.missing("year or date");
  tidy(table, date ? *date : table.require("year"), {"vessel", "area"});
  std::vector<double> years;
  std::vector<double> months;
  if (date) {
    for (const Time time : read_dates(table, *date).values) {
      const Date day = Date::from_time(time);
      years.push_back(fishing_year(day, first_month));
      months.push_back(day.month);
    }
  } else {
    const Years column(table);
    for (std::size_t row = 0; row < table.rows(); ++row)
      years.push_back(column.optional(row) ? column[row] : regression::missing);
  }

  Sets sets;
  sets.frame.set("year", regression::Factor::of(years));
  const auto caught = detail::Measured::find(table, "catch");
  if (!caught && !table.find("cpue")) throw table.missing("cpue or catch");
  std::vector<double> cpue =
      caught ? detail::read_checked(table, caught->column, false) : std::vector<double>{};
  if (caught) span(cpue) *= caught->unit.multiplier;
  for (std::size_t row = 0; row < cpue.size(); ++row)
    if (!std::isnan(years[row] + cpue[row])) sets.catches[static_cast<int>(years[row])] += cpue[row];
  const auto rates = table.find("cpue");
  if (rates) cpue = detail::read_checked(table, *rates, false);
  const std::vector<double> effort = rates ? std::vector<double>(cpue.size(), 1) : detail::read_effort(table);
  detail::screen_sets(table, years, rates ? *rates : caught->column, cpue, effort);
  span(cpue) /= view(effort);
  sets.frame.set("cpue", cpue);

  const regression::detail::Formula formula(indices::detail::index_formula("cpue", terms));
  std::set<std::string> numbers{"depth", "latitude", "longitude"};
  for (const regression::detail::Term& term : formula.fixed)
    for (const regression::detail::Piece& piece : term)
      if (piece.kind != regression::detail::Piece::Kind::plain) numbers.insert({piece.column, piece.second});
  for (const std::string& name : formula.columns()) {
    if (sets.frame.has(name)) continue;
    const bool from_date = date && name == "month";
    if (numbers.count(name) > 0)
      sets.frame.set(name, from_date ? months : read_numbers(table, table.require(name)));
    else
      sets.frame.set(name,
                     from_date ? regression::Factor::of(months) : read_factor(table, table.require(name)));
  }
  std::vector<std::optional<std::size_t>> used{date, caught ? std::optional(caught->column) : std::nullopt};
  for (const char* name : {"effort", "line_length", "dropper_spacing", "clusters"})
    used.push_back(table.find(name));
  used.push_back(table.find("year"));
  for (const std::string& name : formula.columns()) used.push_back(table.find(name));
  warn_of_unused(table, used);
  sets.warnings = table.warnings();
  return sets;
}

}  // namespace shoal::io
