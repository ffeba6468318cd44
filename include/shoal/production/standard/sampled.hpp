#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/inference/fit.hpp>
#include <shoal/production/default_kernel.hpp>
#include <shoal/production/standard/priors.hpp>
#include <shoal/production/standard/review.hpp>
#include <shoal/production/validation.hpp>

// The assessment of the model without process error, by its optimum and its chains.

namespace shoal::production::detail {

template <class Model>
void estimate_stock(Assessment& a, const Model& model, int threads) {
  using Values = const Vector<double>&;
  const Fishery& fishery = model.fishery();
  const Index last = fishery.years() - 1;
  std::vector<inference::Estimate*> targets{
      &a.k,           &a.r,          &a.b1, &a.msy, &a.bmsy, &a.fmsy, &a.final_biomass, &a.next_biomass,
      &a.b_over_bmsy, &a.f_over_fmsy};
  for (IndexAssessment& index : a.indices) targets.push_back(&index.q);
  const auto quantities = [&](Values values) {
    const Array<double> stock = model.biomass(values);
    const double msy = production::msy(model, values);
    const double bmsy = model.bmsy(values);
    std::vector<double> result{values[0],
                               values[1],
                               stock[0],
                               msy,
                               bmsy,
                               msy / bmsy,
                               stock[last],
                               stock[last + 1],
                               stock[last] / bmsy,
                               fishery.catches()[last] / stock[last] / (msy / bmsy)};
    for (const IndexFit& fit : model.fits(values)) result.push_back(fit.catchability);
    return result;
  };
  inference::estimate(targets, a.fit, quantities, threads);
  inference::estimate(a.series.biomass, a.fit, [&](Values values) { return biomass(model, values); });
  inference::estimate(a.series.b_over_bmsy, a.fit, [&](Values values) { return b_over_bmsy(model, values); });
  inference::estimate(a.series.f_over_fmsy, a.fit, [&](Values values) { return f_over_fmsy(model, values); });
}

template <class Model>
void compare_indices(Assessment& a, const Model& model) {
  const Fishery& fishery = model.fishery();
  const std::vector<IndexFit> fits = model.fits(a.fit.optimum->values);
  for (std::size_t j = 0; j < fits.size(); ++j) {
    const IndexSeries& series = fishery.indices()[j];
    IndexAssessment& index = a.indices.emplace_back(IndexAssessment{series.name});
    index.runs = runs_test(fits[j].residuals);
    // Without process error the past tells nothing more, so these are one step ahead.
    Residuals residuals{"index " + series.name};
    for (Index i = 0; i < series.size(); ++i) {
      index.years.push_back(fishery.first_year() + static_cast<int>(series.steps[i]));
      index.observed.push_back(std::exp(series.log_values[i]));
      index.expected.push_back(fits[j].expected[series.steps[i]]);
      residuals.times.push_back(index.years.back());
      residuals.values.push_back(fits[j].residuals[i] / fits[j].sd[i]);
    }
    a.diagnostics.residuals.push_back(std::move(residuals));
  }
}

template <class P>
void assess_stock(Assessment& a, const P& posterior, const SortedPriors& priors, const Settings& settings) {
  using inference::Source;
  const auto& model = posterior.model();
  const Setting& shape = a.plan.shape;
  a.plan.priors = inference::detail::priors_in_force(model.parameters(), priors.parameters,
                                                     status_in_force(priors.known, priors.fishing, true));
  a.plan.engine = {settings.samples() ? inference::Engine::mcmc : inference::Engine::optimum,
                   settings.draws ? Source::given : Source::usual};
  a.fit = inference::detail::fit(posterior, settings,
                                 {choose<inference::Sampler>("sampler", default_kernel(model).name()), true});
  add_remedy(a.fit, "allow for process error with `model = state-space`", false);
  a.plan.kernels = a.fit.kernels;
  a.absorb(a.fit);
  if (!a.fit.optimum) return;

  a.warn(check_residuals(model, a.fit.optimum->values));
  compare_indices(a, model);
  estimate_stock(a, model, settings.threads);

  const auto shape_of = [&](const Vector<double>& values) {
    return shape.is_estimated() ? values[model.parameters().index("shape")] : shape.value();
  };
  a.shape = shape_of(a.fit.optimum->values);
  if (a.fit.draws) classify(a);
  judge_optimum(a);
  if (a.fit.draws && a.verdict.trustworthy) {
    a.outlooks = outlooks(model, *a.fit.draws, {1, 4'000, settings.seed});
    for (Index i = 0; i < count(a.outlooks); ++i) {
      const Vector<double> values = a.fit.draws->draw(i * a.fit.draws->size() / count(a.outlooks));
      a.outlooks[i].surplus = surplus_of(values[0], values[1], shape_of(values));  // outlives the model
    }
    a.advice = advice_by_draws(a, settings);
    complete_advice(a, a.catches, settings);
  }
  if (const int peels = settings.peels.value_or(std::min(5, model.fishery().years() / 4)); peels != 0) {
    a.retrospective = retrospective(posterior, peels);
    const Hindcast hindcast = production::hindcast(posterior, peels);
    a.warn(a.retrospective->warnings);
    a.warn(hindcast.warnings);
    for (std::size_t j = 0; j < a.indices.size(); ++j) a.indices[j].mase = hindcast.indices[j].mase;
  }
  if (!settings.profile.empty())
    a.profile = blame("profile", [&] {
      return inference::profile(posterior.objective(), *a.fit.optimum, settings.profile);
    });
  compare_priors(a, model.parameters());
  review(a);
}

}  // namespace shoal::production::detail
