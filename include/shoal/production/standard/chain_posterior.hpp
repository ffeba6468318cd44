#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/inference/fit.hpp>
#include <shoal/production/standard/chain_fit.hpp>
#include <shoal/production/standard/joint.hpp>
#include <shoal/production/standard/paths.hpp>

namespace shoal::production::detail {

/// Sampling takes some tens of thousands of evaluations, so its steps are years, or quarters if an index is
/// read within the year.
inline Index steps_for_sampling(const TimedFishery& fishery) {
  for (const TimedIndex& index : fishery.indices())
    for (const Observation& reading : index.observations)
      if (std::abs(std::remainder(reading.time, 1.0)) > 0.1) return 4;
  return 1;
}

/// Whether the sampler needs gradients, and so takes the states with the parameters. Neither marginal suits
/// it: the exact one is an estimate, and Laplace's jumps where the states change modes.
inline bool samples_states(const inference::Settings& settings) {
  return !settings.sampler.empty() &&
         inference::detail::uses_gradient(choose<inference::Sampler>("sampler", settings.sampler));
}

/// Laplace's approximation, or if it is to be `exact`, the estimate by paths in its place.
template <class Model>
struct Marginal : inference::Laplace<Model> {
  bool exact = false;

  [[nodiscard]] double negative_log_likelihood(const View<double>& theta) const {
    return exact ? YearlyPaths(this->chain(), theta).estimate()
                 : inference::Laplace<Model>::negative_log_likelihood(theta);
  }
};

/// The posterior of a chain's parameters, and the states that go with each draw.
template <class Model>
class ChainPosterior {
 public:
  ChainPosterior(const Model& model, const Priors& priors, const Vector<double>& start, bool exact)
      : priors_(priors),
        posterior_({inference::Laplace<Model>(regridded(model, steps_for_sampling(model.fishery()), start),
                                              {1e-6, false}),
                    exact},
                   priors, Ties(ties_of(model))) {}

  [[nodiscard]] const Model& model() const { return posterior_.model().chain(); }

  /// The states at the start of each year, for the draw of this number and values. Under Laplace's
  /// approximation in continuous time, only those that `ChainPoint` holds are drawn jointly, and the others
  /// are left out unless `all_years`.
  [[nodiscard]] Vector<double> states(Index number, const Vector<double>& values, bool all_years,
                                      Rng& rng) const {
    if (!paths_.empty()) return paths_[number];
    const Index width = model().width();
    Vector<double> path = Vector<double>::Zero(yearly_states());
    if (width == 1) return YearlyPaths(model(), view(values)).estimate(path.data()), path;
    const inference::StateSpread spread = posterior_.model().spread(values);
    const auto draw = [&](const std::vector<Index>& years) {
      const Vector<double> x = in_years(model(), spread, years).draw(rng);
      for (Index i = 0; i < count(years); ++i)
        std::copy_n(&x[values.size() + width * i], width, &path[width * years[i]]);
    };
    for (Index t = 1; all_years && t + 1 < model().fishery().years(); ++t) draw({t});
    draw(ChainPoint::years_of(model()));
    return path;
  }

  void add_draws(inference::Fit& fit, inference::Settings settings) {
    using inference::Sampler;
    if (settings.draws == 0) settings.draws.reset();
    const auto sample = [&](const auto& posterior, const inference::detail::Habits& habits) {
      inference::detail::add_draws(fit, mcmc::AnyTarget(posterior), settings, habits);
      inference::detail::judge_draws(fit, &posterior.parameters(),
                                     inference::detail::implausible_of(posterior_.model()));
    };
    inference::detail::refuse_on_failure(fit, [&] {
      if (samples_states(settings)) {
        const JointChain joint(model(), posterior_.model().states(model().starts().front()));
        sample(Posterior<JointChain, Priors, Ties>(joint, priors_, Ties(ties_of(model()))), {});
        if (fit.draws) take_paths(joint, *fit.draws);
        return;
      }
      if (!posterior_.model().exact) settings.threads = 1;  // the chains share one workspace
      inference::detail::Habits habits{posterior_.parameters().size() <= 12 ? Sampler::independence
                                                                            : Sampler::demcz};
      habits.is_dear = true;
      habits.second = Sampler::demcz;
      sample(posterior_, habits);
    });
  }

  /// Gives a fit that has these draws, and no optimum, their medians in its place.
  void stand_in(ChainFit<Model>& lost) const {
    const mcmc::Draws& draws = *lost.fit.draws;
    const auto medians =
        tabulate<Vector<double>>(draws.values.cols(), [&](Index j) { return draws.summaries[j].median; });
    lost.spread = posterior_.model().spread(medians);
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
  [[nodiscard]] Index yearly_states() const {
    return model().width() * (model().steps() / model().steps_per_year() + 1);
  }

  /// Keeps the states of each draw, and takes their noises out of the draws.
  void take_paths(const JointChain& joint, mcmc::Draws& draws) {
    const Index width = model().width();
    for (Index i = 0; i < draws.size(); ++i) {
      const Vector<double> all = joint.states(draws.draw(i));
      paths_.push_back(tabulate<Vector<double>>(yearly_states(), [&](Index k) {
        return all[(k - k % width) * model().steps_per_year() + k % width];
      }));
    }
    const Index size = model().parameters().size();
    draws.values.conservativeResize(draws.size(), size);
    draws.names.resize(size);
    draws.summaries.resize(size);
  }

  Priors priors_;
  Posterior<Marginal<Model>, Priors, Ties> posterior_;
  /// One for each draw, if they were sampled with the parameters.
  std::vector<Vector<double>> paths_;
};

}  // namespace shoal::production::detail
