#pragma once

#include <optional>
#include <string>
#include <vector>

#include <shoal/inference/estimate.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/production/any_model.hpp>
#include <shoal/production/fishery.hpp>
#include <shoal/production/options.hpp>
#include <shoal/production/projection.hpp>

namespace shoal::production {

/// Named as the keys of a configuration, whose defaults (docs/program.md) hold for what is left empty.
struct Settings : inference::Settings {
  /// "k" or "free".
  std::string initial{};
  /// "observation" or "state-space".
  std::string model{};
  /// "schaefer", "fox" or "pella-tomlinson".
  std::string growth{};
  std::optional<double> shape{};
  std::optional<double> shape_cv{};
  /// "profile" or "estimated".
  std::string errors{};
  std::optional<double> fixed_sd{};
  std::optional<bool> shared_variance{};
  std::vector<SurveyBiomass> surveys{};
  Penalties penalties{};
  Priors priors{};

  std::vector<double> tacs{};
  int horizon = 10;
  std::optional<int> peels{};
  /// A parameter to profile.
  std::string profile{};
};

struct IndexAssessment {
  std::string name;
  inference::Estimate q{};
  /// In the years that have a value; the fit is that of the optimum.
  std::vector<int> years{};
  std::vector<double> observed{};
  std::vector<double> expected{};
  RunsTest runs{};
  std::optional<double> mase{};
};

/// Biomass is in the unit of the catches. Ratios are for the last year of data.
struct Assessment : inference::Findings {
  inference::Fit fit{};
  inference::Estimate k{}, r{}, b1{}, msy{}, bmsy{}, fmsy{};
  /// At the start of the last year of data, and of the next.
  inference::Estimate final_biomass{}, next_biomass{};
  inference::Estimate b_over_bmsy{}, f_over_fmsy{};
  struct {
    inference::SeriesEstimate biomass{}, b_over_bmsy{}, f_over_fmsy{};
  } series{};
  std::vector<IndexAssessment> indices{};
  std::optional<Kobe> kobe{};
  /// Empty unless the posterior was sampled and is trustworthy.
  std::vector<Projection> decision_table{};
  std::optional<Retrospective> retrospective{};
  std::optional<inference::Profile> profile{};
};

/// The model that `assess` fits with these settings.
template <class = void>
AnyModel standard_model(const Fishery& fishery, const Settings& settings);

/// The standard assessment. Bad input throws `InputError`; a fit that fails is in the verdict.
template <class = void>
Assessment assess(const Fishery& fishery, const Settings& settings = {});

}  // namespace shoal::production

#ifndef SHOAL_COMPILED
#include <shoal/production/assess-inl.hpp>
#endif
