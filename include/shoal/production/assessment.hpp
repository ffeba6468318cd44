#pragma once

#include <optional>
#include <string>
#include <vector>

#include <shoal/inference/estimate.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/production/diagnostics.hpp>
#include <shoal/production/fishery.hpp>
#include <shoal/production/ices.hpp>
#include <shoal/production/projection.hpp>
#include <shoal/production/settings.hpp>
#include <shoal/production/timed_fishery.hpp>

namespace shoal::production {

struct IndexAssessment {
  std::string name;
  inference::Estimate q{};
  /// In the years that have a value; the fit is that of the optimum.
  std::vector<int> years{};
  std::vector<double> observed{};
  std::vector<double> expected{};
  RunsTest runs{};
  std::optional<double> mase{};
  /// In a continuous model, `years` with their fractions.
  std::vector<double> times{};
};

/// By the ICES rule, for the year after the intermediate one.
struct Advice {
  int year = 0;
  double tac = 0;
  /// The median at the start of that year, and the F that follows from it.
  double b_over_bmsy = 0;
  double f_over_fmsy = 0;
  /// Draws of that ratio, and of the predicted catch over `f_over_fmsy`.
  std::optional<Sample> b_over_bmsy_draws{}, catch_at_fmsy{};
};

/// What an assessment and an ensemble both have. Biomass is in the unit of the catches.
struct Outcome {
  struct Status {
    Interval b_over_bmsy, f_over_fmsy;
  };

  int last_year = 0;
  inference::Estimate msy{}, bmsy{};
  /// At the start of the year after the data.
  inference::Estimate next_biomass{};
  /// For the last year of data.
  inference::Estimate b_over_bmsy{}, f_over_fmsy{};
  /// Their 95% intervals, from the posterior or from Laplace's approximation.
  std::optional<Status> status{};
  std::optional<Kobe> kobe{};

  // These are empty unless the result is trustworthy, and has the draws or the approximation that they need.
  std::optional<Advice> advice{};
  std::vector<Outlook> outlooks{};
  std::vector<Projection> decision_table{};
  /// The usual options for the advice year.
  std::vector<Projection> catch_scenarios{};
};

struct Assessment : inference::Findings, Outcome {
  inference::Fit fit{};
  inference::Estimate k{}, r{}, b1{}, fmsy{};
  inference::Figure shape{};
  /// At the start of the last year of data.
  inference::Estimate final_biomass{};
  struct {
    inference::SeriesEstimate biomass{}, b_over_bmsy{}, f_over_fmsy{};
  } series{};
  std::vector<IndexAssessment> indices{};
  std::optional<Retrospective> retrospective{};
  std::optional<inference::Profile> profile{};
  Diagnostics diagnostics{};
  Plan plan{};
  /// By year, up to `last_year`.
  Array<double> catches{};
};

}  // namespace shoal::production
