#pragma once

#include <algorithm>
#include <utility>

#include <shoal/management/advice.hpp>

namespace shoal::management {

/// The largest changes from the TAC in force, as shares of it.
struct Cap {
  double decrease = 0.1;
  double increase = 0.1;
  /// Measures the change from the TAC before smoothing.
  bool from_unsmoothed = false;
};

/// A factor that is `initial` up to the TAC of `last_flat_year`, and rises linearly to 1 in `full_year`.
struct Smoothing {
  double initial = 0.95;
  int last_flat_year = 2025;
  int full_year = 2030;

  [[nodiscard]] double factor(int tac_year) const {
    if (tac_year >= full_year) return 1;
    return tac_year <= last_flat_year
               ? initial
               : initial + (1 - initial) * (tac_year - last_flat_year) / (full_year - last_flat_year);
  }
};

}  // namespace shoal::management

namespace shoal::management::detail {

inline double previous_tac(const Evidence& evidence, bool unsmoothed) {
  if (unsmoothed && !evidence.unsmoothed_tac)
    throw InputError("the unsmoothed TAC is not given", "give it, or build on the final TAC");
  return require_nonnegative(unsmoothed ? evidence.unsmoothed_tac.value_or(0) : evidence.tac,
                             "the TAC in force");
}

inline Advice apply_cap(Advice advice, const Cap& cap, const Evidence& evidence) {
  const double previous = previous_tac(evidence, cap.from_unsmoothed);
  const double lowest = previous * (1 - require_within(cap.decrease, 0, 1, "the largest decrease"));
  const double highest = previous * (1 + require_nonnegative(cap.increase, "the largest increase"));
  if (advice.tac < lowest) advice.limit = Limit::largest_decrease;
  if (advice.tac > highest) advice.limit = Limit::largest_increase;
  advice.tac = advice.capped = std::clamp(advice.tac, lowest, highest);
  advice.inputs.insert(advice.inputs.end(), {{"lowest_tac", lowest}, {"highest_tac", highest}});
  return advice;
}

inline Advice apply_smoothing(Advice advice, const Smoothing& smoothing) {
  require_positive(smoothing.initial, "the initial smoothing factor");
  if (smoothing.full_year <= smoothing.last_flat_year)
    throw InputError("the smoothing ends before it starts to rise",
                     "put its full year after its last flat year");
  advice.tac *= smoothing.factor(advice.year);
  advice.inputs.emplace_back("smoothing", smoothing.factor(advice.year));
  return advice;
}

}  // namespace shoal::management::detail

namespace shoal::management {

/// Any rule with a cap on its change.
template <class Rule>
class Capped {
  static_assert(detail::detected<detail::AdviceOf, Rule>,
                "a rule needs `Advice operator()(const Evidence&)`");

 public:
  explicit Capped(Rule rule, Cap cap = {}) : rule_(std::move(rule)), cap_(cap) {}
  Advice operator()(const Evidence& evidence) { return detail::apply_cap(rule_(evidence), cap_, evidence); }
  Advice operator()(const Evidence& evidence) const { return Capped(*this)(evidence); }

 private:
  Rule rule_;
  Cap cap_;
};

/// Any rule times a smoothing factor. Put it outside the cap.
template <class Rule>
class Smoothed {
  static_assert(detail::detected<detail::AdviceOf, Rule>,
                "a rule needs `Advice operator()(const Evidence&)`");

 public:
  explicit Smoothed(Rule rule, Smoothing smoothing = {}) : rule_(std::move(rule)), smoothing_(smoothing) {}
  Advice operator()(const Evidence& evidence) { return detail::apply_smoothing(rule_(evidence), smoothing_); }
  Advice operator()(const Evidence& evidence) const { return Smoothed(*this)(evidence); }

 private:
  Rule rule_;
  Smoothing smoothing_;
};

}  // namespace shoal::management
