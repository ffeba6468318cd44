#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/age/assess.hpp>
#include <shoal/age/bycatch.hpp>
#include <shoal/age/standard/form.hpp>
#include <shoal/age/validation.hpp>
#include <shoal/inference/fit.hpp>
#include <shoal/inference/skew.hpp>

namespace shoal::age::detail {

template <class Model>
void estimate_stock(Assessment& a, const Model& model, const Settings& settings) {
  using Values = const Vector<double>&;
  const Index last = model.data().years() - 1;
  const auto quantities = [&](Values values) {
    const double tonnes = ssb(model, values)[last];
    const Outlook next = Outlook::of(model, values, 0);
    std::vector<double> all{tonnes,   next.biomass, tonnes / (a.f40 ? next.bmsy : next.unfished),
                            next.msy, next.bmsy,    next.catch_at(next.fmsy)};
    if (a.f40)
      all.push_back(std::log1p(-std::min(next.last_f, highest_exploitation)) / std::log1p(-next.fmsy));
    return all;
  };
  inference::estimate(a.series.ssb_t, a.fit, [&](Values values) { return ssb(model, values); });
  inference::estimate(a.series.recruits, a.fit, [&](Values values) { return recruits(model, values); });
  inference::estimate(a.series.harvest_rate, a.fit, [&](Values values) -> Array<double> {
    return model.shares_caught(values).colwise().maxCoeff().transpose();
  });
  std::vector<Index> emptied;
  for (Index y = 0; y <= last; ++y)
    if (a.series.harvest_rate.optimum[y] > 0.9) emptied.push_back(model.data().first_year() + y);
  if (!emptied.empty())
    a.warn({{"harvest_rate_high",
             "over 90% of an age is caught in " + join(emptied) + "; check those catches"}});
  if (!model.has_curve()) {
    PerRecruit& f40 = a.f40.emplace();
    return inference::estimate(
        {&a.ssb_t, &a.next_ssb_t, &f40.ssb_ratio, &f40.yield_t, &f40.ssb_t, &f40.catch_t, &f40.f_ratio},
        a.fit, quantities, settings.threads);
  }
  inference::estimate({&a.ssb_t, &a.next_ssb_t, &a.depletion, &a.msy_t, &a.ssb_msy_t, &a.catch_at_fmsy_t},
                      a.fit, quantities, settings.threads);
  inference::estimate(a.series.depletion, a.fit, [&](Values values) { return ssb_ratio(model, values); });
  for (const double threshold : settings.thresholds)
    if (a.depletion.draws) a.below.push_back(a.depletion.draws->probability_below(threshold));
}

inline void average(const std::vector<Composition>& samples, const std::vector<Array<double>>& fits,
                    Array<double>& observed, Array<double>& expected) {
  if (samples.empty()) return;
  const double share = 1 / static_cast<double>(samples.size());
  expected = observed.setZero(fits.front().size());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    add_scaled(observed.data(), share, samples[i].proportions.data(), observed.size());
    add_scaled(expected.data(), share, fits[i].data(), expected.size());
  }
}

inline void compare_fleet(FleetAssessment& a, const Fleet& fleet, const FleetFit& fit) {
  average(fleet.compositions, fit.compositions, a.observed_ages, a.expected_ages);
  average(fleet.lengths, fit.lengths, a.observed_lengths, a.expected_lengths);
  a.age_residuals.resize(a.observed_ages.size(), count(fleet.compositions));
  for (Index i = 0; i < a.age_residuals.cols(); ++i) {
    const Composition& seen = fleet.compositions[i];
    const Array<double> p = seen.weighted(view(fit.compositions[i]));
    column_of(a.age_residuals, i) =
        (seen.weighted(view(seen.proportions)) - p) / ((p * (1 - p) + 1e-6) / seen.weighted_size()).sqrt();
  }
  a.cpue_in_last_gear = fit.cpue_in_last_gear;
  a.time = fleet.time;
  double given = 0;
  double realized = 0;
  for (Index i = 0; i < fit.cpue.size(); ++i) {
    given += std::log1p(square(fleet.cpue[i].cv));
    realized += square(std::log(fleet.cpue[i].value / fit.cpue[i]));
    a.cpue_sd = std::sqrt(std::max(given, realized) / static_cast<double>(i + 1));
  }
}

template <class Model>
void describe_fleets(Assessment& a, const Model& model) {
  const Vector<double>& values = a.fit.optimum->values;
  const Stock stock = model.stock(values);
  const std::vector<double> rates = model.harvest_rates(values);
  const std::vector<FleetFit> fits = model.fits(values);
  for (std::size_t f = 0; f < fits.size(); ++f) {
    const Fleet& fleet = model.data().fleets()[f];
    a.fleets.push_back({fleet.name, stock.selectivity[f], rates[f], fits[f].cpue});
    FleetAssessment& own = a.fleets.back();
    compare_fleet(own, fleet, fits[f]);
    own.first_age = fleet.ages_in(stock.biology).first;
    const std::vector<Array<double>> curves = model.selectivities(values, static_cast<Index>(f));
    for (std::size_t b = 0; b < fleet.blocks.size(); ++b)
      own.earlier_selectivities[fleet.blocks[b] - 1] = curves[b];
    if (a.plan.weights == Weighting::estimated && !fleet.cpue.empty()) own.cv = fleet.cpue[0].cv;
    if (a.plan.weights == Weighting::estimated && !fleet.compositions.empty()) {
      own.sample_size = fleet.compositions[0].sample_size;
      own.age_weights = fleet.compositions[0].class_weights;
    }
    if (fleet.compositions.empty() && fleet.lengths.empty() &&
        (model.parameters().contains("a50_" + fleet.name) ||
         model.parameters().contains("peak_" + fleet.name) ||
         model.parameters().contains(text("rise_", fleet.name, '_', own.first_age + 1))))
      a.warn({{"selectivity_from_prior", text(fleet.name,
                                              " has no compositions, so its selectivity rests on a default "
                                              "prior; give it, such as `selectivity.",
                                              fleet.name, " = logistic,A50,WIDTH`")}});
  }
}

/// Residuals that are large only call for wider errors. If they also run in long waves, the model is wrong.
template <class Model>
void judge_residuals(Assessment& a, const Model& model) {
  a.warn(check_residuals(model, a.fit.optimum->values));
  for (const AgeResiduals& series :
       age_residuals(model.data(), model.fits(a.fit.optimum->values), model.options().tags)) {
    a.residuals.push_back(series);
    if (series.values.size() < 5) continue;
    const RunsTest runs = runs_test(series.values);
    a.checks.push_back({series.name + ": spread over its errors", series.spread(), 0, 1.5});
    a.checks.push_back({series.name + ": runs test p", runs.p_value, 0.05});
    if (series.are_too_large() && series.spread() > 2.5 && (runs.p_value < 0.01 || runs.runs == 1))
      a.refuse({"misfit", series.finding() + ", and keep one sign for years on end; " + series.remedy});
  }
}

template <class Model>
void look_ahead(Assessment& a, const Model& model, const Settings& settings) {
  const mcmc::Draws& draws = *a.fit.draws;
  Rng rng(settings.seed, 1);
  for (Index i = 0, n = std::min<Index>(1'000, draws.size()); i < n; ++i) {
    Outlook& next =
        a.outlooks.emplace_back(Outlook::of(model, draws.draw(i * draws.size() / n), a.recruitment_sd));
    for (Index age = 0; age <= a.last_year - model.data().last_seen_cohort(); ++age)
      next.numbers[std::min(age, next.numbers.size() - 1)] *= rng.lognormal(a.recruitment_sd);
  }
  if (settings.horizon > 0)
    inference::detail::tabulate_harvests(a, settings, (a.f40 ? a.f40->yield_t : a.msy_t).value(),
                                         a.thresholds);
}

template <class Model>
void find_yields(Assessment& a, const Model& model) {
  const Vector<double>& values = a.fit.optimum->values;
  const Stock stock = model.stock(values);
  const std::vector<double> pattern = fishing_pattern(model, values);
  const Equilibrium best = stock.target(pattern);
  if (model.has_curve()) a.at_msy = best;
  a.at_f40 = stock.at_spawning_ratio(0.4, pattern);
  a.at_f01 = stock.at_f01(pattern);
  for (int i = 0; i <= 60; ++i)
    a.equilibrium.push_back(
        stock.equilibrium(std::min(highest_exploitation, best.harvest_rate * i / 15), pattern));

  const Array<double> numbers = model.numbers(values).col(model.data().years() - 1);
  const auto caught = [&](Index f) {
    return to_std(numbers * stock.selectivity[f] *
                  model.data().biology(model.data().years() - 1).half_spared());
  };
  const Index target = model.data().fleet_index(a.target_fleet);
  std::vector<Bycatch> bycatches;
  for (Index f = 0; f < count(a.fleets); ++f) {
    if (f == target || !model.data().fleets()[f].fishes()) continue;
    bycatches.push_back({model.data().fleets()[f].catch_tonnes.back(),
                         bycatch_multiplier(stock.biology, caught(f), caught(target), stock.mortality)});
    a.fleets[f].bycatch_multiplier = bycatches.back().multiplier;
  }
  if (!bycatches.empty()) a.target_share_t = after_bycatch(best.yield_tonnes, bycatches);
}

inline Plan plan_of(const Assessment& a, const Parameters& parameters, const Settings& settings) {
  using inference::Source;
  const auto source = [](bool given, bool moved) {
    return given ? Source::given : moved ? Source::data : Source::usual;
  };
  const bool kept = a.data->from_working_group();
  return {{{settings.samples() ? inference::Engine::mcmc : inference::Engine::optimum,
            source(settings.draws.has_value(), false)},
           inference::detail::priors_in_force(parameters, settings.priors),
           a.fit.kernels},
          {a.options.free_start      ? Start::free
           : a.options.fished_before ? Start::fished
                                     : Start::unfished,
           source(!settings.initial.empty(), !kept && (a.options.fished_before || a.options.free_start))},
          {a.options.catch_sd, source(settings.catch_sd.has_value(), !kept && a.options.catch_sd > 0)},
          {a.recruitment_sd, settings.recruitment_sd_cv
                                 ? Source::data
                                 : source(a.recruitment_sd != Settings{}.recruitment_sd, false)},
          a.plan.recruitment,
          a.plan.weights,
          {settings.steepness, source(settings.steepness != Settings{}.steepness, false)},
          {settings.recent_years, source(settings.recent_years != Settings{}.recent_years, false)}};
}

template <class Model>
void assess_stock(Assessment& a, AgeForm<Model> form, const Settings& settings) {
  form.search(a);
  a.plan.recruitment = form.recruiting();
  if (a.plan.recruitment == Recruiting::walk) a.thresholds.clear();
  if (a.plan.weights == Weighting::estimated) {
    form.estimate_weights(a);
  } else if (settings.francis) {
    const auto reweighted = francis_reweight(form.posterior());
    a.warn(reweighted.warnings);
    form.reweight(a.francis_factors = reweighted.factors);
  }
  if (settings.recruitment_sd_cv) form.estimate_recruitment_sd(a);
  const auto posterior = form.posterior();
  const Model& model = posterior.model();
  a.recruitment_sd = form.recruitment_sd();
  a.options = model.options();
  a.fit =
      inference::detail::fit(posterior, settings, {inference::Sampler::nuts, false, restarts_for(model) * 4});
  a.plan = plan_of(a, posterior.parameters(), settings);
  a.absorb(a.fit);
  if (!a.fit.optimum) return;
  judge_residuals(a, model);
  estimate_stock(a, model, settings);
  if (const auto center =
          model.has_curve() ? inference::center_of_mass(posterior, *a.fit.optimum) : std::nullopt)
    a.centered_depletion = final_depletion(model, *center);
  describe_fleets(a, model);
  find_yields(a, model);
  if (a.fit.draws && a.verdict.trustworthy) look_ahead(a, model, settings);

  if (settings.peels != 0) {
    a.retrospective = retrospective(posterior, settings.peels);
    a.warn(a.retrospective->warnings);
    inference::check_retrospective(*a.retrospective, a.checks);
  }
  if (const std::string name = settings.profile.value_or(settings.gear_factor_cv ? "gear_factor" : "");
      !name.empty())
    a.profile =
        blame("profile", [&] { return inference::profile(posterior.objective(), *a.fit.optimum, name); });
}

template <class Model>
Assessment assess_data(const Data& data, const Settings& settings) {
  inference::detail::check_settings(settings);
  inference::detail::intermediate_of(settings);
  Assessment result;
  result.plan.weights = inference::detail::chosen(
      "weights", settings.weights, data.from_working_group() ? Weighting::estimated : Weighting::given);
  if (settings.francis && result.plan.weights == Weighting::estimated)
    throw SettingError("francis", {"the weights are estimated, which has Francis's method in it",
                                   "leave it out, or give `weights = given`"});
  const AgeForm<Model> form(as_described(data, settings), settings,
                            mortality_in_force(data.biology(), settings.mortality, result.warnings));
  result.target_fleet = data.fleets()[target_in(data, settings)].name;
  result.last_year = data.last_year();
  result.data = data;
  result.thresholds = settings.thresholds;
  result.warn(data.warnings());
  inference::detail::refuse_on_failure(result, [&] { assess_stock(result, form, settings); });
  return result;
}

}  // namespace shoal::age::detail

namespace shoal::age {

template <class>
Assessment assess(const Data& data, const Settings& settings) {
  return detail::assess_data<Model<AnySelectivity, AnyRecruitment>>(data, settings);
}

}  // namespace shoal::age
