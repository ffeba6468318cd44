#pragma once

#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/weighting.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::depletion {

/// What is compared between models of one season.
struct Scenario {
  std::vector<Time> pulse_starts;
  /// Why it has no optimum; empty if it has one.
  std::string failure{};
  double objective = 0;
  /// Of the catches alone. It is comparable between likelihoods that fit the same steps.
  double aic = 0;
  /// Of the catches, in numbers.
  double rmse = 0;
  /// Of the residuals of all series, one after the other.
  RunsTest runs{};
  double escapement_numbers = 0;
  std::optional<double> escapement_tonnes{};
};

template <class P>
Scenario evaluate_scenario(const P& posterior) {
  const auto& model = posterior.model();
  Scenario result{model.pulse_starts()};
  try {
    const optimize::Optimum best = optimize::minimize(posterior.objective());
    result.objective = best.objective;
    result.aic = 2 * static_cast<double>(best.values.size());
    std::vector<double> residuals;
    for (const auto& fit : model.fits(best.values)) {
      result.aic += fit.aic_term;
      residuals.insert(residuals.end(), fit.residuals.begin(), fit.residuals.end());
    }
    result.rmse = detail::catch_error(model, best.values).first;
    result.runs = runs_test(residuals);
    result.escapement_numbers = escapement_numbers(model, best);
    if (model.season().has_weights()) result.escapement_tonnes = escapement(model, best);
  } catch (const FitError& error) {
    result.failure = error.what();
  }
  return result;
}

}  // namespace shoal::depletion
