#pragma once

#include <cmath>

#include <shoal/inference/fit.hpp>
#include <shoal/production/standard/chain_fit.hpp>

namespace shoal::production::detail {

/// Sampling takes some tens of thousands of evaluations, so its steps are years, or quarters if an index is
/// read within the year.
inline Index steps_for_sampling(const TimedFishery& fishery) {
  for (const TimedIndex& index : fishery.indices())
    for (const Observation& reading : index.observations)
      if (std::abs(std::remainder(reading.time, 1.0)) > 0.1) return 4;
  return 1;
}

/// The posterior of a chain's parameters, with its states integrated out.
template <class Model>
class ChainPosterior {
 public:
  ChainPosterior(const Model& model, const Priors& priors, const Vector<double>& start)
      : posterior_(inference::Laplace<Model>(regridded(model, steps_for_sampling(model.fishery()), start),
                                             {1e-6, false}),
                   priors, Ties(ties_of(model))) {}

  [[nodiscard]] const Model& model() const { return posterior_.model().chain(); }
  [[nodiscard]] inference::StateSpread states(const Vector<double>& values) const {
    return posterior_.model().spread(values);
  }

  void add_draws(inference::Fit& fit, inference::Settings settings) const {
    settings.threads = 1;  // the chains share one workspace
    if (settings.draws == 0) settings.draws.reset();
    inference::detail::Habits habits{inference::Sampler::walnuts};
    habits.is_rough = true;
    inference::detail::refuse_on_failure(fit, [&] {
      inference::detail::add_draws(fit, mcmc::AnyTarget(posterior_), settings, habits);
      inference::detail::judge_draws(fit, &posterior_.parameters(),
                                     inference::detail::implausible_of(posterior_.model()));
    });
  }

  /// Gives a fit that has these draws, and no optimum, their medians in its place.
  void stand_in(ChainFit<Model>& lost) const {
    const mcmc::Draws& draws = *lost.fit.draws;
    const auto medians =
        tabulate<Vector<double>>(draws.values.cols(), [&](Index j) { return draws.summaries[j].median; });
    lost.spread = states(medians);
    optimize::Optimum center;
    center.objective = lost.posterior->objective().at(medians);
    center.names = draws.names;
    center.values = medians;
    center.covariance = covariance_of(transposed(draws.values));
    lost.fit.optimum = std::move(center);
    lost.fit.warn({{"no_optimum",
                    "the states can explain these data in more than one way, so the posterior medians stand "
                    "in for the optimum, and there is no retrospective or hindcast"}});
  }

 private:
  Posterior<inference::Laplace<Model>, Priors, Ties> posterior_;
};

}  // namespace shoal::production::detail
