#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/io/text.hpp>

namespace shoal::io {

/// Text that HTML and SVG take as text.
SHOAL_INLINE std::string escape(const std::string& text);
/// A number for people: about four digits, with thousands set apart.
SHOAL_INLINE std::string show(double value);

/// A chart, as inline SVG. Layers are drawn in the order given; a point that is not finite is a gap.
/// Colors are numbered from the palette of Okabe and Ito, and lines differ in their dashes too.
class Plot {
 public:
  using Values = std::vector<double>;

  static constexpr int blue = 0;
  static constexpr int red = 1;
  static constexpr int green = 2;
  static constexpr int yellow = 6;
  static constexpr int orange = 4;
  static constexpr int black = 7;
  static constexpr int gray = -1;

  Plot(std::string title, std::string x_label, std::string y_label)
      : title_(std::move(title)), x_label_(std::move(x_label)), y_label_(std::move(y_label)) {}

  Plot& line(Values x, Values y, int color = blue, std::string label = {});
  Plot& points(Values x, Values y, int color = black, std::string label = {});
  /// Circles that mark points.
  Plot& rings(Values x, Values y, std::string label = {});
  /// From `base`, or from zero.
  Plot& bars(Values x, Values y, int color = blue, std::string label = {}, Values base = {});
  Plot& band(Values x, Values lower, Values upper, int color = blue, std::string label = {});
  /// From (x, y) to (x2, y2), point by point.
  Plot& segments(const Values& x, const Values& y, const Values& x2, const Values& y2, int color = blue);
  Plot& horizontal(double y, int color = gray, std::string label = {});
  Plot& vertical(const Values& x, int color = gray, std::string label = {});
  /// Shading that does not widen the axes.
  Plot& area(double x0, double x1, double y0, double y1, int color);

  /// Ticks on whole steps, written in this unit.
  Plot& time_axis(TimeUnit unit = TimeUnit::day);
  /// Lets the y axis start away from zero.
  Plot& free_y();

  [[nodiscard]] const std::string& title() const { return title_; }
  [[nodiscard]] std::string svg() const;

 private:
  enum class Kind : std::uint8_t { line, solid, points, rings, bars, band, horizontal, vertical, area };
  struct Layer {
    Kind kind;
    Values x, y, y2;
    int color;
    std::string label;
  };
  struct Axis;

  Plot& add(Layer layer);
  [[nodiscard]] std::pair<Axis, Axis> axes(double top) const;
  [[nodiscard]] std::string legend(double& bottom) const;
  static std::string draw(const Layer& layer, const Axis& x, const Axis& y);

  std::string title_;
  std::string x_label_;
  std::string y_label_;
  std::vector<Layer> layers_;
  std::optional<TimeUnit> time_;
  bool from_zero_ = true;
};

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/plot-inl.hpp>
#endif
