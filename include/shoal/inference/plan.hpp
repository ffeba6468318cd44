#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/prior.hpp>
#include <shoal/inference/settings.hpp>

namespace shoal::inference {

/// Who decided: the user, a default, a rule that looked at the data or at an earlier attempt, or a survey.
enum class Source : std::uint8_t { given, usual, data, survey };
constexpr const char* spelling(Source /*any*/) { return "given default data survey"; }

template <class Choice>
struct Chosen {
  Choice value{};
  Source source = Source::usual;

  operator Choice() const { return value; }
};

/// Where the estimates and their intervals come from.
enum class Engine : std::uint8_t { optimum, mcmc, normal_approximation, closed_form };
constexpr const char* spelling(Engine /*any*/) { return "optimum mcmc normal-approximation closed-form"; }

struct PriorInForce {
  /// A parameter, a range of them, or a quantity derived from several.
  std::string on;
  AnyDistribution distribution{};
  Source source = Source::usual;
  /// Whether the optimum feels it, as the posterior does.
  bool in_optimum = false;
  std::string note{};
};

struct KernelRun {
  /// Why its draws were set aside, if they were.
  enum class Ending : std::uint8_t { kept, unsettled, diverged, modes_apart, other_model };

  Sampler sampler{};
  Index draws = 0;
  Index divergences = 0;
  double max_rhat = 0;
  Ending ending = Ending::kept;
};
constexpr const char* spelling(KernelRun::Ending /*any*/) {
  return "kept unsettled diverged modes-apart other-model";
}

/// What was fitted, by what, and under which priors. Each family adds its model and its start.
struct Plan {
  Chosen<Engine> engine{};
  std::vector<PriorInForce> priors{};
  std::vector<KernelRun> kernels{};
};

}  // namespace shoal::inference

namespace shoal::inference::detail {
using namespace shoal::detail;

/// `usual` unless the setting `key` names another.
template <class Enum>
Chosen<Enum> chosen(const std::string& key, const std::string& name, Enum usual = {}) {
  return name.empty() ? Chosen<Enum>{usual} : Chosen<Enum>{choose<Enum>(key, name), Source::given};
}

/// The prior of each parameter that has one: the `given` one, or one of `others`, or its default.
/// Parameters by year that have the same default share an entry.
SHOAL_COLD inline std::vector<PriorInForce> priors_in_force(const Parameters& parameters, const Priors& given,
                                                            const std::vector<PriorInForce>& others = {}) {
  std::vector<PriorInForce> list;
  std::string first;
  for (const Parameter& p : parameters) {
    PriorInForce prior{p.name, p.default_prior, Source::usual, p.penalized};
    for (const PriorInForce& other : others)
      if (other.on == p.name) prior = other;
    for (const Prior<>& own : given)
      if (fold(own.name()) == fold(p.name)) prior = {p.name, own.distribution(), Source::given, true};
    if (prior.distribution.is_flat()) continue;
    const std::string stem = p.name.substr(0, p.name.find('_') + 1);
    const bool yearly =
        prior.source == Source::usual && (stem == "deviation_" || stem == "harvest_" || stem == "rise_");
    if (yearly && first.rfind(stem, 0) == 0) {
      list.back().on = first + " to " + p.name;
      continue;
    }
    first = yearly ? p.name : "";
    list.push_back(std::move(prior));
  }
  for (const PriorInForce& other : others)
    if (!parameters.contains(other.on)) list.push_back(other);
  return list;
}

/// The kernels of an attempt that was given up, and then those of the next.
inline std::vector<KernelRun> after(std::vector<KernelRun> given_up, const std::vector<KernelRun>& next) {
  if (!given_up.empty()) given_up.back().ending = KernelRun::Ending::other_model;
  for (const KernelRun& run : next) given_up.push_back(run);
  return given_up;
}

}  // namespace shoal::inference::detail
