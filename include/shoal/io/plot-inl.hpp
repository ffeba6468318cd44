#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>

#include <shoal/io/plot.hpp>

namespace shoal::io::detail {

inline constexpr double canvas_width = 480;
inline constexpr double canvas_height = 300;
inline constexpr double left_margin = 62;

inline std::string color_of(int number) {
  constexpr std::array<const char*, 8> palette{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                               "#E69F00", "#56B4E9", "#F0E442", "#222222"};
  return number < 0 ? "#777777" : palette[number % 8];
}

inline std::string stroke(int color, bool solid) {
  constexpr std::array<const char*, 4> dashes{"none", "7 3", "2 2", "7 2 2 2"};
  const char* dash = color < 0 ? "3 3" : dashes[color % 4];
  return text("fill='none' stroke='", color_of(color), "' stroke-width='", color < 0 ? 1 : 1.6,
              "' stroke-dasharray='", solid || color == Plot::black ? "none" : dash, "'");
}

inline std::string label_at(double x, double y, const std::string& anchor, const std::string& content) {
  return text("<text x='", x, "' y='", y, "' text-anchor='", anchor, "'>", escape(content), "</text>");
}

/// Large and small ticks are written in a common power of a thousand, which the axis's label names.
struct TickUnit {
  double size = 1;
  std::string name{};

  explicit TickUnit(const std::vector<double>& ticks) {
    const double largest = ticks.empty() ? 1 : std::max(std::abs(ticks.front()), std::abs(ticks.back()));
    if (largest == 0 || (largest < 1e6 && largest >= 0.01)) return;
    const int power = static_cast<int>(std::floor(std::log10(largest) / 3 + (largest < 1 ? 0.34 : 1e-9)));
    constexpr std::array<const char*, 8> names{"billionths", "millionths", "thousandths", "",
                                               "",           "millions",   "billions",    "trillions"};
    size = std::pow(1000, power);
    name = ", in " +
           (power >= -3 && power <= 4 ? std::string(names[power + 3]) : text("units of 1e", 3 * power));
  }

  [[nodiscard]] std::string label(double tick) const {
    return std::abs(tick / size) < 1000 ? text(tick / size + 0.0) : show(tick / size);
  }
};

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE std::string escape(const std::string& text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos)
      result += "&#" + std::to_string(static_cast<int>(c)) + ';';
    else
      result += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
  }
  return result;
}

SHOAL_INLINE std::string show(double value) {
  const double size = std::abs(value);
  if (size >= 1e7 || (size < 1e-3 && size > 0)) {
    const double power = std::floor(std::log10(size * 1.0005));
    return text(std::setprecision(3), value / std::pow(10, power), 'e', power);
  }
  if (size < 999.5) return text(std::setprecision(3), value + 0.0);
  std::string digits = text(std::fixed, std::setprecision(0), size);
  for (std::size_t i = digits.size(); i > 3; i -= 3) digits.insert(i - 3, ",");
  return (value < 0 ? "-" : "") + digits;
}

/// From values to pixels.
struct Plot::Axis {
  double from = 0;
  double to = 0;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void include(const Values& values, double margin = 0) {
    for (const double value : values) {
      if (!std::isfinite(value)) continue;
      low = std::min(low, value - margin);
      high = std::max(high, value + margin);
    }
  }

  void pad(double share) {
    if (low > high) low = high = 0;
    const double room = high - low > 1e-9 * std::abs(high)
                            ? share * (high - low)
                            : std::max(0.05 * std::abs(high), static_cast<double>(high == 0));
    low -= low == 0 ? 0 : room;
    high += room;
  }

  double operator()(double value) const {
    return std::round(10 * (from + (to - from) * (std::clamp(value, low, high) - low) / (high - low))) / 10;
  }

  [[nodiscard]] Values ticks(double most, double least_step = 0) const {
    double step = std::pow(10, std::floor(std::log10((high - low) / most)));
    for (const double factor : {2.0, 2.5, 2.0})
      if ((high - low) / step > most) step *= factor;
    step = std::max(step, least_step);
    Values result;
    for (int k = 0; k <= most && (std::ceil(low / step) + k) * step <= high; ++k)
      result.push_back((std::ceil(low / step) + k) * step);
    return result;
  }
};

SHOAL_INLINE Plot& Plot::add(Layer layer) {
  layers_.push_back(std::move(layer));
  return *this;
}

SHOAL_INLINE Plot& Plot::line(Values x, Values y, int color, std::string label) {
  return add({Kind::line, std::move(x), std::move(y), {}, color, std::move(label)});
}
SHOAL_INLINE Plot& Plot::points(Values x, Values y, int color, std::string label) {
  return add({Kind::points, std::move(x), std::move(y), {}, color, std::move(label)});
}
SHOAL_INLINE Plot& Plot::rings(Values x, Values y, std::string label) {
  if (std::none_of(y.begin(), y.end(), [](double value) { return std::isfinite(value); })) return *this;
  return add({Kind::rings, std::move(x), std::move(y), {}, black, std::move(label)});
}

SHOAL_INLINE Plot& Plot::band(Values x, Values lower, Values upper, int color, std::string label) {
  return add({Kind::band, std::move(x), std::move(lower), std::move(upper), color, std::move(label)});
}
SHOAL_INLINE Plot& Plot::horizontal(double y, int color, std::string label) {
  return add({Kind::horizontal, {}, {y}, {}, color, std::move(label)});
}
SHOAL_INLINE Plot& Plot::vertical(const Values& x, int color, std::string label) {
  return x.empty() ? *this : add({Kind::vertical, x, {}, {}, color, std::move(label)});
}
SHOAL_INLINE Plot& Plot::area(double x0, double x1, double y0, double y1, int color) {
  return add({Kind::area, {x0, x1}, {y0, y1}, {}, color, {}});
}

SHOAL_INLINE Plot& Plot::bars(Values x, Values y, int color, std::string label, Values base) {
  base.resize(x.size());
  return add({Kind::bars, std::move(x), std::move(y), std::move(base), color, std::move(label)});
}

SHOAL_INLINE Plot& Plot::segments(const Values& x, const Values& y, const Values& x2, const Values& y2,
                                  int color) {
  Layer layer{Kind::solid, {}, {}, {}, color, {}};
  for (std::size_t i = 0; i < x.size(); ++i) {
    layer.x.insert(layer.x.end(), {x[i], x2[i], HUGE_VAL});
    layer.y.insert(layer.y.end(), {y[i], y2[i], HUGE_VAL});
  }
  return add(std::move(layer));
}

SHOAL_INLINE Plot& Plot::time_axis(TimeUnit unit) {
  time_ = unit;
  return *this;
}

SHOAL_INLINE Plot& Plot::free_y() {
  from_zero_ = false;
  return *this;
}

SHOAL_INLINE std::pair<Plot::Axis, Plot::Axis> Plot::axes(double top) const {
  Axis x{detail::left_margin, detail::canvas_width - 26};
  Axis y{detail::canvas_height - 38, top};
  if (from_zero_) y.include({0});
  for (const Layer& layer : layers_) {
    if (layer.kind == Kind::area) continue;
    x.include(layer.x, layer.kind == Kind::bars && layer.x.size() > 1 ? (layer.x[1] - layer.x[0]) / 2 : 0);
    y.include(layer.y);
    y.include(layer.y2);
  }
  x.pad(0.02);
  y.pad(0.05);
  return {x, y};
}

SHOAL_INLINE std::string Plot::draw(const Layer& layer, const Axis& x, const Axis& y) {
  std::string path;
  const std::size_t n = layer.x.size();
  const double half = layer.kind == Kind::bars && n > 1 ? 0.43 * (layer.x[1] - layer.x[0]) : 0.4;
  const auto box = [&](double x0, double x1, double y0, double y1) {
    path += text('M', x(x0), ' ', y(y0), 'H', x(x1), 'V', y(y1), 'H', x(x0), 'z');
  };
  if (layer.kind == Kind::horizontal) path = text('M', x.from, ' ', y(layer.y[0]), 'H', x.to);
  if (layer.kind == Kind::area) box(layer.x[0], layer.x[1], layer.y[0], layer.y[1]);
  bool joined = false;
  for (std::size_t i = 0; i < n && layer.kind != Kind::area; ++i) {
    if (layer.kind == Kind::vertical)
      path += text('M', x(layer.x[i]), ' ', y.from, 'V', y.to);
    else if (!std::isfinite(layer.x[i] + layer.y[i]))
      joined = false;
    else if (layer.kind == Kind::points)
      path += text('M', x(layer.x[i]), ' ', y(layer.y[i]), "h0");
    else if (layer.kind == Kind::rings)
      path += text('M', x(layer.x[i]) - 5, ' ', y(layer.y[i]), "a5 5 0 1 0 10 0a5 5 0 1 0 -10 0");
    else if (layer.kind == Kind::bars)
      box(layer.x[i] - half, layer.x[i] + half, layer.y2[i], layer.y[i]);
    else
      path += text(std::exchange(joined, true) ? 'L' : 'M', x(layer.x[i]), ' ', y(layer.y[i]));
  }
  for (std::size_t i = n; layer.kind == Kind::band && i-- > 0;)
    if (std::isfinite(layer.y2[i])) path += text('L', x(layer.x[i]), ' ', y(layer.y2[i]));

  std::string style = detail::stroke(layer.color, layer.kind == Kind::solid);
  if (layer.kind == Kind::points)
    style = text("stroke='", detail::color_of(layer.color), "' stroke-linecap='round' stroke-width='",
                 n > 200 ? "2.5' opacity='.4" : (n > 1 ? "4.5" : "9"), "'");
  if (layer.kind == Kind::bars || layer.kind == Kind::band || layer.kind == Kind::area)
    style = text("fill='", detail::color_of(layer.color), "' opacity='",
                 layer.kind == Kind::bars ? 0.7 : 0.22, "'");
  return text("<path d='", path, "' ", style, "/>");
}

SHOAL_INLINE std::string Plot::legend(double& bottom) const {
  std::string result;
  double x = detail::left_margin;
  for (const Layer& layer : layers_) {
    if (layer.label.empty() || bottom > 70) continue;
    const double width = 34 + 6 * static_cast<double>(layer.label.size());
    if (x == detail::left_margin || x + width > detail::canvas_width) {
      x = detail::left_margin;
      bottom += 14;
    }
    const Axis across{x, x + 18, 0, 1};
    const Axis up{bottom - 6, bottom - 14, 0, 1};
    Layer key{Kind::line, {0, 1}, {0.5, 0.5}, {}, layer.color, {}};
    if (layer.kind == Kind::points || layer.kind == Kind::rings)
      key = {layer.kind, {0.5, 0.5}, {0.5, 0.5}, {}, layer.color, {}};
    if (layer.kind == Kind::band) key = {Kind::area, {0, 1}, {0, 1}, {}, layer.color, {}};
    if (layer.kind == Kind::bars) key = {Kind::bars, {0.5}, {1}, {0}, layer.color, {}};
    result += draw(key, across, up) + detail::label_at(x + 22, bottom - 6, "start", layer.label);
    x += width;
  }
  return result;
}

SHOAL_INLINE std::string Plot::svg() const {
  double top = 8;
  const std::string key = legend(top);
  const auto [x, y] = axes(top);
  std::string body = key;
  const Values y_ticks = y.ticks(6);
  const detail::TickUnit y_unit(y_ticks);
  for (const double tick : y_ticks)
    body += text("<path d='M", x.from, ' ', y(tick), 'H', x.to, "' stroke='#e4e4e4'/>",
                 detail::label_at(x.from - 5, y(tick) + 4, "end", y_unit.label(tick)));
  const Values x_ticks = x.ticks(time_ && !detail::is_numbered(*time_) ? 5.5 : 7, time_ ? 1 : 0);
  const detail::TickUnit x_unit(time_ ? Values{} : x_ticks);
  for (const double tick : x_ticks)
    body += text("<path d='M", x(tick), ' ', y.from, "v4' stroke='#555'/>",
                 detail::label_at(x(tick), y.from + 16, "middle",
                                  time_ ? format_time(std::llround(tick), *time_) : x_unit.label(tick)));
  for (const Layer& layer : layers_) body += draw(layer, x, y);
  return text(
      "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 ", detail::canvas_width, ' ',
      detail::canvas_height, "' role='img' font-family='sans-serif' font-size='10.5' fill='#222'><title>",
      escape(title_), "</title><rect width='100%' height='100%' fill='#fff'/>", body, "<path d='M", x.from,
      ' ', y.to, 'V', y.from, 'H', x.to, "' fill='none' stroke='#555'/>",
      detail::label_at((x.from + x.to) / 2, detail::canvas_height - 5, "middle", x_label_ + x_unit.name),
      "<g transform='rotate(-90)'>",
      detail::label_at(-(y.from + y.to) / 2, 11, "middle", y_label_ + y_unit.name), "</g></svg>");
}

}  // namespace shoal::io
