#pragma once

#include <optional>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal {

/// How a yearly series changes as the last years of data are peeled off.
struct Retrospective {
  /// The full fit first, then each peel that could be fitted. All begin in the same year.
  std::vector<Array<double>> series;
  /// The mean relative difference of each peel's last value from the full fit (Mohn 1999).
  /// Empty if no peel could be fitted.
  std::optional<double> mohn_rho;
  Warnings warnings;
};

namespace detail {

/// `series_of(peel, warnings)` fits without the last `peel` years. A peel that fails is named in a warning.
template <class Function>
Retrospective peel_years(int peels, const Function& series_of) {
  require_within(peels, 1, 50, "the number of peels");
  Retrospective result;
  result.series.push_back(series_of(0, result.warnings));
  double sum = 0;
  for (int peel = 1; peel <= peels; ++peel) {
    try {
      Array<double> series = series_of(peel, result.warnings);
      sum += series[series.size() - 1] / result.series.front()[series.size() - 1] - 1;
      result.series.push_back(std::move(series));
    } catch (const Error& error) {
      result.warnings.push_back(
          {"peel_failed", text("the fit without the last ", peel, " year(s) is left out: ", error.what())});
    }
  }
  if (result.series.size() > 1) result.mohn_rho = sum / static_cast<double>(result.series.size() - 1);
  return result;
}

}  // namespace detail
}  // namespace shoal
