#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/ensemble.hpp>
#include <shoal/run/reports/yearly.hpp>

namespace shoal::run::detail {

inline Plot kobe_frame() {
  return Plot("Kobe plot", "B / BMSY", "F / FMSY")
      .area(1, HUGE_VAL, 0, 1, Plot::green)
      .area(0, 1, 0, 1, Plot::yellow)
      .area(1, HUGE_VAL, 1, HUGE_VAL, Plot::orange)
      .area(0, 1, 1, HUGE_VAL, Plot::red)
      .horizontal(1)
      .vertical({0, 1});
}

inline void draw_status(Plot& plot, const production::Outcome& outcome, Index most, int color,
                        const std::string& label) {
  Values b;
  Values f;
  for (Index i = 0, size = outcome.msy.draws->size(); i < size; i += 1 + size / most) {
    b.push_back((*outcome.b_over_bmsy.draws)[i]);
    f.push_back((*outcome.f_over_fmsy.draws)[i]);
  }
  plot.points(b, f, color, label);
}

/// The 95% intervals, as a cross.
inline void draw_model_error(Plot& plot, const production::Outcome& outcome) {
  if (!outcome.with_model_error) return;
  const Interval b = outcome.with_model_error->interval(0);
  const Interval f = outcome.with_model_error->interval(1);
  plot.segments({b.q025, b.median}, {f.median, f.q025}, {b.q975, b.median}, {f.median, f.q975}, Plot::red)
      .points({b.median}, {f.median}, Plot::red, "with model error");
}

inline void answer_advice(const Value& advice, Page& page) {
  const double tac = advice.at("tac").number();
  const double recommended = advice.at("recommended").number();
  page.answer(text("The recommended TAC for ", word(advice.at("year")), " is ", show(recommended),
                   recommended == tac ? ", which is that of the ICES rule."
                                      : text(". The ICES rule gives a TAC of ", show(tac),
                                             ", but the step from the last catch of ",
                                             word(advice.at("last_catch")), " is limited.")));
  if (const double largest = advice.at("largest_catch").number(); tac > largest)
    page.answer(text(recommended > largest ? "The recommended TAC" : "The TAC of the ICES rule",
                     " exceeds every past catch, of which the largest was ", show(largest), '.'));
}

inline void answer_status(const Value& result, Page& page) {
  const std::string year = word(result.at("last_year"));
  if (!result.has("status"))
    return page.answer(text("At the optimum, MSY is ", word(result.at("optimum", "msy")), ", and B/BMSY in ",
                            year, " is ", word(result.at("optimum", "b_over_bmsy")), "."));
  const auto status = [&](const char* kind) {
    const auto ratio = [&](const char* name) {
      const Value& range = result.at(kind, name);
      return text(word(range.at("estimate")), " (95% interval ", word(range.at("lower")), " to ",
                  word(range.at("upper")), ")");
    };
    return text("B/BMSY is ", ratio("b_over_bmsy"), ", and F/FMSY is ", ratio("f_over_fmsy"), '.');
  };
  const Value& kobe = result.at("kobe_with_model_error");
  page.answer(text("In ", year, ", ", status("status_with_model_error")));
  page.answer(text("Chances: healthy ", percent(kobe.at("green")), "; overfished only ",
                   percent(kobe.at("yellow")), "; overfishing only ", percent(kobe.at("orange")), "; both ",
                   percent(kobe.at("red")), "."));
  page.answer(
      text("These allow for how far this model has been from fuller assessments of 120 real stocks. By the "
           "model alone, ",
           status("status")));
  page.answer(text("MSY is ",
                   result.has("posterior") ? with_interval(result.at("posterior", "msy"))
                                           : word(result.at("optimum", "msy")),
                   ", in the unit of the catches."));
  if (result.has("advice")) answer_advice(result.at("advice"), page);
  if (result.has("indices") && result.at("indices").size() == 0 &&
      !result.at("optimum", "parameters").has("effort_q"))
    page.answer("There is no index: all this rests on the priors.");
  std::vector<std::string> failed;
  for (const Value& check : result.at("diagnostics", "checks").items())
    if (!check.at("passed").is_true()) failed.push_back(check.at("name").text());
  for (const Value& scenario : result.at("scenarios").items())
    for (const Value& check : scenario.at("checks").items())
      if (!check.at("passed").is_true())
        failed.push_back(text(check.at("name").text(), " in ", scenario.at("name").text()));
  if (!failed.empty()) page.answer(text("Checks that failed: ", join(failed, "; "), '.'));
}

inline void stock_figures(const production::Assessment& a, const Value& series, Page& page) {
  page.heading("The stock");
  const Values years = values_of(series.at("year"));
  page.figure(marked(over_years("Catch", "catch (the file's unit)")
                         .bars(years, values_of(series.at("catch")))
                         .horizontal(a.msy.value(), Plot::red, "MSY"),
                     a.suspects, "catch time"));
  page.figure(
      series_plot(over_years("Biomass", "biomass (the unit of the catches)"), years, series.at("biomass")));
  page.figure(series_plot(over_years("B / BMSY", "B / BMSY"), years, series.at("b_over_bmsy")).horizontal(1));
  page.figure(series_plot(over_years("F / FMSY", "F / FMSY"), years, series.at("f_over_fmsy")).horizontal(1));
  const char* which = a.fit.draws ? "median" : "optimum";
  const Values b = values_of(series.at("b_over_bmsy", which));
  const Values f = values_of(series.at("f_over_fmsy", which));
  Plot kobe = kobe_frame();
  if (a.fit.draws) draw_status(kobe, a, 600, Plot::gray, "draws, last year");
  draw_model_error(kobe, a);
  page.figure(kobe.line(b, f, Plot::black, which)
                  .points({b.front()}, {f.front()}, Plot::black, word(series.at("year").front()))
                  .points({b.back()}, {f.back()}, Plot::blue, text(a.last_year)));
}

inline void model_figures(const production::Diagnostics& d, const Value& series, Page& page) {
  page.figure(Plot("Production curve", "biomass", "surplus production, or catch")
                  .line(d.curve_biomass, d.curve_surplus, Plot::blue, "at the optimum")
                  .points(values_of(series.at("biomass", "optimum")), values_of(series.at("catch")),
                          Plot::black, "each year's catch"));
  if (series.has("process_deviation"))
    page.figure(over_years("Process deviations", "in log biomass")
                    .bars(values_of(series.at("year")), values_of(series.at("process_deviation")))
                    .horizontal(0));
  for (const inference::Updating& u : d.updating)
    page.figure(Plot("Prior and posterior of " + plain_name(u.name), "log10 of its value", "relative density")
                    .bars(u.log10_values, u.posterior, Plot::blue, "posterior")
                    .line(u.log10_values, u.prior, Plot::red, "prior"));
}

inline void present(const production::Assessment& a, const Value& result, Page& page) {
  page.title = "Production model assessment";
  answer_status(result, page);
  page.key_table("Estimates", Estimates(result)
                                  .add({{"K", "K"},
                                        {"r", "r"},
                                        {"B1", "B1"},
                                        {"msy", "MSY"},
                                        {"bmsy", "BMSY"},
                                        {"fmsy", "FMSY"},
                                        {"final_biomass", text("biomass in ", a.last_year)}})
                                  .add({{"stochastic_msy", "MSY, with process error"}})
                                  .add("parameters", "shape", "shape")
                                  .add("parameters", "process_sd", "process sd")
                                  .add_all("q", "q ")
                                  .rows);
  advice_tables(result, page);
  if (result.has("without_index")) {
    Rows runs{{"Without", "MSY", "B/BMSY", "F/FMSY", "ICES TAC", "Recommended"}};
    for (const Value& run : result.at("without_index").items())
      runs.push_back(row_of({}, run, {"name", "msy", "b_over_bmsy", "f_over_fmsy", "tac", "recommended"}));
    page.key_table("Each index left out in turn, by the model alone", runs);
  }
  stock_figures(a, result.at("series"), page);
  fit_figures(result, a.suspects, page);
  model_figures(a.diagnostics, result.at("series"), page);
  refit_figures(result,
                result.at("retrospective").has("quantity") ? "B / BMSY" : "biomass (the unit of the catches)",
                page);
  Rows rows{{"Index", "Runs", "Runs test p", "MASE"}};
  for (const Value& index : result.at("indices").items())
    rows.push_back(row_of({}, index, {"name", "runs", "runs_p", "mase"}));
  page.table("Residuals, and forecast skill (a MASE below 1 beats no change)", rows);
  if (a.fit.draws && a.plan.engine == inference::Engine::mcmc)
    present_chains(result.at("posterior"), *a.fit.draws, "r", page);
  present_plan(result.at("plan"), "", page);
}

inline void present(const std::vector<production::Member>& members, const Value& result, Page& page) {
  page.title = "Ensemble of production models";
  answer_status(result, page);
  page.answer(text("The scenarios' differences make up ",
                   percent(result.at("between_scenarios", "b_over_bmsy")),
                   " of the variance of log B/BMSY, and ",
                   percent(result.at("between_scenarios", "f_over_fmsy")), " of that of log F/FMSY."));
  Rows rows{{"Scenario", "Weight", "MSY", "B/BMSY", "F/FMSY", "Green", "TAC", "Checks failed"}};
  Plot kobe = kobe_frame();
  Plot history = over_years("B / BMSY by scenario", "median B / BMSY");
  int color = 0;
  for (const auto& [name, a, weight] : members) {
    const auto failed = std::count_if(a.diagnostics.checks.begin(), a.diagnostics.checks.end(),
                                      [](const Check& check) { return !check.passed(); });
    rows.push_back({name, show(weight), show(a.msy.value()), show(a.status->b_over_bmsy.median),
                    show(a.status->f_over_fmsy.median), percent(a.kobe->green), show(a.advice->tac),
                    text(failed)});
    draw_status(kobe, a, 250, color, name);
    const Values ratios = values_of(result.at("scenarios").item(color).at("b_over_bmsy", "median"));
    Values years;
    for (Index t = count(ratios); t > 0; --t) years.push_back(static_cast<double>(a.last_year + 1 - t));
    history.line(years, ratios, color++, name);
  }
  page.key_table("Scenarios (medians)", rows);
  page.figure(kobe);
  page.figure(history.horizontal(1));
  advice_tables(result, page);
  for (const Value& s : result.at("scenarios").items())
    present_plan(s.at("plan"), " in " + s.at("name").text(), page);
}

}  // namespace shoal::run::detail
