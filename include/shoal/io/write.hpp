#pragma once

#include <array>
#include <charconv>
#include <cstddef>
#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::io {

/// The shortest text that reads back as the same number, in any locale.
inline std::string format_number(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr};
}

/// A label as a CSV cell. One that a spreadsheet would run as a formula gets an apostrophe in front.
inline std::string csv_text(std::string_view label) {
  const std::size_t first = label.find_first_not_of(" \t\r\n");
  const bool formula = first != std::string_view::npos &&
                       std::string_view("=+-@").find(label[first]) != std::string_view::npos;
  std::string cell = formula ? "'" : "";
  for (const char c : label) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;\"\t\r\n#") == std::string::npos ? cell : '"' + cell + '"';
}

/// Draws in the form that R's posterior package reads: .chain, .iteration, then a column per name.
inline void write_draws(std::ostream& out, const std::vector<std::string>& names,
                        const Matrix<double>& values, Index chains) {
  detail::require_size(names.size(), values.cols(), "the list of names");
  std::string line = ".chain,.iteration";
  for (const std::string& name : names) line += ',' + csv_text(name);
  out << line << '\n';
  const Index length = values.rows() / chains;
  for (Index i = 0; i < values.rows() && out; ++i) {
    line = std::to_string(i / length + 1) + ',' + std::to_string(i % length + 1);
    for (const double value : values.row(i)) line.append(1, ',').append(format_number(value));
    out << line << '\n';
  }
}

}  // namespace shoal::io
