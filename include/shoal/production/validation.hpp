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

namespace shoal::production::detail {

/// Forecasts of one log index, against those of no change.
struct Skill {
  int forecasts = 0;
  double error = 0;
  double naive = 0;

  void add(double observed, double expected, double before) {
    ++forecasts;
    error += std::abs(observed - expected);
    naive += std::abs(observed - before);
  }
  [[nodiscard]] std::optional<double> mase() const {
    return naive > 0 ? std::optional(error / naive) : std::nullopt;
  }
};

/// Has `forecast(year, warnings, skills)` score each of the last years. One that fails is left out.
inline std::vector<Skill> forecast_years(int last_year, int peels, std::size_t indices, Warnings& warnings,
                                         FunctionRef<void(int, Warnings&, std::vector<Skill>&)> forecast) {
  require_within(peels, 1, 50, "the number of peels");
  std::vector<Skill> skills(indices);
  for (int year = last_year - peels + 1; year <= last_year; ++year) {
    try {
      forecast(year, warnings, skills);
    } catch (const Error& error) {
      warnings.push_back({"peel_failed", text("the forecast of ", year, " is left out: ", error.what())});
    }
  }
  return skills;
}

}  // namespace shoal::production::detail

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
  return inference::peel_years(
      peels, 8, part, [](const auto& model, const auto& best) { return biomass(model, best); },
      [](const auto& model, const auto& best) { return f_over_fmsy(model, best); });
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
  const Fishery& whole = posterior.model().fishery();
  const auto forecast = [&](int year, Warnings& warnings, std::vector<detail::Skill>& skills) {
    const P part =
        posterior.with_model(posterior.model().with_fishery(whole.indices_until(year - 1), year - 1));
    detail::append(warnings, part.model().fishery().warnings());
    const inference::Fit fit = inference::fit_optimum(part);
    fit.verdict.require();
    const std::vector<IndexFit> fits = part.model().fits(fit.optimum->values);
    for (std::size_t j = 0, k = 0; k < fits.size(); ++j) {
      const IndexSeries& index = whole.indices()[j];
      if (index.name != part.model().fishery().indices()[k].name) continue;
      const Index seen = fits[k].residuals.size();
      if (seen < index.size() && index.steps[seen] == year - whole.first_year())
        skills[j].add(index.log_values[seen], std::log(fits[k].expected[index.steps[seen]]),
                      index.log_values[seen - 1]);
      ++k;
    }
  };
  Hindcast result;
  const auto skills =
      detail::forecast_years(whole.last_year(), peels, whole.indices().size(), result.warnings, forecast);
  for (std::size_t j = 0; j < skills.size(); ++j)
    result.indices.push_back({whole.indices()[j].name, skills[j].forecasts, skills[j].mase()});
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
