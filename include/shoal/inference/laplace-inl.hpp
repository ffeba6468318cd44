#pragma once

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>
#include <vector>

#include <shoal/inference/laplace.hpp>

namespace shoal::inference::detail {

SHOAL_INLINE void Integrator::prepare(const ShapeSink& shape) {
  rows_ = shape.rows();
  hessian_ = inverse_ = shape.matrix();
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
  Vector<double> step;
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
      for (Index i = 0; i < n && shift > 0; ++i) hessian_(rows_[i], rows_[i]) += shift;
      const Skyline::Pivots pivots = hessian_.factor();
      const double volume = (pivots.log_determinant() - sink.corners.log_determinant()) / 2;
      from = at;
      before = sink.sum;
      if (!std::isfinite(volume) || pivots.negative() != sink.corners.negative()) {
        shift = std::max(1e-3, 10 * shift);
        length = 0;
        continue;
      }
      step = slopes_;
      hessian_.solve(step.data());
      promised = dot(step, slopes_);
      // However little the parameters moved, the states must follow, or differences would miss that.
      if (shift == 0 && promised < (iteration == 0 ? 1e-22 : search_.tolerance)) {
        states_ = std::move(at);
        return sink.sum + volume;
      }
      shift = shift > 1e-3 ? shift / 10 : 0;
      double largest = 0;
      for (Index i = 0; i < n; ++i) largest = std::max(largest, std::abs(step[rows_[i]]));
      length = std::min(1.0, 3 / largest);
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
  Scratch<Taped> inputs(p + n);
  for (Index i = 0; i < p + n; ++i) inputs[i] = i < p ? theta[i] : states_[i - p];
  const Recording recording(inputs.span());
  taped_slopes_.clear();
  TapeSink sink{rows_.data(), inverse_, recording, taped_slopes_};
  add_terms({&inputs[0], p}, {&inputs[p], n}, sink);

  Scratch<double> partial(p + n);
  partial.span().setZero();
  recording.add_gradient(partial.span());
  slopes_.setZero(hessian_.size());
  for (Index i = 0; i < n; ++i) slopes_[rows_[i]] = -partial[p + i];
  hessian_.solve(slopes_.data());
  for (const auto& [row, term] : taped_slopes_) recording.seed(slopes_[row] * term);
  recording.add_gradient(partial.span());
  add_scaled(gradient, 1, &partial[0], p);
}

/// Descends from the last states found, or failing that from the chain's guess.
SHOAL_INLINE double Integrator::follow(View<double> theta) {
  const double value = search_.remembers && states_.size() > 0 ? descend(theta, states_) : infinity;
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

SHOAL_INLINE StateSpread Integrator::spread(const optimize::Optimum& optimum) {
  const std::scoped_lock lock(mutex_);
  settle(optimum.values);
  Skyline factor = hessian_;
  Gaussian parameters = Gaussian::of_logs(optimum);
  const auto force = [&](Vector<double> logs) {
    for (double& value : logs) value = std::exp(value);
    assemble(view(logs), states_);
    span(slopes_) *= -1;
    return slopes_;
  };
  Matrix<double> shifts = parameters.through(force).factor;
  for (Index j = 0; j < shifts.cols(); ++j) factor.solve(&shifts(0, j));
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

}  // namespace shoal::inference
