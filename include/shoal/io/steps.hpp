#pragma once

#include <algorithm>
#include <iterator>
#include <numeric>
#include <set>
#include <string>
#include <vector>

#include <shoal/io/times.hpp>

namespace shoal::io::detail {

/// Turns dates into weeks or months: if the options say so, or if four dates or more are spaced that way.
inline void settle_step(Table& table, Times& times) {
  const std::string& given = table.options().step;
  if (!given.empty() && times.unit != TimeUnit::date && given != step_name(times.unit))
    throw SettingError(
        "step", {"the times of this file are " + step_name(times.unit) + "s, and not dates", "leave it out"});
  if (times.unit != TimeUnit::date) return;
  const std::set<Time> dates(times.values.begin(), times.values.end());
  std::vector<Time> gaps;
  std::adjacent_difference(dates.begin(), dates.end(), std::back_inserter(gaps));
  gaps.erase(gaps.begin());
  std::sort(gaps.begin(), gaps.end());
  const Time usual = gaps.size() < 3 ? 1 : gaps[gaps.size() / 2];
  const bool weekly = usual == 7 && gaps.front() >= 4;
  const bool monthly = usual >= 28 && usual <= 31 && gaps.front() >= 20;
  const auto step =
      given.empty() ? (weekly ? 1 : 0) + (monthly ? 2 : 0) : choice("step", given, {"day", "week", "month"});
  if (step > 0) times.unit = step == 1 ? weeks_from(*dates.begin()) : TimeUnit::year_month;
  // A weekly row may come a few days early or late.
  for (Time& time : times.values) time = step_holding(time + (weekly && step == 1 ? 3 : 0), times.unit);
  if (given.empty() && (step > 0 || (usual > 1 && gaps.front() > 1)))
    table.warn(
        "step_inferred", table.header_place(table.header(times.column)),
        text("the rows are about ", usual, " days apart, and a step is taken as a ", step_name(times.unit),
             ", so the mortality must be per ", step_name(times.unit), "; `step` settles it"));
}

}  // namespace shoal::io::detail
