// The production and age-structured assessments, and a TAC from the first. The toothfish are simulated.

#include <iostream>

#include <shoal/age/assess.hpp>
#include <shoal/io/ages.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/management/production_loop.hpp>
#include <shoal/management/rules.hpp>

using namespace shoal;

namespace {

void skates() {
  production::Settings settings;
  settings.initial = "free";
  settings.priors = {{"r", Lognormal{0.25, 0.4}}};
  const production::Assessment result =
      production::assess(io::read_fishery("examples/data/skates.csv"), settings);
  management::Evidence evidence{2015};
  evidence.status = management::status_of(result);  // throws unless the verdict is trustworthy
  std::cout << "MSY " << result.msy.value() << ", TAC " << management::HockeyStick{}(evidence).tac << '\n';
}

void toothfish() {
  const age::Data data =
      io::to_age_data(io::YearlyTable::read("examples/data/toothfish_years_simulated.csv"),
                      io::to_biology(io::Table::read("examples/data/toothfish_biology_simulated.csv")),
                      io::Table::read("examples/data/toothfish_ages_simulated.csv"));
  age::Settings settings;
  settings.mortality = 0.184;
  settings.gear_factor = 0.38;
  settings.selectivity.emplace("trawl", age::DoubleNormal{});
  settings.draws = 0;
  const age::Assessment result = age::assess(data, settings);
  result.verdict.require();
  std::cout << "SSB/SSB0 " << result.depletion.value() << '\n';
}

}  // namespace

int main() {
  skates();
  toothfish();
}
