// The reports of the commands that lead to and test catch advice.

#include <iomanip>
#include <string>
#include <vector>

#include "present.hpp"

namespace shoal::cli {

void present_tac(const Json& result, const Json& /*figures*/, Page& page) {
  page.title("TAC advice");
  const auto exact = [](const Json& value) { return io::text(std::setprecision(7), value.get<double>()); };
  page.answer("The TAC for " + word(result.at("year")) + " is " + exact(result.at("tac")) + " by the rule " +
              word(result.at("rule")) + ".");
  if (result.at("limit") != "none")
    page.answer(result.at("limit") == "largest_increase" ? "The cap on increases binds."
                                                         : "The cap on decreases binds.");
  if (result.contains("exceptional")) {
    const Json& review = result.at("exceptional");
    for (const std::string name : {"cpue", "recaptures"})
      if (review.contains(name))
        page.answer((name == "cpue" ? "The CPUE of " : "The sum of recaptures to ") +
                    word(review.at(name).at("year")) +
                    (review.at(name).at("outside") ? " is OUTSIDE" : " is inside") + " the tested band.");
    if (review.contains("tac"))
      page.answer("Under exceptional circumstances it becomes " + exact(review.at("tac")) +
                  (review.at("substantial") ? "; the proposed change is substantial."
                                            : "; the proposed change is not substantial."));
  }
  Rows rows{{"Step", "Value"}};
  for (const auto& input : result.at("inputs").items())
    rows.push_back({plain_name(input.key()), exact(input.value())});
  for (const char* step : {"raw", "capped", "tac"}) rows.push_back({step, exact(result.at(step))});
  page.key_table("Working", rows);
}

void present_standardize(const Json& result, const Json& figures, Page& page) {
  page.title("Standardized index");
  const Json& index = result.at("index");
  page.answer("The index is " + word(index.front().at("index")) + " in " + word(index.front().at("year")) +
              " and " + word(index.back().at("index")) + " in " + word(index.back().at("year")) + ", from " +
              show(result.at("rows")) + " rows (" + word(result.at("rows_dropped")) +
              " left out for missing values).");
  page.answer("Model: " + word(result.at("formula")));
  const Values years = values_of(index, "year");
  const Values lower = values_of(figures.at("lower"));
  page.figure(Plot("Index and nominal CPUE", "year", "index")
                  .time_axis()
                  .band(years, lower, values_of(figures.at("upper")), Plot::blue, "95% interval")
                  .line(years, values_of(index, "index"), Plot::blue, "standardized")
                  .points(years, values_of(figures.at("nominal")), Plot::red, "nominal, to the same mean"));
  if (result.contains("trend")) {
    const Json& trend = result.at("trend");
    page.answer(trend.at("significant")
                    ? "The trend is significant: no horizontal line fits in its band."
                    : "The trend is not significant: a horizontal line fits in its band.");
    page.figure(
        Plot("LOESS trend", "year", "index")
            .time_axis()
            .band(years, values_of(trend.at("lower")), values_of(trend.at("upper")), Plot::blue, "95% band")
            .line(years, values_of(trend.at("curve")))
            .points(years, values_of(index, "index")));
  }
  Rows rows{{"Year", "Index", "CV", "Nominal"}};
  for (const Json& year : index)
    rows.push_back(
        {word(year.at("year")), word(year.at("index")), word(year.at("cv")), word(year.at("nominal"))});
  page.key_table("By year", rows);
  if (result.at("variances").size() < 2) return;
  rows = {{"Effect", "Variance"}};
  for (const auto& entry : result.at("variances").items()) rows.push_back({entry.key(), word(entry.value())});
  page.table("Variances on the log scale", rows);
}

/// A table and two figures of trade-offs. `of` names the operating model, if it is not all of them.
static void compare_procedures(const Json& procedures, const std::string& step, const std::string& of,
                               Page& page) {
  Rows rows{{"Procedure", "Final depletion", "Lowest", "Risk", "Mean catch", "Variability", "Failed fits"}};
  Plot yield("Catch against final depletion, with 90% ranges", "final depletion",
             "mean catch per " + step + " (t)");
  Plot steadiness("Catch variability against risk", "risk (%)", "median catch variability (%)");
  int color = 0;
  for (const Json& p : procedures) {
    const Json& depletion = p.at("final_depletion");
    const Json& caught = p.at("mean_catch");
    const double variability = p.at("catch_variability").at("median");
    rows.push_back({p.at("name"), word(depletion.at("median")), word(p.at("lowest_depletion").at("median")),
                    percent(p.at("risk")), word(caught.at("median")), percent(variability),
                    word(p.at("failed_fits"))});
    const auto pair = [](const Json& range, const char* first, const char* second) {
      return Values{range.at(first), range.at(second)};
    };
    yield
        .segments(pair(depletion, "q05", "median"), pair(caught, "median", "q05"),
                  pair(depletion, "q95", "median"), pair(caught, "median", "q95"), color)
        .points({depletion.at("median").get<double>()}, {caught.at("median").get<double>()}, color,
                p.at("name"));
    steadiness.points({100 * p.at("risk").get<double>()}, {100 * variability}, color++, p.at("name"));
  }
  page.heading("Trade-offs" + of);
  page.key_table("Performance" + of, rows);
  page.figure(yield);
  page.figure(steadiness.vertical({0}));
}

void present_mse(const Json& result, const Json& /*figures*/, Page& page) {
  page.title("Closed-loop test");
  const std::string step = result.at("step");
  page.answer(io::text(result.at("procedures").size(), " procedure(s) over ", show(result.at("replicates")),
                       " simulated replicates of ", word(result.at("years")), ' ', step, "s."));
  page.answer("Risk is the chance that " + word(result.at("risk_is")) + ". Other figures are medians.");
  for (const Json& p : result.at("procedures"))
    if (p.contains("tuned"))
      page.answer(word(p.at("name")) + " is tuned to " + word(p.at("tuned").at("parameter")) + " = " +
                  io::text(p.at("tuned").at("value").get<double>()) + ".");
  const Json models = result.value("operating_models", Json::array());
  compare_procedures(result.at("procedures"), step, models.empty() ? "" : " over the reference set", page);
  for (const Json& model : models)
    compare_procedures(
        model.at("procedures"), step,
        " on " + word(model.at("name")) +
            (model.at("weight") > 0 ? " (weight " + word(model.at("weight")) + ")" : " (robustness trial)"),
        page);
  int color = 0;
  for (const Json& p : result.at("procedures")) {
    page.heading(p.at("name"));
    for (const auto& [key, label] :
         {std::pair{"depletion", "depletion (share of unfished)"}, std::pair{"catch", "catch (t)"}}) {
      const Json& bands = p.at("bands").at(key);
      const Values years = values_of(bands, "year");
      page.figure(Plot(std::string("Trajectory of ") + key, step, label)
                      .time_axis()
                      .band(years, values_of(bands, "q05"), values_of(bands, "q95"), color, "5-95%")
                      .line(years, values_of(bands, "median"), color, "median"));
    }
    ++color;
  }
}

}  // namespace shoal::cli
