// `shoal depletion`.

#include <algorithm>
#include <utility>

#include <shoal/depletion/assess.hpp>
#include <shoal/io/describe.hpp>

#include "results.hpp"
#include "settings.hpp"

namespace shoal::cli {
namespace {

using depletion::AreaAssessment;

Json time_of(const depletion::Season& season, Time time) {
  const TimeUnit unit = season.source().unit;
  return unit == TimeUnit::date || unit == TimeUnit::year_month ? Json(season.label(time)) : Json(time);
}

Json times_of(const depletion::Season& season, const std::vector<Time>& times) {
  Json list = Json::array();
  for (const Time time : times) list.push_back(time_of(season, time));
  return list;
}

void set_if_known(Json& object, const std::string& key, const inference::Figure& figure) {
  if (figure.has_value()) object[key] = figure.value();
}

void record_scenarios(const AreaAssessment& area, Json& result) {
  for (const depletion::PulseScenario& scenario : area.scenarios) {
    Json entry{{"pulse_starts", times_of(area.season, scenario.pulse_starts)}};
    if (!scenario.failure.empty())
      entry["failure"] = scenario.failure;
    else
      entry.update({{"objective", scenario.objective},
                    {"aic", scenario.aic},
                    {"rmse", scenario.rmse},
                    {"runs", scenario.runs.runs},
                    {"runs_p", scenario.runs.p_value},
                    {"escapement_n", scenario.escapement_numbers}});
    if (scenario.escapement_tonnes) entry["escapement_t"] = *scenario.escapement_tonnes;
    if (&scenario - area.scenarios.data() < area.scenarios_searched) entry["criterion"] = scenario.criterion;
    result["scenarios"].push_back(entry);
  }
}

void record_alternatives(const depletion::Outcome& outcome, Json& result) {
  for (const auto& [key, other] :
       {std::pair{"published", &outcome.published}, std::pair{"half_q", &outcome.half_q},
        std::pair{"double_q", &outcome.double_q}}) {
    if (!*other) continue;
    Json& entry = result["alternatives"][key];
    entry["escapement_n"] = json_of(static_cast<const Interval&>(*(*other)->escapement_n.posterior));
    if (const auto& tonnes = (*other)->escapement_t.posterior)
      entry["escapement_t"] = json_of(static_cast<const Interval&>(*tonnes));
    set_if_known(entry, "risk", (*other)->risk);
  }
}

Json series_of(const AreaAssessment& area) {
  const depletion::Season& season = area.season;
  Json series;
  for (Index t = 0; t < season.steps(); ++t) {
    series["time"].push_back(time_of(season, season.first() + t));
    for (const std::string& gear : season.gears()) {
      series["gears"][gear]["catch_n"].push_back(season.catch_by_gear()(t, season.gear_index(gear)));
      series["gears"][gear]["effort"].push_back(season.effort()(t, season.gear_index(gear)));
    }
  }
  if (area.fit.optimum) series["expected_catch_n"] = json_of(area.series.expected_catch_n);
  series["abundance_n"] = json_of(area.series.abundance_n);
  series["fishing_mortality"] = json_of(area.series.fishing_mortality);
  if (!area.series.pulse_chance.empty())
    series.update(
        {{"pulse_chance", area.series.pulse_chance}, {"outlier_chance", area.series.outlier_chance}});
  if (season.has_weights())
    series.update({{"mean_weight_kg", json_of(season.mean_weight_kg())},
                   {"biomass_t", json_of(area.series.biomass_t)}});
  return series;
}

void record_inputs(const AreaAssessment& area, Json& result) {
  set_if_known(result, "mortality", area.mortality);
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

Json figures_of(const AreaAssessment& area) {
  Json figures{{"unit", static_cast<int>(area.season.source().unit)},
               {"first", area.season.first()},
               {"pulses", std::vector<Time>(area.pulse_starts.begin() + 1, area.pulse_starts.end())},
               {"residuals", Json::array()}};
  for (const depletion::SeriesFit& series : area.residuals) {
    Json& entry = figures["residuals"].emplace_back(
        Json{{"name", series.observations.name}, {"y", json_of(series.residuals)}});
    for (const Index step : series.observations.steps) entry["x"].push_back(area.season.first() + step);
  }
  if (const auto& profile = area.q_profile) {
    Json& q = figures["q"] = {{"gear", area.q_gear}, {"x", profile->q}, {"likelihood", profile->likelihood}};
    if (!profile->prior.empty()) q["prior"] = profile->prior;
    if (const auto& draws = area.gears[area.season.gear_index(area.q_gear)].q.draws)
      q["posterior"] = histogram_of(*draws);
  }
  if (const auto& draws = area.fit.draws) {
    const bool own = std::count(draws->names.begin(), draws->names.end(), "q_" + area.q_gear) > 0;
    figures["traces"] = traces_of(*draws, own ? "q_" + area.q_gear : "q");
  }
  if (area.escapement_t.draws) figures["escapement"] = histogram_of(*area.escapement_t.draws);
  for (const depletion::Snapshot& snapshot : area.replay) figures["replay"].push_back(snapshot.time);
  return figures;
}

void record_model(const AreaAssessment& area, Recorder& recorder, Json& result) {
  for (const depletion::GearAssessment& gear : area.gears) {
    recorder.add("q", gear.name, gear.q);
    if (gear.k.has_value()) result["optimum"]["k"][gear.name] = gear.k.value();
  }
  for (std::size_t k = 0; area.fit.optimum && k < area.pulse_starts.size(); ++k)
    result["optimum"]["pulses"].push_back(area.fit.optimum->values[static_cast<Index>(k)]);
  for (std::size_t k = 0; k < area.pulses_n.size(); ++k)
    recorder.add_parameter(io::text("pulse_", k + 1), *area.pulses_n[k].draws, *area.pulses_n[k].posterior);
  for (const auto& [key, interval] : {std::pair{"escapement_n", area.likelihood_interval_n},
                                      std::pair{"escapement_t", area.likelihood_interval_t}})
    if (interval)
      result["likelihood_interval"][key] = {{"lower", interval->lower},
                                            {"upper", interval->upper ? Json(*interval->upper) : Json()}};
  record_alternatives(area, result);
  recorder.add("escapement_n", area.escapement_n);
  recorder.add("immigration_t", area.immigration_t);
  recorder.add("later_pulses_t", area.later_pulses_t);
  recorder.add("catch_rate", area.catch_rate);
  result["pulse_shares"] = json_of(area.pulse_shares);
  if (area.season.has_weights()) result["pulse_biomass_t"] = json_of(area.pulse_biomass_t);
  set_if_known(result, "catch_t", area.catch_t);
  result["series"] = series_of(area);
  record_inputs(area, result);
  for (const depletion::Snapshot& snapshot : area.replay) {
    Json& entry = result["replay"].emplace_back(Json{{"time", time_of(area.season, snapshot.time)}});
    if (snapshot.failure.empty()) entry.update(json_of(snapshot.escapement_tonnes));
    entry.update(snapshot.failure.empty() ? Json{{"risk", snapshot.risk}}
                                          : Json{{"failure", snapshot.failure}});
    if (snapshot.optimum_tonnes > 0) entry["optimum_t"] = snapshot.optimum_tonnes;
  }
}

/// Returns its figure.
Json record_line(const AreaAssessment& area, Json& result) {
  const depletion::RemovalEstimate& estimate = *area.line;
  if (estimate.line.points > 0) result["r_squared"] = estimate.line.r_squared;
  if (estimate.standard_error) result["standard_error"] = *estimate.standard_error;
  if (estimate.abundance)
    result.update({{"abundance_n", *estimate.abundance},
                   {"q", estimate.catchability.value_or(0)},
                   {"lower", estimate.lower}});
  if (estimate.upper) result["upper"] = *estimate.upper;
  Json figure{{"x", estimate.x}, {"y", estimate.y}};
  for (const double x : estimate.x) figure["fit"].push_back(estimate.line(x));
  return figure;
}

void record_periods(const AreaAssessment& area, Recorder& recorder, Json& result) {
  const depletion::SequentialAssessment& fit = *area.sequential;
  result.update(
      {{"aic", fit.aic}, {"rmse", fit.rmse}, {"runs", fit.runs.runs}, {"runs_p", fit.runs.p_value}});
  for (std::size_t k = 0; k < fit.periods.size(); ++k) {
    const depletion::Period& period = fit.periods[k];
    Json entry{{"first", time_of(area.season, period.first)},
               {"last", time_of(area.season, period.last)},
               {"prior_n", period.prior.numbers},
               {"prior_cv", period.prior.cv},
               {"optimum_n", period.numbers},
               {"q", period.catchability},
               {"posterior_n", json_of(period.draws.summaries.front())}};
    if (period.immigration) entry["immigration_n"] = json_of(period.immigration->interval());
    if (k > 0 && area.season.has_weights())
      entry["immigration_t"] = json_of(area.period_immigration_t[k - 1]);
    result["periods"].push_back(entry);
    recorder.add_column(io::text("N_", k + 1), period.draws["N"]);
  }
  recorder.add("escapement_n", area.escapement_n);
}

bool has_estimates(const AreaAssessment& area) { return area.line || area.escapement_n.has_value(); }

void record_area(const AreaAssessment& area, const std::string& prefix, Job& job) {
  Json result{
      {"name", area.season.name()}, {"method", area.method}, {"trustworthy", area.verdict.trustworthy}};
  Json figures = Json::object();
  if (!area.pulse_starts.empty()) result["pulse_starts"] = times_of(area.season, area.pulse_starts);
  record_scenarios(area, result);
  Recorder recorder(result, area.fit, job, prefix);
  if (area.line) {
    figures = record_line(area, result);
  } else if (area.sequential) {
    record_periods(area, recorder, result);
  } else if (has_estimates(area)) {
    record_model(area, recorder, result);
    figures = figures_of(area);
  }
  recorder.add("escapement_t", area.escapement_t);
  if (area.risk.has_value()) result["posterior"]["risk"] = area.risk.value();
  job.result["areas"].push_back(std::move(result));
  job.figures["areas"].push_back(std::move(figures));
}

void record_total(const depletion::Total& total, const depletion::Season& clock, Job& job) {
  Json& result =
      job.result["total"] = {{"time", time_of(clock, total.time)}, {"correlations", total.correlations}};
  for (const auto& [key, estimate] :
       {std::pair{"escapement_n", &total.escapement_n}, std::pair{"escapement_t", &total.escapement_t},
        std::pair{"immigration_t", &total.immigration_t}, std::pair{"later_pulses_t", &total.later_pulses_t},
        std::pair{"arrived_t", &total.arrived_t}, std::pair{"catch_rate", &total.catch_rate}}) {
    if (estimate->optimum.has_value()) result["optimum"][key] = estimate->optimum.value();
    if (estimate->posterior)
      result["posterior"][key] = json_of(static_cast<const Interval&>(*estimate->posterior));
  }
  set_if_known(result, "catch_t", total.catch_t);
  record_alternatives(total, result);
  if (!total.risk.has_value()) return;
  result["posterior"]["risk"] = total.risk.value();
  job.figures["total"] = histogram_of(*total.escapement_t.draws);
}

void record_closing(const depletion::Assessment& assessment, double acceptable_risk, Job& job) {
  const depletion::Season& clock = assessment.areas.front().season;
  const depletion::ClosingAdvice& advice = *assessment.closing;
  Json& closing = job.result["closing"] = {
      {"step", step_name(clock.source().unit)},
      {"acceptable_risk", acceptable_risk},
      {"assumed_effort", assessment.assumed_effort},
      {"last_safe_time", advice.last_safe_time ? time_of(clock, *advice.last_safe_time) : Json()}};
  for (const depletion::Closing& row : advice.closings)
    closing["closings"]
        .emplace_back(Json{{"time", time_of(clock, row.time)}, {"risk", row.risk}})
        .update(json_of(row.escapement_tonnes));
  job.figures["clock"] = {{"unit", static_cast<int>(clock.source().unit)}, {"last", assessment.total.time}};
}

}  // namespace

void run_depletion(Job& job) {
  io::Logbooks logbooks = read_logbooks(job);
  job.warn(logbooks.warnings);
  if (job.stops_at(io::describe(logbooks))) return;
  depletion::Settings settings = read_depletion_settings(job, logbooks);
  settings.profile_q = job.out.has_value();
  job.config.finish();

  const depletion::Assessment assessment = depletion::assess_logbooks(std::move(logbooks.areas), settings);
  const std::vector<AreaAssessment>& areas = assessment.areas;
  job.take(assessment, std::any_of(areas.begin(), areas.end(), has_estimates));
  const bool robust = std::any_of(areas.begin(), areas.end(),
                                  [](const AreaAssessment& area) { return area.method == "robust"; });
  job.result = {{"method", robust ? "robust" : areas.front().method}, {"limit_t", settings.limit}};
  for (const AreaAssessment& area : areas)
    record_area(area, areas.size() > 1 ? area.season.name() + "." : "", job);
  if (areas.size() > 1 && assessment.total.escapement_n.has_value())
    record_total(assessment.total, areas.front().season, job);
  if (assessment.closing) record_closing(assessment, settings.plan.risk, job);
}

}  // namespace shoal::cli
