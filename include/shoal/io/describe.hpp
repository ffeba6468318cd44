#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <set>
#include <string>
#include <vector>

#include <shoal/age/data.hpp>
#include <shoal/io/history.hpp>
#include <shoal/io/season.hpp>
#include <shoal/io/sets.hpp>
#include <shoal/io/yearly.hpp>
#include <shoal/production/fishery.hpp>
#include <shoal/production/timed_fishery.hpp>

// Each `describe` gives one line on data as they were understood, for a person to hold against the file.

namespace shoal::io::detail {

inline std::string amount(double value) {
  if (!(value >= 1000 && value < 1e15)) return text(value);
  std::string digits = std::to_string(std::llround(value));
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

inline std::string listed(const std::string& kind, const std::set<std::string>& names) {
  if (names.empty() || (names.size() == 1 && *names.begin() == "all")) return {};
  if (names.size() > 8) return text("; ", names.size(), ' ', kind);
  return text("; ", kind, ' ', join(std::vector<std::string>(names.begin(), names.end())));
}

}  // namespace shoal::io::detail

namespace shoal::io {

inline std::string describe(const Logbooks& logbooks) {
  std::set<std::string> gears;
  std::set<std::string> areas;
  const depletion::Logbook& clock = logbooks.areas.at(0);
  Time first = clock.records.at(0).time;
  Time last = first;
  std::size_t rows = 0;
  double animals = 0;
  double tonnes = 0;
  double effort = 0;
  bool weighed = true;
  for (const depletion::Logbook& area : logbooks.areas) {
    areas.insert(area.source.name);
    rows += area.records.size();
    for (const depletion::Record& record : area.records) {
      gears.insert(record.gear);
      first = std::min(first, record.time);
      if (record.effort > 0) last = std::max(last, record.time);
      animals += record.catch_numbers;
      tonnes += record.catch_numbers * record.mean_weight_kg.value_or(0) / 1000;
      effort += record.effort;
      weighed = weighed && (record.mean_weight_kg || record.catch_numbers == 0);
    }
  }
  const TimeUnit unit = clock.source.unit;
  const bool in_weight = clock.source.catches == depletion::Catches::weight_alone;
  return detail::text(rows, " rows, ", detail::is_numbered(unit) ? step_name(unit) + "s " : "",
                      format_time(first, unit), " to ", format_time(last, unit),
                      detail::is_numbered(unit) ? "" : " by " + step_name(unit), "; catch ",
                      weighed ? detail::amount(tonnes) + (in_weight ? " t" : " t, or ") : "",
                      in_weight ? ", assessed in weight" : detail::amount(animals) + " animals", "; ",
                      clock.source.effort_column, ' ', detail::amount(effort), detail::listed("gears", gears),
                      detail::listed("areas", areas));
}

inline std::string describe(const History& history) {
  Logbooks all;
  std::size_t surveys = 0;
  for (const depletion::SeasonData& season : history.seasons) {
    for (const depletion::Season& area : season.areas) all.areas.push_back(area.logbook());
    surveys += season.surveys.size();
  }
  return detail::text(history.seasons.size(), " seasons, ", history.seasons.at(0).name, " to ",
                      history.seasons.back().name, ", with ", surveys, " surveys; ", describe(all));
}

/// As its header gives it; empty if it does not.
inline std::string catch_unit(const YearlyTable& yearly) {
  const auto caught = detail::Measured::find(yearly.table(), "catch");
  return caught ? caught->unit.name : "";
}

inline std::string describe(const YearlyTable& yearly) {
  std::string line =
      detail::text(yearly.table().rows(), " rows, ", yearly.first_year(), " to ", yearly.last_year());
  if (const auto caught = detail::Measured::find(yearly.table(), "catch")) {
    double sum = 0;
    for (const auto& entry : yearly.series(caught->column)) sum += entry.second;
    line += "; catch " + detail::amount(sum) + (caught->unit.name.empty() ? "" : " " + caught->unit.name);
  }
  return line;
}

/// `unit` is that of its catches, if known.
inline std::string describe(const production::Fishery& fishery, const std::string& unit = {}) {
  std::set<std::string> names;
  for (const auto& index : fishery.indices())
    names.insert(detail::text(index.name, " (", index.size(), " years)"));
  return detail::text(fishery.years(), " years, ", fishery.first_year(), " to ", fishery.last_year(),
                      "; catch ", detail::amount(fishery.catches().sum()), unit.empty() ? "" : " " + unit,
                      detail::listed("indices", names));
}

inline std::string describe(const production::TimedFishery& fishery) {
  std::set<std::string> names;
  for (const auto& index : fishery.indices())
    names.insert(detail::text(index.name, " (", index.observations.size(), " values)"));
  double sum = 0;
  double covered = 0;
  for (const production::Period& period : fishery.catches()) {
    sum += period.value;
    covered += period.length;
  }
  return detail::text(fishery.years(), " years, ", fishery.first_year(), " to ", fishery.last_year(),
                      "; catch ", detail::amount(sum), " in ", fishery.catches().size(),
                      " periods that cover ", covered, " years",
                      fishery.effort().empty() ? "" : detail::text("; effort in ", fishery.effort().size()),
                      detail::listed("indices", names));
}

inline std::string describe(const age::Data& data) {
  std::set<std::string> names;
  for (const age::Fleet& fleet : data.fleets()) {
    std::vector<std::string> notes;
    if (fleet.in_numbers) notes.emplace_back("index in numbers");
    if (data.from_working_group() && !fleet.cpue.empty())
      notes.push_back(detail::text(fleet.cpue.front().year, " to ", fleet.cpue.back().year));
    if (fleet.ages)
      notes.push_back(
          detail::text("ages ", fleet.ages->first, " to ", fleet.ages->last, fleet.ages->plus ? "+" : ""));
    names.insert(fleet.name + (notes.empty() ? "" : " (" + detail::join(notes) + ")"));
  }
  return detail::text(data.years(), " years, ", data.first_year(), " to ", data.last_year(), "; catch ",
                      detail::amount(data.total_catch_tonnes()), " t; ", data.biology().ages(), " ages",
                      data.biology().oldest_mortality() ? ", each with its mortality" : "",
                      detail::listed("fleets", names));
}

inline std::string describe(const Sets& sets) {
  double sum = 0;
  for (const auto& entry : sets.catches) sum += entry.second;
  if (sets.catches.empty()) return detail::text(sets.frame.rows(), " rows of CPUE");
  return detail::text(sets.frame.rows(), " rows, ", sets.catches.begin()->first, " to ",
                      sets.catches.rbegin()->first, "; catch ", detail::amount(sum));
}

}  // namespace shoal::io
