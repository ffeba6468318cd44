#pragma once

#include <utility>
#include <vector>

#include <shoal/production/ensemble.hpp>
#include <shoal/run/results/common.hpp>

namespace shoal::run::detail {

inline Value value_of(const production::Outcome::Status& status) {
  const auto range = [](const Interval& i) {
    return Value{{"lower", i.q025}, {"estimate", i.median}, {"upper", i.q975}};
  };
  return {{"b_over_bmsy", range(status.b_over_bmsy)}, {"f_over_fmsy", range(status.f_over_fmsy)}};
}

inline void record_outcome(const production::Outcome& outcome, Recorder& recorder, Value& result) {
  recorder.add("msy", outcome.msy);
  recorder.add("bmsy", outcome.bmsy);
  recorder.add("next_biomass", outcome.next_biomass);
  recorder.add("b_over_bmsy", outcome.b_over_bmsy);
  recorder.add("f_over_fmsy", outcome.f_over_fmsy);
  result["last_year"] = outcome.last_year;
  if (outcome.status) result["status"] = value_of(*outcome.status);
  if (outcome.kobe) result["posterior"]["kobe"] = value_of(*outcome.kobe);
  if (const auto& advice = outcome.advice) {
    result["advice"] = {{"year", advice->year},
                        {"tac", advice->tac},
                        {"b_over_bmsy", advice->b_over_bmsy},
                        {"f_over_fmsy", advice->f_over_fmsy}};
    recorder.keep("advice_b_over_bmsy", {{}, {}, advice->b_over_bmsy_draws}, Quantity::Role::advice);
    recorder.keep("catch_at_fmsy", {{}, {}, advice->catch_at_fmsy}, Quantity::Role::advice);
  }
  if (!outcome.catch_scenarios.empty()) result["advice"]["scenarios"] = value_of(outcome.catch_scenarios);
  if (!outcome.decision_table.empty()) result["decision_table"] = value_of(outcome.decision_table);
}

inline Value value_of(const production::Plan& plan) {
  return plan_of({{"model", value_of(plan.model)},
                  {"growth", value_of(plan.growth)},
                  {"errors", value_of(plan.errors)},
                  {"start", value_of(plan.start)},
                  {"laplace", value_of(plan.laplace)}},
                 plan);
}

inline void record(const production::Assessment& a, Document& document) {
  Value& result = document.result;
  Recorder recorder(result, a.fit, document);
  recorder.add("K", a.k);
  recorder.add("r", a.r);
  recorder.add("B1", a.b1);
  recorder.add("fmsy", a.fmsy);
  recorder.add("final_biomass", a.final_biomass);
  result["optimum"]["shape"] = a.shape.value();
  record_outcome(a, recorder, result);
  result["indices"] = Value::list();
  for (const production::IndexAssessment& index : a.indices) {
    recorder.add("q", index.name, index.q);
    Value& entry =
        result["indices"].push({{"name", index.name},
                                {"runs", index.runs.runs},
                                {"runs_p", index.runs.p_value},
                                {"observed", index.observed},
                                {"year", index.times.empty() ? Value(index.years) : Value(index.times)},
                                {"expected", index.expected}});
    if (index.mase) entry["mase"] = *index.mase;
  }
  Value& series = result["series"];
  for (Index t = a.catches.size(); t > 0; --t) series["year"].push(a.last_year + 1 - t);
  series.update({{"catch", value_of(a.catches)},
                 {"biomass", value_of(a.series.biomass)},
                 {"b_over_bmsy", value_of(a.series.b_over_bmsy)},
                 {"f_over_fmsy", value_of(a.series.f_over_fmsy)}});
  if (a.diagnostics.deviations.size() > 0) series["process_deviation"] = value_of(a.diagnostics.deviations);
  result["diagnostics"] = diagnostics_of(a.diagnostics.checks, a.diagnostics.residuals);
  record_refits(a, result);
  result["plan"] = value_of(a.plan);
}

inline void record(const production::Ensemble& ensemble, const std::vector<production::Member>& members,
                   Document& document) {
  Value& result = document.result;
  Recorder recorder(result, {}, document);
  result["posterior"]["sampler"] = {{"name", "pooled"}, {"chains", 1}, {"draws", ensemble.origins.size()}};
  record_outcome(ensemble, recorder, result);
  result["between_scenarios"] = {{"msy", ensemble.between.msy},
                                 {"b_over_bmsy", ensemble.between.b_over_bmsy},
                                 {"f_over_fmsy", ensemble.between.f_over_fmsy}};
  for (const auto& [name, a, weight] : members)
    result["scenarios"].push({{"name", name},
                              {"weight", weight},
                              {"msy", value_of(*a.msy.posterior)},
                              {"status", value_of(*a.status)},
                              {"kobe", value_of(*a.kobe)},
                              {"tac", a.advice->tac},
                              {"b_over_bmsy", value_of(a.series.b_over_bmsy)},
                              {"checks", value_of(a.diagnostics.checks)},
                              {"plan", value_of(a.plan)}});
}

}  // namespace shoal::run::detail
