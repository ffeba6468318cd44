#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/lanes.hpp>
#include <shoal/core/random.hpp>
#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/policies.hpp>
#include <shoal/depletion/results.hpp>
#include <shoal/mcmc/draws.hpp>

namespace shoal::depletion::detail {

template <class Model>
using ScatterOf = decltype(in<Model>().scatter(in<Vector<double>>(), out<Rng>()));

/// Unless the model knows better, later catches scatter about their expectation as past ones did.
template <class Model>
Scatter scatter_of(const Model& model, const Vector<double>& values, [[maybe_unused]] Rng& rng) {
  if constexpr (detected<ScatterOf, Model>) {
    return model.scatter(values, rng);
  } else {
    Array<double> ratios = model.expected_catch(values);
    const Array<double>& observed = model.season().catch_numbers();
    Index steps = 0;
    for (Index t = 0; t < observed.size(); ++t)
      if (observed[t] != 0) ratios[steps++] = observed[t] / ratios[t];
    take_logs({ratios.data(), steps});
    return {std::sqrt(dot(ratios.data(), ratios.data(), steps) / static_cast<double>(steps))};
  }
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// The fishing that is planned after the last step of data. No further pulse is counted on.
struct Plan {
  /// By gear, for each step; all of one length.
  std::map<std::string, std::vector<double>> effort;
  /// For each step; by default the last known one.
  std::vector<double> mean_weight_kg{};
  double limit_tonnes = default_limit_tonnes;
  double acceptable_risk = 0.1;
  /// As in `EscapementOptions`.
  bool subtract_last_catch = false;
  std::uint64_t seed = 1;
};

/// Escapement, with a row per closing time and a column for each of up to 20,000 draws.

template <class Model>
Matrix<double> project_escapement(const Model& model, const mcmc::Draws& draws, const Plan& plan) {
  draws.require_converged();
  const Season& season = model.season();
  if (plan.effort.empty()) throw InputError("the plan has no effort", "give that of at least one gear");
  const Index n = detail::count(plan.effort.begin()->second);
  detail::require_within(static_cast<double>(n), 0, limits::gap, "the number of planned steps");
  Array<double> tonnes = Array<double>::Constant(n + 1, season.mean_weight_kg()[season.steps() - 1] / 1000);
  if (!plan.mean_weight_kg.empty())
    detail::require_size(plan.mean_weight_kg.size(), n, "the planned mean weight");
  for (Index t = 0; t < detail::count(plan.mean_weight_kg); ++t)
    tonnes[t + 1] = detail::require_positive(plan.mean_weight_kg[t], "a planned mean weight") / 1000;
  std::vector<std::vector<Fishing>> fishing(n);
  for (const auto& [gear, effort] : plan.effort) {
    detail::require_size(effort.size(), n, "the planned effort of " + gear);
    for (Index t = 0; t < n; ++t)
      if (detail::require_nonnegative(effort[t], "the planned effort of " + gear) > 0)
        fishing[t].push_back(
            {season.gear_index(gear), {season.steps() - 1}, Array<double>::Constant(1, effort[t])});
  }

  Rng rng(plan.seed, 4);
  std::vector<double> present(1);
  std::vector<double> expected(1);
  const Array<double>& observed = season.catch_numbers();
  return draws.derive_series(
      [&](const Vector<double>& values) {
        const double half = std::exp(-model.mortality(values) / 2);
        Scatter scatter = detail::scatter_of(model, values, rng);
        double numbers = model.abundance(values)[season.steps() - 1];
        double caught = observed[season.steps() - 1];
        Array<double> left(n + 1);
        for (Index t = 0;; ++t) {
          left[t] = std::max(0.0, numbers * half - (plan.subtract_last_catch ? caught : 0));
          if (t == n) return Array<double>(left * tonnes);
          numbers = std::max(0.0, numbers * half - caught) * half;
          caught = 0;
          for (const Fishing& gear : fishing[t]) {
            if (numbers == 0) break;
            present[0] = numbers;
            model.expected_catch(values, gear, view(present), span(expected));
            caught += expected[0];
          }
          caught *= scatter.next(rng);
        }
      },
      20'000);
}

/// From what `project_escapement` gives, or from its sum over areas; the first row is for `now`.
inline ClosingAdvice closing_advice(const Matrix<double>& escapement_tonnes, Time now, double limit_tonnes,
                                    double acceptable_risk) {
  detail::require_within(acceptable_risk, 0, 1, "the acceptable risk");
  ClosingAdvice advice;

  for (Index t = 0; t < escapement_tonnes.rows(); ++t) {
    const Sample sample(detail::row_of(escapement_tonnes, t));
    advice.add({now + t, sample.interval(),
                sample.probability_below(detail::require_nonnegative(limit_tonnes, "the limit"))},
               acceptable_risk);
  }
  return advice;
}

template <class Model>
ClosingAdvice closing_advice(const Model& model, const mcmc::Draws& draws, const Plan& plan) {
  return closing_advice(project_escapement(model, draws, plan), model.season().last(), plan.limit_tonnes,
                        plan.acceptable_risk);
}

}  // namespace shoal::depletion
