#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/function_ref.hpp>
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

namespace shoal::optimize::detail {

template <class Method>
using DescendOf = decltype(in<Method>().descend(out<AnyProblem>(), Vector<double>{}));

/// A method of any type.
using Descent = FunctionRef<Point(AnyProblem&, Vector<double>)>;

template <class Method>
auto descent_of(const Method& method) {
  static_assert(detected<DescendOf, Method>,
                "a method needs `Point descend(Problem&, Vector<double>) const`");
  return [&method]([[maybe_unused]] AnyProblem& problem, [[maybe_unused]] Vector<double> start) {
    if constexpr (detected<DescendOf, Method>)
      return Point(method.descend(problem, std::move(start)));
    else
      return Point{};
  };
}

inline std::vector<Vector<double>> search_starts(const AnyObjective& objective, const Options& options) {
  std::vector<Vector<double>> starts;
  for (const auto& start : options.starts) starts.push_back(objective.coordinates(start));
  for (auto& start : objective.starts(starts.empty())) starts.push_back(std::move(start));
  for (const auto& start : starts) require_size(start.size(), starts.front().size(), "a start");
  return starts;
}

/// The lowest of the descents' ends, which all go to `ends` if that is given.
inline Point best_descent(AnyProblem& problem, Descent method, const std::vector<Vector<double>>& starts,
                          const Options& options, std::vector<Point>* ends = nullptr) {
  Point best{starts.front()};
  const auto descend = [&](const Vector<double>& start) {
    Point found = method(problem, problem.bounds().clamp(start));
    if (ends != nullptr) ends->push_back(found);
    if (found.value < best.value) best = std::move(found);
  };
  Index descents = 0;
  for (; descents < count(starts) && (descents <= options.restarts || best.value == infinity); ++descents)
    descend(starts[descents]);
  if (descents > options.restarts) return best;

  Rng rng(options.seed);
  for (Vector<double> shift(best.x.size()); descents <= options.restarts; ++descents) {
    rng.fill_normal(shift);
    double share = 1;
    for (int i = 0; i < 10 && problem(problem.bounds().clamp(moved(best.x, share, shift))) == infinity; ++i)
      share /= 2;
    descend(moved(best.x, share, shift));
  }
  return best;
}

inline Point search(const AnyObjective& objective, Descent method, const Options& options) {
  const auto starts = search_starts(objective, options);
  AnyProblem problem(objective, starts.front().size());
  return best_descent(problem, method, starts, options);
}

}  // namespace shoal::optimize::detail

namespace shoal::optimize {

/// The lowest point found, in the objective's own coordinates and with no check of what it means.
/// It is for inner loops; results for people come from `minimize`.
template <class Function, class Method = Bfgs>
Point search(const Function& function, const Method& method = {}, const Options& options = {}) {
  return detail::search(detail::ObjectiveOf<Function>(function), detail::descent_of(method), options);
}

}  // namespace shoal::optimize
