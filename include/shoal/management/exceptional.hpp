#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include <shoal/core/error.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/management/advice.hpp>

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

/// A year's value, held against a band.
struct BandTest {
  int year = 0;
  double value = 0;
  bool outside = false;
};

/// Those of a study, by year.
using Bands = std::map<int, Band>;

/// The latest CPUE outside its band, among those that set `advice` and any later ones; if none is, the last.
/// Empty if none of them has a band.
inline std::optional<BandTest> test_cpue_by_year(const Evidence& evidence, const Advice& advice,
                                                 const Bands& bands) {
  if (evidence.cpue.empty()) return std::nullopt;
  std::optional<BandTest> last;
  int first = evidence.cpue.rbegin()->first;
  for (const auto& entry : evidence.cpue)
    for (const auto& input : advice.inputs)
      if (input.first == "cpue_" + std::to_string(entry.first)) first = std::min(first, entry.first);
  for (auto entry = evidence.cpue.lower_bound(first); entry != evidence.cpue.end(); ++entry) {
    if (bands.count(entry->first) == 0) continue;
    const bool outside = is_exceptional(entry->second, bands.at(entry->first));
    if (outside || !last || !last->outside) last = {entry->first, entry->second, outside};
  }
  return last;
}

/// The recaptures since the first year with a band, against that of the last year with both.
inline std::optional<BandTest> test_recaptures_by_year(const Evidence& evidence, const Bands& cumulative) {
  std::optional<BandTest> last;
  double sum = 0;
  for (const auto& [year, band] : cumulative) {
    if (evidence.recaptures.count(year) == 0) break;
    sum += evidence.recaptures.at(year);
    last = {year, sum, is_exceptional(sum, band)};
  }
  return last;
}

/// With one band for all years.
inline BandTest test_cpue(const Evidence& evidence, const Advice& advice, const Band& band) {
  if (evidence.cpue.empty()) throw InputError("there is no CPUE", "add its column");
  Bands bands;
  for (const auto& entry : evidence.cpue) bands[entry.first] = band;
  return *test_cpue_by_year(evidence, advice, bands);
}

/// The band is on the recaptures of all years together, as in Brandão and Butterworth (2021).
inline BandTest test_recaptures(const Evidence& evidence, const Band& band) {
  if (evidence.recaptures.empty()) throw InputError("there are no recaptures", "add their column");
  double sum = 0;
  for (const auto& entry : evidence.recaptures) sum += entry.second;
  return {evidence.recaptures.rbegin()->first, sum, is_exceptional(sum, band)};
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
