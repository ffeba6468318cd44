#pragma once

#include <cstddef>

#include <shoal/age/assessment.hpp>
#include <shoal/run/results/common.hpp>

namespace shoal::run::detail {

inline void record_fleets(const age::Assessment& a, Value& result) {
  result["indices"] = Value::list();
  for (std::size_t f = 0; f < a.fleets.size(); ++f) {
    const age::FleetAssessment& fleet = a.fleets[f];
    Value& own = result["fleets"].push({{"name", fleet.name},
                                        {"selectivity", value_of(fleet.selectivity)},
                                        {"harvest_rate", fleet.harvest_rate}});

    for (const auto& [year, curve] : fleet.earlier_selectivities)
      own["earlier_selectivities"].push({{"last_year", year}, {"selectivity", value_of(curve)}});
    if (fleet.cv) own["cv"] = *fleet.cv;
    if (fleet.sample_size) own["sample_size"] = *fleet.sample_size;
    if (!fleet.age_weights.empty()) own["age_weights"] = fleet.age_weights;

    Value index{{"name", fleet.name}, {"expected", value_of(fleet.expected_cpue)}};
    for (const age::Cpue& cpue : a.data->fleets()[f].cpue) {
      index["year"].push(cpue.year);
      index["observed"].push(cpue.value);
    }
    if (fleet.expected_cpue.size() > 0) result["indices"].push(index);
    if (fleet.bycatch_multiplier) result["bycatch"]["multipliers"][fleet.name] = *fleet.bycatch_multiplier;
  }
  if (a.target_share_t.has_value())
    result["bycatch"].update({{"target", a.target_fleet}, {"target_share_t", a.target_share_t.value()}});
}

inline void record(const age::Assessment& a, Document& document) {
  Value& result = document.result;
  Recorder recorder(result, a.fit, document);
  recorder.add("ssb_t", a.ssb_t);
  recorder.add("depletion", a.depletion);
  recorder.add("msy_t", a.msy_t);
  recorder.add("ssb_msy_t", a.ssb_msy_t);
  recorder.add("next_ssb_t", a.next_ssb_t);
  recorder.add("catch_at_fmsy_t", a.catch_at_fmsy_t);
  if (a.f40) {
    recorder.add("ssb_f40_t", a.f40->ssb_t);
    recorder.add("yield_f40_t", a.f40->yield_t);
    recorder.add("ssb_over_ssb_f40", a.f40->ssb_ratio);
    recorder.add("f_over_f40", a.f40->f_ratio);
    recorder.add("catch_at_f40_t", a.f40->catch_t);
  }
  result["reference"] = a.f40 ? "F40%" : "MSY";
  result.update({{"last_year", a.last_year},
                 {"initial", choice_name(a.plan.start.value)},
                 {"catch_sd", a.options.catch_sd},
                 {"recruitment_sd", a.recruitment_sd},
                 {"diagnostics", diagnostics_of(a.checks, a.residuals)}});
  set_if_known(result["optimum"], "centered_depletion", a.centered_depletion);
  if (!a.decision_table.empty())
    result.update({{"decision_table", value_of(a.decision_table)},
                   {"advice", {{"year", a.last_year + 2}, {"scenarios", value_of(a.catch_scenarios)}}}});
  result["thresholds"] = a.thresholds;
  if (a.fit.draws) result["posterior"]["below"] = Value::list();
  for (std::size_t i = 0; i < a.below.size(); ++i)
    result["posterior"]["below"].push({{"threshold", a.thresholds[i]}, {"probability", a.below[i]}});
  for (int year = a.data->first_year(); year <= a.last_year; ++year) result["series"]["year"].push(year);
  result["series"].update({{"ssb_t", value_of(a.series.ssb_t)},
                           {"recruits", value_of(a.series.recruits)},
                           {"harvest_rate", value_of(a.series.harvest_rate)}});
  if (!a.f40) result["series"]["depletion"] = value_of(a.series.depletion);
  record_fleets(a, result);
  if (!a.f40)
    result["optimum"].update(
        {{"harvest_rate_msy", a.at_msy.harvest_rate}, {"depletion_msy", a.at_msy.depletion}});
  result["optimum"].update({{"f40", a.at_f40.f()}, {"f01", a.at_f01.f()}});
  for (const age::Equilibrium& e : a.equilibrium)
    result["equilibrium"].push({{"harvest_rate", e.harvest_rate},
                                {"yield_t", e.yield_tonnes},
                                {"depletion", e.depletion},
                                {"yield_per_recruit_t", e.yield_per_recruit_tonnes},
                                {"spawning_potential_ratio", e.spawning_potential_ratio}});
  if (!a.francis_factors.empty()) result["francis_factors"] = a.francis_factors;
  record_refits(a, result);
  result["plan"] = plan_of({{"start", value_of(a.plan.start)},
                            {"catch_sd", value_of(a.plan.catch_sd)},
                            {"weights", value_of(a.plan.weights)},
                            {"recruitment", value_of(a.plan.recruitment)},
                            {a.f40 ? "recent_years" : "steepness",
                             a.f40 ? value_of(a.plan.recent_years) : value_of(a.plan.steepness)},
                            {"recruitment_sd", value_of(a.plan.recruitment_sd)}},
                           a.plan);
}

}  // namespace shoal::run::detail
