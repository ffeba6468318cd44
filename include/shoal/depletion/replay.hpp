#pragma once

#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/pulses.hpp>
#include <shoal/depletion/results.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/mcmc/independence.hpp>
#include <shoal/mcmc/sample.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::depletion {

struct ReplayOptions {
  /// The steps of data in the first assessment, and the steps between assessments.
  Index first_steps = 10;
  Index stride = 1;
  double limit_tonnes = default_limit_tonnes;
};

/// Enough draws to follow an estimate from day to day.
struct QuickSampler {
  template <class P>
  mcmc::Draws operator()(const P& posterior) const {
    mcmc::Options options;
    options.draws = 1'000;
    options.target_ess = 400;
    options.max_draws = 20'000;
    return mcmc::sample(posterior, mcmc::Independence{}, options);
  }
};

}  // namespace shoal::depletion

namespace shoal::depletion::detail {

inline std::vector<Snapshot> replay(const Season& season, const ReplayOptions& options,
                                    FunctionRef<Snapshot(Time)> assess_until) {
  require_positive(static_cast<double>(options.stride), "the stride");
  require_within(static_cast<double>(options.first_steps), 1, static_cast<double>(season.steps()),
                 "the number of steps in the first assessment");
  std::ignore = season.mean_weight_kg();
  std::vector<Snapshot> snapshots;
  for (Time time = season.first() + options.first_steps - 1;;
       time = std::min(season.last(), time + options.stride)) {
    try {
      snapshots.push_back(assess_until(time));
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      snapshots.push_back({time, error.what()});
    }
    if (time == season.last()) return snapshots;
  }
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// Assesses the season again on the data up to each time, with the pulses that had arrived by then.
/// `make(season, Pulses<>)` gives the posterior.
template <class Make, class Sampler = QuickSampler>
std::vector<Snapshot> replay(const Season& season, const Pulses<>& pulses, const Make& make,
                             const ReplayOptions& options = {}, const Sampler& sampler = {}) {
  return detail::replay(season, options, [&](Time time) -> Snapshot {
    const auto posterior = make(season.between(season.first(), time), pulses.until(time));
    inference::Fit fit = inference::fit_optimum(posterior);
    fit.verdict.require();
    fit.draws = sampler(posterior.starting_at(fit.optimum->values));
    if (!fit.draws->converged) throw FitError("the chains did not converge");
    inference::detail::judge_draws(fit, &posterior.parameters(),
                                   inference::detail::implausible_of(posterior.model()));
    fit.verdict.require();
    const Sample left = escapement(posterior.model(), *fit.draws);
    return {time, "", escapement(posterior.model(), *fit.optimum), left.interval(),
            left.probability_below(options.limit_tonnes)};
  });
}

}  // namespace shoal::depletion
