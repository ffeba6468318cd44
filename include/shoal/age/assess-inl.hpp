#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <shoal/age/assess.hpp>
#include <shoal/age/bycatch.hpp>
#include <shoal/age/validation.hpp>
#include <shoal/inference/fit.hpp>

namespace shoal::detail {

template <class Model>
void estimate_stock(age::Assessment& a, const Model& model, const age::Settings& settings) {
  using Values = const Vector<double>&;
  const auto quantities = [&](Values values) {
    const double depletion = age::final_depletion(model, values);
    return std::vector<double>{values[0] * depletion, depletion, age::msy(model, values)};
  };
  inference::estimate({&a.ssb_t, &a.depletion, &a.msy_t}, a.fit, quantities, settings.threads);
  inference::estimate(a.series.ssb_t, a.fit, [&](Values values) { return age::ssb(model, values); });
  inference::estimate(a.series.depletion, a.fit,
                      [&](Values values) { return age::ssb_ratio(model, values); });
  inference::estimate(a.series.recruits, a.fit, [&](Values values) { return age::recruits(model, values); });
  for (const double threshold : settings.thresholds)
    if (a.depletion.draws) a.below.push_back(a.depletion.draws->probability_below(threshold));
}

template <class Model>
void describe_fleets(age::Assessment& a, const Model& model) {
  const Vector<double>& values = a.fit.optimum->values;
  const age::Stock stock = model.stock(values);
  const std::vector<double> rates = model.harvest_rates(values);
  const std::vector<age::FleetFit> fits = model.fits(values);
  for (std::size_t f = 0; f < fits.size(); ++f) {
    const age::Fleet& fleet = model.data().fleets()[f];
    a.fleets.push_back({fleet.name, stock.selectivity[f], rates[f], fits[f].cpue});
    if (fleet.compositions.empty()) continue;
    const double share = 1 / static_cast<double>(fleet.compositions.size());
    Array<double>& observed = a.fleets.back().observed_ages.setZero(stock.biology.ages());
    Array<double>& expected = a.fleets.back().expected_ages = observed;
    for (std::size_t i = 0; i < fleet.compositions.size(); ++i) {
      add_scaled(observed.data(), share, fleet.compositions[i].proportions.data(), observed.size());
      add_scaled(expected.data(), share, fits[f].compositions[i].data(), expected.size());
    }
  }
}

template <class Model>
void find_yields(age::Assessment& a, const Model& model) {
  const Vector<double>& values = a.fit.optimum->values;
  const age::Stock stock = model.stock(values);
  const std::vector<double> pattern = age::fishing_pattern(model, values);
  a.at_msy = stock.msy(pattern);
  for (int i = 0; i <= 60; ++i)
    a.equilibrium.push_back(
        stock.equilibrium(std::min(highest_exploitation, a.at_msy.harvest_rate * i / 15), pattern));
  if (a.fleets.size() == 1) return;

  const Array<double> numbers = model.numbers(values).col(model.data().years() - 1);
  const auto caught = [&](Index f) { return to_std(numbers * stock.selectivity[f]); };
  const Index target = model.data().fleet_index(a.target_fleet);
  std::vector<age::Bycatch> bycatches;
  for (Index f = 0; f < count(a.fleets); ++f) {
    if (f == target) continue;
    bycatches.push_back({model.data().fleets()[f].catch_tonnes.back(),
                         age::bycatch_multiplier(stock.biology, caught(f), caught(target), stock.mortality)});
    a.fleets[f].bycatch_multiplier = bycatches.back().multiplier;
  }
  a.target_share_t = age::after_bycatch(a.at_msy.yield_tonnes, bycatches);
}

template <class P>
void assess_stock(age::Assessment& a, P posterior, const age::Settings& settings) {
  if (settings.francis) {
    const auto reweighted = age::francis_reweight(posterior);
    a.warn(reweighted.warnings);
    a.francis_factors = reweighted.factors;
    posterior = reweighted.posterior;
  }
  a.fit = fit(posterior, settings, {"nuts"});
  a.absorb(a.fit);
  if (!a.fit.optimum) return;
  a.warn(age::check_residuals(posterior.model(), a.fit.optimum->values));
  estimate_stock(a, posterior.model(), settings);
  describe_fleets(a, posterior.model());
  find_yields(a, posterior.model());

  if (settings.peels != 0) {
    a.retrospective = age::retrospective(posterior, settings.peels);
    a.warn(a.retrospective->warnings);
  }
  if (const std::string name = settings.profile.value_or(settings.gear_factor_cv ? "gear_factor" : "");
      !name.empty())
    a.profile =
        blame("profile", [&] { return inference::profile(posterior.objective(), *a.fit.optimum, name); });
}

}  // namespace shoal::detail

namespace shoal::age {

template <class>
Assessment assess(const Data& data, const Settings& settings) {
  using detail::blame;
  if (!settings.mortality)
    throw SettingError("mortality", {"it is not given", "give the natural mortality per year"});
  std::vector<AnySelectivity> selectivities(data.fleets().size(), Logistic{});
  for (const auto& entry : settings.selectivity)
    selectivities[blame("selectivity." + entry.first, [&] { return data.fleet_index(entry.first); })] =
        entry.second;
  const Options options{
      blame("mortality_cv", [&] { return Setting::with_cv(*settings.mortality, settings.mortality_cv); }),
      blame("gear_factor_cv",
            [&] { return Setting::with_cv(settings.gear_factor, settings.gear_factor_cv); })};
  const Model<> model(data, selectivities, BevertonHolt(settings.steepness, settings.recruitment_sd),
                      options);

  Assessment result;
  const Index target = settings.target_fleet.empty()
                           ? 0
                           : blame("target_fleet", [&] { return data.fleet_index(settings.target_fleet); });
  result.target_fleet = data.fleets()[target].name;
  result.warn(data.warnings());
  detail::refuse_on_failure(
      result, [&] { detail::assess_stock(result, posterior(model, settings.priors), settings); });
  return result;
}

}  // namespace shoal::age
