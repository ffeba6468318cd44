#pragma once

#include <cmath>

#include <shoal/core/parameters.hpp>

namespace shoal::production::detail {
using namespace shoal::detail;

/// (e^x - 1) / x, which is smooth through zero.
template <class Scalar>
Scalar relative_growth(const Scalar& x) {
  using std::exp;
  return x < 1e-4 && x > -1e-4 ? Scalar(1.0 + x * (0.5 + x / 6.0)) : Scalar((exp(x) - 1.0) / x);
}

/// Of Pella and Tomlinson: the surplus over r K at B/K = p, and log(BMSY/K).
template <class Scalar>
Scalar relative_surplus(const Scalar& p, const Scalar& shape) {
  using std::log;
  const Scalar log_p = log(p);
  return -p * log_p * relative_growth<Scalar>((shape - 1.0) * log_p);
}

template <class Scalar>
Scalar log_peak(const Scalar& shape) {
  using std::log;
  return -1.0 / relative_growth<Scalar>(log(shape));
}

/// The expected B/K of a state-space model stays above zero, by this smooth floor of about 0.001.
template <class Number, class Scalar = Number>
Number above_zero(const Number& p) {
  using std::sqrt;
  return Scalar(0.5) * (p + sqrt(Number(p * p + Scalar(4e-6))));
}

}  // namespace shoal::production::detail

namespace shoal::production {

/// Surplus r B (1 - B/K).
struct Schaefer {
  static void declare(Parameters& /*parameters*/) {}
  template <class Scalar>
  [[nodiscard]] static Scalar surplus(const View<Scalar>& /*theta*/, const Scalar& p) {
    return p * (1.0 - p);
  }
  [[nodiscard]] static double peak(View<double> /*theta*/) { return 0.5; }
  [[nodiscard]] static double adjoint(View<double> /*theta*/, double p, double d_surplus,
                                      Span<double> /*d_theta*/) {
    return d_surplus * (1 - 2 * p);
  }
};

/// Surplus r B log(K/B).
struct Fox {
  static void declare(Parameters& /*parameters*/) {}
  template <class Scalar>
  [[nodiscard]] static Scalar surplus(const View<Scalar>& /*theta*/, const Scalar& p) {
    using std::log;
    return -p * log(p);
  }
  [[nodiscard]] static double peak(View<double> /*theta*/) { return std::exp(-1.0); }
  [[nodiscard]] static double adjoint(View<double> /*theta*/, double p, double d_surplus,
                                      Span<double> /*d_theta*/) {
    return -d_surplus * (std::log(p) + 1);
  }
};

/// Surplus r B (1 - (B/K)^(m-1)) / (m - 1), with the shape m known or estimated: 2 is Schaefer's and 1 is
/// Fox's.
class PellaTomlinson {
 public:
  explicit PellaTomlinson(Setting shape)
      : shape_(shape), is_schaefer_(!shape.is_estimated() && shape.value() == 2) {
    detail::require_positive(shape.value(), "the shape");
  }

  void declare(Parameters& parameters) { shape_.declare(parameters, parameters.size(), "shape"); }

  template <class Scalar>
  [[nodiscard]] Scalar surplus(const View<Scalar>& theta, const Scalar& p) const {
    return is_schaefer_ ? Schaefer::surplus(theta, p) : detail::relative_surplus<Scalar>(p, shape_(theta));
  }

  [[nodiscard]] double peak(View<double> theta) const { return std::exp(detail::log_peak(shape_(theta))); }

  [[nodiscard]] double adjoint(View<double> theta, double p, double d_surplus, Span<double> d_theta) const {
    if (is_schaefer_) return Schaefer::adjoint(theta, p, d_surplus, d_theta);
    const double log_p = std::log(p);
    const Dual<1> factor = detail::relative_growth(detail::variable((shape_(theta) - 1) * log_p));
    shape_.add_gradient(d_theta, -d_surplus * p * log_p * log_p * factor.derivatives()[0]);
    return -d_surplus * (1 + shape_(theta) * log_p * factor.value());
  }

 private:
  Setting shape_;
  bool is_schaefer_;
};

}  // namespace shoal::production
