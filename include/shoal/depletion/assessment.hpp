#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/closing.hpp>
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/pulse_search.hpp>
#include <shoal/depletion/regressions.hpp>
#include <shoal/depletion/replay.hpp>
#include <shoal/depletion/sequential.hpp>
#include <shoal/depletion/survey_prior.hpp>
#include <shoal/inference/estimate.hpp>

namespace shoal::depletion {

/// What a season left, in one area or in all. Without mean weights there is only `escapement_n`.
struct Outcome {
  inference::Estimate escapement_n{}, escapement_t{};
  /// The share of draws with less escapement than the limit.
  inference::Figure risk{};
  /// As published; the plain sum of the later pulses; and that of all pulses.
  inference::Estimate immigration_t{}, later_pulses_t{}, arrived_t{};
  inference::Estimate catch_rate{};
  inference::Figure catch_t{};
};

struct GearAssessment {
  std::string name;
  inference::Estimate q{};
  /// Of k E^alpha N^beta at the optimum, unless both exponents are 1.
  inference::Figure k{};
};

/// Each curve is over its peak.
struct CatchabilityProfile {
  std::vector<double> q{};
  std::vector<double> likelihood{};
  /// Empty if there is none.
  std::vector<double> prior{};
};

struct AreaAssessment : inference::Findings, Outcome {
  explicit AreaAssessment(Season data) : season(std::move(data)) {}

  Season season;
  std::string method;
  /// With the first step.
  std::vector<Time> pulse_starts;
  /// After a search, its choice and the runners-up, each with a criterion; then those of the settings.
  std::vector<PulseScenario> scenarios;
  Index scenarios_searched = 0;

  inference::Fit fit;
  std::vector<GearAssessment> gears;
  struct {
    inference::SeriesEstimate abundance_n{}, biomass_t{};
    /// At the optimum.
    Array<double> expected_catch_n{};
  } series;
  /// By pulse.
  inference::SeriesEstimate pulse_shares, pulse_biomass_t;
  /// At the optimum.
  std::vector<SeriesFit> residuals;
  inference::Figure mortality;

  /// The gear that a prior on q is for, and whether there is one.
  std::string q_gear;
  bool has_q_prior = false;
  std::optional<SurveyPrior> survey_prior;
  std::optional<CatchabilityProfile> q_profile;
  /// Under CV weighting.
  std::optional<Weights> objective_weights;
  /// What the doubt of the mean weights adds to escapement.
  inference::Figure weight_cv;
  std::vector<Snapshot> replay;

  /// Of the methods "leslie" and "delury".
  std::optional<RemovalEstimate> line;
  /// Of the method "sequential", with the immigration of each period after the first.
  std::optional<SequentialAssessment> sequential;
  std::vector<Interval> period_immigration_t;
};

/// All areas at the last step of any. With one area it is that area's outcome.
struct Total : Outcome {
  Time time = 0;
  /// Of each area after the first with the sum of those before it.
  std::vector<double> correlations{};
};

struct Assessment : inference::Findings {
  std::vector<AreaAssessment> areas{};
  Total total{};
  /// Only from a trustworthy posterior with mean weights.
  std::optional<ClosingAdvice> closing{};
  /// Whether that rests on recent effort, for want of a plan.
  bool assumed_effort = true;
};

}  // namespace shoal::depletion
