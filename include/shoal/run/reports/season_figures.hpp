#pragma once

// The figures of a depletion assessment.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/assessment.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

inline Plot over_time(const std::string& title, const depletion::Season& season, const std::string& y_label) {
  const TimeUnit unit = season.source().unit;
  return Plot(title, is_numbered(unit) ? step_name(unit) : "date", y_label).time_axis(unit);
}

inline Values steps_from(Time first, Index size) {
  return tabulate<Values>(size, [&](Index i) { return static_cast<double>(first + i); });
}

/// The limit is for the whole stock, so one area among several has none.
inline Plot with_limit(Plot plot, const std::optional<double>& limit) {
  return limit ? plot.horizontal(*limit, Plot::red, "limit") : plot;
}

/// Of a list with an interval in each item.
inline Plot escapement_over(Plot plot, const Values& x, const Value& rows,
                            const std::optional<double>& limit) {
  return with_limit(
      draw_band(plot, x, values_of(rows, "q025"), values_of(rows, "median"), values_of(rows, "q975")), limit);
}

inline void escapement_figure(const std::string& title, const depletion::Outcome& outcome,
                              const std::optional<double>& limit, Page& page) {
  if (!outcome.risk.has_value()) return;
  const inference::Histogram bars = inference::histogram(*outcome.escapement_t.draws);
  Plot plot(title, "escapement (t)", "posterior density (per t)");
  plot.bars(bars.centers, bars.densities);
  if (limit) plot.vertical({*limit}, Plot::red, "limit; risk " + percent(outcome.risk.value()));
  page.figure(plot.vertical({outcome.escapement_t.value()}, Plot::black, "median"));
}

/// The advice as it stood at each time.
inline void replay_figures(const depletion::Assessment& a, const Value& rows, Page& page) {
  const depletion::Season& clock = a.areas.front().season;
  Values x;
  Values left;
  Values horizon;
  Rows table{{"As of", "Escapement (t)", "Risk", "Last safe " + step_name(clock.source().unit)}};
  for (const depletion::Review& r : a.replay) {
    x.push_back(static_cast<double>(r.time));
    left.push_back(r.failure.empty() ? static_cast<double>(r.last_safe_time.value_or(r.time) - r.time)
                                     : HUGE_VAL);
    horizon.push_back(r.failure.empty() ? static_cast<double>(r.at_end.time - r.time) : HUGE_VAL);
    const std::string last = r.last_safe_time ? clock.label(*r.last_safe_time) +
                                                    (r.last_safe_time == r.at_end.time ? " or later" : "")
                                              : "close now";
    table.push_back({clock.label(r.time), show(r.now.escapement_tonnes.median), percent(r.now.risk), last});
    if (!r.failure.empty()) table.back() = {clock.label(r.time), "", "", "no advice"};
  }
  page.heading("The advice as the season went on");
  page.figure(
      escapement_over(over_time("Escapement, without hindsight", clock, "escapement had it ended then (t)"),
                      x, rows, a.plan.limit_t));
  page.figure(over_time("Safe fishing left, without hindsight", clock, step_name(clock.source().unit) + "s")
                  .line(x, horizon, Plot::gray, "to the end of the plan")
                  .line(x, left)
                  .points(x, left, Plot::blue, "to the last safe one"));
  page.key_table("The advice as it stood", table);
}

/// Catch, catch rate and mean weight, with the areas together.
inline void fleet_figures(const depletion::Assessment& a, Page& page) {
  const depletion::Season& clock = a.areas.front().season;
  Time first = clock.first();
  for (const depletion::AreaAssessment& area : a.areas) {
    if (!area.season.has_weights() || area.line) return;
    first = std::min(first, area.season.first());
  }
  const Values x = steps_from(first, a.total.time + 1 - first);
  Plot catches = over_time("Catch", clock, "catch (t)");
  Plot rates = over_time("CPUE", clock, "t per unit of effort");
  Plot weights = over_time("Mean weight: samples, and any estimate", clock, "g");
  Values stacked(x.size());
  int color = 0;
  for (const depletion::AreaAssessment& area : a.areas) {
    const depletion::Season& season = area.season;
    const std::string label = a.areas.size() > 1 ? season.name() : "";
    const Values below = stacked;
    Values rate(x.size(), HUGE_VAL);
    Values sampled = rate;
    for (Index t = 0, at = season.first() - first; t < season.steps(); ++t, ++at) {
      const double tonnes = season.catch_numbers()[t] * season.mean_weight_kg()[t] / 1000;
      stacked[at] += tonnes;
      if (const double effort = season.effort().row(t).sum(); effort > 0) rate[at] = tonnes / effort;
      if (tonnes > 0) sampled[at] = 1000 * season.mean_weight_kg()[t];
    }
    catches.bars(x, stacked, color, label, below);
    rates.points(x, rate, color, label);
    if (area.weight)
      weights.line(steps_from(season.first(), season.steps()), times(1000, to_std(area.weight->kg)), color);
    weights.points(x, sampled, color++, label);
  }
  page.heading("The fishery");
  page.figure(marked(catches, a.suspects, "catch row time"));
  page.figure(marked(rates, a.suspects, "catch effort"));
  if (clock.source().catches != depletion::Catches::weight_alone)
    page.figure(marked(weights.free_y(), a.suspects, "mean_weight"));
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

/// The catch of each step, with gaps where there was no fishing.
inline Values where_fished(const depletion::Season& season, Values values) {
  for (Index t = 0; t < season.steps(); ++t)
    if (season.effort().row(t).sum() == 0) values[t] = HUGE_VAL;
  return values;
}

inline void gear_figures(const depletion::AreaAssessment& area, Page& page) {
  const depletion::Season& season = area.season;
  const Values x = steps_from(season.first(), season.steps());
  Plot effort = over_time("Effort", season, "effort (the file's unit)");
  Plot cpue = over_time("CPUE in numbers", season, "animals per unit of effort");
  Values fished(x.size());
  for (int g = 0; g < count(season.gears()); ++g) {
    const Values before = fished;
    Values rate(x.size());
    for (Index t = 0; t < season.steps(); ++t) {
      fished[t] += season.effort()(t, g);
      rate[t] = season.effort()(t, g) > 0 ? season.catch_by_gear()(t, g) / season.effort()(t, g) : HUGE_VAL;
    }
    const std::string label = season.gears().size() > 1 ? season.gears()[g] : "";
    effort.bars(x, fished, g, label, before);
    cpue.points(x, rate, g, label);
  }
  page.figure(marked(effort, area.suspects, "effort row time"));
  page.figure(marked(cpue, area.suspects, "catch effort mean_weight"));
}

inline void robust_fit_figures(const depletion::AreaAssessment& area, const Value& fitted, Page& page) {
  const depletion::Season& season = area.season;
  const auto& series = area.series;
  const Values x = steps_from(season.first(), season.steps());
  const Values caught = where_fished(season, to_std(series.counted_catch_n));
  const auto end = [&](const char* name) { return where_fished(season, values_of(fitted.at(name))); };
  const Values median = end("median");
  const auto ratios =
      tabulate<Values>(season.steps(), [&](Index t) { return std::log(caught[t] / median[t]); });
  const auto discounted = [&](const Values& y) {
    return tabulate<Values>(season.steps(),
                            [&](Index t) { return series.outlier_chance[t] > 0.5 ? y[t] : HUGE_VAL; });
  };
  Plot fit = over_time("Catch, observed and expected in ordinary weather", season, "catch (animals)");
  page.figure(draw_band(fit, x, end("q025"), median, end("q975"))
                  .points(x, caught, Plot::black, "observed")
                  .rings(x, discounted(caught), "discounted"));
  page.figure(over_time("Residuals, with their spells", season, "log of observed over expected")
                  .points(x, ratios, Plot::blue)
                  .rings(x, discounted(ratios), "discounted")
                  .horizontal(0));
  page.figure(over_time("Chance of a pulse, a departure or a storm", season, "chance (%)")
                  .bars(x, times(100, series.storm_chance), Plot::gray, "storm")
                  .bars(x, times(100, series.pulse_chance), Plot::blue, "pulse")
                  .bars(x, times(-100, series.departure_chance), Plot::red, "departure (downward)"));
}

inline void published_fit_figures(const depletion::AreaAssessment& area, Page& page) {
  if (!area.fit.optimum) return;
  const depletion::Season& season = area.season;
  const Values x = steps_from(season.first(), season.steps());
  page.figure(
      over_time("Observed and predicted catch", season, "catch (animals)")
          .points(x, where_fished(season, to_std(season.catch_numbers())), Plot::black, "observed")
          .line(x, where_fished(season, to_std(area.series.expected_catch_n)), Plot::blue, "predicted")
          .vertical({area.pulse_starts.begin() + 1, area.pulse_starts.end()}, Plot::gray, "pulse"));
  Plot residuals = over_time("Residuals", season, "standard deviations");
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
              Plot::blue, area.series.pulse_chance.empty() ? "posterior" : "robust posterior");
  }
  if (!profile.prior.empty()) plot.line(profile.q, profile.prior, Plot::red, "prior");
  page.figure(plot.line(profile.q, profile.likelihood, Plot::black, "profile likelihood"));
}

inline void stock_figures(const depletion::AreaAssessment& area, const Value& result,
                          const std::optional<double>& limit, Page& page) {
  const depletion::Season& season = area.season;
  const Values x = steps_from(season.first(), season.steps());
  // The optimum beside a robust result is another method's.
  const auto own = [&](const char* name) {
    Value series = result.at("series", name);
    if (is_robust(area.plan.model) && series.has("median")) series["optimum"] = Value();
    return series;
  };
  if (season.has_weights())
    page.figure(
        with_limit(series_plot(over_time("Biomass", season, "biomass (t)"), x, own("biomass_t")), limit));
  else
    page.figure(series_plot(over_time("Abundance", season, "animals"), x, own("abundance_n")));
  page.figure(series_plot(over_time("Fishing mortality", season, "F per step"), x, own("fishing_mortality")));
  escapement_figure("Escapement", area, limit, page);
  Values reviews;
  for (const depletion::Snapshot& snapshot : area.replay)
    reviews.push_back(static_cast<double>(snapshot.time));
  if (!reviews.empty() && !limit)
    page.figure(escapement_over(
        over_time("The estimate as the season went on", season, "escapement had it ended then (t)"), reviews,
        result.at("replay"), {}));
}

}  // namespace shoal::run::detail
