#pragma once

#include <optional>
#include <vector>

#include <shoal/depletion/standard/setup.hpp>
#include <shoal/depletion/standard/total.hpp>
#include <shoal/depletion/weighting.hpp>

// From a fit of either model to an area's outcome.

namespace shoal::depletion::detail {

/// Sets the escapement of an area, at its own end and at that of all, its catchabilities and its series.
template <class Model>
void estimate_stock(AreaAssessment& area, AreaShare& share, const Model& model, const inference::Fit& fit,
                    const AreaSetup& setup) {
  using Values = const Vector<double>&;
  const Season& season = area.season;
  const bool closed_early = *setup.ending.until > season.last();
  std::vector<inference::Estimate*> targets{&area.escapement_n};
  std::vector<Index> catchabilities;
  area.gears.resize(season.gears().size());
  for (std::size_t g = 0; g < area.gears.size(); ++g) {
    area.gears[g].name = season.gears()[g];
    targets.push_back(&area.gears[g].q);
    catchabilities.push_back(model.parameters().index(model.catchability_of(season.gears()[g])));
  }
  if (closed_early) targets.push_back(&share.escapement_n);
  const auto quantities = [&](Values values) {
    std::vector<double> result{escapement_numbers(model, values, {setup.ending.subtract_last_catch})};
    for (const Index i : catchabilities) result.push_back(values[i]);
    if (closed_early) result.push_back(escapement_numbers(model, values, setup.ending));
    return result;
  };
  inference::estimate(targets, fit, quantities, setup.fitting.threads);
  if (!closed_early) share.escapement_n = area.escapement_n;
  inference::estimate(area.series.abundance_n, fit, [&](Values values) { return model.abundance(values); });
  inference::estimate(area.series.fishing_mortality, fit,
                      [&](Values values) { return fishing_mortality(model, values); });
  const auto central = [&](const inference::SeriesEstimate& series) {
    return fit.optimum ? series.optimum
                       : tabulate(season.steps(), [&](Index t) { return series.posterior[t].median; });
  };
  share.series = {season.first(), central(area.series.abundance_n)};
  if (!season.has_weights()) return;

  const double last_weight = season.mean_weight_kg()[season.steps() - 1];
  area.escapement_t = area.escapement_n.times(last_weight / 1000);
  share.escapement_t = share.escapement_n.times(setup.ending.mean_weight_kg.value_or(last_weight) / 1000);
  area.series.biomass_t = area.series.abundance_n.times(season.mean_weight_kg() / 1000);
  area.catch_t = catch_tonnes(season);
  share.series.tonnes = central(area.series.biomass_t);
}

/// From the draws to the risk and the projection, with the doubt of the mean weights if there is one.
template <class Model>
void look_ahead(AreaAssessment& area, AreaShare& share, const Model& model, const AreaSetup& setup,
                const std::optional<WeightUncertainty>& doubt) {
  if (!area.fit.draws || !area.season.has_weights()) return;
  const auto widened = [&](const Sample& tonnes) {
    return doubt ? doubt->widen(tonnes, area.season.steps() - 1) : tonnes;
  };
  if (doubt) {
    area.weight_cv = doubt->cv();
    area.escapement_t.set_draws(widened(*area.escapement_t.draws));
    share.escapement_t.draws = widened(*share.escapement_t.draws);
    area.series.biomass_t.posterior = row_intervals(doubt->widen(area.fit.draws->derive_series(
        [&](const Vector<double>& values) { return biomass(model, values); }, 4'000)));
  }
  area.risk = area.escapement_t.draws->probability_below(setup.plan.limit_tonnes);
  if (!area.verdict.trustworthy || setup.all->plan_steps == 0) return;
  const Matrix<double> left = project_escapement(model, *area.fit.draws, setup.plan);
  for (Index t = left.rows() - setup.all->plan_steps - 1; t < left.rows(); ++t)
    share.projection.push_back(widened(Sample(row_of(left, t))));
}

/// For the many short runs of a replay or a comparison.
inline inference::Settings briefly(const inference::Settings& fitting, Index draws) {
  inference::Settings brief;
  brief.threads = fitting.threads;
  brief.seed = fitting.seed;
  brief.draws = draws;
  brief.ess = 400;
  brief.max_draws = 20 * draws;
  return brief;
}

/// The escapement that other draws give, with this ending.
template <class Model>
Alternative alternative_of(const Model& model, const mcmc::Draws& draws, const EscapementOptions& ending,
                           double limit, const std::optional<WeightUncertainty>& doubt) {
  const Season& season = model.season();
  Alternative result;
  result.escapement_n.set_draws(escapement_numbers(model, draws, ending));
  if (!season.has_weights()) return result;
  result.escapement_t = result.escapement_n.times(
      ending.mean_weight_kg.value_or(season.mean_weight_kg()[season.steps() - 1]) / 1000);
  if (doubt) result.escapement_t.set_draws(doubt->widen(*result.escapement_t.draws, season.steps() - 1));
  result.risk = result.escapement_t.draws->probability_below(limit);
  return result;
}

}  // namespace shoal::depletion::detail
