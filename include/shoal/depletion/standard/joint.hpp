#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/checks.hpp>
#include <shoal/depletion/pulse_search.hpp>
#include <shoal/depletion/standard/outcome.hpp>
#include <shoal/inference/fit.hpp>

namespace shoal::depletion::detail {

/// Gives the posterior of the published method for any part of an area's season and any pulses.
struct JointRecipe {
  const AreaSetup* setup;

  template <class Pulses>
  auto operator()(const Season& season, const Pulses& pulses) const {
    using namespace depletion;
    std::vector<Time> departures;
    for (const Time time : setup->departures)
      if (time <= season.last()) departures.push_back(time);
    const Model model(season, Emigration<Pulses>(pulses, departures), Mortality(setup->mortality),
                      PowerLaw<>(setup->per_gear, setup->exponents), setup->likelihood);
    std::vector<Prior<QPrior>> on_q;
    if (setup->q_prior) on_q.emplace_back(model.catchability_of(setup->q_gear), *setup->q_prior);
    std::vector<AbundancePrior<>> on_total;
    if (setup->given.abundance_prior) on_total.emplace_back(*setup->given.abundance_prior);
    return posterior(model, setup->priors_for(false), on_q, on_total);
  }
};

/// One attempt at the published method in one area, which `fit_joint` makes and judges.
template <class Recipe>
class JointFit : public inference::Findings {
 public:
  explicit JointFit(AreaSetup setup) : setup_(std::move(setup)) {
    choose_pulses();
    inference::detail::refuse_on_failure(*this, [&] { fit_as_set(); });
  }

  [[nodiscard]] const inference::Fit& fit() const { return fit_; }
  [[nodiscard]] const AreaSetup& setup() const { return setup_; }
  [[nodiscard]] const auto& model() const { return posterior_->model(); }

  /// A catchability that the fit left open, of a gear that hardly fished alone; empty if there is none.
  [[nodiscard]] std::string blurred_gear() const {
    const Season& season = *setup_.season;
    const bool singular = fit_.optimum && fit_.optimum->singular;
    std::vector<std::string> open = fit_.unbounded;
    if (fit_.optimum)
      open.insert(open.end(), fit_.optimum->undetermined.begin(), fit_.optimum->undetermined.end());
    for (Index g = 0; g < count(season.gears()) && posterior_ && !setup_.likelihood.each_gear(); ++g) {
      Index alone = 0;
      for (Index t = 0; t < season.steps(); ++t)
        alone += season.catch_by_gear()(t, g) > 0 && season.catch_by_gear()(t, g) == season.catch_numbers()[t]
                     ? 1
                     : 0;
      std::string name = model().catchability_of(season.gears()[g]);
      const bool left_open = singular || std::count(open.begin(), open.end(), name) > 0;
      if (alone < 3 && season.gears().size() > 1 && name != "q" && left_open) return name;
    }
    return {};
  }

  /// As the area's result.
  void assess(AreaAssessment& area, AreaShare& share) const {
    using inference::Source;
    area.absorb(*this);
    area.plan.start = {setup_.pulses.empty() ? Timing::searched : Timing::given,
                       setup_.given.pulses ? Source::given : Source::usual};
    area.plan.engine = {fit_.draws ? inference::Engine::mcmc : inference::Engine::optimum,
                        setup_.fitting.samples() ? Source::usual : Source::given};
    area.plan.kernels = inference::detail::after(given_up, fit_.kernels);
    if (posterior_) area.plan.priors = priors_in_force();
    describe(area, share);
    if (!fit_.optimum) return;
    look_ahead(area, share, model(), setup_, {fit_.draws ? weight_doubt() : std::nullopt});
    if (!posterior_is_proper()) profile_escapement(area);
    if (setup_.all->settings->profile_q) profile_q(area, setup_.q_prior);
  }

  void describe_pulses(AreaAssessment& a) const {
    a.pulse_starts = pulse_starts_;
    a.scenarios = scenarios_;
    a.scenarios_searched = searched_;
  }

  /// Its pulses and its estimates, which also stand beside those of the robust method.
  void describe(AreaAssessment& a, AreaShare& share) const {
    using Values = const Vector<double>&;
    using inference::Source;
    const bool each_gear = setup_.likelihood.each_gear();
    describe_pulses(a);
    a.plan.each_gear = {each_gear, setup_.given.each_gear ? Source::given
                                   : each_gear            ? Source::data
                                                          : Source::usual};
    a.fit = fit_;
    if (!fit_.optimum) return;
    const auto& model = posterior_->model();
    const Vector<double>& best = a.fit.optimum->values;
    estimate_stock(a, share, model, a.fit, setup_);
    inference::estimate(a.pulse_shares, a.fit, [&](Values values) { return pulse_shares(model, values); });
    a.series.expected_catch_n = model.expected_catch(best);
    a.residuals = model.fits(best);
    a.mortality = model.mortality(best);
    if (setup_.given.cv_weighting.value_or(false)) a.objective_weights = posterior_->weights();
    const auto k_over_q = [&](Index g) {
      return model.catchability().k_over_q(model.catchability_values(best), g);
    };
    bool linear = true;
    for (Index g = 0; g < count(a.gears); ++g) linear = linear && k_over_q(g) == 1;
    for (Index g = 0; g < count(a.gears) && !linear; ++g) a.gears[g].k = k_over_q(g) * a.gears[g].q.optimum;
    if (!a.season.has_weights()) return;

    const Array<double> each = pulse_biomass(model, Vector<double>(Vector<double>::Ones(best.size())));
    const auto quantities = [&, caught = a.catch_t.value()](Values values) {
      const double arrived = dot(each.data(), values.data(), each.size());
      const double later = arrived - each[0] * values[0];
      return std::vector<double>{immigration(model, values), later, arrived, caught / arrived};
    };
    inference::estimate({&a.immigration_t, &a.later_pulses_t, &a.arrived_t, &a.catch_rate}, a.fit, quantities,
                        setup_.fitting.threads);
    inference::estimate(a.pulse_biomass_t, a.fit,
                        [&](Values values) { return pulse_biomass(model, values); });
  }

  [[nodiscard]] std::optional<WeightUncertainty> weight_doubt() const {
    const auto& trend = setup_.season->source().weights;
    const int refits = setup_.all->settings->weight_refits.value_or(trend ? 200 : 0);
    if (refits == 0) return std::nullopt;
    if (!trend) throw SettingError("weights.refits", {"there are no weight samples", "give weights.file"});
    const auto make = [&](const Season& season) {
      return recipe()(season, pulses()).weighted(posterior_->weights());
    };
    return WeightUncertainty(*setup_.season, trend->se_kg, make, refits, setup_.all->settings->seed);
  }

  void profile_q(AreaAssessment& area, const std::optional<QPrior>& prior) const {
    const optimize::Optimum& best = *fit_.optimum;
    const std::string name = model().catchability_of(setup_.q_gear);
    const auto& draws = area.gears[area.season.gear_index(setup_.q_gear)].q.draws;
    const double highest = std::max(2 * best[name], draws ? 1.2 * draws->quantile(0.995) : 0);
    CatchabilityProfile& profile = area.q_profile.emplace();
    for (int i = 1; i <= 50; ++i) profile.q.push_back(highest * i / 50);
    for (const optimize::ProfilePoint& point :
         optimize::profile(posterior_->weighted({1, 0}).objective(), best, name, profile.q)) {
      profile.likelihood.push_back(-point.objective);
      if (prior) profile.prior.push_back(prior->distribution.log_density(point.value));
    }
    for (std::vector<double>* logs : {&profile.likelihood, &profile.prior}) {
      const double peak = logs->empty() ? 0 : *std::max_element(logs->begin(), logs->end());
      for (double& value : *logs) value = std::exp(std::max(-50.0, value - peak));
    }
  }

  /// Throws `FitError` unless they are trustworthy.
  [[nodiscard]] mcmc::Draws brief_draws() const {
    return sample_briefly(posterior_->starting_at(fit_.optimum->values), 2'500);
  }

  /// Those of an attempt before this one.
  std::vector<inference::KernelRun> given_up;

 private:
  using P = decltype(Recipe{}(in<Season>(), in<depletion::Pulses<>>()));

  [[nodiscard]] mcmc::Draws sample_briefly(const P& posterior, Index draws) const {
    inference::Fit fit;
    inference::detail::add_draws(fit, mcmc::AnyTarget(posterior), briefly(setup_.fitting, draws), {});
    inference::detail::judge_draws(fit, &posterior.parameters(),
                                   inference::detail::implausible_of(posterior.model()));
    fit.verdict.require();
    return *fit.draws;
  }

  void fit_as_set() {
    posterior_ = weighted(*setup_.season, pulses());
    const Warnings& noticed = model().warnings();
    warn({noticed.begin() + count(setup_.season->warnings()), noticed.end()});
    inference::Settings settings = setup_.fitting;
    const std::string no_posterior = settings.samples() ? why_not_sampled() : "";
    if (!no_posterior.empty()) settings.draws = 0;
    fit_ = inference::detail::fit(*posterior_, settings, {});
    explain_run_off();
    absorb(fit_);
    if (!fit_.optimum) return;
    warn(check_residuals(model(), fit_.optimum->values));
    if (!no_posterior.empty()) warn({{"no_posterior", no_posterior}});
  }

  [[nodiscard]] SHOAL_COLD std::vector<inference::PriorInForce> priors_in_force() const {
    using inference::Source;
    std::vector<inference::PriorInForce> others;
    if (setup_.q_prior)
      others.push_back(
          setup_.q_in_force(model().catchability_of(setup_.q_gear), setup_.q_prior->distribution));
    const auto& total = setup_.given.abundance_prior;
    others.push_back({"abundance", total ? AnyDistribution(*total) : LogUniform{},
                      total ? Source::given : Source::usual, total.has_value(),
                      "on the sum of the pulses; their shares, and departures, are uniform"});
    return inference::detail::priors_in_force(posterior_->parameters(), setup_.priors_for(false), others);
  }

  void profile_escapement(AreaAssessment& area) const {
    const auto left = [&](const Vector<double>& values) {
      return escapement_numbers(posterior_->model(), values, {setup_.ending.subtract_last_catch});
    };
    if (!area.verdict.trustworthy) return;
    const auto& numbers = area.likelihood_interval_n =
        inference::likelihood_interval(posterior_->objective(), *fit_.optimum, left);
    if (!numbers->upper)
      area.warn({{"no_upper_bound",
                  "the data put no upper bound on escapement, so only its lower end can be relied on"}});
    if (!setup_.season->has_weights()) return;
    const double tonnes = setup_.season->mean_weight_kg()[setup_.season->steps() - 1] / 1000;
    area.likelihood_interval_t = {tonnes * numbers->lower,
                                  numbers->upper ? std::optional(tonnes * *numbers->upper) : std::nullopt};
  }

  [[nodiscard]] Recipe recipe() const { return {&setup_}; }
  [[nodiscard]] depletion::Pulses<> pulses() const { return depletion::Pulses<>(pulse_starts_); }

  [[nodiscard]] P weighted(const Season& season, const depletion::Pulses<>& known) const {
    if (!setup_.given.cv_weighting.value_or(false)) return recipe()(season, known);
    const auto& trend = season.source().weights;
    return CvWeighting{setup_.q_moments->cv(),
                       setup_.given.cv_weight.value_or(trend ? trend->cv() : 0)}(recipe()(season, known));
  }

  void choose_pulses() {
    std::vector<std::vector<Time>> others = setup_.scenarios;
    pulse_starts_ = setup_.pulses;
    if (setup_.pulses.empty()) {
      const auto rules = setup_.given.search.value_or(SearchSettings{});
      PulseSearch search =
          find_pulses(*setup_.season, recipe(),
                      {rules.max_pulses, rules.min_spacing, rules.false_alarm, rules.weight_drops});
      warn(search.warnings);
      scenarios_ = std::move(search.scenarios);
      searched_ = count(scenarios_);
      pulse_starts_ = scenarios_.front().pulse_starts;
    } else if (!others.empty()) {
      others.insert(others.begin(), setup_.pulses);
    }
    std::sort(pulse_starts_.begin(), pulse_starts_.end());
    for (const std::vector<Time>& starts : others)
      scenarios_.push_back({evaluate_scenario(recipe()(*setup_.season, depletion::Pulses<>(starts)))});
  }

  [[nodiscard]] std::string why_not_sampled() const {
    if (setup_.q_prior && setup_.q_prior->literal)
      return "the literal density prior has no posterior, so there are no intervals; use the normal form to "
             "get them";
    return posterior_is_proper() ? ""
                                 : "without a prior on q the posterior is improper, so there is no risk; "
                                   "give `q_prior = MEAN,SD` or a survey to get it";
  }

  [[nodiscard]] bool posterior_is_proper() const {
    inference::Fit trial;
    return inference::detail::may_sample(trial, [&] { posterior_->check(); });
  }

  void explain_run_off() {
    inference::Fit& fit = fit_;
    const Parameters& parameters = posterior_->parameters();
    if (fit.optimum || fit.unbounded.empty() ||
        parameters[parameters.index(fit.unbounded.front())].if_unbounded != abundance_advice)
      return;
    fit.warnings.back().message = fit.verdict.reasons.back().message +=
        setup_.q_prior ? " that rules out zero. Look for missed pulses (`pulses = auto`), or give "
                         "`q_prior_form = lognormal`"
                       : " (`q_prior = MEAN,SD`)";
  }

  AreaSetup setup_;
  std::vector<Time> pulse_starts_;
  std::vector<PulseScenario> scenarios_;
  Index searched_ = 0;
  std::optional<P> posterior_;
  inference::Fit fit_;
};

/// Where the total catch cannot tell gears apart, and the user has not chosen, each is fitted to its own.
template <class Joint>
std::unique_ptr<const Joint> fit_joint(AreaSetup setup) {
  auto total = std::make_unique<Joint>(setup);
  const std::string blurred = total->blurred_gear();
  if (blurred.empty()) return total;
  const std::string problem =
      "the total catch does not determine " + blurred + ", since gears fish side by side";
  if (total->verdict.trustworthy || setup.given.each_gear) {
    total->warn({{"gears_blurred", problem + "; fit each gear to its own catch with `each_gear`"}});
    return total;
  }
  setup.likelihood = setup.likelihood.with_each_gear(true);
  try {
    auto each = std::make_unique<Joint>(setup);
    if (!each->verdict.trustworthy) return total;
    each->warnings.insert(
        each->warnings.begin(),
        {"each_gear", problem + ", so each was fitted to its own catch, as with `each_gear`"});
    each->given_up = total->fit().kernels;
    return each;
  } catch (const InputError&) {
    return total;  // a gear has too few catches to be fitted alone
  }
}

}  // namespace shoal::depletion::detail
