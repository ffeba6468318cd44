// The parts that reports share.

#include <algorithm>
#include <string>
#include <vector>

#include "present.hpp"

namespace shoal::cli {

Plot over_years(const std::string& title, const std::string& y_label) {
  return Plot(title, "year", y_label).time_axis();
}

void retrospective_figure(const Json& result, const std::string& y_label, Page& page) {
  if (!result.contains("retrospective")) return;
  const Json& retrospective = result.at("retrospective");
  Plot plot = over_years(retrospective.contains("mohn_rho")
                             ? "Retrospective; Mohn's rho " + word(retrospective.at("mohn_rho"))
                             : "Retrospective",
                         y_label);
  int color = -1;
  for (const Json& series : retrospective.at("series")) {
    Values years = values_of(result.at("series").at("year"));
    years.resize(series.size());
    plot.line(years, values_of(series), color < 0 ? Plot::black : color % 6, io::text(years.back()));
    ++color;
  }
  page.figure(plot);
}

void profile_figure(const Json& result, Page& page) {
  if (!result.contains("profile")) return;
  const Json& profile = result.at("profile");
  Values rise = values_of(profile.at("objective"));
  for (double& value : rise) value -= result.at("optimum").at("objective").get<double>();
  for (double& value : rise) value = value > 20 ? HUGE_VAL : value;
  page.figure(Plot("Profile", plain_name(profile.at("parameter")), "objective above its minimum")
                  .line(values_of(profile.at("value")), rise)
                  .horizontal(1.92, Plot::red, "95% limit"));
}

void index_figures(const Json& result, Page& page) {
  for (const Json& index : result.at("indices")) {
    const Values years = values_of(index.at("year"));
    const Values expected = values_of(index.at("expected"));
    page.figure(over_years("Index " + word(index.at("name")), "index (the file's unit)")
                    .points(years, values_of(index.at("observed")), Plot::black, "observed")
                    .line(years, expected, Plot::blue, "fitted"));
  }
}

void check_figures(const Json& diagnostics, Page& page) {
  Rows rows{{"Check", "Value", "Should be", ""}};
  std::size_t failed = 0;
  for (const Json& check : diagnostics.at("checks")) {
    failed += check.at("passed") ? 0 : 1;
    rows.push_back({check.at("name"), word(check.at("value")),
                    word(check.at("lower")) + " to " + word(check.at("upper")),
                    check.at("passed") ? "pass" : "FAIL"});
  }
  page.note(io::text(rows.size() - 1 - failed, " of ", rows.size() - 1, " diagnostic checks pass."));
  page.table("Checks (one p value in twenty fails by luck)", rows);
  for (const Json& series : diagnostics.at("residuals")) {
    const Values years = values_of(series.at("year"));
    const Values values = values_of(series.at("value"));
    page.figure(over_years("Residuals of " + word(series.at("name")), "standard deviations")
                    .segments(years, Values(years.size()), years, values)
                    .points(years, values)
                    .horizontal(0)
                    .horizontal(1.96, Plot::red)
                    .horizontal(-1.96, Plot::red));
  }
}

std::string plain_name(const std::string& key) {
  static const std::vector<std::pair<std::string, std::string>> stems{
      {"initial_n", "animals at the start"},
      {"final_n", "animals at the end"},
      {"spell_sd", "size of spells (log sd)"},
      {"spell_length", "length of spells (steps)"},
      {"shared_error", "error not averaged out by effort"},
      {"sigma", "error (log sd)"},
      {"pulse", "animals in pulse"},
      {"departure", "animals in departure"},
      {"q", "catchability"},
      {"M", "natural mortality"},
      {"alpha", "effort exponent"},
      {"beta", "abundance exponent"},
      {"a50", "age at 50% selection"},
      {"width", "selection width"},
      {"peak", "age at peak selection"},
      {"left", "width below the peak"},
      {"right", "width above the peak"}};
  for (const auto& [stem, label] : stems) {
    if (key == stem || key == stem + "_all") return label;
    if (key.rfind(stem + "_", 0) == 0)
      return label + (stem == "pulse" || stem == "departure" ? " " : ", ") + key.substr(stem.size() + 1);
  }
  std::string words = key;
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

void present_chains(const Json& posterior, const Json& traces, Page& page) {
  for (const auto& trace : traces.items()) {
    Plot plot("Trace of " + plain_name(trace.key()), "draw", plain_name(trace.key()));
    int color = 0;
    for (const Json& chain : trace.value().at("chains"))
      plot.points(values_of(trace.value().at("x")), values_of(chain), color++);
    page.figure(plot.free_y());
  }
  Rows rows{{"Parameter", "R-hat", "Gelman-Rubin", "Bulk ESS", "Tail ESS"}};
  const auto thousandths = [](const Json& value) {
    return value.is_number() ? io::text(std::fixed, std::setprecision(3), value.get<double>()) : "";
  };
  for (const auto& entry : posterior.at("parameters").items()) {
    const Json& s = entry.value();
    if (rows.size() <= 20)
      rows.push_back({plain_name(entry.key()), thousandths(s.at("rhat")),
                      thousandths(s.value("gelman_rubin", Json())), word(s.at("ess_bulk")),
                      word(s.at("ess_tail"))});
  }
  const Json& sampler = posterior.at("sampler");
  page.table(io::text(posterior.at("converged") ? "Converged: " : "NOT converged: ",
                      word(sampler.at("chains")), " chains of ", show(sampler.at("draws")), " draws (",
                      word(sampler.at("name")), "); largest R-hat ", thousandths(sampler.at("max_rhat"))),
             rows);
}

static void decision_table(const Json& table, const Json& thresholds, Page& page) {
  const Json& years = table.front().at("years");
  const std::size_t middle = (years.size() - 1) / 2;
  Rows rows{{"TAC", "Green in " + word(years[middle].at("year")), "Green in " + word(years.back().at("year")),
             "B/BMSY then", "Collapsed"}};
  for (const Json& threshold : thresholds) rows[0].push_back("Below " + word(threshold));
  Plot plot = over_years("Projections by TAC", "median B / BMSY");
  for (const Json& row : table) {
    const Json& last = row.at("years").back();
    const std::string label =
        row.contains("f_over_fmsy") ? word(row.at("f_over_fmsy")) + " FMSY" : word(row.at("tac"));
    rows.push_back({label, percent(row.at("years")[middle].at("kobe").at("green")),
                    percent(last.at("kobe").at("green")), word(last.at("b_over_bmsy").at("median")),
                    percent(last.at("collapsed"))});
    for (const double chance : values_of(last.at("below"))) rows.back().push_back(percent(chance));
    Values medians;
    for (const Json& year : row.at("years")) medians.push_back(year.at("b_over_bmsy").at("median"));
    plot.line(values_of(years, "year"), medians,
              static_cast<int>(rows.size() == 8 ? Plot::black : rows.size() - 2), label);
  }
  page.heading("Catch advice");
  page.key_table("Decision table (green: B at or above BMSY, and F at or below FMSY)", rows);
  page.figure(plot.horizontal(1));
}

void advice_tables(const Json& result, Page& page) {
  if (!result.contains("decision_table")) return;
  decision_table(result.at("decision_table"), result.value("thresholds", Json::array()), page);
  const Json& advice = result.at("advice");
  Rows rows{{"Basis", "Catch", "F/FMSY", "B/BMSY after", "Below BMSY then"}};
  for (const Json& row : advice.at("scenarios")) {
    const Json& year = row.at("years").front();
    const double below = year.at("kobe").at("yellow").get<double>() + year.at("kobe").at("red").get<double>();
    rows.push_back({row.at("name"), word(row.at("tac")), word(year.at("f_over_fmsy").at("median")),
                    word(year.at("b_over_bmsy").at("median")), percent(below)});
  }
  page.key_table("Catch scenarios for " + word(advice.at("year")) + ", after an intermediate year (medians)",
                 rows);
}

}  // namespace shoal::cli
