#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <shoal/targets/answers.hpp>
#include <shoal/targets/catalog.hpp>
#include <shoal/targets/seasons.hpp>
#include <shoal/targets/stocks.hpp>
#include <shoal/targets/textbook.hpp>

namespace shoal::targets::detail {

template <void (*Model)(custom::Scope&)>
mcmc::AnyTarget of_model(const std::filesystem::path& /*file*/) {
  return custom::target_of(Model);
}

template <class Target>
mcmc::AnyTarget of_type(const std::filesystem::path& /*file*/) {
  return mcmc::AnyTarget(Target{});
}

}  // namespace shoal::targets::detail

namespace shoal::targets {

SHOAL_INLINE const std::vector<Entry>& catalog() {
  using namespace detail;
  constexpr bool quick = true;
  static const std::vector<Entry> all{
      {"leslie", 2, "a short season, whose stock has a tail with no mean", "quadrature", "", leslie, quick},
      {"hake-2006", 3, "a real season of two fleets, which barely deplete it", "quadrature", "hake_2006.csv",
       hake_2006},
      {"squid-1990", 5, "a real season with four pulses, on the ridge of q and abundance", "Stan",
       "squid_1990.csv", squid_1990},
      {"squid-pulses", 8, "seven pulses, two of them at the edge of zero", "Stan", "", squid_pulses, quick},
      {"robust-jumps", 33,
       "the robust method: pulses and outliers switch on and off, and there is no gradient", "JAGS", "",
       of_type<Jumps>},
      {"skates", 3, "a Schaefer model of a rising index: a thin, curved ridge beside a wall", "quadrature",
       "", of_model<skates>, quick},
      {"growth", 3, "a growth curve from young fish alone: a long ridge", "quadrature", "", of_model<growth>},
      {"recruits", 3, "a steepness that piles up at its upper edge", "quadrature", "", of_model<recruits>},
      {"cohorts", 2, "two cohorts that can swap their lengths: two modes", "quadrature", "",
       of_model<cohorts>, quick, false},
      {"vessels", 15, "vessel effects whose spread may be zero: a funnel", "quadrature", "",
       of_model<vessels>, quick},
      {"survey", 200, "a random walk seen with error: many correlated states", "quadrature", "",
       of_model<survey>},
      {"gaussian", 10, "strong correlations, and scales from 1 to 10", "closed form", "",
       of_type<Correlated>},
      {"banana", 2, "a curved ridge", "quadrature", "", of_type<Banana>},
      {"funnel", 10, "Neal's funnel, whose width changes ten-thousandfold", "closed form", "",
       of_type<Funnel>},
      {"eight-schools", 10, "Rubin's hierarchical model, centered: a funnel", "quadrature", "",
       of_type<EightSchools>},
      {"two-modes", 5, "two modes far apart, with the start in the lesser", "closed form", "",
       of_type<TwoModes>, false, false}};
  return all;
}

SHOAL_INLINE const Entry& entry(const std::string& name) {
  std::vector<std::string> names;
  for (const Entry& each : catalog()) names.push_back(each.name);
  return catalog()[detail::position_of(names, name, "target")];
}

SHOAL_INLINE mcmc::AnyTarget Entry::load(const std::filesystem::path& reference) const {
  if (!file.empty() && reference.empty())
    throw SettingError(
        "reference", {"the data of " + name + " are not shipped", "name the folder that holds data/" + file});
  return make(reference / "data" / file);
}

SHOAL_INLINE std::vector<mcmc::KnownQuantile> Entry::quantiles() const {
  std::vector<mcmc::KnownQuantile> list;
  for (const detail::Answer& answer : detail::answers)
    for (std::size_t k = 0; answer.target == name && k < detail::probabilities.size(); ++k)
      list.push_back({answer.parameter, detail::probabilities[k], answer.quantiles[k], answer.errors[k]});
  return list;
}

SHOAL_INLINE std::vector<mcmc::KnownMean> Entry::means() const {
  std::vector<mcmc::KnownMean> list;
  for (const detail::Answer& answer : detail::answers)
    if (const auto [mean, error, sd] = answer.moments; answer.target == name && sd > 0)
      list.push_back({answer.parameter, mean, error, sd});
  return list;
}

SHOAL_INLINE mcmc::Harness harness(const std::vector<std::string>& names,
                                   const std::filesystem::path& reference) {
  std::vector<std::string> wanted;
  for (const std::string& name : names)
    wanted.push_back(name == "all" || name == "quick" ? name : entry(name).name);
  const auto wants = [&](const std::string& name) {
    return std::count(wanted.begin(), wanted.end(), name) > 0;
  };
  mcmc::Harness result;
  for (const Entry& each : catalog())
    if (wants(each.name) || (each.is_quick && wants("quick")) ||
        (wants("all") && (each.file.empty() || !reference.empty())))
      result.add_target(each.name, each.load(reference), each.quantiles(), each.means());
  return result;
}

}  // namespace shoal::targets
