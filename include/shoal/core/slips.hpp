#pragma once

// Which outliers of fisheries data are slips of the hand, and what to call them.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <iomanip>
#include <iterator>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/screen.hpp>
#include <shoal/core/suspect.hpp>

namespace shoal::detail {

/// Beyond this factor, a change of level is likelier a change of unit than one of the fishery.
inline constexpr double log_unit_slip = 5.7;  // 300

struct FishingSlips {
  std::vector<Screen::Outlier> catches, efforts;
  /// Catches near a thousandth of the usual. They may be in another unit, but a collapse looks the same.
  std::vector<Screen::Outlier> low_catches;
};

/// Effort is suspect where it is odd and the catch does not follow it. A catch is where it is far too high
/// for its effort. A low catch at ordinary effort is a storm or a collapse, and so is the end of a high
/// start.
SHOAL_COLD inline FishingSlips slips_of_fishing(const std::vector<std::int32_t>& steps,
                                                std::vector<float> catches, std::vector<float> efforts) {
  for (std::size_t row = 0; row < catches.size(); ++row) {
    const float rate = efforts[row] > 0 ? catches[row] / efforts[row] : 0;
    const bool fished = rate > 0 && rate < HUGE_VALF;
    catches[row] = fished ? rate : 0;
    efforts[row] = fished ? efforts[row] : 0;
  }
  const Screen rate(steps, std::move(catches), least_slip);
  const Screen effort(steps, std::move(efforts), least_slip);
  FishingSlips slips;
  std::vector<bool> blamed(steps.size());
  const auto explains = [](double own, double other) {
    return own * other < 0 && std::abs(other) > 0.6 * std::abs(own);
  };
  for (const Screen::Outlier& odd : effort.outliers()) {
    if (!explains(odd.shift, rate.shift_at(odd))) continue;
    for (const std::size_t row : odd.rows) blamed[row] = true;
    slips.efforts.push_back(odd);
  }
  for (Screen::Outlier& odd : rate.outliers()) {
    if (std::any_of(odd.rows.begin(), odd.rows.end(), [&](std::size_t row) { return blamed[row]; })) continue;
    if (const double shift = effort.shift_at(odd);
        explains(odd.shift, shift) && std::abs(shift) > std::log(3.0))
      slips.efforts.emplace_back(odd).shift = shift;
    else if (odd.shift > (odd.opens_series() && !odd.is_brief() ? log_unit_slip : 0))
      slips.catches.push_back(odd);
    else if (odd.shift < -log_unit_slip && odd.is_brief())
      slips.low_catches.push_back(odd);
  }
  return slips;
}

/// The distinct times that lie far outside the rest, each with its distance: at most two at each end, and
/// further off than `least` and than three times any gap within. Only the keys of `rows` count.
SHOAL_COLD inline std::map<std::int64_t, std::int64_t> stray_times(
    const std::map<std::int64_t, std::size_t>& rows, std::int64_t least) {
  const std::vector<std::pair<std::int64_t, std::size_t>> times(rows.begin(), rows.end());
  std::map<std::int64_t, std::int64_t> strays;
  const std::size_t size = times.size();
  if (size < 5) return strays;
  const std::size_t edge = size < 8 ? 1 : 2;
  const auto gap = [&](std::size_t i) { return times[i].first - times[i - 1].first; };
  for (std::size_t i = edge + 1; i < size - edge; ++i) least = std::max(least, 3 * gap(i));
  for (std::size_t i = 1; i <= edge; ++i) {
    for (std::size_t j = 0; j < i && gap(i) > least; ++j)
      strays[times[j].first] = times[i].first - times[j].first;
    for (std::size_t j = size - i; j < size && gap(size - i) > least; ++j)
      strays[times[j].first] = times[j].first - times[size - i - 1].first;
  }
  return strays;
}

/// The slip that would best turn `value / factor` into `value`.
SHOAL_COLD inline std::string likely_slip(const std::string& series, double value, double factor) {
  const double shift = std::log(factor);
  const double tens = std::round(std::log10(factor));
  const double miss = tens == 0 ? HUGE_VAL : std::abs(shift - tens * std::log(10.0));
  const std::string digits = text(std::scientific, std::setprecision(3), value);
  for (const auto& [a, b] : {std::pair{0, 2}, std::pair{2, 3}}) {
    std::string swapped = digits;
    std::swap(swapped[a], swapped[b]);
    const auto leading = [](const std::string& d) {
      return 100.0 * (d[0] - '0') + 10 * (d[2] - '0') + (d[3] - '0');
    };
    if (miss > 0.35 && std::abs(shift - std::log(leading(digits) / leading(swapped))) < 0.25)
      return "are two digits swapped?";
  }
  if (series == "effort" && std::abs(shift) > std::log(11.0) && std::abs(shift) < std::log(30.0))
    return factor > 1 ? "is it in hours, and the rest in days?" : "is it in days, and the rest in hours?";
  if (miss > 0.7) return "is it mistyped?";
  if (tens == 2 && (series.rfind("cv", 0) == 0 || series.rfind("se", 0) == 0)) return "is it a percentage?";
  if (std::abs(tens) == 3) return "is it in another unit, by a factor of 1,000?";
  return text("has a decimal point or a zero slipped, by a factor of ", std::pow(10.0, std::abs(tens)), '?');
}

/// Fills in the size, the factor and the problem. `value` is the first, as the file has it.
SHOAL_COLD inline Suspect suspect_value(Suspect s, double value, const Screen::Outlier& outlier) {
  s.size = outlier.rows.size();
  s.factor = std::exp(outlier.shift);
  const double ratio = std::exp(std::abs(outlier.shift));
  const double rounded = ratio < 10 ? std::round(10 * ratio) / 10 : std::round(ratio);
  s.problem = text(std::setprecision(9), value, s.when.empty() ? "" : " at " + s.when,
                   s.size == 1 ? " is" : text(" and the ", s.size - 1, " value(s) after it are"), " about ",
                   rounded, s.factor > 1 ? " times larger" : " times smaller",
                   " than the neighbors suggest: ", likely_slip(s.series, value, s.factor));
  return s;
}

}  // namespace shoal::detail
