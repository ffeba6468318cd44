#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/run/reports/season_figures.hpp>

namespace shoal::run::detail {

inline std::string list_of(const Value& items) {
  std::vector<std::string> words;
  for (const Value& item : items.items()) words.push_back(word(item));
  return join(words);
}

inline std::string escapement_sentence(const std::string& subject, const Value& fit, double limit) {
  const Value& part = fit.at(fit.has("posterior") ? "posterior" : "optimum");
  const bool weighed = part.has("escapement_t");
  const char* name = weighed ? "escapement_t" : "escapement_n";
  const std::string unit = weighed ? " t" : " animals";
  if (const Value& interval = fit.at("likelihood_interval", name); !interval.is_null())
    return text(subject, " is ", word(part.at(name)), unit, " at the optimum (95% likelihood interval ",
                word(interval.at("lower")), interval.at("upper").is_null() ? " or more" : " to ",
                word(interval.at("upper")), "); a risk needs a prior on q.");
  if (!fit.has("posterior"))
    return text(subject, " is ", word(part.at(name)), unit,
                " at the optimum; there is no interval or risk without sampling.");
  return text(
      subject, " is ", with_interval(part.at(name), unit), ".",
      weighed ? text(" The risk of less than ", show(limit), " t is ", percent(part.at("risk")), ".") : "");
}

/// The answer beside those under other assumptions.
inline void alternatives_table(const std::string& caption, const Value& fit, Page& page) {
  if (!fit.has("alternatives")) return;
  const bool weighed = fit.at("posterior").has("risk");
  Rows rows{{weighed ? "Escapement (t)" : "Escapement (animals)", "2.5%", "Median", "97.5%",
             weighed ? "Risk" : ""}};
  for (const auto& [answer, label] :
       {std::pair{&fit.at("posterior"), "robust method"},
        std::pair{&fit.at("alternatives", "half_q"), "with the survey's q halved"},
        std::pair{&fit.at("alternatives", "double_q"), "with the survey's q doubled"},
        std::pair{&fit.at("alternatives", "published"), "published method"}})
    if (!answer->is_null())
      rows.emplace_back(row_of({label}, answer->at(weighed ? "escapement_t" : "escapement_n"),
                               {"q025", "median", "q975"}))
          .push_back(weighed ? percent(answer->at("risk")) : "");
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

inline std::string closing_sentence(const Value& closing) {
  const std::string level = percent(closing.at("acceptable_risk"));
  const std::string plan = closing.at("assumed_effort").is_true() ? "recent effort" : "planned effort";
  const Value& time = closing.at("last_safe_time");
  if (time.is_null()) return "Close now: the risk is already above " + level + ".";
  const std::string last = (time.is_number() ? word(closing.at("step")) + " " : "") + word(time);
  if (word(time) == word(closing.at("closings").back().at("time")))
    return text("At ", plan, ", the risk stays within ", level, " through ", last,
                ", which is as far as was projected.");
  return text("At ", plan, ", the last ", word(closing.at("step")), " of fishing that keeps the risk within ",
              level, " is ", last, ".");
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

inline void present_area(const depletion::AreaAssessment& area, const Value& result, double limit,
                         Page& page) {
  const std::string& name = area.season.name();
  page.heading(name == "all" ? "The season" : "Area " + name);
  const Rows estimates =
      add_flows(Estimates(result).add({{"escapement_t", "escapement (t)"}})).add_all("parameters").rows;
  const bool robust = area.plan.model == depletion::Method::robust;
  const std::string of = name == "all" ? "" : name + ": ";
  const std::string pulses = list_of(result.at("pulse_starts"));
  if (robust) {
    alternatives_table(of + "How the answer leans on the survey and the method", result, page);
    page.note(text(of, "Likely pulses: ", likely_steps(result.at("series"), "pulse_chance", 0.25), "."));
    page.note(text(of, "Catches discounted as outliers: ",
                   likely_steps(result.at("series"), "outlier_chance", 0.5), "."));
    page.table("Estimates. The optimum is the published method's, with pulses at " + pulses, estimates);
  } else {
    page.key_table((name == "all" ? "Pulses at " : of + "pulses at ") + pulses, estimates);
  }
  if (result.has("scenarios")) scenario_table(result.at("scenarios"), robust, page);
  if (const auto& p = area.survey_prior)
    page.table("From the survey to the prior on q", {{"Step", "Value"},
                                                     {"animals in the survey", show(p->numbers)},
                                                     {"their CV", show(p->cv_numbers)},
                                                     {"animals when fishing began", show(p->start_numbers)},
                                                     {"CV from mortality until then", show(p->cv_mortality)},
                                                     {"catchability", show(p->q)},
                                                     {"its CV", show(p->cv)}});
  data_figures(area, page);
  stock_figures(area, result, limit, page);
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

inline void present_periods(const Value& area, double limit, Page& page) {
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

inline void present(const depletion::Assessment& a, const Value& result, Page& page) {
  page.title = "Depletion assessment";
  const double limit = a.plan.limit_t;
  if (const Value& total = result.at("total"); !total.is_null()) {
    page.answer(escapement_sentence("Total escapement on " + word(total.at("time")), total, limit));
    alternatives_table("All areas: how the answer leans on the surveys and the method", total, page);
    page.key_table("All areas", add_flows(Estimates(total).add({{"escapement_t", "escapement (t)"},
                                                                {"escapement_n", "escapement (animals)"}}))
                                    .rows);
    escapement_figure("Total escapement", a.total, limit, page);
  }
  if (a.closing) closing_figures(a, result.at("closing", "closings"), page);
  for (std::size_t i = 0; i < a.areas.size(); ++i) {
    const Value& area = result.at("areas").item(i);
    if ((area.has("optimum") || area.has("posterior")) && area.at("trustworthy").is_true())
      page.parts.push_back(escapement_sentence("Escapement in " + word(area.at("name")), area, limit));
    if (area.has("periods")) {
      present_periods(area, limit, page);
    } else if (area.has("series")) {
      if (a.areas.size() == 1) page.answer(escapement_sentence("Escapement", area, limit));
      present_area(a.areas[i], area, limit, page);
    } else {
      present_line(a.areas[i], area, page);
    }
  }
  for (const Value& area : result.at("areas").items())
    present_plan(area.at("plan"), a.areas.size() > 1 ? " in " + area.at("name").text() : "", page);
  if (a.closing) page.answer(closing_sentence(result.at("closing")));
  if (a.plan.model == depletion::Method::robust)
    page.answer("Method: robust, which averages over pulses, good and bad spells, and outlying catches.");
  else if (a.plan.model == depletion::Method::joint)
    page.answer("Method: joint, as published, which takes its pulse dates as known.");
  else
    page.answer("Method: " + choice_name(a.plan.model) + ".");
}

}  // namespace shoal::run::detail
