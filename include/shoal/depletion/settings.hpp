#pragma once

#include <cstdint>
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

// Fields are named as the keys of a configuration. Each `fields` says what they mean, and their defaults.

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
  Time end = 0;
  double cv_weight = 0;
  double cv_length_weight = 0;
  double cv_net_escapement = 0.22;
  double cv_mortality = 0.1546;
  std::optional<double> cv_vessels{};
  std::optional<double> midpoint_before_end{};
  std::string variant{};
};

template <class Visitor>
void fields(Visitor& v, SurveySettings& s) {
  using namespace key;
  v("biomass_t", s.biomass_t,
    {"The survey's biomass in tonnes, from which the prior on q follows", tonnes, Usual{""}});
  v("cv", s.cv, {"Its CV", needed, ratio});
  v("mean_weight_kg", s.mean_weight_kg, {"The mean weight in the survey", needed});
  v("end", s.end, {"Its last day, before the season or in it", needed, moment});
  v("cv_weight", s.cv_weight, {"The CV of that mean weight", ratio});
  v("cv_length_weight", s.cv_length_weight, {"The CV of the length-weight curve", ratio});
  v("cv_net_escapement", s.cv_net_escapement,
    {"Added to the survey's CV, for animals that escape the net", ratio});
  v("cv_mortality", s.cv_mortality, {"The CV of natural mortality", ratio});
  v("cv_vessels", s.cv_vessels,
    {"The CV of catch rate among vessels", ratio, Usual{"from the first step's rows"}});
  v("midpoint_before_end", s.midpoint_before_end, {"Steps from the survey's weighted midpoint to its end"});
  v("variant", s.variant,
    {"The report whose formula is used", OneOf{"2016 2018 2021"}, Usual{"2021 with a midpoint, else 2018"}});
}

struct SearchSettings {
  Index max_pulses = 10;
  Index min_spacing = 3;
  double false_alarm = 0.1;
  bool weight_drops = false;
};

template <class Visitor>
void fields(Visitor& v, SearchSettings& s) {
  v("max_pulses", s.max_pulses, {"The most pulses that the published method's search may find"});
  v("min_spacing", s.min_spacing, {"The fewest steps between two of them"});
  v("false_alarm", s.false_alarm, {"The chance that it invents a pulse", key::ratio});
  v("weight_drops", s.weight_drops, {"Take a dip in mean weight as a sign of a pulse"});
}

struct GearSettings {
  std::optional<double> alpha{}, alpha_cv{}, beta{}, beta_cv{};
};

template <class Visitor>
void fields(Visitor& v, GearSettings& s) {
  v("alpha", s.alpha, {"This gear's exponent of effort"});
  v("alpha_cv", s.alpha_cv, {"Estimate it, under a prior with this CV", key::ratio});
  v("beta", s.beta, {"This gear's exponent of abundance"});
  v("beta_cv", s.beta_cv, {"Estimate it, under a prior with this CV", key::ratio});
}

/// By gear: one effort for all steps, or one for each.
using PlannedEffort = std::map<std::string, std::vector<double>>;

/// Those from `leslie` on take the stock as closed.
enum class Method : std::uint8_t { joint, robust, history, sequential, leslie, delury, zippin, carle_strub };
constexpr const char* spelling(Method /*any*/) {
  return "joint robust history sequential leslie delury zippin carle-strub";
}
inline std::vector<std::string> methods() { return detail::words_of(spelling(Method{})); }
/// Whether it stands on the robust model.
inline bool is_robust(Method method) { return method == Method::robust || method == Method::history; }
inline bool takes_stock_as_closed(Method method) { return method >= Method::leslie; }
inline bool takes_stock_as_closed(std::string_view method) {
  return takes_stock_as_closed(static_cast<Method>(detail::position_of(methods(), method, "method")));
}

enum class QForm : std::uint8_t { normal, lognormal, literal };
constexpr const char* spelling(QForm /*any*/) { return "normal lognormal literal"; }

/// What each area can have its own way. Every member is optional, so that it can be left to the whole.
struct AreaSettings {
  std::optional<double> mortality{}, max_age{}, mortality_cv{};
  std::optional<Dates> pulses{};
  std::optional<SearchSettings> search{};
  std::optional<std::vector<Dates>> scenarios{};
  std::optional<Dates> departures{};

  std::optional<std::string> catchability{};
  std::optional<bool> each_gear{};
  std::optional<std::string> likelihood{};
  std::optional<double> alpha{}, alpha_cv{}, beta{}, beta_cv{};
  std::optional<bool> exponents_by_gear{};
  std::optional<std::map<std::string, GearSettings>> gears{};
  std::optional<std::vector<std::string>> free{};

  std::optional<Normal> q_prior{};
  std::optional<std::string> q_gear{}, q_prior_form{};
  std::optional<SurveySettings> survey{};
  std::optional<Lognormal> abundance_prior{};
  std::optional<Priors> priors{};
  std::optional<bool> cv_weighting{};
  std::optional<double> cv_weight{};

  std::optional<double> final_weight_kg{};
  std::optional<PlannedEffort> plan_effort{};
  std::optional<Index> replay{};
  std::optional<bool> closed{};
  std::optional<SurveySettings> later_survey{};
};

template <class Visitor>
void fields(Visitor& v, AreaSettings& s, Method method = {}) {
  using namespace key;
  const OnlyIf open{!takes_stock_as_closed(method), "with joint, robust, history or sequential"};
  const OnlyIf fitted{method <= Method::history, "with joint, robust or history"};
  v("mortality", s.mortality,
    {"Natural mortality per time step", Main{"M"}, Unit{"a day, week or month, as the rows are"}, key::first,
     Usual{"needed, unless the stock is closed"}, Or{"max_age"}, open.holds ? needed : plain});
  v("max_age", s.max_age,
    {"The greatest age in steps, which gives the mortality by Hoenig's equation", Or{"mortality"}, open});
  v("mortality_cv", s.mortality_cv, {"Estimate the mortality, under a prior with this CV", ratio, open});
  v("pulses", s.pulses,
    {"When pulses arrive after the first step, in the file's time unit; auto finds them",
     Main{"A,B,...|auto"}, key::first, open});
  v("q_prior", s.q_prior,
    {"The prior on catchability. A risk needs this or a survey", Main{"MEAN,SD"},
     Unit{"the share caught by a unit of effort"}, key::first, open});
  v("q_gear", s.q_gear,
    {"The gear of that prior, or of Leslie's line", Main{"GEAR"}, Usual{"the first in the file"},
     OnlyIf{open.holds || method == Method::leslie}});
  v("q_prior_form", s.q_prior_form,
    {"The form of that prior; a lognormal has its median and CV", OneOf{spelling(QForm{})},
     Usual{"lognormal for the robust method, else normal"}, fitted});
  v("survey", s.survey,
    {"",
     OnlyIf{open.holds && v.has("survey.biomass_t"), open.holds ? "with `survey.biomass_t`" : open.when}});
  v("later_survey", s.later_survey,
    {"", OnlyIf{fitted.holds && v.has("later_survey.biomass_t"),
                fitted.holds ? "with `later_survey.biomass_t`" : fitted.when}});
  v("search", s.search,
    {"", OnlyIf{method < Method::history && s.pulses && s.pulses->automatic,
                "with `pulses = auto`, for one season"}});
  v("scenarios.NAME", s.scenarios, {"Another list of pulses, to compare", fitted});
  v("departures", s.departures, {"When groups of animals leave", fitted});
  v("catchability", s.catchability,
    {"One q for each gear, or one for all", OneOf{"per-gear single"}, OnlyIf{method != Method::sequential}});
  v("each_gear", s.each_gear,
    {"Fit each gear to its own catch", Usual{"only if the total cannot tell them apart"}, fitted});
  v("likelihood", s.likelihood,
    {"The errors of the joint method's catches", Main{"NAME"}, fitted,
     OneOf{"profile-lognormal profile-normal lognormal normal gamma poisson negative-binomial student ar1"}});
  v("alpha", s.alpha, {"The exponent of effort", Usual{"1"}, fitted});
  v("alpha_cv", s.alpha_cv, {"Estimate it, under a prior with this CV", ratio, fitted});
  v("beta", s.beta, {"The exponent of abundance; below 1 is hyperstability", Usual{"1"}, fitted});
  v("beta_cv", s.beta_cv, {"Estimate it, under a prior with this CV", ratio, fitted});
  v("exponents_by_gear", s.exponents_by_gear, {"Estimate the exponents for each gear", fitted});
  v("gears.GEAR", s.gears, {"", fitted});
  v("free", s.free,
    {"Estimate any of these, with no prior at the optimum and a weak one in the posterior",
     Main{"alpha,beta,M"}, fitted});
  v("abundance_prior", s.abundance_prior,
    {"A lognormal prior on the sum of the pulses: its median and log sd", fitted});
  v("priors.NAME", s.priors, {inference::about_priors.help, inference::about_priors.main, fitted});
  v("cv_weighting", s.cv_weighting,
    {"Weight the data and the prior by each other's CV, as in 2016 and 2018", fitted});
  v("cv_weight", s.cv_weight,
    {"The CV of mean weight in that weighting", ratio, Usual{"that of the weight trend, or 0"},
     OnlyIf{s.cv_weighting.value_or(false), "with `cv_weighting`"}});
  v("closed", s.closed,
    {"The area closed after its last row. Otherwise it is open, even if it has no row today",
     Usual{"false, unless there is a final weight"}, fitted});
  v("final_weight_kg", s.final_weight_kg,
    {"The mean weight at the season's end, in an area that closed early", Usual{"grown as in the open area"},
     fitted});
  v("plan.effort.GEAR", s.plan_effort, {"An area's own planned effort, which can reopen it", own, fitted});
  v("replay", s.replay,
    {"Give the escapement and the closing date as they stood at every Nth step", Main{"N"}, fitted});
}

/// What seasons can have in common, beside q, the survey's error and abundance.
enum class Shared : std::uint8_t { mortality, errors, pulses, weights, none };
constexpr const char* spelling(Shared /*any*/) { return "mortality errors pulses weights none"; }

struct HistorySettings {
  /// The one that the advice is for; by default the last.
  std::string season{};
  std::vector<std::string> share{"mortality", "errors", "pulses"};
  double survey_cv = 0.2;
};

template <class Visitor>
void fields(Visitor& v, HistorySettings& s) {
  v("share", s.share,
    {"What else the seasons share: an estimated mortality, the size of the errors, the usual times and sizes "
     "of pulses; with weights, also what a dip in mean weight tells; or none",
     key::Usual{"mortality,errors,pulses"}});
  v("survey_cv", s.survey_cv, {"The CV of the better survey whose worth is given", key::ratio});
}

struct Settings : inference::Settings, AreaSettings {
  std::string method{};
  double limit = 10'000;
  bool subtract_last_catch = false;
  bool ricker = false;
  /// The fishing to come, for the closing advice.
  struct {
    std::optional<Index> steps{};
    double risk = 0.1;
    PlannedEffort effort{};
    std::optional<Time> end{};
    std::vector<double> fleet_effort{};
  } plan{};
  std::optional<int> weight_refits{};
  std::optional<double> combined_weight_kg{};
  /// Whether the robust method also gives the published one's results, and its own with the survey's q halved
  /// and doubled.
  bool compare = true;
  /// Whether to profile the likelihood of q, as the report does.
  bool profile_q = false;
  /// By name. What an area leaves empty is taken from above. One with a survey and no season is not yet
  /// fished.
  std::map<std::string, AreaSettings> areas{};
  std::optional<double> limit_n{};
  bool pooled_survey = false;
  std::vector<std::string> confirm{};
  HistorySettings history{};
};

/// Those that hold for all areas.
template <class Visitor>
void fields(Visitor& v, Settings& s) {
  using namespace key;
  v("method", s.method,
    {"How the season is assessed", Main{"NAME"}, key::first, OneOf{spelling(Method{})},
     Usual{"robust with auto pulses and a prior, else joint"}});
  const auto method = detail::choose<Method>("method", s.method);
  const OnlyIf fitted{method <= Method::history, "with joint, robust or history"};
  v("limit", s.limit, {"The least escapement that is safe", Main{"TONNES"}, Unit{"t"}, key::first, tonnes});
  v("limit_n", s.limit_n, {"A limit in animals, which the closing advice must keep to as well", fitted});
  v("plan.end", s.plan.end,
    {"The season's scheduled last step, which gives the bulletin", Main{"TIME"}, key::first, moment,
     Or{"plan.steps"}, fitted});
  v("plan.fleet_effort", s.plan.fleet_effort,
    {"The whole fleet's effort to come, shared as in the last five steps: one for all steps, or one for each",
     fitted});
  v("plan.steps", s.plan.steps,
    {"Steps of further fishing that the closing advice looks at", Main{"N"}, Or{"plan.end"},
     Usual{"14 days, or 4 longer steps"}, fitted});
  v("plan.effort.GEAR", s.plan.effort,
    {"The effort then in each open area: one for all steps, or one for each", Main{"EFFORT"},
     Unit{"as the table's effort"}, Usual{"the mean of the last five steps"}, fitted});
  v("plan.risk", s.plan.risk, {"The risk that the closing advice accepts", Main{"P"}, ratio, fitted});
  v("confirm", s.confirm,
    {"What was questioned, and is right: the times of suspect values, whole series such as effort, or keys",
     Main{"A,B,..."}});
  v("subtract_last_catch", s.subtract_last_catch, {"Take the last step's catch off the escapement", fitted});
  v("history", s.history, {"", OnlyIf{method == Method::history, "with history"}});
  v("ricker", s.ricker,
    {"Count half of a step's own catch or effort",
     OnlyIf{method == Method::leslie || method == Method::delury, "with leslie or delury"}});
  v("weights.refits", s.weight_refits,
    {"Refits for the uncertainty of weight samples", Usual{"200"}, fitted});
  v("survey.pooled", s.pooled_survey,
    {"One prior on q from all areas' surveys and first catches together, as in 2021", fitted});
  v("survey.combined_weight_kg", s.combined_weight_kg,
    {"Rescale the areas' surveys to this mean weight of all", OnlyIf{!takes_stock_as_closed(method)}});
}

}  // namespace shoal::depletion
