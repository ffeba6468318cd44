#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/parameters.hpp>
#include <shoal/optimize/curvature.hpp>
#include <shoal/optimize/nelder_mead.hpp>
#include <shoal/optimize/optimum.hpp>
#include <shoal/optimize/search.hpp>

namespace shoal::detail {

template <class T>
using ParametersOf = decltype(in<T>().parameters());

/// d natural / d x.
template <class Function>
Matrix<double> natural_jacobian(const Function& function, const Vector<double>& x, const Bounds& box) {
  Matrix<double> jacobian = Matrix<double>::Zero(x.size(), x.size());
  for (Index i = 0; i < x.size(); ++i) {
    const Vector<double> shift = 1e-7 * std::max(1.0, std::abs(x[i])) * Vector<double>::Unit(x.size(), i);
    const Vector<double> above = box.clamp(x + shift);
    const Vector<double> below = box.clamp(x - shift);
    if (above[i] > below[i])
      jacobian.col(i) = (natural_of(function, above) - natural_of(function, below)) / (above[i] - below[i]);
  }
  return jacobian;
}

/// Takes Newton steps, or simplex steps where those fail, until neither gains anything.
template <class Problem>
Curvature settle(Problem& problem, optimize::Point& point) {
  constexpr double negligible = 1e-6;
  for (int round = 0; round < 20; ++round) {
    Curvature curvature(problem, point.x);
    if (curvature.decrease < negligible && !curvature.on_wall) return curvature;
    optimize::Point next =
        optimize::Bfgs{}.descend(problem, problem.bounds().clamp(point.x + curvature.step));
    if (!(next.value < point.value - negligible)) next = optimize::NelderMead{}.descend(problem, point.x);
    if (!(next.value < point.value - negligible)) return curvature;
    point = optimize::Bfgs{}.descend(problem, next.x);
    if (point.value > next.value) point = next;
  }
  throw FitError(
      "the optimizer did not converge; simplify the model, or add priors on its weakly determined "
      "parameters");
}

/// An objective that levels off towards an edge stops a descent short of it. Moves to each edge that is no
/// worse.
template <class Problem>
void reach_edges(Problem& problem, optimize::Point& point) {
  for (Index i = 0; i < point.x.size(); ++i) {
    const double lower = problem.bounds().lower[i];
    const double upper = problem.bounds().upper[i];
    Vector<double> x = point.x;
    x[i] = x[i] - lower < upper - x[i] ? lower : upper;
    if (!std::isfinite(x[i]) || std::abs(x[i] - point.x[i]) > (upper - lower) / 4) continue;
    if (const double value = problem(x); value <= point.value + 1e-10) point = {x, value, point.converged};
  }
}

/// Says what it means that parameters are on an edge or have wide errors.
inline void interpret(optimize::Optimum& optimum, const Parameters& parameters, const Vector<double>& x,
                      const Bounds& box, const Matrix<double>& jacobian) {
  using Support = Parameter::Support;
  std::vector<std::string> unbounded;
  std::string advice;
  for (Index i = 0; i < x.size(); ++i) {
    const Parameter& p = parameters[i];
    const bool edge = x[i] <= box.lower[i] || x[i] >= box.upper[i];
    const bool attainable = p.support == Support::interval || p.support == Support::real ||
                            (p.support == Support::nonnegative && x[i] == 0);
    if (edge && attainable) {
      optimum.at_bound.push_back(p.name);
      optimum.warnings.push_back({"at_bound", text("the optimum of ", p.name, " is ", optimum.values[i],
                                                   ", the edge of its range")});
    } else if (edge && !p.if_unbounded.empty()) {
      unbounded.push_back(p.name);
      if (advice.empty()) advice = p.if_unbounded;
    } else {
      const double size = p.support == Support::positive ? optimum.values[i] : std::abs(jacobian(i, i));
      // The size of a real parameter says nothing, so only an error far beyond its scale counts.
      if (edge || std::sqrt(optimum.covariance(i, i)) > size * (p.support == Support::real ? 100 : 1))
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

}  // namespace shoal::detail

namespace shoal::optimize {

/// The minimum with its covariance. Throws `NotIdentifiable` if a parameter that must be bounded runs off,
/// and `FitError` if no minimum is found.
template <class Function, class Method = Bfgs>
Optimum minimize(const Function& function, const Method& method = {}, const Options& options = {}) {
  const auto starts = detail::search_starts(function, options);
  const Index n = starts.front().size();
  Problem<Function> problem(function, n);
  Point point = detail::best_descent(problem, method, starts, options);
  if (point.value == infinity)
    throw FitError("the objective is not finite at any start; give a feasible one in `starts`");
  detail::reach_edges(problem, point);
  const detail::Curvature curvature = detail::settle(problem, point);
  if (point.x.lpNorm<Eigen::Infinity>() > 1e100)
    throw FitError("the objective falls without limit; bound it, or check its sign");

  Optimum optimum;
  optimum.objective = point.value;
  optimum.names = detail::names_of(function, n);
  optimum.values = detail::natural_of(function, point.x);
  const Matrix<double> jacobian = detail::natural_jacobian(function, point.x, problem.bounds());
  optimum.covariance = jacobian * curvature.covariance * jacobian.transpose();
  optimum.singular = curvature.singular && !curvature.on_wall;
  optimum.evaluations = problem.evaluations();

  if constexpr (detail::detected<detail::ParametersOf, Function>) {
    detail::interpret(optimum, function.parameters(), point.x, problem.bounds(), jacobian);
  } else {
    Parameters plain;
    for (Index i = 0; i < n; ++i) plain.add(Parameter::real(optimum.names[i], 0));
    detail::interpret(optimum, plain, point.x, problem.bounds(), jacobian);
  }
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

/// For a plain function, which has no start of its own.
template <class Function>
Optimum minimize(const Function& function, const Vector<double>& start) {
  return minimize(function, Bfgs{}, Options{{start}});
}

}  // namespace shoal::optimize
