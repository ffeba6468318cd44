// Prints examples/data/squid_season_simulated.csv, the first 48 days of a season in two areas. Its truth and
// its surveys go to standard error.

#include <iostream>

#include <shoal/core/calendar.hpp>

#include "seasons.hpp"

int main() {
  const shoal::Time start = shoal::Date{2018, 7, 29}.time();
  shoal::Rng rng(2018);
  std::cout << "# Simulated by examples/make_season.cpp. These are not real data.\n"
            << "date,area,catch_t,effort,mean_weight_kg\n";
  std::cout.precision(4);
  for (const bool north : {true, false}) {
    simulated::Troubles truth{48, north ? 5 : 7, north ? 8 : 10, north ? 2.4e-3 : 1.6e-3, north ? 5e8 : 8e8};
    truth.pulses[north ? 21 : 14] = north ? 0.9 : 0.5;
    truth.rho = 0.6;
    truth.tau = 0.15;
    truth.sigma = 0.12;
    truth.storm_chance = 0.04;
    truth.survey_cv = 0.35;
    const simulated::SquidSeason fished = simulated::fish(truth, rng);
    for (int day = 0; day < truth.days; ++day)
      std::cout << shoal::Date::from_time(start + day).iso() << (north ? ",north," : ",south,")
                << fished.season.catch_numbers()[day] * simulated::squid_weight_kg / 1000 << ','
                << fished.season.effort()(day, 0) << ',' << simulated::squid_weight_kg << '\n';
    std::cerr << (north ? "north" : "south") << ": escapement " << fished.escapement_t
              << " t, surveyed biomass "
              << truth.numbers * truth.q / fished.q_prior.mean * simulated::squid_weight_kg / 1000 << " t\n";
  }
}
