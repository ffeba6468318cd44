#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/inference/plan.hpp>
#include <shoal/production/ices.hpp>
#include <shoal/production/options.hpp>

namespace shoal::production {

enum class ModelKind : std::uint8_t { observation, state_space, continuous };
constexpr const char* spelling(ModelKind /*any*/) { return "observation state-space continuous"; }
enum class GrowthKind : std::uint8_t { schaefer, fox, pella_tomlinson };
constexpr const char* spelling(GrowthKind /*any*/) { return "schaefer fox pella-tomlinson"; }
enum class ErrorKind : std::uint8_t { profile, estimated, student };
constexpr const char* spelling(ErrorKind /*any*/) { return "profile estimated student"; }

/// Named as the keys of a configuration. `fields` says what they mean, and their defaults.
struct Settings : inference::Settings {
  std::string initial{}, model{}, growth{};
  std::optional<double> shape{}, shape_cv{};
  std::string errors{};
  std::optional<double> fixed_sd{};
  std::optional<bool> shared_variance{};
  std::vector<SurveyBiomass> surveys{};
  Penalties penalties{};
  Priors priors{};

  std::vector<double> tacs{};
  int horizon = 10;
  std::optional<int> peels{};
  std::string profile{};

  bool laplace = false;
  std::optional<int> restarts{};
  std::optional<bool> seasonal{};
  std::map<std::string, double> index_time{};
  std::optional<double> intermediate_catch{}, intermediate_f{};
  std::vector<double> fs{};

  std::map<std::string, double> creep{};
  std::map<std::string, std::vector<double>> blocks{};
  bool leave_out = false;
  Steps steps{};
};

template <class Visitor>
void fields(Visitor& v, Steps& s) {
  v("up", s.up, {"The share by which the recommended TAC may exceed the last catch", key::ratio});
  v("down", s.down,
    {"The share by which it may fall short, unless the stock is below the trigger", key::ratio});
  v("reopening", s.reopening, {"The share of the mean past catch that it may always reach", key::ratio});
}

/// Those of the model, which a member of an ensemble or an operating model can have its own way.
template <class Visitor>
void fields(Visitor& v, Settings& s) {
  using namespace key;
  v("model", s.model,
    {"Where the errors are, and whether time is continuous", Main{"NAME"}, key::first,
     OneOf{spelling(ModelKind{})}});
  v("initial", s.initial,
    {"Biomass in the first year: K, or estimated", Main{"k|free"}, key::first, OneOf{spelling(Initial{})},
     Usual{"k, or free if continuous or if the data ask for it"}});
  v("growth", s.growth, {"The production curve", Main{"NAME"}, OneOf{spelling(GrowthKind{})}});
  v("shape", s.shape, {"The shape of Pella-Tomlinson: 2 is Schaefer, and 1 is Fox", Usual{"estimated"}});
  v("shape_cv", s.shape_cv, {"Estimate it about that value, under a prior with this CV", ratio});
  v("errors", s.errors,
    {"The variance of an index: in closed form, se² plus an estimated part, or that with heavy tails",
     Main{"NAME"}, OneOf{spelling(ErrorKind{})}, Usual{"profile, or estimated with process error"}});
  v("fixed_sd", s.fixed_sd, {"A log sd that is added to every estimated error", Usual{"0"}});
  v("shared_variance", s.shared_variance, {"Estimate one error for all indices"});
  v("priors.NAME", s.priors, inference::about_priors);
  v("creep.NAME", s.creep, {"The share by which this index's catchability is known to rise each year"});
  v("blocks.NAME", s.blocks,
    {"The years in which its catchability changed, each of which begins a new index NAME_YEAR"});
  v("surveys.YEAR", s.surveys, {"An absolute estimate of biomass, and its CV"});
  v("penalties.intervals.YEAR", s.penalties.intervals,
    {"The lower and upper biomass outside which a fit is penalized"});
  v("penalties.k_above_initial", s.penalties.k_above_initial, {"Penalize a first biomass above K"});
  v("penalties.final_above_msy", s.penalties.final_above_msy, {"Penalize a last biomass below MSY"});
  v("laplace", s.laplace,
    {"Integrate out the states of the state-space model by Laplace's approximation, and not exactly",
     Main{""}});
  v("restarts", s.restarts,
    {"Further starts of a fit whose states are integrated out", Usual{"3"}, AtMost{3}});
  v("index_time.NAME", s.index_time,
    {"The share of the year that has passed when this index is taken, if continuous", Usual{"0"}});
  v("seasonal", s.seasonal,
    {"Let F differ by quarter, if continuous", Usual{"if the catches are by quarter"}});
}

/// Those of what follows the fit.
template <class Visitor>
void review_fields(Visitor& v, Settings& s) {
  inference::harvest_fields(v, s);
  v("steps", s.steps, {""});
  v("leave_out", s.leave_out,
    {"Assess the stock again without each index in turn",
     key::OnlyIf{!v.has("scenarios"), "for a single model"}});
  v("peels", s.peels,
    {"Years of retrospective and hindcast runs", key::Main{"N"}, key::Usual{"5, or a quarter of the years"}});
  v("profile", s.profile,
    {"A parameter to profile the objective over", key::OnlyIf{!v.has("scenarios"), "for a single model"}});
}

struct Plan : inference::Plan {
  inference::Chosen<ModelKind> model{};
  inference::Chosen<GrowthKind> growth{};
  inference::Chosen<ErrorKind> errors{};
  inference::Chosen<Initial> start{};
  /// Whether the states are integrated out, by Laplace's approximation.
  inference::Chosen<bool> laplace{};
  Setting shape = 2.0;
};

}  // namespace shoal::production
