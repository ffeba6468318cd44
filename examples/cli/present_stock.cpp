// The report of the age-structured model, and the parts that others share.

#include <algorithm>
#include <string>
#include <vector>

#include "present.hpp"

namespace shoal::cli {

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

void check_figures(const Json& diagnostics, Page& page) {
  Rows rows{{"Check", "Value", "Should be", ""}};
  std::size_t failed = 0;
  for (const Json& check : diagnostics.at("checks")) {
    failed += check.at("passed") ? 0 : 1;
    rows.push_back({check.at("name"), word(check.at("value")),
                    word(check.at("lower")) + " to " + word(check.at("upper")),
                    check.at("passed") ? "pass" : "FAIL"});
  }
  page.note(io::text(rows.size() - 1 - failed, " of ", rows.size() - 1, " diagnostic checks pass."));
  page.table("Checks (one p value in twenty fails by luck)", rows);
  for (const Json& series : diagnostics.at("residuals")) {
    const Values years = values_of(series.at("year"));
    const Values values = values_of(series.at("value"));
    page.figure(over_years("Residuals of " + word(series.at("name")), "standard deviations")
                    .segments(years, Values(years.size()), years, values)
                    .points(years, values)
                    .horizontal(0)
                    .horizontal(1.96, Plot::red)
                    .horizontal(-1.96, Plot::red));
  }
}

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
