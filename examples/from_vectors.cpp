// An assessment from plain vectors, with no file. The numbers are invented.

#include <iostream>
#include <vector>

#include <shoal/depletion/derived.hpp>
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/optimize/minimize.hpp>

int main() {
  using namespace shoal;
  const std::vector<double> catch_numbers{30e6, 27e6, 29e6, 24e6, 25e6, 21e6, 22e6, 18e6, 19e6, 16e6};
  const std::vector<double> effort(10, 16);
  const std::vector<double> mean_weight_kg(10, 0.04);
  try {
    const depletion::Season season(1, catch_numbers, effort, mean_weight_kg);
    const depletion::Model model{season, depletion::Pulses<1>{1}, depletion::FixedMortality{0.0133}};
    const optimize::Optimum best = optimize::minimize(depletion::posterior(model).objective());
    for (const Warning& warning : best.warnings) std::cerr << warning.message << '\n';
    std::cout << "q " << best["q"] << ", escapement " << depletion::escapement(model, best) << " t\n";
  } catch (const Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
