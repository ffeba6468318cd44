#pragma once

#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/assessment.hpp>
#include <shoal/run/results/common.hpp>

namespace shoal::run::detail {

using depletion::AreaAssessment;

inline Value time_of(const depletion::Season& season, Time time) {
  return is_numbered(season.source().unit) ? Value(time) : Value(season.label(time));
}

inline Value times_of(const depletion::Season& season, const std::vector<Time>& times) {
  Value list = Value::list();
  for (const Time time : times) list.push(time_of(season, time));
  return list;
}

inline Value interval_of(const inference::Estimate& estimate) {
  return value_of(static_cast<const Interval&>(*estimate.posterior));
}

inline void record_scenarios(const AreaAssessment& area, Value& result) {
  for (const depletion::PulseScenario& s : area.scenarios) {
    Value& entry = result["scenarios"].push({{"pulse_starts", times_of(area.season, s.pulse_starts)}});
    if (!s.failure.empty())
      entry["failure"] = s.failure;
    else
      entry.update({{"objective", s.objective},
                    {"aic", s.aic},
                    {"rmse", s.rmse},
                    {"runs", s.runs.runs},
                    {"runs_p", s.runs.p_value},
                    {"escapement_n", s.escapement_numbers}});
    if (s.escapement_tonnes) entry["escapement_t"] = *s.escapement_tonnes;
    if (&s - area.scenarios.data() < area.scenarios_searched) entry["criterion"] = s.criterion;
  }
}

inline void record_alternatives(const depletion::Outcome& outcome, Value& result) {
  for (const auto& [name, other] :
       {std::pair{"published", &outcome.published}, std::pair{"half_q", &outcome.half_q},
        std::pair{"double_q", &outcome.double_q}, std::pair{"if_storms", &outcome.if_storms},
        std::pair{"if_departed", &outcome.if_departed}, std::pair{"without_history", &outcome.alone}}) {
    if (!*other) continue;
    Value& entry = result["alternatives"][name] = {{"escapement_n", interval_of((*other)->escapement_n)}};
    if ((*other)->escapement_t.posterior) entry["escapement_t"] = interval_of((*other)->escapement_t);
    set_if_known(entry, "risk", (*other)->risk);
  }
}

inline void record_risks(const depletion::Outcome& outcome, Value& result) {
  if (outcome.risk.has_value()) result["posterior"]["risk"] = outcome.risk.value();
  if (outcome.risk_n.has_value()) result["posterior"]["risk_n"] = outcome.risk_n.value();
  if (const auto& share = outcome.proportional_escapement)
    result["posterior"]["proportional_escapement"] = value_of(*share);
}

inline Value series_of(const AreaAssessment& area) {
  const depletion::Season& season = area.season;
  Value series;
  for (Index t = 0; t < season.steps(); ++t) {
    series["time"].push(time_of(season, season.first() + t));
    for (const std::string& gear : season.gears()) {
      series["gears"][gear]["catch_n"].push(season.catch_by_gear()(t, season.gear_index(gear)));
      series["gears"][gear]["effort"].push(season.effort()(t, season.gear_index(gear)));
    }
  }
  if (area.fit.optimum) series["expected_catch_n"] = value_of(area.series.expected_catch_n);
  series.update({{"abundance_n", value_of(area.series.abundance_n)},
                 {"fishing_mortality", value_of(area.series.fishing_mortality)},
                 {"share_left", value_of(area.series.share_left)}});
  if (!area.series.pulse_chance.empty())
    series.update({{"pulse_chance", area.series.pulse_chance},
                   {"outlier_chance", area.series.outlier_chance},
                   {"departure_chance", area.series.departure_chance},
                   {"storm_chance", area.series.storm_chance},
                   {"counted_catch_n", value_of(area.series.counted_catch_n)},
                   {"fitted_catch_n", value_of(area.series.fitted_catch_n)}});
  if (area.weight) series["estimated_weight_kg"] = value_of(area.weight->kg);
  if (season.has_weights())
    series.update({{"mean_weight_kg", value_of(season.mean_weight_kg())},
                   {"biomass_t", value_of(area.series.biomass_t)}});
  return series;
}

inline void record_inputs(const AreaAssessment& area, Value& result) {
  set_if_known(result, "mortality", area.mortality);
  result.update({{"closed", area.closed}, {"planned_effort", area.planned_effort}});
  if (const auto& w = area.weight)
    result["estimated_weight"] = {{"kg", w->ahead(0).median},  {"sd_log", w->ahead(0).sd_log},
                                  {"growth", w->growth},       {"growth_se", w->growth_se},
                                  {"sample_sd", w->sample_sd}, {"change_sd", w->change_sd}};
  if (const auto& f = area.fall)
    result["fall"] = {{"since", time_of(area.season, f->since)},
                      {"catch_rate_share", f->catch_rate_share},
                      {"departure_chance", f->departure_chance}};
  if (area.has_q_prior) result["q_prior_gear"] = area.q_gear;
  if (const auto& p = area.survey_prior)
    result["survey_prior"] = {{"numbers", p->numbers},
                              {"cv_numbers", p->cv_numbers},
                              {"start_numbers", p->start_numbers},
                              {"cv_mortality", p->cv_mortality},
                              {"q", p->q},
                              {"cv", p->cv}};
  if (const auto& weights = area.objective_weights)
    result["objective_weights"] = {{"data", weights->data}, {"prior", weights->prior}};
  if (const auto& trend = area.season.source().weights) {
    result["mean_weight"] = {
        {"cv", trend->cv()}, {"correction_kg", trend->correction_kg}, {"r_squared", trend->r_squared}};
    set_if_known(result["mean_weight"], "escapement_cv", area.weight_cv);
  }
}

inline void record_model(const AreaAssessment& area, Recorder& recorder, Value& result) {
  for (const depletion::GearAssessment& gear : area.gears) {
    recorder.add("q", gear.name, gear.q);
    if (gear.k.has_value()) result["optimum"]["k"][gear.name] = gear.k.value();
  }
  for (Index k = 0; area.fit.optimum && k < count(area.pulse_starts); ++k)
    result["optimum"]["pulses"].push(area.fit.optimum->values[k]);
  for (std::size_t k = 0; k < area.pulses_n.size(); ++k)
    recorder.add_parameter(text("pulse_", k + 1), area.pulses_n[k]);
  for (const auto& [name, interval] : {std::pair{"escapement_n", area.likelihood_interval_n},
                                       std::pair{"escapement_t", area.likelihood_interval_t}})
    if (interval)
      result["likelihood_interval"][name] = {{"lower", interval->lower}, {"upper", interval->upper}};
  record_alternatives(area, result);
  recorder.add("escapement_n", area.escapement_n);
  recorder.add("immigration_t", area.immigration_t);
  recorder.add("later_pulses_t", area.later_pulses_t);
  recorder.add("catch_rate", area.catch_rate);
  result["pulse_shares"] = value_of(area.pulse_shares);
  if (area.season.has_weights()) result["pulse_biomass_t"] = value_of(area.pulse_biomass_t);
  set_if_known(result, "catch_t", area.catch_t);
  result["series"] = series_of(area);
  record_inputs(area, result);
  for (const depletion::Snapshot& s : area.replay) {
    Value& entry = result["replay"].push({{"time", time_of(area.season, s.time)}});
    entry.update(s.failure.empty() ? value_of(s.escapement_tonnes).update({{"risk", s.risk}})
                                   : Value{{"failure", s.failure}});
    if (s.optimum_tonnes > 0) entry["optimum_t"] = s.optimum_tonnes;
  }
}

inline void record_line(const depletion::RemovalEstimate& estimate, Recorder& recorder, Value& result) {
  if (estimate.line.points > 0) result["r_squared"] = estimate.line.r_squared;
  if (estimate.standard_error) result["standard_error"] = *estimate.standard_error;
  if (estimate.abundance) {
    result.update({{"abundance_n", *estimate.abundance},
                   {"q", estimate.catchability.value_or(0)},
                   {"lower", estimate.lower}});
    recorder.keep("abundance_n", {*estimate.abundance});
  }
  if (estimate.upper) result["upper"] = *estimate.upper;
}

inline void record_periods(const AreaAssessment& area, Recorder& recorder, Value& result) {
  const depletion::SequentialAssessment& fit = *area.sequential;
  result.update(
      {{"aic", fit.aic}, {"rmse", fit.rmse}, {"runs", fit.runs.runs}, {"runs_p", fit.runs.p_value}});
  for (std::size_t k = 0; k < fit.periods.size(); ++k) {
    const depletion::Period& p = fit.periods[k];
    Value& entry = result["periods"].push({{"first", time_of(area.season, p.first)},
                                           {"last", time_of(area.season, p.last)},
                                           {"prior_n", p.prior.numbers},
                                           {"prior_cv", p.prior.cv},
                                           {"optimum_n", p.numbers},
                                           {"q", p.catchability},
                                           {"posterior_n", value_of(p.draws.summaries.front())}});
    if (p.immigration) entry["immigration_n"] = value_of(p.immigration->interval());
    if (k > 0 && area.season.has_weights())
      entry["immigration_t"] = value_of(area.period_immigration_t[k - 1]);
    recorder.keep(text("N_", k + 1), {p.numbers, p.draws.summaries.front(), p.draws["N"]});
  }
  recorder.add("escapement_n", area.escapement_n);
}

inline bool has_estimates(const AreaAssessment& area) { return area.line || area.escapement_n.has_value(); }

inline Value result_of(const AreaAssessment& area, const std::string& prefix, Document& document) {
  Value result{
      {"name", area.season.name()}, {"method", area.method}, {"trustworthy", area.verdict.trustworthy}};
  if (!area.pulse_starts.empty()) result["pulse_starts"] = times_of(area.season, area.pulse_starts);
  record_scenarios(area, result);
  Recorder recorder(result, area.fit, document, prefix);
  if (area.line)
    record_line(*area.line, recorder, result);
  else if (area.sequential)
    record_periods(area, recorder, result);
  else if (has_estimates(area))
    record_model(area, recorder, result);
  recorder.add("escapement_t", area.escapement_t);
  record_risks(area, result);
  Value choices{{"model", value_of(area.plan.model)}};
  if (area.plan.start) choices["start"] = value_of(*area.plan.start);
  if (area.plan.each_gear) choices["each_gear"] = value_of(*area.plan.each_gear);
  result["plan"] = plan_of(choices, area.plan);
  return result;
}

inline Value result_of(const depletion::Total& total, const depletion::Season& clock, Document& document) {
  Value result{{"time", time_of(clock, total.time)}, {"correlations", total.correlations}};
  Recorder recorder(result, {}, document, "total.");
  for (const auto& [name, estimate] :
       {std::pair{"escapement_n", &total.escapement_n}, std::pair{"escapement_t", &total.escapement_t},
        std::pair{"immigration_t", &total.immigration_t}, std::pair{"later_pulses_t", &total.later_pulses_t},
        std::pair{"arrived_t", &total.arrived_t}, std::pair{"catch_rate", &total.catch_rate}}) {
    if (estimate->optimum.has_value()) result["optimum"][name] = estimate->optimum.value();
    if (estimate->posterior) result["posterior"][name] = interval_of(*estimate);
    recorder.keep(name, *estimate);
  }
  set_if_known(result, "catch_t", total.catch_t);
  record_alternatives(total, result);
  record_risks(total, result);
  return result;
}

inline Value value_of(const depletion::Closing& row, const depletion::Assessment& a) {
  Value entry = Value{{"time", time_of(a.areas.front().season, row.time)}, {"risk", row.risk}}.update(
      value_of(row.escapement_tonnes));
  if (a.plan.limit_n) entry["risk_n"] = row.risk_n;
  return entry;
}

inline Value value_of(const depletion::Review& review, const depletion::Assessment& a) {
  const depletion::Season& clock = a.areas.front().season;
  if (!review.failure.empty()) return {{"time", time_of(clock, review.time)}, {"failure", review.failure}};
  return value_of(review.now, a)
      .update({{"time", time_of(clock, review.time)},
               {"at_end", value_of(review.at_end, a)},
               {"last_safe_time", review.last_safe_time ? time_of(clock, *review.last_safe_time) : Value()}});
}

inline void record_calendar(const depletion::Assessment& a, Value& result) {
  for (const depletion::UnfishedArea& area : a.unfished) {
    Value& entry = result["unfished"].push(
        {{"name", area.name}, {"optimum", {{"escapement_t", area.escapement_t.optimum.value()}}}});
    if (area.escapement_t.posterior) entry["posterior"]["escapement_t"] = interval_of(area.escapement_t);
  }
  for (const depletion::Review& review : a.replay) result["replay"].push(value_of(review, a));
  if (!a.bulletin) return;
  Value& bulletin = result["bulletin"] = {{"today", value_of(a.bulletin->today, a)},
                                          {"before", value_of(a.bulletin->before, a)},
                                          {"changes", Value::list()}};
  for (const depletion::Change& c : a.bulletin->changes)
    bulletin["changes"].push({{"area", c.area},
                              {"fishing", c.fishing},
                              {"mortality", c.mortality},
                              {"weight", c.weight},
                              {"catch_rates", c.catch_rates},
                              {"effort_before", c.effort_before}});
}

inline void record(const depletion::Assessment& a, Document& document) {
  const depletion::Season& clock = a.areas.front().season;
  Value& result = document.result = {{"method", choice_name(a.plan.model)},
                                     {"limit_t", a.plan.limit_t},
                                     {"step", step_name(clock.source().unit)}};
  if (a.plan.limit_n) result["limit_n"] = *a.plan.limit_n;
  for (const AreaAssessment& area : a.areas)
    result["areas"].push(result_of(area, a.areas.size() > 1 ? area.season.name() + "." : "", document));
  record_calendar(a, result);
  if (a.areas.size() + a.unfished.size() > 1 && a.total.escapement_n.has_value())
    result["total"] = result_of(a.total, clock, document);
  if (!a.closing) return;
  const std::optional<Time>& last = a.closing->last_safe_time;
  Value& closing = result["closing"] = {{"step", step_name(clock.source().unit)},
                                        {"acceptable_risk", a.plan.acceptable_risk},
                                        {"assumed_effort", a.assumed_effort},
                                        {"last_safe_time", last ? time_of(clock, *last) : Value()}};
  for (const depletion::Closing& row : a.closing->closings) closing["closings"].push(value_of(row, a));
}

}  // namespace shoal::run::detail
