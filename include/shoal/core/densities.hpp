#pragma once

// Log densities of the usual data, with all their constants, for any mix of doubles and one differentiable
// scalar. Outside their domain they are not finite. Counts need not be whole.

#include <cmath>
#include <cstddef>
#include <type_traits>

#include <shoal/core/differentiable.hpp>

namespace shoal::detail {

/// n log x, which is zero for n = x = 0.
template <class Scalar>
Scalar times_log(double n, const Scalar& x) {
  using std::log;
  return n == 0 ? Scalar(x >= 0.0 ? 0 : -infinity) : Scalar(n * log(x));
}

template <class Scalar>
auto log_gamma_of(const Scalar& x) {
  if constexpr (std::is_arithmetic_v<Scalar>)
    return log_gamma_derivative(0, x);
  else
    return lgamma(x);
}

inline double log_factorial(double n) { return log_gamma_of(n + 1); }

}  // namespace shoal::detail

namespace shoal {

template <class X, class Mean, class Sd>
auto normal_log_density(const X& x, const Mean& mean, const Sd& sd) {
  using std::log;
  return -0.5 * detail::square((x - mean) * (1.0 / sd)) - (log(sd) + detail::half_log_two_pi);
}

template <class X, class Median, class Sd>
auto lognormal_log_density(const X& x, const Median& median, const Sd& sd_log) {
  using std::log;
  return normal_log_density(log(x), log(median), sd_log) - log(x);
}

/// Its shape is 1 / cv².
template <class X, class Mean, class Cv>
auto gamma_log_density(const X& x, const Mean& mean, const Cv& cv) {
  using std::log;
  const auto shape = 1.0 / (cv * cv);
  return shape * (log(shape) + log(x) - log(mean) - x * (1.0 / mean)) - log(x) - detail::log_gamma_of(shape);
}

template <class Mean>
auto poisson_log_density(double count, const Mean& mean) {
  using detail::times_log;
  return times_log(count, 1.0 * mean) - mean - detail::log_factorial(count);
}

template <class Chance>
Chance binomial_log_density(double count, double trials, const Chance& chance) {
  using detail::log_factorial, detail::times_log;
  return times_log(count, chance) + times_log(trials - count, 1.0 - chance) +
         (log_factorial(trials) - log_factorial(count) - log_factorial(trials - count));
}

/// Its variance is mean + mean² / size.
template <class Mean, class Size>
auto negative_binomial_log_density(double count, const Mean& mean, const Size& size) {
  using detail::log_gamma_of, detail::times_log;
  using std::log;
  return (log_gamma_of(count + size) - log_gamma_of(size) + size * log(size) - detail::log_factorial(count)) +
         times_log(count, 1.0 * mean) - (count + size) * log(mean + size);
}

/// The shares are scaled to add up to one.
template <class Counts, class Shares>
auto multinomial_log_density(const Counts& counts, const Shares& shares) {
  using detail::times_log;
  using Scalar = std::decay_t<decltype(1.0 * shares[0])>;
  Scalar sum(0.0);
  Scalar whole(0.0);
  double total = 0;
  for (std::ptrdiff_t i = 0; i < detail::count(counts); ++i) {
    sum += times_log(counts[i], Scalar(shares[i])) - detail::log_factorial(counts[i]);
    whole += shares[i];
    total += counts[i];
  }
  return sum - times_log(total, whole) + detail::log_factorial(total);
}

/// Multinomial, with chances that are Dirichlet about the shares. A large concentration keeps them close.
template <class Counts, class Shares, class Concentration>
auto dirichlet_multinomial_log_density(const Counts& counts, const Shares& shares,
                                       const Concentration& concentration) {
  using detail::log_gamma_of, detail::times_log;
  using Scalar = std::decay_t<decltype(1.0 * concentration * shares[0])>;
  Scalar whole(0.0);
  for (std::ptrdiff_t i = 0; i < detail::count(counts); ++i) whole += shares[i];
  Scalar sum(0.0);
  double total = 0;
  for (std::ptrdiff_t i = 0; i < detail::count(counts); ++i) {
    const Scalar weight = shares[i] * (concentration / whole);
    sum += counts[i] == 0
               ? times_log(0, weight)
               : log_gamma_of(counts[i] + weight) - log_gamma_of(weight) - detail::log_factorial(counts[i]);
    total += counts[i];
  }
  return sum + log_gamma_of(concentration) - log_gamma_of(total + concentration) +
         detail::log_factorial(total);
}

/// A stationary series, in which each value has this sd, and neighbors the correlation rho.
template <class Series, class Mean, class Rho, class Sd>
auto ar1_log_density(const Series& x, const Mean& mean, const Rho& rho, const Sd& sd) {
  using std::sqrt;
  using Scalar = std::decay_t<decltype(normal_log_density(x[0], mean * rho, sd))>;
  const auto step = sd * sqrt(1.0 - rho * rho);
  Scalar sum(0.0);
  for (std::ptrdiff_t i = 0; i < detail::count(x); ++i)
    sum += i == 0 ? Scalar(normal_log_density(x[i], mean, sd))
                  : normal_log_density(x[i], mean + rho * (x[i - 1] - mean), step);
  return sum;
}

}  // namespace shoal
