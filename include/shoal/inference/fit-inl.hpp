#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/inference/faults.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/mcmc/any_kernel.hpp>
#include <shoal/mcmc/sample.hpp>

namespace shoal::inference::detail {

inline std::optional<Sampler> asked_sampler(const Settings& settings) {
  if (settings.sampler.empty()) return std::nullopt;
  return choose<Sampler>("sampler", settings.sampler, offered_samplers);
}

SHOAL_INLINE void check_settings(const Settings& settings) {
  asked_sampler(settings);
  blame("chains", [&] {
    require_within(static_cast<double>(settings.chains.value_or(1)), 1, limits::chains,
                   "the number of chains");
  });
  blame("draws",
        [&] { require_nonnegative(static_cast<double>(settings.draws.value_or(0)), "the number of draws"); });
}

SHOAL_INLINE void check_gradient(Findings& findings, const optimize::detail::AnyObjective& function) {
  if (const auto fault = wrong_gradient(function)) findings.refuse({"wrong_gradient", *fault});
}

SHOAL_INLINE Fit find_own_optimum(const optimize::detail::AnyObjective& objective, Implausible implausible,
                                  const Settings& settings, int restarts, const optimize::Bfgs& bfgs) {
  Fit checked;
  refuse_on_failure(checked, [&] { check_gradient(checked, objective); });
  if (!checked.verdict.trustworthy) return checked;
  const Fit fit = find_optimum(objective, implausible, settings, restarts, !settings.samples(), bfgs);
  std::optional<std::string> fault;
  if (fit.unbounded.empty())
    refuse_on_failure(checked, [&] { fault = no_joint_mode(objective, fit.optimum); });
  if (!fault) return fit;
  if (settings.samples())
    checked.warn({{"no_joint_mode", *fault}});
  else
    checked.refuse({"no_joint_mode", *fault});
  return checked;
}

inline mcmc::Options usual_options(Sampler sampler, const Settings& settings, const Vector<double>& optimum,
                                   bool may_extend, bool is_rough) {
  if (sampler == Sampler::published) {
    mcmc::Options options = mcmc::published_protocol(optimum);
    options.thin_by_acceptance = !settings.draws;
    options.thinning = settings.draws ? 5 : 1;
    return options;
  }
  mcmc::Options options;
  // The steps of demcz are cheap and short, and diagnosing each would cost more than taking it.
  options.thinning = settings.sampler.empty() && sampler == Sampler::demcz ? 10 : 1;
  options.draws = sampler == Sampler::slice || options.thinning > 1 ? 10'000 : 25'000;
  if (uses_gradient(sampler) || sampler == Sampler::tempering) options.draws = 2'500;
  options.target_ess = uses_gradient(sampler) ? 1'000 : 2'000;
  if (is_rough && uses_gradient(sampler)) {
    options.warmup = 200;
    options.draws = 500;
    options.target_ess = 400;
  }
  if (is_rough && sampler == Sampler::independence) {
    options.draws = 2'000;
    options.target_ess = 1'000;
  }
  options.max_draws = (may_extend ? 10 : 1) * options.draws;
  return options;
}

/// The kernel as `fit` sets it up after a run of `before`.
inline mcmc::AnyKernel usual_kernel(Sampler name, Sampler before, const mcmc::AnyTarget& target,
                                    const Settings& settings, const std::vector<Vector<double>>& modes,
                                    bool is_rough) {
  if (name == Sampler::tempering) {
    mcmc::Tempering::Options ladder;
    for (const Vector<double>& mode : modes) ladder.cover.push_back(target.from_natural(mode));
    return mcmc::AnyKernel(mcmc::Tempering(ladder));
  }
  if (!uses_gradient(name))
    return mcmc::AnyKernel::named(choice_name(name == Sampler::published ? Sampler::metropolis : name));
  // Latent states make funnels, which need shorter steps.
  mcmc::Nuts::Options orbit{
      before == Sampler::nuts_diagonal || name == Sampler::nuts_diagonal ? mcmc::Metric::diagonal
                                                                         : mcmc::Metric::dense,
      settings.target_acceptance.value_or(target.initial().size() > 20 && name != Sampler::walnuts ? 0.9
                                                                                                   : 0.85)};
  if (is_rough) {
    orbit.target_acceptance = settings.target_acceptance.value_or(0.9);
    orbit.max_depth = 7;
    orbit.max_halvings = name == Sampler::walnuts ? 3 : 0;
    orbit.energy_tolerance = 2;
    orbit.largest_jump = 1000;  // where plain NUTS counts a divergence
  }
  return mcmc::AnyKernel(mcmc::Nuts(name == Sampler::walnuts ? mcmc::Walnuts(orbit).options() : orbit));
}

SHOAL_INLINE bool reaches_as_far(const mcmc::Draws& draws, const mcmc::Draws& others) {
  for (Index j = 0; j < draws.values.cols(); ++j) {
    const Sample other(to_std(column_of(others.values, j)));
    if (other.quantile(0.05) < draws.summaries[j].q025 || other.quantile(0.95) > draws.summaries[j].q975)
      return false;
  }
  return true;
}

template <class Target>
void add_draws(Fit& fit, const Target& target, const Settings& settings, const Habits& habits,
               const std::vector<Vector<double>>& rivals) {
  if (!may_sample(fit, [&] { target.check(); })) return;
  std::vector<Vector<double>> modes = rivals;
  if (!modes.empty()) modes.insert(modes.begin(), natural_of(target, target.initial()));
  Settings tuning = settings;
  using Ending = KernelRun::Ending;
  const auto run = [&](Sampler name, bool may_extend = true) {
    const Vector<double> center = fit.optimum ? fit.optimum->values : natural_of(target, target.initial());
    mcmc::Options options =
        settings.apply(usual_options(name, settings, center, may_extend, habits.is_rough));
    if (options.starts.empty()) options.starts = modes;
    const Sampler before = fit.kernels.empty() ? name : fit.kernels.back().sampler;
    keep_draws(
        fit,
        mcmc::sample(target, usual_kernel(name, before, target, tuning, modes, habits.is_rough), options),
        name);
  };
  const auto turn_to = [&](Sampler name, Ending why) {
    fit.kernels.back().ending = why;
    run(name);
  };

  const bool chosen = !settings.sampler.empty();
  const Sampler usual_sampler =
      habits.sampler.value_or(target.initial().size() <= 12 ? Sampler::independence : Sampler::nuts);
  // Where the fitted proposal does not suit the posterior, running it for longer is the slow way out.
  const bool on_trial = !chosen && usual_sampler == Sampler::independence && !settings.draws && !settings.ess;
  run(asked_sampler(settings).value_or(usual_sampler), !on_trial);
  const auto split = [&] { return !chosen && !modes.empty() && fit.draws->max_rhat() > 1.1; };
  if (!split() && (on_trial ? !fit.draws->warnings.empty() : !chosen && fit.draws->has_heavy_weights()))
    turn_to(Sampler::nuts, Ending::unsettled);
  if (fit.draws->divergences > 0 && fit.kernels.back().sampler != Sampler::walnuts) {
    if (chosen)
      fit.warn({{"sampler_changed", text(fit.draws->divergences, " trajectories of ", fit.sampler,
                                         " diverged, so these draws are from walnuts")}});
    turn_to(Sampler::walnuts, Ending::diverged);
  }
  if (habits.is_rough && fit.draws->diverged() && !settings.target_acceptance) {
    // Spikes that hold no mass throw gradients, and not proposals. Those may miss a tail, though.
    const mcmc::Draws orbits = *fit.draws;
    if (!chosen) turn_to(Sampler::independence, Ending::diverged);
    tuning.target_acceptance = 0.97;
    if (!fit.draws->converged || !reaches_as_far(*fit.draws, orbits))
      turn_to(Sampler::walnuts, chosen ? Ending::diverged : Ending::unsettled);
  }
  if (!split()) return;
  fit.warn(
      {{"several_modes", text("chains from the ", modes.size(),
                              " optima stayed apart, so these draws are from tempering; a median may lie "
                              "between the modes")}});
  turn_to(Sampler::tempering, Ending::modes_apart);
}

inline void judge_chains(Findings& findings, const mcmc::Draws& draws) {
  findings.warn(draws.warnings);
  for (const Warning& warning : draws.warnings)
    if (warning.code == "not_converged" || warning.code == "heavy_weights" ||
        (warning.code == "divergences" && draws.diverged()))
      findings.refuse(warning);
}

SHOAL_INLINE void judge_draws(Fit& fit, const Parameters* parameters, Implausible implausible) {
  if (!fit.draws) return;
  const mcmc::Draws& draws = *fit.draws;
  judge_chains(fit, draws);

  // Positive parameters are sampled within a factor of 10^8, which makes an improper posterior look proper.
  std::vector<std::string> endless;
  for (Index j = 0; parameters != nullptr && j < parameters->size(); ++j) {
    const Parameter& p = (*parameters)[j];
    const mcmc::Summary& s = draws.summaries[j];
    if (p.support == Parameter::Support::positive &&
        (p.if_unbounded.empty() ? !is_proper(p.default_prior) && s.q975 > 1e6 * s.q025
                                : s.q975 > 1e3 * s.median || s.median > 1e3 * s.q025))
      endless.push_back(p.name);
  }
  fit.unbounded = endless;
  if (!endless.empty())
    fit.refuse(
        {"improper_posterior", "the posterior does not bound " + join(endless) +
                                   ", whose draws spread over many orders of magnitude; the data are too "
                                   "few, so add some, or give a proper prior"});

  constexpr Index looks = 101;
  Index doubtful = 0;
  std::string why;
  for (Index i = 0; i < looks; ++i) {
    const std::string fault = implausible(draws.draw(i * draws.size() / looks));
    if (!fault.empty() && doubtful++ == 0) why = fault;
  }
  if (2 * doubtful > looks) fit.refuse({"implausible", "most of the posterior is not plausible: " + why});
}

}  // namespace shoal::inference::detail

namespace shoal::inference {

SHOAL_INLINE Verdict check_chains(mcmc::Draws draws) {
  mcmc::diagnose(draws);
  Findings findings;
  detail::judge_chains(findings, draws);
  return findings.verdict;
}

}  // namespace shoal::inference
