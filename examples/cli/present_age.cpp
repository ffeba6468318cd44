// The report of the age-structured model.

#include <algorithm>
#include <string>
#include <vector>

#include "present.hpp"

namespace shoal::cli {
namespace {

void composition_figures(const Json& fit, Page& page) {
  const std::string by = fit.at("by");
  const Values x = values_of(fit.at("x"));
  page.figure(
      Plot("Catch at " + by + " of " + word(fit.at("name")) + ", mean of all years", by, "share by number")
          .bars(x, values_of(fit.at("observed")), Plot::gray, "observed")
          .line(x, values_of(fit.at("expected")), Plot::blue, "fitted"));
  if (!fit.contains("residuals")) return;
  Plot plot = over_years("Ages of " + word(fit.at("name")) + " over 1.5 sd from the fit", "age");
  for (const double sign : {1, -1}) {
    Values years;
    Values ages;
    for (const Json& sample : fit.at("residuals")) {
      for (std::size_t a = 0; a < x.size(); ++a) {
        if (sign * sample.at("value").at(a).get<double>() <= 1.5) continue;
        years.push_back(sample.at("year"));
        ages.push_back(x[a]);
      }
    }
    plot.points(years, ages, sign > 0 ? Plot::blue : Plot::red, sign > 0 ? "more seen" : "fewer seen");
  }
  page.figure(plot);
}

}  // namespace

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
    page.answer("At the optimum, SSB/SSB0 in " + year + " is " + word(optimum.at("depletion")) +
                (optimum.contains("centered_depletion") ? "; allowing for the skew of the posterior, " +
                                                              word(optimum.at("centered_depletion")) + "."
                                                        : "."));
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
                             [](const auto& name) {
                               return name.first.rfind("/parameters/deviation_", 0) == 0 ||
                                      name.first.rfind("/parameters/harvest_", 0) == 0;
                             }),
              names.end());
  page.key_table("Estimates", estimate_rows(result, names));
  page.note("The stock starts " + word(result.at("initial")) + "; the recruitment sd is " +
            word(result.at("recruitment_sd")) + "; catches " +
            (result.at("catch_sd") > 0 ? "have an error of " + percent(result.at("catch_sd")) + "."
                                       : "are exact."));
  advice_tables(result, page);

  page.heading("The stock");
  const Values years = values_of(series.at("year"));
  Plot depletion = over_years("Spawning biomass", "SSB / SSB0");
  draw_series(depletion, years, series.at("depletion"));
  for (const double threshold : values_of(result.at("thresholds"))) depletion.horizontal(threshold);
  page.figure(depletion);
  Plot recruits = over_years("Recruitment", "fish of age " + word(figures.at("ages").front()));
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
  check_figures(result.at("diagnostics"), page);
  index_figures(result, page);
  for (const Json& fit : figures.at("compositions")) composition_figures(fit, page);
  retrospective_figure(result, "SSB / SSB0", page);
  profile_figure(result, page);
  if (result.contains("posterior")) present_chains(result.at("posterior"), figures.at("traces"), page);
}

}  // namespace shoal::cli
