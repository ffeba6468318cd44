#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/checks.hpp>
#include <shoal/depletion/standard/setup.hpp>
#include <shoal/depletion/standard/total.hpp>
#include <shoal/inference/fit.hpp>

namespace shoal::detail {

/// Gives the posterior of the published method for any part of an area's season and any pulses.
struct JointRecipe {
  const AreaSetup* setup;

  template <class Pulses>
  auto operator()(const depletion::Season& season, const Pulses& pulses) const {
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
    return posterior(model, setup->given.priors.value_or(Priors{}), on_q, on_total);
  }
};

/// Sets the escapement of an area, at its own end and at that of all, its catchabilities and its series.
template <class Model>
void estimate_stock(depletion::AreaAssessment& area, AreaShare& share, const Model& model,
                    const inference::Fit& fit, const AreaSetup& setup) {
  using Values = const Vector<double>&;
  const depletion::Season& season = area.season;
  const bool closed_early = *setup.ending.until > season.last();
  std::vector<inference::Estimate*> targets{&area.escapement_n};
  std::vector<Index> catchabilities;
  area.gears.resize(season.gears().size());
  for (std::size_t g = 0; g < area.gears.size(); ++g) {
    area.gears[g].name = season.gears()[g];
    targets.push_back(&area.gears[g].q);
    catchabilities.push_back(model.parameters().index(model.catchability_of(season.gears()[g])));
  }
  if (closed_early) targets.push_back(&share.escapement_n);
  const auto quantities = [&](Values values) {
    std::vector<double> result{
        depletion::escapement_numbers(model, values, {setup.ending.subtract_last_catch})};
    for (const Index i : catchabilities) result.push_back(values[i]);
    if (closed_early) result.push_back(depletion::escapement_numbers(model, values, setup.ending));
    return result;
  };
  inference::estimate(targets, fit, quantities, setup.fitting.threads);
  if (!closed_early) share.escapement_n = area.escapement_n;
  inference::estimate(area.series.abundance_n, fit, [&](Values values) { return model.abundance(values); });
  share.series = {season.first(), area.series.abundance_n.optimum};
  if (!season.has_weights()) return;

  const double last_weight = season.mean_weight_kg()[season.steps() - 1];
  area.escapement_t = area.escapement_n.times(last_weight / 1000);
  share.escapement_t = share.escapement_n.times(setup.ending.mean_weight_kg.value_or(last_weight) / 1000);
  area.series.biomass_t = area.series.abundance_n.times(season.mean_weight_kg() / 1000);
  area.catch_t = depletion::catch_tonnes(season);
  share.series.tonnes = area.series.biomass_t.optimum;
}

/// From the draws to the risk and the projection, with the doubt of the mean weights if there is one.
template <class Model>
void look_ahead(depletion::AreaAssessment& area, AreaShare& share, const Model& model, const AreaSetup& setup,
                const std::optional<depletion::WeightUncertainty>& doubt) {
  if (!area.fit.draws || !area.season.has_weights()) return;
  const auto widened = [&](const Sample& tonnes) {
    return doubt ? doubt->widen(tonnes, area.season.steps() - 1) : tonnes;
  };
  if (doubt) {
    area.weight_cv = doubt->cv();
    area.escapement_t.set_draws(widened(*area.escapement_t.draws));
    share.escapement_t.draws = widened(*share.escapement_t.draws);
    area.series.biomass_t.posterior = row_intervals(doubt->widen(area.fit.draws->derive_series(
        [&](const Vector<double>& values) { return depletion::biomass(model, values); }, 4'000)));
  }
  area.risk = area.escapement_t.draws->probability_below(setup.plan.limit_tonnes);
  if (!area.verdict.trustworthy || setup.all->plan_steps == 0) return;
  const Matrix<double> left = depletion::project_escapement(model, *area.fit.draws, setup.plan);
  for (Index t = left.rows() - setup.all->plan_steps - 1; t < left.rows(); ++t)
    share.projection.push_back(widened(Sample(row_of(left, t))));
}

/// The published method in one area. It is a template so that only callers of `assess` compile it.
template <class Recipe = JointRecipe>
class JointMethod {
 public:
  JointMethod(AreaSetup setup, depletion::AreaAssessment& area, AreaShare& share)
      : setup_(std::move(setup)), area_(&area), share_(&share) {}

  void assess() {
    fit();
    if (!area_->fit.optimum) return;
    describe();
    look_ahead(*area_, *share_, posterior_->model(), setup_,
               area_->fit.draws ? weight_doubt() : std::nullopt);
    if (setup_.all->settings->profile_q) profile_q();
    if (setup_.given.replay.value_or(0) != 0) replay();
  }

  void fit() {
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
    area_->warn(depletion::check_residuals(posterior_->model(), area_->fit.optimum->values));
    if (!no_posterior.empty()) area_->warn({{"no_posterior", no_posterior}});
  }

  void describe() {
    using Values = const Vector<double>&;
    depletion::AreaAssessment& a = *area_;
    const auto& model = posterior_->model();
    const Vector<double>& best = a.fit.optimum->values;
    estimate_stock(a, *share_, model, a.fit, setup_);
    inference::estimate(a.pulse_shares, a.fit,
                        [&](Values values) { return depletion::pulse_shares(model, values); });
    a.series.expected_catch_n = model.expected_catch(best);
    a.residuals = model.fits(best);
    a.mortality = model.mortality(best);
    if (setup_.given.cv_weighting.value_or(false)) a.objective_weights = posterior_->weights();
    for (depletion::GearAssessment& gear : a.gears)
      if (const double factor = model.catchability().k_over_q(model.catchability_values(best)); factor != 1)
        gear.k = factor * gear.q.optimum;
    if (!a.season.has_weights()) return;

    const auto quantities = [&, caught = a.catch_t.value()](Values values) {
      const Array<double> pulses = depletion::pulse_biomass(model, values);
      const double arrived = view(pulses).sum();
      return std::vector<double>{depletion::immigration(model, values), arrived - pulses[0], arrived,
                                 caught / arrived};
    };
    inference::estimate({&a.immigration_t, &a.later_pulses_t, &a.arrived_t, &a.catch_rate}, a.fit, quantities,
                        setup_.fitting.threads);
    inference::estimate(a.pulse_biomass_t, a.fit,
                        [&](Values values) { return depletion::pulse_biomass(model, values); });
  }

  [[nodiscard]] std::optional<depletion::WeightUncertainty> weight_doubt() const {
    const auto& trend = area_->season.source().weights;
    const int refits = setup_.all->settings->weight_refits.value_or(trend ? 200 : 0);
    if (refits == 0) return std::nullopt;
    if (!trend) throw SettingError("weights.refits", {"there are no weight samples", "give weights.file"});
    const auto make = [&](const depletion::Season& season) {
      return recipe()(season, pulses()).weighted(posterior_->weights());
    };
    return depletion::WeightUncertainty(area_->season, trend->se_kg, make, refits,
                                        setup_.all->settings->seed);
  }

  void profile_q() {
    const optimize::Optimum& best = *area_->fit.optimum;
    const std::string name = posterior_->model().catchability_of(setup_.q_gear);
    const auto& draws = area_->gears[area_->season.gear_index(setup_.q_gear)].q.draws;
    const double highest = std::max(2 * best[name], draws ? 1.2 * draws->quantile(0.995) : 0);
    depletion::CatchabilityProfile& profile = area_->q_profile.emplace();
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

 private:
  using P = decltype(Recipe{}(in<depletion::Season>(), in<depletion::Pulses<>>()));

  [[nodiscard]] Recipe recipe() const { return {&setup_}; }
  [[nodiscard]] depletion::Pulses<> pulses() const { return depletion::Pulses<>(area_->pulse_starts); }

  [[nodiscard]] P weighted(const depletion::Season& season, const depletion::Pulses<>& known) const {
    if (!setup_.given.cv_weighting.value_or(false)) return recipe()(season, known);
    const auto& trend = season.source().weights;
    return depletion::CvWeighting{
        setup_.q_moments->cv(),
        setup_.given.cv_weight.value_or(trend ? trend->cv() : 0)}(recipe()(season, known));
  }

  void choose_pulses() {
    std::vector<std::vector<Time>> others = setup_.scenarios;
    area_->pulse_starts = setup_.pulses;
    area_->scenarios.clear();
    if (setup_.pulses.empty()) {
      const auto rules = setup_.given.search.value_or(depletion::SearchSettings{});
      depletion::PulseSearch search = depletion::find_pulses(
          area_->season, recipe(),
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
      area_->scenarios.push_back(
          {depletion::evaluate_scenario(recipe()(area_->season, depletion::Pulses<>(starts)))});
  }

  [[nodiscard]] std::string why_not_sampled() const {
    if (setup_.q_prior && setup_.q_prior->literal)
      return "the literal density prior has no posterior, so there are no intervals; use the normal form to "
             "get them";
    try {
      posterior_->check();
      return {};
    } catch (const NotIdentifiable&) {
      return "without a prior on q the posterior is improper, so there are no intervals and no risk; give "
             "--q-prior MEAN,SD or a survey to get them";
    }
  }

  void explain_run_off() {
    inference::Fit& fit = area_->fit;
    const Parameters& parameters = posterior_->parameters();
    if (fit.unbounded.empty() ||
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
    const auto make = [&](const depletion::Season& season, const depletion::Pulses<>& known) {
      return weighted(season, known);
    };
    const auto sampler = [&](const P& posterior) {
      inference::Settings brief;
      brief.threads = setup_.fitting.threads;
      brief.seed = setup_.fitting.seed;
      brief.sampler = "independence";
      brief.draws = 1'000;
      brief.ess = 400;
      brief.max_draws = 20'000;
      inference::Fit fit;
      add_draws(fit, mcmc::AnyTarget(posterior), brief, {});
      fit.verdict.require();
      return *fit.draws;
    };
    area_->replay = depletion::replay(
        area_->season, pulses(), make,
        {std::min<Index>(10, area_->season.steps()), *setup_.given.replay, setup_.plan.limit_tonnes},
        sampler);
  }

  AreaSetup setup_;
  depletion::AreaAssessment* area_;
  AreaShare* share_;
  std::optional<P> posterior_;
};

}  // namespace shoal::detail
