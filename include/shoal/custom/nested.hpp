#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include <shoal/custom/marginal.hpp>
#include <shoal/mcmc/independence.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::custom::detail {

/// The parameters alone, for their priors and coordinates.
struct WithoutData {
  Parameters list;

  [[nodiscard]] const Parameters& parameters() const { return list; }
  [[nodiscard]] static double negative_log_likelihood(const View<double>& /*theta*/) { return 0; }
  [[nodiscard]] static double adjoint(View<double> /*theta*/, Span<double> /*gradient*/) { return 0; }
};

/// An exact kernel for `Posterior<Joint>`. It holds the effects as standard normal values z of Laplace's
/// approximation, given the parameters. The two are then nearly independent, and there is no funnel.
/// Parameters move by fitted proposals, and z by Hamiltonian steps that solve the normal part exactly
/// (Shahbaba et al. 2014). Where the approximation is poor, it only mixes slowly.
class Nested {
  using Integrator = inference::detail::IntegratorOf<RecordedChain>;

 public:
  /// Searches for the mode in the coordinates of sampling from these values, and the model's starts.
  Nested(const Marginal& marginal, const Vector<double>& values)
      : priors_(WithoutData{marginal.parameters()}),
        // The step that Newton's method would take next goes into the center, so a loose search serves.
        integrator_(marginal.model().chain(), {0.02, false, false}),
        density_(marginal.model().chain().recording, Purpose::density) {
    const Downhill downhill{&marginal};
    const optimize::Optimum mode =
        optimize::minimize(downhill, descent_for(*marginal.model().chain().recording, 1e-3),
                           {{marginal.from_natural(values), marginal.initial()}, 1});
    const auto factor = cholesky(mode.covariance);
    if (!factor)
      throw FitError("the posterior has no curvature at its mode; give its parameters proper priors");
    const auto natural = [&](const Vector<double>& v) { return natural_of(priors_, v); };
    spread_ = std::make_shared<const inference::StateSpread>(
        marginal.model().spread({mode.values, *factor}, natural));
    const Vector<double> theta = natural(mode.values);
    std::ignore = integrator_.approximate(view(theta), spread_->states(), usual_);
    if (size() <= 12) find_bends();
    start_.resize(theta.size() + usual_.center.size());
    std::copy_n(usual_.center.data(), usual_.center.size(),
                std::copy_n(theta.data(), theta.size(), start_.data()));
  }

  /// The parameters and the effects at the mode.
  [[nodiscard]] const Vector<double>& start() const { return start_; }

  /// Once for all chains. The proposals are fitted at z = 0, where the density is Laplace's marginal.
  void fit_proposals(Rng rng) {
    const auto by_parameters = [this](const Vector<double>& w) { return look_at(w); };
    z_.setZero(usual_.center.size());
    outer_.position.setZero(size());
    outer_.log_density = look_at(outer_.position);
    proposals_.warm_up(by_parameters, outer_, rng, 3'000 + 100 * size() * size());
    evaluations_ = 0;
  }

  [[nodiscard]] static Index default_warmup(Index /*dimension*/) { return 200; }

  /// Chains begin twice as far apart as the normal approximation would put them.
  template <class Density>
  void warm_up(Density& density, mcmc::State& state, Rng& rng, Index iterations) {
    mcmc::State start{Vector<double>(size())};
    rng.fill_normal(start.position);
    const double lowest = outer_.log_density - 10 - 2 * static_cast<double>(size());
    for (int halvings = 0; halvings < 30; ++halvings) {
      span(start.position) *= halvings == 0 ? 2 : 0.5;
      start.log_density = look_at(start.position);
      if (start.log_density > lowest) break;
    }
    outer_ = start;
    here_ = there_;
    for (Index i = 0, accepted = 0; i < iterations; ++i) {
      accepted += sweep(state, rng) ? 1 : 0;
      if (i % 25 == 24 && std::exchange(accepted, 0) < 16 && leaps_ < 20) leaps_ += (leaps_ + 1) / 2;
    }
    publish(density, state);
  }

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    sweep(state, rng);
    publish(density, state);
  }

 private:
  struct Downhill {
    const Marginal* marginal;

    double operator()(const Vector<double>& v) const { return -(*marginal)(v); }
    double operator()(const Vector<double>& v, Vector<double>& gradient) const {
      const double value = (*marginal)(v, gradient);
      span(gradient) *= -1;
      return -value;
    }
  };

  struct Point {
    Vector<double> v, theta, effects;
    inference::detail::Conditional normal;
    /// Log densities: the priors with their Jacobian, the rest, and Laplace's marginal.
    double prior = 0, joint = 0, marginal = 0;

    [[nodiscard]] double log_density() const { return prior + joint - normal.volume; }
  };

  [[nodiscard]] Index size() const { return priors_.parameters().size(); }

  /// The quadratic part of how the center follows w, by differences. It spares most of Newton's steps.
  void find_bends() {
    const auto rise = [&](Index i, Index j) {
      Vector<double> sum = Vector<double>::Zero(usual_.center.size());
      for (const double side : {-1.0, 1.0}) {
        Vector<double> w = Vector<double>::Zero(size());
        w[i] = w[j] = side;
        const auto [v, guess] = spread_->along(w);
        if (integrator_.approximate(view(natural_of(priors_, v)), guess, there_.normal) < infinity)
          sum = moved(sum, 0.5, moved(there_.normal.center, -1, guess));
      }
      return sum;
    };
    bends_.resize(usual_.center.size(), size() * (size() + 1) / 2);
    const auto place = [](Index i, Index j) { return i * (i + 1) / 2 + j; };
    for (Index i = 0; i < size(); ++i) {
      column_of(bends_, place(i, i)) = view(rise(i, i));
      for (Index j = 0; j < i; ++j)
        column_of(bends_, place(i, j)) =
            view(rise(i, j)) - column_of(bends_, place(i, i)) - column_of(bends_, place(j, j));
    }
  }

  /// The log density of z and of the parameters w, which are standard normal about the mode. Each search
  /// begins at a point that depends on w alone, so that the effects are a function of w and z.
  double look_at(const Vector<double>& w) {
    auto [v, guess] = spread_->along(w);
    for (Index i = 0, k = 0; k < bends_.cols(); ++i)
      for (Index j = 0; j <= i; ++j) add_scaled(guess.data(), w[i] * w[j], &bends_(0, k++), guess.size());
    there_.v = std::move(v);
    there_.prior = priors_(there_.v);
    there_.marginal = -infinity;
    if (there_.prior == -infinity) return -infinity;
    there_.theta = natural_of(priors_, there_.v);
    there_.marginal = -integrator_.approximate(view(there_.theta), std::move(guess), there_.normal);
    if (there_.marginal == -infinity) there_.normal = usual_;
    there_.joint = evaluate(there_, z_, there_.effects).output(0);
    return std::isfinite(there_.joint) ? there_.log_density() : -infinity;
  }

  Program& evaluate(const Point& at, const Vector<double>& z, Vector<double>& effects) {
    ++evaluations_;
    effects.resize(z.size());
    at.normal.color(z, effects.data());
    return density_.at(view(at.theta), view(effects)).program;
  }

  /// The slope by z of all but the standard normal part of the log density, of which it returns the joint
  /// part.
  double find_force(const Vector<double>& z) {
    Program& program = evaluate(here_, z, trial_effects_);
    gradient_.setZero(size() + z.size());
    program.seed(0, 1);
    program.reverse(span(gradient_));
    here_.normal.whiten_gradient(&gradient_[size()], force_);
    add_scaled(force_.data(), 1, z.data(), z.size());
    return program.output(0);
  }

  /// Returns whether z moved.
  bool sweep(mcmc::State& state, Rng& rng) {
    double last = 0;
    const auto by_parameters = [&](const Vector<double>& w) { return last = look_at(w); };
    const Vector<double> before = outer_.position;
    outer_.log_weights.clear();
    proposals_.step(by_parameters, outer_, rng);
    // Whether the proposals reach the tails is a question of the marginal, which the noise of z would hide.
    if (!outer_.log_weights.empty())
      state.log_weights.push_back(
          last == -infinity ? last : outer_.log_weights[0] - last + there_.prior + there_.marginal);
    if (!std::equal(before.data(), before.data() + before.size(), outer_.position.data()))
      std::swap(here_, there_);
    const bool moved = move_effects(state, rng);
    outer_.log_density = here_.log_density();
    return moved;
  }

  /// About a quarter turn, which gives a fresh draw. Shorter steps now and then free a chain from a steep
  /// place.
  bool move_effects(mcmc::State& state, Rng& rng) {
    const Index n = z_.size();
    const int leaps = leaps_ * (rng.uniform() < 0.1 ? 3 : 1);
    const double angle = pi / 2 * (0.8 + 0.4 * rng.uniform()) / leaps;
    const double cosine = std::cos(angle);
    const double sine = std::sin(angle);
    momentum_.resize(n);
    rng.fill_normal(momentum_);
    trial_ = z_;
    double joint = find_force(trial_);
    const double energy = dot(momentum_, momentum_) / 2 - joint;
    for (int leap = 0; leap < leaps; ++leap) {
      for (Index i = 0; i < n; ++i) {
        const double pushed = momentum_[i] + angle / 2 * force_[i];
        momentum_[i] = cosine * pushed - sine * trial_[i];
        trial_[i] = cosine * trial_[i] + sine * pushed;
      }
      joint = find_force(trial_);
      if (!std::isfinite(joint)) return false;
      add_scaled(momentum_.data(), angle / 2, force_.data(), n);
    }
    const double gain = energy - dot(momentum_, momentum_) / 2 + joint;
    if (gain < -1000 && leaps > leaps_) ++state.divergences;
    if (!(gain > -rng.exponential())) return false;
    z_.swap(trial_);
    here_.effects.swap(trial_effects_);
    here_.joint = joint;
    return true;
  }

  template <class Density>
  void publish(Density& density, mcmc::State& state) {
    std::copy_n(here_.effects.data(), here_.effects.size(),
                std::copy_n(here_.v.data(), size(), state.position.data()));
    state.log_density = here_.prior + here_.joint;
    density.count(std::exchange(evaluations_, 0));
  }

  Posterior<WithoutData> priors_;
  Integrator integrator_;
  Replay density_;
  std::shared_ptr<const inference::StateSpread> spread_;
  /// That of the mode serves where the effects have none.
  inference::detail::Conditional usual_;
  Vector<double> start_;
  Matrix<double> bends_;

  mcmc::Independence proposals_;
  mcmc::State outer_;
  Point here_, there_;
  Vector<double> z_, trial_, trial_effects_, momentum_, gradient_, force_;
  int leaps_ = 1;
  Index evaluations_ = 0;
};

}  // namespace shoal::custom::detail
