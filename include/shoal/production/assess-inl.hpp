#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/inference/fit.hpp>
#include <shoal/production/assess.hpp>
#include <shoal/production/default_kernel.hpp>
#include <shoal/production/validation.hpp>

namespace shoal::detail {

template <class Model>
void estimate_stock(production::Assessment& a, const Model& model, int threads) {
  using Values = const Vector<double>&;
  const production::Fishery& fishery = model.fishery();
  const Index last = fishery.years() - 1;
  std::vector<inference::Estimate*> targets{
      &a.k,           &a.r,          &a.b1, &a.msy, &a.bmsy, &a.fmsy, &a.final_biomass, &a.next_biomass,
      &a.b_over_bmsy, &a.f_over_fmsy};
  for (production::IndexAssessment& index : a.indices) targets.push_back(&index.q);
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
    for (const production::IndexFit& fit : model.fits(values)) result.push_back(fit.catchability);
    return result;
  };
  inference::estimate(targets, a.fit, quantities, threads);
  inference::estimate(a.series.biomass, a.fit,
                      [&](Values values) { return production::biomass(model, values); });
  inference::estimate(a.series.b_over_bmsy, a.fit,
                      [&](Values values) { return production::b_over_bmsy(model, values); });
  inference::estimate(a.series.f_over_fmsy, a.fit,
                      [&](Values values) { return production::f_over_fmsy(model, values); });
}

template <class Model>
void compare_indices(production::Assessment& a, const Model& model) {
  const production::Fishery& fishery = model.fishery();
  const std::vector<production::IndexFit> fits = model.fits(a.fit.optimum->values);
  for (std::size_t j = 0; j < fits.size(); ++j) {
    const production::IndexSeries& series = fishery.indices()[j];
    production::IndexAssessment& index = a.indices.emplace_back(production::IndexAssessment{series.name});
    index.runs = runs_test(fits[j].residuals);
    for (Index i = 0; i < series.size(); ++i) {
      index.years.push_back(fishery.first_year() + static_cast<int>(series.steps[i]));
      index.observed.push_back(std::exp(series.log_values[i]));
      index.expected.push_back(fits[j].expected[series.steps[i]]);
    }
  }
}

/// From none to 150% of MSY, rounded to two digits.
inline std::vector<double> usual_tacs(double msy) {
  const double unit = std::pow(10, std::floor(std::log10(msy)) - 1);
  std::vector<double> tacs{0, 0.5, 0.75, 1, 1.25, 1.5};
  for (double& tac : tacs) tac = unit * std::round(tac * msy / unit);
  return tacs;
}

template <class P>
void assess_stock(production::Assessment& a, const P& posterior, const production::Settings& settings) {
  const auto& model = posterior.model();
  a.fit = fit(posterior, settings, {production::default_kernel(model).name(), true});
  a.absorb(a.fit);
  if (!a.fit.optimum) return;
  a.warn(production::check_residuals(model, a.fit.optimum->values));
  compare_indices(a, model);
  estimate_stock(a, model, settings.threads);

  if (a.fit.draws) a.kobe = production::kobe(model, *a.fit.draws);
  if (a.fit.draws && a.verdict.trustworthy && settings.horizon > 0)
    a.decision_table = production::decision_table(
        model, *a.fit.draws, settings.tacs.empty() ? usual_tacs(a.msy.value()) : settings.tacs,
        {settings.horizon, 4'000, settings.seed});
  if (const int peels = settings.peels.value_or(std::min(5, model.fishery().years() / 4)); peels != 0) {
    a.retrospective = production::retrospective(posterior, peels);
    const production::Hindcast hindcast = production::hindcast(posterior, peels);
    a.warn(a.retrospective->warnings);
    a.warn(hindcast.warnings);
    for (std::size_t j = 0; j < a.indices.size(); ++j) a.indices[j].mase = hindcast.indices[j].mase;
  }
  if (!settings.profile.empty())
    a.profile = blame("profile", [&] {
      return inference::profile(posterior.objective(), *a.fit.optimum, settings.profile);
    });
}

/// Warns if the first year's biomass is taken as K, and the indices fit better with it free.
template <class Unused>
void check_start(production::Assessment& a, const production::Fishery& fishery,
                 production::Settings settings) {
  if (!a.fit.optimum || fold(settings.initial) == "free" || fold(settings.model) == "state-space") return;
  settings.initial = "free";
  const production::AnyModel model = production::standard_model<Unused>(fishery, settings);
  const inference::Fit freed =
      inference::fit_optimum(production::posterior(model, settings.priors), {}, settings);
  if (!freed.optimum) return;
  const double gain = a.fit.optimum->objective - freed.optimum->objective;
  const double start = model.biomass(freed.optimum->values)[0] / freed.optimum->values[0];
  if (gain < 1.92 || start >= 1) return;  // half the 95% point of chi-square
  a.warn({{"not_unfished",
           text("the indices fit better, by ", gain, " in the objective, if the stock started at ", start,
                " of K; unless it is known to have been unfished, use --initial free")}});
}

}  // namespace shoal::detail

namespace shoal::production {

template <class>
AnyModel standard_model(const Fishery& fishery, const Settings& settings) {
  const auto refuse = [](const char* key, const char* problem, const char* remedy) {
    throw SettingError(key, {problem, remedy});
  };
  const std::string growth =
      detail::choice("growth", settings.growth, {"schaefer", "fox", "pella-tomlinson"});
  Setting shape = growth == "fox" ? 1.0 : 2.0;
  if (growth == "pella-tomlinson")
    shape =
        settings.shape
            ? detail::blame("shape_cv", [&] { return Setting::with_cv(*settings.shape, settings.shape_cv); })
            : Setting::estimated(Lognormal{2, 0.5});
  else if (settings.shape)
    refuse("shape", "it has no effect with this growth", "leave it out, or use pella-tomlinson");
  if (settings.shape_cv && !settings.shape) refuse("shape_cv", "there is no shape", "give one");

  const bool state_space =
      detail::choice("model", settings.model, {"observation", "state-space"}) != "observation";
  const bool estimated = settings.errors.empty() ? state_space
                                                 : detail::choice("errors", settings.errors,
                                                                  {"profile", "estimated"}) != "profile";
  if (state_space && !estimated)
    refuse("errors", "with process error, a profiled variance collapses to zero", "use estimated errors");
  if (!estimated && (settings.fixed_sd || settings.shared_variance))
    refuse(settings.fixed_sd ? "fixed_sd" : "shared_variance", "it has no effect with profiled errors",
           "leave it out, or use estimated errors");

  const Initial initial =
      detail::choice("initial", settings.initial, {"k", "free"}) == "k" ? Initial::k : Initial::free;
  return AnyModel(fishery, PellaTomlinson(shape), {initial, settings.surveys, settings.penalties},
                  state_space ? AnyProcess(ProcessError{}) : AnyProcess{},
                  estimated ? AnyErrors(EstimatedErrors(
                                  {settings.fixed_sd.value_or(0), settings.shared_variance.value_or(false)}))
                            : AnyErrors{});
}

template <class Unused>
Assessment assess(const Fishery& fishery, const Settings& settings) {
  const AnyModel model = standard_model(fishery, settings);
  Assessment result;
  result.warn(fishery.warnings());
  for (const IndexSeries& index : fishery.indices())
    if (view(index.se_log).sum() > 0 && !model.parameters().contains("q_" + index.name))
      result.warn(
          {{"se_unused",
            "the published objective does not use the standard errors; --errors estimated and --model "
            "state-space do"}});
  detail::refuse_on_failure(result, [&] {
    detail::assess_stock(result, posterior(model, settings.priors), settings);
    detail::check_start<Unused>(result, fishery, settings);
  });
  return result;
}

}  // namespace shoal::production
