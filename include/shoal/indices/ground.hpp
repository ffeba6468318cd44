#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <utility>
#include <vector>

#include <shoal/indices/footprint.hpp>

namespace shoal::indices {

/// The ground that was trawled this many times or more, and the catch that came from it.
struct TrawledGround {
  int times = 0;
  double area_km2 = 0;
  double catch_tonnes = 0;
};

}  // namespace shoal::indices

namespace shoal::indices::detail {
using namespace shoal::detail;

struct GroundPoint {
  std::pair<std::int32_t, std::int32_t> place;
  double catch_tonnes = 0;
};

/// Adds the points of a grid that lie in a tow's path, each with its share of the catch. A path that misses
/// them all has the one nearest to its start.
inline void add_path(const Tow& tow, double spacing, std::vector<GroundPoint>& points) {
  const auto scaled = [&](double km) {
    return require_within(km / spacing, -1e9, 1e9, "a position over the spacing");
  };
  const double x = scaled(tow.start_x_km);
  const double y = scaled(tow.start_y_km);
  const double dx = scaled(tow.end_x_km) - x;
  const double dy = scaled(tow.end_y_km) - y;
  const double length = std::hypot(dx, dy);
  const double half = scaled(require_positive(tow.width_km, "the width of a tow")) / 2;
  require_within(static_cast<double>(points.size()) + length * (2 * half + 1), 0, 5e7,
                 "the number of points under the tows");
  const std::size_t first = points.size();
  for (auto i = static_cast<std::int32_t>(std::floor(std::min(x, x + dx) - half));
       length > 0 && i < std::max(x, x + dx) + half; ++i) {
    // The path is where the distances along the tow and across it are both within their bounds.
    double low = -std::numeric_limits<double>::infinity();
    double high = -low;
    for (const auto& [a, b, from, to] : {std::array{dx, dy, 0.0, length}, std::array{-dy, dx, -half, half}}) {
      const double at = a / length * (i + 0.5 - x);
      if (std::abs(b) < 1e-9 * length) {
        if (at < from || at >= to) high = low;
        continue;
      }
      low = std::max(low, y + ((b > 0 ? from : to) - at) * length / b);
      high = std::min(high, y + ((b > 0 ? to : from) - at) * length / b);
    }
    if (!(low < high)) continue;
    for (auto j = static_cast<std::int32_t>(std::ceil(low - 0.5)); j + 0.5 < high; ++j)
      points.push_back({{i, j}});
  }
  if (points.size() == first)
    points.push_back({{static_cast<std::int32_t>(std::floor(x)), static_cast<std::int32_t>(std::floor(y))}});
  for (std::size_t p = first; p < points.size(); ++p)
    points[p].catch_tonnes = require_nonnegative(tow.catch_tonnes, "the catch of a tow") /
                             static_cast<double>(points.size() - first);
}

}  // namespace shoal::indices::detail

namespace shoal::indices {

/// The ground under the tows themselves, as the 2021 report gives it, where `footprint` counts whole cells.
/// The most trawled comes first, so the last has it all. It is measured on a grid of points with this
/// spacing.
inline std::vector<TrawledGround> ground_trawled(const std::vector<Tow>& tows, double spacing_km = 0.05) {
  std::vector<detail::GroundPoint> points;
  for (const Tow& tow : tows)
    detail::add_path(tow, detail::require_positive(spacing_km, "the spacing"), points);
  std::sort(points.begin(), points.end(), [](const auto& a, const auto& b) { return a.place < b.place; });
  std::map<int, TrawledGround, std::greater<>> by_times;
  for (std::size_t p = 0; p < points.size();) {
    TrawledGround point;
    for (const auto place = points[p].place; p < points.size() && points[p].place == place;
         ++p, ++point.times)
      point.catch_tonnes += points[p].catch_tonnes;
    by_times[point.times].area_km2 += spacing_km * spacing_km;
    by_times[point.times].catch_tonnes += point.catch_tonnes;
  }
  std::vector<TrawledGround> levels;
  TrawledGround sum;
  for (const auto& [times, level] : by_times)
    levels.push_back(sum = {times, sum.area_km2 + level.area_km2, sum.catch_tonnes + level.catch_tonnes});
  return levels;
}

}  // namespace shoal::indices
