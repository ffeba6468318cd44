#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include <shoal/regression/glm.hpp>
#include <shoal/regression/least_squares.hpp>
#include <shoal/regression/tweedie.hpp>

namespace shoal::regression::detail {

inline double deviance(const RegressionData& data, const Array<double>& linear) {
  if (data.fit.family == regression::Family::gaussian)
    return (data.weights * (data.y - linear).square()).sum();
  const auto entropy = [](double p) { return p > 0 ? p * std::log(p) : 0; };
  double sum = 0;
  if (data.fit.family == regression::Family::tweedie) {
    for (Index i = 0; i < linear.size(); ++i)
      sum += data.weights[i] * Tweedie{data.fit.power}.deviance(data.y[i], std::exp(linear[i]));
    return sum;
  }
  for (Index i = 0; i < linear.size(); ++i)
    sum += data.weights[i] * (entropy(data.y[i]) + entropy(1 - data.y[i]) + std::max(linear[i], 0.0) +
                              std::log1p(std::exp(-std::abs(linear[i]))) - data.y[i] * linear[i]);
  return 2 * sum;
}

/// Coefficients that were still running off when the deviance had stopped changing.
inline void warn_of_separation(Fit& fit, const SparseRows& x, const Vector<double>& last_step) {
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

/// The weights and residuals of the linear model that stands for a generalized one.
inline std::pair<Array<double>, Array<double>> working_model(const RegressionData& data,
                                                             const Array<double>& linear) {
  std::pair<Array<double>, Array<double>> result{data.weights, data.y};
  for (Index i = 0; i < linear.size(); ++i) {
    const auto [mean, slope] = inverse_link(data.fit.family, linear[i]);
    const bool tweedie = data.fit.family == regression::Family::tweedie;
    const double stretch = std::max(slope, tweedie ? 1e-100 : 1e-13);
    result.first[i] *= tweedie ? std::pow(stretch, 2 - data.fit.power) : stretch;
    result.second[i] = (data.y[i] - mean) / stretch;
  }
  return result;
}

/// Fits `data.fit` by iteratively reweighted least squares, and returns the linear predictor.
inline Array<double> reweight(RegressionData& data, std::string_view formula) {
  using regression::Family;
  Fit& fit = data.fit;
  const bool binomial = fit.family == Family::binomial;
  const bool linked = fit.family != Family::gaussian;
  const double mean = (data.weights * data.y).sum() / data.weights.sum();
  fit.coefficients = Vector<double>::Zero(data.x.cols());
  fit.coefficients[0] = linked ? std::log(binomial ? (mean + 1e-12) / (1 - mean + 1e-12) : mean) : mean;
  Array<double> linear = Vector<double>(data.x * fit.coefficients);
  const double null_deviance = fit.deviance = deviance(data, linear);
  Vector<double> log_penalties;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const auto [weights, residuals] = working_model(data, linear);
    const PenalizedStep step(data, weights, residuals, fit.coefficients, binomial);
    // Choosing the penalties anew at every step can cycle, so they are frozen once they have had time to
    // settle.
    if (iteration < (linked ? 8 : 1)) log_penalties = step.best_penalties();
    const auto solution = step.solve(log_penalties);
    if (solution.squares == infinity) break;

    Vector<double> change = solution.coefficients - fit.coefficients;
    if (linked)
      change /= std::max(1.0, Vector<double>(data.x * change).cwiseAbs().maxCoeff() / (binomial ? 10 : 3));
    fit.coefficients += change;
    linear = Vector<double>(data.x * fit.coefficients);
    const double before = std::exchange(fit.deviance, deviance(data, linear));
    if (iteration == 0 || std::abs(fit.deviance - before) >
                              1e-10 * (fit.deviance + (binomial ? 0.1 : 1e-9 * null_deviance + 1e-300)))
      continue;

    fit.effective_parameters = solution.effective_parameters;
    const double squares = linked ? (weights * residuals.square()).sum() : fit.deviance;
    fit.dispersion =
        binomial ? 1 : squares / std::max(static_cast<double>(fit.rows) - fit.effective_parameters, 1e-3);
    fit.covariance = fit.dispersion * solution.inverse;
    fit.r_squared = null_deviance > 0 ? 1 - fit.deviance / null_deviance : 0;
    if (binomial && linear.abs().maxCoeff() > 12) warn_of_separation(fit, data.x, change);
    return linear;
  }
  throw FitError("the fit of " + std::string(formula) +
                 " did not converge; merge levels that have few rows, or use fewer terms");
}

/// The likeliest power of a Tweedie model with these means, from up to 20,000 evenly spaced rows.
inline double likeliest_power(const RegressionData& data, const Array<double>& linear) {
  const Index n = std::min<Index>(linear.size(), 20'000);
  const double scale = data.y.mean();
  // x holds the power, and the log dispersion of responses with a mean of one.
  const auto loss = [&](const Vector<double>& x) {
    if (x[0] < 1.01 || x[0] > 1.99 || std::abs(x[1]) > 20) return infinity;
    double sum = 0;
    for (Index k = 0; k < n; ++k) {
      const Index i = k * linear.size() / n;
      sum -= Tweedie{x[0]}.log_density(data.y[i] / scale, std::exp(linear[i]) / scale,
                                       std::exp(x[1]) / data.weights[i]);
    }
    return sum / static_cast<double>(n);
  };
  Vector<double> start(2);
  start[0] = data.fit.power;
  start[1] =
      std::clamp(std::log(data.fit.dispersion * std::pow(scale, data.fit.power - 2) + 1e-300), -15.0, 15.0);
  return optimize::search(loss, optimize::Bfgs{50, 1e-5}, {{start}, 0}).x[0];
}

inline Fit fit_glm(const Frame& frame, std::string_view formula, regression::Family family,
                   const std::string& weights, std::optional<double> power) {
  if (!Formula(formula).random.empty()) throw InputError("the formula has random effects", "use mixed_model");
  RegressionData data(frame, formula, weights);
  data.fit.family = family;
  const bool tweedie = family == regression::Family::tweedie;
  if (family == regression::Family::binomial)
    for (const double y : data.y) require_within(y, 0, 1, "a binomial response");
  if (tweedie) {
    require_nonnegative(data.y.minCoeff(), "the lowest Tweedie response");
    require_positive(data.y.maxCoeff(), "the highest Tweedie response");
    data.fit.power = require_within(power.value_or(1.5), 1.01, 1.99, "the Tweedie power");
  }
  if (data.fit.design.penalized().empty()) data.require_spare_rows();
  // The means hardly depend on the power, so the two settle in a few turns.
  for (int turn = 0;; ++turn) {
    const Array<double> linear = reweight(data, formula);
    const double next = tweedie && !power && turn < 10 ? likeliest_power(data, linear) : data.fit.power;
    if (std::abs(next - data.fit.power) < 1e-4) return std::move(data.fit);
    data.fit.power = next;
  }
}

}  // namespace shoal::regression::detail

namespace shoal::regression {

SHOAL_INLINE Fit glm(const Frame& frame, std::string_view formula, Family family,
                     const std::string& weights) {
  return detail::fit_glm(frame, formula, family, weights, std::nullopt);
}

SHOAL_INLINE Fit tweedie_glm(const Frame& frame, std::string_view formula, double power,
                             const std::string& weights) {
  return detail::fit_glm(frame, formula, Family::tweedie, weights, power);
}

}  // namespace shoal::regression
