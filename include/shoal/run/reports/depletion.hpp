#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/run/reports/bulletin.hpp>
#include <shoal/run/reports/season_figures.hpp>

namespace shoal::run::detail {

inline std::string list_of(const Value& items) {
  std::vector<std::string> words;
  for (const Value& item : items.items()) words.push_back(word(item));
  return join(words);
}

/// The answer beside those under other assumptions.
inline void alternatives_table(const std::string& caption, const Value& fit, bool with_risk, Page& page) {
  if (!fit.has("alternatives")) return;
  const bool weighed = fit.at("posterior").has("risk");
  with_risk = with_risk && weighed;
  Rows rows{{weighed ? "Escapement (t)" : "Escapement (animals)", "2.5%", "Median", "97.5%",
             with_risk ? "Risk" : ""}};
  for (const auto& [answer, label] :
       {std::pair{&fit.at("posterior"),
                  fit.at("alternatives").has("without_history") ? "with the history" : "robust method"},
        std::pair{&fit.at("alternatives", "without_history"), "this season alone"},
        std::pair{&fit.at("alternatives", "if_storms"), "if the fall is storms"},
        std::pair{&fit.at("alternatives", "if_departed"), "if it is a departure"},
        std::pair{&fit.at("alternatives", "half_q"), "with the survey's q halved"},
        std::pair{&fit.at("alternatives", "double_q"), "with the survey's q doubled"},
        std::pair{&fit.at("alternatives", "published"), "published method"}})
    if (!answer->is_null())
      rows.emplace_back(row_of({label}, answer->at(weighed ? "escapement_t" : "escapement_n"),
                               {"q025", "median", "q975"}))
          .push_back(with_risk ? percent(answer->at("risk")) : "");
  page.key_table(caption, rows);
}

/// The steps at which this chance is at least `least`, each with its chance.
inline std::string likely_steps(const Value& series, const char* name, double least) {
  std::vector<std::string> steps;
  for (std::size_t t = 0; t < series.at(name).size(); ++t)
    if (const Value& chance = series.at(name).item(t); chance.number() >= least)
      steps.push_back(text(word(series.at("time").item(t)), " (", percent(chance), ")"));
  return steps.empty() ? "none" : join(steps);
}

inline void scenario_table(const Value& scenarios, bool robust, Page& page) {
  const bool searched = scenarios.front().has("criterion");
  const bool weighed = std::any_of(scenarios.items().begin(), scenarios.items().end(),
                                   [](const Value& s) { return s.has("escapement_t"); });
  Rows rows{{"Pulses", searched ? "Criterion" : "Objective", "AIC", "RMSE", "Runs",
             weighed ? "Escapement (t)" : "Escapement"}};
  const auto tenths = [](const Value& value) {
    return value.is_number() ? text(std::round(10 * value.number()) / 10) : "";
  };
  for (const Value& s : scenarios.items()) {
    rows.push_back(row_of({list_of(s.at("pulse_starts")), tenths(s.at(searched ? "criterion" : "objective")),
                           tenths(s.at("aic"))},
                          s, {"rmse", "runs", weighed ? "escapement_t" : "escapement_n"}));
    if (rows.back().back().empty()) rows.back().back() = "no optimum";
  }
  if (robust) return page.table("The published method's pulses, then its runners-up", rows);
  page.key_table(searched ? "The chosen pulses, then the runners-up" : "Scenarios", rows);
}

inline Estimates& add_flows(Estimates& table) {
  return table.add({{"immigration_t", "immigration, as published (t)"},
                    {"later_pulses_t", "later pulses (t)"},
                    {"catch_rate", "catch rate"}});
}

/// What the published method makes of an area that the robust one assessed.
inline void present_published(const depletion::AreaAssessment& area, const Value& result,
                              const std::string& in, Page& page) {
  if (!area.fit.optimum) return;
  page.heading("For comparison: the published method" + in);
  const Value none;
  page.table("Its optimum, with pulses at " + list_of(result.at("pulse_starts")),
             add_flows(Estimates(result.at("optimum"), none).add({{"escapement_t", "escapement (t)"}}))
                 .add_all("parameters")
                 .rows);
  if (result.has("scenarios")) scenario_table(result.at("scenarios"), true, page);
  published_fit_figures(area, page);
  if (area.q_profile) catchability_figure(area, page);
}

inline void present_area(const depletion::AreaAssessment& area, const Value& result,
                         const std::optional<double>& limit, Page& page) {
  const std::string& name = area.season.name();
  page.heading(name == "all" ? "The stock" : "Area " + name);
  const bool robust = !area.series.pulse_chance.empty();
  const Value none;
  const Rows estimates = add_flows(Estimates(robust ? none : result.at("optimum"), result.at("posterior"))
                                       .add({{"escapement_t", "escapement (t)"}}))
                             .add_all("parameters", "", robust ? "pulse_" : "")
                             .rows;
  const std::string of = name == "all" ? "" : name + ": ";
  if (const Value& series = result.at("series"); robust) {
    alternatives_table(of + "How the answer leans on the survey and the method", result, limit.has_value(),
                       page);
    page.note(text(of, "Likely pulses: ", likely_steps(series, "pulse_chance", 0.25),
                   ". Likely departures: ", likely_steps(series, "departure_chance", 0.25), "."));
    page.note(text(
        of, "Catches discounted as storms or outliers: ", likely_steps(series, "outlier_chance", 0.5), "."));
    page.table("Estimates", estimates);
  } else {
    page.key_table((name == "all" ? "Pulses at " : of + "pulses at ") + list_of(result.at("pulse_starts")),
                   estimates);
    if (result.has("scenarios")) scenario_table(result.at("scenarios"), false, page);
  }
  if (const auto& p = area.survey_prior)
    page.table("From the survey to the prior on q", {{"Step", "Value"},
                                                     {"animals in the survey", show(p->numbers)},
                                                     {"their CV", show(p->cv_numbers)},
                                                     {"animals when fishing began", show(p->start_numbers)},
                                                     {"CV from mortality until then", show(p->cv_mortality)},
                                                     {"catchability", show(p->q)},
                                                     {"its CV", show(p->cv)}});
  stock_figures(area, result, limit, page);
  gear_figures(area, page);
  robust ? robust_fit_figures(area, result.at("series", "fitted_catch_n"), page)
         : published_fit_figures(area, page);
  if (area.q_profile && !robust) catchability_figure(area, page);
  if (const Value& posterior = result.at("posterior"); area.fit.draws)
    present_chains(posterior, *area.fit.draws,
                   posterior.at("parameters").has("q_" + area.q_gear) ? "q_" + area.q_gear : "q", page);
}

inline void present_line(const depletion::AreaAssessment& area, const Value& result, Page& page) {
  if (!result.has("abundance_n")) return;
  const std::string subject =
      area.season.name() == "all" ? "Initial abundance" : "Initial abundance in " + area.season.name();
  page.answer(text(subject, " is ", word(result.at("abundance_n")), " (95% interval ",
                   word(result.at("lower")), " to ",
                   result.has("upper") ? word(result.at("upper")) : "no upper bound",
                   "), with q = ", word(result.at("q")), "."));
  if (area.verdict.trustworthy) page.parts.push_back(page.answers.back());
  const depletion::RemovalEstimate& estimate = *area.line;
  const bool leslie = area.plan.model != depletion::Method::delury;
  Values fitted;
  for (const double x : estimate.x) fitted.push_back(estimate.line(x));
  page.figure(Plot(subject, leslie ? "cumulative catch (animals)" : "cumulative effort (the file's unit)",
                   leslie ? "animals per unit of effort" : "log animals per unit of effort")
                  .points(estimate.x, estimate.y)
                  .line(estimate.x, fitted)
                  .free_y());
}

inline void present_periods(const Value& area, const std::optional<double>& limit, Page& page) {
  const std::string& name = area.at("name").text();
  page.answer(escapement_sentence(name == "all" ? "Escapement" : "Escapement in " + name, area, limit));
  Rows rows{{"Period from", "Prior", "CV", "Optimum", "Posterior", "Immigration"}};
  for (const Value& p : area.at("periods").items())
    rows.push_back({word(p.at("first")), word(p.at("prior_n")), word(p.at("prior_cv")),
                    word(p.at("optimum_n")), with_interval(p.at("posterior_n")),
                    p.has("immigration_n") ? with_interval(p.at("immigration_n")) : ""});
  page.key_table(text(name, ": animals at the start of each period. AIC ", word(area.at("aic")), ", RMSE ",
                      word(area.at("rmse")), ", ", word(area.at("runs")), " runs"),
                 rows);
}

inline void present_total(const depletion::Assessment& a, const Value& result, Page& page) {
  const Value& total = result.at("total");
  page.answer(escapement_sentence("Total escapement on " + word(total.at("time")), total, a.plan.limit_t));
  alternatives_table("All areas: how the answer leans on the surveys and the method", total, true, page);
  const Value none;
  const Rows rows =
      add_flows(Estimates(is_robust(a.plan.model) ? none : total.at("optimum"), total.at("posterior"))
                    .add({{"escapement_t", "escapement (t)"}, {"escapement_n", "escapement (animals)"}}))
          .rows;
  page.key_table("All areas", rows);
  for (const Value& area : result.at("unfished").items())
    page.note(
        escapement_sentence("From its survey alone, the biomass in " + area.at("name").text(), area, {}));
  escapement_figure("Total escapement", a.total, a.plan.limit_t, page);
}

/// `between` stands after the total and the advice, and before the areas.
inline void present(const depletion::Assessment& a, const Value& result, Page& page,
                    const std::function<void()>& between = {}) {
  page.title = "Depletion assessment";
  const bool several = a.areas.size() + a.unfished.size() > 1;
  const std::optional<double> limit = several ? std::nullopt : std::optional(a.plan.limit_t);
  if (result.has("total")) present_total(a, result, page);
  if (a.closing) closing_figures(a, result.at("closing", "closings"), page);
  if (!a.replay.empty()) replay_figures(a, result.at("replay"), page);
  if (between) between();
  fleet_figures(a, page);
  for (std::size_t i = 0; i < a.areas.size(); ++i) {
    const Value& area = result.at("areas").item(i);
    if ((area.has("optimum") || area.has("posterior")) && area.at("trustworthy").is_true())
      page.parts.push_back(escapement_sentence("Escapement in " + word(area.at("name")), area, limit));
    if (area.has("periods")) {
      present_periods(area, limit, page);
    } else if (area.has("series")) {
      if (!several) page.answer(escapement_sentence("Escapement", area, limit));
      present_area(a.areas[i], area, limit, page);
    } else {
      present_line(a.areas[i], area, page);
    }
  }
  const auto in = [&](std::size_t i) { return several ? " in " + a.areas[i].season.name() : ""; };
  for (std::size_t i = 0; i < a.areas.size(); ++i)
    if (!a.areas[i].series.pulse_chance.empty())
      present_published(a.areas[i], result.at("areas").item(i), in(i), page);
  for (std::size_t i = 0; i < a.areas.size(); ++i)
    present_plan(result.at("areas").item(i).at("plan"), in(i), page);
  BulletinWriter(a).write(page);
}

}  // namespace shoal::run::detail
