#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>
#include <shoal/inference/optimum.hpp>
#include <shoal/inference/residuals.hpp>

namespace shoal {

/// How a yearly series changes as the last years of data are peeled off.
struct Retrospective {
  /// The full fit first, then each peel that could be fitted. All begin in the same year.
  std::vector<Array<double>> series;
  /// The mean relative difference of each peel's last value from the full fit (Mohn 1999).
  /// Empty if no peel could be fitted.
  std::optional<double> mohn_rho;
  Warnings warnings;
  /// What the series are of, where an assessment has a choice.
  std::string quantity{};
  /// Mohn's rho of F/FMSY, where the model has one.
  std::optional<double> mohn_rho_f{};
};

}  // namespace shoal

namespace shoal::inference {

/// Adds Mohn's rho to `checks`, if there is one. Its limits are those of Hurtado-Ferro and others (2015) for
/// long-lived stocks.
inline void check_retrospective(const Retrospective& retrospective, std::vector<Check>& checks) {
  if (retrospective.mohn_rho) checks.push_back({"Mohn's rho", *retrospective.mohn_rho, -0.15, 0.2});
}

/// `part(peel, warnings)` is the posterior without the last `peel` years, and `series_of(model, optimum)` its
/// series. A peel is left out, with a warning, if its fit is not trustworthy, or if it lands far from the
/// full fit on a scale that its data do not determine.
/// `fishing_of`, if given, is the same for F/FMSY.
template <class Part, class SeriesOf, class FishingOf = std::nullptr_t>
Retrospective peel_years(int peels, int restarts, const Part& part, const SeriesOf& series_of,
                         [[maybe_unused]] const FishingOf& fishing_of = {}) {
  using namespace shoal::detail;
  require_within(peels, 1, 50, "the number of peels");
  Retrospective result;
  double sum = 0;
  std::vector<Array<double>> fishing;
  const auto add = [&](int peel) {
    const auto posterior = part(peel, result.warnings);
    const Fit fit = fit_optimum(posterior, {restarts});
    if (peel > 0 || !fit.optimum) fit.verdict.require();
    Array<double> series = series_of(posterior.model(), *fit.optimum);
    const Index last = series.size() - 1;
    const double ratio = peel == 0 ? 1 : series[last] / result.series.front()[last];
    for (const std::string& name : fit.optimum->undetermined)
      if (!posterior.parameters()[posterior.parameters().index(name)].if_unbounded.empty() &&
          (ratio > 3 || 3 * ratio < 1))
        throw FitError(
            text("its data do not determine ", name, ", and it ends at ", ratio, " times the full fit"));
    if constexpr (!std::is_null_pointer_v<FishingOf>)
      fishing.push_back(fishing_of(posterior.model(), *fit.optimum));
    sum += ratio - 1;
    result.series.push_back(std::move(series));
  };
  add(0);
  for (int peel = 1; peel <= peels; ++peel) {
    try {
      add(peel);
    } catch (const Error& error) {
      result.warnings.push_back(
          {"peel_failed", text("the fit without the last ", peel, " year(s) is left out: ", error.what())});
    }
  }
  if (result.series.size() > 1) result.mohn_rho = sum / static_cast<double>(result.series.size() - 1);
  std::vector<double> changes;
  for (std::size_t k = 1; k < fishing.size(); ++k)
    if (const Index last = fishing[k].size() - 1; fishing[0][last] > 1e-9)
      changes.push_back(fishing[k][last] / fishing[0][last] - 1);
  if (!changes.empty()) result.mohn_rho_f = view(changes).mean();
  return result;
}

}  // namespace shoal::inference
