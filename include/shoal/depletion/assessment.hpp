#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/policies.hpp>
#include <shoal/depletion/results.hpp>
#include <shoal/depletion/settings.hpp>
#include <shoal/inference/estimate.hpp>

namespace shoal::depletion {

/// The answer under other assumptions. Without mean weights there is only `escapement_n`.
struct Alternative {
  inference::Estimate escapement_n{}, escapement_t{};
  inference::Figure risk{};
};

/// What a season left, in one area or in all. Without mean weights there is only `escapement_n`.
struct Outcome {
  inference::Estimate escapement_n{}, escapement_t{};
  /// The share of draws with less escapement than the limit.
  inference::Figure risk{};
  /// As published; the plain sum of the later pulses; and that of all pulses.
  inference::Estimate immigration_t{}, later_pulses_t{}, arrived_t{};
  inference::Estimate catch_rate{};
  inference::Figure catch_t{};
  /// Beside a robust result: that of the published method, and its own with the survey's q halved and
  /// doubled. Each is empty unless it is trustworthy.
  std::optional<Alternative> published{}, half_q{}, double_q{};
  /// After a fall of the last catch rates: the answer if it was the weather, and if the animals have left.
  std::optional<Alternative> if_storms{}, if_departed{};
  /// Of less escapement than the limit in numbers, if there is one.
  inference::Figure risk_n{};
  /// The numbers left, over those that would have been left without fishing.
  std::optional<Interval> proportional_escapement{};
  /// Beside a result with the history: that of the robust method on this season alone.
  std::optional<Alternative> alone{};
};

/// Surveyed but not yet fished.
struct UnfishedArea : Outcome {
  std::string name{};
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

/// How the dates of the pulses were settled.
enum class Timing : std::uint8_t { given, searched, averaged };
constexpr const char* spelling(Timing /*any*/) { return "given-pulses searched-pulses averaged-pulses"; }

struct AreaPlan : inference::Plan {
  inference::Chosen<Method> model{};
  /// Empty for a closed stock.
  std::optional<inference::Chosen<Timing>> start{};
  /// Whether each gear was fitted to its own catch by the published method, if that was fitted.
  std::optional<inference::Chosen<bool>> each_gear{};
};

struct AreaAssessment : inference::Findings, Outcome {
  explicit AreaAssessment(Season data) : season(std::move(data)) {}

  Season season;
  AreaPlan plan;
  /// The name of `plan.model`.
  std::string method;
  /// With the first step.
  std::vector<Time> pulse_starts;
  /// After a search, its choice and the runners-up, each with a criterion; then those of the settings.
  std::vector<PulseScenario> scenarios;
  Index scenarios_searched = 0;

  /// The optimum is always that of the published method.
  inference::Fit fit;
  /// Of escapement in animals and in tonnes, where there is no prior and so no posterior.
  std::optional<inference::LikelihoodInterval> likelihood_interval_n, likelihood_interval_t;
  std::vector<GearAssessment> gears;
  struct {
    inference::SeriesEstimate abundance_n{}, biomass_t{}, fishing_mortality{};
    /// At the optimum.
    Array<double> expected_catch_n{};
    /// By the robust method: the chance of a pulse, and the largest chance that a gear's catch is an outlier
    /// or in a storm.
    std::vector<double> pulse_chance{}, outlier_chance{};
    /// By the robust method too: the chances of a departure and of a storm; the catch as it counts it, and as
    /// it expects it in ordinary weather.
    std::vector<double> departure_chance{}, storm_chance{};
    Array<double> counted_catch_n{};
    inference::SeriesEstimate fitted_catch_n{};
    /// Proportional escapement.
    inference::SeriesEstimate share_left{};
  } series;
  /// By pulse. The robust method counts each animal with the nearest of `pulse_starts`, and gives their
  /// numbers.
  std::vector<inference::Estimate> pulses_n;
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
  /// By the robust method.
  std::optional<MeanWeight> weight;
  std::optional<Fall> fall;
  /// Whether the user closed it, and the mean effort per step that the closing advice counts on.
  bool closed = false;
  double planned_effort = 0;

  /// Of the methods that take the stock as closed.
  std::optional<RemovalEstimate> line;
  /// Of the method "sequential", with the immigration of each period after the first.
  std::optional<SequentialAssessment> sequential;
  std::vector<Interval> period_immigration_t;
};

/// All areas today, which is the last step on which any was fished. With one area it is that area's outcome.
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
  /// What holds for the whole. Each area has a plan of its own.
  struct {
    /// Robust if any area is.
    Method model{};
    double limit_t = 0, acceptable_risk = 0;
    std::optional<double> limit_n{};
  } plan{};
  /// They are in the total.
  std::vector<UnfishedArea> unfished{};
  /// Given the season's end, and a trustworthy risk.
  std::optional<Bulletin> bulletin{};
  std::vector<Review> replay{};
};

}  // namespace shoal::depletion
