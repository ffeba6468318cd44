#include <algorithm>
#include <string>
#include <vector>

#include "present.hpp"

namespace shoal::cli {
namespace {

std::string list_of(const Json& times) {
  std::vector<std::string> words;
  for (const Json& time : times) words.push_back(word(time));
  return io::join(words);
}

Plot over_time(const std::string& title, const Json& clock, const std::string& y_label) {
  const auto unit = static_cast<TimeUnit>(clock.at("unit").get<int>());
  return Plot(title, unit == TimeUnit::date ? "date" : step_name(unit), y_label).time_axis(unit);
}

Values steps_from(double first, std::size_t size) {
  Values x(size);
  for (std::size_t i = 0; i < size; ++i) x[i] = first + static_cast<double>(i);
  return x;
}

std::string escapement_sentence(const std::string& subject, const Json& fit, double limit) {
  const Json& part = fit.contains("posterior") ? fit.at("posterior") : fit.at("optimum");
  const bool weighed = part.contains("escapement_t");
  const char* key = weighed ? "escapement_t" : "escapement_n";
  const std::string unit = weighed ? " t" : " animals";
  if (fit.contains("likelihood_interval")) {
    const Json& interval = fit.at("likelihood_interval").at(key);
    return subject + " is " + word(part.at(key)) + unit + " at the optimum (95% likelihood interval " +
           word(interval.at("lower")) +
           (interval.at("upper").is_null() ? " or more" : " to " + word(interval.at("upper"))) +
           "); a risk needs a prior on q.";
  }
  if (!fit.contains("posterior"))
    return subject + " is " + word(part.at(key)) + unit +
           " at the optimum; there is no interval or risk without sampling.";
  return subject + " is " + with_interval(part.at(key), unit) + "." +
         (weighed ? " The risk of less than " + show(limit) + " t is " + percent(part.at("risk")) + "." : "");
}

/// The answer beside those under other assumptions.
void alternatives_table(const std::string& caption, const Json& fit, Page& page) {
  if (!fit.contains("alternatives")) return;
  const bool weighed = fit.at("posterior").contains("risk");
  Rows rows{{weighed ? "Escapement (t)" : "Escapement (animals)", "2.5%", "Median", "97.5%",
             weighed ? "Risk" : ""}};
  for (const auto& [place, label] : {std::pair{"/posterior", "robust method"},
                                     std::pair{"/alternatives/half_q", "with the survey's q halved"},
                                     std::pair{"/alternatives/double_q", "with the survey's q doubled"},
                                     std::pair{"/alternatives/published", "published method"}}) {
    const Json::json_pointer pointer(place);
    if (!fit.contains(pointer)) continue;
    const Json& answer = fit.at(pointer);
    const Json& left = answer.at(weighed ? "escapement_t" : "escapement_n");
    rows.push_back({label, word(left.at("q025")), word(left.at("median")), word(left.at("q975")),
                    weighed ? percent(answer.at("risk")) : ""});
  }
  page.key_table(caption, rows);
}

/// The steps at which this chance is at least `least`, each with its chance.
std::string likely_steps(const Json& series, const char* key, double least) {
  std::vector<std::string> steps;
  for (std::size_t t = 0; t < series.at(key).size(); ++t)
    if (series.at(key)[t] >= least)
      steps.push_back(word(series.at("time")[t]) + " (" + percent(series.at(key)[t]) + ")");
  return steps.empty() ? "none" : io::join(steps);
}

std::string closing_sentence(const Json& closing) {
  const std::string level = percent(closing.at("acceptable_risk"));
  const std::string plan = closing.at("assumed_effort") ? "recent effort" : "planned effort";
  if (closing.at("last_safe_time").is_null()) return "Close now: the risk is already above " + level + ".";
  const std::string last = (closing.at("last_safe_time").is_number() ? word(closing.at("step")) + " " : "") +
                           word(closing.at("last_safe_time"));
  if (closing.at("last_safe_time") == closing.at("closings").back().at("time"))
    return "At " + plan + ", the risk stays within " + level + " through " + last +
           ", which is as far as was projected.";
  return "At " + plan + ", the last " + word(closing.at("step")) + " of fishing that keeps the risk within " +
         level + " is " + last + ".";
}

void escapement_figure(const std::string& title, const Json& histogram, const Json& posterior, double limit,
                       Page& page) {
  Plot plot(title, "escapement (t)", "posterior density (per t)");
  plot.bars(values_of(histogram.at("x")), values_of(histogram.at("density")));
  page.figure(
      plot.vertical({limit}, Plot::red, "limit; risk " + percent(posterior.at("risk")))
          .vertical({posterior.at("escapement_t").at("median").get<double>()}, Plot::black, "median"));
}

void closing_figures(const Json& closing, const Json& clock, double limit, Page& page) {
  const Json& rows = closing.at("closings");
  const Values x = steps_from(clock.at("last"), rows.size());
  Values risk = values_of(rows, "risk");
  for (double& value : risk) value *= 100;
  page.figure(over_time("Risk by closing time", clock, "risk of ending below the limit (%)")
                  .line(x, risk)
                  .points(x, risk, Plot::blue)
                  .horizontal(100 * closing.at("acceptable_risk").get<double>(), Plot::red, "acceptable"));
  page.figure(over_time("Escapement by closing time", clock, "escapement (t)")
                  .band(x, values_of(rows, "q025"), values_of(rows, "q975"), Plot::blue, "95% interval")
                  .line(x, values_of(rows, "median"), Plot::blue, "median")
                  .horizontal(limit, Plot::red, "limit"));
}

void data_figures(const Json& series, const Json& figures, Page& page) {
  const Values x = steps_from(figures.at("first"), series.at("time").size());
  const Values pulses = values_of(figures.at("pulses"));
  Plot catches = over_time("Catch", figures, "catch (animals)");
  Plot effort = over_time("Effort", figures, "effort (the file's unit)");
  Plot cpue = over_time("CPUE", figures, "animals per unit of effort");
  Values caught(x.size());
  Values fished(x.size());
  int color = 0;
  for (const auto& gear : series.at("gears").items()) {
    const Values caught_before = caught;
    const Values fished_before = fished;
    Values rate(x.size());
    for (std::size_t t = 0; t < x.size(); ++t) {
      const double numbers = gear.value().at("catch_n")[t];
      const double work = gear.value().at("effort")[t];
      caught[t] += numbers;
      fished[t] += work;
      rate[t] = work > 0 ? numbers / work : HUGE_VAL;
    }
    const std::string label = series.at("gears").size() > 1 ? gear.key() : "";
    catches.bars(x, caught, color, label, caught_before);
    effort.bars(x, fished, color, label, fished_before);
    cpue.points(x, rate, color++, label);
  }
  if (series.contains("outlier_chance")) {
    Values discounted(x.size(), HUGE_VAL);
    for (std::size_t t = 0; t < x.size(); ++t)
      if (series.at("outlier_chance")[t] > 0.5) discounted[t] = caught[t] / fished[t];
    cpue.rings(x, discounted, "discounted");
  }
  const std::string mark = series.contains("pulse_chance") ? "published method's pulse" : "pulse";
  for (Plot* plot : {&catches, &effort, &cpue}) page.figure(plot->vertical(pulses, Plot::gray, mark));
  if (series.contains("pulse_chance")) {
    Values chances = values_of(series.at("pulse_chance"));
    for (double& chance : chances) chance *= 100;
    page.figure(over_time("Chance of a pulse", figures, "chance (%)")
                    .bars(x, chances)
                    .vertical(pulses, Plot::gray, mark));
  }
  if (!series.contains("expected_catch_n")) return;

  const std::string whose = series.contains("pulse_chance") ? " of the published method" : "";
  Values expected = values_of(series.at("expected_catch_n"));
  for (std::size_t t = 0; t < x.size(); ++t)
    if (fished[t] == 0) caught[t] = expected[t] = HUGE_VAL;
  page.figure(over_time("Observed and predicted catch" + whose, figures, "catch (animals)")
                  .points(x, caught, Plot::black, "observed")
                  .line(x, expected, Plot::blue, "predicted")
                  .vertical(pulses, Plot::gray, "pulse"));
  Plot residuals = over_time("Residuals" + whose, figures, "standard deviations");
  color = 0;
  for (const Json& fit : figures.at("residuals"))
    residuals.points(values_of(fit.at("x")), values_of(fit.at("y")), color++, fit.at("name"));
  page.figure(residuals.horizontal(0));
}

void scenario_table(const Json& scenarios, bool robust, Page& page) {
  const bool searched = scenarios.front().contains("criterion");
  const bool weighed = std::any_of(scenarios.begin(), scenarios.end(),
                                   [](const Json& s) { return s.contains("escapement_t"); });
  Rows rows{{"Pulses", searched ? "Criterion" : "Objective", "AIC", "RMSE", "Runs",
             weighed ? "Escapement (t)" : "Escapement"}};
  const auto tenths = [](const Json& value) {
    return value.is_number() ? io::text(std::round(10 * value.get<double>()) / 10) : "";
  };
  for (const Json& s : scenarios)
    rows.push_back(
        {list_of(s.at("pulse_starts")), tenths(s.value(searched ? "criterion" : "objective", Json())),
         tenths(s.value("aic", Json())), word(s.value("rmse", Json())), word(s.value("runs", Json())),
         word(s.value(weighed ? "escapement_t" : "escapement_n", Json("no optimum")))});
  if (robust) return page.table("The published method's pulses, then its runners-up", rows);
  page.key_table(searched ? "The chosen pulses, then the runners-up" : "Scenarios", rows);
}

void posterior_figures(const Json& area, const Json& figures, double limit, Page& page) {
  const Json& series = area.at("series");
  const bool weighed = series.contains("biomass_t");
  Plot stock = over_time(weighed ? "Biomass" : "Abundance", figures, weighed ? "biomass (t)" : "animals");
  draw_series(stock, steps_from(figures.at("first"), series.at("time").size()),
              series.at(weighed ? "biomass_t" : "abundance_n"));
  page.figure(weighed ? stock.horizontal(limit, Plot::red, "limit") : stock);
  Plot rates = over_time("Fishing mortality", figures, "F per step");
  page.figure(draw_series(rates, steps_from(figures.at("first"), series.at("time").size()),
                          series.at("fishing_mortality")));
  if (figures.contains("q")) {
    const Json& q = figures.at("q");
    Plot plot("Catchability of " + word(q.at("gear")), "q (per unit of effort)", "relative to the peak");
    if (q.contains("posterior")) {
      Values heights = values_of(q.at("posterior").at("density"));
      const double peak = *std::max_element(heights.begin(), heights.end());
      for (double& height : heights) height /= peak;
      plot.bars(values_of(q.at("posterior").at("x")), heights, Plot::blue, "posterior");
    }
    if (q.contains("prior")) plot.line(values_of(q.at("x")), values_of(q.at("prior")), Plot::red, "prior");
    page.figure(
        plot.line(values_of(q.at("x")), values_of(q.at("likelihood")), Plot::black, "profile likelihood"));
  }
  if (figures.contains("escapement"))
    escapement_figure("Escapement", figures.at("escapement"), area.at("posterior"), limit, page);
  if (area.contains("replay")) {
    const Json& replay = area.at("replay");
    const Values x = values_of(figures.at("replay"));
    page.figure(over_time("The estimate as the season went on", figures, "escapement had it ended then (t)")
                    .band(x, values_of(replay, "q025"), values_of(replay, "q975"), Plot::blue, "95% interval")
                    .line(x, values_of(replay, "median"), Plot::blue, "median")
                    .horizontal(limit, Plot::red, "limit"));
  }
}

void present_area(const Json& area, const Json& figures, double limit, Page& page) {
  const std::string name = area.at("name");
  page.heading(name == "all" ? "The season" : "Area " + name);
  std::vector<std::pair<std::string, std::string>> names{{"/escapement_t", "escapement (t)"},
                                                         {"/immigration_t", "immigration, as published (t)"},
                                                         {"/later_pulses_t", "later pulses (t)"},
                                                         {"/catch_rate", "catch rate"}};
  name_members(area, "parameters", "", names);
  const bool robust = area.at("method") == "robust";
  const std::string of = name == "all" ? "" : name + ": ";
  if (robust) {
    alternatives_table(of + "How the answer leans on the survey and the method", area, page);
    page.note(of + "Likely pulses: " + likely_steps(area.at("series"), "pulse_chance", 0.25) + ".");
    page.note(of + "Catches discounted as outliers: " +
              likely_steps(area.at("series"), "outlier_chance", 0.5) + ".");
    page.table("Estimates. The optimum is the published method's, with pulses at " +
                   list_of(area.at("pulse_starts")),
               estimate_rows(area, names));
  } else {
    page.key_table((name == "all" ? "Pulses at " : of + "pulses at ") + list_of(area.at("pulse_starts")),
                   estimate_rows(area, names));
  }
  if (area.contains("scenarios")) scenario_table(area.at("scenarios"), robust, page);
  if (area.contains("survey_prior")) {
    Rows rows{{"Step", "Value"}};
    for (const auto& [key, label] :
         {std::pair{"numbers", "animals in the survey"}, std::pair{"cv_numbers", "their CV"},
          std::pair{"start_numbers", "animals when fishing began"},
          std::pair{"cv_mortality", "CV from mortality until then"}, std::pair{"q", "catchability"},
          std::pair{"cv", "its CV"}})
      rows.push_back({label, word(area.at("survey_prior").at(key))});
    page.table("From the survey to the prior on q", rows);
  }
  data_figures(area.at("series"), figures, page);
  posterior_figures(area, figures, limit, page);
  if (area.contains("posterior")) present_chains(area.at("posterior"), figures.at("traces"), page);
}

void present_line(const Json& area, const Json& figures, Page& page) {
  const std::string name = area.at("name");
  const std::string subject = name == "all" ? "Initial abundance" : "Initial abundance in " + name;
  if (!area.contains("abundance_n")) return;
  const std::string sentence =
      subject + " is " + word(area.at("abundance_n")) + " (95% interval " + word(area.at("lower")) + " to " +
      word(area.value("upper", Json("no upper bound"))) + "), with q = " + word(area.at("q")) + ".";
  page.answer(sentence);
  if (area.at("trustworthy")) page.answer_for_part(sentence);
  const Values x = values_of(figures.at("x"));
  const bool leslie = area.at("method") != "delury";
  page.figure(Plot(subject, leslie ? "cumulative catch (animals)" : "cumulative effort (the file's unit)",
                   leslie ? "animals per unit of effort" : "log animals per unit of effort")
                  .points(x, values_of(figures.at("y")))
                  .line(x, values_of(figures.at("fit")))
                  .free_y());
}

void present_periods(const Json& area, double limit, Page& page) {
  const std::string name = area.at("name");
  page.answer(escapement_sentence(name == "all" ? "Escapement" : "Escapement in " + name, area, limit));
  Rows rows{{"Period from", "Prior", "CV", "Optimum", "Posterior", "Immigration"}};
  for (const Json& p : area.at("periods"))
    rows.push_back({word(p.at("first")), word(p.at("prior_n")), word(p.at("prior_cv")),
                    word(p.at("optimum_n")), with_interval(p.at("posterior_n")),
                    p.contains("immigration_n") ? with_interval(p.at("immigration_n")) : ""});
  page.key_table(name + ": animals at the start of each period. AIC " + word(area.at("aic")) + ", RMSE " +
                     word(area.at("rmse")) + ", " + word(area.at("runs")) + " runs",
                 rows);
}

}  // namespace

void present_depletion(const Json& result, const Json& figures, Page& page) {
  page.title("Depletion assessment");
  const double limit = result.at("limit_t");
  const Json& areas = result.at("areas");
  if (result.contains("total")) {
    const Json& total = result.at("total");
    page.answer(escapement_sentence("Total escapement on " + word(total.at("time")), total, limit));
    alternatives_table("All areas: how the answer leans on the surveys and the method", total, page);
    page.key_table("All areas", estimate_rows(total, {{"/escapement_t", "escapement (t)"},
                                                      {"/escapement_n", "escapement (animals)"},
                                                      {"/immigration_t", "immigration, as published (t)"},
                                                      {"/later_pulses_t", "later pulses (t)"},
                                                      {"/catch_rate", "catch rate"}}));
    if (figures.contains("total"))
      escapement_figure("Total escapement", figures.at("total"), total.at("posterior"), limit, page);
  }
  if (result.contains("closing")) closing_figures(result.at("closing"), figures.at("clock"), limit, page);
  for (std::size_t a = 0; a < areas.size(); ++a) {
    const Json& area = areas[a];
    const bool estimated = area.contains("optimum") || area.contains("posterior");
    if (estimated && area.at("trustworthy"))
      page.answer_for_part(escapement_sentence("Escapement in " + word(area.at("name")), area, limit));
    if (area.contains("periods")) {
      present_periods(area, limit, page);
    } else if (area.contains("series")) {
      if (areas.size() == 1) page.answer(escapement_sentence("Escapement", area, limit));
      present_area(area, figures.at("areas")[a], limit, page);
    } else {
      present_line(area, figures.at("areas")[a], page);
    }
  }
  if (result.contains("closing")) page.answer(closing_sentence(result.at("closing")));
  const std::string method = result.at("method");
  if (method == "robust")
    page.answer("Method: robust, which averages over pulses, good and bad spells, and outlying catches.");
  else
    page.answer(method == "joint" ? "Method: joint, as published, which takes its pulse dates as known."
                                  : "Method: " + method + ".");
}

}  // namespace shoal::cli
