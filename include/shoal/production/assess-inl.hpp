#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <variant>

#include <shoal/production/assess.hpp>
#include <shoal/production/standard/laplace.hpp>
#include <shoal/production/standard/priors.hpp>
#include <shoal/production/standard/sampled.hpp>

namespace shoal::production::detail {

inline bool has_penalties(const Settings& settings) {
  const Penalties& p = settings.penalties;
  return !p.intervals.empty() || p.k_above_initial || p.final_above_msy;
}

/// Checks the settings against each other.
inline Plan plan_of(const Settings& settings, ModelKind usual = ModelKind::observation) {
  using inference::detail::chosen;
  Plan plan;
  plan.model = chosen("model", settings.model, usual);
  const bool continuous = plan.model == ModelKind::continuous;
  const bool has_states = plan.model != ModelKind::observation;
  plan.laplace = {settings.laplace || continuous,
                  settings.laplace ? inference::Source::given : inference::Source::usual};
  plan.errors = chosen("errors", settings.errors, has_states ? ErrorKind::estimated : ErrorKind::profile);
  plan.start = chosen("initial", settings.initial, continuous ? Initial::free : Initial::k);
  plan.growth = chosen<GrowthKind>("growth", settings.growth);
  const auto refuse_if = [](bool wrong, const char* key, const char* problem, const char* remedy) {
    if (wrong) throw SettingError(key, {problem, remedy});
  };
  refuse_if(settings.shape && plan.growth != GrowthKind::pella_tomlinson, "shape",
            "it has no effect with this growth", "leave it out, or use `growth = pella-tomlinson`");
  refuse_if(settings.shape_cv && !settings.shape, "shape_cv", "there is no shape", "give one");
  if (plan.growth == GrowthKind::fox) plan.shape = 1.0;
  if (plan.growth == GrowthKind::pella_tomlinson)
    plan.shape = settings.shape
                     ? blame("shape_cv", [&] { return Setting::with_cv(*settings.shape, settings.shape_cv); })
                     : Setting::estimated(Lognormal{2, continuous ? 2 : 0.5});

  refuse_if(has_states && plan.errors == ErrorKind::profile, "errors",
            "with process error, a profiled variance collapses to zero", "use estimated errors");
  refuse_if(plan.errors == ErrorKind::profile && (settings.fixed_sd || settings.shared_variance),
            settings.fixed_sd ? "fixed_sd" : "shared_variance", "it has no effect with profiled errors",
            "leave it out, or use estimated errors");
  refuse_if(settings.laplace && !has_states, "laplace", "this model has no states to integrate out",
            "use `model = state-space`");
  refuse_if(!plan.laplace && (plan.errors == ErrorKind::student || settings.restarts),
            settings.restarts ? "restarts" : "errors", "only Laplace's approximation takes this",
            "use `model = continuous`, or state-space with `laplace`");
  refuse_if(!continuous && (settings.seasonal || !settings.index_time.empty()),
            settings.seasonal ? "seasonal" : "index_time", "a yearly model has no time of year",
            "use `model = continuous`");
  refuse_if(plan.laplace && has_penalties(settings), "penalties",
            "Laplace's approximation does not take them", "give surveys or priors in their place");
  inference::detail::intermediate_of(settings);
  return plan;
}

inline ChainOptions options_of(const Plan& plan, const Settings& settings) {
  const bool continuous = plan.model == ModelKind::continuous;
  return {continuous,
          plan.shape,
          plan.start == Initial::k ? std::nullopt
                                   : std::optional(continuous ? Lognormal{0.8, 10} : Lognormal{0.5, 1}),
          false,
          plan.errors == ErrorKind::student,
          settings.seasonal,
          settings.fixed_sd.value_or(0),
          settings.shared_variance.value_or(false),
          settings.surveys};
}

template <class Sampled>
Sampled model_of(const Fishery& fishery, const Plan& plan, const Settings& settings) {
  return Sampled(fishery, PellaTomlinson(plan.shape), {plan.start, settings.surveys, settings.penalties},
                 plan.model == ModelKind::state_space ? AnyProcess(ProcessError{}) : AnyProcess{},
                 plan.errors == ErrorKind::estimated
                     ? AnyErrors(EstimatedErrors(
                           {settings.fixed_sd.value_or(0), settings.shared_variance.value_or(false)}))
                     : AnyErrors{});
}

template <class Sampled>
Posterior<Sampled, Priors, Steadying> posterior_of(const Fishery& fishery, const Plan& plan,
                                                   const Settings& settings) {
  return posterior(model_of<Sampled>(fishery, plan, settings), settings.priors,
                   wants_steadying(settings.priors) ? Steadying(fishery, plan.shape.value()) : Steadying());
}

/// Warns if the first year's biomass is taken as K, and the indices fit better with it free.
template <class Sampled>
void check_start(Assessment& a, const Fishery& fishery, const Settings& settings) {
  Plan other = a.plan;
  other.start = {Initial::free};
  const auto posterior = posterior_of<Sampled>(fishery, other, settings);
  const inference::Fit freed = inference::fit_optimum(posterior, {}, settings);
  if (!freed.optimum) return;
  const double gain = a.fit.optimum->objective - freed.optimum->objective;
  const double start = posterior.model().biomass(freed.optimum->values)[0] / freed.optimum->values[0];
  if (gain < 1.92 || start >= 1) return;  // half the 95% point of chi-square
  a.warn({{"not_unfished",
           text("the indices fit better, by ", gain, " in the objective, if the stock started at ", start,
                " of K; unless it is known to have been unfished, use `initial = free`")}});
}

/// The state-space model by Laplace's approximation. Where the indices or a large first catch speak against a
/// start at K, the plan frees it, unless it was asked for.
template <class Method>
Method fit_state_space(Assessment& a, const Fishery& fishery, const Settings& settings) {
  const TimedFishery timed(fishery);
  Method given(timed, options_of(a.plan, settings), settings);
  if (a.plan.start == Initial::free) return given;
  Plan other = a.plan;
  other.start = {Initial::free, inference::Source::data};
  Method freed(timed, options_of(other, settings), settings);
  // Both priors on the first state are normalized, so the objectives compare as a Bayes factor.
  const bool likelier =
      freed.fit().optimum && freed.first_depletion() < 1 &&
      !(given.fit().optimum && given.fit().optimum->objective < freed.fit().optimum->objective);
  const double first_share = fishery.catches()[0] / fishery.catches().maxCoeff();
  if (!likelier && first_share < 0.3) return given;
  const std::string finding =
      likelier
          ? text("the data are likelier if the stock started at about ", freed.first_depletion(), " of K")
          : text("the first catch is already ", std::round(100 * first_share), "% of the largest");
  if (a.plan.start.source == inference::Source::given) {
    a.warn({{"not_unfished", finding + "; unless it is known to have been unfished, use `initial = free`"}});
    return given;
  }
  a.warn({{"start_freed", finding + ", so its start is estimated; `initial = k` holds it at K"}});
  a.plan = other;
  return freed;
}

/// Decides whether the posterior is sampled, where the published method is a normal approximation.
template <class Method>
bool wants_posterior(Assessment& a, const Method& method, const Settings& settings) {
  const bool asked = !settings.sampler.empty();
  const bool sampled =
      asked ? choose<inference::Sampler>("sampler", settings.sampler) != inference::Sampler::published
            : !method.is_sharp();
  a.plan.engine = {sampled ? inference::Engine::mcmc : inference::Engine::normal_approximation,
                   asked ? inference::Source::given : inference::Source::data};
  if (!sampled && !method.is_sharp())
    a.warn({{"weak_data",
             "on data as weak as these, the published intervals are often too narrow; without `sampler`, the "
             "posterior is sampled"}});
  return sampled;
}

/// Whether only the sampled state-space model can take this prior.
inline bool needs_sampled_states(const Prior<>& prior) {
  return is_on_state(prior) || (prior.name() == "initial_depletion" &&
                                !std::holds_alternative<Lognormal>(prior.distribution().choice()));
}

inline Assessment begun(const Plan& plan, const TimedFishery& fishery) {
  Assessment result;
  result.plan = plan;
  result.last_year = fishery.last_year();
  result.catches = fishery.yearly_catches();
  return result;
}

template <class Sampled, class Method>
Assessment attempt_yearly(const Fishery& fishery, const Plan& plan, const Settings& settings) {
  Assessment result = begun(plan, TimedFishery(fishery));
  result.warn(fishery.warnings());
  for (const IndexSeries& index : fishery.indices())
    if (view(index.se_log).sum() > 0 && plan.errors == ErrorKind::profile)
      result.warn({{"se_unused",
                    "the published objective does not use the standard errors; `errors = estimated` and "
                    "`model = state-space` do"}});
  inference::detail::refuse_on_failure(result, [&] {
    if (plan.model == ModelKind::state_space) {
      Settings used = settings;
      if (!plan.laplace)
        used.priors.erase(std::remove_if(used.priors.begin(), used.priors.end(), needs_sampled_states),
                          used.priors.end());
      auto method = fit_state_space<Method>(result, fishery, used);
      if (plan.laplace && wants_posterior(result, method, settings)) {
        ChainOptions options = options_of(result.plan, settings);
        options.steadied = wants_steadying(settings.priors);
        method.sample(options);
      }
      if (plan.laplace) return method.assess(result);
      if (method.fit().optimum) method.diagnose(result.diagnostics);
    }
    assess_stock(result, posterior_of<Sampled>(fishery, result.plan, settings), settings);
    if (result.fit.optimum && plan.start == Initial::k && plan.model == ModelKind::observation)
      check_start<Sampled>(result, fishery, settings);
  });
  return result;
}

/// The joint mode of a state-space model can run down the funnel of a small process error, where the
/// posterior has little mass. The states are then integrated out.
template <class Sampled, class Method>
Assessment assess_yearly(const Fishery& fishery, Plan plan, Settings settings) {
  Assessment first = attempt_yearly<Sampled, Method>(fishery, plan, settings);
  const Warnings& reasons = first.verdict.reasons;
  const bool has_mode = !has_warning(reasons, "fit_failed") && !has_warning(reasons, "singular");
  if (plan.model == ModelKind::observation || plan.laplace || has_mode || has_penalties(settings) ||
      std::any_of(settings.priors.begin(), settings.priors.end(), needs_sampled_states))
    return first;
  plan.laplace = {true, inference::Source::data};
  const bool chooses_sampler = settings.sampler.empty() && settings.samples();
  if (chooses_sampler) settings.sampler = choice_name(inference::Sampler::walnuts);
  Assessment result = attempt_yearly<Sampled, Method>(fishery, plan, settings);
  if (chooses_sampler) result.plan.engine.source = inference::Source::usual;
  result.plan.kernels = inference::detail::after(first.plan.kernels, result.plan.kernels);
  result.warn(
      {{"states_integrated",
        "the states and parameters have no joint mode, so the states are integrated out, as by `laplace`"}});
  return result;
}

template <class Method>
Assessment assess_timed(TimedFishery timed, const Plan& plan, const Settings& settings) {
  if (plan.model != ModelKind::continuous)
    throw SettingError("model",
                       {"only the continuous model takes these data", "use that, or give yearly data"});
  for (const auto& entry : settings.index_time)
    timed =
        blame("index_time." + entry.first, [&] { return timed.with_index_later(entry.first, entry.second); });

  Assessment result = begun(plan, timed);
  result.warn(timed.warnings());
  const ChainOptions published = options_of(plan, settings);
  ChainOptions steadied = published;
  steadied.steadied = true;
  steadied.steps_per_year = steps_for_sampling(timed);
  if (steadied.initial) steadied.initial = Lognormal{0.5, 1};
  if (steadied.shape.is_estimated() && !settings.shape)
    steadied.shape = Setting::estimated(Lognormal{2, 0.5});
  Method method(timed, published, settings);
  if (wants_posterior(result, method, settings)) {
    if (!method.is_settled()) method = Method(timed, steadied, settings);
    method.sample(steadied);
    result.warn({{"priors_added",
                  "status and advice are from a posterior that rests partly on priors: r of 0.04 to 1.5, and "
                  "an MSY of 0.25 to 2.6 times the largest catch; give your own, such as "
                  "`priors.r = range,LOW,HIGH`"}});
  }
  inference::detail::refuse_on_failure(result, [&] { method.assess(result); });
  return result;
}

}  // namespace shoal::production::detail

namespace shoal::production {

template <class>
AnyModel standard_model(const Fishery& fishery, const Settings& settings) {
  const Plan plan = detail::plan_of(settings);
  if (plan.laplace)
    throw SettingError(
        settings.laplace ? "laplace" : "model",
        {"this needs a yearly model that is sampled", "use observation or state-space, without `laplace`"});
  return detail::model_of<AnyModel>(fishery, plan, settings);
}

template <class>
Assessment assess_continuous(const TimedFishery& fishery, const Settings& settings) {
  inference::detail::check_settings(settings);
  return detail::assess_timed<detail::LaplaceMethod<ChainModel>>(
      fishery, detail::plan_of(settings, ModelKind::continuous), settings);
}

template <class Unused>
Assessment assess(const Fishery& fishery, const Settings& settings) {
  const Plan plan = detail::plan_of(settings);
  if (plan.model == ModelKind::continuous) return assess_continuous<Unused>(TimedFishery(fishery), settings);
  inference::detail::check_settings(settings);
  return detail::assess_yearly<AnyModel, detail::LaplaceMethod<ChainModel>>(fishery, plan, settings);
}

}  // namespace shoal::production
