#pragma once

#include <algorithm>
#include <cmath>

#include <shoal/core/special.hpp>
#include <shoal/depletion/gaussian_likelihoods.hpp>

namespace shoal::depletion {

/// Student-t errors in the log catch, with the scale parameter sigma. An odd day then has little pull.
class StudentErrors {
 public:
  explicit StudentErrors(double degrees_of_freedom = 4)
      : freedom_(detail::require_positive(degrees_of_freedom, "the degrees of freedom")),
        constant_(detail::log_gamma(freedom_ / 2) - detail::log_gamma((freedom_ + 1) / 2) +
                  std::log(freedom_ * detail::pi) / 2) {}

  static void declare(Parameters& parameters, const Observations& data) {
    LognormalErrors::declare(parameters, data);
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, const Observations& data,
                                               const View<Scalar>& expected) const {
    using std::log;
    const Scalar spread = freedom_ * theta[0] * theta[0];
    const Scalar sum = (Scalar(1.0) + Scale::errors(data, expected).square() / spread).log().sum();
    return (freedom_ + 1) / 2 * sum + static_cast<double>(data.size()) * (log(theta[0]) + constant_) +
           Scale::log_jacobian(data);
  }

  [[nodiscard]] double adjoint(View<double> theta, const Observations& data, View<double> expected,
                               Span<double> d_theta, Span<double> d_expected) const {
    const Span<double>& errors = d_expected = Scale::errors(data, expected);
    const auto pull = (freedom_ + 1) * errors / (freedom_ * theta[0] * theta[0] + errors.square());
    d_theta[0] += (1 - pull * errors).sum() / theta[0];
    d_expected = pull / expected;
    return negative_log_likelihood(theta, data, expected);
  }

  [[nodiscard]] Array<double> residuals(View<double> theta, const Observations& data,
                                        View<double> expected) const {
    return (-Scale::errors(data, expected) / theta[0]).unaryExpr([this](double t) {
      return std::copysign(
          detail::normal_quantile(std::max(1e-300, detail::student_tail(std::abs(t), freedom_))), t);
    });
  }

 private:
  using Scale = detail::LogScale;
  double freedom_;
  double constant_;
};

/// Gamma catches with a constant coefficient of variation, the parameter cv.
struct GammaErrors {
  static void declare(Parameters& parameters, const Observations& data) {
    parameters.add(Parameter::positive(data.label("cv"), 0.3));
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, const Observations& data,
                                               const View<Scalar>& expected) const {
    using std::log;
    const Scalar shape = 1.0 / (theta[0] * theta[0]);
    return shape * distance(data, expected) +
           static_cast<double>(data.size()) * (detail::log_gamma(shape) - shape * log(shape)) +
           data.log_catch.sum();
  }

  [[nodiscard]] double adjoint(View<double> theta, const Observations& data, View<double> expected,
                               Span<double> d_theta, Span<double> d_expected) const {
    const double shape = 1 / (theta[0] * theta[0]);
    d_expected = shape * (1 - data.catch_numbers / expected) / expected;
    d_theta[0] -= 2 * shape / theta[0] *
                  (distance(data, expected) +
                   static_cast<double>(data.size()) * (detail::digamma(shape) - std::log(shape) - 1));
    return negative_log_likelihood(theta, data, expected);
  }

  /// Wilson and Hilferty's cube root.
  [[nodiscard]] static Array<double> residuals(View<double> theta, const Observations& data,
                                               View<double> expected) {
    return 3 / theta[0] * ((data.catch_numbers / expected).pow(1.0 / 3) - 1) + theta[0] / 3;
  }

 private:
  template <class Scalar>
  static Scalar distance(const Observations& data, const View<Scalar>& expected) {
    return (data.catch_numbers.cast<Scalar>() / expected + detail::LogScale::errors(data, expected)).sum();
  }
};

}  // namespace shoal::depletion
