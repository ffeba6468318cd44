#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/depletion/results.hpp>
#include <shoal/depletion/season.hpp>

namespace shoal::depletion::detail {
using namespace shoal::detail;

/// The Kalman filter and smoother of a random walk that is seen with errors. A variance of infinity is a gap.
/// `change` is that of the step to each.
struct LocalLevel {
  std::vector<double> mean, variance, surprise;

  LocalLevel(const std::vector<double>& seen, const std::vector<double>& noise,
             const std::vector<double>& change)
      : mean(seen.size()), variance(seen.size()), surprise(seen.size()) {
    double level = 0;
    double doubt = 1e4;
    for (std::size_t t = 0; t < seen.size(); ++t) {
      doubt += change[t];
      if (const double spread = doubt + noise[t]; spread < infinity) {
        surprise[t] = (seen[t] - level) / std::sqrt(spread);
        log_determinant += std::log(spread);
        level += doubt / spread * (seen[t] - level);
        doubt *= noise[t] / spread;
      }
      mean[t] = level;
      variance[t] = doubt;
    }
    for (std::size_t t = seen.size() - 1; t-- > 0;) {
      const double back = variance[t] / (variance[t] + change[t + 1]);
      mean[t] += back * (mean[t + 1] - mean[t]);
      variance[t] = back * change[t + 1] + back * back * variance[t + 1];
    }
  }

  double log_determinant = 0;
};

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// Log weight grows at a steady rate and wanders, as when smaller animals arrive. Each step's sample errs
/// about it with heavy tails. The two standard deviations are those of highest posterior density. The priors
/// are for a day.
struct SmoothWeight {
  Lognormal sample_sd{0.05, 1.5};
  Lognormal change_sd{0.005, 1.5};
  double growth_sd = 0.01;
  /// Of Student's distribution.
  double freedom = 4;
  /// For each step, a further variance of its change, where the weight may have jumped.
  std::vector<double> jumps{};

  [[nodiscard]] SHOAL_COLD MeanWeight operator()(const Season& season) const {
    const Array<double>& raw = season.mean_weight_kg();
    std::vector<double> logs;
    std::vector<double> widths;
    for (Index t = 0; t < raw.size(); ++t) {
      logs.push_back(std::log(raw[t]));
      widths.push_back(season.catch_numbers()[t] > 0 ? 1 : infinity);
    }
    doubt_strays(logs, widths);
    const double days = days_per_step(season.source().unit);
    MeanWeight best;
    for (int round = 0; round < 4; ++round) {
      double highest = -infinity;
      // From two thousandths of each prior's median to twelve times it.
      for (int i = -12; i <= 5; ++i) {
        for (int j = -12; j <= 5; ++j) {
          MeanWeight trial;
          trial.sample_sd = sample_sd.median * std::exp(i / 2.0);
          trial.change_sd = change_sd.median * std::exp(j / 2.0) * std::sqrt(days);
          const double score =
              smooth(logs, widths, growth_sd * days, trial) -
              (detail::square(i / sample_sd.sd_log) + detail::square(j / change_sd.sd_log)) / 8;
          if (score > highest) highest = score, best = trial;
        }
      }
      for (Index t = 0; t < raw.size(); ++t)
        if (const double squares = detail::square(std::log(raw[t] / best.kg[t])) + detail::square(best.sd[t]);
            widths[t] < infinity)
          widths[t] = (freedom + squares / detail::square(best.sample_sd)) / (freedom + 1);
    }
    return best;
  }

 private:
  /// A first guess at the factors on the samples' variances, from their distances to a running median.
  /// Without it the fit can settle on following a stray sample.
  void doubt_strays(const std::vector<double>& logs, std::vector<double>& widths) const {
    const Index size = detail::count(logs);
    const auto distances = detail::tabulate<std::vector<double>>(size, [&](Index t) {
      const auto first = logs.begin() + std::clamp<Index>(t - 3, 0, std::max<Index>(0, size - 7));
      return std::abs(logs[t] - Sample({first, first + std::min<Index>(7, size)}).median());
    });
    const double usual = std::max(1e-3, Sample(distances).quantile(0.68));
    for (Index t = 0; t < size; ++t)
      widths[t] *= (freedom + detail::square(distances[t] / usual)) / (freedom + 1);
  }

  /// Fills in a weight that has its two standard deviations, and returns their log likelihood. Growth is a
  /// regression on time, so time goes through the same filter.
  double smooth(const std::vector<double>& logs, std::vector<double> noise, double growth_prior,
                MeanWeight& w) const {
    const Index size = detail::count(logs);
    for (double& variance : noise) variance *= detail::square(w.sample_sd);
    const auto times =
        detail::tabulate<std::vector<double>>(size, [](Index t) { return static_cast<double>(t); });
    std::vector<double> change(size, detail::square(w.change_sd));
    for (Index t = 0; t < std::min(size, detail::count(jumps)); ++t) change[t] += jumps[t];
    const detail::LocalLevel y(logs, noise, change);
    const detail::LocalLevel x(times, noise, change);
    double xx = 1 / detail::square(growth_prior);
    double xy = 0;
    double yy = 0;
    for (Index t = 0; t < size; ++t) {
      xx += x.surprise[t] * x.surprise[t];
      xy += x.surprise[t] * y.surprise[t];
      yy += y.surprise[t] * y.surprise[t];
    }
    w.growth = xy / xx;
    w.growth_se = 1 / std::sqrt(xx);
    w.kg = detail::tabulate(size,
                            [&](Index t) { return std::exp(y.mean[t] + w.growth * (times[t] - x.mean[t])); });
    w.sd = detail::tabulate(
        size, [&](Index t) { return std::sqrt(y.variance[t] + detail::square(times[t] - x.mean[t]) / xx); });
    return -(y.log_determinant + yy - xy * xy / xx + std::log(xx)) / 2;
  }
};

}  // namespace shoal::depletion
