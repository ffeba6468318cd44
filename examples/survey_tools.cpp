// Survey biomass and the prior that it gives, a trawl footprint, and a bycatch test. The survey is simulated.

#include <cmath>
#include <iostream>
#include <vector>

#include <shoal/depletion/survey_prior.hpp>
#include <shoal/indices/bycatch.hpp>
#include <shoal/indices/footprint.hpp>
#include <shoal/indices/survey.hpp>

int main() {
  using namespace shoal;
  Rng rng(1);
  std::vector<indices::Station> stations;
  std::vector<indices::Tow> tows;
  for (int i = 0; i < 60; ++i) {
    const double x = 100 * rng.uniform();
    const double y = 60 * rng.uniform();
    stations.push_back({x, y, 4'000 * std::exp(-std::pow((x - 40) / 30, 2)) * rng.lognormal(0.4), 0.5});
    tows.push_back({x, y, x + 10, y + 2, 0.05, stations.back().catch_kg / 1000});
  }
  std::vector<indices::Cell> cells;
  for (int i = 0; i < 20; ++i)
    for (int j = 0; j < 12; ++j) cells.push_back({5 * i + 2.5, 5 * j + 2.5, 25});

  const indices::SurveyEstimate kriged = indices::survey_biomass(stations, cells, indices::OrdinaryKriging{});
  std::cout << "biomass " << kriged.biomass_tonnes << " t (CV " << kriged.cv << "); by inverse distance "
            << indices::survey_biomass(stations, cells).biomass_tonnes << " t\n";
  const depletion::Survey survey{kriged.biomass_tonnes, kriged.cv, 0.0375, 0.036, 0.087, 54, 47.4};
  const depletion::SurveyPrior prior = depletion::survey_prior(survey, {57, 20e6, 14, 0.18});
  std::cout << "prior on q " << prior.q << " (CV " << prior.cv << ")\n";

  const std::vector<indices::TrawledCell> trawled = indices::footprint(tows);
  const indices::TrawledCell& tenth = trawled[trawled.size() / 10];
  std::cout << "the best " << tenth.cumulative_area_km2 << " km2 gave " << tenth.cumulative_catch_tonnes
            << " of " << trawled.back().cumulative_catch_tonnes << " t\n";

  std::vector<int> deaths(3'263);
  std::vector<bool> without_sed(3'263);
  std::fill_n(without_sed.begin(), 387, true);
  deaths[0] = 4;
  deaths[1'000] = 2;
  std::cout << "sea lion deaths without a SED: p = " << indices::test_gear(deaths, without_sed).p_value
            << ", against a threshold of " << indices::sidak_threshold(5) << '\n';
}
