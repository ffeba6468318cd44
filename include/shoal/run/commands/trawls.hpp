#pragma once

// The commands on stations, tows and vessels.

#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <vector>

#include <shoal/indices/bycatch.hpp>
#include <shoal/indices/ground.hpp>
#include <shoal/io/trawls.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/job.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

struct StationSettings {
  static constexpr const char* name = "survey";
  Source file{}, cells{};
  std::optional<double> size_km2{};
  std::string method{};
  indices::InverseDistance inverse{};
  int replicates = 1'000;
};

inline void fields(Keys& v, StationSettings& s) {
  using namespace key;
  v("file", s.file, about_file);
  v("cells", s.cells,
    {"The ground that was surveyed: a table with x_km, y_km, size_km2 and optionally area", Main{"FILE"},
     needed, Or{"size_km2"}});
  v("size_km2", s.size_km2,
    {"In place of cells, the size of that ground, which then has the stations' mean density", Main{"X"},
     Or{"cells"}});
  v("method", s.method,
    {"How densities are spread over the cells", OneOf{"inverse-distance kriging"},
     OnlyIf{!s.size_km2, "with `cells`"}});
  v("power", s.inverse.power,
    {"The power of that distance", OnlyIf{!s.size_km2 && s.method != "kriging", "with inverse-distance"}});
  v("replicates", s.replicates, {"Resamplings of the stations, for the CV"});
}

inline void run_with(const StationSettings& s, Job& job) {
  Document& d = job.document;
  const std::vector<indices::Station> stations = io::to_stations(job.read(s.file), d.warnings);
  std::map<std::string, std::vector<indices::Cell>> areas{{"all", {{0, 0, s.size_km2.value_or(0)}}}};
  if (s.cells) areas = io::to_cells(job.read(s.cells), d.warnings);
  if (job.stops_at(text(stations.size(), " stations; ", areas.size(), " area(s)"))) return;
  d.report.title = "Survey biomass";
  d.result["method"] = !s.cells ? "mean" : (s.method.empty() ? "inverse-distance" : s.method);
  for (const auto& [area, cells] : areas) {
    const indices::SurveyEstimate e =
        s.method == "kriging"
            ? indices::survey_biomass(stations, cells, indices::OrdinaryKriging{}, s.replicates, job.seed())
            : indices::survey_biomass(stations, cells, s.cells ? s.inverse : indices::InverseDistance{0},
                                      s.replicates, job.seed());
    d.result["areas"].push({{"name", area},
                            {"biomass_t", e.biomass_tonnes},
                            {"cv", e.cv},
                            {"q025", e.interval.q025},
                            {"q975", e.interval.q975}});
    d.report.answer(text("The biomass", area == "all" ? "" : " in " + area, " is ", show(e.biomass_tonnes),
                         " t, with a CV of ", show(e.cv), "."));
  }
  d.report.answer("A depletion assessment takes these as survey.biomass_t and survey.cv.");
  d.report.table("By area", rows_of(d.result.at("areas")));
}

struct FootprintSettings {
  static constexpr const char* name = "footprint";
  Source file{};
  double spacing_km = 0.05, cell_km = 5;
};

inline void fields(Keys& v, FootprintSettings& s) {
  v("file", s.file, about_file);
  v("spacing_km", s.spacing_km, {"The spacing of the points by which the ground under the tows is measured"});
  v("cell_km", s.cell_km, {"The side of the cells for which the times swept are averaged"});
}

inline void run_with(const FootprintSettings& s, Job& job) {
  Document& d = job.document;
  const std::vector<indices::Tow> tows = io::to_tows(job.read(s.file), d.warnings);
  if (job.stops_at(text(tows.size(), " tows"))) return;
  for (const indices::TrawledGround& g : indices::ground_trawled(tows, s.spacing_km))
    d.result["ground"].push(
        {{"times_or_more", g.times}, {"area_km2", g.area_km2}, {"catch_t", g.catch_tonnes}});
  for (const indices::TrawledCell& c : indices::footprint(tows, s.cell_km))
    d.result["cells"].push(
        {{"x_km", c.x_km}, {"y_km", c.y_km}, {"times_swept", c.times_swept}, {"catch_t", c.catch_tonnes}});
  const Value& ground = d.result.at("ground");
  d.report.title = "Trawl footprint";
  d.report.answer(text("The tows took ", word(ground.back().at("catch_t")), " t from ",
                       word(ground.back().at("area_km2")), " km² of ground, in ", d.result.at("cells").size(),
                       " cell(s) with sides of ", s.cell_km, " km."));
  d.report.key_table("The ground that was trawled so many times", rows_of(ground));
  d.report.figure(Plot("Catch against ground, the most trawled first", "km²", "catch (t)")
                      .line(values_of(ground, "area_km2"), values_of(ground, "catch_t"))
                      .points(values_of(ground, "area_km2"), values_of(ground, "catch_t"), Plot::blue));
}

struct BycatchSettings {
  static constexpr const char* name = "bycatch";
  Source file{};
  std::vector<std::string> covariates{};
  double level = 0.05;
  int redistributions = 100'000;
};

inline void fields(Keys& v, BycatchSettings& s) {
  v("file", s.file, about_file);
  v("covariates", s.covariates, {"Columns of numbers to test, such as depth", key::Main{"A,B,..."}});
  v("level", s.level, {"The chance of any false alarm among the tests", key::ratio});
  v("redistributions", s.redistributions, {"Random redistributions for each test"});
}

inline void run_with(const BycatchSettings& s, Job& job) {
  Document& d = job.document;
  const io::Deaths data = io::to_deaths(job.read(s.file), s.covariates, d.warnings);
  const std::vector<int>& deaths = data.by_trawl;
  if (job.stops_at(
          text(deaths.size(), " trawls; ", std::accumulate(deaths.begin(), deaths.end(), 0.0), " deaths")))
    return;
  const indices::Randomization singly{s.redistributions, job.seed()};
  const indices::Randomization together{s.redistributions, job.seed(), true};
  const double threshold =
      indices::sidak_threshold(1 + (data.without_sed.empty() ? 0 : 1) + (data.vessels.empty() ? 0 : 1) +
                                   static_cast<int>(s.covariates.size()),
                               s.level);
  d.result["threshold"] = threshold;
  std::vector<std::string> found;
  const auto add = [&](const std::string& name, const auto& test, bool by_trawls) {
    const indices::RandomizationTest published = test(singly);
    const double p = by_trawls ? test(together).p_value : published.p_value;
    d.result["tests"].push({{"name", name},
                            {"observed", published.observed},
                            {"p", p},
                            {"p_as_published", published.p_value},
                            {"significant", p < threshold}});
    if (p < threshold) found.push_back(name);
  };
  add(
      "clustering in trawls", [&](const auto& how) { return indices::test_aggregation(deaths, {}, how); },
      false);
  if (!data.vessels.empty())
    add(
        "clustering in vessels",
        [&](const auto& how) { return indices::test_aggregation(deaths, data.vessels, how); }, true);
  if (!data.without_sed.empty())
    add("no SED", [&](const auto& how) { return indices::test_gear(deaths, data.without_sed, how); }, true);
  for (const auto& covariate : data.covariates)
    add(
        covariate.first,
        [&](const auto& how) { return indices::test_covariate(deaths, covariate.second, how); }, true);
  d.report.title = "Bycatch tests";
  d.report.answer(text("Significant, at a threshold of ", show(threshold),
                       " for each test: ", found.empty() ? "none" : join(found), "."));
  d.report.answer(
      "The deaths of one trawl are kept together. The published test scatters them, which gives false alarms "
      "where they cluster.");
  d.report.key_table("Tests", rows_of(d.result.at("tests")));
}

struct VesselSettings : management::VesselUnitOptions {
  static constexpr const char* name = "vessel-units";
  Source file{};
  double biomass_t = 0;
  std::optional<double> units{};
};

inline void fields(Keys& v, VesselSettings& s) {
  using namespace key;
  v("file", s.file, about_file);
  v("biomass_t", s.biomass_t, {"The stock's biomass now", Main{"TONNES"}, needed, tonnes});
  v("units", s.units, {"Vessel units, to turn into months of fishing", Main{"X"}});
  v("years", s.years, {"The years, up to the latest, that are averaged"});
  v("band_tonnage", s.band_tonnage, {"The width of a band of gross tonnage"});
  v("significance", s.significance, {"The p below which units rise with tonnage", ratio});
}

inline void run_with(const VesselSettings& s, Job& job) {
  Document& d = job.document;
  const auto licenses = io::to_vessel_years(job.read(s.file), d.warnings);
  if (job.stops_at(text(word(job.inputs.front().at("rows")), " rows; ", licenses.size(), " license(s)")))
    return;
  d.report.title = "Vessel units";
  for (const auto& [license, records] : licenses) {
    const management::VesselUnits rated = management::vessel_units(records, s.biomass_t, s);
    Value vessels;
    for (const management::VesselRating& r : rated.vessels) {
      Value& row = vessels.push({{"vessel", r.vessel},
                                 {"gross_tonnage", r.gross_tonnage},
                                 {"own_units_per_month", r.units_per_month},
                                 {"units_per_month", rated.units_per_month(r.gross_tonnage)}});
      if (s.units) row["months"] = rated.fishing_months(*s.units, r.gross_tonnage);
    }
    d.result["licenses"].push({{"name", license},
                               {"intercept", rated.line.intercept},
                               {"slope", rated.line.slope},
                               {"p", rated.p_value},
                               {"significant", rated.significant},
                               {"mean_units_per_month", rated.mean_units_per_month()},
                               {"vessels", vessels}});
    d.report.answer(
        text(license == "all" ? "Units" : "Under " + license + ", units",
             rated.significant ? " follow" : " do not follow", " tonnage (p = ", show(rated.p_value),
             "), so ", rated.significant ? "each band has its own" : "all vessels have the line's intercept",
             ". The mean is ", show(rated.mean_units_per_month()), " a month."));
    d.report.key_table(license == "all" ? "Vessels" : license, rows_of(vessels));
  }
}

}  // namespace shoal::run::detail
