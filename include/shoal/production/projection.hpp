#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include <shoal/core/limits.hpp>
#include <shoal/core/random.hpp>
#include <shoal/production/derived.hpp>

namespace shoal::production {

struct ProjectionOptions {
  int years = 10;
  /// At most this many, evenly spaced, are projected.
  Index draws = 4'000;
  std::uint64_t seed = 1;
};

/// The stock at the start of a year, after the TAC was taken in each year since the data ended.
struct ProjectedYear {
  int year = 0;
  Interval biomass{};
  Interval b_over_bmsy{};
  /// With F from the TAC of the year just fished.
  Kobe kobe{};
  /// The share of draws in which the TAC has taken the whole stock. Their biomass is zero from then on.
  double collapsed = 0;
};

/// One row of a decision table.
struct Projection {
  double tac = 0;
  std::vector<ProjectedYear> years{};
};

/// Projects each constant TAC with the same draws and the same process errors.
template <class Model>
std::vector<Projection> decision_table(const Model& model, const mcmc::Draws& draws,
                                       const std::vector<double>& tacs,
                                       const ProjectionOptions& options = {}) {
  draws.require_converged();
  detail::require_within(options.years, 1, limits::years, "the number of years to project");
  detail::require_positive(static_cast<double>(options.draws), "the number of draws to project");
  const Index n = std::min(options.draws, draws.size());
  const double share = 1 / static_cast<double>(n);
  std::vector<Projection> table;
  for (const double tac : tacs) {
    Projection row{detail::require_nonnegative(tac, "a TAC"), std::vector<ProjectedYear>(options.years)};
    Matrix<double> stocks(options.years, n);
    Matrix<double> ratios(options.years, n);
    Rng rng(options.seed);
    for (Index i = 0; i < n; ++i) {
      const Vector<double> values = draws.draw(i * draws.size() / n);
      const auto noise = [&] { return std::exp(model.process_sd(values) * rng.normal()); };
      double stock = model.biomass(values)[model.fishery().years()] * noise();
      for (int y = 0; y < options.years; ++y) {
        const bool overfishing = tac > stock * fmsy(model, values);
        stock = noise() * (stock > tac ? std::max(0.0, stock + model.surplus(values, stock) - tac) : 0);
        stocks(y, i) = stock;
        ratios(y, i) = stock / model.bmsy(values);
        row.years[y].kobe.add(ratios(y, i) < 1, overfishing, share);
      }
    }
    const std::vector<Interval> stock_intervals = detail::row_intervals(stocks);
    const std::vector<Interval> ratio_intervals = detail::row_intervals(ratios);
    for (int y = 0; y < options.years; ++y)
      row.years[y] = {model.fishery().last_year() + 2 + y, stock_intervals[y], ratio_intervals[y],
                      row.years[y].kobe,
                      static_cast<double>((stocks.row(y).array() == 0).count()) / static_cast<double>(n)};
    table.push_back(std::move(row));
  }
  return table;
}

}  // namespace shoal::production
