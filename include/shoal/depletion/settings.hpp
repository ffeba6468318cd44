#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/calendar.hpp>
#include <shoal/core/prior.hpp>
#include <shoal/inference/settings.hpp>

namespace shoal::depletion {

// Fields are named as the keys of a configuration. docs/program.md gives the default of each that is left
// empty.

/// Times in the season's unit, or for `pulses` the word "auto".
struct Dates {
  std::vector<Time> times{};
  bool automatic = false;

  Dates() = default;
  Dates(std::vector<Time> list) : times(std::move(list)) {}
  Dates(std::initializer_list<Time> list) : times(list) {}
  Dates(std::initializer_list<Date> dates) {
    for (const Date& date : dates) times.push_back(date.time());
  }
  Dates(const char* word) : automatic(true) { detail::position_of({"auto"}, word, "choice of pulses"); }
};

struct SurveySettings {
  double biomass_t = 0;
  double cv = 0;
  double mean_weight_kg = 0;
  /// Its last day, in the season's unit.
  Time end = 0;
  double cv_weight = 0;
  double cv_length_weight = 0;
  double cv_net_escapement = 0.22;
  double cv_mortality = 0.1546;
  /// By default from the records of the first step of fishing.
  std::optional<double> cv_vessels{};
  std::optional<double> midpoint_before_end{};
  /// "2016", "2018" or "2021".
  std::string variant{};
};

struct SearchSettings {
  Index max_pulses = 10;
  Index min_spacing = 3;
  double false_alarm = 0.1;
  bool weight_drops = false;
};

struct GearSettings {
  std::optional<double> alpha{}, alpha_cv{}, beta{}, beta_cv{};
};

/// By gear: one effort for all steps, or one for each.
using PlannedEffort = std::map<std::string, std::vector<double>>;

/// What each area can have its own way.
struct AreaSettings {
  /// Per step, or else by Hoenig from the maximum age in steps. One of them is required.
  std::optional<double> mortality{};
  std::optional<double> max_age{};
  std::optional<double> mortality_cv{};
  /// Those after the first step, which always starts one.
  std::optional<Dates> pulses{};
  std::optional<SearchSettings> search{};
  /// Other lists of pulses, to compare.
  std::optional<std::vector<Dates>> scenarios{};
  std::optional<Dates> departures{};

  /// "per-gear" or "single".
  std::optional<std::string> catchability{};
  std::optional<bool> each_gear{};
  /// One of `AnyLikelihood::names()`.
  std::optional<std::string> likelihood{};
  std::optional<double> alpha{}, alpha_cv{}, beta{}, beta_cv{};
  /// Whether each gear has exponents of its own, and those of the gears that differ from the above.
  std::optional<bool> exponents_by_gear{};
  std::optional<std::map<std::string, GearSettings>> gears{};
  /// Any of "alpha", "beta" and "M".
  std::optional<std::vector<std::string>> free{};

  /// Mean and standard deviation. It replaces the survey's.
  std::optional<Normal> q_prior{};
  std::optional<std::string> q_gear{};
  /// "normal", "lognormal" or "literal".
  std::optional<std::string> q_prior_form{};
  std::optional<SurveySettings> survey{};
  std::optional<Lognormal> abundance_prior{};
  std::optional<Priors> priors{};
  std::optional<bool> cv_weighting{};
  std::optional<double> cv_weight{};

  /// Of an area that closed early, when the last one closed.
  std::optional<double> final_weight_kg{};
  /// Over `plan.effort`, gear by gear. Unlike that, it can reopen an area that has closed.
  std::optional<PlannedEffort> plan_effort{};
  /// Steps between assessments.
  std::optional<Index> replay{};
};

/// The last four take the stock as closed.
inline std::vector<std::string> methods() {
  return {"joint", "robust", "sequential", "leslie", "delury", "zippin", "carle-strub"};
}
inline bool takes_stock_as_closed(std::string_view method) {
  return detail::position_of(methods(), method, "method") > 2;
}

struct Settings : inference::Settings, AreaSettings {
  /// One of `methods()`. By default "robust" where pulses are "auto" and no likelihood or sampler is chosen,
  /// and otherwise "joint".
  std::string method{};
  /// Of escapement, in tonnes.
  double limit = 10'000;
  bool subtract_last_catch = false;
  bool ricker = false;
  /// The fishing to come, for the closing advice.
  struct {
    std::optional<Index> steps{};
    double risk = 0.1;
    PlannedEffort effort{};
  } plan{};
  /// The key weights.refits: for the doubt of mean weights that come from samples.
  std::optional<int> weight_refits{};
  /// The key survey.combined_weight_kg: rescales the areas' surveys to this mean weight of all.
  std::optional<double> combined_weight_kg{};
  /// Whether the robust method also gives the published one's results, and its own with the survey's q halved
  /// and doubled.
  bool compare = true;
  /// Whether to profile the likelihood of q, as the report does.
  bool profile_q = false;
  /// By name. What an area leaves empty is taken from above.
  std::map<std::string, AreaSettings> areas{};
};

}  // namespace shoal::depletion
