#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/parameters.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/production/options.hpp>

namespace shoal::production {

struct ChainOptions {
  /// Steps within the year, with F as a random walk and errors in the catches (Pedersen and Berg 2017).
  /// Otherwise the yearly state-space model, which takes each year's catch as exact.
  bool continuous = true;
  Setting shape = 2.0;
  /// Of the first B/K. Empty for K itself, give or take the process error.
  std::optional<Lognormal> initial = Lognormal{0.8, 10};
  /// Whether it has priors for data that are weak (docs/production.md).
  bool steadied = false;
  /// Student's t with four degrees of freedom for all observations, in place of the normal.
  bool robust = false;
  /// Whether F has a factor for each quarter; by default, if any catch is for less than a year.
  std::optional<bool> seasonal{};
  /// As for `EstimatedErrors`.
  double fixed_sd = 0;
  bool shared_variance = false;
  std::vector<SurveyBiomass> surveys{};
  /// Parameters of an earlier fit, by name. With them no other start is tried.
  std::vector<std::pair<std::string, double>> warm_start{};
  /// The least number of continuous steps in a year: 1, 2, 4, 8 or 16. Short periods of catch get more.
  Index steps_per_year = 16;
  std::vector<KnownStatus> known{};
  /// A prior on F/FMSY that the years with an index share. A steadied yearly model has one by default.
  std::optional<Lognormal> fishing{};
  /// For a yearly model.
  Penalties penalties{};
  /// Whether the first expected B/K is the parameter initial_depletion, and is not integrated out with the
  /// states.
  bool initial_parameter = false;
  /// Takes a continuous chain through the year after its catches, with this catch or multiple of F.
  std::optional<inference::Harvest> intermediate{};
  /// For a yearly model.
  std::vector<KnownDeviate> deviates{};
};

}  // namespace shoal::production
