#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/inference/optimum.hpp>
#include <shoal/management/monitoring.hpp>

namespace shoal::management::detail {

inline depletion::Season season_so_far(const Evidence& evidence, double mean_weight_kg) {
  std::vector<depletion::Record> records;
  for (const auto& [day, cpue] : evidence.cpue) {
    const double tonnes = evidence.catches.at(day);
    records.push_back({day, 1000 * tonnes / mean_weight_kg, tonnes / cpue, mean_weight_kg});
  }
  return depletion::Season(std::move(records));
}

}  // namespace shoal::management::detail

namespace shoal::management {

/// An operating model: a squid season, whose "years" are its days, counted from 1. The TAC is a limit on a
/// day's catch in tonnes, so zero closes the fishery. Biomass is the escapement if the season ended that day.
struct SquidSeason {
  struct Pulse {
    int day = 1;
    /// The median.
    double numbers = 0;
  };
  struct State {
    int day = 0;
    double strength = 1;
    double numbers = 0;
    double unfished = 0;
  };

  /// One of them is on day 1.
  std::vector<Pulse> pulses;
  /// Of the log strength of a season, which multiplies all of its pulses.
  double strength_sd = 0.5;
  double catchability = 1e-3;
  double effort = 16;
  double mortality = 0.0133;
  double catch_sd = 0.2;
  double mean_weight_kg = 0.04;

  [[nodiscard]] static int first_year() { return 1; }

  State start(Rng& rng, std::vector<Outcome>& /*past*/) const {
    for (const Pulse& pulse : pulses) detail::require_positive(pulse.numbers, "a pulse");
    if (std::none_of(pulses.begin(), pulses.end(), [](const Pulse& p) { return p.day == 1; }))
      throw InputError("no pulse starts the season", "put one on day 1");
    detail::require_positive(std::min({catchability, effort, mean_weight_kg}),
                             "the least of catchability, effort and mean weight");
    detail::require_nonnegative(std::min({strength_sd, mortality, catch_sd}),
                                "the least of the mortality and the two errors");
    return {0, std::exp(strength_sd * rng.normal())};
  }

  Outcome step(State& state, double limit_tonnes, Rng& rng) const {
    ++state.day;
    for (const Pulse& pulse : pulses) {
      state.numbers += pulse.day == state.day ? state.strength * pulse.numbers : 0;
      state.unfished += pulse.day == state.day ? state.strength * pulse.numbers : 0;
    }
    const double half = std::exp(-mortality / 2);
    const double tonnes = mean_weight_kg / 1000;
    const double present = state.numbers * half;
    const double possible =
        present * tonnes * std::min(0.95, catchability * effort * std::exp(catch_sd * rng.normal()));
    Outcome outcome{std::min(possible, limit_tonnes), present * tonnes, state.numbers / state.unfished};
    if (outcome.catch_taken > 0) outcome.cpue = possible / effort;
    state.numbers = (present - outcome.catch_taken / tonnes) * half;
    state.unfished *= half * half;
    return outcome;
  }
};

struct ClosureOptions {
  Normal q_prior{1e-3, 0.5e-3};
  int last_day = 60;
  /// The days after the first on which pulses are seen to arrive.
  std::vector<int> later_pulses{};
  double mortality = 0.0133;
  double mean_weight_kg = 0.04;
  double limit_tonnes = depletion::default_limit_tonnes;
  /// The first assessment comes after this many days, and the others at this interval.
  int first_review = 10;
  int interval = 5;
  /// For `RobustClosure`: the risk that it accepts.
  double risk = 0.1;
};

/// A procedure for `SquidSeason`. At each review it fits the depletion model, and closes the fishery for
/// good if fishing on until the next would leave less than the limit on the last day. If a fit fails, the
/// fishery stays as it is.
class InSeasonClosure {
 public:
  /// A daily limit that never binds.
  static constexpr double open = 1e9;

  explicit InSeasonClosure(ClosureOptions options) : options_(std::move(options)) {
    options_.q_prior.check();
    detail::require_positive(std::min(options_.first_review, options_.interval), "the time between reviews");
    detail::require_positive(options_.mean_weight_kg, "the mean weight");
  }

  Advice operator()(const Evidence& evidence) {
    return review(evidence, "projected_escapement", options_.limit_tonnes, [&] {
      const double left = projected_escapement(evidence);
      return std::pair{left, left < options_.limit_tonnes};
    });
  }

 protected:
  [[nodiscard]] const ClosureOptions& options() const { return options_; }

  /// On the days of review, `look()` gives the figure `name`, and whether it calls for closing.
  Advice review(const Evidence& evidence, const std::string& name, double limit,
                detail::FunctionRef<std::pair<double, bool>()> look) {
    Advice advice = Advice::of(evidence, closed_ ? 0 : open);
    if (closed_ || evidence.year < options_.first_review ||
        (evidence.year - options_.first_review) % options_.interval != 0)
      return advice;
    try {
      const auto [figure, close] = look();
      closed_ = close;
      return Advice::of(evidence, closed_ ? 0 : open, {{name, figure}, {"limit", limit}});
    } catch (const Error&) {
      advice.fell_back = true;
      return advice;
    }
  }

 private:
  [[nodiscard]] double projected_escapement(const Evidence& evidence) const {
    const depletion::Season season = detail::season_so_far(evidence, options_.mean_weight_kg);
    std::vector<Time> starts{season.first()};
    starts.insert(starts.end(), options_.later_pulses.begin(), options_.later_pulses.end());
    const depletion::Model model(season, depletion::Pulses<>(starts).until(season.last()),
                                 depletion::FixedMortality(options_.mortality));
    const inference::Fit fit = inference::fit_optimum(
        depletion::posterior(model, depletion::CatchabilityPrior(options_.q_prior)), {1});
    fit.verdict.require();
    const Vector<double>& values = fit.optimum->values;

    const double daily_share =
        std::min(1.0, values[model.parameters().index("q")] * season.effort()(season.steps() - 1, 0));
    const Time end = std::max<Time>(options_.last_day, season.last());
    return depletion::escapement(model, values, {true, end}) *
           std::pow(1 - daily_share, std::min<Time>(evidence.year + options_.interval, end) - season.last());
  }

  ClosureOptions options_;
  bool closed_ = false;
};

/// The same by the robust method of `depletion::assess`: it closes the fishery once fishing on until the next
/// review would take the risk on the last day above `risk`. It finds pulses by itself, and takes
/// `later_pulses` as certain.
template <class Unused = void>
class RobustClosure : public InSeasonClosure {
 public:
  explicit RobustClosure(ClosureOptions given) : InSeasonClosure(std::move(given)) {}

  Advice operator()(const Evidence& evidence) {
    return review(evidence, "risk", options().risk, [&] {
      const double risk = projected_risk(evidence);
      return std::pair{risk, risk > options().risk};
    });
  }

 private:
  [[nodiscard]] double projected_risk(const Evidence& evidence) const {
    const depletion::Season season = detail::season_so_far(evidence, options().mean_weight_kg);
    depletion::Settings settings;
    settings.method = "robust";
    settings.compare = false;
    settings.mortality = options().mortality;
    settings.q_prior = options().q_prior;
    settings.limit = options().limit_tonnes;
    std::vector<Time>& pulses = settings.pulses.emplace().times;
    for (const int day : options().later_pulses)
      if (day <= season.last()) pulses.push_back(day);
    settings.plan.steps = std::max<Time>(1, options().last_day - season.last());
    std::vector<double>& effort = settings.plan.effort["all"];
    for (Time day = season.last() + 1; detail::count(effort) < *settings.plan.steps; ++day)
      effort.push_back(day <= evidence.year + options().interval ? season.effort()(season.steps() - 1, 0)
                                                                 : 0);
    settings.draws = 400;
    settings.thinning = 5;
    settings.ess = 200;
    settings.threads = 1;  // the replicates have the cores

    const depletion::Assessment result = depletion::assess<Unused>(season, settings);
    result.verdict.require();
    return result.closing->closings.back().risk;
  }
};

}  // namespace shoal::management
