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
  Fit fit = find_optimum(objective, implausible, settings, restarts, !settings.samples(), bfgs);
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
                                   bool is_dear) {
  if (sampler == Sampler::published) {
    mcmc::Options options = mcmc::published_protocol(optimum);
    options.thin_by_acceptance = !settings.draws;
    options.thinning = settings.draws ? 5 : 1;
    return options;
  }
  const Index size = optimum.size();
  const bool is_fitted = sampler == Sampler::independence;
  mcmc::Options options;
  // The steps of demcz are cheap and short, and diagnosing each would cost more than taking it.
  options.thinning = settings.sampler.empty() && sampler == Sampler::demcz ? 10 : 1;
  options.draws = sampler == Sampler::slice || options.thinning > 1 ? 10'000 : 25'000;
  if (uses_gradient(sampler) || sampler == Sampler::tempering) options.draws = 2'500;
  options.target_ess = uses_gradient(sampler) ? 1'000 : 2'000;
  // Where fitted proposals do not suit the posterior, running them for longer is the slow way out.
  Index most = is_fitted && settings.sampler.empty() && !settings.draws && !settings.ess ? 1 : 10;
  if (is_dear && (is_fitted || sampler == Sampler::demcz)) {
    options.warmup = (is_fitted ? 2'000 : 6'000) + 60 * size * size;
    options.thinning = is_fitted ? (size + 1) / 2 : 2 * size;
    options.target_ess = options.draws = 1'000;
    most = is_fitted ? 3 : 5;
  }
  options.max_draws = most * options.draws;
  return options;
}

/// The kernel as `fit` sets it up after a run of `before`.
inline mcmc::AnyKernel usual_kernel(Sampler name, Sampler before, const mcmc::AnyTarget& target,
                                    const Settings& settings, const std::vector<Vector<double>>& modes) {
  if (name == Sampler::tempering) {
    mcmc::Tempering::Options ladder;
    for (const Vector<double>& mode : modes) ladder.cover.push_back(target.from_natural(mode));
    return mcmc::AnyKernel(mcmc::Tempering(ladder));
  }
  if (!uses_gradient(name))
    return mcmc::AnyKernel::named(choice_name(name == Sampler::published ? Sampler::metropolis : name));
  const Index size = target.initial().size();
  const bool is_diagonal = before == Sampler::nuts_diagonal || (before == Sampler::nested && size > 150);
  // Latent states make funnels, which need shorter steps.
  const mcmc::Nuts::Options orbit{
      is_diagonal ? mcmc::Metric::diagonal : mcmc::Metric::dense,
      settings.target_acceptance.value_or(size > 20 && name != Sampler::walnuts ? 0.9 : 0.85)};
  return mcmc::AnyKernel(mcmc::Nuts(name == Sampler::walnuts ? mcmc::Walnuts(orbit).options() : orbit));
}

template <class Target>
void add_draws(Fit& fit, const Target& target, const Settings& settings, const Habits& habits,
               const std::vector<Vector<double>>& rivals) {
  if (!may_sample(fit, [&] { target.check(); })) return;
  const Vector<double> start = natural_of(target, target.initial());
  std::vector<Vector<double>> modes = rivals;
  if (!modes.empty()) modes.insert(modes.begin(), start);
  const auto run = [&](Sampler name) {
    const Vector<double>& center =
        fit.optimum && fit.optimum->values.size() == start.size() ? fit.optimum->values : start;
    mcmc::Options options = settings.apply(usual_options(name, settings, center, habits.is_dear));
    if (options.starts.empty()) options.starts = modes;
    const Sampler before = fit.kernels.empty() ? name : fit.kernels.back().sampler;
    keep_draws(fit, mcmc::sample(target, usual_kernel(name, before, target, settings, modes), options), name);
  };
  using Ending = KernelRun::Ending;
  const auto turn_to = [&](Sampler name, Ending why) {
    fit.kernels.back().ending = why;
    run(name);
  };

  if (!fit.draws)
    run(asked_sampler(settings).value_or(
        habits.sampler.value_or(start.size() <= 12 ? Sampler::independence : Sampler::nuts)));
  const Sampler first = fit.kernels.back().sampler;
  const bool chosen = !settings.sampler.empty();
  // A length that the user chose is no fault of the proposals, and with cheap ones even a low ESS is.
  bool is_unsettled = !fit.draws->converged;
  if (first == Sampler::independence && !habits.is_dear)
    is_unsettled =
        settings.draws || settings.ess ? fit.draws->has_heavy_weights() : !fit.draws->warnings.empty();
  if (!chosen && !modes.empty() && fit.draws->max_rhat() > 1.1) {
    fit.warn(
        {{"several_modes", text("chains from the ", modes.size(),
                                " optima stayed apart, so these draws are from tempering; a median may lie "
                                "between the modes")}});
    turn_to(Sampler::tempering, Ending::modes_apart);
  } else if (!chosen && is_unsettled && (first == Sampler::independence || first == Sampler::nested)) {
    turn_to(habits.second, Ending::unsettled);
  } else if (fit.draws->divergences > 0 && (first == Sampler::nuts || first == Sampler::nuts_diagonal)) {
    if (chosen)
      fit.warn({{"sampler_changed", text(fit.draws->divergences, " trajectories of ", fit.sampler,
                                         " diverged, so these draws are from walnuts")}});
    turn_to(Sampler::walnuts, Ending::diverged);
  }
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

SHOAL_INLINE Verdict check_chains(mcmc::Draws draws, mcmc::Rule rule) {
  mcmc::diagnose(draws, rule);
  Findings findings;
  detail::judge_chains(findings, draws);
  return findings.verdict;
}

}  // namespace shoal::inference
