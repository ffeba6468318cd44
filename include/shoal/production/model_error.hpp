#pragma once

// What a production model's status means for a real stock. The constants are from `shoal-bench real`, which
// regresses the assessed status of 120 stocks of the RAM Legacy database (Ricard and others 2012) on each
// model's own.

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <vector>

#include <shoal/production/assessment.hpp>

namespace shoal::production::detail {

/// What an assessment shows. Each is held within what the real stocks showed.
struct Signs {
  /// One; and the logarithms of B/BMSY and F/FMSY in the last year, and of its catch and the mean catch over
  /// the largest.
  std::array<double, 5> levels{};
  /// The model's own log sd of each ratio.
  std::array<double, 2> doubts{};
};

inline Signs signs_of(const Assessment& a) {
  std::vector<double> catches;
  std::copy_if(a.catches.begin(), a.catches.end(), std::back_inserter(catches),
               [](double c) { return c < infinity; });
  if (view(catches).sum() == 0) catches = {1};
  const double largest = view(catches).maxCoeff();
  const auto held = [](double x, double low, double high) {
    return std::log(x > low ? std::min(x, high) : low);
  };
  const auto& [b, f] = *a.status;
  return {{1, held(b.median, 0.02, 4), held(f.median, 0.005, 20), held(catches.back() / largest, 0.001, 1),
           held(view(catches).mean() / largest, 0.05, 1)},
          {held(b.q975 / b.q025, 1.5, 50) / 3.92, held(f.q975 / f.q025, 1.5, 50) / 3.92}};
}

/// For log B/BMSY and log F/FMSY: a mean that is linear in the levels, and an sd that is linear in the
/// model's own.
struct ModelError {
  std::array<std::array<double, 5>, 2> slopes;
  std::array<std::array<double, 2>, 2> spreads;
  double correlation;

  [[nodiscard]] LogStatus operator()(const Signs& signs) const {
    LogStatus s;
    for (const std::size_t i : {0, 1}) {
      s.mean[i] = (view(slopes[i]) * view(signs.levels)).sum();
      s.variance[i] = square(spreads[i][0] + spreads[i][1] * signs.doubts[i]);
    }
    s.covariance = correlation * std::sqrt(s.variance[0] * s.variance[1]);
    return s;
  }
};

/// By `ModelKind`.
inline constexpr std::array<ModelError, 3> model_errors{
    {{{{{-0.017, 0.38, 0.041, 0.015, -0.176}, {0.283, -0.015, 0.104, 0.526, -0.087}}},
      {{{0.598, 0}, {0.775, 0}}},
      -0.505},
     {{{{-0.371, 0.076, -0.411, 0.439, -0.81}, {0.102, 0.192, 0.775, -0.056, 0.249}}},
      {{{0.397, 0.99}, {0.64, 0.429}}},
      -0.578},
     {{{{-0.238, 0.253, -0.039, 0.198, -0.498}, {0.012, -0.175, 0.141, 0.403, -0.204}}},
      {{{0.442, 0.794}, {0.471, 0.627}}},
      -0.582}}};

/// Assumed, not measured: the log sd that a known status gains in a year on its way to the last, and that of
/// BMSY/K.
inline constexpr double yearly_drift = 0.1;
inline constexpr double peak_doubt = 0.25;

/// The regression's answer, and then each `known` status as a further observation, carried forward by the
/// model's trend.
inline LogStatus with_model_error(const Assessment& a, const std::vector<KnownStatus>& known) {
  LogStatus s = model_errors[static_cast<std::size_t>(a.plan.model.value)](signs_of(a));
  s.is_closed = a.catches[a.catches.size() - 1] == 0;
  for (const KnownStatus& k : known) {
    const std::size_t i = k.of == Ratio::f_over_fmsy ? 1 : 0;
    if (i == 1 && s.is_closed) continue;
    const std::vector<Interval>& series = (i == 0 ? a.series.b_over_bmsy : a.series.f_over_fmsy).posterior;
    const int years = a.last_year - k.year;
    const double scale = k.of == Ratio::depletion ? a.k.value() / a.bmsy.value() : 1;
    const double miss =
        std::log(scale * k.prior.median * series.back().median / series.rbegin()[years].median) - s.mean[i];
    const double total = s.variance[i] + square(k.prior.sd_log) + years * square(yearly_drift) +
                         (k.of == Ratio::depletion ? square(peak_doubt) : 0);
    s.mean[1 - i] += s.covariance / total * miss;
    s.mean[i] += s.variance[i] / total * miss;
    s.variance[1 - i] -= square(s.covariance) / total;
    s.covariance *= 1 - s.variance[i] / total;
    s.variance[i] *= 1 - s.variance[i] / total;
  }
  return s;
}

}  // namespace shoal::production::detail
