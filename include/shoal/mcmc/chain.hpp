#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include <shoal/core/error.hpp>
#include <shoal/mcmc/kernel.hpp>
#include <shoal/mcmc/options.hpp>

namespace shoal::detail {

template <class K, class D>
using StepOf = decltype(out<K>().step(out<D>(), out<mcmc::State>(), out<Rng>()));
template <class K, class D>
using WarmUpOf = decltype(out<K>().warm_up(out<D>(), out<mcmc::State>(), out<Rng>(), Index{}));
template <class K>
using DefaultWarmupOf = decltype(in<K>().default_warmup(Index{}));

template <class Kernel>
Index default_warmup([[maybe_unused]] const Kernel& kernel, [[maybe_unused]] Index dimension) {
  if constexpr (detected<DefaultWarmupOf, Kernel>)
    return kernel.default_warmup(dimension);
  else
    return 1000;
}

template <class Kernel, class Density>
void warm_up(Kernel& kernel, Density& density, mcmc::State& state, Rng& rng, Index iterations) {
  if constexpr (detected<WarmUpOf, Kernel, Density>)
    kernel.warm_up(density, state, rng, iterations);
  else if constexpr (detected<StepOf, Kernel, Density>)
    for (Index i = 0; i < iterations; ++i) kernel.step(density, state, rng);
}

/// One chain and all that it owns. Build it on the thread that runs it, so that chains share no cache lines.
template <class Target, class Kernel>
class Chain {
  static constexpr bool valid = detected<StepOf, Kernel, mcmc::Density<Target>>;
  static_assert(valid, "a kernel needs `void step(Density&, State&, Rng&)`");

 public:
  /// Finds a start and warms up.
  Chain(const Target& target, Kernel kernel, const mcmc::Options& options, Index number)
      : target_(&target),
        density_(target),
        kernel_(std::move(kernel)),
        rng_(options.seed, static_cast<std::uint64_t>(number)) {
    start(options, number);
    const Index dimension = state_.position.size();
    warm_up(kernel_, density_, state_, rng_, options.warmup.value_or(default_warmup(kernel_, dimension)));
    state_.divergences = 0;
    kept_.resize(dimension, 0);
  }

  void reserve(Index draws) { kept_.conservativeResize(Eigen::NoChange, draws); }

  void advance(Index draws, Index thinning) {
    const Index n = state_.position.size();
    for (const Index end = size_ + draws; size_ < end; ++size_) {
      const Index moves_before = moves_;
      for (Index i = 0; i < thinning; ++i) {
        previous_ = state_.position;
        if constexpr (valid) kernel_.step(density_, state_, rng_);
        moves_ += previous_ == state_.position ? 0 : 1;
      }
      if (size_ > 0 && moves_ == moves_before)
        kept_.col(size_) = kept_.col(size_ - 1);
      else
        to_natural(*target_, view(state_.position), Span<double>(&kept_(0, size_), n));
    }
  }

  /// One column per draw.
  [[nodiscard]] const Matrix<double>& kept() const { return kept_; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index moves() const { return moves_; }
  [[nodiscard]] Index divergences() const { return state_.divergences; }
  [[nodiscard]] Index evaluations() const { return density_.evaluations(); }

 private:
  void move_to(Vector<double> position) {
    state_.position = std::move(position);
    state_.log_density = density_(state_.position);
  }

  void start(const mcmc::Options& options, Index number) {
    const auto& starts = options.starts;
    move_to(starts.empty() ? initial_of(*target_) : from_natural(*target_, starts.front()));
    if (state_.log_density == -infinity)
      throw InputError("the target has no finite density at its start", "give a feasible point in `starts`");
    const mcmc::State center = state_;
    // Far enough apart for R-hat to mean something, near enough for warm-up to get back.
    const double lowest = center.log_density - 10 - 2 * static_cast<double>(center.position.size());
    Vector<double> shift(center.position.size());
    rng_.fill_normal(shift);
    for (int halvings = 0; halvings < 40; ++halvings) {
      const double share = std::ldexp(1.0, -halvings);
      if (number < count(starts)) {
        move_to(from_natural(*target_,
                             Vector<double>(starts.front() + share * (starts[number] - starts.front()))));
        if (state_.log_density > -infinity) return;
      } else {
        move_to(center.position + share * shift);
        if (state_.log_density > lowest) return;
      }
    }
    state_ = center;
  }

  const Target* target_;
  mcmc::Density<Target> density_;
  Kernel kernel_;
  Rng rng_;
  mcmc::State state_;
  Vector<double> previous_;
  Matrix<double> kept_;
  Index size_ = 0;
  Index moves_ = 0;
};

}  // namespace shoal::detail
