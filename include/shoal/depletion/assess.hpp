#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include <shoal/depletion/assessment.hpp>
#include <shoal/depletion/settings.hpp>

namespace shoal::depletion {

/// The standard assessment of a season in one or more areas. Bad input throws `InputError`; a fit that fails
/// is in the verdict, and the other areas are assessed all the same.
template <class = void>
Assessment assess(const std::vector<Season>& areas, const Settings& settings);

/// From unchecked records. An area that caught nothing is refused, which leaves no total, unless it has a
/// survey and no effort.
template <class Unused = void>
Assessment assess_logbooks(std::vector<Logbook> logbooks, Settings settings) {
  std::vector<Season> areas;
  inference::Findings empty;
  for (Logbook& logbook : logbooks) {
    const auto caught = [](const Record& record) { return record.catch_numbers != 0; };
    const bool last_chance = areas.empty() && &logbook == &logbooks.back();
    if (last_chance || std::any_of(logbook.records.begin(), logbook.records.end(), caught)) {
      areas.emplace_back(std::move(logbook));
      continue;
    }
    const auto fished = [](const Record& record) { return record.effort != 0; };
    const auto own = settings.areas.find(logbook.source.name);
    if (own != settings.areas.end() && own->second.survey &&
        std::none_of(logbook.records.begin(), logbook.records.end(), fished))
      continue;
    empty.refuse({"unusable_data",
                  "nothing was caught, so there is no estimate; remove these rows to add up the other areas"},
                 logbook.source.name);
    settings.areas.erase(logbook.source.name);
  }
  Assessment result = assess<Unused>(areas, settings);
  result.absorb(empty);
  if (empty.verdict.trustworthy) return result;
  static const Total none{};  // not a temporary, whose empty optionals GCC takes for uninitialized
  result.total = none;
  result.closing.reset();
  result.bulletin.reset();
  result.replay.clear();
  return result;
}

template <class Unused = void>
Assessment assess(const Season& season, const Settings& settings) {
  return assess<Unused>(std::vector<Season>{season}, settings);
}

}  // namespace shoal::depletion

#ifndef SHOAL_COMPILED
#include <shoal/depletion/assess-inl.hpp>
#endif
