#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <shoal/depletion/sequential.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/regression/smoother.hpp>

namespace shoal::depletion {

SHOAL_INLINE SequentialAssessment sequential_depletion(const Logbook& logbook, std::vector<Time> starts,
                                                       double mortality, NumbersPrior prior,
                                                       mcmc::Options options) {
  const Season season(logbook);
  std::sort(starts.begin(), starts.end());
  if (starts.empty() || std::adjacent_find(starts.begin(), starts.end()) != starts.end())
    throw InputError("the periods need different starts", "give each once, and at least one");
  detail::require_within(mortality, 0, 5, "the mortality per time step");
  std::vector<double> times;
  std::vector<double> cpue;
  for (Index t = 0; t < season.steps(); ++t) {
    if (season.effort().row(t).sum() == 0) continue;
    times.push_back(static_cast<double>(season.first() + t));
    cpue.push_back(season.catch_numbers()[t] / season.effort().row(t).sum());
  }
  const regression::Prediction smooth = regression::Smoother(times, cpue)({starts.begin(), starts.end()});

  SequentialAssessment result;
  inference::Findings findings;
  Array<double> residuals = Array<double>::Zero(season.steps());
  double observations = 0;
  std::vector<double> survivors;
  for (Index k = 0; k < detail::count(starts); ++k, ++options.seed) {
    const NumbersPrior own =
        k == 0 ? prior : prior.scaled(smooth.mean[0], smooth.se[0], smooth.mean[k], smooth.se[k]);
    const Time last = k + 1 < detail::count(starts) ? starts[k + 1] - 1 : season.last();
    const PeriodModel model(logbook, starts[k], last, mortality, own);
    const Posterior posterior(model);
    inference::Fit fit = inference::fit_optimum(posterior);
    if (!fit.optimum) fit.verdict.require();
    const optimize::Optimum& best = *fit.optimum;
    fit.draws = mcmc::sample(posterior.starting_at(best.values), mcmc::RandomWalk{}, options);
    fit.sampling_s = fit.draws->sampling_s;
    inference::detail::judge_draws(fit, &model.parameters(), inference::detail::implausible_of(model));
    findings.absorb(fit);
    Period period{
        starts[k], last, own, best.values[0], model.catchabilities(best.values[0]), std::move(*fit.draws)};
    const Sample numbers = period.draws.column(0);
    if (k > 0) {
      for (Index i = 0; i < detail::count(survivors); ++i)
        survivors[i] = numbers[i % numbers.size()] - survivors[i];
      period.immigration = Sample(survivors);
    }
    survivors = period.draws.derive([&](const Vector<double>& values) { return model.survivors(values[0]); })
                    .values();
    result.escapement_numbers = period.draws.derive(
        [&](const Vector<double>& values) { return model.escapement_numbers(values[0]); });
    result.optimum_escapement_numbers = model.escapement_numbers(period.numbers);
    model.each_error(period.numbers, [&](Index step, double error) {
      residuals[starts[k] - season.first() + step] += error;
      result.rmse += error * error;
    });
    observations += model.observations();
    result.aic += 2 * (model.negative_log_likelihood(view(best.values)) +
                       static_cast<double>(period.catchability.size()) + 2);
    result.converged = result.converged && period.draws.converged;

    result.periods.push_back(std::move(period));
  }
  result.rmse = std::sqrt(result.rmse / observations);
  result.runs = runs_test(residuals);
  result.warnings = findings.warnings;
  result.verdict = findings.verdict;
  return result;
}

}  // namespace shoal::depletion
