#pragma once

// What an assessment says of its stock, for the rules that need one. Each throws `FitError` unless it is
// trustworthy.

#include <vector>

#include <shoal/age/assessment.hpp>
#include <shoal/management/advice.hpp>
#include <shoal/production/assessment.hpp>

namespace shoal::management::detail {

inline std::vector<Status> status_by_draws(const production::Outcome& a) {
  return tabulate<std::vector<Status>>(a.msy.draws->size(), [&](Index i) {
    return Status{(*a.next_biomass.draws)[i], (*a.bmsy.draws)[i], (*a.msy.draws)[i]};
  });
}

inline std::vector<Status> advice_status_by_draws(const production::Outcome& a) {
  const Index size = a.advice->catch_at_fmsy->size();
  return tabulate<std::vector<Status>>(size, [&](Index i) {
    const Index draw = i * a.bmsy.draws->size() / size;
    const double bmsy = (*a.bmsy.draws)[draw];
    return Status{(*a.advice->b_over_bmsy_draws)[i] * bmsy, bmsy, (*a.msy.draws)[draw],
                  (*a.advice->catch_at_fmsy)[i]};
  });
}

}  // namespace shoal::management::detail

namespace shoal::management {

/// From each draw, or else from the optimum.
inline std::vector<Status> status_of(const production::Assessment& a) {
  a.verdict.require();
  if (a.fit.draws) return detail::status_by_draws(a);
  return {{a.next_biomass.optimum, a.bmsy.optimum, a.msy.optimum}};
}

/// For the ICES rule: at the start of the year after the intermediate one. It needs draws.
inline std::vector<Status> advice_status_of(const production::Assessment& a) {
  a.verdict.require();
  if (!a.advice || !a.advice->catch_at_fmsy) throw SettingError("draws", {"this needs some", "ask for them"});
  return detail::advice_status_by_draws(a);
}

/// Without a curve of recruitment, F40% stands for FMSY.
inline std::vector<Status> status_of(const age::Assessment& a) {
  a.verdict.require();
  const inference::Estimate& ssb = a.f40 ? a.f40->ssb_t : a.ssb_msy_t;
  const inference::Estimate& yield = a.f40 ? a.f40->yield_t : a.msy_t;
  const inference::Estimate& next_catch = a.f40 ? a.f40->catch_t : a.catch_at_fmsy_t;
  if (!a.fit.draws) return {{a.next_ssb_t.optimum, ssb.optimum, yield.optimum, next_catch.optimum.value()}};
  return detail::tabulate<std::vector<Status>>(a.fit.draws->size(), [&](Index i) {
    return Status{(*a.next_ssb_t.draws)[i], (*ssb.draws)[i], (*yield.draws)[i], (*next_catch.draws)[i]};
  });
}

}  // namespace shoal::management
