#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/core/sample.hpp>
#include <shoal/regression/glm.hpp>
#include <shoal/regression/mixed.hpp>

namespace shoal::indices {

// Each method takes a frame with a row per set or haul: the number "cpue", the factor "year", whose levels
// are whole numbers, and the columns that its terms name. Terms are written as in regression/formula.hpp.

struct YearlyIndex {
  std::vector<int> years;
  std::vector<double> values;
  /// Of each year relative to the mean of all, so that none is zero for being the reference (Francis 1999).
  std::vector<double> cv;
  /// The plain mean CPUE.
  std::vector<double> nominal;
  std::string formula;
  /// For the delta method, that of the positive catches and then that of presence.
  std::vector<regression::Fit> fits;
  Index rows = 0;
  Index rows_dropped = 0;
  Warnings warnings;

  [[nodiscard]] std::vector<double> se_log() const {
    return detail::to_std(view(cv).square().log1p().sqrt());
  }

  /// With 95% intervals.
  [[nodiscard]] std::vector<Interval> intervals() const {
    std::vector<Interval> result;
    for (const double se : se_log()) {
      const double value = values[result.size()];
      result.push_back({value * std::exp(-1.96 * se), value, value * std::exp(1.96 * se)});
    }
    return result;
  }

  /// The nominal CPUE, scaled to the mean of the index.
  [[nodiscard]] std::vector<double> scaled_nominal() const {
    std::vector<double> result = nominal;
    span(result) *= view(values).sum() / view(nominal).sum();
    return result;
  }

  /// Scales the values so that `year` has `value`. A rule's target CPUE holds on one scale only.
  void rescale(int year, double value = 1) {
    const auto found = std::find(years.begin(), years.end(), year);
    if (found == years.end())
      throw InputError(detail::text("the index has no value for the reference year ", year),
                       "choose from " + detail::join(years));
    span(values) *=
        detail::require_positive(value, "the reference value") / double{values[found - years.begin()]};
  }
};

/// Line length over dropper spacing, times the clusters of hooks on each dropper.
inline double trotline_effort(double line_length, double dropper_spacing, double clusters_per_dropper) {
  return detail::require_positive(line_length, "the line length") /
         detail::require_positive(dropper_spacing, "the dropper spacing") *
         detail::require_positive(clusters_per_dropper, "the clusters per dropper");
}

}  // namespace shoal::indices

namespace shoal::indices::detail {
using namespace shoal::detail;

inline std::string index_formula(const std::string& response, const std::vector<std::string>& terms) {
  return response + " ~ year" + (terms.empty() ? "" : " + " + join(terms, " + "));
}

}  // namespace shoal::indices::detail

namespace shoal::indices {

struct GlmmOptions {
  std::vector<std::string> terms{"vessel",        "month",          "area",
                                 "(1|year:area)", "(1|year:month)", "(1|month:area)"};
  /// Of the mean CPUE, added before taking logarithms.
  double offset_share = 0.1;
};

/// The trotline index of the toothfish OMP (Brandão and Butterworth 2021): exp(year effect), 1 in the first
/// year.
SHOAL_INLINE YearlyIndex glmm_index(const regression::Frame& frame, const GlmmOptions& options = {});

/// Those of rock cod, and those of skates (FIFD 2016).
inline std::vector<std::string> delta_terms() { return {"month", "vessel", "target"}; }
inline std::vector<std::string> additive_terms() {
  return {"s(latitude)", "s(longitude)", "s(month)", "s(depth)"};
}

/// The chance of a catch times the mean of a lognormal positive catch, in the unit of the CPUE.
SHOAL_INLINE YearlyIndex delta_glm_index(const regression::Frame& frame,
                                         const std::vector<std::string>& terms = delta_terms());

inline std::vector<std::string> tweedie_terms() {
  return {"vessel", "month", "area", "s(longitude,latitude)"};
}

/// One model of zeros and positive catches alike, in the unit of the CPUE. Without a power, that is
/// estimated.
SHOAL_INLINE YearlyIndex tweedie_index(const regression::Frame& frame,
                                       const std::vector<std::string>& terms = tweedie_terms(),
                                       std::optional<double> power = {});

struct SelectionOptions {
  std::vector<std::string> candidates{"vessel", "month", "area", "poly(depth,3)"};
  /// The rise in R² that a term must bring.
  double least_gain = 0.005;
  /// Added in quadrature to each year's CV.
  double process_cv = 0.2;
};

/// A lognormal model of the positive catches, to which the best candidate is added for as long as it gains
/// enough.
SHOAL_INLINE YearlyIndex lognormal_index(const regression::Frame& frame,
                                         const SelectionOptions& options = {});

/// The delta method with smooth terms, as for skates (FIFD 2016). The columns must be numbers, the month too.
inline YearlyIndex additive_index(const regression::Frame& frame,
                                  const std::vector<std::string>& terms = additive_terms()) {
  return delta_glm_index(frame, terms);
}

}  // namespace shoal::indices

#ifndef SHOAL_COMPILED
#include <shoal/indices/standardize-inl.hpp>
#endif
