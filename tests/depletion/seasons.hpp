#pragma once

#include <shoal/depletion.hpp>
#include <shoal/mcmc/any_kernel.hpp>
#include <shoal/mcmc/any_target.hpp>

#include "support.hpp"

/// Simulated: two pulses, and a fleet that fits seal exclusion devices one vessel at a time.
inline depletion::Truth sed_truth(double sd_log = 0.2) {
  depletion::Truth truth{
      {{1, 1.5e9}, {31, 0.8e9}}, {{"NSED", 1e-3, {}}, {"SED", 1.5e-3, {}}}, 0.0133, sd_log};
  for (int day = 0; day < 60; ++day) {
    truth.gears[0].effort.push_back(std::clamp(24 - day, 0, 16));
    truth.gears[1].effort.push_back(16 - truth.gears[0].effort.back());
  }
  return truth;
}

inline depletion::SimulatedSeason fish(const depletion::Truth& truth, std::uint64_t seed = 1) {
  Rng rng(seed);
  return depletion::simulate(truth, rng);
}

using PlainModel = depletion::Model<depletion::Pulses<>, depletion::FixedMortality, depletion::PerGear<>>;

struct WithPrior {
  Normal prior{1e-3, 0.3e-3};
  auto operator()(const depletion::Season& season, const depletion::Pulses<>& pulses) const {
    return depletion::posterior(PlainModel(season, pulses, depletion::FixedMortality{0.0133}),
                                depletion::CatchabilityPrior{prior});
  }
};

template <class P>
mcmc::Draws draw(const P& posterior, const std::string& kernel = "independence",
                 const mcmc::Options& options = {4, 5'000}) {
  return mcmc::sample(mcmc::AnyTarget(posterior), mcmc::AnyKernel::named(kernel), options);
}

/// Draws that are all the same.
inline mcmc::Draws certain(const Vector<double>& values, Index count = 1) {
  mcmc::Draws draws;
  draws.values = values.transpose().replicate(count, 1);
  return draws;
}
