#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/age/data.hpp>
#include <shoal/age/options.hpp>
#include <shoal/age/policies.hpp>
#include <shoal/inference/plan.hpp>

namespace shoal::age {

enum class Start : std::uint8_t { unfished, fished, free };
constexpr const char* spelling(Start /*any*/) { return "unfished fished free"; }

enum class Recruiting : std::uint8_t { beverton_holt, walk };
constexpr const char* spelling(Recruiting /*any*/) { return "beverton-holt walk"; }

enum class Weighting : std::uint8_t { given, estimated };
constexpr const char* spelling(Weighting /*any*/) { return "given estimated"; }

/// Named as the keys of a configuration. `fields` says what they mean, and their defaults.
struct Settings : inference::Settings {
  std::optional<double> mortality{}, mortality_cv{};
  double gear_factor = 1;
  std::optional<double> gear_factor_cv{};
  double steepness = 0.75;
  double recruitment_sd = 0.6;
  std::map<std::string, AnySelectivity> selectivity{};
  bool francis = false;
  Priors priors{};

  std::vector<double> thresholds{0.45, 0.4, 0.2};
  std::string target_fleet{};
  int peels = 3;
  /// "" asks for none.
  std::optional<std::string> profile{};

  std::string initial{};
  std::optional<double> catch_sd{}, recruitment_sd_cv{};
  std::map<std::string, double> index_time{};
  std::optional<Growth> growth{};
  Tags tags{};

  /// TACs are for all fleets together.
  std::vector<double> tacs{}, fs{};
  int horizon = 10;
  std::optional<double> intermediate_catch{}, intermediate_f{};

  std::string recruitment{}, weights{};
  int recent_years = 10;
  std::optional<double> spawning_time{};
  std::map<std::string, std::vector<double>> blocks{};
  std::map<std::string, bool> plus_group{};
};

/// Those of the model, which an operating model has too.
template <class Visitor>
void fields(Visitor& v, Settings& s) {
  using namespace key;
  v("mortality", s.mortality,
    {"Natural mortality per year", Main{"M"}, key::first, Usual{"needed, unless the biology has it by age"}});
  v("mortality_cv", s.mortality_cv,
    {"Estimate it, under a prior with this CV. By age, all ages move with the oldest", Main{"CV"}, ratio});
  v("recruitment", s.recruitment,
    {"A curve gives SSB0 and MSY. A random walk needs neither, and advises by F40%", Main{"FORM"},
     OneOf{spelling(Recruiting{})}, Usual{"beverton-holt, or walk for a working group's files"}});
  v("steepness", s.steepness,
    {"The steepness of Beverton-Holt recruitment", Main{"H"}, ratio,
     OnlyIf{s.recruitment != "walk", "with a curve of recruitment"}});
  v("recent_years", s.recent_years,
    {"The years whose mean stands for future recruitment",
     OnlyIf{s.recruitment != "beverton-holt", "with a walk"}});
  v("recruitment_sd", s.recruitment_sd, {"The sd of the log deviations of recruitment", Main{"SD"}});
  v("recruitment_sd_cv", s.recruitment_sd_cv, {"Estimate it, under a prior with this CV", ratio});
  v("initial", s.initial,
    {"The stock in the first year", Main{"unfished|fished|free"}, OneOf{spelling(Start{})},
     Usual{"as the first compositions show"}});
  v("selectivity.FLEET", s.selectivity,
    {"logistic, double-normal or by-age. With numbers the curve is known: logistic,A50,WIDTH or "
     "double-normal,PEAK,LEFT,RIGHT or by-age,S1,S2,...",
     Main{"FORM"}, Usual{"logistic, or by-age for a working group's files"}});
  v("blocks.FLEET", s.blocks, {"The years in which its selectivity changes", Usual{"as the files say"}});
  v("plus_group.NAME", s.plus_group,
    {"Whether the last age of this fleet or survey holds all older fish", Usual{"as the files say"}});
  v("spawning_time", s.spawning_time,
    {"The share of the year that has passed at spawning", Usual{"as the files say, or 0"}});
  v("priors.NAME", s.priors, inference::about_priors);
  v("gear_factor", s.gear_factor, {"Converts CPUE with the new gear to the old"});
  v("gear_factor_cv", s.gear_factor_cv, {"Estimate and profile it, under a prior with this CV", ratio});
  v("weights", s.weights,
    {"Whether the CVs and sample sizes are taken as given, or estimated from the fit",
     OneOf{spelling(Weighting{})}, Usual{"given, or estimated for a working group's files"}});
  v("francis", s.francis, {"Reweight the compositions by Francis's method", Main{""}});
  v("catch_sd", s.catch_sd,
    {"The log sd of the catches; 0 takes them as exact",
     Usual{"0, or 0.02 if heavily fished, or 0.1 for a working group's files"}});
  v("index_time.NAME", s.index_time,
    {"The share of the year that has passed when this fleet or survey is observed", Usual{"0"}});
  v("growth", s.growth, {"L∞, K and t0 of the growth curve, which lengths need"});
  Growth none;
  v("length_cv", s.growth ? s.growth->cv : none.cv,
    {"The CV of length at age", ratio, OnlyIf{s.growth.has_value(), "with `growth`"}});
  v("tag_loss", s.tags.loss, {"The share of tags that is shed in a year"});
  v("tag_reporting", s.tags.reporting, {"The share of recaptures that is reported"});
  v("tag_dispersion", s.tags.dispersion, {"The variance of a year's recaptures over their mean"});
  v("target_fleet", s.target_fleet, {"The fleet whose share is left after bycatch", Usual{"the first"}});
}

/// Those of what follows the fit.
template <class Visitor>
void review_fields(Visitor& v, Settings& s) {
  inference::harvest_fields(v, s);
  v("thresholds", s.thresholds, {"Levels of SSB/SSB0, each with the chance of being below it"});
  v("peels", s.peels, {"Years of retrospective runs", key::Main{"N"}});
  v("profile", s.profile,
    {"A parameter to profile the objective over", key::Usual{"the gear factor, if estimated"}});
}

struct Plan : inference::Plan {
  inference::Chosen<Start> start{};
  /// Zero if catches are exact.
  inference::Chosen<double> catch_sd{};
  inference::Chosen<double> recruitment_sd{};
  inference::Chosen<Recruiting> recruitment{};
  inference::Chosen<Weighting> weights{};
  /// For a curve, and for a walk.
  inference::Chosen<double> steepness{};
  inference::Chosen<int> recent_years{};
};

namespace detail {

inline Index target_in(const Data& data, const Settings& settings) {
  if (settings.target_fleet.empty()) return 0;
  return blame("target_fleet", [&] { return data.fleet_index(settings.target_fleet); });
}

}  // namespace detail
}  // namespace shoal::age
