#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/core/parameters.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/depletion/history/tie.hpp>

namespace shoal::depletion {

// What `History` asks of a policy:
//
//   std::vector<Tie> operator()(const HistoryLayout&) const;
//
// The policies together must give q or abundance a proper prior. The units of a season are neighbors.

/// The seasons and areas of a history, as a policy sees them.
struct HistoryLayout {
  /// One area in one season.
  struct Unit {
    Index season = 0;
    std::string area{};
    /// What a survey says of the q of `gear`.
    std::optional<Lognormal> survey{};
    /// That of the survey, and the one whose q is called the season's.
    std::string gear{};
    /// With their priors. The first is the numbers at the start.
    Parameters parameters{};
    /// The place of that gear's q among them.
    Index q = 1;
  };

  /// The names, in order of time.
  std::vector<std::string> seasons{};
  std::vector<Unit> units{};

  /// Of the logarithm of `value(unit)`.
  template <class Value>
  [[nodiscard]] double median_log(const Value& value) const {
    std::vector<double> logs;
    for (const Unit& unit : units) logs.push_back(std::log(value(unit)));
    return Sample(std::move(logs)).median();
  }

  /// An effect for each area, named STEM_AREA; none if there is one area.
  [[nodiscard]] std::map<std::string, std::vector<Tie::Term>> by_area(Tie& tie, const std::string& stem,
                                                                      double sd) const {
    std::map<std::string, std::vector<Tie::Term>> effects;
    for (const Unit& unit : units) effects.try_emplace(unit.area);
    for (auto& [area, terms] : effects)
      if (effects.size() > 1) terms = {tie.effect(detail::text(stem, '_', area), {}, 0, {sd})};
    return effects;
  }

  /// Calls `visit(u, unit, is_new_season)` from the last unit back to the first, as the walks go.
  template <class Visit>
  void backwards(const Visit& visit) const {
    for (Index u = detail::count(units) - 1; u >= 0; --u)
      visit(u, units[u], u + 1 == detail::count(units) || units[u].season != units[u + 1].season);
  }
};

/// log q = level of the season + ground + gear + error of the season + an error of its own. The level is a
/// random walk that creeps, and now and then jumps.
struct DriftingCatchability {
  Lognormal step{0.05, 0.6}, season_error{0.2, 0.6}, own_error{0.07, 0.6};
  double creep_sd = 0.03, ground_sd = 0.7, gear_sd = 2;
  /// Of the steps.
  double freedom = 3;
  /// Of the last season's level. By default it is about the q with which a season would take half of its
  /// stock, with a log sd of 2.
  std::optional<Lognormal> level{};

  [[nodiscard]] SHOAL_COLD std::vector<Tie> operator()(const HistoryLayout& all) const {
    Tie tie;
    const Lognormal last = level.value_or(Lognormal{
        std::exp(all.median_log([](const auto& unit) { return unit.parameters[unit.q].initial; })), 2});
    const Tie::Term creep = tie.effect("q_creep", {}, 0, {creep_sd});
    const auto grounds = all.by_area(tie, "q_ground", ground_sd);
    std::map<std::string, Tie::Term> gears;
    const std::string& main = all.units.back().parameters[all.units.back().q].name;
    for (const HistoryLayout::Unit& unit : all.units)
      for (const Parameter& p : unit.parameters)
        if (p.ridge > 0 && p.name != main && gears.count(p.name) == 0)
          gears[p.name] = tie.effect(p.name + "_factor", {}, 0, {gear_sd});
    const Tie::Error walk{1, tie.scale("q_step_sd", step), freedom};
    const Tie::Error of_season{1, tie.scale("q_season_sd", season_error)};
    const Tie::Error own{1, tie.scale("q_own_sd", own_error)};
    Tie::Term now = tie.effect("usual_q", {}, std::log(last.median), {last.sd_log});
    Tie::Term season;
    all.backwards([&](Index u, const HistoryLayout::Unit& unit, bool is_new) {
      const std::string& name = all.seasons[unit.season];
      if (is_new && unit.season < all.units.back().season)
        now = tie.effect(name + ".usual_q", {now, -creep}, 0, walk);
      if (is_new) season = tie.effect(name + ".season_q", {now}, 0, of_season);
      for (Index i = 0; i < unit.parameters.size(); ++i) {
        if (unit.parameters[i].ridge <= 0) continue;
        std::vector<Tie::Term> parts = grounds.at(unit.area);
        parts.push_back(season);
        if (unit.parameters[i].name != main) parts.push_back(gears.at(unit.parameters[i].name));
        tie.define(tie.parameter(u, i), parts, 0, own);
      }
    });
    return {tie};
  }
};

/// log survey q = log q + bias + error of the season + error of the area. The bias lasts, but may jump, as
/// with a new vessel. A survey with a wider CV than the others has a wider error of its area, and if the
/// usual CV is wider than these priors together, they widen with it.
struct BiasedSurvey {
  double bias_sd = 0.35;
  Lognormal step{0.04, 0.6}, season_error{0.3, 0.6}, area_error{0.25, 0.6};
  /// Of the steps, and of the errors.
  double step_freedom = 3, freedom = 6;

  /// The factor on these priors, for surveys that usually state this log sd.
  [[nodiscard]] double width(double stated) const {
    return std::max(1.0, stated / std::hypot(bias_sd, season_error.median, area_error.median));
  }

  [[nodiscard]] SHOAL_COLD std::vector<Tie> operator()(const HistoryLayout& all) const {
    std::vector<double> stated;
    for (const HistoryLayout::Unit& unit : all.units)
      if (unit.survey) stated.push_back(unit.survey->sd_log);
    if (stated.empty()) return {};
    const double usual = Sample(std::move(stated)).median();
    const double wider = width(usual);
    Tie tie;
    const Tie::Error walk{1, tie.scale("survey_step_sd", step), step_freedom};
    const Index of_season = tie.scale("survey_season_sd", {wider * season_error.median, season_error.sd_log});
    const Index of_area = tie.scale("survey_area_sd", {wider * area_error.median, area_error.sd_log});
    Tie::Term bias = tie.effect("survey_bias", {}, 0, {wider * bias_sd});
    Tie::Term season;
    all.backwards([&](Index u, const HistoryLayout::Unit& unit, bool is_new) {
      const std::string& name = all.seasons[unit.season];
      if (is_new && unit.season < all.units.back().season)
        bias = tie.effect(name + ".survey_bias", {bias}, 0, walk);
      if (is_new) season = tie.effect(name + ".survey_error", {bias}, 0, {1, of_season, freedom});
      if (unit.survey)
        tie.observe(std::log(unit.survey->median), {tie.parameter(u, unit.q), season},
                    {unit.survey->sd_log / usual, of_area, freedom});
    });
    return {tie};
  }
};

/// log N[1] = mean + ground + strength of the season + error of the area. Heavy tails let a failed season be
/// as poor as its catches say.
struct UsualAbundance {
  Lognormal strength{0.4, 0.6}, area_error{0.4, 0.6};
  double ground_sd = 1;
  double freedom = 4;
  /// Of the mean. By default it is about twice a season's catch, with a log sd of 5.
  std::optional<Lognormal> mean{};

  [[nodiscard]] SHOAL_COLD std::vector<Tie> operator()(const HistoryLayout& all) const {
    Tie tie;
    const Lognormal prior = mean.value_or(
        Lognormal{std::exp(all.median_log([](const auto& unit) { return unit.parameters[0].initial; })), 5});
    const Tie::Term usual = tie.effect("usual_n", {}, std::log(prior.median), {prior.sd_log});
    const auto grounds = all.by_area(tie, "n_ground", ground_sd);
    const Tie::Error of_season{1, tie.scale("n_season_sd", strength), freedom};
    // With one area, its error and the season's are one.
    const std::optional<Tie::Error> of_area =
        grounds.size() > 1 ? std::optional(Tie::Error{1, tie.scale("n_area_sd", area_error), freedom})
                           : std::nullopt;
    Tie::Term season = usual;
    all.backwards([&](Index u, const HistoryLayout::Unit& unit, bool is_new) {
      if (is_new && of_area)
        season = tie.effect(all.seasons[unit.season] + ".season_n", {usual}, 0, of_season);
      std::vector<Tie::Term> parts = grounds.at(unit.area);
      parts.push_back(season);
      tie.define(tie.parameter(u, 0), parts, 0, of_area.value_or(of_season));
    });
    return {tie};
  }
};

/// Parameters that differ little between seasons: those with a lognormal prior whose names begin with one of
/// the `stems`. The prior passes to their usual value, usual_NAME, about which each lies with this log sd.
struct Alike {
  std::vector<std::string> stems;
  double sd_log = 0.3;

  [[nodiscard]] SHOAL_COLD std::vector<Tie> operator()(const HistoryLayout& all) const {
    std::map<std::string, Tie> ties;
    for (Index u = 0; u < detail::count(all.units); ++u) {
      for (Index i = 0; i < all.units[u].parameters.size(); ++i) {
        const Parameter& p = all.units[u].parameters[i];
        const auto* prior = std::get_if<Lognormal>(&p.default_prior.choice());
        const auto begins = [&](const std::string& stem) { return p.name.rfind(stem, 0) == 0; };
        if (prior == nullptr || p.support != Parameter::Support::positive ||
            std::none_of(stems.begin(), stems.end(), begins))
          continue;
        Tie& tie = ties[p.name];
        if (tie.lines().empty()) tie.effect("usual_" + p.name, {}, std::log(prior->median), {prior->sd_log});
        tie.define(tie.parameter(u, i), {{0}}, std::log(prior->median) - tie.lines().front().mean, {sd_log});
      }
    }
    std::vector<Tie> list;
    for (auto& entry : ties) list.push_back(std::move(entry.second));
    return list;
  }
};

/// The usual chance, times and sizes of pulses, and the chance of a departure. Each is the model's own times
/// a factor, whose logarithm has these standard deviations.
struct UsualPulses {
  double chance_sd = 1, time_sd = 0.7, size_sd = 0.7, spread_sd = 0.5;
  /// The longest season is cut into at most this many periods, each with a factor of its own.
  Index periods = 12;
};

}  // namespace shoal::depletion
