#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/checks.hpp>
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

/// The published method in one area. It is a template so that only callers of `assess` compile it.
template <class Recipe = JointRecipe>
class JointMethod {
 public:
  JointMethod(AreaSetup setup, AreaAssessment& area, AreaShare& share)
      : setup_(std::move(setup)), area_(&area), share_(&share) {}

  void assess() {
    fit();
    if (!area_->fit.optimum) return;
    describe();
    look_ahead(*area_, *share_, posterior_->model(), setup_,
               area_->fit.draws ? weight_doubt() : std::nullopt);
    if (!posterior_is_proper()) profile_escapement();
    if (setup_.all->settings->profile_q) profile_q();
    if (setup_.given.replay.value_or(0) != 0) replay();
  }

  /// Where the total catch cannot tell gears apart, and the user has not chosen, each is fitted to its own.
  void fit() {
    const inference::Findings before = *area_;
    fit_as_set();
    const std::string blurred = blurred_gear();
    if (blurred.empty()) return;
    const std::string problem =
        "the total catch does not determine " + blurred + ", since gears fish side by side";
    if (area_->verdict.trustworthy || setup_.given.each_gear)
      return area_->warn({{"gears_blurred", problem + "; fit each gear to its own catch with --each-gear"}});
    for (const bool each_gear : {true, false}) {
      static_cast<inference::Findings&>(*area_) = before;
      setup_.likelihood = setup_.likelihood.with_each_gear(each_gear);
      if (each_gear)
        area_->warn({{"each_gear", problem + ", so each was fitted to its own catch, as with --each-gear"}});
      try {
        fit_as_set();
        if (area_->verdict.trustworthy) return;
      } catch (const InputError&) {
        if (!each_gear) throw;  // a gear has too few catches to be fitted alone
      }
    }
  }

  void describe() {
    using Values = const Vector<double>&;
    AreaAssessment& a = *area_;
    const auto& model = posterior_->model();
    const Vector<double>& best = a.fit.optimum->values;
    estimate_stock(a, *share_, model, a.fit, setup_);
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

    const auto quantities = [&, caught = a.catch_t.value()](Values values) {
      const Array<double> pulses = pulse_biomass(model, values);
      const double arrived = view(pulses).sum();
      return std::vector<double>{immigration(model, values), arrived - pulses[0], arrived, caught / arrived};
    };
    inference::estimate({&a.immigration_t, &a.later_pulses_t, &a.arrived_t, &a.catch_rate}, a.fit, quantities,
                        setup_.fitting.threads);
    inference::estimate(a.pulse_biomass_t, a.fit,
                        [&](Values values) { return pulse_biomass(model, values); });
  }

  [[nodiscard]] std::optional<WeightUncertainty> weight_doubt() const {
    const auto& trend = area_->season.source().weights;
    const int refits = setup_.all->settings->weight_refits.value_or(trend ? 200 : 0);
    if (refits == 0) return std::nullopt;
    if (!trend) throw SettingError("weights.refits", {"there are no weight samples", "give weights.file"});
    const auto make = [&](const Season& season) {
      return recipe()(season, pulses()).weighted(posterior_->weights());
    };
    return WeightUncertainty(area_->season, trend->se_kg, make, refits, setup_.all->settings->seed);
  }

  void profile_q() {
    const optimize::Optimum& best = *area_->fit.optimum;
    const std::string name = posterior_->model().catchability_of(setup_.q_gear);
    const auto& draws = area_->gears[area_->season.gear_index(setup_.q_gear)].q.draws;
    const double highest = std::max(2 * best[name], draws ? 1.2 * draws->quantile(0.995) : 0);
    CatchabilityProfile& profile = area_->q_profile.emplace();
    for (int i = 1; i <= 50; ++i) profile.q.push_back(highest * i / 50);
    for (const optimize::ProfilePoint& point :
         optimize::profile(posterior_->weighted({1, 0}).objective(), best, name, profile.q)) {
      profile.likelihood.push_back(-point.objective);
      if (setup_.q_prior) profile.prior.push_back(setup_.q_prior->distribution.log_density(point.value));
    }
    for (std::vector<double>* logs : {&profile.likelihood, &profile.prior}) {
      const double peak = logs->empty() ? 0 : *std::max_element(logs->begin(), logs->end());
      for (double& value : *logs) value = std::exp(std::max(-50.0, value - peak));
    }
  }

  /// With the prior on q that the method in use has.
  void use_prior(AnyDistribution prior) { setup_.q_prior = {prior}; }

  [[nodiscard]] const auto& model() const { return posterior_->model(); }

  /// Throws `FitError` unless they are trustworthy.
  [[nodiscard]] mcmc::Draws brief_draws() const {
    return sample_briefly(posterior_->starting_at(area_->fit.optimum->values), 2'500);
  }

  /// The optimum of the escapement in tonnes on the data up to `time`; zero if there is none.
  [[nodiscard]] double optimum_until(Time time) const {
    try {
      const P posterior = weighted(area_->season.between(area_->season.first(), time), pulses().until(time));
      const inference::Fit fit = inference::fit_optimum(posterior);
      return fit.verdict.trustworthy ? escapement(posterior.model(), *fit.optimum) : 0;
    } catch (const Error&) {
      return 0;
    }
  }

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
    choose_pulses();
    posterior_ = weighted(area_->season, pulses());
    const Warnings& noticed = posterior_->model().warnings();
    area_->warn({noticed.begin() + count(area_->season.warnings()), noticed.end()});
    inference::Settings settings = setup_.fitting;
    const std::string no_posterior = settings.samples() ? why_not_sampled() : "";
    if (!no_posterior.empty()) settings.draws = 0;
    area_->fit = inference::fit(*posterior_, settings);
    explain_run_off();
    area_->absorb(area_->fit);
    if (!area_->fit.optimum) return;
    area_->warn(check_residuals(posterior_->model(), area_->fit.optimum->values));
    if (!no_posterior.empty()) area_->warn({{"no_posterior", no_posterior}});
  }

  /// A catchability that the fit left open, of a gear that hardly fished alone; empty if there is none.
  [[nodiscard]] std::string blurred_gear() const {
    const Season& season = area_->season;
    const bool singular = area_->fit.optimum && area_->fit.optimum->singular;
    std::vector<std::string> open = area_->fit.unbounded;
    if (area_->fit.optimum)
      open.insert(open.end(), area_->fit.optimum->undetermined.begin(),
                  area_->fit.optimum->undetermined.end());
    for (Index g = 0; g < count(season.gears()) && !setup_.likelihood.each_gear(); ++g) {
      Index alone = 0;
      for (Index t = 0; t < season.steps(); ++t)
        alone += season.catch_by_gear()(t, g) > 0 && season.catch_by_gear()(t, g) == season.catch_numbers()[t]
                     ? 1
                     : 0;
      std::string name = posterior_->model().catchability_of(season.gears()[g]);
      const bool left_open = singular || std::count(open.begin(), open.end(), name) > 0;
      if (alone < 3 && season.gears().size() > 1 && name != "q" && left_open) return name;
    }
    return {};
  }

  void profile_escapement() {
    const auto left = [&](const Vector<double>& values) {
      return escapement_numbers(posterior_->model(), values, {setup_.ending.subtract_last_catch});
    };
    if (!area_->verdict.trustworthy) return;
    const auto& numbers = area_->likelihood_interval_n =
        inference::likelihood_interval(posterior_->objective(), *area_->fit.optimum, left);
    if (!numbers->upper)
      area_->warn({{"no_upper_bound",
                    "the data put no upper bound on escapement, so only its lower end can be relied on"}});
    if (!area_->season.has_weights()) return;
    const double tonnes = area_->season.mean_weight_kg()[area_->season.steps() - 1] / 1000;
    area_->likelihood_interval_t = {tonnes * numbers->lower,
                                    numbers->upper ? std::optional(tonnes * *numbers->upper) : std::nullopt};
  }

  [[nodiscard]] Recipe recipe() const { return {&setup_}; }
  [[nodiscard]] depletion::Pulses<> pulses() const { return depletion::Pulses<>(area_->pulse_starts); }

  [[nodiscard]] P weighted(const Season& season, const depletion::Pulses<>& known) const {
    if (!setup_.given.cv_weighting.value_or(false)) return recipe()(season, known);
    const auto& trend = season.source().weights;
    return CvWeighting{setup_.q_moments->cv(),
                       setup_.given.cv_weight.value_or(trend ? trend->cv() : 0)}(recipe()(season, known));
  }

  void choose_pulses() {
    std::vector<std::vector<Time>> others = setup_.scenarios;
    area_->pulse_starts = setup_.pulses;
    area_->scenarios.clear();
    if (setup_.pulses.empty()) {
      const auto rules = setup_.given.search.value_or(SearchSettings{});
      PulseSearch search =
          find_pulses(area_->season, recipe(),
                      {rules.max_pulses, rules.min_spacing, rules.false_alarm, rules.weight_drops});
      area_->warn(search.warnings);
      area_->scenarios = std::move(search.scenarios);
      area_->scenarios_searched = count(area_->scenarios);
      area_->pulse_starts = area_->scenarios.front().pulse_starts;
    } else if (!others.empty()) {
      others.insert(others.begin(), setup_.pulses);
    }
    std::sort(area_->pulse_starts.begin(), area_->pulse_starts.end());
    for (const std::vector<Time>& starts : others)
      area_->scenarios.push_back({evaluate_scenario(recipe()(area_->season, depletion::Pulses<>(starts)))});
  }

  [[nodiscard]] std::string why_not_sampled() const {
    if (setup_.q_prior && setup_.q_prior->literal)
      return "the literal density prior has no posterior, so there are no intervals; use the normal form to "
             "get them";
    return posterior_is_proper() ? ""
                                 : "without a prior on q the posterior is improper, so there is no risk; "
                                   "give --q-prior MEAN,SD or a survey to get it";
  }

  [[nodiscard]] bool posterior_is_proper() const {
    inference::Fit trial;
    return inference::detail::may_sample(trial, [&] { posterior_->check(); });
  }

  void explain_run_off() {
    inference::Fit& fit = area_->fit;
    const Parameters& parameters = posterior_->parameters();
    if (fit.optimum || fit.unbounded.empty() ||
        parameters[parameters.index(fit.unbounded.front())].if_unbounded != abundance_advice)
      return;
    fit.warnings.back().message = fit.verdict.reasons.back().message +=
        setup_.q_prior
            ? " that rules out zero. Look for missed pulses (--pulses auto), or give --q-prior-form lognormal"
            : " (--q-prior MEAN,SD)";
  }

  void replay() {
    if (!area_->fit.draws)
      throw SettingError(
          "replay", {"a replay samples the posterior at each step", "give a prior on q, and draws above 0"});
    const auto make = [&](const Season& season, const depletion::Pulses<>& known) {
      return weighted(season, known);
    };
    const auto sampler = [&](const P& posterior) { return sample_briefly(posterior, 1'000); };
    area_->replay = depletion::replay(
        area_->season, pulses(), make,
        {std::min<Index>(10, area_->season.steps()), *setup_.given.replay, setup_.plan.limit_tonnes},
        sampler);
  }

  AreaSetup setup_;
  AreaAssessment* area_;
  AreaShare* share_;
  std::optional<P> posterior_;
};

}  // namespace shoal::depletion::detail
