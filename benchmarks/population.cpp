#include <iomanip>

#include <shoal/age.hpp>
#include <shoal/io/ages.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/management/closed_loop.hpp>
#include <shoal/management/production_loop.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/mcmc/sample.hpp>

#include "bench.hpp"
#include "simulated.hpp"

namespace shoal::bench {
namespace {

auto toothfish_posterior(const age::Data& data) {
  const age::Options options{Setting::estimated(Lognormal::from_cv(0.184, 0.2)),
                             Setting::estimated(Lognormal::from_cv(0.4, 0.5))};
  return age::posterior(
      age::Model<>(data, {age::Logistic{}, age::DoubleNormal{}}, age::BevertonHolt{}, options));
}

}  // namespace

void age_model(const Arguments& arguments) {
  const io::Table biology = io::Table::read(example("toothfish_biology_simulated.csv"));
  const auto shipped = toothfish_posterior(
      io::to_age_data(io::YearlyTable::read(example("toothfish_years_simulated.csv")),
                      io::to_biology(biology), io::Table::read(example("toothfish_ages_simulated.csv"))));
  report("seconds_with_one_start",
         seconds([&] { optimize::minimize(shipped.objective(), optimize::Bfgs{}, {{}, 0}); }));
  report("seconds_with_nine_starts", seconds([&] { optimize::minimize(shipped.objective()); }));

  std::vector<double> size_errors;
  std::vector<double> depletion_errors;
  for (int s = 0; s < arguments.whole("sets", 100); ++s) {
    Rng rng(1, s);
    const age::SimulatedStock truth = simulated::toothfish_data(rng);
    const auto posterior = toothfish_posterior(truth.data);
    const optimize::Optimum best = optimize::minimize(posterior.objective());
    size_errors.push_back(best["SSB0"] / simulated::toothfish().ssb0_tonnes - 1);
    depletion_errors.push_back(
        age::final_depletion(posterior.model(), best) / truth.depletion[truth.depletion.size() - 1] - 1);
  }
  if (size_errors.empty()) return;
  report("median_bias_in_ssb0", Sample(size_errors).median());
  report("median_bias_in_final_depletion", Sample(depletion_errors).median());
}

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
