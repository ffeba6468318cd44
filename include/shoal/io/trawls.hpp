#pragma once

// Tables of stations, tows and vessels. Each reader adds what it noticed to `warnings`.

#include <map>
#include <string>
#include <utility>
#include <vector>

#include <shoal/indices/footprint.hpp>
#include <shoal/indices/survey.hpp>
#include <shoal/io/sheet.hpp>
#include <shoal/management/vessel_units.hpp>

namespace shoal::io {

/// Columns: x_km, y_km, catch_kg or catch_t, and swept_km2.
inline std::vector<indices::Station> to_stations(Table table, Warnings& warnings) {
  detail::Sheet sheet(std::move(table), "x_km");
  const Numbers x = sheet.numbers("x_km");
  const Numbers y = sheet.numbers("y_km");
  const Numbers swept = sheet.numbers("swept_km2");
  const std::vector<double> caught = sheet.kilograms("catch");
  std::vector<indices::Station> stations;
  for (std::size_t row = 0; row < sheet.rows(); ++row)
    stations.push_back({x[row], y[row], caught[row], swept.positive(row)});
  sheet.screen_catches(caught, "swept_km2");
  detail::append(warnings, sheet.warnings());
  return stations;
}

/// Columns: x_km, y_km and size_km2, and optionally the area that a cell is in.
inline std::map<std::string, std::vector<indices::Cell>> to_cells(Table table, Warnings& warnings) {
  detail::Sheet sheet(std::move(table), "x_km");
  const Numbers x = sheet.numbers("x_km");
  const Numbers y = sheet.numbers("y_km");
  const Numbers size = sheet.sizes("size_km2");
  const Labels areas = sheet.labels("area", "all");
  std::map<std::string, std::vector<indices::Cell>> cells;
  for (std::size_t row = 0; row < sheet.rows(); ++row)
    cells[areas[row]].push_back({x[row], y[row], size.positive(row)});
  detail::append(warnings, sheet.warnings());
  return cells;
}

/// Columns: start_x_km, start_y_km, end_x_km, end_y_km, width_km, and catch_t or catch_kg.
inline std::vector<indices::Tow> to_tows(Table table, Warnings& warnings) {
  detail::Sheet sheet(std::move(table), "start_x_km");
  std::vector<Numbers> c;
  for (const char* name : {"start_x_km", "start_y_km", "end_x_km", "end_y_km"})
    c.push_back(sheet.numbers(name));
  c.push_back(sheet.sizes("width_km"));
  const std::vector<double> caught = sheet.kilograms("catch");
  std::vector<indices::Tow> tows;
  for (std::size_t row = 0; row < sheet.rows(); ++row)
    tows.push_back({c[0][row], c[1][row], c[2][row], c[3][row], c[4].positive(row), caught[row] / 1000});
  sheet.screen_catches(caught, "width_km");
  detail::append(warnings, sheet.warnings());
  return tows;
}

struct Deaths {
  std::vector<int> by_trawl;
  /// Each is empty if the table lacks its column.
  std::vector<bool> without_sed;
  std::vector<int> vessels;
  std::map<std::string, std::vector<double>> covariates;
};

/// A row for each trawl. Columns: deaths; optionally sed (yes or no) and vessel; and the `covariates`.
inline Deaths to_deaths(Table table, const std::vector<std::string>& covariates, Warnings& warnings) {
  detail::Sheet sheet(std::move(table));
  Deaths result;
  const Numbers deaths = sheet.numbers("deaths");
  const auto sed = sheet.has("sed") ? sheet.flags("sed") : std::vector<std::optional<bool>>{};
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    result.by_trawl.push_back(static_cast<int>(
        detail::require_nonnegative(deaths.whole(row), "the number of deaths", deaths.place(row))));
    if (!sed.empty() && !sed[row])
      throw InputError("it is empty", "write yes or no", sheet.table().place(row, sheet.use("sed")));
    if (!sed.empty()) result.without_sed.push_back(!*sed[row]);
  }
  if (const Labels vessels = sheet.labels("vessel", ""); sheet.has("vessel"))
    result.vessels.assign(vessels.codes.begin(), vessels.codes.end());
  for (const std::string& name : covariates) result.covariates[name] = sheet.numbers(name).all();
  detail::append(warnings, sheet.warnings());
  return result;
}

/// By license. Columns: vessel, year, gross_tonnage, catch_t, hours, days and biomass_t; optionally license.
inline std::map<std::string, std::vector<management::VesselYear>> to_vessel_years(Table table,
                                                                                  Warnings& warnings) {
  detail::Sheet sheet(std::move(table), "year");
  const Labels vessels(sheet.table(), sheet.use("vessel"));
  const Labels licenses = sheet.labels(sheet.has("licence") ? "licence" : "license", "all");
  std::vector<Numbers> c;
  for (const std::string name : {"year", "gross_tonnage", "hours", "days"})
    c.push_back(name == "gross_tonnage" ? sheet.sizes(name) : sheet.numbers(name));
  const std::vector<double> caught = sheet.kilograms("catch");
  const std::vector<double> biomass = sheet.kilograms("biomass");
  std::map<std::string, std::vector<management::VesselYear>> records;
  for (std::size_t row = 0; row < sheet.rows(); ++row)
    records[licenses[row]].push_back({vessels[row], c[0].whole(row), c[1].positive(row), caught[row] / 1000,
                                      c[2].positive(row), c[3].positive(row), biomass[row] / 1000});
  sheet.screen_catches(caught, "hours");
  detail::append(warnings, sheet.warnings());
  return records;
}

}  // namespace shoal::io
