#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/optimize/curvature.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::optimize::detail {

/// d natural / d x.
inline Matrix<double> natural_jacobian(const AnyObjective& objective, const Vector<double>& x,
                                       const Bounds& box) {
  Matrix<double> jacobian = Matrix<double>::Zero(x.size(), x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const double shift = 1e-7 * std::max(1.0, std::abs(x[i]));
    Vector<double> above = x;
    Vector<double> below = x;
    above[i] = std::min(x[i] + shift, box.upper[i]);
    below[i] = std::max(x[i] - shift, box.lower[i]);
    if (above[i] > below[i])
      add_scaled(&jacobian(0, i), 1 / (above[i] - below[i]),
                 moved(objective.natural(above), -1, objective.natural(below)).data(), x.size());
  }
  return jacobian;
}

/// Takes Newton steps, or simplex steps where those fail, until neither gains anything.
inline Curvature settle(AnyProblem& problem, Point& point) {
  constexpr double negligible = 1e-6;
  for (int round = 0; round < 20; ++round) {
    Curvature curvature(problem, point.x);
    if (curvature.decrease < negligible && !curvature.on_wall) return curvature;
    Point next = Bfgs{}.descend(problem, problem.bounds().clamp(moved(point.x, 1, curvature.step)));
    if (!(next.value < point.value - negligible)) next = NelderMead{}.descend(problem, point.x);
    if (!(next.value < point.value - negligible)) return curvature;
    point = Bfgs{}.descend(problem, next.x);
    if (point.value > next.value) point = next;
  }
  throw FitError(
      "the optimizer did not converge; simplify the model, or add priors on its weakly determined "
      "parameters");
}

/// An objective that levels off towards an edge stops a descent short of it. Moves to each edge that is no
/// worse.
inline void reach_edges(AnyProblem& problem, Point& point) {
  for (Index i = 0; i < point.x.size(); ++i) {
    const double lower = problem.bounds().lower[i];
    const double upper = problem.bounds().upper[i];
    Vector<double> x = point.x;
    x[i] = x[i] - lower < upper - x[i] ? lower : upper;
    if (!std::isfinite(x[i]) || std::abs(x[i] - point.x[i]) > (upper - lower) / 4) continue;
    if (const double value = problem(x); value <= point.value + 1e-10) point = {x, value, point.converged};
  }
}

/// Whether the best objective stays within 0.1, or falls, while parameter i is taken a thousand times further
/// by steps of `factor`. Along a curved ridge a descent stalls long before any edge.
inline bool levels_off(const AnyObjective& objective, const Bounds& box, const Point& best, Index i,
                       double factor) {
  Point point = best;
  for (int steps = 0; steps < 6; ++steps) {
    Vector<double> values = objective.natural(point.x);
    values[i] *= factor;
    point.x[i] = std::clamp(objective.coordinates(values)[i], box.lower[i], box.upper[i]);
    AnyProblem held(objective, point.x.size());
    held.hold(i, point.x[i]);
    point = Bfgs{200, 1e-5}.descend(held, point.x);
    if (!(point.value < best.value + 0.1)) return false;
  }
  return true;
}

/// Says what it means that parameters are on an edge or have wide errors.
inline void interpret(Optimum& optimum, const AnyObjective& objective, const Bounds& box, const Point& point,
                      const Matrix<double>& jacobian) {
  using Support = Parameter::Support;
  const Vector<double>& x = point.x;
  std::vector<std::string> unbounded;
  std::string advice;
  bool any_edge = false;
  for (Index i = 0; i < x.size(); ++i)
    any_edge = any_edge || (x[i] != 0 && (x[i] <= box.lower[i] || x[i] >= box.upper[i]));
  for (Index i = 0; i < x.size(); ++i) {
    const Parameter p = objective.parameters() != nullptr ? (*objective.parameters())[i]
                                                          : Parameter::real(optimum.names[i], 0);
    const bool edge = x[i] <= box.lower[i] || x[i] >= box.upper[i];
    const bool positive = p.support == Support::positive;
    if (edge && !positive && (p.support != Support::nonnegative || x[i] == 0)) {
      optimum.at_bound.push_back(p.name);
      optimum.warnings.push_back({"at_bound", text("the optimum of ", p.name, " is ", optimum.values[i],
                                                   ", the edge of its range")});
      continue;
    }
    // The size of a real parameter says nothing, so only an error far beyond its scale counts.
    const double size = positive ? optimum.values[i] : std::abs(jacobian(i, i));
    const bool loose =
        edge || std::sqrt(optimum.covariance(i, i)) > size * (p.support == Support::real ? 100 : 1);
    // Another parameter on its edge can hold this one still, and make its error look small.
    const auto runs_off = [&] {
      if ((loose || any_edge) && std::abs(std::log10(optimum.values[i] / p.initial)) > 5) return true;
      return loose && (levels_off(objective, box, point, i, std::sqrt(10.0)) ||
                       levels_off(objective, box, point, i, std::sqrt(0.1)));
    };
    if (!p.if_unbounded.empty() && (edge || (positive && runs_off()))) {
      unbounded.push_back(p.name);
      if (advice.empty()) advice = p.if_unbounded;
    } else if (loose) {
      optimum.undetermined.push_back(p.name);
    }
  }
  if (!unbounded.empty()) {
    const std::string message = text(join(unbounded), " runs off to zero or infinity: ", advice);
    unbounded.insert(unbounded.end(), optimum.undetermined.begin(), optimum.undetermined.end());
    throw NotIdentifiable(message, unbounded);
  }
  if (!optimum.undetermined.empty())
    optimum.warnings.push_back(
        {"undetermined", "the data do not determine " + join(optimum.undetermined) +
                             "; fix them or give them priors before relying on their values"});
}

/// The ends of descents that could hold a share of a posterior, and that a walk from a better one would not
/// reach without a climb.
inline std::vector<Vector<double>> rivals_of(const AnyObjective& objective, const Point& best,
                                             std::vector<Point> ends) {
  std::sort(ends.begin(), ends.end(), [](const auto& a, const auto& b) { return a.value < b.value; });
  std::vector<Vector<double>> distinct{best.x};
  std::vector<Vector<double>> rivals;
  for (const Point& end : ends) {
    const auto apart = [&](const Vector<double>& other) {
      const Vector<double> way = moved(other, -1, end.x);
      for (int i = 1; i < 8; ++i)
        if (!(objective(moved(end.x, i / 8.0, way)) < end.value + 2)) return true;
      return false;
    };
    if (!end.converged || end.value > best.value + 7 || !std::all_of(distinct.begin(), distinct.end(), apart))
      continue;
    distinct.push_back(end.x);
    rivals.push_back(objective.natural(end.x));
  }
  return rivals;
}

SHOAL_INLINE Optimum minimize(const AnyObjective& objective, Descent method, const Options& options) {
  const auto starts = search_starts(objective, options);
  const Index n = starts.front().size();
  AnyProblem problem(objective, n);
  std::vector<Point> ends;
  Point point = best_descent(problem, method, starts, options, &ends);
  if (point.value == infinity)
    throw FitError("the objective is not finite at any start; give a feasible one in `starts`");
  reach_edges(problem, point);
  const Curvature curvature = settle(problem, point);
  if (largest_magnitude(point.x) > 1e100)
    throw FitError("the objective falls without limit; bound it, or check its sign");

  Optimum optimum;
  optimum.objective = point.value;
  optimum.names = objective.names(n);
  optimum.values = objective.natural(point.x);
  const Matrix<double> across = transposed(natural_jacobian(objective, point.x, problem.bounds()));
  optimum.covariance = product(transposed(product(curvature.covariance, across)), across);
  optimum.singular = curvature.singular && !curvature.on_wall;
  optimum.evaluations = problem.evaluations();
  optimum.rivals = rivals_of(objective, point, std::move(ends));
  interpret(optimum, objective, problem.bounds(), point, across);
  if (curvature.on_wall)
    optimum.warnings.push_back({"on_feasibility_edge",
                                "the optimum borders on values that the model rules out, such as catches "
                                "that take the whole stock; its standard errors are not reliable"});
  if (optimum.singular)
    optimum.warnings.push_back(
        {"singular",
         "some parameters can change together without changing the fit, so their values are arbitrary"});
  return optimum;
}

}  // namespace shoal::optimize::detail
