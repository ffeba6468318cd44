#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/limits.hpp>
#include <shoal/core/random.hpp>
#include <shoal/mcmc/draws.hpp>

namespace shoal::inference {

// An outlook is one draw of a stock, at the start of the year after its data:
//
//   double biomass, bmsy, fmsy, unfished;
//   FishedYear fish(const Harvest&, Rng&);      moves a year on

/// The chances of the four quadrants of a Kobe plot.
struct Kobe {
  /// B >= BMSY and F <= FMSY.
  double green = 0;
  /// B < BMSY only.
  double yellow = 0;
  /// F > FMSY only.
  double orange = 0;
  double red = 0;

  void add(bool overfished, bool overfishing, double share) {
    if (overfished)
      (overfishing ? red : yellow) += share;
    else
      (overfishing ? orange : green) += share;
  }
};

/// How hard a year is fished.
struct Harvest {
  enum class Kind : std::uint8_t { tac, of_fmsy, of_last_f };
  Kind kind = Kind::of_last_f;
  /// A catch, or a multiple of that F.
  double value = 1;

  static Harvest tac(double amount) { return {Kind::tac, amount}; }
  static Harvest of_fmsy(double multiple) { return {Kind::of_fmsy, multiple}; }
  static Harvest of_last_f(double multiple) { return {Kind::of_last_f, multiple}; }
};

struct FishedYear {
  double taken = 0;
  double f = 0;
  /// Whether the stock could not supply the catch.
  bool collapsed = false;
};

struct ProjectionOptions {
  int years = 10;
  /// At most this many, evenly spaced, are projected.
  Index draws = 4'000;
  std::uint64_t seed = 1;
  /// For the year after the data, if the harvests under test begin a year later.
  std::optional<Harvest> intermediate{};
  /// Of biomass over its unfished level.
  std::vector<double> thresholds{};
};

/// The stock at the start of a year, after a harvest in each year since it began.
struct ProjectedYear {
  int year = 0;
  Interval biomass{};
  Interval b_over_bmsy{};
  /// With F from the year just fished.
  Kobe kobe{};
  /// The share of draws in which the stock could not supply the catch.
  double collapsed = 0;
  /// In the year just fished.
  Interval catch_taken{};
  Interval f_over_fmsy{};
  /// Biomass over its unfished level, and the chance that it is below each threshold.
  Interval depletion{};
  std::vector<double> below{};
};

/// One row of a decision table.
struct Projection {
  /// For a harvest by F, the median catch of its first year.
  double tac = 0;
  std::vector<ProjectedYear> years{};
  Harvest harvest{};
  std::string name{};
};

/// One row of a decision table, from the outlooks of any model.
template <class Outlook>
Projection project_outlooks(const std::vector<Outlook>& outlooks, int last_year, const Harvest& harvest,
                            const ProjectionOptions& options = {}) {
  using namespace shoal::detail;
  const bool by_catch = harvest.kind == inference::Harvest::Kind::tac;
  const Index n = std::min(options.draws, count(outlooks));
  require_within(options.years, 1, limits::years, "the number of years to project");
  require_positive(static_cast<double>(n), "the number of draws to project");
  require_nonnegative(harvest.value, by_catch ? "a TAC" : "a multiple of F");
  std::vector<Outlook> stocks;
  for (Index i = 0; i < n; ++i) stocks.push_back(outlooks[i * count(outlooks) / n]);
  Rng rng(options.seed);
  if (options.intermediate) {
    require_nonnegative(options.intermediate->value, "the harvest of the intermediate year");
    for (Outlook& stock : stocks) stock.fish(*options.intermediate, rng);
  }
  Projection row{harvest.value, {}, harvest};
  for (int y = 0; y < options.years; ++y) {
    Matrix<double> values(5, n);
    Kobe kobe;
    double collapsed = 0;
    std::vector<double> below(options.thresholds.size());
    for (Index i = 0; i < n; ++i) {
      Outlook& stock = stocks[i];
      const FishedYear fished = stock.fish(harvest, rng);
      values(0, i) = stock.biomass;
      values(1, i) = stock.biomass / stock.bmsy;
      values(2, i) = fished.taken;
      values(3, i) = fished.f / stock.fmsy;
      values(4, i) = stock.biomass / stock.unfished;
      kobe.add(values(1, i) < 1, values(3, i) > 1 + 1e-9, 1 / static_cast<double>(n));
      collapsed += fished.collapsed ? 1 : 0;
      span(below) += (view(options.thresholds) > values(4, i)).template cast<double>();
    }
    span(below) /= static_cast<double>(n);
    const std::vector<Interval> spread = row_intervals(values);
    row.years.push_back({last_year + (options.intermediate ? 3 : 2) + y, spread[0], spread[1], kobe,
                         collapsed / static_cast<double>(n), spread[2], spread[3], spread[4], below});
  }
  if (!by_catch) row.tac = row.years.front().catch_taken.median;
  return row;
}

}  // namespace shoal::inference

namespace shoal::inference::detail {
using namespace shoal::detail;

/// From none to 150% of MSY, rounded to two digits.
inline std::vector<double> usual_tacs(double msy) {
  const double unit = std::pow(10, std::floor(std::log10(msy)) - 1);
  std::vector<double> tacs{0, 0.5, 0.75, 1, 1.25, 1.5};
  for (double& tac : tacs) tac = unit * std::round(tac * msy / unit);
  return tacs;
}

/// Empty if the settings give none.
template <class Settings>
std::optional<inference::Harvest> intermediate_of(const Settings& settings) {
  using inference::Harvest;
  if (settings.intermediate_catch && settings.intermediate_f)
    throw SettingError("intermediate_f", {"the intermediate year has a catch too", "give one of them"});
  if (const auto& tac = settings.intermediate_catch)
    return Harvest::tac(blame("intermediate_catch", [&] { return require_nonnegative(*tac, "the catch"); }));
  if (const auto& f = settings.intermediate_f)
    return Harvest::of_last_f(
        blame("intermediate_f", [&] { return require_nonnegative(*f, "the multiple"); }));
  return std::nullopt;
}

/// Fills in the `decision_table` and the `catch_scenarios` of an assessment from its `outlooks`. The
/// scenarios are `more` and the usual ones, for the year after an intermediate one.
template <class Outcome, class Settings>
void tabulate_harvests(Outcome& outcome, const Settings& settings, double msy,
                       const std::vector<double>& thresholds,
                       std::vector<std::pair<std::string, inference::Harvest>> more = {}) {
  using inference::Harvest;
  ProjectionOptions options{settings.horizon, 4'000, settings.seed, intermediate_of(settings), thresholds};
  const auto row = [&](const Harvest& harvest) {
    return project_outlooks(outcome.outlooks, outcome.last_year, harvest, options);
  };
  for (const double tac : settings.tacs.empty() ? usual_tacs(msy) : settings.tacs)
    outcome.decision_table.push_back(row(Harvest::tac(tac)));
  for (const double multiple : settings.fs) outcome.decision_table.push_back(row(Harvest::of_fmsy(multiple)));

  options.years = 1;
  options.intermediate = options.intermediate.value_or(Harvest{});
  more.insert(more.end(), {{"FMSY", Harvest::of_fmsy(1)},
                           {"F unchanged", Harvest::of_last_f(1)},
                           {"F 25% lower", Harvest::of_last_f(0.75)},
                           {"F 25% higher", Harvest::of_last_f(1.25)},
                           {"no fishing", Harvest::tac(0)}});
  for (const auto& [name, harvest] : more) outcome.catch_scenarios.emplace_back(row(harvest)).name = name;
}

}  // namespace shoal::inference::detail
