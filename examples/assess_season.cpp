// From a season's file to the risk of too little escapement. The season is simulated.

#include <iostream>

#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/io/season.hpp>
#include <shoal/mcmc/independence.hpp>
#include <shoal/mcmc/sample.hpp>
#include <shoal/optimize/minimize.hpp>

int main() {
  using namespace shoal;
  const auto season = io::read_season("examples/data/squid_north_simulated.csv");
  const depletion::Model model{season, depletion::Pulses<2>{Date{2018, 7, 29}, Date{2018, 8, 31}},
                               depletion::FixedMortality{0.0133}, depletion::PerGear<2>{},
                               depletion::ProfileLognormal{}};
  const auto posterior =
      depletion::posterior(model, depletion::CatchabilityPrior{"NSED", Normal{1.325e-3, 0.787e-3}});
  const auto best = optimize::minimize(posterior.objective());
  const auto draws = mcmc::sample(posterior, mcmc::Independence{});
  if (!draws.converged) return 1;
  const double risk = depletion::escapement(model, draws).probability_below(10'000.0);

  std::cout << "escapement " << depletion::escapement(model, best) << " t, risk " << risk << '\n';
}
