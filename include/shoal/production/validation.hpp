#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/optimize/minimize.hpp>
#include <shoal/production/derived.hpp>
#include <shoal/production/model.hpp>

namespace shoal::production {

/// Biomass at the optimum, without the last 1 to `peels` years.
template <class P>
Retrospective retrospective(const P& posterior, int peels = 5) {
  const Fishery& whole = posterior.model().fishery();
  const auto part = [&](int peel, Warnings& warnings) {
    const int year = whole.last_year() - peel;
    const Fishery fishery = whole.until(year);
    detail::append(warnings, fishery.warnings());
    return posterior.with_model(posterior.model().with_fishery(fishery, year));
  };
  return detail::peel_years(peels, 8, part,
                            [](const auto& model, const auto& best) { return biomass(model, best); });
}

struct IndexSkill {
  std::string name;
  int forecasts = 0;
  /// The mean absolute error of the log forecasts over that of "no change". Below 1, the model has skill.
  /// Empty if the index has no value to forecast, or never changed.
  std::optional<double> mase{};
};

struct Hindcast {
  std::vector<IndexSkill> indices;
  Warnings warnings;
};

/// Forecasts each index in each of the last `peels` years, from all catches and the indices before that year.
template <class P>
Hindcast hindcast(const P& posterior, int peels = 5) {
  detail::require_within(peels, 1, 50, "the number of peels");
  const Fishery& whole = posterior.model().fishery();
  Hindcast result;
  for (const IndexSeries& index : whole.indices()) result.indices.push_back({index.name});
  std::vector<double> errors(whole.indices().size());
  std::vector<double> naive = errors;
  for (int year = whole.last_year() - peels + 1; year <= whole.last_year(); ++year) {
    try {
      const P part =
          posterior.with_model(posterior.model().with_fishery(whole.indices_until(year - 1), year - 1));
      detail::append(result.warnings, part.model().fishery().warnings());
      const inference::Fit fit = inference::fit_optimum(part);
      fit.verdict.require();
      const std::vector<IndexFit> fits = part.model().fits(fit.optimum->values);
      for (std::size_t j = 0, k = 0; k < fits.size(); ++j) {
        const IndexSeries& index = whole.indices()[j];
        if (index.name != part.model().fishery().indices()[k].name) continue;
        const Index seen = fits[k].residuals.size();
        if (seen < index.size() && index.steps[seen] == year - whole.first_year()) {
          errors[j] += std::abs(index.log_values[seen] - std::log(fits[k].expected[index.steps[seen]]));
          naive[j] += std::abs(index.log_values[seen] - index.log_values[seen - 1]);
          ++result.indices[j].forecasts;
        }
        ++k;
      }
    } catch (const Error& error) {
      result.warnings.push_back(
          {"peel_failed", detail::text("the forecast of ", year, " is left out: ", error.what())});
    }
  }
  for (std::size_t j = 0; j < errors.size(); ++j)
    if (naive[j] > 0) result.indices[j].mase = errors[j] / naive[j];
  return result;
}

/// Doubts about a fit: indices whose residuals come in runs, or that are matched exactly.
template <class Model>
Warnings check_residuals(const Model& model, const Vector<double>& values) {
  Warnings warnings;
  const std::vector<IndexFit> fits = model.fits(values);
  for (std::size_t j = 0; j < fits.size(); ++j) {
    const std::string label = "index '" + model.fishery().indices()[j].name + "'";
    if (const RunsTest test = runs_test(fits[j].residuals); test.p_value < 0.05)
      warnings.push_back({"residual_runs", detail::text("the residuals of ", label, " come in ", test.runs,
                                                        " runs where ", std::round(test.expected_runs),
                                                        " are expected, so the intervals are too narrow")});
    if (fits[j].sd.maxCoeff() < 1e-4)
      warnings.push_back(
          {"exact_fit", label + " is fitted exactly and outweighs all other data; use estimated errors"});
  }
  return warnings;
}

}  // namespace shoal::production
