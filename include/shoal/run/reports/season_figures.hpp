#pragma once

// The figures of a depletion assessment.

#include <algorithm>
#include <string>
#include <vector>

#include <shoal/depletion/assessment.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

inline Plot over_time(const std::string& title, const depletion::Season& season, const std::string& y_label) {
  const TimeUnit unit = season.source().unit;
  return Plot(title, unit == TimeUnit::date ? "date" : step_name(unit), y_label).time_axis(unit);
}

inline Values steps_from(Time first, Index size) {
  return tabulate<Values>(size, [&](Index i) { return static_cast<double>(first + i); });
}

/// Of a list with an interval in each item.
inline Plot escapement_over(Plot plot, const Values& x, const Value& rows, double limit) {
  return draw_band(plot, x, values_of(rows, "q025"), values_of(rows, "median"), values_of(rows, "q975"))
      .horizontal(limit, Plot::red, "limit");
}

inline void escapement_figure(const std::string& title, const depletion::Outcome& outcome, double limit,
                              Page& page) {
  if (!outcome.risk.has_value()) return;
  const inference::Histogram bars = inference::histogram(*outcome.escapement_t.draws);
  page.figure(Plot(title, "escapement (t)", "posterior density (per t)")
                  .bars(bars.centers, bars.densities)
                  .vertical({limit}, Plot::red, "limit; risk " + percent(outcome.risk.value()))
                  .vertical({outcome.escapement_t.value()}, Plot::black, "median"));
}

inline void closing_figures(const depletion::Assessment& a, const Value& rows, Page& page) {
  const depletion::Season& clock = a.areas.front().season;
  const Values x = steps_from(a.total.time, count(rows.items()));
  const Values risk = times(100, values_of(rows, "risk"));
  page.figure(over_time("Risk by closing time", clock, "risk of ending below the limit (%)")
                  .line(x, risk)
                  .points(x, risk, Plot::blue)
                  .horizontal(100 * a.plan.acceptable_risk, Plot::red, "acceptable"));
  page.figure(escapement_over(over_time("Escapement by closing time", clock, "escapement (t)"), x, rows,
                              a.plan.limit_t));
}

inline void data_figures(const depletion::AreaAssessment& area, Page& page) {
  const depletion::Season& season = area.season;
  const Values x = steps_from(season.first(), season.steps());
  const Values pulses(area.pulse_starts.begin() + 1, area.pulse_starts.end());
  Plot catches = over_time("Catch", season, "catch (animals)");
  Plot effort = over_time("Effort", season, "effort (the file's unit)");
  Plot cpue = over_time("CPUE", season, "animals per unit of effort");
  Values caught(x.size());
  Values fished(x.size());
  for (int g = 0; g < count(season.gears()); ++g) {
    const Values caught_before = caught;
    const Values fished_before = fished;
    Values rate(x.size());
    for (Index t = 0; t < season.steps(); ++t) {
      caught[t] += season.catch_by_gear()(t, g);
      fished[t] += season.effort()(t, g);
      rate[t] = season.effort()(t, g) > 0 ? season.catch_by_gear()(t, g) / season.effort()(t, g) : HUGE_VAL;
    }
    const std::string label = season.gears().size() > 1 ? season.gears()[g] : "";
    catches.bars(x, caught, g, label, caught_before);
    effort.bars(x, fished, g, label, fished_before);
    cpue.points(x, rate, g, label);
  }
  const bool robust = !area.series.pulse_chance.empty();
  if (robust)
    cpue.rings(
        x,
        tabulate<Values>(
            season.steps(),
            [&](Index t) { return area.series.outlier_chance[t] > 0.5 ? caught[t] / fished[t] : HUGE_VAL; }),
        "discounted");
  const std::string mark = robust ? "published method's pulse" : "pulse";
  for (Plot* plot : {&catches, &effort, &cpue}) page.figure(plot->vertical(pulses, Plot::gray, mark));
  if (robust)
    page.figure(over_time("Chance of a pulse", season, "chance (%)")
                    .bars(x, times(100, area.series.pulse_chance))
                    .vertical(pulses, Plot::gray, mark));
  if (!area.fit.optimum) return;

  const std::string whose = robust ? " of the published method" : "";
  Values expected = to_std(area.series.expected_catch_n);
  for (std::size_t t = 0; t < x.size(); ++t)
    if (fished[t] == 0) caught[t] = expected[t] = HUGE_VAL;
  page.figure(over_time("Observed and predicted catch" + whose, season, "catch (animals)")
                  .points(x, caught, Plot::black, "observed")
                  .line(x, expected, Plot::blue, "predicted")
                  .vertical(pulses, Plot::gray, "pulse"));
  Plot residuals = over_time("Residuals" + whose, season, "standard deviations");
  int color = 0;
  for (const depletion::SeriesFit& fit : area.residuals) {
    Values steps;
    for (const Index t : fit.observations.steps) steps.push_back(x[t]);
    residuals.points(steps, to_std(fit.residuals), color++, fit.observations.name);
  }
  page.figure(residuals.horizontal(0));
}

inline void catchability_figure(const depletion::AreaAssessment& area, Page& page) {
  const depletion::CatchabilityProfile& profile = *area.q_profile;
  Plot plot("Catchability of " + area.q_gear, "q (per unit of effort)", "relative to the peak");
  if (const auto& draws = area.gears[area.season.gear_index(area.q_gear)].q.draws) {
    const inference::Histogram bars = inference::histogram(*draws);
    plot.bars(bars.centers,
              times(1 / *std::max_element(bars.densities.begin(), bars.densities.end()), bars.densities),
              Plot::blue, "posterior");
  }
  if (!profile.prior.empty()) plot.line(profile.q, profile.prior, Plot::red, "prior");
  page.figure(plot.line(profile.q, profile.likelihood, Plot::black, "profile likelihood"));
}

inline void stock_figures(const depletion::AreaAssessment& area, const Value& result, double limit,
                          Page& page) {
  const depletion::Season& season = area.season;
  const Values x = steps_from(season.first(), season.steps());
  if (season.has_weights())
    page.figure(series_plot(over_time("Biomass", season, "biomass (t)"), x, result.at("series", "biomass_t"))
                    .horizontal(limit, Plot::red, "limit"));
  else
    page.figure(
        series_plot(over_time("Abundance", season, "animals"), x, result.at("series", "abundance_n")));
  page.figure(series_plot(over_time("Fishing mortality", season, "F per step"), x,
                          result.at("series", "fishing_mortality")));
  if (area.q_profile) catchability_figure(area, page);
  escapement_figure("Escapement", area, limit, page);
  Values reviews;
  for (const depletion::Snapshot& snapshot : area.replay)
    reviews.push_back(static_cast<double>(snapshot.time));
  if (!reviews.empty())
    page.figure(escapement_over(
        over_time("The estimate as the season went on", season, "escapement had it ended then (t)"), reviews,
        result.at("replay"), limit));
}

}  // namespace shoal::run::detail
