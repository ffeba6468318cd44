#pragma once

// What the methods give, apart from the code that computes it, so that an `Assessment` is light to include.

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/core/distributions.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/verdict.hpp>
#include <shoal/mcmc/draws.hpp>
#include <shoal/regression/line.hpp>

namespace shoal::depletion {

/// What is compared between models of one season.
struct Scenario {
  std::vector<Time> pulse_starts;
  /// Why it has no optimum; empty if it has one.
  std::string failure{};
  double objective = 0;
  /// Of the catches alone. It is comparable between likelihoods that fit the same steps.
  double aic = 0;
  /// Of the catches, in numbers.
  double rmse = 0;
  /// Of the residuals of all series, one after the other.
  RunsTest runs{};
  double escapement_numbers = 0;
  std::optional<double> escapement_tonnes{};
};

struct PulseScenario : Scenario {
  /// Twice the objective, plus a charge for each later pulse. Lower is better.
  double criterion = 0;
};

/// The prior on q, with each step of its working.
struct SurveyPrior {
  double numbers = 0;
  double cv_numbers = 0;
  /// When fishing began.
  double start_numbers = 0;
  double cv_mortality = 0;
  double q = 0;
  double cv = 0;

  [[nodiscard]] Normal distribution() const { return {q, q * cv}; }
};

/// If the season's last step of fishing is `time`.
struct Closing {
  Time time = 0;
  Interval escapement_tonnes;
  double risk = 0;
  /// Of ending below a limit in numbers, if there is one.
  double risk_n = 0;
};

struct ClosingAdvice {
  /// From the last step of data to the end of the plan.
  std::vector<Closing> closings;
  /// The last time before the risk first exceeds the acceptable one. Empty if it already does.
  std::optional<Time> last_safe_time;

  /// In order of time.
  void add(const Closing& closing, double acceptable_risk) {
    const bool safe_so_far = closings.empty() || last_safe_time == closings.back().time;
    if (safe_so_far && std::max(closing.risk, closing.risk_n) <= acceptable_risk)
      last_safe_time = closing.time;
    closings.push_back(closing);
  }
};

/// The assessment as it stood at one time, had the season ended then.
struct Snapshot {
  Time time = 0;
  /// Why there is no estimate; empty if there is one.
  std::string failure{};
  /// Of the published method; zero if only the robust one has an estimate.
  double optimum_tonnes = 0;
  Interval escapement_tonnes{};
  double risk = 0;
};

/// A closed stock, estimated from a straight line. Without a depletion signal there is no estimate.
struct RemovalEstimate {
  regression::Line line;
  /// The points that it was fitted to.
  std::vector<double> x;
  std::vector<double> y;
  std::optional<double> abundance{};
  std::optional<double> catchability{};
  /// The 95% interval of abundance. It has no upper end unless the slope is significant.
  double lower = 0;
  std::optional<double> upper{};
  Warnings warnings{};
  /// Of abundance; only from the removal estimators.
  std::optional<double> standard_error{};
};

/// The normal prior on the numbers at the start of a period.
struct NumbersPrior {
  double numbers = 0;
  double cv = 0;

  /// The survey carried forward by `steps` of mortality, less the discounted catch in between.
  [[nodiscard]] NumbersPrior carried(double mortality, double steps, double removed = 0) const {
    return {detail::require_positive(numbers * std::exp(-mortality * steps) - removed,
                                     "the number left from the survey"),
            cv};
  }

  /// Scaled by smoothed CPUE, from the time of this prior to another.
  [[nodiscard]] NumbersPrior scaled(double cpue, double se, double other_cpue, double other_se) const {
    detail::require_positive(std::min(cpue, other_cpue), "the smoothed CPUE");
    return {numbers * other_cpue / cpue, std::hypot(cv, se / cpue, other_se / other_cpue)};
  }
};

struct Period {
  Time first = 0;
  Time last = 0;
  NumbersPrior prior;
  /// At the optimum.
  double numbers = 0;
  std::map<std::string, double> catchability;
  mcmc::Draws draws;
  /// N less the survivors of the period before, in numbers; for all but the first.
  std::optional<Sample> immigration{};
};

struct SequentialAssessment {
  std::vector<Period> periods;
  /// For the end of the last period.
  Sample escapement_numbers{{0}};
  double optimum_escapement_numbers = 0;
  /// To compare choices of periods. The RMSE is by vessel and step, and the runs are of the fleet's
  /// residuals.
  double aic = 0;
  double rmse = 0;
  RunsTest runs;
  bool converged = true;
  Warnings warnings;
  inference::Verdict verdict{};
};

/// The mean weight of a stock, as estimated from samples that err.
struct MeanWeight {
  Array<double> kg{};
  /// Of its logarithm, in each step.
  Array<double> sd{};
  /// The rise of that logarithm in a step, with its standard error.
  double growth = 0, growth_se = 0;
  /// The log sds of a sample about the mean weight, and of the weight's own change in a step beside growth.
  double sample_sd = 0, change_sd = 0;

  /// Some steps after the last. The errors of the level and of the growth are taken to add up.
  [[nodiscard]] Lognormal ahead(Index steps) const {
    const auto h = static_cast<double>(steps);
    return {kg[kg.size() - 1] * std::exp(growth * h),
            std::hypot(sd[sd.size() - 1] + h * growth_se, std::sqrt(h) * change_sd)};
  }
};

/// Catch rates that have been far below their expectation up to the last step.
struct Fall {
  Time since = 0;
  /// Of those that the stock would have given, had none of it left.
  double catch_rate_share = 1;
  /// That the animals have left. Otherwise it was the weather.
  double departure_chance = 0;
};

/// The advice for all areas, as it stood at one time.
struct Review {
  Time time = 0;
  /// Why there is none; empty if there is.
  std::string failure{};
  /// Had the season closed then, and at the end of the plan.
  Closing now{}, at_end{};
  /// Empty if the risk was already too high.
  std::optional<Time> last_safe_time{};
};

/// Why an area's escapement differs from that of the step before. The product of the factors is the ratio of
/// the medians.
struct Change {
  std::string area;
  double mortality = 1, fishing = 1, weight = 1;
  /// What the new catch rates showed.
  double catch_rates = 1;
  /// The effort that was then planned or assumed, per step.
  double effort_before = 0;
};

struct Bulletin {
  Review today{}, before{};
  std::vector<Change> changes{};
};

}  // namespace shoal::depletion
