// The reports of the yearly population models.

#include <algorithm>
#include <string>
#include <vector>

#include "present.hpp"

namespace shoal::cli {
namespace {

Plot over_years(const std::string& title, const std::string& y_label) {
  return Plot(title, "year", y_label).time_axis();
}

void retrospective_figure(const Json& result, const std::string& y_label, Page& page) {
  if (!result.contains("retrospective")) return;
  const Json& retrospective = result.at("retrospective");
  Plot plot = over_years(retrospective.contains("mohn_rho")
                             ? "Retrospective; Mohn's rho " + word(retrospective.at("mohn_rho"))
                             : "Retrospective",
                         y_label);
  int color = -1;
  for (const Json& series : retrospective.at("series")) {
    Values years = values_of(result.at("series").at("year"));
    years.resize(series.size());
    plot.line(years, values_of(series), color < 0 ? Plot::black : color % 6, io::text(years.back()));
    ++color;
  }
  page.figure(plot);
}

void profile_figure(const Json& result, Page& page) {
  if (!result.contains("profile")) return;
  const Json& profile = result.at("profile");
  Values rise = values_of(profile.at("objective"));
  for (double& value : rise) value -= result.at("optimum").at("objective").get<double>();
  for (double& value : rise) value = value > 20 ? HUGE_VAL : value;
  page.figure(Plot("Profile", plain_name(profile.at("parameter")), "objective above its minimum")
                  .line(values_of(profile.at("value")), rise)
                  .horizontal(1.92, Plot::red, "95% limit"));
}

void index_figures(const Json& result, Page& page) {
  for (const Json& index : result.at("indices")) {
    const Values years = values_of(index.at("year"));
    const Values expected = values_of(index.at("expected"));
    page.figure(over_years("Index " + word(index.at("name")), "index (the file's unit)")
                    .points(years, values_of(index.at("observed")), Plot::black, "observed")
                    .line(years, expected, Plot::blue, "fitted"));
  }
}

void kobe_figure(const Json& result, const Json& figures, Page& page) {
  const Json& series = result.at("series");
  const char* which = result.contains("posterior") ? "median" : "optimum";
  const Values b = values_of(series.at("b_over_bmsy").at(which));
  const Values f = values_of(series.at("f_over_fmsy").at(which));
  Plot plot("Kobe plot", "B / BMSY", "F / FMSY");
  plot.area(1, HUGE_VAL, 0, 1, Plot::green)
      .area(0, 1, 0, 1, Plot::yellow)
      .area(1, HUGE_VAL, 1, HUGE_VAL, Plot::orange)
      .area(0, 1, 1, HUGE_VAL, Plot::red)
      .horizontal(1)
      .vertical({0, 1});
  if (figures.contains("kobe"))
    plot.points(values_of(figures.at("kobe").at("b")), values_of(figures.at("kobe").at("f")), Plot::gray,
                "draws, last year");
  page.figure(plot.line(b, f, Plot::black, which)
                  .points({b.front()}, {f.front()}, Plot::black, word(series.at("year").front()))
                  .points({b.back()}, {f.back()}, Plot::blue, word(series.at("year").back())));
}

void decision_table(const Json& table, Page& page) {
  const Json& years = table.front().at("years");
  const std::size_t middle = (years.size() - 1) / 2;
  Rows rows{{"TAC", "Green in " + word(years[middle].at("year")), "Green in " + word(years.back().at("year")),
             "B/BMSY then", "Collapsed"}};
  Plot plot = over_years("Projections by TAC", "median B / BMSY");
  for (const Json& row : table) {
    const Json& last = row.at("years").back();
    rows.push_back({word(row.at("tac")), percent(row.at("years")[middle].at("kobe").at("green")),
                    percent(last.at("kobe").at("green")), word(last.at("b_over_bmsy").at("median")),
                    percent(last.at("collapsed"))});
    Values medians;
    for (const Json& year : row.at("years")) medians.push_back(year.at("b_over_bmsy").at("median"));
    plot.line(values_of(years, "year"), medians,
              static_cast<int>(rows.size() == 8 ? Plot::black : rows.size() - 2), word(row.at("tac")));
  }
  page.heading("Catch advice");
  page.key_table("Decision table (green: B at or above BMSY, and F at or below FMSY)", rows);
  page.figure(plot.horizontal(1));
}

}  // namespace

std::string plain_name(const std::string& key) {
  static const std::vector<std::pair<std::string, std::string>> stems{
      {"initial_n", "animals at the start"},
      {"final_n", "animals at the end"},
      {"spell_sd", "size of spells (log sd)"},
      {"spell_length", "length of spells (steps)"},
      {"shared_error", "error not averaged out by effort"},
      {"sigma", "error (log sd)"},
      {"pulse", "animals in pulse"},
      {"departure", "animals in departure"},
      {"q", "catchability"},
      {"M", "natural mortality"},
      {"alpha", "effort exponent"},
      {"beta", "abundance exponent"},
      {"a50", "age at 50% selection"},
      {"width", "selection width"},
      {"peak", "age at peak selection"},
      {"left", "width below the peak"},
      {"right", "width above the peak"}};
  for (const auto& [stem, label] : stems) {
    if (key == stem || key == stem + "_all") return label;
    if (key.rfind(stem + "_", 0) == 0)
      return label + (stem == "pulse" || stem == "departure" ? " " : ", ") + key.substr(stem.size() + 1);
  }
  std::string words = key;
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

void present_chains(const Json& posterior, const Json& traces, Page& page) {
  for (const auto& trace : traces.items()) {
    Plot plot("Trace of " + plain_name(trace.key()), "draw", plain_name(trace.key()));
    int color = 0;
    for (const Json& chain : trace.value().at("chains"))
      plot.points(values_of(trace.value().at("x")), values_of(chain), color++);
    page.figure(plot.free_y());
  }
  Rows rows{{"Parameter", "R-hat", "Gelman-Rubin", "Bulk ESS", "Tail ESS"}};
  const auto thousandths = [](const Json& value) {
    return value.is_number() ? io::text(std::fixed, std::setprecision(3), value.get<double>()) : "";
  };
  for (const auto& entry : posterior.at("parameters").items()) {
    const Json& s = entry.value();
    if (rows.size() <= 20)
      rows.push_back({plain_name(entry.key()), thousandths(s.at("rhat")),
                      thousandths(s.value("gelman_rubin", Json())), word(s.at("ess_bulk")),
                      word(s.at("ess_tail"))});
  }
  const Json& sampler = posterior.at("sampler");
  page.table(io::text(posterior.at("converged") ? "Converged: " : "NOT converged: ",
                      word(sampler.at("chains")), " chains of ", show(sampler.at("draws")), " draws (",
                      word(sampler.at("name")), "); largest R-hat ", thousandths(sampler.at("max_rhat"))),
             rows);
}

void present_production(const Json& result, const Json& figures, Page& page) {
  page.title("Production model assessment");
  const Json& series = result.at("series");
  const std::string year = word(series.at("year").back());
  if (result.contains("posterior")) {
    const Json& posterior = result.at("posterior");
    page.answer("MSY is " + with_interval(posterior.at("msy")) + ", in the unit of the catches.");
    page.answer("In " + year + ", B/BMSY is " + with_interval(posterior.at("b_over_bmsy")) +
                ", and F/FMSY is " + with_interval(posterior.at("f_over_fmsy")) + ".");
    const Json& kobe = posterior.at("kobe");
    page.answer("Chances: healthy " + percent(kobe.at("green")) + "; overfished only " +
                percent(kobe.at("yellow")) + "; overfishing only " + percent(kobe.at("orange")) + "; both " +
                percent(kobe.at("red")) + ".");
  } else {
    page.answer("At the optimum, MSY is " + word(result.at("optimum").at("msy")) + ", and B/BMSY in " + year +
                " is " + word(result.at("optimum").at("b_over_bmsy")) + ".");
  }
  std::vector<std::pair<std::string, std::string>> names{{"/K", "K"},
                                                         {"/r", "r"},
                                                         {"/B1", "B1"},
                                                         {"/msy", "MSY"},
                                                         {"/bmsy", "BMSY"},
                                                         {"/fmsy", "FMSY"},
                                                         {"/final_biomass", "biomass in " + year},
                                                         {"/parameters/shape", "shape"},
                                                         {"/parameters/process_sd", "process sd"}};
  name_members(result, "q", "q ", names);
  page.key_table("Estimates", estimate_rows(result, names));
  if (result.contains("decision_table")) decision_table(result.at("decision_table"), page);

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
  index_figures(result, page);
  retrospective_figure(result, "biomass (the unit of the catches)", page);
  profile_figure(result, page);
  Rows rows{{"Index", "Runs", "Runs test p", "MASE"}};
  for (const Json& index : result.at("indices"))
    rows.push_back({index.at("name"), word(index.at("runs")), word(index.at("runs_p")),
                    word(index.value("mase", Json()))});
  page.table("Residuals, and forecast skill (a MASE below 1 beats no change)", rows);
  if (result.contains("posterior")) present_chains(result.at("posterior"), figures.at("traces"), page);
}

void present_age(const Json& result, const Json& figures, Page& page) {
  page.title("Age-structured assessment");
  const Json& series = result.at("series");
  const std::string year = word(series.at("year").back());
  const Json& optimum = result.at("optimum");
  if (result.contains("posterior")) {
    page.answer("SSB/SSB0 in " + year + " is " + with_interval(result.at("posterior").at("depletion")) + ".");
    std::vector<std::string> chances;
    for (const Json& row : result.at("posterior").at("below"))
      chances.push_back(word(row.at("threshold")) + " is " + percent(row.at("probability")));
    if (!chances.empty()) page.answer("The chance that it is below " + io::join(chances, "; below ") + ".");
  } else {
    page.answer("At the optimum, SSB/SSB0 in " + year + " is " + word(optimum.at("depletion")) + ".");
  }
  page.answer("MSY at the optimum is " + word(optimum.at("msy_t")) + " t" +
              (result.contains("bycatch")
                   ? ", which leaves " + word(result.at("bycatch").at("target_share_t")) + " t for " +
                         word(result.at("bycatch").at("target")) + " after bycatch."
                   : "."));
  std::vector<std::pair<std::string, std::string>> names{{"/ssb_t", "SSB in " + year + " (t)"},
                                                         {"/depletion", "SSB/SSB0"},
                                                         {"/msy_t", "MSY (t)"},
                                                         {"/harvest_rate_msy", "harvest rate at MSY"},
                                                         {"/depletion_msy", "SSB/SSB0 at MSY"}};
  name_members(result, "parameters", "", names);
  names.erase(std::remove_if(names.begin(), names.end(),
                             [](const auto& name) { return name.second.rfind("deviation ", 0) == 0; }),
              names.end());
  page.key_table("Estimates", estimate_rows(result, names));

  page.heading("The stock");
  const Values years = values_of(series.at("year"));
  Plot depletion = over_years("Spawning biomass", "SSB / SSB0");
  draw_series(depletion, years, series.at("depletion"));
  for (const double threshold : values_of(result.at("thresholds"))) depletion.horizontal(threshold);
  page.figure(depletion);
  Plot recruits = over_years("Recruitment", "fish of age 1");
  page.figure(draw_series(recruits, years, series.at("recruits")));
  const Json& curve = result.at("equilibrium");
  page.figure(Plot("Equilibrium yield", "SSB / SSB0", "yield (t)")
                  .line(values_of(curve, "depletion"), values_of(curve, "yield_t"))
                  .vertical({optimum.at("depletion").get<double>()}, Plot::red, year));
  Plot selectivity("Selectivity", "age (years)", "share of fully selected");
  int color = 0;
  for (const Json& fleet : result.at("fleets"))
    selectivity.line(values_of(figures.at("ages")), values_of(fleet.at("selectivity")), color++,
                     fleet.at("name"));
  page.figure(selectivity);

  page.heading("The fit");
  index_figures(result, page);
  for (const Json& fit : figures.at("compositions"))
    page.figure(
        Plot("Catch at age of " + word(fit.at("name")) + ", mean of all years", "age (years)",
             "share by number")
            .bars(values_of(figures.at("ages")), values_of(fit.at("observed")), Plot::gray, "observed")
            .line(values_of(figures.at("ages")), values_of(fit.at("expected")), Plot::blue, "fitted"));
  retrospective_figure(result, "SSB / SSB0", page);
  profile_figure(result, page);
  if (result.contains("posterior")) present_chains(result.at("posterior"), figures.at("traces"), page);
}

}  // namespace shoal::cli
