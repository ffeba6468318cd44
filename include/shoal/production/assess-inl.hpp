#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <type_traits>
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

/// The settings of a production model, checked against each other.
struct ProductionChoices {
  std::string model;
  bool by_laplace;
  Setting shape = 2.0;
  std::string errors;
  bool starts_at_k;

  ProductionChoices(const Settings& settings, const std::string& name)
      : model(choice("model", name, {"observation", "state-space", "continuous"})),
        by_laplace(settings.laplace || model == "continuous"),
        errors(settings.errors.empty() && model != "observation"
                   ? "estimated"
                   : choice("errors", settings.errors, {"profile", "estimated", "student"})),
        starts_at_k(settings.initial.empty() ? model != "continuous"
                                             : choice("initial", settings.initial, {"k", "free"}) == "k") {
    const auto refuse_if = [](bool wrong, const char* key, const char* problem, const char* remedy) {
      if (wrong) throw SettingError(key, {problem, remedy});
    };
    const std::string growth = choice("growth", settings.growth, {"schaefer", "fox", "pella-tomlinson"});
    refuse_if(settings.shape && growth != "pella-tomlinson", "shape", "it has no effect with this growth",
              "leave it out, or use pella-tomlinson");
    refuse_if(settings.shape_cv && !settings.shape, "shape_cv", "there is no shape", "give one");
    if (growth == "fox") shape = 1.0;
    if (growth == "pella-tomlinson")
      shape = settings.shape
                  ? blame("shape_cv", [&] { return Setting::with_cv(*settings.shape, settings.shape_cv); })
                  : Setting::estimated(Lognormal{2, model == "continuous" ? 2 : 0.5});

    refuse_if(model != "observation" && errors == "profile", "errors",
              "with process error, a profiled variance collapses to zero", "use estimated errors");
    refuse_if(errors == "profile" && (settings.fixed_sd || settings.shared_variance),
              settings.fixed_sd ? "fixed_sd" : "shared_variance", "it has no effect with profiled errors",
              "leave it out, or use estimated errors");
    refuse_if(settings.laplace && model == "observation", "laplace",
              "this model has no states to integrate out", "use --model state-space");
    refuse_if(!by_laplace && (errors == "student" || settings.restarts),
              settings.restarts ? "restarts" : "errors", "only Laplace's approximation takes this",
              "use --model continuous, or state-space with --laplace");
    refuse_if(model != "continuous" && (settings.seasonal || !settings.index_time.empty()),
              settings.seasonal ? "seasonal" : "index_time", "a yearly model has no time of year",
              "use --model continuous");
    refuse_if(by_laplace && has_penalties(settings), "penalties",
              "Laplace's approximation does not take them", "give surveys or priors in their place");
    inference::detail::intermediate_of(settings);
  }

  [[nodiscard]] ChainOptions chain(const Settings& settings) const {
    const bool continuous = model == "continuous";
    return {continuous,
            shape,
            starts_at_k ? std::nullopt : std::optional(continuous ? Lognormal{0.8, 10} : Lognormal{0.5, 1}),
            false,
            errors == "student",
            settings.seasonal,
            settings.fixed_sd.value_or(0),
            settings.shared_variance.value_or(false),
            settings.surveys};
  }
};

template <class Model>
Posterior<Model, Priors, Steadying> standard_posterior(const Model& model, const Priors& priors,
                                                       const Setting& shape) {
  return posterior(model, priors,
                   wants_steadying(priors) ? Steadying(model.fishery(), shape.value()) : Steadying());
}

/// Warns if the first year's biomass is taken as K, and the indices fit better with it free.
template <class Unused>
void check_start(Assessment& a, const Fishery& fishery, Settings settings, const Setting& shape) {
  settings.initial = "free";
  const AnyModel model = standard_model<Unused>(fishery, settings);
  const inference::Fit freed =
      inference::fit_optimum(standard_posterior(model, settings.priors, shape), {}, settings);
  if (!freed.optimum) return;
  const double gain = a.fit.optimum->objective - freed.optimum->objective;
  const double start = model.biomass(freed.optimum->values)[0] / freed.optimum->values[0];
  if (gain < 1.92 || start >= 1) return;  // half the 95% point of chi-square
  a.warn({{"not_unfished",
           text("the indices fit better, by ", gain, " in the objective, if the stock started at ", start,
                " of K; unless it is known to have been unfished, use --initial free")}});
}

/// The state-space model by Laplace's approximation. Where the indices or a large first catch speak against a
/// start at K, that is freed, unless it was asked for.
template <class Method>
Method fit_state_space(Assessment& a, const Fishery& fishery, const Settings& settings,
                       ProductionChoices& choices) {
  const TimedFishery timed(fishery);
  Method given(timed, choices.chain(settings), settings);
  if (!choices.starts_at_k) return given;
  ProductionChoices other = choices;
  other.starts_at_k = false;
  Method freed(timed, other.chain(settings), settings);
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
  if (!settings.initial.empty()) {
    a.warn({{"not_unfished", finding + "; unless it is known to have been unfished, use --initial free"}});
    return given;
  }
  a.warn({{"start_freed", finding + ", so its start is estimated; --initial k holds it at K"}});
  choices = other;
  return freed;
}

/// Whether the posterior is to be sampled, where the published method is a normal approximation.
template <class Method>
bool wants_posterior(Assessment& a, const Method& method, const Settings& settings) {
  if (fold(settings.sampler) != "published") return !settings.sampler.empty() || !method.is_sharp();
  if (!method.is_sharp())
    a.warn({{"weak_data",
             "on data as weak as these, the published intervals are often too narrow; without --sampler, the "
             "posterior is sampled"}});
  return false;
}

template <class Unused>
using LaplaceMethodOf = LaplaceMethod<std::conditional_t<std::is_void_v<Unused>, ChainModel, Unused>>;

/// Whether only the sampled state-space model can take this prior.
inline bool needs_sampled_states(const Prior<>& prior) {
  return is_on_state(prior) || (prior.name() == "initial_depletion" &&
                                !std::holds_alternative<Lognormal>(prior.distribution().choice()));
}

inline bool suits_laplace(const Settings& settings) {
  return !has_penalties(settings) &&
         std::none_of(settings.priors.begin(), settings.priors.end(), needs_sampled_states);
}

template <class Unused>
Assessment assess_yearly(const Fishery& fishery, const Settings& settings) {
  using Method = LaplaceMethodOf<Unused>;
  ProductionChoices choices(settings, settings.model);
  inference::detail::check_settings(settings);
  Assessment result;
  result.last_year = fishery.last_year();
  result.warn(fishery.warnings());
  for (const IndexSeries& index : fishery.indices())
    if (view(index.se_log).sum() > 0 && choices.errors == "profile")
      result.warn(
          {{"se_unused",
            "the published objective does not use the standard errors; --errors estimated and --model "
            "state-space do"}});
  inference::detail::refuse_on_failure(result, [&] {
    Settings used = settings;
    if (choices.model == "state-space") {
      if (!choices.by_laplace)
        used.priors.erase(std::remove_if(used.priors.begin(), used.priors.end(), needs_sampled_states),
                          used.priors.end());
      Method method = fit_state_space<Method>(result, fishery, used, choices);
      if (choices.by_laplace && wants_posterior(result, method, settings)) {
        ChainOptions options = choices.chain(settings);
        options.steadied = wants_steadying(settings.priors);
        method.sample(options);
      }
      if (choices.by_laplace) return method.assess(result);
      if (method.fit().optimum) method.diagnose(result.diagnostics);
      used.priors = settings.priors;
      used.initial = choices.starts_at_k ? "k" : "free";
    }
    assess_stock(result,
                 standard_posterior(standard_model<Unused>(fishery, used), settings.priors, choices.shape),
                 choices.shape, settings);
    if (result.fit.optimum && choices.starts_at_k && choices.model == "observation")
      check_start<Unused>(result, fishery, settings, choices.shape);
  });
  return result;
}

}  // namespace shoal::production::detail

namespace shoal::production {

template <class>
AnyModel standard_model(const Fishery& fishery, const Settings& settings) {
  const detail::ProductionChoices choices(settings, settings.model);
  if (choices.by_laplace)
    throw SettingError(
        settings.laplace ? "laplace" : "model",
        {"this needs a yearly model that is sampled", "use observation or state-space, without laplace"});
  return AnyModel(fishery, PellaTomlinson(choices.shape),
                  {choices.starts_at_k ? Initial::k : Initial::free, settings.surveys, settings.penalties},
                  choices.model == "state-space" ? AnyProcess(ProcessError{}) : AnyProcess{},
                  choices.errors == "estimated"
                      ? AnyErrors(EstimatedErrors(
                            {settings.fixed_sd.value_or(0), settings.shared_variance.value_or(false)}))
                      : AnyErrors{});
}

template <class Unused>
Assessment assess_continuous(const TimedFishery& fishery, const Settings& settings) {
  using Method = detail::LaplaceMethodOf<Unused>;
  inference::detail::check_settings(settings);
  const detail::ProductionChoices choices(settings, settings.model.empty() ? "continuous" : settings.model);
  if (choices.model != "continuous")
    throw SettingError("model",
                       {"only the continuous model takes these data", "use that, or give yearly data"});
  TimedFishery timed = fishery;
  for (const auto& entry : settings.index_time)
    timed = detail::blame("index_time." + entry.first,
                          [&] { return timed.with_index_later(entry.first, entry.second); });

  Assessment result;
  result.last_year = timed.last_year();
  result.warn(timed.warnings());
  const ChainOptions published = choices.chain(settings);
  ChainOptions steadied = published;
  steadied.steadied = true;
  steadied.steps_per_year = detail::steps_for_sampling(timed);
  if (steadied.initial) steadied.initial = Lognormal{0.5, 1};
  if (steadied.shape.is_estimated() && !settings.shape)
    steadied.shape = Setting::estimated(Lognormal{2, 0.5});
  Method method(timed, published, settings);
  if (detail::wants_posterior(result, method, settings)) {
    if (!method.is_settled()) method = Method(timed, steadied, settings);
    method.sample(steadied);
    result.warn({{"priors_added",
                  "status and advice are from a posterior that rests partly on priors: r of 0.04 to 1.5, and "
                  "an MSY of 0.25 to 2.6 times the largest catch; give your own, such as --prior "
                  "r=range,LOW,HIGH"}});
  }
  inference::detail::refuse_on_failure(result, [&] { method.assess(result); });
  return result;
}

template <class Unused>
Assessment assess(const Fishery& fishery, const Settings& settings) {
  const detail::ProductionChoices choices(settings, settings.model);
  if (choices.model == "continuous") return assess_continuous<Unused>(TimedFishery(fishery), settings);
  Assessment result = detail::assess_yearly<Unused>(fishery, settings);
  const Warnings& reasons = result.verdict.reasons;
  const bool has_no_mode = has_warning(reasons, "fit_failed") || has_warning(reasons, "singular");
  if (choices.model == "observation" || choices.by_laplace || !has_no_mode ||
      !detail::suits_laplace(settings))
    return result;
  // The joint mode runs down the funnel of a small process error, where the posterior has little mass.
  Settings integrated = settings;
  integrated.laplace = true;
  if (settings.sampler.empty() && settings.samples()) integrated.sampler = "walnuts";
  result = detail::assess_yearly<Unused>(fishery, integrated);
  result.warn(
      {{"states_integrated",
        "the states and parameters have no joint mode, so the states are integrated out, as by --laplace"}});
  return result;
}

}  // namespace shoal::production
