#pragma once

// The catalog's densities from the literature on samplers.

#include <array>
#include <cmath>

#include <shoal/core/autodiff.hpp>

namespace shoal::targets::detail {
using namespace shoal::detail;

/// Standard normals with correlation 0.9 between neighbors, scaled by 1, 2, ... So x1 is standard normal.
struct Correlated {
  Index size = 10;

  [[nodiscard]] Vector<double> initial() const { return Vector<double>::Zero(size); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    Scalar sum = x[0] * x[0];
    for (Index i = 1; i < size; ++i)
      sum +=
          square<Scalar>(x[i] / static_cast<double>(i + 1) - 0.9 * x[i - 1] / static_cast<double>(i)) / 0.19;
    return -0.5 * sum;
  }
};

/// x1 is standard normal, and x2 is normal about x1² with sd 0.5.
struct Banana {
  [[nodiscard]] static Vector<double> initial() { return Vector<double>::Zero(2); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    return -0.5 * x[0] * x[0] - 2.0 * square<Scalar>(x[1] - x[0] * x[0]);
  }
};

/// Neal's funnel: x1 has sd 3, and nine others have variance e^x1.
struct Funnel {
  [[nodiscard]] static Vector<double> initial() { return Vector<double>::Zero(10); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    using std::exp;
    return -x[0] * x[0] / 18.0 - 4.5 * x[0] - 0.5 * exp(-x[0]) * x.tail(9).array().square().sum();
  }
};

/// Rubin's eight schools: x1 is log tau, with tau half-Cauchy(5), and x2 is the mean, normal with sd 5. The
/// rest are the schools' own effects.
struct EightSchools {
  static constexpr std::array<double, 8> effects{28, 8, -3, 7, -1, 1, 18, 12};
  static constexpr std::array<double, 8> errors{15, 10, 16, 11, 9, 11, 10, 18};

  [[nodiscard]] static Vector<double> initial() { return Vector<double>::Zero(10); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    using std::exp;
    using std::log;
    const Scalar tau = exp(x[0]);
    Scalar sum = -7.0 * x[0] - log(25.0 + tau * tau) - x[1] * x[1] / 50.0;
    for (Index j = 0; j < 8; ++j)
      sum -= 0.5 *
             (square<Scalar>((x[2 + j] - x[1]) / tau) + square<Scalar>((x[2 + j] - effects[j]) / errors[j]));
    return sum;
  }
};

/// Normal modes of weights 0.3 and 0.7 at -6 and 6 on every axis. Chains start in the lesser.
struct TwoModes {
  Index size = 5;

  [[nodiscard]] Vector<double> initial() const { return Vector<double>::Constant(size, -6); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    using std::exp;
    using std::log;
    const Scalar left = std::log(0.3) - 0.5 * (x.array() + 6.0).square().sum();
    const Scalar right = std::log(0.7) - 0.5 * (x.array() - 6.0).square().sum();
    return left > right ? Scalar(left + log(1.0 + exp(right - left)))
                        : Scalar(right + log(1.0 + exp(left - right)));
  }
};

}  // namespace shoal::targets::detail
