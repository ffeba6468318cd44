#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/mcmc/adaptation.hpp>
#include <shoal/mcmc/metric.hpp>

namespace shoal::mcmc {

/// The No-U-Turn sampler (Hoffman and Gelman 2014), drawing from each trajectory by weight (Betancourt 2017).
class Nuts {
 public:
  struct Options {
    Metric metric = Metric::dense;
    double target_acceptance = 0.85;
    int max_depth = 10;
    /// Above zero this is WALNUTS: a step of the orbit is halved, up to this many times, until its energy
    /// error is within the tolerance.
    int max_halvings = 0;
    double energy_tolerance = 0.5;
    /// Has no effect. An orbit ends at its first step that no halving mends, so each such step is a
    /// divergence, however small its error.
    double largest_jump = 0;
  };

  Nuts() = default;
  explicit Nuts(Options options) : options_(options) {
    detail::require_within(options.target_acceptance, 0.1, 0.999, "the target acceptance");
    detail::require_within(options.max_depth, 1, 20, "the maximum tree depth");
    detail::require_within(options.max_halvings, 0, 20, "the most halvings");
    detail::require_positive(options.energy_tolerance, "the energy tolerance");
  }

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] static Index default_warmup(Index dimension) { return 600 + 5 * dimension; }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    const Index n = state.position.size();
    trees_.resize(options_.max_depth + 1);
    NormalWalk walk;
    walk.find_scales(density, state, rng, std::min<Index>(iterations / 8, 60));
    whitening_.reset(walk.scales());
    gradient_.resize(n);
    density(state.position, gradient_);

    Matrix<double> points;
    Matrix<double> gradients;
    std::vector<double> heights;
    const auto tune = [&](Index length) {
      StepSizeTuner tuner(step_size_, options_.target_acceptance);
      points.resize(n, length);
      gradients.resize(n, length);
      for (Index i = 0; i < length; ++i) {
        orbit(density, state, rng);
        heights.push_back(state.log_density);
        step_size_ = tuner.update(acceptance_sum_ / static_cast<double>(leapfrogs_));
        points.col(i) = state.position;
        gradients.col(i) = gradient_;
      }
      step_size_ = tuner.settled();
    };
    const Index last = iterations / 5;
    for (const Index window : doubling_windows(iterations - last, 15)) {
      tune(window);
      whitening_.learn(points, gradients, options_.metric);
    }
    tune(last);
    if (options_.max_halvings == 0 || iterations < 100) return;
    // A new momentum changes the energy by a variance of n. Where the energy ranges far wider, as in a
    // funnel, it takes many orbits to cross that range, however good they are (Betancourt 2016).
    const double range = detail::square(Sample({heights.begin() + iterations / 8, heights.end()}).sd());
    orbits_ = std::clamp<Index>(std::lround(0.8 * range / static_cast<double>(n)), 1, 10);
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    for (Index i = 0; i < orbits_; ++i) orbit(density, state, rng);
  }

 private:
  template <class Density>
  void orbit(Density& density, State& state, Rng& rng) {
    forward_.position = state.position;
    forward_.gradient = gradient_;
    forward_.log_density = state.log_density;
    whitening_.whiten_gradient(gradient_, forward_.force);
    rng.fill_normal(forward_.momentum = gradient_);
    backward_ = forward_;
    start_energy_ = forward_.energy();
    acceptance_sum_ = 0;
    leapfrogs_ = 0;
    whole_.start_at(forward_, 0);

    bool heading_forward = true;
    for (int depth = 0; depth < options_.max_depth; ++depth) {
      // `whole_.last` is kept at the end that grows.
      if (rng.uniform() < 0.5) {
        heading_forward = !heading_forward;
        whole_.first.swap(whole_.last);
      }
      Tree& added = trees_[depth + 1];
      if (!grow(density, state, rng, heading_forward ? forward_ : backward_,
                heading_forward ? step_size_ : -step_size_, depth, added))
        break;
      // Favoring the new half moves the chain further, and is valid at the top level only.
      if (!whole_.join(added, added.log_weight - whole_.log_weight > -rng.exponential())) break;
      if (depth + 1 == options_.max_depth) ++state.depth_hits;
    }
    state.position.swap(whole_.position);
    state.log_density = whole_.log_density;
    gradient_.swap(whole_.gradient);
  }

  /// An end of the trajectory. Momentum and force are whitened.
  struct End {
    Vector<double> position, gradient, momentum, force;
    double log_density = 0;

    [[nodiscard]] double energy() const { return momentum.squaredNorm() / 2 - log_density; }
  };

  /// A stretch of the trajectory: the momenta at its ends, their sum, and the point drawn from it.
  struct Tree {
    Vector<double> first, last, sum, position, gradient;
    double log_density = 0;
    double log_weight = 0;

    void start_at(const End& end, double weight) {
      first = last = sum = end.momentum;
      position = end.position;
      gradient = end.gradient;
      log_density = end.log_density;
      log_weight = weight;
    }

    [[nodiscard]] double log_weight_with(const Tree& next) const {
      return std::max(log_weight, next.log_weight) +
             std::log1p(std::exp(-std::abs(log_weight - next.log_weight)));
    }

    /// Appends `next`. Returns false at a U-turn, over the whole or across the seam.
    bool join(Tree& next, bool take_its_point) {
      const auto apart = [](const auto& total, const Vector<double>& a, const Vector<double>& b) {
        return total.dot(a) > 0 && total.dot(b) > 0;
      };
      const bool straight = apart(sum + next.sum, first, next.last) &&
                            apart(sum + next.first, first, next.first) &&
                            apart(last + next.sum, last, next.last);
      log_weight = log_weight_with(next);
      sum += next.sum;
      last.swap(next.last);
      if (take_its_point) {
        position.swap(next.position);
        gradient.swap(next.gradient);
        log_density = next.log_density;
      }
      return straight;
    }
  };

  /// Takes 2^depth leapfrog steps from `end` into `tree`. Returns false if they diverge or turn back.
  template <class Density>
  bool grow(Density& density, State& state, Rng& rng, End& end, double time, int depth, Tree& tree) {
    if (depth > 0) {
      Tree& second = trees_[depth];
      return grow(density, state, rng, end, time, depth - 1, tree) &&
             grow(density, state, rng, end, time, depth - 1, second) &&
             tree.join(second, second.log_weight - tree.log_weight_with(second) > -rng.exponential());
    }
    ++leapfrogs_;
    if (options_.max_halvings == 0)
      leapfrog(density, end, time, 1);
    else if (!adaptive_step(density, state, end, time))
      return false;
    const double log_weight = start_energy_ - end.energy();
    if (!(log_weight > -1000)) {
      ++state.divergences;
      return false;
    }
    if (options_.max_halvings == 0) acceptance_sum_ += std::exp(std::min(0.0, log_weight));
    tree.start_at(end, log_weight);
    return true;
  }

  /// Covers `time` in `steps` steps, and returns the size of the change in energy.
  template <class Density>
  double leapfrog(Density& density, End& end, double time, int steps) const {
    const double before = end.energy();
    const double step = time / steps;
    for (int i = 0; i < steps; ++i) {
      end.momentum += step / 2 * end.force;
      whitening_.move(end.position, end.momentum, step);
      end.log_density = density(end.position, end.gradient);
      if (end.log_density == -infinity) return infinity;
      whitening_.whiten_gradient(end.gradient, end.force);
      end.momentum += step / 2 * end.force;
    }
    return std::abs(end.energy() - before);
  }

  /// Takes the fewest of 1, 2, 4, ... leapfrog steps that keep the energy. Returns false if none do, or if
  /// fewer would do on the way back, since the step could then not be reversed.
  template <class Density>
  bool adaptive_step(Density& density, State& state, End& end, double time) {
    for (int halvings = 0; halvings <= options_.max_halvings; ++halvings) {
      const double error = leapfrog(density, trial_ = end, time, 1 << halvings);
      if (halvings == 0) acceptance_sum_ += error < infinity ? std::exp(-error) : 0;
      if (!(error <= options_.energy_tolerance)) continue;
      std::swap(end, trial_);
      for (int fewer = 0; fewer < halvings; ++fewer) {
        trial_ = end;
        if (leapfrog(density, trial_, -time, 1 << fewer) <= options_.energy_tolerance) return false;
      }
      return true;
    }
    // Steps this short end outside the target only where it has an edge, and nothing lies beyond that.
    if (trial_.log_density > -infinity) ++state.divergences;
    return false;
  }

  Options options_;
  Whitening whitening_;
  double step_size_ = 0.5;
  Vector<double> gradient_;  // at the current state
  End forward_;
  End backward_;
  End trial_;
  Tree whole_;
  std::vector<Tree> trees_;  // one per depth, so that a step allocates nothing
  double start_energy_ = 0;
  double acceptance_sum_ = 0;
  Index leapfrogs_ = 0;
  Index orbits_ = 1;
};

/// NUTS whose steps shorten where the target is tight, as in the neck of a funnel (Bou-Rabee, Carpenter,
/// Kleppe and Liu). There, one step is up to ten orbits.
struct Walnuts : Nuts {
  Walnuts() : Walnuts(Options{}) {}
  explicit Walnuts(Options options) : Nuts(halving(options)) {}

 private:
  static Options halving(Options options) {
    if (options.max_halvings == 0) options.max_halvings = 12;
    return options;
  }
};

}  // namespace shoal::mcmc
