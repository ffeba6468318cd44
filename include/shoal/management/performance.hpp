#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/sample.hpp>
#include <shoal/management/exceptional.hpp>

namespace shoal::management {

/// What is kept of each year of each replicate. CPUE and recaptures are as observed, and zero where there is
/// none.
enum class Indicator : std::uint8_t { tac, catch_taken, biomass, depletion, cpue, recaptures, fell_back };

/// One procedure's replicates. Each statistic is a `Sample` with a value per replicate, in their order.
class Performance {
 public:
  static constexpr std::size_t indicators = 7;

  /// `values` runs over replicates, then years, then indicators.
  Performance(std::string name, int first_year, int years, std::vector<double> values)
      : name_(std::move(name)), first_year_(first_year), years_(years), values_(std::move(values)) {}

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] int first_year() const { return first_year_; }
  [[nodiscard]] int last_year() const { return first_year_ + years_ - 1; }
  [[nodiscard]] std::size_t replicates() const { return values_.size() / (indicators * years_); }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

  [[nodiscard]] Sample in_year(Indicator indicator, int year) const {
    detail::require_within(year, first_year_, last_year(), "the year");
    return over_replicates(indicator,
                           [&](const std::vector<double>& series) { return series[year - first_year_]; });
  }

  /// Summed from the first year to this one.
  [[nodiscard]] Sample up_to(Indicator indicator, int year) const {
    detail::require_within(year, first_year_, last_year(), "the year");
    return over_replicates(indicator, [&](const std::vector<double>& series) {
      return std::accumulate(series.begin(), series.begin() + (year - first_year_ + 1), 0.0);
    });
  }

  /// For the test of exceptional circumstances.
  [[nodiscard]] Band band(Indicator indicator, int year) const { return Band::of(in_year(indicator, year)); }

  [[nodiscard]] Sample final_depletion() const { return in_year(Indicator::depletion, last_year()); }
  [[nodiscard]] Sample final_biomass() const { return in_year(Indicator::biomass, last_year()); }
  [[nodiscard]] Sample lowest_depletion() const {
    return over_replicates(Indicator::depletion, [](const std::vector<double>& series) {
      return *std::min_element(series.begin(), series.end());
    });
  }
  /// The chance that the stock is ever below this share of its unfished size.
  [[nodiscard]] double risk(double limit = 0.2) const { return lowest_depletion().probability_below(limit); }

  [[nodiscard]] Sample mean_catch() const {
    return over_replicates(Indicator::catch_taken,
                           [](const std::vector<double>& series) { return Sample(series).mean(); });
  }

  /// The sum of changes in catch from year to year, over the sum of the catches that they start from.
  [[nodiscard]] Sample catch_variability() const {
    return over_replicates(Indicator::catch_taken, [](const std::vector<double>& series) {
      double changes = 0;
      double sum = 0;
      for (std::size_t y = 1; y < series.size(); ++y) {
        changes += std::abs(series[y] - series[y - 1]);
        sum += series[y - 1];
      }
      return sum > 0 ? changes / sum : 0;
    });
  }

  /// In how many years, over all replicates, the procedure's fallback set the TAC.
  [[nodiscard]] std::int64_t failed_fits() const {
    double sum = 0;
    for (auto i = static_cast<std::size_t>(Indicator::fell_back); i < values_.size(); i += indicators)
      sum += values_[i];
    return std::llround(sum);
  }

 private:
  template <class Statistic>
  [[nodiscard]] Sample over_replicates(Indicator indicator, const Statistic& statistic) const {
    std::vector<double> result(replicates());
    std::vector<double> series(years_);
    for (std::size_t r = 0; r < result.size(); ++r) {
      for (std::size_t y = 0; y < series.size(); ++y)
        series[y] = values_[(r * series.size() + y) * indicators + static_cast<std::size_t>(indicator)];
      result[r] = statistic(series);
    }
    return Sample(std::move(result));
  }

  std::string name_;
  int first_year_;
  int years_;
  std::vector<double> values_;
};

}  // namespace shoal::management
