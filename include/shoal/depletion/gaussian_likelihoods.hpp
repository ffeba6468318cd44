#pragma once

#include <cmath>
#include <utility>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/lanes.hpp>
#include <shoal/core/scratch.hpp>
#include <shoal/depletion/policies.hpp>

namespace shoal::depletion::detail {

/// Errors in the logarithm of the catch.
struct LogScale {
  template <class Scalar>
  static auto errors(const Observations& data, const View<Scalar>& expected) {
    return expected.log() - data.log_catch.cast<Scalar>();
  }
  template <class Scalar>
  static Scalar squares(const Observations& data, const View<Scalar>& expected) {
    return errors(data, expected).square().sum();
  }
  static double squares(const Observations& data, const View<double>& expected) {
    return squared_log_distance(expected, data.log_catch.data());
  }
  static auto slope(const View<double>& expected) { return expected.inverse(); }
  /// Makes a likelihood of logarithms one of catches, so that all can be compared.
  static double log_jacobian(const Observations& data) { return data.log_catch.sum(); }
  static double typical_error(const Observations& /*data*/) { return 0.3; }
};

/// Errors in the catch itself.
struct PlainScale {
  template <class Scalar>
  static auto errors(const Observations& data, const View<Scalar>& expected) {
    return expected - data.catch_numbers.cast<Scalar>();
  }
  template <class Scalar>
  static Scalar squares(const Observations& data, const View<Scalar>& expected) {
    return errors(data, expected).square().sum();
  }
  static double slope(const View<double>& /*expected*/) { return 1; }
  static double log_jacobian(const Observations& /*data*/) { return 0; }
  static double typical_error(const Observations& data) { return 0.3 * data.catch_numbers.mean(); }
};

/// (n - 2)/2 log(sum of squared errors): the variance is profiled out (Roa-Ureta 2012).
template <class Scale>
struct ProfileLikelihood {
  static void declare(Parameters& /*parameters*/, const Observations& /*data*/) {}

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& /*theta*/, const Observations& data,
                                               const View<Scalar>& expected) const {
    using std::log;
    return power(data) * log(Scale::squares(data, expected) + floor(data));
  }

  [[nodiscard]] double adjoint(View<double> /*theta*/, const Observations& data, View<double> expected,
                               Span<double> /*d_theta*/, Span<double> d_expected) const {
    d_expected = Scale::errors(data, expected);
    const double squares = d_expected.square().sum() + floor(data);
    d_expected *= 2 * power(data) / squares * Scale::slope(expected);
    return power(data) * std::log(squares);
  }

  [[nodiscard]] Array<double> residuals(View<double> /*theta*/, const Observations& data,
                                        View<double> expected) const {
    return -unit_spread(Scale::errors(data, expected));
  }

  [[nodiscard]] double aic_term(View<double> /*theta*/, const Observations& data,
                                View<double> expected) const {
    const auto n = static_cast<double>(data.size());
    return n * (std::log(2 * pi * (Scale::squares(data, expected) + floor(data)) / n) + 1) +
           2 * Scale::log_jacobian(data) + 2;
  }

 private:
  static double power(const Observations& data) { return static_cast<double>(data.size() - 2) / 2; }
  /// Gives data without noise a finite optimum. It is lost in rounding for any others.
  static double floor(const Observations& data) { return 1e-14 * square(Scale::typical_error(data)); }
};

/// Normal errors with the parameter sigma.
template <class Scale>
struct GaussianLikelihood {
  static void declare(Parameters& parameters, const Observations& data) {
    parameters.add(Parameter::positive(data.label("sigma"), Scale::typical_error(data)));
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, const Observations& data,
                                               const View<Scalar>& expected) const {
    return total<Scalar>(Scale::squares(data, expected), theta[0], data);
  }

  [[nodiscard]] double adjoint(View<double> theta, const Observations& data, View<double> expected,
                               Span<double> d_theta, Span<double> d_expected) const {
    const double sigma = theta[0];
    d_expected = Scale::errors(data, expected);
    const double squares = d_expected.square().sum();
    d_expected *= Scale::slope(expected) / square(sigma);
    d_theta[0] += (static_cast<double>(data.size()) - squares / square(sigma)) / sigma;
    return total(squares, sigma, data);
  }

  [[nodiscard]] Array<double> residuals(View<double> theta, const Observations& data,
                                        View<double> expected) const {
    return -Scale::errors(data, expected) / theta[0];
  }

 private:
  template <class Scalar>
  static Scalar total(const Scalar& squares, const Scalar& sigma, const Observations& data) {
    using std::log;
    return static_cast<double>(data.size()) * (log(sigma) + half_log_two_pi) +
           squares / (2.0 * sigma * sigma) + Scale::log_jacobian(data);
  }
};

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// The likelihood of the squid reports.
struct ProfileLognormal : detail::ProfileLikelihood<detail::LogScale> {};
struct ProfileNormal : detail::ProfileLikelihood<detail::PlainScale> {};
struct LognormalErrors : detail::GaussianLikelihood<detail::LogScale> {};
struct NormalErrors : detail::GaussianLikelihood<detail::PlainScale> {};

/// Log errors of standard deviation sigma, with correlation rho^k between those k steps apart.
class Ar1Errors {
 public:
  static void declare(Parameters& parameters, const Observations& data) {
    LognormalErrors::declare(parameters, data);
    parameters.add(Parameter::interval(data.label("rho"), 0.2, -0.99, 0.99));
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, const Observations& data,
                                               const View<Scalar>& expected) const {
    using std::log;
    Scratch<Scalar> errors(data.size());
    errors.span() = Scale::errors(data, expected);
    Scalar sum = static_cast<double>(data.size()) * (log(theta[0]) + detail::half_log_two_pi) +
                 Scale::log_jacobian(data);
    each_link(data, theta[1], [&](Index i, const Link<Scalar>& link) {
      sum += link.log_share / 2.0 +
             detail::square<Scalar>(link.innovation(errors, i) / theta[0]) / (2.0 * link.share);
    });
    return sum;
  }

  [[nodiscard]] double adjoint(View<double> theta, const Observations& data, View<double> expected,
                               Span<double> d_theta, Span<double> d_expected) const {
    Scratch<double> errors(data.size());
    errors.span() = Scale::errors(data, expected);
    each_link(data, theta[1], [&](Index i, const Link<double>& link) {
      const double innovation = link.innovation(errors, i);
      const double pull = innovation / (theta[0] * theta[0] * link.share);
      d_expected[i] = pull;
      d_theta[0] += (1 - pull * innovation) / theta[0];
      if (i == 0) return;
      d_expected[i - 1] -= pull * link.carried;
      d_theta[1] += link.slope * ((pull * innovation - 1) * link.carried / link.share - pull * errors[i - 1]);
    });
    d_expected /= expected;
    return negative_log_likelihood(theta, data, expected);
  }

  [[nodiscard]] static Array<double> residuals(View<double> theta, const Observations& data,
                                               View<double> expected) {
    const Array<double> errors = Scale::errors(data, expected);
    Array<double> result(data.size());
    each_link(data, theta[1], [&](Index i, const Link<double>& link) {
      result[i] = -link.innovation(errors, i) / (theta[0] * std::sqrt(link.share));
    });
    return result;
  }

 private:
  using Scale = detail::LogScale;

  /// How an error depends on the one before: `carried` = rho^gap of it stays, and `share` of the variance is
  /// new.
  template <class Scalar>
  struct Link {
    Scalar carried{0.0};
    Scalar slope{0.0};  // of `carried` by rho
    Scalar share{1.0};
    Scalar log_share{0.0};

    template <class Errors>
    [[nodiscard]] Scalar innovation(const Errors& errors, Index i) const {
      return i == 0 ? errors[0] : Scalar(errors[i] - carried * errors[i - 1]);
    }
  };

  template <class Scalar, class Visit>
  static void each_link(const Observations& data, const Scalar& rho, const Visit& visit) {
    using std::log;
    Link<Scalar> link;
    visit(0, link);
    for (Index i = 1, known_gap = 0; i < data.size(); ++i) {
      if (const Index gap = data.steps[i] - data.steps[i - 1]; gap != known_gap) {
        Scalar power(1.0);
        for (Index k = 1; k < gap; ++k) power *= rho;
        link = {power * rho, static_cast<double>(gap) * power, 1.0 - detail::square<Scalar>(power * rho)};
        link.log_share = log(link.share);
        known_gap = gap;
      }
      visit(i, link);
    }
  }
};

/// Fits each gear to its own catch, with its own error parameters: `EachGear{ProfileLognormal{}}`.
template <class Likelihood>
struct EachGear : Likelihood {
  explicit EachGear(Likelihood likelihood = {}) : Likelihood(std::move(likelihood)) {}
  [[nodiscard]] static bool each_gear() { return true; }
};

}  // namespace shoal::depletion
