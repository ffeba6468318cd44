#include <iomanip>

#include <shoal/age.hpp>
#include <shoal/io/ages.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/management/closed_loop.hpp>
#include <shoal/management/production_loop.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/mcmc/nuts.hpp>
#include <shoal/mcmc/sample.hpp>

#include "bench.hpp"
#include "simulated.hpp"

namespace shoal::bench {
namespace {

auto toothfish_posterior(const age::Data& data,
                         const Setting& gear_factor = Setting::estimated(Lognormal::from_cv(0.4, 0.5))) {
  const age::Options options{Setting::estimated(Lognormal::from_cv(0.184, 0.2)), gear_factor};
  return age::posterior(
      age::Model<>(data, {age::Logistic{}, age::DoubleNormal{}}, age::BevertonHolt{}, options));
}

}  // namespace

Posterior<age::Model<>> toothfish() {
  const io::Table biology = io::Table::read(example("toothfish_biology_simulated.csv"));
  return toothfish_posterior(io::to_age_data(io::YearlyTable::read(example("toothfish_years_simulated.csv")),
                                             io::to_biology(biology),
                                             io::Table::read(example("toothfish_ages_simulated.csv"))));
}

void age_model(const Arguments& arguments) {
  const auto shipped = toothfish();
  report("seconds_with_one_start",
         seconds([&] { optimize::minimize(shipped.objective(), optimize::Bfgs{}, {{}, 0}); }));
  report("seconds_with_nine_starts", seconds([&] { optimize::minimize(shipped.objective()); }));

  std::map<std::string, std::vector<double>> errors;
  for (int s = 0; s < arguments.whole("sets", 100); ++s) {
    Rng rng(1, s);
    const age::SimulatedStock truth = simulated::toothfish_data(rng);
    const auto note = [&](const std::string& estimator, double ssb0, double depletion) {
      errors[estimator + "_ssb0"].push_back(ssb0 / simulated::toothfish().ssb0_tonnes - 1);
      errors[estimator + "_final_depletion"].push_back(
          depletion / truth.depletion[truth.depletion.size() - 1] - 1);
    };
    const auto known = toothfish_posterior(truth.data, 0.38);
    optimize::Optimum best = optimize::minimize(known.objective());
    note("gear_known_optimum", best["SSB0"], age::final_depletion(known.model(), best));
    const auto open = toothfish_posterior(truth.data);
    best = optimize::minimize(open.objective());
    note("gear_estimated_optimum", best["SSB0"], age::final_depletion(open.model(), best));
    const mcmc::Draws draws = mcmc::sample(open.starting_at(best.values), mcmc::Nuts{}, {2, 500});
    note("gear_estimated_posterior", draws["SSB0"].median(),
         age::final_depletion(open.model(), draws).median());
  }
  for (const auto& [name, values] : errors) report("median_bias_" + name, Sample(values).median());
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
