// A whole assessment of two areas, as examples/run.sh makes it. The season is simulated.

#include <iostream>

#include <shoal/depletion/assess.hpp>
#include <shoal/io/season.hpp>

int main() {
  using namespace shoal;
  depletion::Settings settings;
  settings.mortality = 0.0133;
  settings.pulses = "auto";
  for (const auto& [area, tonnes] : {std::pair{"north", 20'700.0}, std::pair{"south", 47'900.0}})
    settings.areas[area]
        .survey.emplace(depletion::SurveySettings{tonnes, 0.25, 0.04, Date{2018, 7, 28}.time()})
        .cv_vessels = 0.1;
  const auto areas = io::read_seasons("examples/data/squid_season_simulated.csv");
  const depletion::Assessment result = depletion::assess(areas, settings);
  result.verdict.require();
  std::cout << result.total.escapement_t.value() << " t, risk " << result.total.risk << '\n';
}
