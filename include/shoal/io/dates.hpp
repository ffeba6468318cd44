#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <string_view>

#include <shoal/core/calendar.hpp>
#include <shoal/io/cells.hpp>

namespace shoal::io::detail {

/// 1 to 12 from an English, Spanish or Portuguese name or its abbreviation; otherwise 0.
inline int month_number(std::string_view word) {
  constexpr std::array<std::string_view, 12> names{" january enero janeiro",
                                                   " february febrero fevereiro",
                                                   " march marzo março",
                                                   " april abril",
                                                   " may mayo maio",
                                                   " june junio junho",
                                                   " july julio julho",
                                                   " august agosto",
                                                   " september septiembre setiembre setembro",
                                                   " october octubre outubro",
                                                   " november noviembre novembro",
                                                   " december diciembre dezembro"};
  const std::string start = " " + fold(word);
  for (int m = 0; m < 12 && word.size() >= 3; ++m)
    if (names[m].find(start) != std::string_view::npos) return m + 1;
  return 0;
}

/// The parts of a date, before their order is known.
struct DateParts {
  std::array<int, 3> numbers{};
  std::array<std::size_t, 3> digits{};
  int size = 0;
  int named_month = 0;

  /// A time of day is left out, and so are words that carry nothing, such as "de" and weekdays.
  static std::optional<DateParts> split(std::string_view cell) {
    if (const std::size_t colon = cell.find(':'); colon != std::string_view::npos) {
      const std::size_t cut = cell.find_last_of(" T", colon);
      if (cut == std::string_view::npos) return std::nullopt;
      cell = cell.substr(0, cut);
    }
    const auto is_mark = [](char c) { return c == ' ' || c == '-' || c == '/' || c == '.' || c == ','; };
    DateParts parts;
    for (std::size_t begin = 0, end = 0; begin < cell.size(); begin = std::max(end, begin + 1)) {
      for (end = begin;
           end < cell.size() && !is_mark(cell[end]) && is_digit(cell[end]) == is_digit(cell[begin]);)
        ++end;
      if (end > begin && !parts.add(cell.substr(begin, end - begin))) return std::nullopt;
    }
    if (parts.size == 1 && parts.digits[0] == 8 && parts.named_month == 0) {
      const int n = parts.numbers[0];
      parts = {{n / 10'000, n / 100 % 100, n % 100}, {4, 2, 2}, 3};
    }
    return parts;
  }

  /// A four-digit year in front, or a month's name, overrides as much of `order` as it settles.
  [[nodiscard]] std::optional<Date> date(DateOrder order) const {
    if (size != (named_month == 0 ? 3 : 2)) return std::nullopt;
    const bool year_first = digits[0] == 4 || (order == DateOrder::year_first && digits[size - 1] != 4);
    if (named_month == 0 && !year_first && order == DateOrder::year_first) return std::nullopt;
    Date result{year(year_first ? 0 : size - 1), named_month, numbers[year_first ? size - 1 : 0]};
    if (named_month == 0) result.month = numbers[1];
    if (named_month == 0 && !year_first && order == DateOrder::month_first)
      std::swap(result.month, result.day);
    return result.valid() ? std::optional(result) : std::nullopt;
  }

  /// Of 2021-03, 03/2021 or March 2021.
  [[nodiscard]] std::optional<Time> year_month() const {
    const int at = digits[0] == 4 ? 0 : 1;
    if (size != (named_month == 0 ? 2 : 1) || digits[at] != 4) return std::nullopt;
    const Date first{numbers[at], named_month == 0 ? numbers[1 - at] : named_month, 1};
    return first.valid() ? std::optional<Time>(12 * first.year + first.month - 1) : std::nullopt;
  }

 private:
  bool add(std::string_view token) {
    if (is_digit(token[0])) {
      if (size == 3 || token.size() > 8) return false;
      digits[size] = token.size();
      for (const char c : token) numbers[size] = 10 * numbers[size] + (c - '0');
      ++size;
      return true;
    }
    if (const int month = month_number(token); month > 0 && named_month == 0) {
      named_month = month;
      return true;
    }
    constexpr std::string_view filler =
        " de of st nd rd th mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday "
        "sunday ";
    return filler.find(" " + fold(token) + " ") != std::string_view::npos;
  }

  /// Two digits stand for 1969 to 2068, as in POSIX.
  [[nodiscard]] int year(int i) const {
    if (digits[i] == 2) return numbers[i] + (numbers[i] < 69 ? 2000 : 1900);
    return digits[i] == 4 ? numbers[i] : 0;
  }
};

inline std::optional<Date> parse_date(std::string_view cell, DateOrder order) {
  const auto parts = DateParts::split(cell);
  return parts ? parts->date(order) : std::nullopt;
}

}  // namespace shoal::io::detail
