#pragma once

#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/results.hpp>
#include <shoal/depletion/weighting.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::depletion {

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
