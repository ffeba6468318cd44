#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/production/derived.hpp>

namespace shoal::production {

using inference::Harvest;
using inference::ProjectedYear;
using inference::Projection;
using inference::ProjectionOptions;

/// One draw of a stock, at the start of the year after its data.
struct Outlook {
  double biomass = 0;
  double last_f = 0;
  double bmsy = 0;
  double fmsy = 0;
  double process_sd = 0;
  /// A year's production at a biomass.
  std::function<double(double)> surplus{};
  /// Above one, time is continuous, and F is an instantaneous rate.
  int steps_per_year = 1;
  /// K.
  double unfished = 1;
  /// If the fit itself went through the next year: under which harvest, and to what biomass.
  std::optional<std::pair<Harvest, double>> fitted_year{};

  /// Moves a year on. A catch that takes the whole stock leaves it at zero.
  SHOAL_INLINE inference::FishedYear fish(const Harvest& harvest, Rng& rng);
};

/// With the same options, every harvest meets the same process errors. `last_year` is that of the data.
SHOAL_INLINE Projection project(const std::vector<Outlook>& outlooks, int last_year, const Harvest& harvest,
                                const ProjectionOptions& options = {});

/// Of evenly spaced draws. Their surplus refers to the model, which must outlive them.
template <class Model>
std::vector<Outlook> outlooks(const Model& model, const mcmc::Draws& draws,
                              const ProjectionOptions& options = {}) {
  draws.require_converged();
  detail::require_positive(static_cast<double>(options.draws), "the number of draws to project");
  const Index n = std::min(options.draws, draws.size());
  const Index years = model.fishery().years();
  Rng rng(options.seed, 1);
  return detail::tabulate<std::vector<Outlook>>(n, [&](Index i) {
    const Vector<double> values = draws.draw(i * draws.size() / n);
    const Array<double> stock = model.biomass(values);
    const double sd = model.process_sd(values);
    return Outlook{stock[years] * std::exp(sd * rng.normal()),
                   model.fishery().catches()[years - 1] / stock[years - 1],
                   model.bmsy(values),
                   fmsy(model, values),
                   sd,
                   [&model, values](double biomass) { return model.surplus(values, biomass); },
                   1,
                   values[0]};
  });
}

/// Projects each constant TAC with the same draws and the same process errors.
template <class Model>
std::vector<Projection> decision_table(const Model& model, const mcmc::Draws& draws,
                                       const std::vector<double>& tacs,
                                       const ProjectionOptions& options = {}) {
  const std::vector<Outlook> stocks = outlooks(model, draws, options);
  std::vector<Projection> table;
  for (const double tac : tacs)
    table.push_back(project(stocks, model.fishery().last_year(), Harvest::tac(tac), options));
  return table;
}

}  // namespace shoal::production

#ifndef SHOAL_COMPILED
#include <shoal/production/projection-inl.hpp>
#endif
