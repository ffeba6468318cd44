// Prints examples/data/squid_history_simulated.csv, eleven seasons in two areas and the first 30 days of a
// twelfth. With any argument it prints squid_surveys_simulated.csv, and the truth to standard error.

#include <iostream>

#include "fisheries.hpp"

int main(int argc, char** /*argv*/) {
  shoal::Rng rng(2018);
  const std::vector<simulated::FisherySeason> seasons = simulated::fishery({}, rng);
  const bool surveys = argc > 1;
  std::cout << "# Simulated by examples/make_history.cpp. These are not real data.\n"
            << (surveys ? "season,area,q,cv\n" : "season,date,area,catch_t,effort,mean_weight_kg\n");
  std::cout.precision(4);
  for (const simulated::FisherySeason& season : seasons) {
    for (const int a : {0, 1}) {
      const shoal::depletion::Season& area = season.areas[a];
      if (surveys) {
        std::cout << season.name << ',' << area.name() << ',' << season.surveyed_q[a] << ','
                  << simulated::fishery_survey_cv << '\n';
        std::cerr << season.name << ' ' << area.name() << ": escapement " << season.escapement_t[a] << " t\n";
        continue;
      }
      for (const shoal::depletion::Record& r : area.logbook().records)
        if (&season != &seasons.back() || r.time < area.first() + 30)
          std::cout << season.name << ',' << area.label(r.time) << ',' << area.name() << ','
                    << r.catch_numbers * *r.mean_weight_kg / 1000 << ',' << r.effort << ','
                    << *r.mean_weight_kg << '\n';
    }
  }
}
