#pragma once

// The keys of a TAC rule, for the commands tac and mse.

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <utility>

#include <shoal/management/omp.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/production/settings.hpp>
#include <shoal/run/keys.hpp>

namespace shoal::run::detail {

using Rule = std::function<management::Advice(const management::Evidence&)>;

/// Those up to `hockey_stick`, but for the first, need an assessment.
enum class RuleKind : std::uint8_t {
  omp,
  ices,
  recommended,
  msy,
  fmsy,
  hockey_stick,
  ssb_threshold,
  lowest_catches,
  constant
};
constexpr const char* spelling(RuleKind /*any*/) {
  return "omp ices recommended msy fmsy hockey-stick ssb-threshold lowest-catches constant";
}

struct RuleSettings {
  RuleKind kind{};
  management::ToothfishOmp omp{};
  management::SsbThreshold by_ssb{};
  management::LowestCatches lowest{};
  management::ConstantCatch constant{};
  production::Steps steps{};
  double fraction = 1;
  std::optional<double> quantile{}, limit{}, trigger{}, cap{}, cap_decrease{}, cap_increase{};
  bool smoothed = false;

  [[nodiscard]] bool needs_assessment() const {
    return kind > RuleKind::omp && kind <= RuleKind::hockey_stick;
  }
  [[nodiscard]] bool is_ices() const { return kind == RuleKind::ices || kind == RuleKind::recommended; }
  [[nodiscard]] bool is_capped() const {
    return kind == RuleKind::omp || cap || cap_decrease || cap_increase;
  }

  /// Before any cap and smoothing but the OMP's own.
  [[nodiscard]] Rule formula() const {
    using namespace management;
    if (ToothfishOmp own = omp; kind == RuleKind::omp) return own.cap = cap_of(omp.cap.increase), own;
    if (kind == RuleKind::ssb_threshold) return by_ssb;
    if (kind == RuleKind::lowest_catches) return lowest;
    if (kind == RuleKind::constant) return constant;
    if (const IcesRule usual; is_ices()) {
      const IcesRule ices{
          {trigger.value_or(usual.trigger), limit.value_or(usual.limit), quantile.value_or(usual.quantile)}};
      return kind == RuleKind::ices ? Rule(ices) : Rule(RecommendedRule{ices, steps});
    }
    const HockeyStick usual;
    const double share = quantile.value_or(usual.quantile);
    if (kind == RuleKind::msy) return FractionOfMsy{fraction, share};
    if (kind == RuleKind::fmsy) return FishAtFmsy{fraction, share};
    return HockeyStick{limit.value_or(usual.limit), trigger.value_or(usual.trigger), fraction, share};
  }

  [[nodiscard]] Rule limited(Rule rule) const {
    if (kind == RuleKind::omp) return rule;
    if (is_capped()) rule = management::Capped<Rule>(rule, cap_of(1e6));
    return smoothed ? management::Smoothed<Rule>(rule, omp.smoothing) : rule;
  }

 private:
  [[nodiscard]] management::Cap cap_of(double usual) const {
    const double both = cap.value_or(usual);
    return {cap_decrease.value_or(std::min(both, 1.0)), cap_increase.value_or(both), omp.cap.from_unsmoothed};
  }
};

inline void fields(Keys& v, RuleSettings& s) {
  using namespace key;
  v("rule", s.kind, {"The rule", Main{"NAME"}, key::first, OneOf{spelling(s.kind)}});
  const OnlyIf omp{s.kind == RuleKind::omp, "with omp"};
  v("lambda", s.omp.lambda, {"How strongly the TAC follows the CPUE", omp});
  v("gamma", s.omp.gamma, {"How strongly it follows the trend of recaptures", omp});
  v("target_cpue", s.omp.target_cpue, {"The mean CPUE at which it stays the same", omp});
  v("target_slope", s.omp.target_slope, {"The yearly recaptures at which it stays the same", omp});
  v("cpue_years", s.omp.cpue_years, {"The years in the mean CPUE", omp});
  v("allow_gaps", s.omp.allow_gaps,
    {"Average those that have a CPUE; if none has, take the latest before", omp});
  v("tag_years", s.omp.tag_years, {"The years in the trend of recaptures", omp});
  v("lag", s.omp.lag, {"The years from the last data to the TAC in force", omp});
  v("fraction", s.fraction,
    {"The share of MSY or of FMSY that is taken", Main{"X"}, ratio,
     OnlyIf{s.needs_assessment() && !s.is_ices(), "with msy, fmsy or hockey-stick"}});
  v("quantile", s.quantile,
    {"The quantile of the catch over the draws", Main{"P"}, ratio,
     Usual{"0.35 for ices and recommended, else 0.5"},
     OnlyIf{s.needs_assessment(), "with a rule that needs an assessment"}});
  const OnlyIf sloped{s.is_ices() || s.kind == RuleKind::hockey_stick,
                      "with ices, recommended or hockey-stick"};
  v("steps", s.steps, {"", OnlyIf{s.kind == RuleKind::recommended, "with recommended"}});
  v("trigger", s.trigger,
    {"The B/BMSY below which F is lowered", ratio, Usual{"0.5 for ices and recommended, else 1"}, sloped});
  v("limit", s.limit,
    {"The B/BMSY below which there is no fishing", tonnes, Usual{"0.3 for ices and recommended, else 0.4"},
     sloped});
  const OnlyIf by_ssb{s.kind == RuleKind::ssb_threshold, "with ssb-threshold"};
  v("threshold", s.by_ssb.threshold, {"The SSB/SSB0 below which the TAC is cut", ratio, by_ssb});
  v("reduction", s.by_ssb.reduction, {"The share that is cut", Main{"SHARE"}, ratio, needed, by_ssb});
  const OnlyIf lowest{s.kind == RuleKind::lowest_catches, "with lowest-catches"};
  v("count", s.lowest.count, {"How many of the lowest catches are averaged", lowest});
  v("round_down_to", s.lowest.round_down_to, {"Round down to a multiple of this", Usual{""}, lowest});
  v("catch", s.constant.tac, {"The TAC", needed, OnlyIf{s.kind == RuleKind::constant, "with constant"}});
  v("cap", s.cap,
    {"The largest change in a year, as a share", Main{"SHARE"}, ratio, Usual{"0.1 for omp, else none"}});
  v("cap_decrease", s.cap_decrease, {"The largest fall", ratio, Usual{"the cap"}});
  v("cap_increase", s.cap_increase, {"The largest rise", ratio, Usual{"the cap"}});
  v("from_unsmoothed", s.omp.cap.from_unsmoothed,
    {"Measure the change from the TAC before smoothing", OnlyIf{s.is_capped(), "with a cap"}});
  s.smoothed = v.has("smoothing");
  const OnlyIf smoothed{omp.holds || s.smoothed, "with omp or `smoothing`"};
  v("smoothing", s.omp.smoothing.initial,
    {"A factor on the TAC, which later rises to 1", Usual{"0.95 for omp, else none"}});
  v("smoothing_last_flat_year", s.omp.smoothing.last_flat_year, {"The last year of that factor", smoothed});
  v("smoothing_full_year", s.omp.smoothing.full_year, {"The year in which it reaches 1", smoothed});
}

}  // namespace shoal::run::detail
