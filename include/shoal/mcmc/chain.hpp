#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/error.hpp>
#include <shoal/mcmc/draws.hpp>
#include <shoal/mcmc/kernel.hpp>
#include <shoal/mcmc/options.hpp>

namespace shoal::mcmc::detail {
using namespace shoal::detail;

template <class K, class D>
using StepOf = decltype(out<K>().step(out<D>(), out<State>(), out<Rng>()));
template <class K, class D>
using WarmUpOf = decltype(out<K>().warm_up(out<D>(), out<State>(), out<Rng>(), Index{}));
template <class K, class D>
using MisspelledWarmUpOf = decltype(out<K>().warmup(out<D>(), out<State>(), out<Rng>(), Index{}));
template <class K>
using DefaultWarmupOf = decltype(in<K>().default_warmup(Index{}));

template <class Kernel>
Index default_warmup([[maybe_unused]] const Kernel& kernel, [[maybe_unused]] Index dimension) {
  if constexpr (detected<DefaultWarmupOf, Kernel>)
    return kernel.default_warmup(dimension);
  else
    return 1000;
}

/// A chain of any target and kernel, as the driver sees it.
class AnyChain {
 public:
  AnyChain(const Options& options, Index number) : rng_(options.seed, static_cast<std::uint64_t>(number)) {}
  AnyChain(const AnyChain&) = delete;
  AnyChain& operator=(const AnyChain&) = delete;
  virtual ~AnyChain() = default;

  /// Finds a start and warms up.
  void begin(const Options& options, Index number, Index switches) {
    start(options, number);
    warm_up(options.warmup);
    state_.divergences = state_.depth_hits = 0;
    state_.log_weights.clear();
    natural_.resize(state_.position.size());
    columns_ = natural_.size() - switches;
  }

  void reserve(Index draws) { kept_.reserve(draws * columns_); }

  void advance(Index draws, Index thinning) {
    for (const Index end = size_ + draws; size_ < end; ++size_) {
      const Index moved = run(thinning);
      moves_ += moved;
      if (size_ == 0 || moved > 0) natural(view(state_.position), span(natural_));
      kept_.insert(kept_.end(), natural_.data(), natural_.data() + columns_);
      if (columns_ < natural_.size()) switches_.emplace_back();
      for (Index i = columns_; i < natural_.size(); ++i)
        if (natural_[i] != 0) switches_.back().push_back({i - columns_, natural_[i]});
    }
  }

  /// Drops every other draw, and keeps the last.
  void halve() {
    Index kept = 0;
    for (Index i = (size_ + 1) % 2; i < size_; i += 2, ++kept) {
      for (Index j = 0; j < columns_; ++j) kept_[kept * columns_ + j] = kept_[i * columns_ + j];
      if (!switches_.empty()) switches_[kept].swap(switches_[i]);
    }
    size_ = kept;
    kept_.resize(kept * columns_);
    if (!switches_.empty()) switches_.resize(kept);
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index columns() const { return columns_; }
  [[nodiscard]] double kept(Index draw, Index column) const { return kept_[draw * columns_ + column]; }
  [[nodiscard]] const std::vector<std::vector<Switch>>& switches() const { return switches_; }
  [[nodiscard]] Index moves() const { return moves_; }
  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] virtual Index evaluations() const = 0;

 protected:
  State& state() { return state_; }
  Rng& rng() { return rng_; }

 private:
  /// Of these natural values, or without any, of the target's own start.
  [[nodiscard]] virtual Vector<double> position_of(const Vector<double>* values) const = 0;
  virtual void natural(View<double> position, Span<double> values) const = 0;
  virtual double log_density(const Vector<double>& position) = 0;
  virtual void warm_up(std::optional<Index> iterations) = 0;
  /// Takes this many steps, and returns how many of them moved.
  virtual Index run(Index steps) = 0;

  void move_to(Vector<double> position) {
    state_.position = std::move(position);
    state_.log_density = log_density(state_.position);
  }

  void start(const Options& options, Index number) {
    const auto& starts = options.starts;
    move_to(position_of(starts.empty() ? nullptr : starts.data()));
    if (state_.log_density == -infinity)
      throw InputError("the target has no finite density at its start", "give a feasible point in `starts`");
    const State center = state_;
    // Far enough apart for R-hat to mean something, near enough for warm-up to get back.
    const double lowest = center.log_density - 10 - 2 * static_cast<double>(center.position.size());
    Vector<double> shift(center.position.size());
    rng_.fill_normal(shift);
    for (int halvings = 0; halvings < 40; ++halvings) {
      const double share = std::ldexp(1.0, -halvings);
      if (number < count(starts)) {
        const Vector<double> values = moved(starts.front(), share, moved(starts[number], -1, starts.front()));
        move_to(position_of(&values));
        if (state_.log_density > -infinity) return;
      } else {
        move_to(moved(center.position, share, shift));
        if (state_.log_density > lowest) return;
      }
    }
    state_ = center;
  }

  Rng rng_;
  State state_;
  Vector<double> natural_;
  std::vector<double> kept_;
  std::vector<std::vector<Switch>> switches_;
  Index columns_ = 0;
  Index size_ = 0;
  Index moves_ = 0;
};

/// One chain and all that it owns. Build it on the thread that runs it, so that chains share no cache lines.
template <class Target, class Kernel>
class Chain final : public AnyChain {
  using Density = mcmc::Density<Target>;
  static constexpr bool valid = detected<StepOf, Kernel, Density>;
  static_assert(valid, "a kernel needs `void step(Density&, State&, Rng&)`");
  SHOAL_OPTIONAL(Kernel, warm_up, (detected<WarmUpOf, Kernel, Density>),
                 "void warm_up(Density&, State&, Rng&, Index iterations)");
  SHOAL_OPTIONAL(Kernel, default_warmup, (detected<DefaultWarmupOf, Kernel>),
                 "Index default_warmup(Index dimension) const");
  static_assert(detected<WarmUpOf, Kernel, Density> || !detected<MisspelledWarmUpOf, Kernel, Density>,
                "this `warmup` would never be used; call it `warm_up`");

 public:
  Chain(const Target& target, Kernel kernel, const Options& options, Index number)
      : AnyChain(options, number), density_(target), kernel_(std::move(kernel)) {}

  [[nodiscard]] Index evaluations() const override { return density_.evaluations(); }

 private:
  [[nodiscard]] Vector<double> position_of(const Vector<double>* values) const override {
    return values == nullptr ? initial_of(density_.target()) : from_natural(density_.target(), *values);
  }
  void natural(View<double> position, Span<double> values) const override {
    to_natural(density_.target(), position, values);
  }
  double log_density(const Vector<double>& position) override { return density_(position); }

  void warm_up(std::optional<Index> asked) override {
    const Index iterations = asked.value_or(default_warmup(kernel_, state().position.size()));
    if constexpr (detected<WarmUpOf, Kernel, Density>)
      kernel_.warm_up(density_, state(), rng(), iterations);
    else
      run(iterations);
  }

  Index run(Index steps) override {
    Index moves = 0;
    for (Index i = 0; i < steps; ++i) {
      previous_ = state().position;
      if constexpr (valid) kernel_.step(density_, state(), rng());
      moves +=
          std::equal(previous_.data(), previous_.data() + previous_.size(), state().position.data()) ? 0 : 1;
    }
    return moves;
  }

  Density density_;
  Kernel kernel_;
  Vector<double> previous_;
};

}  // namespace shoal::mcmc::detail
