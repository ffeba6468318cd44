#pragma once

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>
#include <vector>

#include <shoal/inference/laplace.hpp>

namespace shoal::inference::detail {

SHOAL_INLINE void Conditional::color(Vector<double> z, double* states) const {
  for (Index row = 0; row < z.size(); ++row) z[row] *= std::sqrt(factor(row, row));
  factor.solve_upper(z.data());
  for (Index i = 0; i < z.size(); ++i) states[i] = center[i] + z[rows[i]];
}

SHOAL_INLINE void Conditional::whiten_gradient(const double* gradient, Vector<double>& force) const {
  force.resize(center.size());
  for (Index i = 0; i < force.size(); ++i) force[rows[i]] = gradient[i];
  factor.solve_lower(force.data());
  for (Index row = 0; row < force.size(); ++row) force[row] *= std::sqrt(factor(row, row));
}

SHOAL_INLINE Integrator::Integrator(const Integrator& other) {
  const std::scoped_lock lock(other.mutex_);
  prepare(other.rows_, other.hessian_);
  best_states_ = other.best_states_;
  anchor_ = other.anchor_;
  best_ = other.best_;
  allowed_ = other.allowed_;
  search_ = other.search_;
}

SHOAL_INLINE void Integrator::prepare(std::vector<Index> rows, const Skyline& shape) {
  rows_ = std::move(rows);
  hessian_ = inverse_ = shape;
}

SHOAL_INLINE NewtonSink Integrator::assemble(View<double> theta, const Vector<double>& states) {
  hessian_.clear();
  slopes_.setZero(hessian_.size());
  NewtonSink sink{rows_.data(), hessian_, slopes_.data()};
  add_terms(theta, view(states), sink);
  return sink;
}

/// Newton's method, with the diagonal raised where the Hessian is not positive definite. It leaves the mode
/// in `states_` and the factors there in `hessian_`, and returns the marginal value; infinity if there is
/// none.
SHOAL_INLINE double Integrator::descend(View<double> theta, Vector<double> start) {
  const Index n = start.size();
  Vector<double> at = std::move(start);
  Vector<double> from = at;
  Vector<double>& step = step_;
  double before = infinity;
  double promised = infinity;
  double length = 1;
  double shift = 0;
  for (int iteration = 0; iteration < 80; ++iteration) {
    if (--allowed_ < 0)
      throw FitError(
          "the states do not settle on one mode; give priors on the growth and on the first state");
    const NewtonSink sink = assemble(theta, at);
    // Near the mode, a decrease is lost in rounding.
    if (std::isfinite(sink.sum) && (sink.sum < before || promised < 1e-6 || length == 0)) {
      for (Index i = 0; i < n && shift > 0; ++i) {
        double& own = hessian_(rows_[i], rows_[i]);
        own += shift * (search_.of_order_one ? 1 : std::abs(own) + 1e-8);
      }
      const Skyline::Pivots pivots = hessian_.factor();
      const double volume = (pivots.log_determinant() - sink.corners.log_determinant()) / 2;
      from = at;
      before = sink.sum;
      if (!std::isfinite(volume) || pivots.negative() != sink.corners.negative()) {
        shift = search_.of_order_one ? std::max(1e-3, 10 * shift) : std::max(0.2, 4 * shift);
        length = 0;
        continue;
      }
      step = slopes_;
      hessian_.solve(step.data());
      promised = dot(step, slopes_);
      // However little the parameters moved, the states must follow, or differences would miss that. Only
      // the roughest search may stop where it began.
      if (shift == 0 && promised < (iteration == 0 && search_.tolerance < 1e-2 ? 1e-22 : search_.tolerance)) {
        states_ = std::move(at);
        volume_ = volume;
        return sink.sum + volume;
      }
      shift = search_.of_order_one && shift > 1e-3 ? shift / 10 : 0;
      double largest = 0;
      for (Index i = 0; i < n; ++i) largest = std::max(largest, std::abs(step[rows_[i]]));
      length = search_.of_order_one ? std::min(1.0, 3 / largest) : 1;
    } else {
      length *= 0.3;
      if (before == infinity || length < 1e-8) break;
    }
    for (Index i = 0; i < n; ++i) at[i] = from[i] - length * step[rows_[i]];
  }
  return infinity;
}

/// The value is f + V, with V half the log determinant, at states u that move with theta so as to keep the
/// slopes g of f at zero. That adds v' dg/dtheta to the partial derivatives, where H v = -d(f + V)/du.
SHOAL_INLINE void Integrator::add_gradient(View<double> theta, double* gradient) {
  const Index p = theta.size();
  const Index n = states_.size();
  hessian_.invert(inverse_);
  Scratch<double> partial(p + n);
  partial.span().setZero();
  differentiate(theta, view(states_), inverse_, partial.span(), [&](View<double> by) {
    slopes_.setZero(hessian_.size());
    for (Index i = 0; i < n; ++i) slopes_[rows_[i]] = -by[p + i];
    hessian_.solve(slopes_.data());
    return slopes_.data();
  });
  add_scaled(gradient, 1, &partial[0], p);
}

/// Descends from the last states found or from the anchor, or failing that from the chain's guess.
SHOAL_INLINE double Integrator::follow(View<double> theta) {
  const Vector<double>& start = search_.remembers ? states_ : anchor_;
  const double value = start.size() > 0 ? descend(theta, start) : infinity;
  if (value < infinity) return value;
  return descend(theta,
                 initial_states(tabulate<Vector<double>>(theta.size(), [&](Index i) { return theta[i]; })));
}

SHOAL_INLINE double Integrator::evaluate(View<double> theta, double* gradient) {
  const std::scoped_lock lock(mutex_);
  const double value = follow(theta);
  if (value < best_) {
    best_ = value;
    best_states_ = states_;
  }
  if (gradient != nullptr && value < infinity) add_gradient(theta, gradient);
  return value;
}

SHOAL_INLINE void Integrator::settle(const Vector<double>& theta) {
  if (best_ < infinity && descend(view(theta), best_states_) < infinity) return;
  if (descend(view(theta), initial_states(theta)) == infinity)
    throw FitError("the states have no mode at these parameters; give priors that keep them plausible");
}

SHOAL_INLINE Vector<double> Integrator::mode(const Vector<double>& theta) {
  const std::scoped_lock lock(mutex_);
  settle(theta);
  return states_;
}

SHOAL_INLINE double Integrator::approximate(View<double> theta, Vector<double> start, Conditional& result) {
  const std::scoped_lock lock(mutex_);
  const double value = descend(theta, std::move(start));
  if (value == infinity) return value;
  result.center = states_;
  for (Index i = 0; i < states_.size(); ++i) result.center[i] -= step_[rows_[i]];
  result.rows = rows_;
  result.factor = hessian_;
  result.volume = volume_;
  return value - dot(step_, slopes_) / 2;
}

SHOAL_INLINE StateSpread Integrator::spread(const optimize::Optimum& optimum) {
  return spread(Gaussian::of_logs(optimum), [](Vector<double> logs) {
    for (double& value : logs) value = std::exp(value);
    return logs;
  });
}

SHOAL_INLINE StateSpread Integrator::spread(Gaussian parameters,
                                            FunctionRef<Vector<double>(const Vector<double>&)> natural) {
  const std::scoped_lock lock(mutex_);
  settle(natural(parameters.mean));
  Skyline factor = hessian_;
  const auto force = [&](const Vector<double>& x) {
    assemble(view(natural(x)), states_);
    span(slopes_) *= -1;
    return slopes_;
  };
  Matrix<double> shifts = parameters.through(force).factor;
  for (Index j = 0; j < shifts.cols(); ++j) factor.solve(column_of(shifts, j).data());
  return {std::move(parameters), states_, std::move(shifts), rows_, std::move(factor)};
}

SHOAL_INLINE StateSpread Integrator::spread(const Vector<double>& theta) {
  const std::scoped_lock lock(mutex_);
  if (follow(view(theta)) == infinity) settle(theta);
  const Index p = theta.size();
  return {{tabulate<Vector<double>>(p, [&](Index i) { return std::log(theta[i]); }), Matrix<double>(p, 0)},
          states_,
          Matrix<double>(hessian_.size(), 0),
          rows_,
          hessian_};
}

}  // namespace shoal::inference::detail

namespace shoal::inference {

SHOAL_INLINE StateSpread::StateSpread(Gaussian parameters, Vector<double> states, Matrix<double> shifts,
                                      std::vector<Index> rows, detail::Skyline factor)
    : parameters_(std::move(parameters)),
      states_(std::move(states)),
      shifts_(std::move(shifts)),
      rows_(std::move(rows)),
      factor_(std::move(factor)),
      inverse_(factor_) {
  factor_.invert(inverse_);
}

SHOAL_INLINE Gaussian StateSpread::with(const std::vector<Index>& states) const {
  const Index p = parameters_.mean.size();
  const Index m = detail::count(states);
  Matrix<double> given(m, m);
  for (Index j = 0; j < m; ++j) {
    const Index own = rows_[states[j]];
    std::vector<double> column;
    for (Index i = 0; i < m; ++i) {
      const Index other = rows_[states[i]];
      const bool held = inverse_.holds(std::max(own, other), std::min(own, other));
      if (!held && column.empty()) {
        column.resize(factor_.size());
        column[own] = 1;
        factor_.solve(column.data());
      }
      given(i, j) = held ? inverse_(std::max(own, other), std::min(own, other)) : column[other];
    }
    given(j, j) *= 1 + 1e-9;  // a state may be named twice
  }
  const auto lower = detail::cholesky(given);
  if (!lower) throw FitError("the states have no covariance; give priors that keep the errors above zero");
  Gaussian result = parameters_.extended(m);
  for (Index i = 0; i < m; ++i) {
    result.mean[p + i] = states_[states[i]];
    for (Index j = 0, own = shifts_.cols(); j < own + m; ++j)
      result.factor(p + i, j) = j < own ? shifts_(rows_[states[i]], j) : (*lower)(i, j - own);
  }
  return result;
}

SHOAL_INLINE double StateSpread::variance(const std::vector<std::pair<Index, double>>& weights) const {
  const Index p = parameters_.mean.size();
  double sum = 0;
  for (Index j = 0; j < shifts_.cols(); ++j) {
    double slope = 0;
    for (const auto& [i, weight] : weights)
      slope += weight * (i < p ? parameters_.factor(i, j) : shifts_(rows_[i - p], j));
    sum += slope * slope;
  }
  std::vector<std::pair<Index, double>> by_row;
  for (const auto& [i, weight] : weights)
    if (i >= p) by_row.emplace_back(rows_[i - p], weight);
  std::sort(by_row.begin(), by_row.end());
  const auto is_held = [&](const auto& entry) { return inverse_.holds(entry.first, by_row[0].first); };
  if (std::all_of(by_row.begin(), by_row.end(), is_held)) {
    for (const auto& [i, a] : by_row)
      for (const auto& [j, b] : by_row) sum += a * b * inverse_(std::max(i, j), std::min(i, j));
    return sum;
  }
  std::vector<double> column(factor_.size());
  for (const auto& [row, weight] : by_row) column[row] += weight;
  factor_.solve(column.data());
  for (const auto& [row, weight] : by_row) sum += weight * column[row];
  return sum;
}

SHOAL_INLINE std::pair<Vector<double>, Vector<double>> StateSpread::along(const Vector<double>& z) const {
  Vector<double> parameters = parameters_.mean;
  Vector<double> states = states_;
  for (Index j = 0; j < z.size(); ++j) {
    detail::add_scaled(parameters.data(), z[j], &parameters_.factor(0, j), parameters.size());
    for (Index i = 0; i < states.size(); ++i) states[i] += z[j] * shifts_(rows_[i], j);
  }
  return {std::move(parameters), std::move(states)};
}

}  // namespace shoal::inference
