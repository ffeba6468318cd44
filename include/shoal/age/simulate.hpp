#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include <boost/random/discrete_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include <shoal/age/tags.hpp>
#include <shoal/core/distributions.hpp>
#include <shoal/core/random.hpp>

namespace shoal::age::detail {

inline void sample_ages(Composition& sample, const Array<double>& exposed, Rng& rng) {
  const boost::random::discrete_distribution<int> age(to_std(exposed));
  const auto fish = std::lround(require_within(sample.sample_size, 1, 1e7, "a sample size"));
  sample.proportions.assign(exposed.size(), 0);
  for (auto i = fish; i > 0; --i) sample.proportions[age(rng.engine())] += 1 / static_cast<double>(fish);
}

}  // namespace shoal::age::detail

namespace shoal::age {

struct SimulatedStock {
  Data data;
  /// SSB/SSB0 in each year of data.
  Array<double> depletion;
};

/// Fishes an unfished stock with the catches of `design`, and fills in its CPUE values, ages and recaptures,
/// of which only the years, CVs and sample sizes are read. Catches that the stock cannot supply are cut.
inline SimulatedStock simulate(const Stock& stock, int first_year, std::vector<Fleet> design, Rng& rng,
                               double recruitment_sd = 0.6, double gear_factor = 1, const Tags& tags = {}) {
  Array<double> numbers = stock.unfished();
  const Array<double> unfished = numbers;
  detail::require_size(design.size(), stock.selectivity.size(), "the list of fleets");
  Array<double> depletion(detail::count(design.front().catch_tonnes));
  for (Fleet& fleet : design) {
    if (fleet.catch_tonnes.empty()) fleet.catch_tonnes.resize(depletion.size());
    detail::require_size(fleet.catch_tonnes.size(), depletion.size(),
                         "the catch of fleet '" + fleet.name + "'");
  }
  std::vector<Array<double>> tagged(design.size(), Array<double>::Zero(numbers.size()));
  for (Index y = 0; y < depletion.size(); ++y) {
    const int year = first_year + static_cast<int>(y);
    std::vector<double> catches;
    for (const Fleet& fleet : design) catches.push_back(fleet.catch_tonnes[y]);
    const Array<double> shares = stock.exploitation(numbers, catches);
    depletion[y] = stock.ssb(numbers, shares) / stock.ssb0_tonnes;
    for (Index f = 0; f < detail::count(design); ++f) {
      Fleet& fleet = design[f];
      const Array<double> seen = numbers * (1 - fleet.time * shares) * stock.selectivity[f];
      const Array<double> weights = fleet.index_weights(stock.biology);
      for (Cpue& c : fleet.cpue)
        if (c.year == year)
          c.value = (seen * weights).sum() / (unfished * stock.selectivity[f] * weights).sum() *
                    (1 - c.new_gear_share + c.new_gear_share / gear_factor) *
                    std::exp(Lognormal::from_cv(1, c.cv).sd_log * rng.normal());
      for (Composition& c : fleet.compositions)
        if (c.year == year) detail::sample_ages(c, seen * fleet.spared(stock.biology), rng);
      const double expected =
          detail::fish_tags(stock, f, numbers, shares, catches[f],
                            fleet.releases.count(year) > 0 ? fleet.releases[year] : 0, tags, tagged[f]);
      if (fleet.recaptures.count(year) > 0)
        fleet.recaptures[year] =
            expected > 0 ? boost::random::poisson_distribution<int>(expected)(rng.engine()) : 0;
    }
    if (const double wanted = view(catches).sum(), taken = stock.yield_tonnes(numbers, shares);
        taken < (1 - 1e-9) * wanted)
      for (Fleet& fleet : design) fleet.catch_tonnes[y] *= taken / wanted;
    numbers = stock.advance(numbers, shares, std::log(rng.lognormal(recruitment_sd)));
  }
  return {Data(first_year, stock.biology, std::move(design)), depletion};
}

}  // namespace shoal::age
