#pragma once

#include <string>

#include <shoal/inference/optimum.hpp>
#include <shoal/mcmc/any_target.hpp>

namespace shoal::inference::detail {

template <class T>
using PosteriorObjectiveOf = decltype(in<T>().penalized_objective());
template <class T>
using AnchoredOf = decltype(in<T>().anchored_at(in<Vector<double>>()));

inline bool uses_gradient(Sampler sampler) {
  return sampler == Sampler::nuts || sampler == Sampler::nuts_diagonal || sampler == Sampler::walnuts;
}

/// What a family of models knows about sampling its own.
struct Habits {
  /// Used if the settings name none; if empty, one is chosen by size.
  std::optional<Sampler> sampler{};
  /// Whether chains start at the mode under all default priors, and not at the optimum.
  bool start_at_mode = false;
  /// Descents after the first.
  int restarts = 8;
  /// Whether an evaluation is dear, as where states are integrated out. Runs are then shorter.
  bool is_dear = false;
  /// The kernel that takes over where fitted proposals do not settle.
  Sampler second = Sampler::walnuts;
  /// Whether it is a user's, whose gradient may be wrong, and whose density may have no mode.
  bool is_own = false;
};

/// Throws `SettingError` for what no model could use.
SHOAL_INLINE void check_settings(const Settings& settings);

/// Whether `check`, which throws for an improper posterior, passes. If not, that is the verdict.
inline bool may_sample(Fit& fit, FunctionRef<void()> check) {
  try {
    check();
    return true;
  } catch (const NotIdentifiable& error) {
    fit.refuse({"improper_posterior", error.what()});
    return false;
  }
}

/// The second half of a fit. There is a first run, unless `fit` has one already, and a second only if that
/// shows a fault which another kernel cures. Some chains begin at the `rivals` of the target's start. It is a
/// template so that only its callers compile the kernels.
template <class Target>
void add_draws(Fit& fit, const Target& target, const Settings& settings, const Habits& habits,
               const std::vector<Vector<double>>& rivals = {});

/// Makes these the draws of `fit`, and notes their run.
inline void keep_draws(Fit& fit, mcmc::Draws draws, Sampler sampler) {
  fit.kernels.push_back({sampler, draws.size(), draws.divergences, draws.max_rhat()});
  fit.sampler = choice_name(sampler);
  fit.sampling_s += draws.sampling_s;
  fit.draws = std::move(draws);
}

/// Adds the verdict on the draws of `fit`. `parameters` may be null.
SHOAL_INLINE void judge_draws(Fit& fit, const Parameters* parameters, Implausible implausible);

/// Refuses a gradient that differs from the function's differences near its start.
SHOAL_INLINE void check_gradient(Findings& findings, const optimize::detail::AnyObjective& function);

/// `find_optimum` for a user's model. If that has no joint mode, there is a warning and no optimum.
SHOAL_INLINE Fit find_own_optimum(const optimize::detail::AnyObjective& objective, Implausible implausible,
                                  const Settings& settings, int restarts, const optimize::Bfgs& bfgs = {});

inline bool can_be_sampled(const Fit& fit) {
  return (fit.optimum || has_warning(fit.warnings, "no_joint_mode")) &&
         !has_warning(fit.warnings, "wrong_gradient");
}

template <class P>
P for_chains(const P& posterior, const Vector<double>& start) {
  if constexpr (detected<AnchoredOf, std::decay_t<decltype(posterior.model())>>)
    return posterior.with_model(posterior.model().anchored_at(start)).starting_at(start);
  else
    return posterior.starting_at(start);
}

template <class P>
Fit fit(const P& posterior, const Settings& settings, const Habits& habits) {
  check_settings(settings);
  const auto implausible = implausible_of(posterior.model());
  const Objective<P> objective = posterior.objective();
  const optimize::detail::ObjectiveOf<Objective<P>> any(objective);
  Fit fit = habits.is_own ? find_own_optimum(any, implausible, settings, habits.restarts)
                          : find_optimum(any, implausible, settings, habits.restarts, !settings.samples());
  if (!can_be_sampled(fit) || !settings.samples()) return fit;
  refuse_on_failure(fit, [&] {
    if (fit.optimum) {
      const optimize::Optimum mode =
          habits.start_at_mode ? optimize::minimize(posterior.penalized_objective()) : *fit.optimum;
      add_draws(fit, mcmc::AnyTarget(for_chains(posterior, mode.values)), settings, habits, mode.rivals);
    } else {
      add_draws(fit, mcmc::AnyTarget(posterior), settings, {Sampler::walnuts});
    }
    judge_draws(fit, &posterior.parameters(), implausible);
  });
  return fit;
}

/// The fit of an `AnyTarget` that has no optimum to begin from.
template <class Target>
void sample_bare(Fit& fit, const Target& target, Implausible implausible, const Settings& settings) {
  if (target.is_smooth()) check_gradient(fit, optimize::detail::ObjectiveOf<Target>(target));
  if (!fit.verdict.trustworthy) return;
  add_draws(fit, target, settings, {target.is_smooth() ? Sampler::nuts : Sampler::slice});
  judge_draws(fit, nullptr, implausible);
}

}  // namespace shoal::inference::detail

namespace shoal::inference {

/// Checks the gradient, optimizes a `Posterior`, checks the optimum, samples, and checks the draws. Any other
/// target with an `initial()` is only sampled. A fit that fails does not throw: look at its verdict.
template <class Target>
Fit fit(const Target& target, const Settings& settings = {}) {
  if constexpr (detail::detected<detail::PosteriorObjectiveOf, Target>) {
    detail::Habits habits;
    habits.is_own = true;
    return detail::fit(target, settings, habits);
  } else {
    detail::check_settings(settings);
    Fit result;
    detail::refuse_on_failure(result, [&] {
      detail::sample_bare(result, mcmc::AnyTarget(target), detail::implausible_of(target), settings);
    });
    return result;
  }
}

/// The verdict on draws from elsewhere, such as a file, by their chains alone.
SHOAL_INLINE Verdict check_chains(mcmc::Draws draws, mcmc::Rule rule = mcmc::Rule::rank_normalized);

}  // namespace shoal::inference

#ifndef SHOAL_COMPILED
#include <shoal/inference/fit-inl.hpp>
#endif
