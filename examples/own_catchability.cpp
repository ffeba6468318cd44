// A catchability policy of your own. The season is simulated.

#include <cmath>
#include <iostream>
#include <vector>

#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/depletion/simulate.hpp>
#include <shoal/optimize/minimize.hpp>

using namespace shoal;

namespace {

/// Catchability that drifts through the season: C = q e^(drift t) E N.
struct Drifting {
  static void declare(Parameters& parameters, const depletion::Season& /*season*/,
                      const depletion::Guess& guess) {
    parameters.add(depletion::catchability_parameter("q", guess.catchability));
    parameters.add(Parameter::real("drift", 0, 0.01).with_penalty(Normal{0, 0.005}));
  }

  template <class Scalar>
  void expected_catch(const View<Scalar>& theta, const depletion::Fishing& fishing,
                      const View<Scalar>& abundance, Span<Scalar> result) const {
    using std::exp;
    for (Index i = 0; i < result.size(); ++i)
      result[i] =
          theta[0] * exp(theta[1] * static_cast<double>(fishing.steps[i])) * fishing.effort[i] * abundance[i];
  }
};

}  // namespace

int main() {
  Rng rng(1);
  const auto season =
      depletion::simulate({{{1, 1e9}}, {{"all", 1.5e-3, std::vector<double>(60, 16)}}}, rng).season;
  const depletion::Model model{season, depletion::Pulses<1>{1}, depletion::FixedMortality{0.0133},
                               Drifting{}};
  const auto posterior = depletion::posterior(model, depletion::CatchabilityPrior{Normal{1.5e-3, 0.5e-3}});
  const auto best = optimize::minimize(posterior.objective());
  std::cout << "drift " << best["drift"] << " +- " << best.standard_error("drift") << " per day\n";
}
