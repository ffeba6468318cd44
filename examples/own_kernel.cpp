// A kernel of your own, compared with one of the library's.

#include <cmath>
#include <iostream>

#include <shoal/io/trials.hpp>
#include <shoal/mcmc/harness.hpp>

using namespace shoal;

namespace {

/// Metropolis with a uniform step along one random axis.
struct OneAxis {
  double width = 6;
  Vector<double> proposal{};

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    proposal = state.position;
    proposal[rng.below(proposal.size())] += width * (rng.uniform() - 0.5);
    mcmc::accept(state, proposal, density(proposal), rng);
  }
};

}  // namespace

int main() {
  const auto normal = [](const Vector<double>& x) { return -x.squaredNorm() / 2; };
  mcmc::Harness harness;
  harness.add_target("normal", mcmc::AnyTarget(normal, Vector<double>::Zero(3)), {{"x1", 0.975, 1.96}});
  harness.add_kernel("one-axis", OneAxis{}).add_kernel("adaptive", mcmc::AdaptiveMetropolis{});
  io::write_trials_table(std::cout, harness.run({1, 2, 3}));
}
