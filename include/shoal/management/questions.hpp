#pragma once

// Slips that a rule would turn into a TAC without complaint. Each throws `SettingError`, unless `confirm` has
// its key.

#include <algorithm>
#include <string>
#include <vector>

#include <shoal/core/suspect.hpp>
#include <shoal/management/advice.hpp>

namespace shoal::management {

/// For an assessment with data up to `last_year`. Advice is usually for two years later; after five it is
/// refused.
inline Warnings question_age(int last_year, const Evidence& evidence,
                             const std::vector<std::string>& confirm = {}) {
  const int years = evidence.year + 1 - last_year;
  if (years > 0 && years <= 2) return {};
  const std::string problem =
      detail::text("its data end in ", last_year, ", and the advice is for ", evidence.year + 1);
  if (years > 5)
    detail::question("assessment", confirm, problem, "assess the stock with the later data, or check `year`");
  return {{"stale_assessment", "the assessment is of another time: " + problem}};
}

/// A cap makes any number look sensible, so what went into the rule must be on the scale of its target, and
/// what came out on that of the TAC in force.
inline void question_scale(const Evidence& evidence, const Advice& advice,
                           const std::vector<std::string>& confirm = {}) {
  for (const auto& [name, value] : advice.inputs) {
    if (name != "target_cpue" || evidence.cpue.empty()) continue;
    const auto [low, high] =
        std::minmax_element(evidence.cpue.begin(), evidence.cpue.end(),
                            [](const auto& a, const auto& b) { return a.second < b.second; });
    if (low->second > 4 * value || 4 * high->second < value)
      detail::question(name, confirm,
                       detail::text("the CPUE runs from ", low->second, " to ", high->second,
                                    ", on another scale than the target of ", value),
                       "give both in one unit");
    return;
  }
  if (advice.limit == Limit::largest_increase && evidence.tac > 0 && advice.raw > 100 * evidence.tac)
    detail::question("tac", confirm,
                     detail::text("before its cap the rule gives ", advice.raw,
                                  ", on another scale than the TAC in force"),
                     "give the TAC in the unit of the catches");
}

}  // namespace shoal::management
