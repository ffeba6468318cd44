#pragma once

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <string>
#include <system_error>

#include <shoal/core/config.hpp>

namespace shoal::io::detail {
using namespace shoal::detail;

/// For standard libraries whose `from_chars` takes no doubles. `strtod` gets the digits without their point,
/// so that the locale has no say.
inline const char* parse_by_strtod(const char* first, const char* last, double& value) {
  const auto is_digit = [last](const char* at) { return at < last && *at >= '0' && *at <= '9'; };
  const auto skip = [last](const char*& at, char c) {
    const bool found = at < last && *at == c;
    if (found) ++at;
    return found;
  };
  const char* at = first;
  std::string digits = skip(at, '-') ? "-" : "";
  long long exponent = 0;
  while (is_digit(at)) digits += *at++;
  if (skip(at, '.'))
    for (; is_digit(at); --exponent) digits += *at++;
  if (digits.empty() || digits == "-") return first;
  if (const char* next = at; skip(next, 'e') || skip(next, 'E')) {
    const int sign = skip(next, '+') || !skip(next, '-') ? 1 : -1;
    long long power = 0;
    for (; is_digit(next); at = ++next) power = std::min(10 * power + (*next - '0'), 1'000'000'000LL);
    exponent += sign * power;
  }
  errno = 0;
  const double read = std::strtod((digits + 'e' + std::to_string(exponent)).c_str(), nullptr);
  if (errno == ERANGE && (read == 0 || std::isinf(read))) return first;
  value = read;
  return at;
}

/// Reads a decimal number in any locale. Returns where it ends, or `first` if there is none in range.
inline const char* parse_double(const char* first, const char* last, double& value) {
#ifdef __cpp_lib_to_chars
  const auto [end, error] = std::from_chars(first, last, value);
  return error == std::errc{} ? end : first;
#else
  return parse_by_strtod(first, last, value);
#endif
}

}  // namespace shoal::io::detail
