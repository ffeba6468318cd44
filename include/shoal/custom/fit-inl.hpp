#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include <shoal/custom/fit.hpp>
#include <shoal/custom/nested.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/mcmc/sample.hpp>

namespace shoal::custom::detail {

inline void require_priors(const Recording& recording) {
  if (!recording.without_prior.empty())
    throw InputError(
        "a posterior needs a prior on " + some_of(recording.without_prior),
        "give one, or Flat{} if a term of add() is the prior, or optimize only with `draws = 0`");
}

inline void require_number(const Entry& entry, double value, const char* where) {
  if (!std::isfinite(value))
    throw FitError(text(entry.label.text(), " is not finite ", where,
                        "; bound the parameters to where it is defined, or do not report it"));
}

/// The normal approximation about an optimum. A parameter on an edge stays there.
inline inference::StateSpread spread_about(const Marginal& marginal, const optimize::Optimum& optimum) {
  Matrix<double> covariance = optimum.covariance;
  for (Index i = 0; i < covariance.rows(); ++i) covariance(i, i) = covariance(i, i) * (1 + 1e-9) + 1e-200;
  const auto factor = cholesky(covariance);
  return marginal.model().spread({optimum.values, factor.value_or(Matrix<double>(covariance.rows(), 0))},
                                 [](const Vector<double>& values) { return values; });
}

inline void enter_optimum(Result& result, const Marginal& marginal) {
  const inference::StateSpread spread = spread_about(marginal, *result.optimum);
  Replay replay(result.recording, Purpose::labels);
  const Program& program = replay.at(view(result.optimum->values), view(spread.states())).program;
  for (std::size_t k = 0; k < result.entries.size(); ++k) {
    Entry& entry = result.entries[k];
    require_number(entry, program.output(k), "at the optimum");
    entry.optimum = program.output(k);
    const double variance = result.optimum->singular ? NAN : spread.variance(program.slopes(k));
    if (variance > 1e-190 && variance < infinity) entry.standard_error = std::sqrt(variance);
  }
}

inline void enter_draws(Result& result, int threads) {
  std::vector<inference::Estimate*> targets;
  for (Entry& entry : result.entries) targets.push_back(&entry);
  Replays replays(result.recording, Purpose::labels);
  inference::Fit sampled;
  sampled.draws = result.draws;
  inference::estimate(
      targets, sampled,
      [&](const Vector<double>& all) {
        const Program& program = replays.at(view(all));
        return tabulate<std::vector<double>>(count(targets), [&](Index k) {
          require_number(result.entries[k], program.output(k), "in some draws");
          return program.output(k);
        });
      },
      threads);
}

/// With random effects, the nested kernel is tried first. What follows it, or serves without them, is as for
/// any model.
inline void sample(Result& result, const Marginal& marginal, const Settings& settings) {
  using inference::Sampler;
  const Recording& recording = *result.recording;
  const Index p = recording.parameters.size();
  Posterior<Joint> joint{Joint(result.recording)};
  inference::detail::Habits habits;
  if (!result.optimum) habits.sampler = Sampler::walnuts;
  if (recording.size() > p) {
    const auto began = std::chrono::steady_clock::now();
    Nested kernel(marginal, result.optimum ? result.optimum->values : recording.parameters.initial());
    joint = joint.starting_at(kernel.start());
    habits.sampler = recording.size() > 150 ? Sampler::nuts_diagonal : Sampler::nuts;
    // Several modes need chains that start in each.
    if (settings.sampler.empty() && p <= 30 && (!result.optimum || result.optimum->rivals.empty())) {
      kernel.fit_proposals(Rng(settings.seed, 0, 1));
      result.sampling_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
      mcmc::Options options;
      options.draws = 2'000;
      options.target_ess = 1'000;
      options.max_draws = 20'000;
      inference::detail::keep_draws(
          result, mcmc::sample(mcmc::AnyTarget(joint), kernel, settings.apply(options)), Sampler::nested);
    }
  } else if (result.optimum) {
    joint = joint.starting_at(result.optimum->values);
  }
  std::vector<Vector<double>> rivals =
      result.optimum ? result.optimum->rivals : std::vector<Vector<double>>();
  for (Vector<double>& rival : rivals) {
    const Vector<double> effects = marginal.model().states(rival);
    rival = tabulate<Vector<double>>(recording.size(),
                                     [&](Index i) { return i < p ? rival[i] : effects[i - p]; });
  }
  inference::detail::add_draws(result, mcmc::AnyTarget(joint), settings, habits, rivals);
  inference::detail::judge_draws(result, &recording.parameters,
                                 inference::detail::implausible_of(joint.model()));
  if (result.draws) enter_draws(result, settings.threads);
}

inline inference::Plan plan_of(const Result& result) {
  inference::Plan plan;
  plan.engine.value = result.draws ? inference::Engine::mcmc : inference::Engine::optimum;
  plan.kernels = result.kernels;
  for (inference::PriorInForce prior : inference::detail::priors_in_force(result.recording->parameters, {})) {
    if (prior.in_optimum) prior.source = inference::Source::given;
    plan.priors.push_back(std::move(prior));
  }
  return plan;
}

}  // namespace shoal::custom::detail

namespace shoal::custom {

SHOAL_INLINE Result fit(const Model& model, const Settings& settings) {
  using namespace detail;
  inference::detail::check_settings(settings);
  Result result;
  result.recording = std::make_shared<const Recording>(model, settings.fixed);
  const Recording& recording = *result.recording;
  if (settings.samples()) require_priors(recording);
  for (const auto& [label, role] : recording.labels) result.entries.push_back({{}, label, role});
  inference::detail::refuse_on_failure(result, [&] {
    const Objective<Marginal> objective = marginal_of(result.recording).objective();
    const Marginal& marginal = objective.posterior();
    static_cast<inference::Fit&>(result) = inference::detail::find_own_optimum(
        optimize::detail::ObjectiveOf<Objective<Marginal>>(objective),
        inference::detail::implausible_of(recording), settings, settings.restarts, descent_for(recording));
    if (result.optimum) enter_optimum(result, marginal);
    if (settings.samples() && inference::detail::can_be_sampled(result)) sample(result, marginal, settings);
  });
  if (recording.comparisons > 0)
    result.warn(
        {{"model_branches", text("the model makes ", recording.comparisons,
                                 " comparison(s) of its parameters, and is recorded anew whenever one "
                                 "changes; max, min and abs are far quicker")}});
  result.plan = plan_of(result);
  return result;
}

SHOAL_INLINE mcmc::AnyTarget target_of(const Model& model, const Values& fixed) {
  const auto recording = std::make_shared<const detail::Recording>(model, fixed);
  detail::require_priors(*recording);
  return mcmc::AnyTarget(Posterior(detail::Joint(recording)));
}

}  // namespace shoal::custom
