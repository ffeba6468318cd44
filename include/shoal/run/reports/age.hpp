#pragma once

#include <algorithm>
#include <iomanip>
#include <string>
#include <vector>

#include <shoal/age/assessment.hpp>
#include <shoal/run/reports/yearly.hpp>

namespace shoal::run::detail {

inline void composition_figures(const age::FleetAssessment& fit, const age::Fleet& fleet, Page& page) {
  const auto ages = tabulate<Values>(fit.observed_ages.size(),
                                     [&](Index a) { return static_cast<double>(fit.first_age + a); });
  const auto shares = [&](const std::string& by, const Values& x, const Array<double>& seen,
                          const Array<double>& fitted) {
    if (seen.size() > 0)
      page.figure(Plot(text("Catch at ", by, " of ", fit.name, ", mean of all years"), by, "share by number")
                      .bars(x, to_std(seen), Plot::gray, "observed")
                      .line(x, to_std(fitted), Plot::blue, "fitted"));
  };
  shares("age", ages, fit.observed_ages, fit.expected_ages);
  Plot plot = over_years("Ages of " + fit.name + " over 1.5 sd from the fit", "age");
  for (const double sign : {1, -1}) {
    Values x;
    Values y;
    for (Index i = 0; i < fit.age_residuals.cols(); ++i) {
      for (Index a = 0; a < fit.age_residuals.rows(); ++a) {
        if (sign * fit.age_residuals(a, i) <= 1.5) continue;
        x.push_back(fleet.compositions[i].year);
        y.push_back(ages[a]);
      }
    }
    plot.points(x, y, sign > 0 ? Plot::blue : Plot::red, sign > 0 ? "more seen" : "fewer seen");
  }
  if (fit.age_residuals.cols() > 0) page.figure(plot);
  shares("length", fleet.lower_lengths, fit.observed_lengths, fit.expected_lengths);
}

inline void answer_depletion(const age::Assessment& a, const Value& result, Page& page) {
  const Value& optimum = result.at("optimum");
  if (result.has("posterior"))
    page.answer(
        text("SSB/SSB0 in ", a.last_year, " is ", with_interval(result.at("posterior", "depletion")), "."));
  else
    page.answer(text("At the optimum, SSB/SSB0 in ", a.last_year, " is ", word(optimum.at("depletion")),
                     optimum.has("centered_depletion") ? "; allowing for the skew of the posterior, " : "",
                     word(optimum.at("centered_depletion")), "."));
  std::vector<std::string> chances;
  for (const Value& row : result.at("posterior", "below").items())
    chances.push_back(word(row.at("threshold")) + " is " + percent(row.at("probability")));
  if (!chances.empty()) page.answer("The chance that it is below " + join(chances, "; below ") + ".");
  page.answer(text("MSY at the optimum is ", word(optimum.at("msy_t")), " t",
                   result.has("bycatch")
                       ? text(", which leaves ", word(result.at("bycatch", "target_share_t")), " t for ",
                              a.target_fleet, " after bycatch.")
                       : "."));
}

inline void answer_per_recruit(const age::Assessment& a, const Value& result, Page& page) {
  const auto said = [&](const char* name) {
    return a.fit.draws ? with_interval(result.at("posterior", name)) : word(result.at("optimum", name));
  };
  page.answer(text(a.fit.draws ? "" : "At the optimum, ", "SSB in ", a.last_year, ", in tonnes, is ",
                   said("ssb_t"), "."));
  page.answer("Over the SSB that F40% would keep at recent recruitment, it is " + said("ssb_over_ssb_f40") +
              ".");
  page.answer("F over F40% is " + said("f_over_f40") + ".");
  page.answer("There is no curve of recruitment, and so no SSB0 or MSY.");
}

inline void selectivity_figure(const age::Assessment& a, const Values& ages, Page& page) {
  Plot plot("Selectivity", "age (years)", "share of fully selected");
  int color = 0;
  for (const age::FleetAssessment& fleet : a.fleets) {
    plot.line(ages, to_std(fleet.selectivity), color++, fleet.name);
    if (fleet.earlier_selectivities.empty()) continue;
    Plot blocks("Selectivity of " + fleet.name + " by block", "age (years)", "share of fully selected");
    int block = 0;
    for (const auto& [year, curve] : fleet.earlier_selectivities)
      blocks.line(ages, to_std(curve), block++ % 6, text("to ", year));
    page.figure(blocks.line(ages, to_std(fleet.selectivity), Plot::black, text("to ", a.last_year)));
  }
  page.figure(plot);
}

inline void present(const age::Assessment& a, const Value& result, Page& page) {
  page.title = "Age-structured assessment";
  (a.f40 ? answer_per_recruit : answer_depletion)(a, result, page);
  page.key_table("Estimates",
                 Estimates(result)
                     .add({{"ssb_t", text("SSB in ", a.last_year, " (t)")},
                           {"depletion", "SSB/SSB0"},
                           {"msy_t", "MSY (t)"},
                           {"harvest_rate_msy", "harvest rate at MSY"},
                           {"depletion_msy", "SSB/SSB0 at MSY"},
                           {"f40", "F40%"},
                           {"f01", "F0.1"},
                           {"ssb_f40_t", "SSB at F40% (t)"},
                           {"yield_f40_t", "yield at F40% (t)"},
                           {"catch_at_f40_t", text("catch at F40% in ", a.last_year + 1, " (t)")}})
                     .add_all("parameters", "", "rise_")
                     .rows);
  page.note(
      text("The stock starts ", word(result.at("initial")), "; the recruitment sd is ",
           show(a.recruitment_sd), "; catches ",
           a.options.catch_sd > 0 ? "have an error of " + percent(a.options.catch_sd) + "." : "are exact."));
  Rows weights{{"Fleet", "CV of its index", "Sample size", "Weight of each age"}};
  for (const Value& fleet : result.at("fleets").items()) {
    std::vector<std::string> by_age;
    for (const Value& weight : fleet.at("age_weights").items())
      by_age.push_back(text(std::setprecision(2), weight.number()));
    if (fleet.has("cv") || fleet.has("sample_size"))
      weights.push_back(
          {word(fleet.at("name")), word(fleet.at("cv")), word(fleet.at("sample_size")), join(by_age, " ")});
  }
  if (weights.size() > 1)
    page.key_table("Estimated weights (no CV is below 0.15, and no sample above 200)", weights);
  advice_tables(result, page);

  page.heading("The stock");
  const Values years = values_of(result.at("series", "year"));
  Values ages;
  for (Index i = 0; i < a.data->biology().ages(); ++i)
    ages.push_back(static_cast<double>(a.data->biology().age(i)));
  Plot catches = over_years("Catch", "catch (t)");
  Values stacked(years.size());
  int color = 0;
  for (const age::Fleet& fleet : a.data->fleets()) {
    const Values below = stacked;
    span(stacked) += view(fleet.catch_tonnes);
    if (fleet.fishes()) catches.bars(years, stacked, color, fleet.name, below);
    ++color;
  }
  page.figure(marked(catches, a.suspects, "catch time"));
  Plot spawners = series_plot(over_years("Spawning biomass", a.f40 ? "SSB (t)" : "SSB / SSB0"), years,
                              result.at("series", a.f40 ? "ssb_t" : "depletion"));
  for (const double threshold : a.thresholds) spawners.horizontal(threshold);
  if (a.f40) spawners.horizontal(a.f40->ssb_t.value(), Plot::red, "at F40%");
  page.figure(spawners);
  page.figure(series_plot(over_years("Harvest rate", "largest share of an age"), years,
                          result.at("series", "harvest_rate")));
  page.figure(series_plot(over_years("Recruitment", text("fish of age ", ages.front())), years,
                          result.at("series", "recruits")));
  const Value& equilibria = result.at("equilibrium");
  page.figure(a.f40 ? Plot("Equilibrium yield at recent recruitment", "harvest rate", "yield (t)")
                          .line(values_of(equilibria, "harvest_rate"), values_of(equilibria, "yield_t"))
                          .vertical({a.at_f40.harvest_rate}, Plot::red, "F40%")
                          .vertical({a.at_f01.harvest_rate}, Plot::gray, "F0.1")
                    : Plot("Equilibrium yield", "SSB / SSB0", "yield (t)")
                          .line(values_of(equilibria, "depletion"), values_of(equilibria, "yield_t"))
                          .vertical({a.depletion.optimum.value()}, Plot::red, text(a.last_year)));
  selectivity_figure(a, ages, page);

  fit_figures(result, a.suspects, page);
  for (std::size_t f = 0; f < a.fleets.size(); ++f)
    composition_figures(a.fleets[f], a.data->fleets()[f], page);
  refit_figures(result, a.f40 ? "SSB (t)" : "SSB / SSB0", page);
  if (const auto& draws = a.fit.draws)
    present_chains(result.at("posterior"), *draws,
                   draws->names[std::min<std::size_t>(1, draws->names.size() - 1)], page);
  present_plan(result.at("plan"), "", page);
}

}  // namespace shoal::run::detail
