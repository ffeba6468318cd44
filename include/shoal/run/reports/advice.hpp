#pragma once

// The reports of the commands that set and test TACs.

#include <iomanip>
#include <string>
#include <utility>

#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

inline void present_tac(const Value& result, Page& page) {
  page.title = "TAC advice";
  const auto exact = [](const Value& value) { return text(std::setprecision(7), value.number()); };
  page.answer(text("The TAC for ", word(result.at("year")), " is ", exact(result.at("tac")), " by the rule ",
                   word(result.at("rule")), "."));
  if (const std::string& limit = result.at("limit").text(); limit != "none")
    page.answer(limit == "largest_increase" ? "The cap on increases binds." : "The cap on decreases binds.");
  const Value& review = result.at("exceptional");
  for (const auto& [name, subject] :
       {std::pair{"cpue", "The CPUE of "}, std::pair{"recaptures", "The sum of recaptures to "}})
    if (review.has(name))
      page.answer(text(subject, word(review.at(name, "year")),
                       review.at(name, "outside").is_true() ? " is OUTSIDE" : " is inside",
                       " the tested band."));
  if (review.has("tac"))
    page.answer(text("Under exceptional circumstances it becomes ", exact(review.at("tac")),
                     "; the proposed change is ",
                     review.at("substantial").is_true() ? "substantial." : "not substantial."));
  Rows rows{{"Step", "Value"}};
  for (const std::string& name : result.at("inputs").keys())
    rows.push_back({plain_name(name), exact(result.at("inputs", name))});
  for (const char* step : {"raw", "capped", "tac"}) rows.push_back({step, exact(result.at(step))});
  page.key_table("Working", rows);
}

/// A table and two figures of trade-offs. `of` names the operating model, if it is not all of them.
inline void compare_procedures(const Value& procedures, const std::string& step, const std::string& of,
                               Page& page) {
  Rows rows{{"Procedure", "Final depletion", "Lowest", "Risk", "Mean catch", "Variability", "Failed fits"}};
  Plot yield("Catch against final depletion, with 90% ranges", "final depletion",
             "mean catch per " + step + " (t)");
  Plot steadiness("Catch variability against risk", "risk (%)", "median catch variability (%)");
  int color = 0;
  for (const Value& p : procedures.items()) {
    const std::string& name = p.at("name").text();
    const Values x = values_of(p.at("final_depletion"));  // the 5% point, the median and the 95% point
    const Values y = values_of(p.at("mean_catch"));
    const double variability = p.at("catch_variability", "median").number();
    rows.push_back({name, show(x[1]), word(p.at("lowest_depletion", "median")), percent(p.at("risk")),
                    show(y[1]), percent(variability), word(p.at("failed_fits"))});
    yield.segments({x[0], x[1]}, {y[1], y[0]}, {x[2], x[1]}, {y[1], y[2]}, color)
        .points({x[1]}, {y[1]}, color, name);
    steadiness.points({100 * p.at("risk").number()}, {100 * variability}, color++, name);
  }
  page.heading("Trade-offs" + of);
  page.key_table("Performance" + of, rows);
  page.figure(yield);
  page.figure(steadiness.vertical({0}));
}

/// To the second digit of its error.
inline std::string tuned_value(const Value& tuned) {
  const double value = tuned.at("value").number();
  if (!tuned.has("mcse")) return text(value, ", but values near it do as well");
  const double error = tuned.at("mcse").number();
  if (error == 0) return text(value);
  const double unit = std::pow(10, std::floor(std::log10(error)) - 1);
  return text(std::round(value / unit) * unit, ", with a Monte Carlo error of ",
              std::round(error / unit) * unit);
}

inline void present_study(const Value& result, Page& page) {
  page.title = "Closed-loop test";
  const std::string& step = result.at("step").text();
  const Value& procedures = result.at("procedures");
  page.answer(text(procedures.size(), " procedure(s) over ", show(result.at("replicates").number()),
                   " simulated replicates of ", word(result.at("years")), ' ', step, "s."));
  page.answer("Risk is the chance that " + word(result.at("risk_is")) + ". Other figures are medians.");
  for (const Value& p : procedures.items())
    if (p.has("tuned"))
      page.answer(text(word(p.at("name")), " is tuned to ", word(p.at("tuned", "parameter")), " = ",
                       tuned_value(p.at("tuned")), "."));
  compare_procedures(procedures, step, result.has("operating_models") ? " over the reference set" : "", page);
  for (const Value& model : result.at("operating_models").items())
    compare_procedures(model.at("procedures"), step,
                       text(" on ", word(model.at("name")),
                            model.at("weight").number() > 0 ? " (weight " + word(model.at("weight")) + ")"
                                                            : " (robustness trial)"),
                       page);
  int color = 0;
  for (const Value& p : procedures.items()) {
    page.heading(p.at("name").text());
    for (const auto& [name, label] :
         {std::pair{"depletion", "depletion (share of unfished)"}, std::pair{"catch", "catch (t)"}}) {
      const Value& bands = p.at("bands", name);
      const Values years = values_of(bands, "year");
      page.figure(Plot(text("Trajectory of ", name), step, label)
                      .time_axis()
                      .band(years, values_of(bands, "q05"), values_of(bands, "q95"), color, "5-95%")
                      .line(years, values_of(bands, "median"), color, "median"));
    }
    ++color;
  }
}

}  // namespace shoal::run::detail
