#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/detect.hpp>
#include <shoal/core/error.hpp>

namespace shoal::management {

// A TAC rule is any callable with
//
//   Advice operator()(const Evidence& evidence);
//
// None of the rule headers needs Eigen. Catches and biomass may be in any one unit.

/// Values by year.
using Series = std::map<int, double>;

/// What an assessment says of the stock at the start of the year to be advised.
struct Status {
  double biomass = 0;
  double bmsy = 0;
  double msy = 0;
  /// That year's catch at FMSY, where it is not FMSY times the biomass at its start.
  std::optional<double> catch_at_fmsy{};

  [[nodiscard]] double fished_at_fmsy() const { return catch_at_fmsy.value_or(msy * biomass / bmsy); }
};

/// What is known in `year`, when the TAC for the next is set. A rule reads only what it needs.
struct Evidence {
  int year = 0;
  /// The TAC in force.
  double tac = 0;
  Series cpue{};
  /// Tags recaptured in each year, not summed.
  Series recaptures{};
  Series catches{};
  /// One estimate, or many posterior draws.
  std::vector<Status> status{};
  /// Spawning biomass over its unfished level.
  std::optional<double> ssb_ratio{};
  /// The TAC in force before it was smoothed.
  std::optional<double> unsmoothed_tac{};
};

enum class Limit : std::uint8_t { none, largest_increase, largest_decrease };

/// A TAC with its working, for audit.
struct Advice {
  /// The year that the TAC is for.
  int year = 0;
  /// From the formula, after the cap on change, and after smoothing.
  double raw = 0;
  double capped = 0;
  double tac = 0;
  Limit limit = Limit::none;
  /// Every number that went in, by name, in the order of use.
  std::vector<std::pair<std::string, double>> inputs{};
  /// Whether an assessment within the rule failed, so that its fallback set the TAC.
  bool fell_back = false;

  /// For the year after `evidence`, before any cap or smoothing.
  static Advice of(const Evidence& evidence, double tac,
                   std::vector<std::pair<std::string, double>> inputs = {}) {
    return {
        evidence.year + 1, detail::require_nonnegative(tac, "the TAC from the rule"), tac, tac, Limit::none,
        std::move(inputs)};
  }

  [[nodiscard]] double input(const std::string& name) const {
    std::vector<std::string> names;
    for (const auto& entry : inputs) names.push_back(entry.first);
    return inputs[detail::position_of(names, name, "input")].second;
  }
};

}  // namespace shoal::management

namespace shoal::management::detail {
using namespace shoal::detail;

template <class Rule>
using AdviceOf = decltype(Advice(out<Rule>()(in<Evidence>())));

/// The rule's advice on an assessment. Where that failed, `status` is empty, and the TAC in force is
/// multiplied by `fallback`.
template <class Rule>
Advice advise_or_fall_back(Rule& rule, Evidence evidence, std::vector<Status> status, double fallback) {
  evidence.status = std::move(status);
  if (!evidence.status.empty()) return rule(evidence);
  Advice advice =
      Advice::of(evidence, fallback * evidence.tac, {{"previous_tac", evidence.tac}, {"fallback", fallback}});
  advice.fell_back = true;
  return advice;
}

/// The values of the years `first` to `last`, each of which is noted in `inputs`. With `gaps`, those that
/// there are, or else the latest before them.
inline std::vector<double> window(const Series& series, int first, int last, const std::string& name,
                                  std::vector<std::pair<std::string, double>>& inputs, bool gaps = false) {
  if (const auto after = series.upper_bound(last); gaps && after != series.begin())
    first = std::min(first, std::prev(after)->first);
  else
    gaps = false;
  std::vector<double> values;
  for (int year = first; year <= last; ++year) {
    const auto found = series.find(year);
    if (found == series.end() && gaps) continue;
    if (found == series.end())
      throw InputError(text("there is no ", name, " for ", year),
                       text("the rule needs every year from ", first, " to ", last,
                            name == "cpue" ? ", or with `allow_gaps` any year up to then" : ""));
    values.push_back(require_nonnegative(found->second, "the " + name + " of " + std::to_string(year)));
    inputs.emplace_back(name + "_" + std::to_string(year), found->second);
  }
  return values;
}

}  // namespace shoal::management::detail
