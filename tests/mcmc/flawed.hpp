#pragma once

// Kernels with one subtle mistake each, which `broken = false` mends.

#include <cmath>

#include <shoal/mcmc/metric.hpp>

namespace shoal::flawed {

/// Barker's proposal (Livingstone and Zanella 2022), without its Hastings term.
struct NoHastings {
  bool broken;
  Vector<double> proposal{}, here{}, there{};

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    if (here.size() == 0) density(state.position, here = state.position);
    proposal = there = state.position;
    for (Index i = 0; i < proposal.size(); ++i) {
      const double z = rng.normal();
      proposal[i] += rng.uniform() < 1 / (1 + std::exp(-z * here[i])) ? z : -z;
    }
    const double value = density(proposal, there);
    double correction = 0;
    for (Index i = 0; i < proposal.size() && !broken; ++i) {
      const double z = proposal[i] - state.position[i];
      correction += std::log1p(std::exp(-z * here[i])) - std::log1p(std::exp(z * there[i]));
    }
    if (mcmc::accept(state, proposal, value, rng, correction)) here.swap(there);
  }
};

/// A walk in asinh(x / 4), which takes longer steps in the tails, without the Jacobian of that.
struct NoJacobian {
  bool broken;
  Vector<double> proposal{};

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    proposal = state.position;
    double& x = proposal[rng.below(proposal.size())];
    const double from = std::asinh(x / 4);
    const double to = from + 0.6 * rng.normal();
    x = 4 * std::sinh(to);
    mcmc::accept(state, proposal, density(proposal), rng,
                 broken ? 0 : std::log(std::cosh(to) / std::cosh(from)));
  }
};

/// A walk that goes on tuning its step after warm-up.
struct EndlessAdaptation {
  bool broken;
  double scale = 1;
  Vector<double> proposal{};

  template <class Density>
  void warm_up(Density& density, mcmc::State& state, Rng& rng, Index iterations) {
    for (Index i = 0; i < iterations; ++i) move(density, state, rng, 0.05);
  }
  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    move(density, state, rng, broken ? 0.05 : 0);
  }
  template <class Density>
  void move(Density& density, mcmc::State& state, Rng& rng, double gain) {
    proposal = state.position;
    for (double& x : proposal) x += scale * rng.normal();
    scale *= std::exp(gain * (mcmc::accept(state, proposal, density(proposal), rng) ? 0.7 : -0.3));
  }
};

/// A sweep over the axes, which compares each move with the density from before the sweep.
struct StaleDensity {
  bool broken;
  Vector<double> proposal{};

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    const double before = state.log_density;
    for (Index i = 0; i < state.position.size(); ++i) {
      proposal = state.position;
      proposal[i] += 2.5 * rng.normal();
      mcmc::accept(state, proposal, density(proposal), rng, broken ? state.log_density - before : 0);
    }
  }
};

/// Hamiltonian steps that give the whole kick first, so that they cannot be reversed.
struct WrongReversal {
  bool broken;
  Vector<double> proposal{}, momentum{}, gradient{};

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    constexpr double size = 0.4;
    rng.fill_normal(momentum = gradient = proposal = state.position);
    const double kinetic = momentum.squaredNorm() / 2;
    double value = density(proposal, gradient);
    for (int leap = 0; leap < 4; ++leap) {
      momentum += (broken ? size : size / 2) * gradient;
      proposal += size * momentum;
      value = density(proposal, gradient);
      momentum += (broken ? 0 : size / 2) * gradient;
    }
    mcmc::accept(state, proposal, value, rng, kinetic - momentum.squaredNorm() / 2);
  }
};

template <class Visit>
void each(bool broken, const Visit& visit) {
  visit("no-hastings", NoHastings{broken});
  visit("no-jacobian", NoJacobian{broken});
  visit("endless-adaptation", EndlessAdaptation{broken});
  visit("stale-density", StaleDensity{broken});
  visit("wrong-reversal", WrongReversal{broken});
}

}  // namespace shoal::flawed
