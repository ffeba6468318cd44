#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/biology.hpp>
#include <shoal/core/parameters.hpp>

namespace shoal::age {

struct Tags {
  /// The share of tags that is shed in a year, and the share of recaptures that is reported.
  double loss = 0;
  double reporting = 1;
  /// The variance of a year's recaptures over their mean.
  double dispersion = 1;
};

struct Options {
  /// Per year; estimated as the parameter M if given a prior. If the biology has it by age, this is that of
  /// the oldest.
  Setting mortality = 0.184;
  /// CPUE with the new gear times this is CPUE with the old. The parameter is gear_factor.
  Setting gear_factor = 1.0;
  /// Above zero, each year's catch has an error of this log sd, and its harvest rate is the parameter
  /// harvest_YEAR. Exact catches make a heavily fished stock ill-conditioned.
  double catch_sd = 0;
  /// Whether the stock starts in equilibrium with a harvest rate, the parameter initial_rate.
  bool fished_before = false;
  /// Above zero, the cohorts of the first year have deviations of this sd.
  double initial_sd = 0;
  /// Needed for lengths.
  std::optional<Growth> growth{};
  Tags tags{};
  /// First guesses by name. If the first parameter is among them and they are feasible, no other start is
  /// tried.
  std::vector<std::pair<std::string, double>> warm_start{};
  /// Whether the first year's numbers are free of any equilibrium. Without a curve of recruitment they always
  /// are.
  bool free_start = false;
};

}  // namespace shoal::age
