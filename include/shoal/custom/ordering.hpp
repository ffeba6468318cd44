#pragma once

// The order in which random effects are eliminated.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include <shoal/core/types.hpp>

namespace shoal::custom::detail {

/// Of two random effects, by their places.
using Cell = std::pair<Index, Index>;

/// The first column of each row of a `Skyline` that holds these cells.
inline std::vector<Index> first_columns(const std::vector<Cell>& cells, const std::vector<Index>& rows) {
  std::vector<Index> first(rows.size());
  std::iota(first.begin(), first.end(), 0);
  for (const auto& [i, j] : cells) {
    Index& column = first[std::max(rows[i], rows[j])];
    column = std::min({column, rows[i], rows[j]});
  }
  return first;
}

/// A row for each effect that keeps the Hessian narrow: their own order, or the reverse of Cuthill and
/// McKee's if that is better. Effects that meet very many others come last in that.
inline std::vector<Index> narrow_rows(Index size, const std::vector<Cell>& cells) {
  std::vector<std::vector<Index>> neighbors(size);
  for (const auto& [i, j] : cells) {
    neighbors[i].push_back(j);
    neighbors[j].push_back(i);
  }
  std::vector<Index> own(size);
  std::iota(own.begin(), own.end(), 0);
  const auto by_degree = [&](Index a, Index b) {
    return std::pair{neighbors[a].size(), a} < std::pair{neighbors[b].size(), b};
  };
  std::vector<Index> starts = own;
  std::sort(starts.begin(), starts.end(), by_degree);
  std::vector<Index> rows(size, -1);
  Index row = size;
  const auto many = static_cast<std::size_t>(std::max(16.0, 3 * std::sqrt(static_cast<double>(size))));
  for (const Index i : own)
    if (neighbors[i].size() > many) rows[i] = --row;
  for (const Index start : starts) {
    if (rows[start] >= 0) continue;
    rows[start] = --row;
    std::vector<Index> queue{start};
    for (std::size_t k = 0; k < queue.size(); ++k) {
      std::vector<Index>& next = neighbors[queue[k]];
      std::sort(next.begin(), next.end(), by_degree);
      for (const Index i : next)
        if (rows[i] < 0) rows[queue.emplace_back(i)] = --row;
    }
  }
  const auto nearness = [&](const std::vector<Index>& order) {
    const std::vector<Index> first = first_columns(cells, order);
    return std::accumulate(first.begin(), first.end(), Index{0});
  };
  return nearness(rows) > nearness(own) ? rows : own;
}

}  // namespace shoal::custom::detail
