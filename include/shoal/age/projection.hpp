#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/age/derived.hpp>
#include <shoal/inference/projection.hpp>

namespace shoal::age {

/// One draw of a stock, at the start of the year after its data. Biomass is spawning biomass, and F the sum
/// of the fleets' harvest rates, which stay in their last year's proportions. Until spawning, a year is taken
/// to be fished like the one before. Without a curve of recruitment, F40% stands for FMSY.
struct Outlook {
  Stock stock;
  Array<double> numbers;
  double recruitment_sd = 0;
  /// Of the fleets together.
  Array<double> selectivity{};
  double biomass = 0, unfished = 0, last_f = 0, bmsy = 0, fmsy = 0, msy = 0;
  /// For closed loops, by fleet: as in its `FleetFit`.
  std::vector<double> catchability{};
  std::vector<Array<double>> tagged{};

  template <class Model>
  static Outlook of(const Model& model, const Vector<double>& values, double recruitment_sd) {
    auto end = model.end(values);
    Outlook result{std::move(end.stock), std::move(end.numbers), recruitment_sd};
    const std::vector<double>& rates = end.harvest_rates;
    const std::vector<double> pattern = detail::pattern_of(rates);
    const Equilibrium best = result.stock.target(pattern);
    result.selectivity = result.stock.combined_selectivity(pattern);
    result.last_f = view(rates).sum();
    result.biomass = result.stock.ssb(result.numbers, result.last_f * result.selectivity);
    result.unfished = result.stock.ssb0_tonnes;
    result.bmsy = best.depletion * result.unfished;
    result.fmsy = best.harvest_rate;
    result.msy = best.yield_tonnes;
    for (const auto& fit : end.fits) {
      result.catchability.push_back(fit.catchability);
      result.tagged.push_back(fit.tagged);
    }
    return result;
  }

  /// This year's, at this F.
  [[nodiscard]] double catch_at(double f) const { return f * stock.yield_tonnes(numbers, selectivity); }

  /// Moves a year on. A catch is cut to 95% of the age that is fished hardest.
  inference::FishedYear fish(const inference::Harvest& harvest, Rng& rng) {
    using Kind = inference::Harvest::Kind;
    const double wanted = harvest.kind == Kind::tac
                              ? harvest.value / std::max(catch_at(1), 1e-100)
                              : harvest.value * (harvest.kind == Kind::of_fmsy ? fmsy : last_f);
    const double f = std::min(wanted, detail::highest_exploitation / selectivity.maxCoeff());
    const double taken = catch_at(f);
    numbers = stock.advance(numbers, f * selectivity, std::log(rng.lognormal(recruitment_sd)));
    biomass = stock.ssb(numbers, f * selectivity);
    return {taken, f, f < wanted};
  }
};

/// With the same options, every harvest meets the same recruitments. `last_year` is that of the data.
inline inference::Projection project(const std::vector<Outlook>& outlooks, int last_year,
                                     const inference::Harvest& harvest,
                                     const inference::ProjectionOptions& options = {}) {
  return inference::project_outlooks(outlooks, last_year, harvest, options);
}

}  // namespace shoal::age
