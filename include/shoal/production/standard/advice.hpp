#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/production/assessment.hpp>
#include <shoal/production/growth.hpp>

// From the draws of any production model, or of several, to advice.

namespace shoal::production::detail {

/// Of Pella and Tomlinson.
inline std::function<double(double)> surplus_of(double k, double r, double shape) {
  return [=](double biomass) {
    const double log_p = std::log(biomass / k);
    return -r * biomass * log_p * relative_growth((shape - 1) * log_p);
  };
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

/// Fills in the tables of an outcome that has its outlooks and its advice.
inline void tabulate_advice(Outcome& outcome, const Settings& settings) {
  inference::detail::tabulate_harvests(outcome, settings, outcome.msy.value(), {},
                                       {{"ICES rule", Harvest::tac(outcome.advice->tac)}});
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
