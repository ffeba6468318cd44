#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include <boost/random/discrete_distribution.hpp>

#include <shoal/age/stock.hpp>
#include <shoal/core/distributions.hpp>
#include <shoal/core/random.hpp>

namespace shoal::age {

struct SimulatedStock {
  Data data;
  /// SSB/SSB0 in each year of data.
  Array<double> depletion;
};

/// Fishes an unfished stock with the catches of `design`, and fills in its CPUE values and compositions,
/// of which only the years, CVs and sample sizes are read. Catches that the stock cannot supply are cut.
inline SimulatedStock simulate(const Stock& stock, int first_year, std::vector<Fleet> design, Rng& rng,
                               double recruitment_sd = 0.6, double gear_factor = 1) {
  Array<double> numbers = stock.unfished();
  const Array<double> unfished = numbers;
  detail::require_size(design.size(), stock.selectivity.size(), "the list of fleets");
  Array<double> depletion(detail::count(design.front().catch_tonnes));
  for (const Fleet& fleet : design)
    detail::require_size(fleet.catch_tonnes.size(), depletion.size(),
                         "the catch of fleet '" + fleet.name + "'");
  for (Index y = 0; y < depletion.size(); ++y) {
    depletion[y] = stock.ssb(numbers) / stock.ssb0_tonnes;
    std::vector<double> catches;
    for (Index f = 0; f < detail::count(design); ++f) {
      catches.push_back(design[f].catch_tonnes[y]);
      for (Cpue& c : design[f].cpue)
        if (c.year == first_year + y)
          c.value = stock.vulnerable_tonnes(numbers, f) / stock.vulnerable_tonnes(unfished, f) *
                    (1 - c.new_gear_share + c.new_gear_share / gear_factor) *
                    std::exp(Lognormal::from_cv(1, c.cv).sd_log * rng.normal());
      for (Composition& c : design[f].compositions) {
        if (c.year != first_year + y) continue;
        const boost::random::discrete_distribution<int> age(detail::to_std(numbers * stock.selectivity[f]));
        const auto fish = std::lround(detail::require_within(c.sample_size, 1, 1e7, "a sample size"));
        c.proportions.assign(numbers.size(), 0);
        for (auto i = fish; i > 0; --i) c.proportions[age(rng.engine())] += 1 / static_cast<double>(fish);
      }
    }
    const Array<double> shares = stock.exploitation(numbers, catches);
    if (const double wanted = view(catches).sum(), taken = stock.yield_tonnes(numbers, shares);
        taken < (1 - 1e-9) * wanted)
      for (Fleet& fleet : design) fleet.catch_tonnes[y] *= taken / wanted;
    numbers = stock.advance(numbers, shares, std::log(rng.lognormal(recruitment_sd)));
  }
  return {Data(first_year, stock.biology, std::move(design)), depletion};
}

}  // namespace shoal::age
