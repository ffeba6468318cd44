#pragma once

#include <string>

#include <shoal/inference/optimum.hpp>

namespace shoal::inference::detail {

SHOAL_INLINE Fit find_optimum(const optimize::detail::AnyObjective& objective, Implausible implausible,
                              const Settings& settings, int restarts, bool is_answer,
                              const optimize::Bfgs& bfgs) {
  const bool simplex = choice("optimizer", settings.optimizer, {"bfgs", "nelder-mead"}) != 0;
  const auto method = [&](optimize::detail::AnyProblem& problem, const Vector<double>& start) {
    return simplex ? optimize::NelderMead{}.descend(problem, start) : bfgs.descend(problem, start);
  };
  Fit fit;
  refuse_on_failure(fit, [&] {
    try {
      fit.optimum = minimize(objective, method, {{}, restarts, settings.seed});
    } catch (const NotIdentifiable& error) {
      fit.unbounded = error.parameters();
      throw;
    }
  });
  if (!fit.optimum) return fit;

  const Vector<double>& values = fit.optimum->values;
  fit.warn(fit.optimum->warnings);
  if (const std::string why = implausible(values); !why.empty())
    fit.refuse({"implausible", "the optimum is not plausible: " + why});
  if (!is_answer) return fit;
  for (const Warning& warning : fit.optimum->warnings)
    if (warning.code == "singular") fit.refuse(warning);
  for (Index i = 0; i < values.size(); ++i)
    if (const Parameter& p = (*objective.parameters())[i];
        !p.if_vanishing.empty() && values[i] < 1e-3 * p.initial)
      fit.refuse({"implausible", "the optimum of " + p.name + " runs off to zero: " + p.if_vanishing});
  return fit;
}

}  // namespace shoal::inference::detail
