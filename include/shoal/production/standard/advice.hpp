#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/assessment.hpp>
#include <shoal/production/growth.hpp>

// From the draws of any production model, or of several, to advice.

namespace shoal::detail {

/// Of Pella and Tomlinson.
inline std::function<double(double)> surplus_of(double k, double r, double shape) {
  return [=](double biomass) {
    const double log_p = std::log(biomass / k);
    return -r * biomass * log_p * relative_growth((shape - 1) * log_p);
  };
}

/// The ICES rule, by the draws.
inline production::Advice advice_by_draws(const production::Outcome& outcome,
                                          const production::Settings& settings) {
  std::vector<production::Outlook> stocks = outcome.outlooks;
  std::vector<double> ratios;
  Rng rng(settings.seed);
  for (production::Outlook& stock : stocks) {
    stock.fish(intermediate_of(settings).value_or(production::Harvest{}), rng);
    ratios.push_back(stock.biomass / stock.bmsy);
  }
  production::Advice advice{outcome.last_year + 2, 0, Sample(ratios).median()};
  advice.f_over_fmsy = production::IcesSettings{}.share_of_fmsy(advice.b_over_bmsy);
  const double share = advice.f_over_fmsy > 0 ? advice.f_over_fmsy : 1;
  advice.catch_at_fmsy = Sample(tabulate<std::vector<double>>(count(stocks), [&](Index i) {
    return stocks[i].fish(production::Harvest::of_fmsy(share), rng).taken / share;
  }));
  advice.b_over_bmsy_draws = Sample(std::move(ratios));
  advice.tac = advice.f_over_fmsy * advice.catch_at_fmsy->quantile(production::IcesSettings{}.quantile);
  return advice;
}

/// Fills in the tables of an outcome that has its outlooks and its advice.
inline void tabulate_advice(production::Outcome& outcome, const production::Settings& settings) {
  tabulate_harvests(outcome, settings, outcome.msy.value(), {},
                    {{"ICES rule", production::Harvest::tac(outcome.advice->tac)}});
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
