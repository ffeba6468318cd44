#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include <shoal/regression/glm.hpp>
#include <shoal/regression/least_squares.hpp>

namespace shoal::detail {

inline double deviance(const RegressionData& data, const Array<double>& linear) {
  if (data.fit.family == regression::Family::gaussian)
    return (data.weights * (data.y - linear).square()).sum();
  const auto entropy = [](double p) { return p > 0 ? p * std::log(p) : 0; };
  double sum = 0;
  for (Index i = 0; i < linear.size(); ++i)
    sum += data.weights[i] * (entropy(data.y[i]) + entropy(1 - data.y[i]) + std::max(linear[i], 0.0) +
                              std::log1p(std::exp(-std::abs(linear[i]))) - data.y[i] * linear[i]);
  return 2 * sum;
}

/// Coefficients that were still running off when the deviance had stopped changing.
inline void warn_of_separation(regression::Fit& fit, const SparseRows& x, const Vector<double>& last_step) {
  std::vector<char> running(x.cols());
  for (Index i = 0; i < x.rows(); ++i)
    for (SparseRows::InnerIterator entry(x, i); entry; ++entry)
      if (std::abs(entry.value() * last_step[entry.col()]) > 0.3) running[entry.col()] = 1;
  std::vector<std::string> names;
  for (Index j = 0; j < x.cols(); ++j)
    if (running[j] != 0) names.push_back(fit.design.names()[j]);
  if (!names.empty())
    fit.warnings.push_back(
        {"separation",
         "the outcome is certain for some rows, so these effects are infinite and only their signs hold: " +
             join(names)});
}

}  // namespace shoal::detail

namespace shoal::regression {

SHOAL_INLINE Fit glm(const Frame& frame, std::string_view formula, Family family,
                     const std::string& weights) {
  if (!detail::Formula(formula).random.empty())
    throw InputError("the formula has random effects", "use mixed_model");
  detail::RegressionData data(frame, formula, weights);
  Fit& fit = data.fit;
  fit.family = family;
  const bool binomial = family == Family::binomial;
  if (binomial)
    for (const double y : data.y) detail::require_within(y, 0, 1, "a binomial response");
  if (fit.design.penalized().empty()) data.require_spare_rows();

  const double mean = (data.weights * data.y).sum() / data.weights.sum();
  fit.coefficients = Vector<double>::Zero(data.x.cols());
  fit.coefficients[0] = binomial ? std::log((mean + 1e-12) / (1 - mean + 1e-12)) : mean;
  Array<double> linear = Vector<double>(data.x * fit.coefficients);
  const double null_deviance = fit.deviance = detail::deviance(data, linear);
  Vector<double> log_penalties;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const Array<double> expected = binomial ? Array<double>(1 / (1 + (-linear).exp())) : linear;
    const Array<double> variance =
        binomial ? Array<double>((expected * (1 - expected)).max(1e-13)) : Array<double>::Ones(linear.size());
    const detail::PenalizedStep step(data, data.weights * variance, (data.y - expected) / variance,
                                     fit.coefficients, binomial);
    // Choosing the penalties anew at every step can cycle, so they are frozen once they have had time to
    // settle.
    const bool choosing = iteration < (binomial ? 8 : 1);
    if (choosing) log_penalties = step.best_penalties();
    const auto solution = step.solve(log_penalties);
    if (solution.squares == infinity) break;

    Vector<double> change = solution.coefficients - fit.coefficients;
    if (binomial) change /= std::max(1.0, Vector<double>(data.x * change).cwiseAbs().maxCoeff() / 10);
    fit.coefficients += change;
    linear = Vector<double>(data.x * fit.coefficients);
    const double before = std::exchange(fit.deviance, detail::deviance(data, linear));
    if (iteration == 0 || std::abs(fit.deviance - before) >
                              1e-10 * (fit.deviance + (binomial ? 0.1 : 1e-9 * null_deviance + 1e-300)))
      continue;

    fit.effective_parameters = solution.effective_parameters;
    fit.dispersion =
        binomial ? 1
                 : fit.deviance / std::max(static_cast<double>(fit.rows) - fit.effective_parameters, 1e-3);
    fit.covariance = fit.dispersion * solution.inverse;
    fit.r_squared = null_deviance > 0 ? 1 - fit.deviance / null_deviance : 0;
    if (binomial && linear.abs().maxCoeff() > 12) detail::warn_of_separation(fit, data.x, change);
    return std::move(fit);
  }
  throw FitError("the fit of " + std::string(formula) +
                 " did not converge; merge levels that have few rows, or use fewer terms");
}

}  // namespace shoal::regression
