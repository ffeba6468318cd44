// A whole assessment of two areas, as `shoal depletion --config examples/data/squid_simulated.toml` makes it.
// The season is simulated.

#include <iostream>

#include <shoal/depletion/assess.hpp>
#include <shoal/io/weights.hpp>

int main() {
  using namespace shoal;
  depletion::Settings settings;
  settings.mortality = 0.0133;
  settings.pulses = "auto";
  settings.q_gear = "NSED";
  settings.areas["north"].survey = {23'200, 0.203, 0.0397, Date{2018, 7, 27}.time(), 0.031, 0.08};
  settings.areas["south"].survey = {99'900, 0.203, 0.0438, Date{2018, 7, 27}.time(), 0.024, 0.08};
  const auto weights = io::read_weights("examples/data/squid_weights_simulated.csv");
  const auto areas = io::read_weighed_seasons("examples/data/squid_logbook_simulated.csv", weights);
  const depletion::Assessment result = depletion::assess(areas, settings);
  result.verdict.require();
  std::cout << result.total.escapement_t.value() << " t, risk " << result.total.risk << '\n';
}
