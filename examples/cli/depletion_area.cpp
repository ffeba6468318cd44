// The joint depletion model of one area.

#include <algorithm>

#include "depletion.hpp"

namespace shoal::cli {
namespace {

using Theta = const Vector<double>&;

struct Recipe {
  const Area* area;
  DepletionPosterior operator()(const depletion::Season& season, const depletion::Pulses<>& pulses) const {
    return area->posterior(season, pulses);
  }
};

Json scenario_of(const Area& area, const depletion::Scenario& scenario) {
  Json result{{"pulse_starts", area.times(scenario.pulse_starts)}};
  if (!scenario.failure.empty())
    result["failure"] = scenario.failure;
  else
    result.update({{"objective", scenario.objective},
                   {"aic", scenario.aic},
                   {"rmse", scenario.rmse},
                   {"runs", scenario.runs.runs},
                   {"runs_p", scenario.runs.p_value},
                   {"escapement_n", scenario.escapement_numbers}});
  if (scenario.escapement_tonnes) result["escapement_t"] = *scenario.escapement_tonnes;
  return result;
}

depletion::Pulses<> choose_pulses(const Area& area, Json& result, Job& job) {
  std::vector<Time> starts = area.pulses;
  if (starts.empty()) {
    const depletion::PulseSearch search = depletion::find_pulses(area.season, Recipe{&area}, area.search);
    job.warn(search.warnings, area.label);
    starts = search.scenarios.front().pulse_starts;
    for (const depletion::PulseScenario& scenario : search.scenarios)
      result["scenarios"].emplace_back(scenario_of(area, scenario))["criterion"] = scenario.criterion;
  } else if (!area.scenarios.empty()) {
    result["scenarios"].push_back(scenario_of(
        area, depletion::evaluate_scenario(area.posterior(area.season, depletion::Pulses<>(starts)))));
  }
  for (const std::vector<Time>& other : area.scenarios)
    result["scenarios"].push_back(scenario_of(
        area, depletion::evaluate_scenario(area.posterior(area.season, depletion::Pulses<>(other)))));
  return depletion::Pulses<>(starts);
}

/// Says why not, if the posterior cannot be sampled.
bool can_sample(const Area& area, const DepletionPosterior& posterior, Job& job) {
  if (area.q_prior && area.q_prior->literal) {
    job.warn({{"no_posterior",
               "the literal density prior has no posterior, so there are no intervals; use the normal form "
               "to get them"}},
             area.label);
    return false;
  }
  try {
    posterior.check();
    return true;
  } catch (const NotIdentifiable&) {
    job.warn({{"no_posterior",
               "without a prior on q the posterior is improper, so there are no intervals and no risk; give "
               "--q-prior MEAN,SD or a survey to get them"}},
             area.label);
    return false;
  }
}

void record_estimates(const AreaFit& fit, const DepletionSetup& setup, Recorder& recorder, Json& result) {
  const DepletionModel& model = fit.posterior.model();
  const depletion::Season& season = model.season();
  result["optimum"]["pulses"] = detail::to_std(fit.optimum.values.head(model.pulse_count()));
  for (const std::string& gear : season.gears())
    recorder.add("q", gear, [i = model.parameters().index(model.catchability_of(gear))](Theta values) {
      return values[i];
    });
  recorder.add("escapement_n", [&](Theta values) {
    return depletion::escapement_numbers(model, values, {setup.subtract_last_catch});
  });
  result["pulse_shares"] =
      recorder.series([&](Theta values) { return depletion::pulse_shares(model, values); });
  Json& series = result["series"];
  for (const std::string& gear : season.gears())
    series["gears"][gear] = {{"catch_n", detail::to_std(season.catch_by_gear().col(season.gear_index(gear)))},
                             {"effort", detail::to_std(season.effort().col(season.gear_index(gear)))}};
  series["expected_catch_n"] = detail::to_std(model.expected_catch(fit.optimum.values));
  series["abundance_n"] = recorder.series([&](Theta values) { return model.abundance(values); });
  if (!season.has_weights()) return;

  series["mean_weight_kg"] = detail::to_std(season.mean_weight_kg());
  const auto biomass = [&](Theta values) { return depletion::biomass(model, values); };
  series["biomass_t"] =
      fit.draws && fit.weight_doubt
          ? series_of(biomass(fit.optimum.values),
                      detail::row_intervals(fit.weight_doubt->widen(fit.draws->derive_series(biomass))))
          : recorder.series(biomass);
  result["catch_t"] = depletion::catch_tonnes(season);
  result["optimum"]["escapement_t"] = depletion::escapement(model, fit.optimum, {setup.subtract_last_catch});
  result["pulse_biomass_t"] =
      recorder.series([&](Theta values) { return depletion::pulse_biomass(model, values); });
  recorder.add("immigration_t", [&](Theta values) { return depletion::immigration(model, values); });
  recorder.add("later_pulses_t", [&](Theta values) { return depletion::later_pulses(model, values); });
  recorder.add("catch_rate", [&](Theta values) { return depletion::catch_rate(model, values); });
}

void record_inputs(const Area& area, const AreaFit& fit, Json& result) {
  const DepletionModel& model = fit.posterior.model();
  result["mortality"] = model.mortality(fit.optimum.values);
  if (area.q_prior) result["q_prior_gear"] = area.q_gear;
  if (const auto& p = area.survey_prior)
    result["survey_prior"] = {{"numbers", p->numbers},
                              {"cv_numbers", p->cv_numbers},
                              {"start_numbers", p->start_numbers},
                              {"cv_mortality", p->cv_mortality},
                              {"q", p->q},
                              {"cv", p->cv}};
  if (area.weighting)
    result["objective_weights"] = {{"data", fit.posterior.weights().data},
                                   {"prior", fit.posterior.weights().prior}};
  if (area.weights)
    result["mean_weight"] = {{"cv", area.weights->cv()},
                             {"correction_kg", area.weights->correction_kg},
                             {"r_squared", area.weights->r_squared}};
  if (fit.weight_doubt) result["mean_weight"]["escapement_cv"] = fit.weight_doubt->cv();
  const auto exponent = [&](const char* name, const Setting& setting) {
    return setting.is_estimated() ? fit.optimum[name] : setting.value();
  };
  const double alpha = exponent("alpha", area.exponents.effort);
  const double beta = exponent("beta", area.exponents.abundance);
  if (alpha == 1 && beta == 1) return;
  const double factor = std::pow(model.catchability().reference_effort(), 1 - alpha) *
                        std::pow(model.catchability().reference_abundance(), 1 - beta);
  for (const std::string& gear : area.season.gears())
    result["optimum"]["k"][gear] = factor * fit.optimum[model.catchability_of(gear)];
}

Json catchability_figure(const Area& area, const AreaFit& fit) {
  const std::string name = fit.posterior.model().catchability_of(area.q_gear);
  const double highest =
      std::max(2 * fit.optimum[name], fit.draws ? 1.2 * (*fit.draws)[name].quantile(0.995) : 0);
  const std::vector<double> grid = detail::to_std(Array<double>::LinSpaced(50, highest / 50, highest));
  const auto peaked = [](const std::vector<double>& logs) {
    return detail::to_std((view(logs) - view(logs).maxCoeff()).max(-50).exp());
  };
  std::vector<double> likelihood;
  std::vector<double> prior;
  for (const optimize::ProfilePoint& point :
       optimize::profile(fit.posterior.weighted({1, 0}).objective(), fit.optimum, name, grid)) {
    likelihood.push_back(-point.objective);
    if (area.q_prior) prior.push_back(area.q_prior->distribution.log_density(point.value));
  }
  Json result{{"gear", area.q_gear}, {"x", grid}, {"likelihood", peaked(likelihood)}};
  if (area.q_prior) result["prior"] = peaked(prior);
  if (fit.draws) result["posterior"] = histogram_of((*fit.draws)[name]);
  return result;
}

Json figures_of(const Area& area, const AreaFit& fit, bool reporting) {
  const DepletionModel& model = fit.posterior.model();
  const std::vector<Time> starts = model.pulse_starts();
  Json figures{{"unit", static_cast<int>(area.season.source().unit)},
               {"first", area.season.first()},
               {"pulses", std::vector<Time>(starts.begin() + 1, starts.end())}};
  for (const depletion::SeriesFit& series : model.fits(fit.optimum.values))
    figures["residuals"].push_back(
        {{"name", series.observations.name},
         {"x", detail::to_std((view(series.observations.steps) + area.season.first()).cast<double>())},
         {"y", detail::to_std(series.residuals)}});
  if (reporting) figures["q"] = catchability_figure(area, fit);
  if (fit.draws) figures["traces"] = traces_of(*fit.draws, model.catchability_of(area.q_gear));
  return figures;
}

void record_replay(const Area& area, const depletion::Pulses<>& pulses, const DepletionSetup& setup,
                   const Fitter& fitter, Json& result, Json& figures) {
  const auto make = [&](const depletion::Season& season, const depletion::Pulses<>& known) {
    return area.weighting ? (*area.weighting)(area.posterior(season, known)) : area.posterior(season, known);
  };
  const auto sampler = [&](const DepletionPosterior& posterior) {
    return fitter.sample_briefly(mcmc::AnyTarget(posterior));
  };
  for (const depletion::Snapshot& snapshot : depletion::replay(
           area.season, pulses, make,
           {std::min<Index>(10, area.season.steps()), area.replay_stride, setup.limit_tonnes}, sampler)) {
    Json& entry = result["replay"].emplace_back(Json{{"time", area.time(snapshot.time)}});
    figures["replay"].push_back(snapshot.time);
    if (snapshot.failure.empty()) entry.update(json_of(snapshot.escapement_tonnes));
    entry.update(snapshot.failure.empty()
                     ? Json{{"optimum_t", snapshot.optimum_tonnes}, {"risk", snapshot.risk}}
                     : Json{{"failure", snapshot.failure}});
  }
}

}  // namespace

AreaFit assess_area(const Area& area, const DepletionSetup& setup, const Fitter& fitter, DrawTable& table,
                    Job& job) {
  Json result{{"name", area.season.name()}, {"pulse_starts", Json::array()}};
  const depletion::Pulses<> pulses = choose_pulses(area, result, job);
  const DepletionPosterior plain = area.posterior(area.season, pulses);
  job.warn(plain.model().warnings(), area.label);
  const DepletionPosterior posterior = area.weighting ? (*area.weighting)(plain) : plain;
  AreaFit fit{posterior, fitter.minimize(posterior.objective())};
  const DepletionModel& model = posterior.model();
  job.warn(fit.optimum.warnings, area.label);
  job.warn(depletion::check_residuals(model, fit.optimum.values), area.label);
  if (!area.season.has_weights())
    job.warn(
        {{"no_weights", "without a mean_weight_kg column, escapement is in numbers and there is no risk"}},
        area.label);

  if (fitter.samples() && can_sample(area, posterior, job)) {
    fit.draws = fitter.sample(mcmc::AnyTarget(posterior.starting_at(fit.optimum.values)), fit.optimum.values,
                              depletion::default_kernel(model).name(), area.label);
    if (area.weights && area.weight_refits > 0)
      fit.weight_doubt.emplace(
          area.season, area.weights->se_kg,
          [&](const depletion::Season& season) {
            return area.posterior(season, pulses).weighted(posterior.weights());
          },
          area.weight_refits, job.seed());
  } else if (fit.optimum.singular) {
    job.trustworthy = false;
  }

  result["pulse_starts"] = area.times(model.pulse_starts());
  const std::string prefix = area.label.empty() ? "" : area.label + ".";
  Recorder recorder(result, fit.optimum, fit.draws ? &*fit.draws : nullptr, table, prefix);
  for (Time t = area.season.first(); t <= area.season.last(); ++t)
    result["series"]["time"].push_back(area.time(t));
  record_estimates(fit, setup, recorder, result);
  record_inputs(area, fit, result);
  Json figures = figures_of(area, fit, job.out.has_value());
  if (fit.draws && area.season.has_weights()) {
    const Sample escapement =
        fit.widened(depletion::escapement(model, *fit.draws, {setup.subtract_last_catch}));
    result["posterior"]["escapement_t"] = json_of(escapement);
    result["posterior"]["risk"] = escapement.probability_below(setup.limit_tonnes);
    table.add(prefix + "escapement_t", escapement);
    figures["escapement"] = histogram_of(escapement);
  }
  if (area.replay_stride > 0) {
    if (!fit.draws)
      throw job.config.error("replay", "a replay samples the posterior at each step",
                             "give a prior on q, and draws above 0");
    record_replay(area, pulses, setup, fitter, result, figures);
  }
  job.result["areas"].push_back(std::move(result));
  job.figures["areas"].push_back(std::move(figures));
  return fit;
}

}  // namespace shoal::cli
