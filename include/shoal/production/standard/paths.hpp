#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#include <shoal/core/random.hpp>
#include <shoal/core/scratch.hpp>
#include <shoal/core/skyline.hpp>
#include <shoal/production/chain.hpp>

namespace shoal::production::detail {

/// Importance sampling of a yearly chain's states, at one value of its parameters. Each state is drawn from
/// its true transition, leaning toward what a linear model says of the data to come. The mean weight of the
/// paths is an unbiased estimate of the likelihood, so a sampler on it is exact (Andrieu and Roberts 2009).
class YearlyPaths {
 public:
  /// Both must outlive it.
  YearlyPaths(const ChainModel& model, View<double> theta)
      : model_(&model),
        theta_(theta),
        law_(model.law(theta)),
        size_(model.steps() + 1),
        years_(size_),
        errors_(size_) {
    const auto [mean, variance] = model.first_state(law_);
    first_ = mean;
    for (Index t = 0; t < size_; ++t) {
      const double sd = t == 0 ? std::sqrt(variance) : law_.process_sd;
      errors_[t] = {sd * model.deviate(t).mean, square(sd * model.deviate(t).sd)};
    }
    Scratch<double, 256> center(size_);
    center.span() =
        view(model.initial_states(tabulate<Vector<double>>(theta.size(), [&](Index i) { return theta[i]; })));
    for (int pass = 0; pass < 12 && improve(center.span()) > 0.1; ++pass) {
    }
  }

  /// The negative log likelihood by the mean of some weights. `chosen`, if not null, gets one of their paths,
  /// by its weight. The parameters seed the draws, so the path that a sampler accepted can be had again.
  double estimate(double* chosen = nullptr) const {
    std::uint64_t seed = 0;
    for (const double value : theta_) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof bits);
      seed = (seed ^ bits) * 0x100000001B3U + (seed >> 29U);
    }
    Rng rng(seed);
    Scratch<double, 512> pair(2 * size_);
    for (Index t = 0; t < size_ && chosen != nullptr; ++t) chosen[t] = years_[t].center;
    // The weights scatter more as the process error adds up, since the linear model is then further off.
    const double pairs =
        std::min(16.0, std::ceil(1.5 * static_cast<double>(size_) * square(law_.process_sd)));
    double top = -infinity;
    double sum = 0;
    for (int k = 0; k < pairs; ++k) {
      const std::array<double, 2> log_weights = follow(rng, &pair[0]);
      for (const Index side : {0, 1}) {
        if (!(log_weights[side] > -infinity)) continue;
        sum *= std::exp(top - std::max(top, log_weights[side]));
        top = std::max(top, log_weights[side]);
        const double weight = std::exp(log_weights[side] - top);
        sum += weight;
        if (rng.uniform() * sum <= weight && chosen != nullptr)
          std::copy_n(&pair[side * size_], size_, chosen);
      }
    }
    return sum > 0 ? -top - std::log(sum / (2 * pairs)) : infinity;
  }

 private:
  /// What this year's and later data say of its state x is exp(pull d - precision d² / 2), for d = x -
  /// center.
  struct Year {
    double center, pull, precision;
    /// The next state's expectation, and its slope by this one.
    double next, slope;
  };

  /// Of the process, in the step to a year.
  struct Error {
    double mean, variance;
  };

  /// Takes the terms of the observations, which each have one state.
  struct Observed {
    Year* years = nullptr;
    double sum = 0;

    void add(const std::array<Index, 1>& state, const Jet<double, 1>& term) {
      sum += term.value;
      if (years == nullptr) return;
      years[state[0]].pull -= term.slope[0];
      years[state[0]].precision += std::max(0.0, term.bend[0]);
    }
  };

  [[nodiscard]] double variance(Index t) const { return errors_[t].variance; }

  /// One step of Gauss and Newton. Returns the furthest that a state would move.
  SHOAL_FLAT double improve(Span<double> center) {
    for (Index t = 0; t < size_; ++t) years_[t] = {center[t], 0, 0, 0, 0};
    Observed observed{&years_[0]};
    model_->add_observations(theta_, law_, view(center), observed);
    for (Index t = size_ - 2; t >= 0; --t) {
      Year& year = years_[t];
      const Year& later = years_[t + 1];
      const Jet<double, 1> next = model_->expected_state(law_, t, center[t]);
      year.next = next.value + errors_[t + 1].mean;
      year.slope = next.slope[0];
      const double kept = year.slope / (1 + variance(t + 1) * later.precision);
      year.pull += kept * (later.pull - later.precision * (year.next - later.center));
      year.precision += kept * year.slope * later.precision;
    }
    double furthest = 0;
    double expected = first_ + errors_[0].mean;
    for (Index t = 0; t < size_; ++t) {
      const Year& year = years_[t];
      const double step =
          (expected - year.center + variance(t) * year.pull) / (1 + variance(t) * year.precision);
      center[t] += std::clamp(step, -0.7, 0.7);
      furthest = std::max(furthest, std::abs(step));
      expected = year.next + year.slope * step;
    }
    return furthest;
  }

  /// Draws a path and after it its mirror image, which cancel the skew of their weights. Returns the
  /// logarithms of those.
  SHOAL_FLAT std::array<double, 2> follow(Rng& rng, double* pair) const {
    std::array<double, 2> sums{};
    Skyline::Pivots narrowing;
    for (Index t = 0; t < size_; ++t) {
      const Year& year = years_[t];
      const double share = 1 / (1 + variance(t) * year.precision);
      const double noise = rng.normal();
      narrowing.add(share);
      for (const Index side : {0, 1}) {
        double* path = pair + side * size_;
        const double prior = (t == 0 ? first_ : model_->expected_state(law_, t - 1, path[t - 1]).value) +
                             errors_[t].mean - year.center;
        const double off = share * (prior + variance(t) * year.pull) +
                           std::sqrt(share * variance(t)) * (side == 0 ? noise : -noise);
        path[t] = year.center + off;
        sums[side] += square(noise) - square(off - prior) / variance(t);
      }
    }
    for (const Index side : {0, 1}) {
      Observed observed;
      model_->add_observations(theta_, law_, View<double>(pair + side * size_, size_), observed);
      sums[side] = (sums[side] + narrowing.log_determinant()) / 2 - observed.sum;
    }
    return sums;
  }

  const ChainModel* model_;
  View<double> theta_;
  ChainModel::Law<double> law_;
  /// The expectation of the first state.
  double first_ = 0;
  Index size_;
  Scratch<Year, 256> years_;
  Scratch<Error, 256> errors_;
};

}  // namespace shoal::production::detail
