// The reports of production models, and of ensembles of them.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "present.hpp"

namespace shoal::cli {
namespace {

Plot kobe_frame() {
  Plot plot("Kobe plot", "B / BMSY", "F / FMSY");
  return plot.area(1, HUGE_VAL, 0, 1, Plot::green)
      .area(0, 1, 0, 1, Plot::yellow)
      .area(1, HUGE_VAL, 1, HUGE_VAL, Plot::orange)
      .area(0, 1, 1, HUGE_VAL, Plot::red)
      .horizontal(1)
      .vertical({0, 1});
}

void kobe_figure(const Json& result, const Json& figures, Page& page) {
  const Json& series = result.at("series");
  const char* which = result.contains("posterior") ? "median" : "optimum";
  const Values b = values_of(series.at("b_over_bmsy").at(which));
  const Values f = values_of(series.at("f_over_fmsy").at(which));
  Plot plot = kobe_frame();
  if (figures.contains("kobe"))
    plot.points(values_of(figures.at("kobe").at("b")), values_of(figures.at("kobe").at("f")), Plot::gray,
                "draws, last year");
  page.figure(plot.line(b, f, Plot::black, which)
                  .points({b.front()}, {f.front()}, Plot::black, word(series.at("year").front()))
                  .points({b.back()}, {f.back()}, Plot::blue, word(series.at("year").back())));
}

std::string with_range(const Json& range) {
  return word(range.at("estimate")) + " (95% interval " + word(range.at("lower")) + " to " +
         word(range.at("upper")) + ")";
}

void answer_status(const Json& result, Page& page) {
  const std::string year = word(result.at("last_year"));
  if (!result.contains("status"))
    return page.answer("At the optimum, MSY is " + word(result.at("optimum").at("msy")) + ", and B/BMSY in " +
                       year + " is " + word(result.at("optimum").at("b_over_bmsy")) + ".");
  const bool drawn = result.contains("posterior");
  page.answer(
      "MSY is " +
      (drawn ? with_interval(result.at("posterior").at("msy")) : word(result.at("optimum").at("msy"))) +
      ", in the unit of the catches.");
  page.answer("In " + year + ", B/BMSY is " + with_range(result.at("status").at("b_over_bmsy")) +
              ", and F/FMSY is " + with_range(result.at("status").at("f_over_fmsy")) + ".");
  if (drawn) {
    const Json& kobe = result.at("posterior").at("kobe");
    page.answer("Chances: healthy " + percent(kobe.at("green")) + "; overfished only " +
                percent(kobe.at("yellow")) + "; overfishing only " + percent(kobe.at("orange")) + "; both " +
                percent(kobe.at("red")) + ".");
  }
  if (result.contains("advice"))
    page.answer("The ICES rule gives a TAC of " + word(result.at("advice").at("tac")) + " for " +
                word(result.at("advice").at("year")) + ".");
}

void model_figures(const Json& result, const Json& figures, Page& page) {
  const Json& series = result.at("series");
  const Values biomass = values_of(series.at("biomass").at("optimum"));
  page.figure(Plot("Production curve", "biomass", "surplus production, or catch")
                  .line(values_of(figures.at("curve").at("biomass")),
                        values_of(figures.at("curve").at("surplus")), Plot::blue, "at the optimum")
                  .points(biomass, values_of(series.at("catch")), Plot::black, "each year's catch"));
  if (series.contains("process_deviation"))
    page.figure(over_years("Process deviations", "in log biomass")
                    .bars(values_of(series.at("year")), values_of(series.at("process_deviation")))
                    .horizontal(0));
  for (const Json& u : figures.at("updating"))
    page.figure(
        Plot("Prior and posterior of " + plain_name(u.at("name")), "log10 of its value", "relative density")
            .bars(values_of(u.at("x")), values_of(u.at("posterior")), Plot::blue, "posterior")
            .line(values_of(u.at("x")), values_of(u.at("prior")), Plot::red, "prior"));
}

void present_ensemble(const Json& result, const Json& figures, Page& page) {
  page.title("Ensemble of production models");
  answer_status(result, page);
  const Json& between = result.at("between_scenarios");
  page.answer("The scenarios' differences make up " + percent(between.at("b_over_bmsy")) +
              " of the variance of log B/BMSY, and " + percent(between.at("f_over_fmsy")) +
              " of that of log F/FMSY.");
  Rows rows{{"Scenario", "Weight", "MSY", "B/BMSY", "F/FMSY", "Green", "TAC", "Checks failed"}};
  Plot kobe = kobe_frame();
  Plot history = over_years("B / BMSY by scenario", "median B / BMSY");
  int color = 0;
  for (const Json& s : result.at("scenarios")) {
    const auto failed = std::count_if(s.at("checks").begin(), s.at("checks").end(),
                                      [](const Json& check) { return check.at("passed") == false; });
    rows.push_back({s.at("name"), word(s.at("weight")), word(s.at("msy").at("median")),
                    word(s.at("status").at("b_over_bmsy").at("estimate")),
                    word(s.at("status").at("f_over_fmsy").at("estimate")), percent(s.at("kobe").at("green")),
                    word(s.at("tac")), io::text(failed)});
    const Json& points = figures.at("kobe").at(color);
    kobe.points(values_of(points.at("b")), values_of(points.at("f")), color, s.at("name"));
    const Values ratios = values_of(s.at("b_over_bmsy").at("median"));
    Values years;
    for (std::size_t t = ratios.size(); t > 0; --t)
      years.push_back(result.at("last_year").get<double>() + 1 - static_cast<double>(t));
    history.line(years, ratios, color++, s.at("name"));
  }
  page.key_table("Scenarios (medians)", rows);
  page.figure(kobe);
  page.figure(history.horizontal(1));
  advice_tables(result, page);
}

}  // namespace

void present_production(const Json& result, const Json& figures, Page& page) {
  if (result.contains("scenarios")) return present_ensemble(result, figures, page);
  page.title("Production model assessment");
  const Json& series = result.at("series");
  const std::string year = word(series.at("year").back());
  answer_status(result, page);
  std::vector<std::pair<std::string, std::string>> names{{"/K", "K"},
                                                         {"/r", "r"},
                                                         {"/B1", "B1"},
                                                         {"/msy", "MSY"},
                                                         {"/bmsy", "BMSY"},
                                                         {"/fmsy", "FMSY"},
                                                         {"/final_biomass", "biomass in " + year},
                                                         {"/parameters/shape", "shape"},
                                                         {"/parameters/process_sd", "process sd"}};
  if (!result.at("indices").empty()) name_members(result, "q", "q ", names);
  page.key_table("Estimates", estimate_rows(result, names));
  advice_tables(result, page);

  page.heading("The stock");
  const Values years = values_of(series.at("year"));
  page.figure(over_years("Catch", "catch (the file's unit)")
                  .bars(years, values_of(series.at("catch")))
                  .horizontal(result.contains("posterior") ? result.at("posterior").at("msy").at("median")
                                                           : result.at("optimum").at("msy"),
                              Plot::red, "MSY"));
  Plot biomass = over_years("Biomass", "biomass (the unit of the catches)");
  page.figure(draw_series(biomass, years, series.at("biomass")));
  for (const auto& [key, label] :
       {std::pair{"b_over_bmsy", "B / BMSY"}, std::pair{"f_over_fmsy", "F / FMSY"}}) {
    Plot ratio = over_years(label, label);
    page.figure(draw_series(ratio, years, series.at(key)).horizontal(1));
  }
  kobe_figure(result, figures, page);

  page.heading("The fit");
  check_figures(result.at("diagnostics"), page);
  index_figures(result, page);
  model_figures(result, figures, page);
  const bool of_ratio = result.contains("retrospective") && result.at("retrospective").contains("quantity");
  retrospective_figure(result, of_ratio ? "B / BMSY" : "biomass (the unit of the catches)", page);
  profile_figure(result, page);
  Rows rows{{"Index", "Runs", "Runs test p", "MASE"}};
  for (const Json& index : result.at("indices"))
    rows.push_back({index.at("name"), word(index.at("runs")), word(index.at("runs_p")),
                    word(index.value("mase", Json()))});
  page.table("Residuals, and forecast skill (a MASE below 1 beats no change)", rows);
  if (result.contains("posterior") && result.at("posterior").at("sampler").at("name") != "laplace")
    present_chains(result.at("posterior"), figures.at("traces"), page);
}

}  // namespace shoal::cli
