#pragma once

#include <string>
#include <vector>

#include <shoal/core/types.hpp>
#include <shoal/inference/estimate.hpp>
#include <shoal/inference/residuals.hpp>

namespace shoal::production {

/// What reviewers ask to see of a fit. A check that fails is a doubt, and does not change the verdict.
struct Diagnostics {
  /// One step ahead.
  std::vector<Residuals> residuals{};
  /// The process error of log biomass in each year; empty without one.
  Array<double> deviations{};
  /// Surplus production at the optimum, from no biomass to K.
  std::vector<double> curve_biomass{}, curve_surplus{};
  /// Of the parameters with a proper prior; empty without draws.
  std::vector<inference::Updating> updating{};
  std::vector<Check> checks{};
};

}  // namespace shoal::production
