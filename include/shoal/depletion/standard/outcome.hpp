#pragma once

#include <optional>
#include <vector>

#include <shoal/depletion/standard/setup.hpp>
#include <shoal/depletion/standard/total.hpp>
#include <shoal/depletion/weighting.hpp>

// From a fit of either model to an area's outcome.

namespace shoal::depletion::detail {

/// The doubt of an area's mean weights: by refits on a trend through samples, or that of the robust method's
/// estimate.
struct WeightDoubt {
  std::optional<WeightUncertainty> refits{};
  std::optional<MeanWeight> estimate{};
  std::uint64_t seed = 1;

  explicit operator bool() const { return refits || estimate; }

  /// Biomass at the area's last step, or some steps later. A draw meets the same luck at each.
  [[nodiscard]] Sample widen(const Sample& tonnes, const Season& season, Index later) const {
    std::vector<double> values = (refits ? refits->widen(tonnes, season.steps() - 1) : tonnes).values();
    Rng rng(seed, 5);
    if (const double sd = estimate ? estimate->ahead(later).sd_log : 0; sd > 0)
      for (double& value : values) value *= std::exp(sd * rng.normal());
    return Sample(std::move(values), tonnes.chains());
  }
};

/// The optimum is the published method's, and stays when the robust one brings its draws.
template <class Estimate>
void set_beside_optimum(Estimate& target, Estimate found, const inference::Fit& fit) {
  if (!fit.optimum) found.optimum = target.optimum;
  target = std::move(found);
}

/// Sets the escapement of an area, at its own end and at that of all, its catchabilities and its series.
template <class Model>
void estimate_stock(AreaAssessment& area, AreaShare& share, const Model& model, const inference::Fit& fit,
                    const AreaSetup& setup) {
  using Values = const Vector<double>&;
  const Season& season = model.season();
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
  inference::estimate(area.series.share_left, fit, [&](Values values) { return share_left(model, values); });
  if (fit.draws)
    share.missing_n =
        share.escapement_n.value() *
        (1 / area.proportional_escapement.emplace(area.series.share_left.posterior.back()).median - 1);
  if (const auto& limit = setup.all->settings->limit_n; limit && fit.draws)
    area.risk_n = area.escapement_n.draws->probability_below(*limit);
  if (!season.has_weights()) return;

  const double last_weight = season.mean_weight_kg()[season.steps() - 1];
  set_beside_optimum(area.escapement_t, area.escapement_n.times(last_weight / 1000), fit);
  set_beside_optimum(share.escapement_t, share.escapement_n.times(*setup.ending.mean_weight_kg / 1000), fit);
  set_beside_optimum(area.series.biomass_t, area.series.abundance_n.times(season.mean_weight_kg() / 1000),
                     fit);
  area.catch_t = catch_tonnes(area.season);
  share.series.tonnes = central(area.series.biomass_t);
}

/// From the draws to the risk and the projection, with the doubt of the mean weights if there is one.
template <class Model>
void look_ahead(AreaAssessment& area, AreaShare& share, const Model& model, const AreaSetup& setup,
                const WeightDoubt& doubt) {
  if (!area.fit.draws || !area.season.has_weights()) return;
  const Index idle = setup.all->today - area.season.last();
  if (doubt) {
    area.escapement_t.set_draws(doubt.widen(*area.escapement_t.draws, area.season, 0));
    share.escapement_t.draws = doubt.widen(*share.escapement_t.draws, area.season, idle);
  }
  if (doubt.refits) {
    area.weight_cv = doubt.refits->cv();
    area.series.biomass_t.posterior = row_intervals(doubt.refits->widen(area.fit.draws->derive_series(
        [&](const Vector<double>& values) { return biomass(model, values); }, 4'000)));
  } else if (doubt.estimate) {
    area.weight_cv = doubt.estimate->ahead(0).sd_log;
  }
  area.risk = area.escapement_t.draws->probability_below(setup.plan.limit_tonnes);
  if (!area.verdict.trustworthy || setup.all->plan_steps == 0) return;
  const Matrix<double> left = project_escapement(model, *area.fit.draws, setup.plan);
  for (Index t = idle; t < left.rows(); ++t) {
    std::vector<double> row = row_of(left, t);
    share.projection.push_back(doubt.widen(Sample(row), area.season, t));
    if (!setup.all->settings->limit_n) continue;
    span(row) *= 1000 / (t > 0 ? setup.plan.mean_weight_kg[t - 1] : *setup.ending.mean_weight_kg);
    share.projection_n.emplace_back(std::move(row));
  }
}

/// For the short runs of a comparison.
inline inference::Settings briefly(const inference::Settings& fitting, Index draws) {
  inference::Settings brief;
  brief.threads = fitting.threads;
  brief.seed = fitting.seed;
  brief.draws = draws;
  brief.ess = 400;
  brief.max_draws = 20 * draws;
  return brief;
}

/// From draws of the numbers that are left in a season, with this ending.
inline Alternative alternative_of(Sample numbers, const Season& season, const EscapementOptions& ending,
                                  double limit, const WeightDoubt& doubt) {
  Alternative result;
  result.escapement_n.set_draws(std::move(numbers));
  if (!season.has_weights()) return result;
  result.escapement_t = result.escapement_n.times(
      ending.mean_weight_kg.value_or(season.mean_weight_kg()[season.steps() - 1]) / 1000);
  if (doubt)
    result.escapement_t.set_draws(doubt.widen(*result.escapement_t.draws, season,
                                              ending.until.value_or(season.last()) - season.last()));
  result.risk = result.escapement_t.draws->probability_below(limit);
  return result;
}

}  // namespace shoal::depletion::detail
