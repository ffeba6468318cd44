
#include <shoal/io/fishery.hpp>
#include <shoal/management/closed_loop.hpp>
#include <shoal/management/production_loop.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/mcmc/nuts.hpp>
#include <shoal/mcmc/sample.hpp>

#include "bench.hpp"

namespace shoal::bench {

void closed_loop(const Arguments& arguments) {
  using namespace management;
  const auto posterior =
      production::posterior(production::Model(io::read_fishery(reference("polacheck_albacore.csv"))));
  const ProductionStock stock(posterior.model(),
                              mcmc::sample(posterior, mcmc::AdaptiveMetropolis{}, {4, 5'000}));
  const int replicates = arguments.whole("replicates", 1'000);
  const double before = peak_memory_mb();
  double failed = 0;
  report("seconds",
         seconds(
             [&] {
               failed = static_cast<double>(ClosedLoop(stock, {30, replicates})
                                                .run({{"refit", SchaeferRefit(HockeyStick{})}}, Serial{})
                                                .front()
                                                .failed_fits());
             },
             3));
  report("failed_fits", failed);
  report("results_mb", replicates * 30.0 * Performance::indicators * sizeof(double) / (1024 * 1024));
  report("memory_growth_mb", peak_memory_mb() - before);
}

}  // namespace shoal::bench
