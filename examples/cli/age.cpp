// `shoal age`.

#include <algorithm>

#include "results.hpp"
#include "settings.hpp"

namespace shoal::cli {
namespace {

void record_fleets(const age::Assessment& a, const age::Data& data, Job& job) {
  for (Index i = 0; i < data.biology().ages(); ++i) job.figures["ages"].push_back(data.biology().age(i));
  job.figures["compositions"] = job.result["indices"] = Json::array();
  for (std::size_t f = 0; f < a.fleets.size(); ++f) {
    const age::FleetAssessment& fleet = a.fleets[f];
    job.result["fleets"].push_back({{"name", fleet.name},
                                    {"selectivity", json_of(fleet.selectivity)},
                                    {"harvest_rate", fleet.harvest_rate}});
    Json index{{"name", fleet.name}, {"expected", json_of(fleet.expected_cpue)}};
    for (const age::Cpue& cpue : data.fleets()[f].cpue) {
      index["year"].push_back(cpue.year);
      index["observed"].push_back(cpue.value);
    }
    if (fleet.expected_cpue.size() > 0) job.result["indices"].push_back(index);
    if (fleet.observed_ages.size() > 0) {
      Json& entry =
          job.figures["compositions"].emplace_back(Json{{"name", fleet.name},
                                                        {"by", "age"},
                                                        {"x", job.figures["ages"]},
                                                        {"observed", json_of(fleet.observed_ages)},
                                                        {"expected", json_of(fleet.expected_ages)}});
      for (Index i = 0; i < fleet.age_residuals.cols(); ++i)
        entry["residuals"].push_back({{"year", data.fleets()[f].compositions[i].year},
                                      {"value", json_of(Array<double>(fleet.age_residuals.col(i)))}});
    }
    if (fleet.observed_lengths.size() > 0)
      job.figures["compositions"].push_back({{"name", fleet.name},
                                             {"by", "length"},
                                             {"x", data.fleets()[f].lower_lengths},
                                             {"observed", json_of(fleet.observed_lengths)},
                                             {"expected", json_of(fleet.expected_lengths)}});
    if (fleet.bycatch_multiplier)
      job.result["bycatch"]["multipliers"][fleet.name] = *fleet.bycatch_multiplier;
  }
  if (a.target_share_t.has_value())
    job.result["bycatch"].update({{"target", a.target_fleet}, {"target_share_t", a.target_share_t.value()}});
}

void record_yields(const age::Assessment& a, Job& job) {
  job.result["optimum"].update(
      {{"harvest_rate_msy", a.at_msy.harvest_rate}, {"depletion_msy", a.at_msy.depletion}});
  for (const age::Equilibrium& e : a.equilibrium)
    job.result["equilibrium"].push_back({{"harvest_rate", e.harvest_rate},
                                         {"yield_t", e.yield_tonnes},
                                         {"depletion", e.depletion},
                                         {"yield_per_recruit_t", e.yield_per_recruit_tonnes},
                                         {"spawning_potential_ratio", e.spawning_potential_ratio}});
}

}  // namespace

void run_age(Job& job) {
  const Config& config = job.config;
  const age::Data data = read_age_data(config, job);
  if (job.check) return job.warn(data.warnings());
  const age::Settings settings = read_age_settings(job);
  job.config.finish();

  const age::Assessment a = age::assess(data, settings);
  job.take(a, a.depletion.has_value());
  Recorder recorder(job.result, a.fit, job);
  recorder.add("ssb_t", a.ssb_t);
  recorder.add("depletion", a.depletion);
  recorder.add("msy_t", a.msy_t);
  recorder.add("ssb_msy_t", a.ssb_msy_t);
  recorder.add("next_ssb_t", a.next_ssb_t);
  recorder.add("catch_at_fmsy_t", a.catch_at_fmsy_t);
  job.result.update({{"last_year", a.last_year},
                     {"initial", a.options.fished_before ? "fished" : "unfished"},
                     {"catch_sd", a.options.catch_sd},
                     {"recruitment_sd", a.recruitment_sd},
                     {"diagnostics", {{"checks", json_of(a.checks)}, {"residuals", json_of(a.residuals)}}}});
  if (a.centered_depletion.has_value())
    job.result["optimum"]["centered_depletion"] = a.centered_depletion.value();
  if (!a.decision_table.empty())
    job.result.update({{"decision_table", json_of(a.decision_table)},
                       {"advice", {{"year", a.last_year + 2}, {"scenarios", json_of(a.catch_scenarios)}}}});
  job.result["thresholds"] = settings.thresholds;
  if (const auto& draws = a.fit.draws) {
    Json& below = job.result["posterior"]["below"] = Json::array();
    for (std::size_t i = 0; i < a.below.size(); ++i)
      below.push_back({{"threshold", settings.thresholds[i]}, {"probability", a.below[i]}});
    job.figures["traces"] =
        traces_of(*draws, draws->names[std::min<std::size_t>(1, draws->names.size() - 1)]);
  }
  Json& series = job.result["series"];
  for (int year = data.first_year(); year <= data.last_year(); ++year) series["year"].push_back(year);
  series.update({{"ssb_t", json_of(a.series.ssb_t)},
                 {"depletion", json_of(a.series.depletion)},
                 {"recruits", json_of(a.series.recruits)}});
  record_fleets(a, data, job);
  record_yields(a, job);
  if (!a.francis_factors.empty()) job.result["francis_factors"] = a.francis_factors;
  if (a.retrospective) job.result["retrospective"] = json_of(*a.retrospective);
  if (a.profile) job.result["profile"] = json_of(*a.profile);
}

}  // namespace shoal::cli
