#pragma once

// The parts that the reports of production and age-structured models share.

#include <string>

#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

/// The retrospective, and the profile.
inline void refit_figures(const Value& result, const std::string& y_label, Page& page,
                          const std::string& time = "year") {
  if (const Value& retrospective = result.at("retrospective"); result.has("retrospective")) {
    Plot plot =
        over_years(retrospective.has("mohn_rho")
                       ? "Retrospective; Mohn's rho " + word(retrospective.at("mohn_rho")) +
                             (retrospective.has("mohn_rho_f_over_fmsy")
                                  ? ", and for F/FMSY " + word(retrospective.at("mohn_rho_f_over_fmsy"))
                                  : "")
                       : "Retrospective",
                   y_label, time);
    int color = -1;
    for (const Value& series : retrospective.at("series").items()) {
      Values years = values_of(result.at("series", "year"));
      years.resize(series.size());
      plot.line(years, values_of(series), color < 0 ? Plot::black : color % 6, text(years.back()));
      ++color;
    }
    page.figure(plot);
  }
  if (!result.has("profile")) return;
  Values rise = values_of(result.at("profile", "objective"));
  for (double& value : rise) value -= result.at("optimum", "objective").number();
  for (double& value : rise) value = value > 20 ? HUGE_VAL : value;
  page.figure(
      Plot("Profile", plain_name(result.at("profile", "parameter").text()), "objective above its minimum")
          .line(values_of(result.at("profile", "value")), rise)
          .horizontal(1.92, Plot::red, "95% limit"));
}

/// The table of checks, and a figure of each series of residuals and of each index.
inline void fit_figures(const Value& result, const Suspects& suspects, Page& page,
                        const std::string& time = "year") {
  page.heading("The fit");
  Rows rows{{"Check", "Value", "Should be", ""}};
  int passed = 0;
  for (const Value& check : result.at("diagnostics", "checks").items()) {
    passed += check.at("passed").is_true() ? 1 : 0;
    rows.push_back({word(check.at("name")), word(check.at("value")),
                    word(check.at("lower")) + " to " + word(check.at("upper")),
                    check.at("passed").is_true() ? "pass" : "FAIL"});
  }
  page.note(text(passed, " of ", rows.size() - 1, " diagnostic checks pass."));
  page.table("Checks (one p value in twenty fails by luck)", rows);
  for (const Value& series : result.at("diagnostics", "residuals").items()) {
    const Values years = values_of(series.at("year"));
    const Values values = values_of(series.at("value"));
    page.figure(over_years("Residuals of " + word(series.at("name")), "standard deviations", time)
                    .segments(years, Values(years.size()), years, values)
                    .points(years, values)
                    .horizontal(0)
                    .horizontal(1.96, Plot::red)
                    .horizontal(-1.96, Plot::red));
  }
  for (const Value& index : result.at("indices").items()) {
    const Values years = values_of(index.at("year"));
    const std::string name = word(index.at("name"));
    const std::string columns =
        name == "all" ? "index cpue survey se cv"
                      : text("index_", name, " cpue_", name, " survey_", name, " se_", name, " cv_", name);
    page.figure(marked(over_years("Index " + name, "index (the file's unit)")
                           .points(years, values_of(index.at("observed")), Plot::black, "observed")
                           .line(years, values_of(index.at("expected")), Plot::blue, "fitted"),
                       suspects, columns));
  }
}

/// The decision table and the catch scenarios, if there are any.
inline void advice_tables(const Value& result, Page& page) {
  if (!result.has("decision_table")) return;
  const Value& years = result.at("decision_table").front().at("years");
  const std::size_t middle = (years.size() - 1) / 2;
  const bool proxy = result.has("reference") && result.at("reference").text() != "MSY";
  const std::string b = proxy ? "B40%" : "BMSY";
  const std::string f = proxy ? "F40%" : "FMSY";
  Rows rows{{"TAC", "Green in " + word(years.item(middle).at("year")),
             "Green in " + word(years.back().at("year")), "B/" + b + " then", "Collapsed"}};
  for (const Value& threshold : result.at("thresholds").items())
    rows[0].push_back("Below " + word(threshold));
  Plot plot = over_years("Projections by TAC", "median B / " + b);
  for (const Value& row : result.at("decision_table").items()) {
    const Value& last = row.at("years").back();
    const std::string label =
        row.has("f_over_fmsy") ? word(row.at("f_over_fmsy")) + ' ' + f : word(row.at("tac"));
    rows.push_back({label, percent(row.at("years").item(middle).at("kobe", "green")),
                    percent(last.at("kobe", "green")), word(last.at("b_over_bmsy", "median")),
                    percent(last.at("collapsed"))});
    for (const Value& chance : last.at("below").items()) rows.back().push_back(percent(chance));
    plot.line(values_of(years, "year"), values_of(row.at("years"), "b_over_bmsy", "median"),
              static_cast<int>(rows.size() == 8 ? Plot::black : rows.size() - 2), label);
  }
  page.heading("Catch advice");
  page.key_table(
      "Decision table, by the model alone (green: B at or above " + b + ", and F at or below " + f + ")",
      rows);
  page.figure(plot.horizontal(1));

  rows = {{"Basis", "Catch", "F/" + f, "B/" + b + " after", "Below " + b + " then"}};
  for (const Value& row : result.at("advice", "scenarios").items()) {
    const Value& year = row.at("years").front();
    std::string basis = word(row.at("name"));
    if (const auto at = basis.find("FMSY"); at != std::string::npos) basis.replace(at, 4, f);
    rows.push_back({basis, word(row.at("tac")), word(year.at("f_over_fmsy", "median")),
                    word(year.at("b_over_bmsy", "median")),
                    percent(year.at("kobe", "yellow").number() + year.at("kobe", "red").number())});
  }
  page.key_table(
      "Catch scenarios for " + word(result.at("advice", "year")) + ", after an intermediate year (medians)",
      rows);
}

}  // namespace shoal::run::detail
