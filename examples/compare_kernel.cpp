// A new kernel against NUTS, on targets with known answers. With an argument, it writes its report to that
// folder.

#include <iostream>

#include <shoal/mcmc/any_kernel.hpp>
#include <shoal/run/comparison.hpp>
#include <shoal/targets.hpp>

using namespace shoal;

namespace {

/// A Langevin step in whitened coordinates, which is one leapfrog step.
struct Langevin {
  mcmc::Whitening metric{};
  double size = 0.1, acceptance = 0;
  Vector<double> gradient{}, next{}, proposal{}, momentum{}, force{};

  template <class Density>
  void warm_up(Density& density, mcmc::State& state, Rng& rng, Index iterations) {
    const Index n = state.position.size();
    metric.reset(Vector<double>::Ones(n));
    density(state.position, gradient = next = momentum = state.position);
    for (const Index window : mcmc::doubling_windows(iterations, 25)) {
      mcmc::StepSizeTuner tuner(size, 0.6);
      Matrix<double> points(n, window), gradients(n, window);
      for (Index i = 0; i < window; ++i) {
        step(density, state, rng);
        size = tuner.update(acceptance);
        points.col(i) = state.position;
        gradients.col(i) = gradient;
      }
      size = tuner.settled();
      if (2 * window < iterations) metric.learn(points, gradients, mcmc::Metric::dense);
    }
  }

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    rng.fill_normal(momentum);
    const double kinetic = momentum.squaredNorm() / 2;
    metric.whiten_gradient(gradient, force);
    metric.move(proposal = state.position, momentum += size / 2 * force, size);
    const double log_density = density(proposal, next);
    metric.whiten_gradient(next, force);
    const double correction = kinetic - (momentum + size / 2 * force).squaredNorm() / 2;
    acceptance =
        log_density > -infinity ? std::exp(std::min(0.0, log_density - state.log_density + correction)) : 0;
    if (mcmc::accept(state, proposal, log_density, rng, correction)) gradient.swap(next);
  }
};

}  // namespace

int main(int argc, char** argv) {
  mcmc::Harness harness = targets::harness({"quick"});
  harness.add_kernel("langevin", Langevin{}).add_kernel("nuts", mcmc::AnyKernel::named("nuts"));
  const run::Document document = run::document_of(harness.compare(3, {200'000}));
  std::cout << document.summary();
  if (argc > 1) document.write(argv[1]);
}
