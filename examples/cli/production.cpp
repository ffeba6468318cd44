// `shoal production`.

#include <utility>

#include "results.hpp"
#include "settings.hpp"

namespace shoal::cli {
namespace {

Json kobe_of(const production::Kobe& kobe) {
  return {{"green", kobe.green}, {"yellow", kobe.yellow}, {"orange", kobe.orange}, {"red", kobe.red}};
}

void record_stock(const production::Assessment& a, const production::Fishery& fishery, Job& job) {
  Recorder recorder(job.result, a.fit, job);
  for (const auto& [key, estimate] :
       {std::pair{"K", &a.k}, std::pair{"r", &a.r}, std::pair{"B1", &a.b1}, std::pair{"msy", &a.msy},
        std::pair{"bmsy", &a.bmsy}, std::pair{"fmsy", &a.fmsy}, std::pair{"final_biomass", &a.final_biomass},
        std::pair{"next_biomass", &a.next_biomass}, std::pair{"b_over_bmsy", &a.b_over_bmsy},
        std::pair{"f_over_fmsy", &a.f_over_fmsy}})
    recorder.add(key, *estimate);
  for (const production::IndexAssessment& index : a.indices) {
    recorder.add("q", index.name, index.q);
    Json& entry = job.result["indices"].emplace_back(Json{{"name", index.name},
                                                          {"runs", index.runs.runs},
                                                          {"runs_p", index.runs.p_value},
                                                          {"observed", index.observed},
                                                          {"year", index.years},
                                                          {"expected", index.expected}});
    if (index.mase) entry["mase"] = *index.mase;
  }

  Json& series = job.result["series"];
  for (int year = fishery.first_year(); year <= fishery.last_year(); ++year) series["year"].push_back(year);
  series.update({{"catch", json_of(fishery.catches())},
                 {"biomass", json_of(a.series.biomass)},
                 {"b_over_bmsy", json_of(a.series.b_over_bmsy)},
                 {"f_over_fmsy", json_of(a.series.f_over_fmsy)}});
}

void record_advice(const production::Assessment& a, Job& job) {
  job.result["posterior"]["kobe"] = kobe_of(*a.kobe);
  for (Index i = 0; i < a.fit.draws->size(); i += 1 + a.fit.draws->size() / 600) {
    job.figures["kobe"]["b"].push_back((*a.b_over_bmsy.draws)[i]);
    job.figures["kobe"]["f"].push_back((*a.f_over_fmsy.draws)[i]);
  }
  job.figures["traces"] = traces_of(*a.fit.draws, "r");
  for (const production::Projection& row : a.decision_table) {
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

void run_production(Job& job) {
  const Config& config = job.config;
  const production::Fishery fishery = read_fishery(config, job);
  if (job.check) return job.warn(fishery.warnings());
  production::Settings settings = read_production_model(config, job);
  settings.tacs = config.numbers("tacs");
  settings.horizon = config.whole("horizon", settings.horizon);
  settings.peels = config.optional_whole("peels");
  settings.profile = config.text("profile", "");
  config.finish();

  const production::Assessment assessment = production::assess(fishery, settings);
  job.take(assessment, assessment.msy.has_value());
  record_stock(assessment, fishery, job);
  if (assessment.kobe) record_advice(assessment, job);
  if (assessment.retrospective) job.result["retrospective"] = json_of(*assessment.retrospective);
  if (assessment.profile) job.result["profile"] = json_of(*assessment.profile);
}

}  // namespace shoal::cli
