// Tunes the 2020 OMP to a median final depletion of 40% on a simulated toothfish stock, and compares it
// with a constant catch and a Schaefer rule.

#include <iostream>

#include <shoal/management/age_loop.hpp>
#include <shoal/management/closed_loop.hpp>
#include <shoal/management/omp.hpp>
#include <shoal/management/production_loop.hpp>
#include <shoal/management/rules.hpp>

#include "simulated.hpp"

int main() {
  using namespace shoal::management;
  AgeStockOptions fishery{simulated::toothfish_catches(), 1991, {100}};
  fishery.unfished_cpue = 1.6;
  fishery.tags_per_tonne = 0.2;
  const ClosedLoop loop(AgeStructuredStock(simulated::toothfish(), fishery), {30, 200}, Monitoring{},
                        ImplementationError{0.05});
  const auto omp = [](double target_cpue) { return ToothfishOmp{1, 1, target_cpue}; };
  const Tuned tuned = tune(loop, omp, {0.2, 1.5, 0.4});
  const auto results = loop.run({{"OMP", omp(tuned.parameter)},
                                 {"constant", ConstantCatch{1'000}},
                                 {"Schaefer", Capped(SchaeferRefit(HockeyStick{0.4, 1, 0.8}))}});

  std::cout << "target CPUE " << tuned.parameter << '\n';
  for (const Performance& result : results)
    std::cout << result.name() << ": final depletion " << result.final_depletion().median() << ", risk "
              << result.risk() << ", catch " << result.mean_catch().median() << " t, variability "
              << result.catch_variability().median() << ", failed fits " << result.failed_fits() << '\n';
  const Band band = results.front().band(Indicator::cpue, 2025);
  std::cout << "a CPUE outside " << band.q05 << " to " << band.q95 << " in 2025 would be exceptional\n";
}
