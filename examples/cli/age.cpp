#include <shoal/age.hpp>
#include <shoal/io/ages.hpp>

#include "age.hpp"
#include "fitting.hpp"

namespace shoal::cli {
namespace {

using AgePosterior = Posterior<age::Model<>, Priors>;

AgePosterior read_age_model(Job& job) {
  const Config& config = job.config;
  io::YearlyTable yearly(job.read(config, "file"));
  const age::Biology biology = io::to_biology(job.read(config, "biology"));
  const age::Data data = io::to_age_data(
      std::move(yearly), biology,
      config.has("compositions") ? std::optional(job.read(config, "compositions")) : std::nullopt);
  job.warn(data.warnings());
  std::vector<age::AnySelectivity> selectivities(data.fleets().size(), age::Logistic{});
  const Config forms = config.section("selectivity");
  for (const std::string& fleet : forms.children()) {
    age::AnySelectivity& selectivity =
        selectivities[forms.blame(fleet, [&] { return data.fleet_index(fleet); })];
    const std::vector<std::string> items = forms.list(fleet);
    if (items.size() > 1)
      selectivity = read_known_selectivity(forms, fleet);
    else if (forms.choice(fleet, {"logistic", "double-normal"}) != "logistic")
      selectivity = age::DoubleNormal{};
  }
  const age::BevertonHolt recruitment(config.number("steepness", 0.75), config.number("recruitment_sd", 0.6));
  return age::posterior(
      age::Model<>(data, selectivities, recruitment,
                   {read_setting(config, "mortality"), read_setting(config, "gear_factor", 1)}),
      read_priors(config));
}

void record_fleets(const age::Model<>& model, const Vector<double>& values, Job& job) {
  const age::Stock stock = model.stock(values);
  const std::vector<age::FleetFit> fits = model.fits(values);
  const Index ages = stock.biology.ages();
  job.figures["ages"] = detail::to_std(Array<double>::LinSpaced(ages, 1, static_cast<double>(ages)));
  job.figures["compositions"] = job.result["indices"] = Json::array();
  for (std::size_t f = 0; f < fits.size(); ++f) {
    const age::Fleet& fleet = model.data().fleets()[f];
    job.result["fleets"].push_back({{"name", fleet.name},
                                    {"selectivity", detail::to_std(stock.selectivity[f])},
                                    {"harvest_rate", model.harvest_rates(values)[f]}});
    Json index{{"name", fleet.name}, {"expected", detail::to_std(fits[f].cpue)}};
    for (const age::Cpue& cpue : fleet.cpue) {
      index["year"].push_back(cpue.year);
      index["observed"].push_back(cpue.value);
    }
    if (!fleet.cpue.empty()) job.result["indices"].push_back(index);
    Array<double> observed = Array<double>::Zero(ages);
    Array<double> expected = observed;
    for (std::size_t i = 0; i < fleet.compositions.size(); ++i) {
      observed += view(fleet.compositions[i].proportions);
      expected += fits[f].compositions[i];
    }
    if (!fleet.compositions.empty())
      job.figures["compositions"].push_back({{"name", fleet.name},
                                             {"observed", detail::to_std(observed / observed.sum())},
                                             {"expected", detail::to_std(expected / expected.sum())}});
  }
}

void record_yields(const age::Model<>& model, const Vector<double>& values, Index target, Job& job) {
  const age::Stock stock = model.stock(values);
  const age::Equilibrium best = age::reference_points(model, values);
  job.result["optimum"].update({{"harvest_rate_msy", best.harvest_rate}, {"depletion_msy", best.depletion}});
  for (int i = 0; i <= 60; ++i) {
    const age::Equilibrium e =
        stock.equilibrium(std::min(0.95, best.harvest_rate * i / 15), age::fishing_pattern(model, values));
    job.result["equilibrium"].push_back({{"harvest_rate", e.harvest_rate},
                                         {"yield_t", e.yield_tonnes},
                                         {"depletion", e.depletion},
                                         {"yield_per_recruit_t", e.yield_per_recruit_tonnes},
                                         {"spawning_potential_ratio", e.spawning_potential_ratio}});
  }
  const std::vector<age::Fleet>& fleets = model.data().fleets();
  if (fleets.size() == 1) return;
  const Array<double> numbers = model.numbers(values).col(model.data().years() - 1);
  const auto caught = [&](Index f) { return detail::to_std(numbers * stock.selectivity[f]); };
  Json result{{"target", fleets[target].name}};
  std::vector<age::Bycatch> bycatches;
  for (Index f = 0; f < detail::count(fleets); ++f) {
    if (f == target) continue;
    bycatches.push_back({fleets[f].catch_tonnes.back(),
                         age::bycatch_multiplier(stock.biology, caught(f), caught(target), stock.mortality)});
    result["multipliers"][fleets[f].name] = bycatches.back().multiplier;
  }
  result["target_share_t"] = age::after_bycatch(best.yield_tonnes, bycatches);
  job.result["bycatch"] = result;
}

}  // namespace

age::AnySelectivity read_known_selectivity(const Config& config, const std::string& key) {
  const std::vector<std::string> items = config.list(key);
  const auto at = [&](std::size_t i) { return config.to_number(key, items[i]); };
  if (items.size() == 3 && items[0] == "logistic") return age::Logistic{at(1), at(2)};
  if (items.size() == 4 && items[0] == "double-normal") return age::DoubleNormal{at(1), at(2), at(3)};
  throw config.error(key, "this is not a selectivity",
                     "give logistic,A50,WIDTH or double-normal,PEAK,LEFT,RIGHT");
}

void run_age(Job& job) {
  using Values = const Vector<double>&;
  const Config& config = job.config;
  const Fitter fitter(job);
  AgePosterior posterior = read_age_model(job);
  const bool francis = config.flag("francis");
  const int peels = config.whole("peels", 3);
  const std::vector<double> thresholds =
      config.has("thresholds") ? config.numbers("thresholds") : std::vector{0.45, 0.4, 0.2};
  const std::string target = config.text("target_fleet", posterior.model().data().fleets().front().name);
  const Index target_fleet =
      config.blame("target_fleet", [&] { return posterior.model().data().fleet_index(target); });
  const std::string profiled =
      config.text("profile", posterior.parameters().contains("gear_factor") ? "gear_factor" : "");
  config.finish();

  if (francis) {
    const auto reweighted = age::francis_reweight(posterior);
    job.warn(reweighted.warnings);
    job.result["francis_factors"] = reweighted.factors;
    posterior = reweighted.posterior;
  }
  const age::Model<>& model = posterior.model();
  const optimize::Optimum optimum = fitter.minimize(posterior.objective());
  job.warn(optimum.warnings);
  std::optional<Sampled> draws;
  if (fitter.samples())
    draws = fitter.sample(mcmc::AnyTarget(posterior.starting_at(optimum.values)), optimum.values, "nuts");
  else if (optimum.singular)
    job.trustworthy = false;

  DrawTable table;
  Recorder recorder(job.result, optimum, draws ? &*draws : nullptr, table);
  recorder.add("ssb_t", [&](Values values) { return values[0] * age::final_depletion(model, values); });
  recorder.add("depletion", [&](Values values) { return age::final_depletion(model, values); });
  recorder.add("msy_t", [&](Values values) { return age::msy(model, values); });
  std::move(table).attach_to(job);
  job.result["thresholds"] = thresholds;
  if (draws) {
    const Sample depletion = age::final_depletion(model, *draws);
    Json& below = job.result["posterior"]["below"] = Json::array();
    for (const double threshold : thresholds)
      below.push_back({{"threshold", threshold}, {"probability", depletion.probability_below(threshold)}});
    job.figures["traces"] =
        traces_of(*draws, draws->names[std::min<std::size_t>(1, draws->names.size() - 1)]);
  }
  Json series;
  for (int year = model.data().first_year(); year <= model.data().last_year(); ++year)
    series["year"].push_back(year);
  series["ssb_t"] = recorder.series([&](Values values) { return age::ssb(model, values); });
  series["depletion"] = recorder.series([&](Values values) { return age::ssb_ratio(model, values); });
  series["recruits"] = recorder.series([&](Values values) { return age::recruits(model, values); });
  job.result["series"] = series;
  record_fleets(model, optimum.values, job);
  record_yields(model, optimum.values, target_fleet, job);
  if (peels > 0) {
    const Retrospective retrospective = age::retrospective(posterior, peels);
    job.warn(retrospective.warnings);
    job.result["retrospective"] = json_of(retrospective);
  }
  if (!profiled.empty()) job.result["profile"] = profile_of(posterior.objective(), optimum, profiled);
}

}  // namespace shoal::cli
