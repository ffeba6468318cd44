#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/mcmc/chain.hpp>
#include <shoal/mcmc/differential_evolution.hpp>
#include <shoal/mcmc/independence.hpp>
#include <shoal/mcmc/metropolis.hpp>
#include <shoal/mcmc/nuts.hpp>
#include <shoal/mcmc/slice.hpp>
#include <shoal/mcmc/tempering.hpp>

namespace shoal::mcmc {

/// One of the library's kernels, chosen at run time. The target must allow a gradient.
class AnyKernel {
 public:
  using Choice = std::variant<RandomWalk, AdaptiveMetropolis, DifferentialEvolution, Slice, Independence,
                              Nuts, Tempering>;

  explicit AnyKernel(Choice choice) : choice_(std::move(choice)) {}

  static std::vector<std::string> names() {
    return {"metropolis", "adaptive",      "demcz",   "slice",    "independence",
            "nuts",       "nuts-diagonal", "walnuts", "tempering"};
  }

  static AnyKernel named(std::string_view name) {
    const std::vector<Choice> choices{
        RandomWalk{}, AdaptiveMetropolis{},     DifferentialEvolution{},   Slice{},    Independence{},
        Nuts{},       Nuts{{Metric::diagonal}}, Nuts(Walnuts{}.options()), Tempering{}};
    return AnyKernel(choices[detail::position_of(names(), name, "sampler")]);
  }

  [[nodiscard]] std::string name() const {
    if (std::holds_alternative<Tempering>(choice_)) return "tempering";
    const auto* nuts = std::get_if<Nuts>(&choice_);
    if (nuts != nullptr && nuts->options().max_halvings > 0) return "walnuts";
    return names()[choice_.index() + (nuts != nullptr && nuts->options().metric == Metric::diagonal ? 1 : 0)];
  }

  [[nodiscard]] Index default_warmup(Index dimension) const {
    return std::visit([&](const auto& kernel) { return detail::default_warmup(kernel, dimension); }, choice_);
  }

  template <class Density>
  void warm_up(Density& density, State& state, Rng& rng, Index iterations) {
    std::visit([&](auto& kernel) { kernel.warm_up(density, state, rng, iterations); }, choice_);
  }

  template <class Density>
  void step(Density& density, State& state, Rng& rng) {
    std::visit([&](auto& kernel) { kernel.step(density, state, rng); }, choice_);
  }

 private:
  Choice choice_;
};

}  // namespace shoal::mcmc
