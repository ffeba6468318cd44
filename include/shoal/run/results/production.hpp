#pragma once

#include <string>
#include <utility>
#include <vector>

#include <shoal/io/headers.hpp>
#include <shoal/io/write.hpp>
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
  if (const auto& s = outcome.with_model_error) {
    result["status_with_model_error"] = value_of(production::Outcome::Status{s->interval(0), s->interval(1)});
    result["kobe_with_model_error"] = value_of(s->kobe());
  }
  if (outcome.kobe) result["posterior"]["kobe"] = value_of(*outcome.kobe);
  if (const auto& advice = outcome.advice) {
    result["advice"] = {
        {"year", advice->year},
        {"tac", advice->tac},
        {"b_over_bmsy", advice->b_over_bmsy},
        {"f_over_fmsy", advice->f_over_fmsy},
        {"recommended", advice->recommended},
        {"last_catch", advice->last_catch},
        {"largest_catch", advice->largest_catch},
        {"steps",
         {{"up", advice->steps.up}, {"down", advice->steps.down}, {"reopening", advice->steps.reopening}}}};
    recorder.keep("advice_b_over_bmsy", {{}, {}, advice->b_over_bmsy_draws}, Quantity::Role::advice);
    recorder.keep("catch_at_fmsy", {{}, {}, advice->catch_at_fmsy}, Quantity::Role::advice);
  }
  if (!outcome.catch_scenarios.empty()) result["advice"]["scenarios"] = value_of(outcome.catch_scenarios);
  if (!outcome.decision_table.empty()) result["decision_table"] = value_of(outcome.decision_table);
}

/// Draws of a normal approximation come from no chain, and have nothing to converge.
inline void drop_convergence(Value& value) {
  if (value.kind() != Value::Kind::object) return;
  for (const std::string& key : value.keys())
    if (io::detail::is_among(key,
                             " converged rhat max_rhat gelman_rubin variance_ratio ess_bulk ess_tail "
                             "min_ess_bulk acceptance "))
      value[key] = Value();
    else
      drop_convergence(value[key]);
}

/// The yearly estimates, and the Kobe II matrix: the chance of each quadrant by harvest and year.
inline void add_tables(Document& document) {
  const auto cell = [](const Value& value) {
    return value.is_number() ? io::format_number(value.number()) : "";
  };
  if (const Value& series = document.result.at("series"); !series.is_null()) {
    std::string& table = document.tables["estimates_by_year.csv"] = "year,catch";
    std::vector<const Value*> columns{&series.at("catch")};
    for (const char* name : {"biomass", "b_over_bmsy", "f_over_fmsy"})
      for (const std::string& part : series.at(name).keys()) {
        table += text(',', name, '_', part);
        columns.push_back(&series.at(name, part));
      }
    for (std::size_t t = 0; t < series.at("year").size(); ++t) {
      table += '\n' + cell(series.at("year").item(t));
      for (const Value* column : columns) table += ',' + cell(column->item(t));
    }
    table += '\n';
  }
  std::string& matrix = document.tables["kobe_matrix.csv"] = "tac,f_over_fmsy,year,green,yellow,orange,red\n";
  for (const Value& row : document.result.at("decision_table").items())
    for (const Value& year : row.at("years").items()) {
      matrix += text(cell(row.at("tac")), ',', cell(row.at("f_over_fmsy")), ',', cell(year.at("year")));
      for (const char* quadrant : {"green", "yellow", "orange", "red"})
        matrix += ',' + cell(year.at("kobe", quadrant));
      matrix += '\n';
    }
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
  set_if_known(result["optimum"], "stochastic_msy", a.stochastic_msy);
  for (const auto& [name, outcome] : a.without_index) {
    Value& entry = result["without_index"].push({{"name", name}});
    if (outcome.msy.has_value())
      entry.update({{"msy", outcome.msy.value()},
                    {"b_over_bmsy", outcome.b_over_bmsy.value()},
                    {"f_over_fmsy", outcome.f_over_fmsy.value()}});
    if (outcome.advice)
      entry.update({{"tac", outcome.advice->tac}, {"recommended", outcome.advice->recommended}});
  }
  result["plan"] = value_of(a.plan);
  if (a.fit.draws && a.plan.engine == inference::Engine::normal_approximation)
    drop_convergence(result["posterior"]);
  add_tables(document);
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
  add_tables(document);
}

}  // namespace shoal::run::detail
