#pragma once

// The commands on measured animals: sizes, growth and maturity.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include <shoal/biology/maturity.hpp>
#include <shoal/io/animals.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/job.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

struct SizeSettings {
  static constexpr const char* name = "sizes";
  Source file{};
  double under = 0;
  std::optional<double> threshold{};
};

inline void fields(Keys& v, SizeSettings& s) {
  using namespace key;
  v("file", s.file, about_file);
  v("under", s.under,
    {"The length below which an animal is small; in centimeters if the file gives a unit", Main{"LENGTH"},
     needed});
  v("threshold", s.threshold, {"The share of small animals that managers act on", Main{"SHARE"}, ratio});
}

inline void run_with(const SizeSettings& s, Job& job) {
  Document& d = job.document;
  blame("under", [&] { require_positive(s.under, "the length"); });
  blame("threshold", [&] { require_within(s.threshold.value_or(0), 0, 1, "the threshold"); });
  const io::SizeSamples samples = io::to_size_samples(job.read(s.file), s.under, d.warnings);
  if (job.stops_at(text(word(job.inputs.front().at("rows")), " rows; ", samples.areas.size(), " area(s)")))
    return;
  d.result = {{"under", s.under}, {"threshold", s.threshold}};
  d.report.title = "The share of small animals";
  for (const auto& [area, steps] : samples.areas) {
    Value rows;
    Values x;
    for (const auto& [time, hauls] : steps) {
      const biology::SizeShare found = biology::size_share(hauls);
      x.push_back(static_cast<double>(time));
      Value& row = rows.push({{"time", format_time(time, samples.unit)},
                              {"share", found.share},
                              {"lower", found.lower},
                              {"upper", found.upper},
                              {"measured", found.measured},
                              {"samples", hauls.size()}});
      if (s.threshold) row["above"] = found.share > *s.threshold;
      if (hauls.size() == 1)
        d.warn({{"one_sample",
                 "where a step has one sample, its interval leaves out the differences among hauls; name the "
                 "vessel or haul of each row"}});
    }
    const Value& last = rows.back();
    const bool unsure =
        s.threshold && last.at("lower").number() <= *s.threshold && last.at("upper").number() > *s.threshold;
    d.report.answer(text(area == "all" ? "On " : "In " + area + " on ", word(last.at("time")), ", ",
                         percent(last.at("share")), " are under ", s.under, " (95% interval ",
                         percent(last.at("lower")), " to ", percent(last.at("upper")), ")",
                         s.threshold ? text(", which is ", last.at("above").is_true() ? "ABOVE" : "within",
                                            " the threshold of ", percent(*s.threshold))
                                     : "",
                         unsure ? ", though the interval holds it." : "."));
    Plot plot(text("Share under ", s.under, area == "all" ? "" : " in " + area), "time", "share");
    plot.time_axis(samples.unit)
        .segments(x, values_of(rows, "lower"), x, values_of(rows, "upper"))
        .points(x, values_of(rows, "share"), Plot::blue);
    d.report.figure(s.threshold ? plot.horizontal(*s.threshold, Plot::red, "threshold") : plot);
    d.report.table(area, rows_of(rows));
    d.result["areas"].push({{"name", area}, {"steps", rows}});
  }
}

struct GrowthSettings {
  static constexpr const char* name = "growth";
  Source file{};
  std::string by = "sex";
};

inline void fields(Keys& v, GrowthSettings& s) {
  v("file", s.file, about_file);
  v("by", s.by, {"The column of the groups that each get a curve, if the file has it", key::Main{"COLUMN"}});
}

inline void run_with(const GrowthSettings& s, Job& job) {
  Document& d = job.document;
  io::Table table = job.read(s.file);
  if (job.config.has("by") && !table.find(s.by)) throw table.missing(s.by);
  const auto groups = io::to_lengths_at_age(std::move(table), s.by, d.warnings);
  if (job.stops_at(text(word(job.inputs.front().at("rows")), " rows; ", groups.size(), " group(s)"))) return;
  std::vector<biology::LengthsAtAge> all;
  for (const auto& group : groups) all.push_back(group.second);
  const biology::GrowthFit fit = biology::fit_growth(all);
  d.warn(fit.warnings);
  d.report.title = "Growth";
  Plot plot("Length at age", "age", "length");
  int g = 0;
  for (const auto& [name, fish] : groups) {
    const biology::VonBertalanffy& c = fit.curves[g];
    const biology::VonBertalanffy& se = fit.standard_errors[g];
    d.result["curves"].push({{"group", name},
                             {"l_inf", c.l_inf},
                             {"k", c.k},
                             {"t0", c.t0},
                             {"l_inf_se", se.l_inf},
                             {"k_se", se.k},
                             {"t0_se", se.t0},
                             {"performance", c.performance()}});
    d.report.answer(text(groups.size() > 1 ? name + ": " : "", "L∞ is ", show(c.l_inf), ", K is ", show(c.k),
                         " and t0 is ", show(c.t0), "."));
    const Values ages = spread_over(fish.ages);
    plot.points(fish.ages, fish.lengths, g)
        .line(ages, tabulate<Values>(count(ages), [&](Index i) { return c(ages[i]); }), g, name);
    ++g;
  }
  if (all.size() > 1) {
    d.result["p_alike"] = biology::compare_growth(all).p_value;
    d.report.answer("The test that the groups grow alike gives p = " + word(d.result.at("p_alike")) + ".");
  }
  d.report.key_table("Von Bertalanffy curves", rows_of(d.result.at("curves")));
  d.report.figure(plot);
}

struct MaturitySettings {
  static constexpr const char* name = "maturity";
  Source file{};
  bool smoothed = false;
};

inline void fields(Keys& v, MaturitySettings& s) {
  v("file", s.file, about_file);
  v("smoothed", s.smoothed,
    {"A spline in place of the logistic curve, where some adults skip spawning", key::Main{""}});
}

inline void run_with(const MaturitySettings& s, Job& job) {
  Document& d = job.document;
  const io::Maturities fish = io::to_maturities(job.read(s.file), d.warnings);
  if (job.stops_at(text(fish.lengths.size(), " animals"))) return;
  const biology::Ogive ogive =
      (s.smoothed ? biology::smoothed_ogive : biology::logistic_ogive)(fish.lengths, fish.mature);
  d.warn(ogive.fit.warnings);
  const Values lengths = spread_over(fish.lengths);
  const auto shares = tabulate<Values>(count(lengths), [&](Index i) { return ogive(lengths[i]); });
  d.result = {{"l50", ogive.l50},
              {"l50_se", ogive.l50_se},
              {"animals", fish.lengths.size()},
              {"curve", {{"length", lengths}, {"mature", shares}}}};
  d.report.title = "Maturity";
  d.report.answer(text("Half are mature at a length of ", show(ogive.l50), " (standard error ",
                       show(ogive.l50_se), ")."));
  d.report.figure(Plot("Maturity at length", "length", "share mature")
                      .points(fish.lengths, fish.mature, Plot::gray)
                      .line(lengths, shares)
                      .vertical({ogive.l50}, Plot::red, "L50"));
}

}  // namespace shoal::run::detail
