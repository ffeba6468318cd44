#pragma once

// Simulated stocks and fisheries that the examples, tests and benchmarks share. None is a real assessment.

#include <cmath>
#include <vector>

#include <shoal/age/policies.hpp>
#include <shoal/age/simulate.hpp>
#include <shoal/core/calendar.hpp>
#include <shoal/core/random.hpp>
#include <shoal/regression/frame.hpp>

namespace simulated {

/// Growth and weight of Falklands toothfish (FIFD 2016) with a smooth stand-in for its maturity.
inline shoal::age::Biology toothfish_biology(int ages = 31) {
  std::vector<double> weight_tonnes;
  std::vector<double> maturity;
  for (int age = 1; age <= ages; ++age) {
    weight_tonnes.push_back(5.165041e-9 *
                            std::pow(158.833377 * (1 - std::exp(-0.059996 * (age + 1.399824))), 3.149191));
    maturity.push_back(0.8 / (1 + std::exp((12.5 - age) / 2.5)));
  }
  return {weight_tonnes, maturity};
}

/// With a longline fleet and a trawl fleet that takes young fish.
inline shoal::age::Stock toothfish() {
  namespace age = shoal::age;
  return {toothfish_biology(),
          16'000,
          0.184,
          0.75,
          {age::selectivity_at_age(age::Logistic{9.0, 3.0}, 31),
           age::selectivity_at_age(age::DoubleNormal{3.0, 1.5, 2.5}, 31)}};
}

/// Longline catches for 30 years: a boom, then restraint.
inline std::vector<double> toothfish_catches() {
  std::vector<double> tonnes(30, 800);
  for (int y = 0; y < 17; ++y) tonnes[y] = std::min(500.0 * (y + 1), 1'600.0);
  return tonnes;
}

/// From 1991. CPUE begins in the third year and catch at age in the sixth; the longliners change gear in
/// 2008.
inline shoal::age::SimulatedStock toothfish_data(shoal::Rng& rng) {
  std::vector<shoal::age::Fleet> fleets{{"longline", toothfish_catches()},
                                        {"trawl", std::vector<double>(30, 100)}};
  for (int year = 1993; year <= 2020; ++year)
    fleets[0].cpue.push_back({year, 0, 0.15, year >= 2008 ? 1.0 : 0.0});
  for (int year = 1996; year <= 2020; ++year) {
    fleets[0].compositions.push_back({year, {}, 200});
    if (year % 2 == 0) fleets[1].compositions.push_back({year, {}, 80});
  }
  return shoal::age::simulate(toothfish(), 1991, fleets, rng, 0.6, 0.38);
}

/// The true index in each year of `trotline_sets`.
inline double trotline_abundance(int year) { return std::exp(-0.03 * (year - 2010)); }

/// Sets of the fishing years 2010 to 2024, in 12 months and 18 areas. The fleet drifts towards the rich areas
/// and the better vessel, which hides the decline from nominal CPUE.
inline shoal::regression::Frame trotline_sets(int count, shoal::Rng& rng) {
  const auto effects = [&](std::size_t size, double sd) {
    std::vector<double> values(size);
    for (double& value : values) value = sd * rng.normal();
    return values;
  };
  const std::vector<double> year_area = effects(270, 0.15);
  const std::vector<double> year_month = effects(180, 0.1);
  const std::vector<double> month_area = effects(216, 0.1);
  std::vector<int> years(count);
  std::vector<int> months(count);
  std::vector<int> areas(count);
  std::vector<int> vessels(count);
  std::vector<double> cpue(count);
  for (int i = 0; i < count; ++i) {
    const auto y = static_cast<int>(rng.below(15));
    const auto m = static_cast<int>(rng.below(12));
    const auto a = static_cast<int>(17.999 * std::pow(rng.uniform(), 1.5 - 0.06 * y));
    years[i] = 2010 + y;
    months[i] = m + 1;
    areas[i] = a + 1;
    vessels[i] = rng.uniform() < 0.2 + 0.04 * y ? 2 : 1;
    const double mix = 0.04 * a + 0.2 * std::sin(m / 2.0) + 0.3 * vessels[i] + year_area[18 * y + a] +
                       year_month[12 * y + m] + month_area[18 * m + a];
    cpue[i] = 0.3 * trotline_abundance(years[i]) * std::exp(mix + 0.4 * rng.normal());
  }
  using shoal::regression::Factor;
  return shoal::regression::Frame()
      .set("cpue", cpue)
      .set("year", Factor::of(years))
      .set("month", Factor::of(months))
      .set("area", Factor::of(areas))
      .set("vessel", Factor::of(vessels));
}

}  // namespace simulated
