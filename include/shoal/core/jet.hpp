#pragma once

#include <array>
#include <cmath>
#include <cstddef>

namespace shoal {

/// A number with its first and second derivatives by N variables.
template <class Scalar, std::size_t N>
struct Jet {
  Scalar value{};
  std::array<Scalar, N> slope{};
  /// The lower triangle, row by row.
  std::array<Scalar, N*(N + 1) / 2> bend{};

  static Jet variable(const Scalar& x, std::size_t number = 0) {
    Jet result{x};
    result.slope[number] = Scalar(1.0);
    return result;
  }

  /// A function of this, given its value and two derivatives here.
  [[nodiscard]] Jet through(const Scalar& f, const Scalar& first, const Scalar& second) const {
    Jet result{f};
    for (std::size_t i = 0, k = 0; i < N; ++i) {
      result.slope[i] = first * slope[i];
      const Scalar pull = second * slope[i];
      for (std::size_t j = 0; j <= i; ++j, ++k) result.bend[k] = first * bend[k] + pull * slope[j];
    }
    return result;
  }

  friend Jet operator+(Jet a, const Jet& b) {
    a.value += b.value;
    for (std::size_t i = 0; i < N; ++i) a.slope[i] += b.slope[i];
    for (std::size_t k = 0; k < a.bend.size(); ++k) a.bend[k] += b.bend[k];
    return a;
  }
  friend Jet operator+(Jet a, const Scalar& b) {
    a.value += b;
    return a;
  }
  friend Jet operator*(const Scalar& a, Jet b) {
    b.value *= a;
    for (Scalar& x : b.slope) x *= a;
    for (Scalar& x : b.bend) x *= a;
    return b;
  }
  friend Jet operator*(const Jet& a, const Jet& b) {
    Jet result = a.value * b + b.value * a;
    result.value = a.value * b.value;
    for (std::size_t i = 0, k = 0; i < N; ++i)
      for (std::size_t j = 0; j <= i; ++j, ++k)
        result.bend[k] += a.slope[i] * b.slope[j] + a.slope[j] * b.slope[i];
    return result;
  }
  friend Jet operator-(const Jet& a, const Jet& b) { return a + Scalar(-1.0) * b; }
  friend Jet operator-(const Jet& a, const Scalar& b) { return a + Scalar(-b); }

  friend Jet exp(const Jet& x) {
    using std::exp;
    const Scalar power = exp(x.value);
    return x.through(power, power, power);
  }
  friend Jet log(const Jet& x) {
    using std::log;
    const Scalar inverse = 1.0 / x.value;
    return x.through(log(x.value), inverse, -inverse * inverse);
  }
  friend Jet sqrt(const Jet& x) {
    using std::sqrt;
    const Scalar root = sqrt(x.value);
    return x.through(root, 0.5 / root, -0.25 / (root * x.value));
  }
};

}  // namespace shoal
