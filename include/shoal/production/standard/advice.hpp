#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/assess.hpp>

// From the draws of any production model, or of several, to advice.

namespace shoal::detail {

/// From none to 150% of MSY, rounded to two digits.
inline std::vector<double> usual_tacs(double msy) {
  const double unit = std::pow(10, std::floor(std::log10(msy)) - 1);
  std::vector<double> tacs{0, 0.5, 0.75, 1, 1.25, 1.5};
  for (double& tac : tacs) tac = unit * std::round(tac * msy / unit);
  return tacs;
}

/// Empty if the settings give none.
inline std::optional<production::Harvest> intermediate_of(const production::Settings& settings) {
  using production::Harvest;
  if (settings.intermediate_catch && settings.intermediate_f)
    throw SettingError("intermediate_f", {"the intermediate year has a catch too", "give one of them"});
  if (const auto& tac = settings.intermediate_catch)
    return Harvest::tac(blame("intermediate_catch", [&] { return require_nonnegative(*tac, "the catch"); }));
  if (const auto& f = settings.intermediate_f)
    return Harvest::of_last_f(
        blame("intermediate_f", [&] { return require_nonnegative(*f, "the multiple"); }));
  return std::nullopt;
}

/// Of Pella and Tomlinson.
inline std::function<double(double)> surplus_of(double k, double r, double shape) {
  return [=](double biomass) {
    const double log_p = std::log(biomass / k);
    return -r * biomass * log_p * relative_growth((shape - 1) * log_p);
  };
}

/// The ICES rule for a yearly model, by the draws.
inline production::Advice advice_by_draws(const production::Outcome& outcome,
                                          const production::Settings& settings) {
  std::vector<double> ratios;
  std::vector<double> catches;
  Rng rng(settings.seed);
  for (production::Outlook stock : outcome.outlooks) {
    stock.fish(intermediate_of(settings).value_or(production::Harvest{}), rng);

    ratios.push_back(stock.biomass / stock.bmsy);
    catches.push_back(stock.fmsy * stock.biomass);
  }
  production::Advice advice{outcome.last_year + 2, 0, Sample(ratios).median()};
  advice.f_over_fmsy = production::IcesSettings{}.share_of_fmsy(advice.b_over_bmsy);
  advice.catch_at_fmsy = Sample(std::move(catches));
  advice.b_over_bmsy_draws = Sample(std::move(ratios));
  advice.tac = advice.f_over_fmsy * advice.catch_at_fmsy->quantile(production::IcesSettings{}.quantile);
  return advice;
}

/// Fills in the tables of an outcome that has its outlooks and its advice.
inline void tabulate_advice(production::Outcome& outcome, const production::Settings& settings) {
  using production::Harvest;
  production::ProjectionOptions options{settings.horizon, 4'000, settings.seed, intermediate_of(settings)};
  const auto row = [&](const Harvest& harvest) {
    return production::project(outcome.outlooks, outcome.last_year, harvest, options);
  };
  for (const double tac : settings.tacs.empty() ? usual_tacs(outcome.msy.value()) : settings.tacs)
    outcome.decision_table.push_back(row(Harvest::tac(tac)));
  for (const double multiple : settings.fs) outcome.decision_table.push_back(row(Harvest::of_fmsy(multiple)));

  options.years = 1;
  options.intermediate = options.intermediate.value_or(Harvest{});
  const std::vector<std::pair<std::string, Harvest>> usual{
      {"ICES rule", Harvest::tac(outcome.advice->tac)}, {"FMSY", Harvest::of_fmsy(1)},
      {"F unchanged", Harvest::of_last_f(1)},           {"F 25% lower", Harvest::of_last_f(0.75)},
      {"F 25% higher", Harvest::of_last_f(1.25)},       {"no fishing", Harvest::tac(0)}};
  for (const auto& [name, harvest] : usual) outcome.catch_scenarios.emplace_back(row(harvest)).name = name;
}

/// Sets the status and the Kobe chances from the draws.
inline void classify(production::Outcome& outcome) {
  const Sample& b = *outcome.b_over_bmsy.draws;
  const Sample& f = *outcome.f_over_fmsy.draws;
  if (!outcome.status) outcome.status = {*outcome.b_over_bmsy.posterior, *outcome.f_over_fmsy.posterior};
  outcome.kobe.emplace();
  for (Index i = 0; i < b.size(); ++i)
    outcome.kobe->add(b[i] < 1, f[i] > 1, 1 / static_cast<double>(b.size()));
}

}  // namespace shoal::detail
