#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>

namespace shoal::indices {

/// A straight tow on a plane.
struct Tow {
  double start_x_km = 0;
  double start_y_km = 0;
  double end_x_km = 0;
  double end_y_km = 0;
  double width_km = 0;
  double catch_tonnes = 0;
};

struct TrawledCell {
  /// Of its center.
  double x_km = 0;
  double y_km = 0;
  /// Swept area over the cell's area.
  double times_swept = 0;
  double catch_tonnes = 0;
  /// Of this cell and all before it.
  double cumulative_area_km2 = 0;
  double cumulative_catch_tonnes = 0;
};

/// The cells that were trawled, largest catch first. A tow is divided among cells by its length in each.
inline std::vector<TrawledCell> footprint(const std::vector<Tow>& tows, double cell_km = 5) {
  const double area = detail::require_positive(cell_km, "the cell size") * cell_km;
  std::map<std::pair<double, double>, TrawledCell> grid;
  for (std::size_t i = 0; i < tows.size(); ++i) {
    const Tow& tow = tows[i];
    const std::string label = detail::text(" of tow ", i + 1);
    const double dx = tow.end_x_km - tow.start_x_km;
    const double dy = tow.end_y_km - tow.start_y_km;
    detail::require_within(std::hypot(dx, dy), 0, 1e5 * cell_km, "the length" + label);
    const double swept = std::hypot(dx, dy) * detail::require_positive(tow.width_km, "the width" + label);
    detail::require_nonnegative(tow.catch_tonnes, "the catch" + label);
    std::vector<double> cuts{0, 1};
    for (const auto& [start, run] : {std::pair{tow.start_x_km, dx}, std::pair{tow.start_y_km, dy}}) {
      const double first = std::floor(std::min(start, start + run) / cell_km) + 1;
      for (int k = 0; (first + k) * cell_km < std::max(start, start + run); ++k)
        cuts.push_back(((first + k) * cell_km - start) / run);
    }
    std::sort(cuts.begin(), cuts.end());
    for (std::size_t k = 1; k < cuts.size(); ++k) {
      const double share = cuts[k] - cuts[k - 1];
      if (share < 1e-12) continue;
      const auto center = [&](double start, double run) {
        return cell_km * (std::floor((start + run * (cuts[k] - share / 2)) / cell_km) + 0.5);
      };
      const std::pair place{center(tow.start_x_km, dx), center(tow.start_y_km, dy)};
      TrawledCell& cell = grid.try_emplace(place, TrawledCell{place.first, place.second}).first->second;
      cell.times_swept += share * swept / area;
      cell.catch_tonnes += share * tow.catch_tonnes;
    }
  }
  std::vector<TrawledCell> cells;
  cells.reserve(grid.size());
  for (const auto& entry : grid) cells.push_back(entry.second);
  std::sort(cells.begin(), cells.end(),
            [](const auto& a, const auto& b) { return a.catch_tonnes > b.catch_tonnes; });
  for (std::size_t k = 0; k < cells.size(); ++k) {
    cells[k].cumulative_area_km2 = static_cast<double>(k + 1) * area;
    cells[k].cumulative_catch_tonnes =
        cells[k].catch_tonnes + (k > 0 ? cells[k - 1].cumulative_catch_tonnes : 0);
  }
  return cells;
}

}  // namespace shoal::indices
