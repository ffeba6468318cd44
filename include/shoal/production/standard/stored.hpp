#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <shoal/mcmc/diagnostics.hpp>
#include <shoal/production/standard/chain_fit.hpp>

namespace shoal::production::detail {

/// Puts a yearly chain's states among the parameters of its fit, in the form of `ProcessError`, so that the
/// optimum and the draws are those of `standard_model`. `paths` has a column for each draw.
template <class Model>
void add_states(inference::Fit& fit, const ChainFit<Model>& mode, const Matrix<double>& paths) {
  const Model& model = mode.model();
  const Index years = model.fishery().years();
  const Index size = model.parameters().size();
  const Index first = model.parameters().index("process_sd") + 1;
  std::vector<bool> has_index(years + 1);
  for (const auto& reading : model.readings())
    has_index[reading.step] = has_index[reading.step] || reading.series >= 0;
  const auto stored = [&](const Vector<double>& theta, const double* x) {
    const auto law = model.law(view(theta));
    return tabulate<Vector<double>>(size + years, [&](Index i) {
      const Index t = i - first;
      if (t < 0 || t >= years) return theta[t < 0 ? i : i - years];
      if (has_index[t]) return x[t];
      return (x[t] -
              (t == 0 ? model.first_state(law).first : model.expected_state(law, t - 1, x[t - 1]).value)) /
             law.process_sd;
    });
  };
  std::vector<std::string>& names = fit.optimum->names;
  std::vector<Index> all;
  for (Index t = 0; t < years; ++t)
    names.insert(names.begin() + first + all.emplace_back(t),
                 text("state_", model.fishery().first_year() + t));
  const inference::Gaussian best = in_years(model, *mode.spread, all).through([&](const Vector<double>& x) {
    const ChainPoint point(model, x);
    return stored(point.theta, point.states);
  });
  fit.optimum->values = best.mean;
  fit.optimum->covariance = gram(best.factor);
  fit.optimum->rivals.clear();
  if (paths.size() == 0) return;

  mcmc::Draws& draws = *fit.draws;
  Matrix<double> values(size + years, draws.size());
  for (Index i = 0; i < draws.size(); ++i) column_of(values, i) = view(stored(draws.draw(i), &paths(0, i)));
  draws.names = names;
  draws.values = transposed(values);
  for (Index j = first; j < first + years; ++j)
    draws.summaries.insert(draws.summaries.begin() + j, mcmc::summarize(draws.column(j)));
}

}  // namespace shoal::production::detail
