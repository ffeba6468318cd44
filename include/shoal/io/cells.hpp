#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

#include <shoal/core/text.hpp>
#include <shoal/io/chars.hpp>
#include <shoal/io/encoding.hpp>
#include <shoal/io/options.hpp>

namespace shoal::io::detail {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// The length of the space that `text` starts with: plain, no-break, thin, narrow or of zero width.
inline std::size_t leading_space(std::string_view text) {
  if (text.empty() || (text[0] > ' ' && text[0] < '\x7F')) return 0;
  for (const std::string_view space : {" ", "\t", "\n", "\u00A0", "\u2009", "\u202F", "\u200B", "\uFEFF"})
    if (starts_with(text, space)) return space.size();
  return 0;
}

inline std::string_view trim(std::string_view text) {
  while (const std::size_t n = leading_space(text)) text.remove_prefix(n);
  for (std::size_t n = 1; n <= std::min<std::size_t>(3, text.size()); ++n) {
    if (leading_space(text.substr(text.size() - n)) != n) continue;
    text.remove_suffix(n);
    n = 0;
  }
  return text;
}

inline bool is_missing(std::string_view cell) {
  if (cell.empty()) return true;
  if (is_digit(cell.back()) || cell.size() > 4) return false;
  constexpr std::array<std::string_view, 12> marks{"na",   "n/a", "#n/a", "#n/d", "n.a.",   "nan",
                                                   "null", "-",   "--",   ".",    "\u2013", "\u2014"};
  return std::find(marks.begin(), marks.end(), fold(cell)) != marks.end();
}

/// The number in `cell` if it is well formed with this decimal mark. Thousands may be set apart, in threes,
/// by the other mark, spaces or apostrophes.
inline std::optional<double> parse_number(std::string_view cell, DecimalMark mark) {
  const char decimal = mark == DecimalMark::point ? '.' : ',';
  std::array<char, 96> plain{};
  std::size_t size = 0;
  if (cell.size() >= plain.size()) return std::nullopt;
  for (const std::string_view sign : {"+", "-", "\u2212"}) {
    if (!starts_with(cell, sign)) continue;
    if (sign != "+") plain[size++] = '-';
    cell.remove_prefix(sign.size());
    break;
  }
  if (cell.empty() || (!is_digit(cell[0]) && cell[0] != decimal)) return std::nullopt;

  const bool zero_led = cell[0] == '0';
  bool grouped = false;
  int group = 0;
  while (!cell.empty() && cell[0] != decimal && cell[0] != 'e' && cell[0] != 'E') {
    if (is_digit(cell[0])) {
      plain[size++] = cell[0];
      ++group;
      cell.remove_prefix(1);
      continue;
    }
    std::size_t separator = cell[0] == '.' || cell[0] == ',' || cell[0] == '\'' ? 1 : leading_space(cell);
    if (starts_with(cell, "\u2019")) separator = 3;
    if (separator == 0 || zero_led || group > 3 || (grouped && group != 3)) return std::nullopt;
    grouped = true;
    group = 0;
    cell.remove_prefix(separator);
  }
  if (grouped && (group != 3 || cell.find_first_of("eE") != std::string_view::npos)) return std::nullopt;
  for (const char c : cell) {
    if (c == '.' && decimal != '.') return std::nullopt;
    plain[size++] = c == decimal ? '.' : c;
  }
  double value = 0;
  if (size == 0 || detail::parse_double(plain.data(), plain.data() + size, value) != plain.data() + size ||
      !std::isfinite(value))
    return std::nullopt;
  return value;
}

inline bool is_number(std::string_view cell) {
  return parse_number(cell, DecimalMark::point) || parse_number(cell, DecimalMark::comma);
}

/// The decimal mark that this cell proves, if it is a number with only one of them.
inline std::optional<DecimalMark> proven_mark(std::string_view cell) {
  if (cell.find_first_of(".,") == std::string_view::npos) return std::nullopt;
  const bool point = parse_number(cell, DecimalMark::point).has_value();
  if (point == parse_number(cell, DecimalMark::comma).has_value()) return std::nullopt;
  return point ? DecimalMark::point : DecimalMark::comma;
}

/// A cell as a message quotes it.
inline std::string quoted(std::string_view cell) {
  std::size_t size = std::min<std::size_t>(cell.size(), 60);
  while (size < cell.size() && (static_cast<unsigned char>(cell[size]) & 0xC0U) == 0x80) --size;
  std::string result(cell.substr(0, size));
  std::replace_if(
      result.begin(), result.end(), [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return "'" + result + (size < cell.size() ? "...'" : "'");
}

}  // namespace shoal::io::detail
