#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <shoal/core/function_ref.hpp>
#include <shoal/depletion/regressions.hpp>

namespace shoal::depletion::detail {

/// Passes of equal effort over a closed stock.
struct Passes {
  double count = 0;
  double total = 0;
  /// The sum over passes of the catch before each.
  double earlier = 0;
  RemovalEstimate points{};

  explicit Passes(const Season& season) {
    require_one_gear(season);
    double usual = 0;
    for (Index t = 0; t < season.steps(); ++t) {
      const double effort = season.effort()(t, 0);
      if (effort == 0) continue;
      if (usual == 0) usual = effort;
      if (std::abs(effort / usual - 1) > 0.05)
        throw InputError(
            "the effort at " + season.label(season.first() + t) + " differs from that of the first pass",
            "give passes of equal effort, or use leslie", {season.source().file});
      points.x.push_back(total);
      points.y.push_back(season.catch_numbers()[t]);
      count += 1;
      earlier += total;
      total += season.catch_numbers()[t];
    }
    if (count < 2)
      throw InputError("a removal estimate needs two passes", "give more", {season.source().file});
  }

  /// The chances that animals had to be caught, if there were `numbers` of them.
  [[nodiscard]] double exposures(double numbers) const { return count * numbers - earlier; }

  /// At the least whole number from the total catch up for which `enough` holds. The variance is Zippin's.
  /// The interval is lognormal in the animals never caught, so that it stays above the catch.
  [[nodiscard]] RemovalEstimate estimate(FunctionRef<bool(double)> enough) const {
    RemovalEstimate result = points;
    double high = std::ceil(total);
    double low = high - 1;
    while (high < 1e4 * total && !enough(high)) low = std::exchange(high, 2 * high);
    if (2 * earlier <= total * (count - 1) || high >= 1e4 * total) {
      result.warnings.push_back({"no_depletion_signal",
                                 "no depletion signal: the catches do not fall from pass to pass, so the "
                                 "stock cannot be estimated from them"});
      return result;
    }
    while (high - low > std::max(1.0, 1e-12 * high)) {
      const double middle = std::floor((low + high) / 2);
      (enough(middle) ? high : low) = middle;
    }
    const double p = total / exposures(high);
    const double missed = std::pow(1 - p, count);
    const double variance = high * missed * (1 - missed) /
                            (std::pow(1 - missed, 2) - std::pow(count * p, 2) * std::pow(1 - p, count - 1));
    result.abundance = high;
    result.catchability = p;
    result.line = {p * high, -p};
    result.lower = total;
    if (!(variance >= 0 && variance < high * high)) {
      result.warnings.push_back(
          {"weak_depletion_signal", "the catches fall too little to give abundance an upper bound"});
      return result;
    }
    const double left = std::max(high - total, 0.5);
    const double factor = std::exp(1.96 * std::sqrt(std::log1p(variance / (left * left))));
    result.standard_error = std::sqrt(variance);
    result.lower = std::min(high, total + left / factor);
    result.upper = variance > 0 ? total + left * factor : high;
    return result;
  }
};

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

// Each step with effort is a pass, and `catchability` is the chance of being caught in one.

/// The maximum-likelihood estimate (Zippin 1956).
inline RemovalEstimate zippin(const Season& season) {
  const detail::Passes passes(season);
  return passes.estimate([&](double n) {
    return -std::log1p(-passes.total / (n + 0.5)) +
               passes.count * std::log1p(-passes.total / passes.exposures(n)) <=
           0;
  });
}

/// The same with a uniform prior on the chance of being caught (Carle and Strub 1978), which steadies it.
inline RemovalEstimate carle_strub(const Season& season) {
  const detail::Passes passes(season);
  return passes.estimate([&](double n) {
    double log_ratio = -std::log1p(-passes.total / (n + 1));
    for (int i = 0; i < passes.count; ++i)
      log_ratio += std::log1p(-(passes.total + 1) / (passes.exposures(n) + 2 + i));
    return log_ratio <= 0;
  });
}

}  // namespace shoal::depletion
