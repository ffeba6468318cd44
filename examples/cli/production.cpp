#include <algorithm>

#include <shoal/io/fishery.hpp>
#include <shoal/production.hpp>

#include "production.hpp"

namespace shoal::cli {
namespace {

production::Options read_production_options(const Config& config) {
  production::Options options{config.choice("initial", {"k", "free"}) == "k" ? production::Initial::k
                                                                             : production::Initial::free};
  const Config surveys = config.section("surveys");
  for (const std::string& year : surveys.children()) {
    const std::vector<double> survey = surveys.numbers(year, 2);
    if (!survey.empty())
      options.surveys.push_back(
          {static_cast<int>(std::min(surveys.to_number(year, year), 1e6)), survey[0], survey[1]});
  }
  const Config intervals = config.section("penalties.intervals");
  for (const std::string& year : intervals.children()) {
    const std::vector<double> range = intervals.numbers(year, 2);
    if (!range.empty())
      options.penalties.intervals.push_back(
          {static_cast<int>(std::min(intervals.to_number(year, year), 1e6)), range[0], range[1]});
  }
  options.penalties.k_above_initial = config.section("penalties").flag("k_above_initial");
  options.penalties.final_above_msy = config.section("penalties").flag("final_above_msy");
  return options;
}

Json kobe_of(const production::Kobe& kobe) {
  return {{"green", kobe.green}, {"yellow", kobe.yellow}, {"orange", kobe.orange}, {"red", kobe.red}};
}

void record_stock(const production::AnyModel& model, Recorder& recorder, Json& result) {
  using Values = const Vector<double>&;
  const production::Fishery& fishery = model.fishery();
  const Index last = fishery.years() - 1;
  recorder.add("K", [](Values values) { return values[0]; });
  recorder.add("r", [](Values values) { return values[1]; });
  recorder.add("B1", [&](Values values) { return model.biomass(values)[0]; });
  recorder.add("msy", [&](Values values) { return production::msy(model, values); });
  recorder.add("bmsy", [&](Values values) { return production::bmsy(model, values); });
  recorder.add("fmsy", [&](Values values) { return production::fmsy(model, values); });
  recorder.add("final_biomass", [&](Values values) { return production::final_biomass(model, values); });
  recorder.add("next_biomass", [&](Values values) { return model.biomass(values)[last + 1]; });
  recorder.add("b_over_bmsy", [&](Values values) { return production::b_over_bmsy(model, values)[last]; });
  recorder.add("f_over_fmsy", [&](Values values) { return production::f_over_fmsy(model, values)[last]; });
  for (std::size_t j = 0; j < fishery.indices().size(); ++j)
    recorder.add("q", fishery.indices()[j].name,
                 [&](Values values) { return model.fits(values)[j].catchability; });
  Json& series = result["series"];
  for (int year = fishery.first_year(); year <= fishery.last_year(); ++year) series["year"].push_back(year);
  series["catch"] = detail::to_std(fishery.catches());
  series["biomass"] = recorder.series([&](Values values) { return production::biomass(model, values); });
  series["b_over_bmsy"] =
      recorder.series([&](Values values) { return production::b_over_bmsy(model, values); });
  series["f_over_fmsy"] =
      recorder.series([&](Values values) { return production::f_over_fmsy(model, values); });
}

void record_checks(const ProductionPosterior& posterior, const optimize::Optimum& optimum, int peels,
                   Job& job) {
  const production::Fishery& fishery = posterior.model().fishery();
  const std::vector<production::IndexFit> fits = posterior.model().fits(optimum.values);
  for (std::size_t j = 0; j < fits.size(); ++j) {
    const production::IndexSeries& index = fishery.indices()[j];
    const RunsTest runs = runs_test(fits[j].residuals);
    Json entry{{"name", index.name},
               {"runs", runs.runs},
               {"runs_p", runs.p_value},
               {"observed", detail::to_std(index.log_values.exp())}};
    for (const Index step : index.steps) {
      entry["year"].push_back(fishery.first_year() + step);
      entry["expected"].push_back(fits[j].expected[step]);
    }
    job.result["indices"].push_back(entry);
  }
  if (peels == 0) return;
  const Retrospective retrospective = production::retrospective(posterior, peels);
  const production::Hindcast hindcast = production::hindcast(posterior, peels);
  job.warn(retrospective.warnings);
  job.warn(hindcast.warnings);
  job.result["retrospective"] = json_of(retrospective);
  for (std::size_t j = 0; j < fits.size(); ++j)
    if (const auto mase = hindcast.indices[j].mase) job.result["indices"][j]["mase"] = *mase;
}

void record_advice(const production::AnyModel& model, const mcmc::Draws& draws, std::vector<double> tacs,
                   int horizon, Job& job) {
  job.result["posterior"]["kobe"] = kobe_of(production::kobe(model, draws));
  const Index last = model.fishery().years() - 1;
  for (Index i = 0; i < draws.size(); i += 1 + draws.size() / 600) {
    job.figures["kobe"]["b"].push_back(production::b_over_bmsy(model, draws.draw(i))[last]);
    job.figures["kobe"]["f"].push_back(production::f_over_fmsy(model, draws.draw(i))[last]);
  }
  job.figures["traces"] = traces_of(draws, "r");
  if (horizon == 0) return;
  if (tacs.empty()) {
    const double msy = job.result["posterior"]["msy"]["median"];
    const double unit = std::pow(10, std::floor(std::log10(msy)) - 1);
    for (const double share : {0.0, 0.5, 0.75, 1.0, 1.25, 1.5})
      tacs.push_back(unit * std::round(share * msy / unit));
  }
  for (const production::Projection& row : production::decision_table(
           model, draws, tacs, {horizon, 4'000, static_cast<std::uint64_t>(job.seed())})) {
    Json entry{{"tac", row.tac}};
    for (const production::ProjectedYear& y : row.years)
      entry["years"].push_back({{"year", y.year},
                                {"biomass", json_of(y.biomass)},
                                {"b_over_bmsy", json_of(y.b_over_bmsy)},
                                {"kobe", kobe_of(y.kobe)},
                                {"collapsed", y.collapsed}});
    job.result["decision_table"].push_back(entry);
  }
}

}  // namespace

ProductionPosterior read_production(const Config& config, Job& job) {
  io::YearlyTable yearly(job.read(config, "file"));
  std::vector<io::YearlyTable> more;
  if (config.has("index")) more.emplace_back(job.read(config, "index"));
  const production::Fishery fishery = io::to_fishery(std::move(yearly), more);
  job.warn(fishery.warnings());

  const std::string growth = config.choice("growth", {"schaefer", "fox", "pella-tomlinson"});
  Setting shape = growth == "fox" ? 1.0 : 2.0;
  if (growth == "pella-tomlinson")
    shape = config.has("shape") ? read_setting(config, "shape") : Setting::estimated(Lognormal{2, 0.5});
  const bool state_space = config.choice("model", {"observation", "state-space"}) == "state-space";
  const bool estimated =
      config.has("errors") ? config.choice("errors", {"profile", "estimated"}) == "estimated" : state_space;
  if (state_space && !estimated)
    throw config.error("errors", "with process error, a profiled variance collapses to zero",
                       "use estimated errors");
  const auto& indices = fishery.indices();
  if (!estimated && std::any_of(indices.begin(), indices.end(),
                                [](const auto& index) { return index.se_log.maxCoeff() > 0; }))
    job.warn({{"se_unused",
               "the published objective does not use the standard errors; --errors estimated and --model "
               "state-space do"}});
  const production::AnyModel model(
      fishery, production::PellaTomlinson(shape), read_production_options(config),
      state_space ? production::AnyProcess(production::ProcessError{}) : production::AnyProcess{},
      estimated ? production::AnyErrors(production::EstimatedErrors(
                      {config.number("fixed_sd", 0), config.flag("shared_variance")}))
                : production::AnyErrors{});
  return production::posterior(model, read_priors(config));
}

void run_production(Job& job) {
  const Config& config = job.config;
  const Fitter fitter(job);
  const ProductionPosterior posterior = read_production(config, job);
  const production::AnyModel& model = posterior.model();
  const std::vector<double> tacs = config.numbers("tacs");
  const int horizon = config.whole("horizon", 10);
  const int peels = config.whole("peels", std::min(5, model.fishery().years() / 4));
  const std::string profiled = config.text("profile", "");
  config.finish();

  const optimize::Optimum optimum = fitter.minimize(posterior.objective());
  job.warn(optimum.warnings);
  job.warn(production::check_residuals(model, optimum.values));
  std::optional<Sampled> draws;
  if (fitter.samples())
    draws = fitter.sample(
        mcmc::AnyTarget(posterior.starting_at(optimize::minimize(posterior.penalized_objective()).values)),
        optimum.values, production::default_kernel(model).name());
  else if (optimum.singular)
    job.trustworthy = false;

  DrawTable table;
  Recorder recorder(job.result, optimum, draws ? &*draws : nullptr, table);
  record_stock(model, recorder, job.result);
  std::move(table).attach_to(job);
  if (draws) record_advice(model, *draws, tacs, horizon, job);
  record_checks(posterior, optimum, peels, job);
  if (!profiled.empty()) job.result["profile"] = profile_of(posterior.objective(), optimum, profiled);
}

}  // namespace shoal::cli
