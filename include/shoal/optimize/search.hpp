#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/posterior.hpp>
#include <shoal/core/random.hpp>
#include <shoal/optimize/bfgs.hpp>
#include <shoal/optimize/problem.hpp>

namespace shoal::optimize {

struct Options {
  /// On the natural scale. They are tried before any that the objective offers.
  std::vector<Vector<double>> starts{};
  /// Descents after the first: from the remaining starts, then from random points around the best so far.
  int restarts = 8;
  std::uint64_t seed = 1;
};

}  // namespace shoal::optimize

namespace shoal::detail {

template <class Method, class Problem>
using DescendOf = decltype(in<Method>().descend(out<Problem>(), Vector<double>{}));

template <class Function>
std::vector<Vector<double>> search_starts(const Function& function, const optimize::Options& options) {
  std::vector<Vector<double>> starts;
  starts.reserve(options.starts.size());
  for (const auto& start : options.starts) starts.push_back(from_natural(function, start));
  if constexpr (detected<StartsOf, Function>) {
    for (const auto& start : function.starts()) starts.push_back(from_natural(function, start));
  }
  if (starts.empty()) starts.push_back(initial_of(function));
  for (const auto& start : starts) require_size(start.size(), starts.front().size(), "a start");
  return starts;
}

template <class Problem, class Method>
optimize::Point best_descent(Problem& problem, const Method& method,
                             const std::vector<Vector<double>>& starts, const optimize::Options& options) {
  static_assert(detected<DescendOf, Method, Problem>,
                "a method needs `Point descend(Problem&, Vector<double>) const`");
  optimize::Point best{starts.front()};
  const auto descend = [&]([[maybe_unused]] const Vector<double>& start) {
    if constexpr (detected<DescendOf, Method, Problem>) {
      optimize::Point found = method.descend(problem, problem.bounds().clamp(start));
      if (found.value < best.value) best = std::move(found);
    }
  };
  Index descents = 0;
  for (; descents < count(starts) && (descents <= options.restarts || best.value == infinity); ++descents)
    descend(starts[descents]);
  if (descents > options.restarts) return best;
  Rng rng(options.seed);
  for (Vector<double> shift(best.x.size()); descents <= options.restarts; ++descents) {
    rng.fill_normal(shift);
    for (int i = 0; i < 10 && problem(problem.bounds().clamp(best.x + shift)) == infinity; ++i) shift /= 2;
    descend(best.x + shift);
  }
  return best;
}

}  // namespace shoal::detail

namespace shoal::optimize {

/// The lowest point found, in the objective's own coordinates and with no check of what it means.
/// It is for inner loops; results for people come from `minimize`.
template <class Function, class Method = Bfgs>
Point search(const Function& function, const Method& method = {}, const Options& options = {}) {
  const auto starts = detail::search_starts(function, options);
  Problem<Function> problem(function, starts.front().size());
  return detail::best_descent(problem, method, starts, options);
}

}  // namespace shoal::optimize
