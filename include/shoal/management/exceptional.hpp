#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include <shoal/core/error.hpp>
#include <shoal/core/sample.hpp>

namespace shoal::management {

/// The range of an indicator in the projections with which a procedure was tested.
struct Band {
  double q05 = 0;
  double q95 = 0;

  static Band of(const Sample& projected) { return {projected.quantile(0.05), projected.quantile(0.95)}; }
};

/// Whether an indicator has left its band, which starts a review of exceptional circumstances.
inline bool is_exceptional(double observed, const Band& band) {
  detail::require_within(band.q95, band.q05, HUGE_VAL, "the upper end of the band");
  return detail::require_finite(observed, "the indicator") < band.q05 || observed > band.q95;
}

/// Whether a revision moves the TAC by more than `share` of it.
inline bool is_substantial(double tac, double revised_tac, double share = 0.03) {
  return std::abs(detail::require_nonnegative(revised_tac, "the revised TAC") -
                  detail::require_nonnegative(tac, "the TAC")) > share * tac * (1 + 1e-12);
}

enum class RiskTo : std::uint8_t { stock, fishery };

/// The TAC under exceptional circumstances. With a risk to the stock, `proposed` may be at most the
/// procedure's TAC less `least_change` of it. With a risk to the fishery, it is at least that TAC plus that
/// share.
inline double exceptional_tac(double procedure_tac, RiskTo risk, double least_change, double proposed) {
  detail::require_nonnegative(procedure_tac, "the procedure's TAC");
  detail::require_nonnegative(proposed, "the proposed TAC");
  detail::require_within(least_change, 0, 1, "the least change");
  return risk == RiskTo::stock ? std::min(proposed, procedure_tac * (1 - least_change))
                               : std::max(proposed, procedure_tac * (1 + least_change));
}

}  // namespace shoal::management
