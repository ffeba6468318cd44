#pragma once

// Plots of data as they were understood, before any fit.

#include <map>
#include <string>
#include <vector>

#include <shoal/depletion/season.hpp>
#include <shoal/production/timed_fishery.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

template <class Map>
void add_points(Plot& plot, const Map& series, int color = Plot::blue, const std::string& label = {}) {
  Values x;
  Values y;
  for (const auto& [time, value] : series) {
    x.push_back(static_cast<double>(time));
    y.push_back(value);
  }
  plot.points(x, y, color, label);
}

SHOAL_COLD inline void preview(const std::vector<depletion::Logbook>& logbooks, Document& document) {
  struct Area {
    std::map<Time, double> caught, effort, rate;
  };
  std::map<std::string, Area> areas;
  for (const depletion::Logbook& logbook : logbooks) {
    for (const depletion::Record& record : logbook.records) {
      Area& area = areas[logbook.source.name];
      const double caught = area.caught[record.time] += record.catch_numbers;
      if (const double effort = area.effort[record.time] += record.effort; effort > 0)
        area.rate[record.time] = caught / effort;
    }
  }
  const auto& source = logbooks.at(0).source;
  const std::string unit = source.catches == depletion::Catches::weight_alone ? "kg" : "animals";
  const auto figure = [&](const char* title, const std::string& label, auto series, const char* suspects) {
    Plot plot(title, step_name(source.unit), label);
    int color = 0;
    for (const auto& [name, area] : areas)
      add_points(plot, area.*series, color++ % 7, areas.size() > 1 ? name : "");
    document.report.figure(marked(plot.time_axis(source.unit), document.suspects, suspects));
  };
  figure("Catch", unit, &Area::caught, "catch mean_weight time row");
  figure("Effort", source.effort_column, &Area::effort, "effort");
  figure("Catch rate", unit + " per unit of effort", &Area::rate, "catch effort mean_weight");
}

template <class Map>
void preview(const std::string& name, const Map& series, const std::string& suspects, Document& document) {
  Plot plot = over_years(name, name);
  add_points(plot, series);
  if (!series.empty()) document.report.figure(marked(plot, document.suspects, suspects));
}

SHOAL_COLD inline void preview(const production::TimedFishery& fishery, Document& document) {
  std::map<double, double> series;
  for (const production::Period& period : fishery.catches()) series[period.start] = period.value;
  preview("catch", series, "catch", document);
  for (const production::TimedIndex& index : fishery.indices()) {
    series.clear();
    for (const production::Observation& seen : index.observations) series[seen.time] = seen.value;
    preview("index " + index.name, series, fishery.indices().size() > 1 ? "index_" + index.name : "index",
            document);
  }
}

}  // namespace shoal::run::detail
