#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/sample.hpp>
#include <shoal/management/advice.hpp>
#include <shoal/production/ices.hpp>

namespace shoal::management::detail {

/// The chosen quantile of `tac_of(status)` over the estimates in the evidence.
template <class Function>
Advice advise_on_status(const Evidence& evidence, double quantile,
                        std::vector<std::pair<std::string, double>> settings, const Function& tac_of) {
  using management::Status;
  if (evidence.status.empty())
    throw InputError("this rule needs an assessment", "give the biomass, BMSY and MSY in `status`");
  for (const Status& s : evidence.status) {
    require_nonnegative(s.biomass, "the biomass");
    require_positive(s.bmsy, "BMSY");
    require_nonnegative(s.msy, "MSY");
  }
  const auto over_draws = [&](const auto& f) {
    std::vector<double> values;
    for (const Status& s : evidence.status) values.push_back(std::invoke(f, s));
    return Sample(std::move(values));
  };
  settings.insert(settings.end(), {{"quantile", quantile},
                                   {"median_biomass", over_draws(&Status::biomass).median()},
                                   {"median_bmsy", over_draws(&Status::bmsy).median()},
                                   {"median_msy", over_draws(&Status::msy).median()}});
  return Advice::of(evidence, over_draws(tac_of).quantile(quantile), std::move(settings));
}

}  // namespace shoal::management::detail

namespace shoal::management {

struct ConstantCatch {
  double tac = 0;
  Advice operator()(const Evidence& evidence) const { return Advice::of(evidence, tac, {{"constant", tac}}); }
};

// The next three give the `quantile` of their TAC over posterior draws; below one half is precautionary.

struct FractionOfMsy {
  double fraction = 1;
  double quantile = 0.5;

  Advice operator()(const Evidence& evidence) const {
    return detail::advise_on_status(evidence, quantile, {{"fraction", fraction}},
                                    [this](const Status& s) { return fraction * s.msy; });
  }
};

/// fraction × FMSY × B.
struct FishAtFmsy {
  double fraction = 1;
  double quantile = 0.5;

  Advice operator()(const Evidence& evidence) const {
    return detail::advise_on_status(evidence, quantile, {{"fraction", fraction}},
                                    [this](const Status& s) { return fraction * s.fished_at_fmsy(); });
  }
};

/// The same above `trigger` × BMSY. Below it, F falls linearly to zero at `limit` × BMSY.
struct HockeyStick {
  double limit = 0.4;
  double trigger = 1;
  double fraction = 1;
  double quantile = 0.5;

  Advice operator()(const Evidence& evidence) const {
    detail::require_positive(trigger - detail::require_nonnegative(limit, "the limit"),
                             "the trigger less the limit");
    return detail::advise_on_status(
        evidence, quantile, {{"limit", limit}, {"trigger", trigger}, {"fraction", fraction}},
        [this](const Status& s) {
          const double ratio = s.biomass / s.bmsy;
          return fraction * s.fished_at_fmsy() * std::clamp((ratio - limit) / (trigger - limit), 0.0, 1.0);
        });
  }
};

/// F is FMSY above the trigger, falls in proportion to the median biomass below it, and is zero below the
/// limit. The TAC is a quantile of the catch at that F.
struct IcesRule : production::IcesSettings {
  Advice operator()(const Evidence& evidence) const {
    detail::require_within(limit, 0, detail::require_positive(trigger, "the trigger"), "the limit");
    std::vector<double> ratios;
    for (const Status& s : evidence.status)
      ratios.push_back(s.biomass / detail::require_positive(s.bmsy, "BMSY"));
    const double ratio = ratios.empty() ? 0 : Sample(std::move(ratios)).median();
    const double share = share_of_fmsy(ratio);
    return detail::advise_on_status(
        evidence, quantile,
        {{"limit", limit}, {"trigger", trigger}, {"median_b_over_bmsy", ratio}, {"f_over_fmsy", share}},
        [&](const Status& s) { return share * s.fished_at_fmsy(); });
  }
};

/// The TAC of the ICES rule, within limited steps of the last catch. The TAC in force stands for a catch that
/// is not yet known.
struct RecommendedRule {
  IcesRule ices{};
  production::Steps steps{};

  Advice operator()(const Evidence& evidence) const {
    detail::require_within(steps.down, 0, 1, "the step down");
    detail::require_nonnegative(std::min(steps.up, steps.reopening), "a step up");
    std::vector<double> catches;
    for (const auto& [year, value] : evidence.catches)
      if (year <= evidence.year) catches.push_back(detail::require_nonnegative(value, "a catch"));
    if (evidence.catches.count(evidence.year) == 0 && evidence.tac > 0) catches.push_back(evidence.tac);
    if (catches.empty())
      throw InputError("this rule needs the recent catches", "give a table with year and catch, or `tac`");
    Advice advice = ices(evidence);
    advice.capped = advice.tac = steps.toward(advice.raw, catches, advice.input("f_over_fmsy") < 1);
    if (advice.tac != advice.raw)
      advice.limit = advice.tac < advice.raw ? Limit::largest_increase : Limit::largest_decrease;
    advice.inputs.insert(advice.inputs.end(), {{"last_catch", catches.back()},
                                               {"step_up", steps.up},
                                               {"step_down", steps.down},
                                               {"reopening", steps.reopening}});
    return advice;
  }
};

/// Cuts the TAC by the share `reduction` when SSB/SSB0 is below the threshold (FIFD 2016), and keeps it
/// otherwise.
struct SsbThreshold {
  double reduction = 0;
  double threshold = 0.45;

  Advice operator()(const Evidence& evidence) const {
    if (!evidence.ssb_ratio) throw InputError("this rule needs SSB/SSB0", "give it in `ssb_ratio`");
    if (reduction == 0)
      throw InputError("the size of the reduction is not set", "choose a share above 0, up to 1");
    detail::require_within(reduction, 0, 1, "the reduction");
    const bool below = detail::require_nonnegative(*evidence.ssb_ratio, "SSB/SSB0") <
                       detail::require_within(threshold, 0, 1, "the threshold");
    return Advice::of(evidence, evidence.tac * (below ? 1 - reduction : 1),
                      {{"previous_tac", evidence.tac},
                       {"ssb_ratio", *evidence.ssb_ratio},
                       {"threshold", threshold},
                       {"reduction", reduction}});
  }
};

/// The mean of the `count` lowest yearly catches, as for rock cod (FIFD 2016).
struct LowestCatches {
  int count = 2;
  /// Rounds down to a multiple of this, if above zero.
  double round_down_to = 0;

  Advice operator()(const Evidence& evidence) const {
    std::vector<std::pair<double, int>> ranked;
    for (const auto& [year, value] : evidence.catches)
      if (year <= evidence.year)
        ranked.emplace_back(detail::require_nonnegative(value, detail::text("the catch of ", year)), year);
    detail::require_within(count, 1, static_cast<double>(ranked.size()), "the number of lowest catches");
    std::sort(ranked.begin(), ranked.end());
    std::vector<std::pair<std::string, double>> inputs;
    double sum = 0;
    for (int i = 0; i < count; ++i) {
      sum += ranked[i].first;
      inputs.emplace_back(detail::text("catch_", ranked[i].second), ranked[i].first);
    }
    Advice advice = Advice::of(evidence, sum / count, std::move(inputs));
    if (detail::require_nonnegative(round_down_to, "the rounding") > 0)
      advice.tac = round_down_to * std::floor(advice.raw / round_down_to);
    return advice;
  }
};

}  // namespace shoal::management
