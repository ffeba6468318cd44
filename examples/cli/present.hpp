#pragma once

#include <cmath>
#include <iomanip>
#include <string>
#include <vector>

#include "page.hpp"

namespace shoal::cli {

// Each turns a command's JSON result into words, tables and figures.
void present_depletion(const Json& result, const Json& figures, Page& page);
void present_production(const Json& result, const Json& figures, Page& page);
void present_age(const Json& result, const Json& figures, Page& page);
void present_tac(const Json& result, const Json& figures, Page& page);
void present_standardize(const Json& result, const Json& figures, Page& page);
void present_mse(const Json& result, const Json& figures, Page& page);

Plot over_years(const std::string& title, const std::string& y_label);
void retrospective_figure(const Json& result, const std::string& y_label, Page& page);
void profile_figure(const Json& result, Page& page);
void index_figures(const Json& result, Page& page);
/// The table of checks, and a figure of each series of residuals.
void check_figures(const Json& diagnostics, Page& page);
/// The decision table and the catch scenarios, if there are any.
void advice_tables(const Json& result, Page& page);
/// Traces, and the table of R-hat and ESS.
void present_chains(const Json& posterior, const Json& traces, Page& page);

/// The numbers of a list, or `key` of each of its objects. Null is a gap.
inline Values values_of(const Json& list, const std::string& key = {}) {
  Values values;
  for (const Json& item : list) {
    const Json& number = key.empty() ? item : item.value(key, Json());
    values.push_back(number.is_number() ? number.get<double>() : HUGE_VAL);
  }
  return values;
}

inline std::string word(const Json& value) {
  if (value.is_null()) return "";
  if (value.is_number_float()) return show(value);
  return value.is_string() ? value.get<std::string>() : value.dump();
}

inline std::string percent(double share) {
  return share > 0 && share < 0.001 ? "<0.1%" : show(std::round(1000 * share) / 10) + "%";
}

/// "20,704 t (95% interval 11,675 to 49,481)".
inline std::string with_interval(const Json& summary, const std::string& unit = {}) {
  return word(summary.at("median")) + unit + " (95% interval " + word(summary.at("q025")) + " to " +
         word(summary.at("q975")) + ")";
}

/// A row for each quantity that the fit has: `names` pairs a JSON pointer with a label.
inline Rows estimate_rows(const Json& fit, const std::vector<std::pair<std::string, std::string>>& names) {
  const bool sampled = fit.contains("posterior");
  const bool optimized = fit.contains("optimum");
  Rows rows{{""}};
  if (optimized) rows[0].emplace_back("Optimum");
  if (sampled) rows[0].insert(rows[0].end(), {"2.5%", "Median", "97.5%"});
  for (const auto& [path, label] : names) {
    const auto find = [&](const Json::json_pointer& place) {
      return fit.contains(place) ? fit.at(place) : Json();
    };
    const Json best = find(Json::json_pointer("/optimum" + path));
    const Json summary = find(Json::json_pointer("/posterior" + path));
    if (best.is_null() && summary.empty()) continue;
    rows.push_back({label});
    if (optimized) rows.back().push_back(word(best));
    for (const char* key : {"q025", "median", "q975"})
      if (sampled) rows.back().push_back(word(summary.contains(key) ? summary.at(key) : Json()));
  }
  return rows;
}

/// A parameter or a key as people would say it: "q_SED" is "catchability, SED".
std::string plain_name(const std::string& key);

/// Adds every member of the object `group` to `names`.
inline void name_members(const Json& fit, const std::string& group, const std::string& prefix,
                         std::vector<std::pair<std::string, std::string>>& names) {
  const Json& part = fit.contains("posterior") ? fit.at("posterior") : fit.at("optimum");
  for (const auto& member : part.at(group).items())
    names.emplace_back((Json::json_pointer() / group / member.key()).to_string(),
                       prefix.empty() ? plain_name(member.key()) : prefix + member.key());
}

/// The optimum of a series, over its median and band if it was sampled.
inline Plot& draw_series(Plot& plot, const Values& x, const Json& series) {
  if (series.contains("median"))
    plot.band(x, values_of(series.at("q025")), values_of(series.at("q975")), Plot::blue, "95% interval")
        .line(x, values_of(series.at("median")), Plot::blue, "median");
  if (!series.contains("optimum")) return plot;
  return plot.line(x, values_of(series.at("optimum")), series.contains("median") ? Plot::green : Plot::blue,
                   "optimum");
}

}  // namespace shoal::cli
