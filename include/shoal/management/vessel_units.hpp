#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/special.hpp>
#include <shoal/regression/line.hpp>

namespace shoal::management {

/// What one vessel did under one license in one year.
struct VesselYear {
  std::string vessel;
  int year = 0;
  double gross_tonnage = 0;
  double catch_tonnes = 0;
  double effort_hours = 0;
  double fishing_days = 0;
  /// Of the stock, in that year.
  double biomass_tonnes = 0;
};

struct VesselRating {
  std::string vessel;
  double gross_tonnage = 0;
  /// Means over the vessel's years: of CPUE / biomass, and of hours / days × 30.5.
  double catchability = 0;
  double monthly_effort_hours = 0;
  /// Vessel units per month: thousands of tonnes that it would take in a month from the current biomass.
  double units_per_month = 0;
};

/// Vessel units by size for one license (FIFD 2016).
struct VesselUnits {
  std::vector<VesselRating> vessels;
  /// Of units per month on gross tonnage.
  regression::Line line;
  double p_value = 1;
  bool significant = false;
  double band_tonnage = 500;

  /// The line at the midpoint of this tonnage's band if its slope is significant, and its intercept if not.
  [[nodiscard]] double units_per_month(double gross_tonnage) const {
    const double midpoint =
        band_tonnage *
        (std::ceil(detail::require_positive(gross_tonnage, "the gross tonnage") / band_tonnage) - 0.5);
    const double units = significant ? line(midpoint) : line.intercept;
    if (units <= 0)
      throw InputError(detail::text("the line gives no vessel units at ", gross_tonnage, " t"),
                       "keep to the sizes of the rated vessels, or use mean_units_per_month()");
    return units;
  }

  /// Without a trend this is steadier than the intercept, which is an extrapolation to a vessel of no size.
  [[nodiscard]] double mean_units_per_month() const { return line(line.mean_x); }

  /// The fishing time that `units` buy.
  [[nodiscard]] double fishing_months(double units, double gross_tonnage) const {
    return detail::require_nonnegative(units, "the vessel units") / units_per_month(gross_tonnage);
  }
};

struct VesselUnitOptions {
  /// How many years, up to the latest, are averaged.
  int years = 5;
  double band_tonnage = 500;
  double significance = 0.05;
};

inline VesselUnits vessel_units(const std::vector<VesselYear>& records, double biomass_tonnes,
                                const VesselUnitOptions& options = {}) {
  detail::require_positive(biomass_tonnes, "the current biomass");
  int latest = 0;
  for (const VesselYear& r : records) latest = std::max(latest, r.year);
  std::map<std::string, std::vector<const VesselYear*>> by_vessel;
  for (const VesselYear& r : records)
    if (r.year > latest - options.years) by_vessel[r.vessel].push_back(&r);
  if (by_vessel.size() < 3)
    throw InputError("a regression on tonnage needs three vessels or more", "give more vessels or years");

  VesselUnits result;
  std::vector<double> tonnages;
  std::vector<double> units;
  for (const auto& [name, years] : by_vessel) {
    VesselRating rating{name};
    const auto n = static_cast<double>(years.size());
    for (const VesselYear* r : years) {
      const std::string of = detail::text(" of vessel '", name, "' in ", r->year);
      const double hours = detail::require_positive(r->effort_hours, "the effort" + of);
      rating.gross_tonnage += detail::require_positive(r->gross_tonnage, "the tonnage" + of) / n;
      rating.catchability += detail::require_nonnegative(r->catch_tonnes, "the catch" + of) / hours /
                             detail::require_positive(r->biomass_tonnes, "the biomass" + of) / n;
      rating.monthly_effort_hours +=
          30.5 * hours / detail::require_positive(r->fishing_days, "the days" + of) / n;
    }
    rating.units_per_month = rating.catchability * rating.monthly_effort_hours * biomass_tonnes / 1000;
    tonnages.push_back(rating.gross_tonnage);
    units.push_back(rating.units_per_month);
    result.vessels.push_back(rating);
  }
  result.line = regression::fit_line(tonnages, units);
  if (result.line.slope != 0)
    result.p_value = 2 * detail::student_tail(std::abs(result.line.slope) / result.line.slope_se(),
                                              result.line.degrees_of_freedom());
  result.significant = result.p_value < options.significance;
  result.band_tonnage = detail::require_positive(options.band_tonnage, "the width of a tonnage band");
  return result;
}

}  // namespace shoal::management
