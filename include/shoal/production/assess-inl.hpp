#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <variant>

#include <shoal/production/assess.hpp>
#include <shoal/production/model_error.hpp>
#include <shoal/production/standard/laplace.hpp>
#include <shoal/production/standard/priors.hpp>
#include <shoal/production/standard/sampled.hpp>

namespace shoal::production::detail {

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
  refuse_if(!has_states && (plan.errors == ErrorKind::student || settings.restarts),
            settings.restarts ? "restarts" : "errors", "only a model with process error takes this",
            "use `model = state-space` or continuous");
  refuse_if(!(settings.steps.up >= 0 && settings.steps.reopening >= 0 && settings.steps.down >= 0 &&
              settings.steps.down <= 1),
            "steps.down", "a step is out of range",
            "give shares of zero or more, and at most 1 for this one");
  refuse_if(!continuous && (settings.seasonal || !settings.index_time.empty()),
            settings.seasonal ? "seasonal" : "index_time", "a yearly model has no time of year",
            "use `model = continuous`");
  refuse_if(continuous && !settings.penalties.empty(), "penalties", "the continuous model does not take them",
            "give surveys or priors in their place");
  inference::detail::intermediate_of(settings);
  return plan;
}

/// `steadied` gives a continuous model its priors for weak data. A yearly one has them unless K has a prior:
/// that user has thought about the stock, and gets the model of Meyer and Millar (1999).
inline ChainOptions options_of(const Plan& plan, const SortedPriors& priors, const Settings& settings,
                               bool steadied = false) {
  ChainOptions options;
  options.continuous = plan.model == ModelKind::continuous;
  options.steadied = options.continuous ? steadied : priors.on("K") == nullptr;
  options.shape = steadied && plan.shape.is_estimated() && !settings.shape
                      ? Setting::estimated(Lognormal{2, 0.5})
                      : plan.shape;
  if (steadied || !options.continuous) options.initial = {0.5, 1};
  if (plan.start == Initial::k) options.initial.reset();
  options.initial_parameter = options.initial && !plan.laplace;
  options.robust = plan.errors == ErrorKind::student;
  options.seasonal = settings.seasonal;
  options.fixed_sd = settings.fixed_sd.value_or(0);
  options.shared_variance = settings.shared_variance.value_or(false);
  options.surveys = settings.surveys;
  options.known = priors.known;
  options.deviates = priors.deviates;
  options.fishing = priors.fishing;
  options.penalties = settings.penalties;
  if (options.continuous)
    options.intermediate = inference::detail::intermediate_of(settings).value_or(Harvest{});
  return options;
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

/// It warns if the first year's biomass is taken as K, and the indices fit better with it free.
template <class Sampled>
void assess_observed(Assessment& a, const TimedFishery& timed, const SortedPriors& priors,
                     const Settings& settings) {
  const Fishery fishery = timed.yearly();
  for (const IndexSeries& index : fishery.indices())
    if (view(index.se_log).sum() > 0 && a.plan.errors == ErrorKind::profile)
      a.warn({{"se_unused",
               "the published objective does not use the standard errors; `errors = estimated` and `model = "
               "state-space` do"}});
  const auto posterior_of = [&](const Plan& plan) {
    return posterior(model_of<Sampled>(fishery, plan, settings), priors.parameters,
                     StatusPriors(timed, priors, plan.shape.value()));
  };
  assess_stock(a, posterior_of(a.plan), priors, settings);
  if (!a.fit.optimum || a.plan.start == Initial::free) return;
  Plan other = a.plan;
  other.start = {Initial::free};
  const inference::Fit freed = inference::fit_optimum(posterior_of(other), {}, settings);
  if (!freed.optimum) return;
  const double gain = a.fit.optimum->objective - freed.optimum->objective;
  const double start = (*freed.optimum)["initial_depletion"];
  if (gain < 1.92 || start >= 1) return;  // half the 95% point of chi-square
  a.warn({{"not_unfished",
           text("the indices fit better, by ", gain, " in the objective, if the stock started at ", start,
                " of K; unless it is known to have been unfished, use `initial = free`")}});
}

/// Where the indices or a large first catch speak against a start at K, the plan frees it, unless it was
/// asked for.
template <class Method>
Method fit_state_space(Assessment& a, const TimedFishery& fishery, const SortedPriors& priors,
                       const Settings& settings) {
  const auto fit = [&](const Plan& plan) {
    return Method(fishery, options_of(plan, priors, settings), priors, settings);
  };
  const bool asked = a.plan.start.source == inference::Source::given;
  if (!asked && priors.on("initial_depletion") != nullptr)
    a.plan.start = {Initial::free, inference::Source::given};
  Method given = fit(a.plan);
  if (a.plan.start == Initial::free) return given;
  Plan other = a.plan;
  other.start = {Initial::free, inference::Source::data};
  // With the start integrated out, both priors on it are normalized, so the objectives compare as a Bayes
  // factor.
  other.laplace = {true};
  const Method freed = fit(other);
  const bool likelier =
      freed.fit().optimum && freed.first_depletion() < 1 &&
      !(given.fit().optimum && given.fit().optimum->objective < freed.fit().optimum->objective);
  const double first_share = a.catches[0] / a.catches.maxCoeff();
  if (!likelier && first_share < 0.3) return given;
  const std::string finding =
      likelier
          ? text("the data are likelier if the stock started at about ", freed.first_depletion(), " of K")
          : text("the first catch is already ", std::round(100 * first_share), "% of the largest");
  if (asked) {
    a.warn({{"not_unfished", finding + "; unless it is known to have been unfished, use `initial = free`"}});
    return given;
  }
  a.warn({{"start_freed", finding + ", so its start is estimated; `initial = k` holds it at K"}});
  a.plan.start = other.start;
  return a.plan.laplace ? freed : fit(a.plan);
}

/// The posterior is sampled, unless the normal approximation is asked for, or is the published one and sharp.
template <class Method>
void assess_states(Assessment& a, const TimedFishery& fishery, const SortedPriors& priors,
                   const Settings& settings) {
  using inference::Source;
  const bool continuous = a.plan.model == ModelKind::continuous;
  const bool asked = !settings.sampler.empty();
  const auto sampler =
      asked ? choose<inference::Sampler>("sampler", settings.sampler) : inference::Sampler::demcz;
  Method method = continuous ? Method(fishery, options_of(a.plan, priors, settings), priors, settings)
                             : fit_state_space<Method>(a, fishery, priors, settings);
  const bool sampled = sampler != inference::Sampler::published &&
                       (continuous ? asked || !method.is_sharp() : settings.samples());
  a.plan.engine = {sampled ? inference::Engine::mcmc : inference::Engine::normal_approximation,
                   asked || !settings.samples() ? Source::given : Source::usual};
  if (continuous && !asked) a.plan.engine.source = Source::data;
  if (!sampled && !method.is_sharp())
    a.warn({{"weak_data",
             "on data as weak as these, the intervals of a normal approximation are often too narrow; "
             "without `sampler` and `draws`, the posterior is sampled"}});
  if (sampled && continuous) {
    ChainOptions steadied = options_of(a.plan, priors, settings, true);
    steadied.steps_per_year = steps_for_sampling(fishery);
    method = Method(fishery, steadied, priors, settings);
  }
  if (sampled) method.sample(!a.plan.laplace);
  method.assess(a);

  std::vector<std::string> defaults;
  if (priors.on("r") == nullptr) defaults.emplace_back("r of 0.04 to 1.5");
  if (priors.on("K") == nullptr) defaults.emplace_back("an MSY of 0.25 to 2.6 times the largest catch");
  if (sampled && continuous)
    a.warn({{"priors_added", "status and advice are from a posterior that rests partly on default priors" +
                                 (defaults.empty() ? "" : ": " + join(defaults, ", and ")) +
                                 "; the plan lists them all, and `priors.NAME` replaces one"}});
  if (!continuous && priors.on("K") != nullptr && !priors.fishing)
    a.warn({{"no_fishing_prior",
             "with a prior on K there is no default prior on F/FMSY; `priors.f_over_fmsy = "
             "lognormal,1.3,0.5` keeps it"}});
}

template <class Sampled, class Method>
Assessment assess_adjusted(const TimedFishery& fishery, const Plan& plan, const Settings& settings) {
  const SortedPriors priors(settings.priors, fishery);
  if (!priors.deviates.empty() && plan.model != ModelKind::state_space)
    throw SettingError(text("priors.state_", priors.deviates.front().year),
                       {"only the state-space model has this parameter", "leave it out"});
  Assessment a;
  a.plan = plan;
  a.last_year = fishery.last_year();
  a.catches = fishery.yearly_catches();
  a.warn(fishery.warnings());
  if (fishery.indices().empty() && fishery.effort().empty())
    a.warn({{"catch_only",
             "there is no index, so the status and the advice rest on the priors: the catches only rule out "
             "stocks too small to have given them"}});
  inference::detail::refuse_on_failure(a, [&] {
    if (plan.model == ModelKind::observation)
      assess_observed<Sampled>(a, fishery, priors, settings);
    else
      assess_states<Method>(a, fishery, priors, settings);
  });
  std::vector<KnownStatus> known = priors.known;
  if (const Prior<>* start = priors.on("initial_depletion");
      start != nullptr && std::holds_alternative<Lognormal>(start->distribution().choice()))
    known.push_back({Ratio::depletion, fishery.first_year(), SortedPriors::lognormal(*start)});
  if (a.status && a.k.has_value()) a.with_model_error = with_model_error(a, known);
  return a;
}

template <class Sampled, class Method>
Assessment assess_fishery(const TimedFishery& given, const Settings& settings, ModelKind usual) {
  inference::detail::check_settings(settings);
  const Plan plan = plan_of(settings, usual);
  const TimedFishery fishery = adjusted(given, settings);
  if (settings.leave_out && fishery.indices().size() < 2)
    throw SettingError("leave_out", {"there is no second index", "leave it out"});
  Assessment a = assess_adjusted<Sampled, Method>(fishery, plan, settings);
  for (Index j = 0; settings.leave_out && a.msy.has_value() && j < count(fishery.indices()); ++j) {
    std::vector<TimedIndex> others = fishery.indices();
    const std::string name = others[j].name;
    others.erase(others.begin() + j);
    Settings brief = settings;
    brief.peels = brief.horizon = 0;
    brief.profile.clear();
    const auto is_its = [&](const Prior<>& p) {
      return fold(p.name()) == fold("q_" + name) || fold(p.name()) == fold("extra_sd_" + name);
    };
    brief.priors.erase(std::remove_if(brief.priors.begin(), brief.priors.end(), is_its), brief.priors.end());
    Outcome& outcome = a.without_index.emplace_back(name, Outcome{}).second;
    try {
      const Assessment run =
          assess_adjusted<Sampled, Method>({fishery.catches(), others, fishery.effort()}, a.plan, brief);
      run.verdict.require();
      outcome = run;
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      a.warn({{"index_needed", text("there is no result without index '", name, "': ", error.what())}});
    }
  }
  return a;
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
  return detail::model_of<AnyModel>(detail::adjusted(TimedFishery(fishery), settings).yearly(), plan,
                                    settings);
}

template <class>
Assessment assess_continuous(const TimedFishery& fishery, const Settings& settings) {
  const bool catch_only = fishery.indices().empty() && fishery.effort().empty() &&
                          view(fishery.yearly_catches()).sum() < infinity;
  const ModelKind usual = catch_only ? ModelKind::state_space : ModelKind::continuous;
  if (const ModelKind kind = inference::detail::chosen("model", settings.model, usual);
      kind != ModelKind::continuous && kind != usual)
    throw SettingError("model", {"this model does not take these data",
                                 catch_only ? "use state-space" : "use continuous, or give yearly data"});
  return detail::assess_fishery<AnyModel, detail::LaplaceMethod<ChainModel>>(fishery, settings, usual);
}

template <class>
Assessment assess(const Fishery& fishery, const Settings& settings) {
  return detail::assess_fishery<AnyModel, detail::LaplaceMethod<ChainModel>>(TimedFishery(fishery), settings,
                                                                             ModelKind::observation);
}

}  // namespace shoal::production
