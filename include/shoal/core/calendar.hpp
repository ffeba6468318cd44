#pragma once

#include <array>
#include <cstdint>
#include <cstdio>
#include <string>

#include <shoal/core/error.hpp>

namespace shoal {

/// A time step's label: a day, week or month number, or for dates the days since 1970-01-01.
using Time = std::int64_t;

/// A day of the Gregorian calendar, in the years 1 to 9999.
struct Date {
  int year = 1970;
  int month = 1;
  int day = 1;

  [[nodiscard]] constexpr int days_in_month() const {
    if (month == 2) return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
    return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
  }

  [[nodiscard]] constexpr bool valid() const {
    return year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= days_in_month();
  }

  [[nodiscard]] std::string iso() const {
    std::array<char, 40> buffer{};
    std::snprintf(buffer.data(), buffer.size(), "%04d-%02d-%02d", year, month, day);
    return buffer.data();
  }

  [[nodiscard]] Time time() const {
    if (!valid()) throw InputError(iso() + " is not a date", "check its month and day");
    const Time past = year - 1;
    Time days = 365 * past + past / 4 - past / 100 + past / 400 + day - 1;
    for (int m = 1; m < month; ++m) days += Date{year, m, 1}.days_in_month();
    return days - epoch;
  }

  static Date from_time(Time time) {
    detail::require_within(static_cast<double>(time), -epoch, 2'932'896, "a date, in days since 1970,");
    Date date{static_cast<int>((time + epoch) / 366) + 1, 1, 1};
    while (date.year < 9999 && Date{date.year + 1, 1, 1}.time() <= time) ++date.year;
    date.day += static_cast<int>(time - date.time());
    for (; date.day > date.days_in_month(); ++date.month) date.day -= date.days_in_month();
    return date;
  }

 private:
  static constexpr Time epoch = 719'162;  // days from 0001-01-01 to 1970-01-01
};

/// Fishing year y runs from the first day of `first_month` in y - 1; by default, from 1 December to 30
/// November.
inline int fishing_year(const Date& date, int first_month = 12) {
  detail::require_within(first_month, 1, 12, "the first month of the fishing year");
  if (!date.valid()) throw InputError(date.iso() + " is not a date", "check its month and day");
  return date.year + (first_month > 1 && date.month >= first_month ? 1 : 0);
}

/// `year_month` counts months from January of year 0, and is written 2021-03. The units after it count weeks
/// from January 1970, each of which begins on that weekday and is written as its first date.
enum class TimeUnit : std::uint8_t {
  day,
  week,
  month,
  date,
  year_month,
  thursdays,
  fridays,
  saturdays,
  sundays,
  mondays,
  tuesdays,
  wednesdays
};

namespace detail {

inline bool is_numbered(TimeUnit unit) { return unit < TimeUnit::date; }
inline Time days_after_thursday(TimeUnit weeks) {
  return static_cast<Time>(weeks) - static_cast<Time>(TimeUnit::thursdays);
}
inline TimeUnit weeks_from(Time date) {
  return static_cast<TimeUnit>(static_cast<Time>(TimeUnit::thursdays) + (date % 7 + 7) % 7);
}

/// The step that holds a date, in a unit that is not numbered.
inline Time step_holding(Time date, TimeUnit unit) {
  if (unit == TimeUnit::date) return date;
  if (const Date day = Date::from_time(date); unit == TimeUnit::year_month)
    return 12 * Time{day.year} + day.month - 1;
  const Time days = date - days_after_thursday(unit);
  return (days - (days % 7 + 7) % 7) / 7;
}

}  // namespace detail

/// A time as a file of that unit writes it.
inline std::string format_time(Time time, TimeUnit unit) {
  if (detail::is_numbered(unit)) return std::to_string(time);
  if (unit == TimeUnit::year_month)
    return Date{static_cast<int>(time / 12), static_cast<int>(time % 12) + 1, 1}.iso().substr(0, 7);
  return Date::from_time(unit == TimeUnit::date ? time : 7 * time + detail::days_after_thursday(unit)).iso();
}

inline double days_per_step(TimeUnit unit) {
  if (unit == TimeUnit::day || unit == TimeUnit::date) return 1;
  return unit == TimeUnit::month || unit == TimeUnit::year_month ? 30.4 : 7;
}

/// The length of a step, as a word.
inline std::string step_name(TimeUnit unit) {
  if (days_per_step(unit) == 1) return "day";
  return days_per_step(unit) == 7 ? "week" : "month";
}

}  // namespace shoal
