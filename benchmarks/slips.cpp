// One slip of the hand in each of many simulated tables, which go through the commands as a user's would.

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include <shoal/io/text.hpp>
#include <shoal/run/commands.hpp>

#include "bench.hpp"
#include "seasons.hpp"

namespace shoal::bench {
namespace {

struct Sheet {
  std::string header;
  std::vector<std::vector<double>> rows{};

  [[nodiscard]] std::string csv() const {
    std::string text = header;
    for (const auto& row : rows) text += '\n' + io::join(row, ",");
    return text;
  }
};

/// Swaps two neighbors among the first three digits.
double with_digits_swapped(double value, Rng& rng) {
  const double unit =
      std::pow(10.0, std::floor(std::log10(value)) -
                         (value < 100 && value == std::floor(value) ? 0 : static_cast<double>(rng.below(2))));
  const double first = std::fmod(std::floor(value / unit + 1e-9), 10);
  const double second = std::fmod(std::floor(10 * value / unit + 1e-9), 10);
  return value + (second - first) * 0.9 * unit;
}

/// Returns its kind and its row. The first column is the time.
std::pair<std::string, std::size_t> slip(Sheet& sheet, bool is_season, Rng& rng) {
  auto& rows = sheet.rows;
  const auto row = static_cast<std::size_t>(rng.below(detail::count(rows)));
  const auto column = static_cast<std::size_t>(1 + rng.below(detail::count(rows[0]) - 1));
  const auto kind = rng.below(8);
  if (kind < 4) {
    rows[row][column] *= std::vector{10.0, 0.1, 1e3, 1e-3}[kind];
    return {std::vector{"times_10", "over_10", "times_1000", "over_1000"}[kind], row};
  }
  if (kind == 4) {
    rows[row][column] = with_digits_swapped(rows[row][column], rng);
    return {"swapped_digits", row};
  }
  if (kind == 5) {
    rows[row][0] += static_cast<double>(10 * (1 + rng.below(3)));
    return {"mistyped_time", row};
  }
  if (kind == 6) {
    rows.push_back(rows[row]);
    return {"row_twice", rows.size() - 1};
  }
  if (is_season) {
    const auto hours = static_cast<double>(12 + rng.below(13));
    for (std::size_t later = std::max(row, rows.size() / 2 + 1); later < rows.size(); ++later)
      rows[later][2] *= hours;
    return {"hours_for_days", std::max(row, rows.size() / 2 + 1)};
  }
  rows.push_back({rows.back()[0] + 1, 0, -999});
  return {"placeholder", rows.size() - 1};
}

Sheet season_sheet(Rng& rng, run::Config& config) {
  simulated::Troubles truth = simulated::realistic(rng);
  truth.weight_error = 0.05;
  const simulated::SquidSeason made = simulated::fish(truth, rng);
  Sheet sheet{"day,catch_t,effort,mean_weight_kg"};
  for (const depletion::Record& r : made.season.logbook().records)
    sheet.rows.push_back({static_cast<double>(r.time), r.catch_numbers * *r.mean_weight_kg / 1000, r.effort,
                          *r.mean_weight_kg});
  config.set("mortality", io::text(simulated::squid_mortality));
  config.set("q_prior", io::text(made.q_prior.mean, ',', made.q_prior.sd));
  config.set("pulses", "auto");
  config.set("ess", "400");
  return sheet;
}

/// A Schaefer stock that is fished ever harder and then less, with errors of 0.15 in catch and 0.2 in the
/// index.
Sheet yearly_sheet(Rng& rng, run::Config& config) {
  Sheet sheet{"year,catch,index"};
  const double r = 0.4 * rng.lognormal(0.3);
  const auto years = static_cast<double>(25 + rng.below(20));
  double biomass = 10'000;
  for (int y = 0; y < years; ++y) {
    const double caught = biomass * r * (0.1 + 0.7 * std::sin(2.6 * y / years)) * rng.lognormal(0.15);
    sheet.rows.push_back({1980.0 + y, caught, 0.01 * biomass * rng.lognormal(0.2)});
    biomass = std::max(100.0, biomass * (1 + r * (1 - biomass / 10'000)) - caught);
  }
  config.set("peels", "0");
  return sheet;
}

void try_slips(const std::string& command, int tables) {
  const bool is_season = command == "depletion";
  std::map<std::string, double> counts{
      {"clean_with_a_suspect", 0}, {"clean_refused_as_suspect", 0}, {"unnamed_and_moved", 0}};
  for (int i = 0; i < tables; ++i) {
    Rng rng(24, i);
    run::Request request;
    const Sheet clean = is_season ? season_sheet(rng, request.config) : yearly_sheet(rng, request.config);
    request.config.set("file", "table");
    request.figures = false;
    const auto run_on = [&](const Sheet& sheet, bool only_check) {
      request.tables["table"] = sheet.csv();
      request.check = only_check;
      return run::command(command).run(request);
    };
    if (!run_on(clean, true).suspects.empty()) {
      ++counts["clean_with_a_suspect"];
      counts["clean_refused_as_suspect"] +=
          has_warning(run_on(clean, false).verdict.reasons, "suspect_data") ? 1 : 0;
    }
    Sheet slipped = clean;
    const auto [kind, row] = slip(slipped, is_season, rng);
    const run::Document read = run_on(slipped, true);
    const std::string said = read.summary();
    if (const std::string line = io::text("line ", row + 2); said.find(line + ',') != std::string::npos ||
                                                             said.find(line + ':') != std::string::npos ||
                                                             said.find(line + ';') != std::string::npos) {
      ++counts["named"];
      continue;
    }
    const auto headline = [&](const run::Document& d) {
      return is_season ? d.result.at("areas").item(0).at("posterior", "escapement_t", "median").number()
                       : d.result.at("advice", "tac").number();
    };
    const run::Document answer = run_on(slipped, false);
    if (answer.exit_status() != 0) {
      ++counts[run_on(clean, false).exit_status() == 0 ? "unnamed_and_refused"
                                                       : "unnamed_and_refused_if_clean_too"];
      continue;
    }
    const double right = headline(run_on(clean, false));
    const bool moved = !(std::abs(headline(answer) - right) <= 0.2 * right);
    ++counts[moved ? "unnamed_and_moved" : "unnamed_and_under_a_fifth"];
    if (moved) ++counts["unnamed_and_moved_by_" + kind];
  }
  for (const auto& [name, count] : counts) report(io::text(command, '_', name), count / tables);
}

}  // namespace

void slips(const Arguments& arguments) {
  for (const char* command : {"depletion", "production"})
    if (arguments.selects("commands", command)) try_slips(command, arguments.whole("tables", 1'000));
}

}  // namespace shoal::bench
