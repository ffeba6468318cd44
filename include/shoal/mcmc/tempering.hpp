#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/mcmc/adaptation.hpp>

namespace shoal::mcmc {

/// For targets with several modes. Each chain is a ladder of walks on target^beta × reference^(1 - beta),
/// from a wide normal reference up to the target. Even and odd rungs take turns to swap with their neighbors,
/// and warm-up spaces them so that all refuse equally often (Syed, Bouchard-Côté, Deligiannidis and Doucet
/// 2022).
class Tempering {
 public:
  struct Options {
    /// The reference's standard deviations over those of the mode in which the chain starts.
    double reach = 30;
    /// Zero chooses by the dimension.
    Index rungs = 0;
    /// Points that the reference must cover too, in the target's own coordinates.
    std::vector<Vector<double>> cover{};
  };

  Tempering() = default;
  explicit Tempering(Options options) : options_(std::move(options)) {
    detail::require_within(options_.reach, 1, 1e6, "the reach of tempering");
    if (options_.rungs != 0)
      detail::require_within(static_cast<double>(options_.rungs), 2, 1000, "the number of rungs");
  }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    const Index n = state.position.size();
    NormalWalk local;
    local.adapt(density, state, rng, detail::walk_warmup(n));
    build(state, local.factor());

    for (const Index window : doubling_windows(iterations, 30)) {
      for (Index i = 0; i < window; ++i) {
        learning_ = 1 / std::sqrt(static_cast<double>(i + 10));
        step(density, state, rng);
      }
      respace();
    }
    learning_ = 0;
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    // A walk needs about as many steps as it has dimensions to get anywhere.
    for (Index sweep = 0; sweep < 2 + noise_.size(); ++sweep) {
      for (Rung& rung : rungs_) move(density, rung, rng);
      parity_ = 1 - parity_;
      for (Index k = parity_; k + 1 < detail::count(rungs_); k += 2) swap(rungs_[k], rungs_[k + 1], rng);
    }
    state.position = rungs_.back().point.position;
    state.log_density = rungs_.back().point.log_density;
  }

 private:
  struct Point {
    Vector<double> position;
    double log_density = 0;
    double log_reference = 0;

    [[nodiscard]] double excess() const { return log_density - log_reference; }
  };

  struct Rung {
    double beta;
    Point point;
    /// Of its steps, over those that suit the first mode.
    double stride;
    /// Of swaps with the next.
    double refusals = 0;
  };

  void build(const State& state, const Matrix<double>& factor) {
    const Index n = state.position.size();
    const Matrix<double> covariance = detail::gram(factor_ = factor);
    center_ = widths_ = noise_ = state.position;
    double widest = options_.reach;
    for (Index i = 0; i < n; ++i) {
      widths_[i] = options_.reach * std::sqrt(covariance(i, i));
      for (const Vector<double>& point : options_.cover) {
        detail::require_size(point.size(), n, "a point to cover");
        widths_[i] = std::max(widths_[i], std::abs(point[i] - center_[i]));
      }
      widest = std::max(widest, widths_[i] / std::sqrt(covariance(i, i)));
    }
    const double root = std::sqrt(static_cast<double>(n));
    const Index rungs = options_.rungs > 0 ? options_.rungs : 3 + std::lround(root * std::log(widest));
    for (Index k = 0; k < rungs; ++k) {
      const double spread = std::pow(widest, 1 - static_cast<double>(k) / static_cast<double>(rungs - 1));
      rungs_.push_back(
          {k == 0 ? 0 : 1 / (spread * spread), {state.position, state.log_density}, 2 * spread / root});
    }
  }

  /// The lowest rung draws from the reference itself, wherever the target is possible.
  template <class Density>
  void move(Density& density, Rung& rung, Rng& rng) {
    rng.fill_normal(noise_);
    Vector<double>& x = trial_.position = rung.point.position;
    if (rung.beta > 0) detail::add_lower_product(factor_, noise_, rung.stride, x);
    trial_.log_reference = 0;
    for (Index i = 0; i < x.size(); ++i) {
      if (rung.beta == 0) x[i] = center_[i] + widths_[i] * noise_[i];
      trial_.log_reference -= detail::square((x[i] - center_[i]) / widths_[i]) / 2;
    }
    trial_.log_density = density(x);
    const bool accepted = trial_.log_density > -infinity &&
                          (rung.beta == 0 || rung.beta * (trial_.excess() - rung.point.excess()) +
                                                     trial_.log_reference - rung.point.log_reference >
                                                 -rng.exponential());
    if (accepted) std::swap(rung.point, trial_);
    if (learning_ > 0 && rung.beta > 0) rung.stride *= 1 + learning_ * (accepted ? 0.35 : -0.15);
  }

  void swap(Rung& lower, Rung& upper, Rng& rng) const {
    const double log_ratio = (upper.beta - lower.beta) * (lower.point.excess() - upper.point.excess());
    if (learning_ > 0) lower.refusals += 1 - std::exp(std::min(0.0, log_ratio));
    if (log_ratio > -rng.exponential()) std::swap(lower.point, upper.point);
  }

  /// Moves the rungs to equal shares of all refusals, which are taken as spread evenly over log beta.
  void respace() {
    const std::vector<Rung> old = rungs_;
    const Index last = detail::count(old) - 1;
    const auto barrier = [&](Index k) { return 1e-3 + old[k].refusals; };
    double total = 0;
    for (Index k = 0; k < last; ++k) total += barrier(k);
    double passed = 0;
    for (Index k = 1, gap = 0; k < last; ++k) {
      const double goal = total * static_cast<double>(k) / static_cast<double>(last);
      while (passed + barrier(gap) < goal) passed += barrier(gap++);
      const double share = (goal - passed) / barrier(gap);
      const Rung& above = old[gap + 1];
      const double ratio = gap == 0 ? 0.01 : old[gap].beta / above.beta;
      rungs_[k].beta = above.beta * std::pow(ratio, 1 - share);
      rungs_[k].stride = above.stride * (gap == 0 ? 1 : std::pow(old[gap].stride / above.stride, 1 - share));
    }
    for (Rung& rung : rungs_) rung.refusals = 0;
  }

  Options options_;
  std::vector<Rung> rungs_;
  Matrix<double> factor_;
  Vector<double> center_, widths_, noise_;
  Point trial_;
  Index parity_ = 0;
  double learning_ = 0;
};

}  // namespace shoal::mcmc
