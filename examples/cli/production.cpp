// `shoal production`.

#include <utility>

#include <shoal/production/ensemble.hpp>

#include "results.hpp"
#include "settings.hpp"

namespace shoal::cli {
namespace {

Json status_of(const production::Outcome::Status& status) {
  const auto range = [](const Interval& i) {
    return Json{{"lower", i.q025}, {"estimate", i.median}, {"upper", i.q975}};
  };
  return {{"b_over_bmsy", range(status.b_over_bmsy)}, {"f_over_fmsy", range(status.f_over_fmsy)}};
}

void record_outcome(const production::Outcome& outcome, Recorder& recorder, Job& job) {
  for (const auto& [key, estimate] :
       {std::pair{"msy", &outcome.msy}, std::pair{"bmsy", &outcome.bmsy},
        std::pair{"next_biomass", &outcome.next_biomass}, std::pair{"b_over_bmsy", &outcome.b_over_bmsy},
        std::pair{"f_over_fmsy", &outcome.f_over_fmsy}})
    recorder.add(key, *estimate);
  job.result["last_year"] = outcome.last_year;
  if (outcome.status) job.result["status"] = status_of(*outcome.status);
  if (outcome.kobe) job.result["posterior"]["kobe"] = json_of(*outcome.kobe);
  if (const auto& advice = outcome.advice) {
    job.result["advice"] = {{"year", advice->year},
                            {"tac", advice->tac},
                            {"b_over_bmsy", advice->b_over_bmsy},
                            {"f_over_fmsy", advice->f_over_fmsy}};
    if (advice->catch_at_fmsy) {
      // These may be of fewer draws than the rest, and are stretched to match.
      const auto stretched = [size = outcome.msy.draws->size()](const Sample& sample) {
        std::vector<double> values(size);
        for (Index i = 0; i < size; ++i) values[i] = sample[i * sample.size() / size];
        return Sample(std::move(values));
      };
      recorder.add_column("advice_b_over_bmsy", stretched(*advice->b_over_bmsy_draws));
      recorder.add_column("catch_at_fmsy", stretched(*advice->catch_at_fmsy));
    }
  }
  if (!outcome.catch_scenarios.empty()) job.result["advice"]["scenarios"] = json_of(outcome.catch_scenarios);
  if (!outcome.decision_table.empty()) job.result["decision_table"] = json_of(outcome.decision_table);
}

Json kobe_points(const production::Outcome& outcome, Index most) {
  Json points;
  for (Index i = 0, size = outcome.msy.draws->size(); i < size; i += 1 + size / most) {
    points["b"].push_back((*outcome.b_over_bmsy.draws)[i]);
    points["f"].push_back((*outcome.f_over_fmsy.draws)[i]);
  }
  return points;
}

void record_diagnostics(const production::Diagnostics& d, Job& job) {
  job.result["diagnostics"] = {{"checks", json_of(d.checks)}, {"residuals", json_of(d.residuals)}};
  if (d.deviations.size() > 0) job.result["series"]["process_deviation"] = json_of(d.deviations);
  job.figures["curve"] = {{"biomass", d.curve_biomass}, {"surplus", d.curve_surplus}};
  job.figures["updating"] = Json::array();
  for (const inference::Updating& u : d.updating)
    job.figures["updating"].push_back(
        {{"name", u.name}, {"x", u.log10_values}, {"prior", u.prior}, {"posterior", u.posterior}});
}

void record_stock(const production::Assessment& a, const Array<double>& catches, Job& job) {
  Recorder recorder(job.result, a.fit, job);
  for (const auto& [key, estimate] :
       {std::pair{"K", &a.k}, std::pair{"r", &a.r}, std::pair{"B1", &a.b1}, std::pair{"fmsy", &a.fmsy},
        std::pair{"final_biomass", &a.final_biomass}})
    recorder.add(key, *estimate);
  job.result["optimum"]["shape"] = a.shape.value();
  record_outcome(a, recorder, job);
  job.result["indices"] = Json::array();
  for (const production::IndexAssessment& index : a.indices) {
    recorder.add("q", index.name, index.q);
    Json& entry = job.result["indices"].emplace_back(
        Json{{"name", index.name},
             {"runs", index.runs.runs},
             {"runs_p", index.runs.p_value},
             {"observed", index.observed},
             {"year", index.times.empty() ? Json(index.years) : Json(index.times)},
             {"expected", index.expected}});
    if (index.mase) entry["mase"] = *index.mase;
  }

  Json& series = job.result["series"];
  for (Index t = 0; t < catches.size(); ++t) series["year"].push_back(a.last_year + 1 - catches.size() + t);
  series.update({{"catch", json_of(catches)},
                 {"biomass", json_of(a.series.biomass)},
                 {"b_over_bmsy", json_of(a.series.b_over_bmsy)},
                 {"f_over_fmsy", json_of(a.series.f_over_fmsy)}});
  record_diagnostics(a.diagnostics, job);
  if (a.retrospective) job.result["retrospective"] = json_of(*a.retrospective);
  if (a.profile) job.result["profile"] = json_of(*a.profile);
  if (!a.fit.draws) return;
  job.figures["kobe"] = kobe_points(a, 600);
  job.figures["traces"] = traces_of(*a.fit.draws, "r");
}

void run_ensemble(Job& job) {
  const Config& config = job.config;
  std::vector<Scenario> scenarios;
  std::vector<production::Member> members;
  for (const std::string& name : config.section("scenarios").children()) {
    scenarios.emplace_back(config.section("scenarios." + name, config), job);
    members.push_back({name, {}, config.section("scenarios." + name).number("weight", 1)});
    if (job.check) job.warn(scenarios.back().timed->warnings(), name);
  }
  if (job.check) return;
  config.finish();
  const production::Settings common = scenarios.front().settings;
  for (std::size_t m = 0; m < members.size(); ++m) {
    scenarios[m].settings.horizon = 0;
    try {
      members[m].assessment = scenarios[m].assess();
    } catch (const SettingError& error) {
      throw config.section("scenarios." + members[m].name, config)
          .error(error.key(), "in " + members[m].name + ", " + error.cause(), error.remedy());
    }
  }
  const production::Ensemble ensemble = production::pool(members, common);
  job.take(ensemble, ensemble.msy.has_value());
  Recorder recorder(job.result, {}, job);
  job.result["posterior"]["sampler"] = {
      {"name", "pooled"}, {"chains", 1U}, {"draws", ensemble.origins.size()}};
  record_outcome(ensemble, recorder, job);
  job.result["between_scenarios"] = {{"msy", ensemble.between.msy},
                                     {"b_over_bmsy", ensemble.between.b_over_bmsy},
                                     {"f_over_fmsy", ensemble.between.f_over_fmsy}};
  for (const auto& [name, a, weight] : members) {
    job.result["scenarios"].push_back({{"name", name},
                                       {"weight", weight},
                                       {"msy", json_of(*a.msy.posterior)},
                                       {"status", status_of(*a.status)},
                                       {"kobe", json_of(*a.kobe)},
                                       {"tac", a.advice->tac},
                                       {"b_over_bmsy", json_of(a.series.b_over_bmsy)},
                                       {"checks", json_of(a.diagnostics.checks)}});
    job.figures["kobe"].push_back(kobe_points(a, 250));
  }
}

}  // namespace

void run_production(Job& job) {
  if (!job.config.section("scenarios").children().empty()) return run_ensemble(job);
  Scenario scenario(job.config, job);
  if (job.check) return job.warn(scenario.timed->warnings());
  scenario.settings.profile = job.config.text("profile", "");
  job.config.finish();

  const production::Assessment assessment = scenario.assess();
  job.take(assessment, assessment.msy.has_value());
  record_stock(assessment, scenario.timed->yearly_catches(), job);
}

}  // namespace shoal::cli
