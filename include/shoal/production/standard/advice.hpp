#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/assessment.hpp>
#include <shoal/production/growth.hpp>

// From the draws of any production model, or of several, to advice.

namespace shoal::production::detail {

/// Of Pella and Tomlinson.
inline std::function<double(double)> surplus_of(double k, double r, double shape) {
  return [=](double biomass) { return r * k * relative_surplus(biomass / k, shape); };
}

/// The ICES rule, by the draws.
inline Advice advice_by_draws(const Outcome& outcome, const Settings& settings) {
  std::vector<Outlook> stocks = outcome.outlooks;
  std::vector<double> ratios;
  Rng rng(settings.seed);
  for (Outlook& stock : stocks) {
    stock.fish(inference::detail::intermediate_of(settings).value_or(Harvest{}), rng);
    ratios.push_back(stock.biomass / stock.bmsy);
  }
  Advice advice{outcome.last_year + 2, 0, Sample(ratios).median()};
  advice.f_over_fmsy = IcesSettings{}.share_of_fmsy(advice.b_over_bmsy);
  const double share = advice.f_over_fmsy > 0 ? advice.f_over_fmsy : 1;
  advice.catch_at_fmsy = Sample(tabulate<std::vector<double>>(
      count(stocks), [&](Index i) { return stocks[i].fish(Harvest::of_fmsy(share), rng).taken / share; }));
  advice.b_over_bmsy_draws = Sample(std::move(ratios));
  advice.tac = advice.f_over_fmsy * advice.catch_at_fmsy->quantile(IcesSettings{}.quantile);
  return advice;
}

/// For an outcome that has its advice: the recommended TAC, and the tables if it has outlooks.
inline void complete_advice(Outcome& outcome, const Array<double>& yearly_catches, const Settings& settings) {
  Advice& advice = *outcome.advice;
  std::vector<double> catches;
  std::copy_if(yearly_catches.begin(), yearly_catches.end(), std::back_inserter(catches),
               [](double c) { return c < infinity; });
  if (settings.intermediate_catch || catches.empty())
    catches.push_back(settings.intermediate_catch.value_or(0));
  advice.steps = settings.steps;
  advice.last_catch = catches.back();
  advice.largest_catch = *std::max_element(catches.begin(), catches.end());
  advice.recommended = advice.steps.toward(advice.tac, catches, advice.f_over_fmsy < 1);
  if (outcome.outlooks.empty() || settings.horizon == 0) return;
  inference::detail::tabulate_harvests(outcome, settings, outcome.msy.value(), {},
                                       {{"ICES rule", Harvest::tac(advice.tac)}});
  // After the usual ones, whose places are released.
  outcome.catch_scenarios
      .emplace_back(project(
          outcome.outlooks, outcome.last_year, Harvest::tac(advice.recommended),
          {1, 4'000, settings.seed, inference::detail::intermediate_of(settings).value_or(Harvest{})}))
      .name = "recommended";
}

/// Sets the status and the Kobe chances from the draws.
inline void classify(Outcome& outcome) {
  const Sample& b = *outcome.b_over_bmsy.draws;
  const Sample& f = *outcome.f_over_fmsy.draws;
  if (!outcome.status) outcome.status = {*outcome.b_over_bmsy.posterior, *outcome.f_over_fmsy.posterior};
  outcome.kobe.emplace();
  for (Index i = 0; i < b.size(); ++i)
    outcome.kobe->add(b[i] < 1, f[i] > 1, 1 / static_cast<double>(b.size()));
}

}  // namespace shoal::production::detail
