#pragma once

// Columns that stand among catches, and must not be added to them.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/screening.hpp>
#include <shoal/io/tidy.hpp>

namespace shoal::io::detail {

inline bool names_quota(const std::string& name) {
  for (std::size_t begin = 0, end = 0; end < name.size(); begin = end + 1) {
    end = std::min(name.find_first_of("_0123456789", begin), name.size());
    if (is_among(name.substr(begin, end - begin),
                 " tac tacs tacc quota quotas cuota cuotas cota cupo ctp limit limite límite "
                 "advice advised allowed allowable allocation abc acl ofl "))
      return true;
  }
  return false;
}

/// Whether `total` is the sum of the parts, but for rounding, in nine of ten rows that have anything.
inline bool is_sum(const std::vector<float>& total, const std::vector<const std::vector<float>*>& parts) {
  std::size_t filled = 0;
  std::size_t equal = 0;
  for (std::size_t row = 0; row < total.size(); ++row) {
    double sum = 0;
    for (const std::vector<float>* part : parts) sum += std::max(0.0F, (*part)[row]);
    const double rounding =
        total[row] == std::floor(total[row]) && sum > 50 ? 0.5 * static_cast<double>(parts.size() + 1) : 0;
    filled += total[row] > 0 ? 1 : 0;
    equal += total[row] > 0 && std::abs(sum - total[row]) <= std::max(rounding, 0.005 * sum) ? 1 : 0;
  }
  return equal >= 3 && 10 * equal >= 9 * filled;
}

/// Those of the `columns` that are the sum of all the rest, or of at least `fewest` that stand next to them.
SHOAL_COLD inline std::vector<std::size_t> sums_among(const Table& table,
                                                      const std::vector<std::size_t>& columns,
                                                      std::size_t fewest) {
  std::vector<std::vector<float>> values;
  std::vector<std::pair<double, std::size_t>> by_size;
  for (const std::size_t column : columns) {
    const std::vector<float>& own = values.emplace_back(values_to_screen(table, column));
    by_size.emplace_back(std::accumulate(own.begin(), own.end(), 0.0), by_size.size());
  }
  // Subtotals go before the total that holds them, and of two equal columns the later one goes.
  std::sort(by_size.begin(), by_size.end(), [](const auto& a, const auto& b) {
    return std::pair(a.first, b.second) < std::pair(b.first, a.second);
  });
  std::vector<std::size_t> sums;
  std::vector<const std::vector<float>*> left;
  for (const std::vector<float>& column : values) left.push_back(&column);
  for (const auto& entry : by_size) {
    const std::vector<float>& total = values[entry.second];
    std::vector<const std::vector<float>*> others = left;
    const auto at = others.erase(std::find(others.begin(), others.end(), &total));
    bool found = others.size() >= fewest && is_sum(total, others);
    for (std::ptrdiff_t n = 2; n <= 30 && !found; ++n)
      found = (at - others.begin() >= n && is_sum(total, {at - n, at})) ||
              (others.end() - at >= n && is_sum(total, {at, at + n}));
    if (!found) continue;
    sums.push_back(columns[entry.second]);
    left = std::move(others);
  }
  return sums;
}

/// Takes out of the `named` columns, with a warning, each quota and each sum of at least `fewest` others.
SHOAL_COLD inline void keep_catches(Table& table, std::vector<std::pair<std::string, std::size_t>>& named,
                                    std::size_t fewest) {
  const auto remove = [&](std::size_t column, const char* what) {
    table.warn("not_a_catch", table.header_place(table.header(column)),
               text("this is ", what, ", and is not added to the catches"));
    table.rename(column, std::string(read_elsewhere));
    named.erase(
        std::find_if(named.begin(), named.end(), [&](const auto& entry) { return entry.second == column; }));
  };
  std::vector<std::size_t> columns;
  for (const auto& [name, column] : std::vector(named)) {
    if (names_quota(name))
      remove(column, "a limit on the catch");
    else
      columns.push_back(column);
  }
  for (const std::size_t column : sums_among(table, columns, fewest))
    remove(column, "the sum of other columns");
}

}  // namespace shoal::io::detail
