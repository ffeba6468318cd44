#pragma once

#include <cmath>

#include <shoal/core/special.hpp>
#include <shoal/depletion/gaussian_likelihoods.hpp>

namespace shoal::depletion {

/// Poisson counts, zeros included. The objective is half the deviance.
struct PoissonCounts {
  [[nodiscard]] static bool uses_zero_catches() { return true; }
  static void declare(Parameters& /*parameters*/, const Observations& /*data*/) {}

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& /*theta*/, const Observations& data,
                                               const View<Scalar>& expected) const {
    return half_deviances(data, expected).sum();
  }

  [[nodiscard]] double adjoint(View<double> theta, const Observations& data, View<double> expected,
                               Span<double> /*d_theta*/, Span<double> d_expected) const {
    d_expected = 1 - data.catch_numbers / expected;
    return negative_log_likelihood(theta, data, expected);
  }

  [[nodiscard]] static Array<double> residuals(View<double> /*theta*/, const Observations& data,
                                               View<double> expected) {
    return (data.catch_numbers - expected).sign() * (2 * half_deviances(data, expected)).max(0).sqrt();
  }

  [[nodiscard]] static double aic_term(View<double> /*theta*/, const Observations& data,
                                       View<double> expected) {
    const auto& c = data.catch_numbers;
    return 2 * (half_deviances(data, expected) + c - c * data.log_catch + c.unaryExpr([](double x) {
                 return detail::log_gamma(x + 1);
               })).sum();
  }

 private:
  template <class Scalar>
  static auto half_deviances(const Observations& data, const View<Scalar>& expected)
      -> decltype(expected - data.catch_numbers.cast<Scalar>() *
                                 (Scalar(1.0) + detail::LogScale::errors(data, expected))) {
    return expected -
           data.catch_numbers.cast<Scalar>() * (Scalar(1.0) + detail::LogScale::errors(data, expected));
  }
};

/// Negative binomial counts, zeros included, with variance mean + (cv × mean)² and the parameter cv.
struct NegativeBinomialCounts {
  [[nodiscard]] static bool uses_zero_catches() { return true; }

  /// As cv goes to zero the likelihood levels off at the Poisson's, so it needs a proper prior.
  static void declare(Parameters& parameters, const Observations& data) {
    parameters.add(Parameter::interval(data.label("cv"), 0.3, 1e-3, 10).with_prior(Lognormal{0.5, 1.5}));
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, const Observations& data,
                                               const View<Scalar>& expected) const {
    using std::log;
    const Scalar size = 1.0 / (theta[0] * theta[0]);
    Scalar sum = static_cast<double>(data.size()) * (detail::log_gamma(size) - size * log(size));
    for (Index i = 0; i < data.size(); ++i) {
      const double c = data.catch_numbers[i];
      sum +=
          size * log(size + expected[i]) + c * log_one_plus<Scalar>(size / expected[i]) - log_rising(c, size);
    }
    return sum;
  }

  [[nodiscard]] double adjoint(View<double> theta, const Observations& data, View<double> expected,
                               Span<double> d_theta, Span<double> d_expected) const {
    const double size = 1 / (theta[0] * theta[0]);
    const auto& c = data.catch_numbers;
    d_expected = size * (expected - c) / (expected * (expected + size));
    const auto rising =
        c.unaryExpr([&](double x) { return detail::digamma(x + size); }) - detail::digamma(size);
    d_theta[0] -= 2 * size / theta[0] *
                  ((1 + expected / size).log() + (c - expected) / (expected + size) - rising).sum();
    return negative_log_likelihood(theta, data, expected);
  }

  /// Deviance residuals.
  [[nodiscard]] static Array<double> residuals(View<double> theta, const Observations& data,
                                               View<double> expected) {
    const double size = 1 / (theta[0] * theta[0]);
    const auto& c = data.catch_numbers;
    const Array<double> half =
        c * (data.log_catch - expected.log()) - (c + size) * ((c + size) / (expected + size)).log();
    return (c - expected).sign() * (2 * half).max(0).sqrt();
  }

 private:
  // Catches run to 1e8 animals, where the plain forms of these two lose eight digits.

  template <class Scalar>
  static Scalar log_one_plus(const Scalar& x) {
    using std::log;
    return x < 1e-4 ? Scalar(x * (1.0 - x * (0.5 - x / 3.0))) : Scalar(log(1.0 + x));
  }

  /// log Gamma(c + size) - log Gamma(c + 1).
  template <class Scalar>
  static Scalar log_rising(double c, const Scalar& size) {
    using std::log;
    const double z = c + 1;
    if (z < 1000) return detail::log_gamma(Scalar(c + size)) - detail::log_gamma(z);
    const Scalar shift = size - 1.0;
    return (z - 0.5) * log_one_plus<Scalar>(shift / z) + shift * (log(z + shift) - 1.0) +
           (1.0 / (z + shift) - 1 / z) / 12.0;
  }
};

}  // namespace shoal::depletion
