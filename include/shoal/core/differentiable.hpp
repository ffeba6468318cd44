#pragma once

#include <cmath>
#include <cstddef>

#include <shoal/core/types.hpp>

namespace shoal {
template <class Slopes>
class Differentiable;
}  // namespace shoal

// NOLINTBEGIN(readability-identifier-naming, performance-enum-size): Eigen's forms
namespace Eigen {

template <class Slopes>
struct NumTraits<shoal::Differentiable<Slopes>> : NumTraits<double> {
  using Real = shoal::Differentiable<Slopes>;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = double;
  enum { RequireInitialization = 1 };
};

template <class Slopes, class Operation>
struct ScalarBinaryOpTraits<shoal::Differentiable<Slopes>, double, Operation> {
  using ReturnType = shoal::Differentiable<Slopes>;
};

template <class Slopes, class Operation>
struct ScalarBinaryOpTraits<double, shoal::Differentiable<Slopes>, Operation> {
  using ReturnType = shoal::Differentiable<Slopes>;
};

}  // namespace Eigen
// NOLINTEND(readability-identifier-naming, performance-enum-size)

namespace shoal::detail {

inline constexpr double pi = 3.14159265358979323846;
inline constexpr double half_log_two_pi = 0.91893853320467274178;

template <class Scalar>
Scalar square(const Scalar& x) {
  return x * x;
}

/// Derivative `order` of log gamma, from 0 to 3, for x above zero: by recurrence up to 10, and Stirling's
/// series there. That of the standard library writes to a global.
SHOAL_SHARED inline double log_gamma_derivative(int order, double x) {
  if (!(x > 0)) return x == 0 && order == 0 ? HUGE_VAL : NAN;
  double product = 1;
  double sum = 0;
  for (; x < 10; x += 1) {  // NOLINT(bugprone-float-loop-counter, clang-analyzer-security.FloatLoopCounter)
    product *= x;
    sum += order == 0 ? 0 : (order == 1 ? -1 / x : (order == 2 ? 1 : -2 / x) / (x * x));
  }
  const double r = 1 / x;
  const double s = r * r;
  if (order == 0)
    return (x - 0.5) * std::log(x) - x + half_log_two_pi - std::log(product) +
           r * (1.0 / 12 -
                s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s * (1.0 / 1188 - s * 691 / 360360)))));
  if (order == 1)
    return sum + std::log(x) - r / 2 -
           s * (1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s * (1.0 / 240 - s / 132))));
  if (order == 2)
    return sum + r + s / 2 +
           r * s * (1.0 / 6 - s * (1.0 / 30 - s * (1.0 / 42 - s * (1.0 / 30 - s * 5 / 66))));
  return sum - s - r * s - s * s * (0.5 - s * (1.0 / 6 - s * (1.0 / 6 - s * (0.3 - s * 5 / 6))));
}

// The slopes of a `Dual` are a vector. Those of `Taped` have the same three functions.

template <int Width>
using DualSlopes = Eigen::Matrix<double, Width, 1, Eigen::DontAlign>;

template <int Width>
void clear(DualSlopes<Width>& slopes) {
  for (int i = 0; i < Width; ++i) slopes.data()[i] = 0;
}

/// What depends on nothing must not turn an infinite factor into NaN.
template <int Width>
DualSlopes<Width> scaled(double a, DualSlopes<Width> x) {
  if (std::abs(a) < HUGE_VAL)
    for (int i = 0; i < Width; ++i) x.data()[i] *= a;
  else
    for (int i = 0; i < Width; ++i) x.data()[i] = x.data()[i] == 0 ? 0 : a * x.data()[i];
  return x;
}

template <int Width>
DualSlopes<Width> combined(double a, DualSlopes<Width> x, double b, const DualSlopes<Width>& y) {
  for (int i = 0; i < Width; ++i) x.data()[i] = a * x.data()[i] + b * y.data()[i];
  return x;
}

}  // namespace shoal::detail

namespace shoal {

/// A number with its slopes. Every operation gives a plain value, so `auto` is safe, and a double stands for
/// a constant wherever one of these does. Call the functions unqualified, after `using std::exp;` and the
/// like.
template <class Slopes>
class Differentiable {
  using T = Differentiable;

 public:
  using DerType = Slopes;

  Differentiable(double value = 0) : value_(value) {
    using detail::clear;
    clear(slopes_);
  }
  Differentiable(double value, const Slopes& slopes) : value_(value), slopes_(slopes) {}
  /// The variable of this number, among those of a `Dual`.
  Differentiable(double value, int /*width*/, int number) : Differentiable(value) { slopes_[number] = 1; }

  [[nodiscard]] const double& value() const { return value_; }
  [[nodiscard]] const Slopes& derivatives() const { return slopes_; }
  double& value() { return value_; }
  Slopes& derivatives() { return slopes_; }

  friend T operator+(const T& a) { return a; }
  friend T operator-(const T& a) { return a.through(-a.value_, -1); }
  friend T operator+(const T& a, const T& b) { return of(a.value_ + b.value_, 1, a, 1, b); }
  friend T operator+(const T& a, double b) { return {a.value_ + b, a.slopes_}; }
  friend T operator+(double a, const T& b) { return b + a; }
  friend T operator-(const T& a, const T& b) { return of(a.value_ - b.value_, 1, a, -1, b); }
  friend T operator-(const T& a, double b) { return a + -b; }
  friend T operator-(double a, const T& b) { return b.through(a - b.value_, -1); }
  friend T operator*(const T& a, const T& b) { return of(a.value_ * b.value_, b.value_, a, a.value_, b); }
  friend T operator*(const T& a, double b) { return a.through(a.value_ * b, b); }
  friend T operator*(double a, const T& b) { return b * a; }
  friend T operator/(const T& a, const T& b) {
    const double ratio = a.value_ / b.value_;
    const double inverse = 1 / b.value_;
    return of(ratio, inverse, a, -ratio * inverse, b);
  }
  friend T operator/(const T& a, double b) { return a.through(a.value_ / b, 1 / b); }
  friend T operator/(double a, const T& b) { return b.through(a / b.value_, -a / b.value_ / b.value_); }

  template <class Other>
  T& operator+=(const Other& other) {
    return *this = *this + other;
  }
  template <class Other>
  T& operator-=(const Other& other) {
    return *this = *this - other;
  }
  template <class Other>
  T& operator*=(const Other& other) {
    return *this = *this * other;
  }
  template <class Other>
  T& operator/=(const Other& other) {
    return *this = *this / other;
  }

  friend bool operator==(const T& a, const T& b) { return a.value_ == b.value_; }
  friend bool operator!=(const T& a, const T& b) { return a.value_ != b.value_; }
  friend bool operator<(const T& a, const T& b) { return a.value_ < b.value_; }
  friend bool operator>(const T& a, const T& b) { return a.value_ > b.value_; }
  friend bool operator<=(const T& a, const T& b) { return a.value_ <= b.value_; }
  friend bool operator>=(const T& a, const T& b) { return a.value_ >= b.value_; }
  friend bool isfinite(const T& x) { return std::isfinite(x.value_); }
  friend bool isinf(const T& x) { return std::isinf(x.value_); }
  friend bool isnan(const T& x) { return std::isnan(x.value_); }

  friend T(min)(const T& a, const T& b) { return b < a ? b : a; }
  friend T(max)(const T& a, const T& b) { return a < b ? b : a; }
  friend T fmin(const T& a, const T& b) { return b < a ? b : a; }
  friend T fmax(const T& a, const T& b) { return a < b ? b : a; }
  friend T abs(const T& x) { return x.value_ < 0 ? -x : x; }
  friend T fabs(const T& x) { return abs(x); }
  friend T abs2(const T& x) { return x * x; }
  friend T floor(const T& x) { return std::floor(x.value_); }
  friend T ceil(const T& x) { return std::ceil(x.value_); }
  friend T round(const T& x) { return std::round(x.value_); }
  friend T sqrt(const T& x) {
    const double root = std::sqrt(x.value_);
    return x.through(root, 0.5 / root);
  }
  friend T cbrt(const T& x) {
    return x.through(std::cbrt(x.value_), 1 / (3 * detail::square(std::cbrt(x.value_))));
  }
  friend T hypot(const T& x, const T& y) { return sqrt(x * x + y * y); }
  friend T exp(const T& x) {
    const double power = std::exp(x.value_);
    return x.through(power, power);
  }
  friend T exp2(const T& x) { return exp(std::log(2.0) * x); }
  friend T expm1(const T& x) { return x.through(std::expm1(x.value_), std::exp(x.value_)); }
  friend T log(const T& x) { return x.through(std::log(x.value_), 1 / x.value_); }
  friend T log2(const T& x) { return log(x) / std::log(2.0); }
  friend T log10(const T& x) { return log(x) / std::log(10.0); }
  friend T log1p(const T& x) { return x.through(std::log1p(x.value_), 1 / (1 + x.value_)); }
  friend T pow(const T& base, double power) {
    return base.through(std::pow(base.value_, power),
                        power == 0 ? 0 : power * std::pow(base.value_, power - 1));
  }
  friend T pow(const T& base, const T& power) {
    const T fixed = pow(base, power.value_);
    return base.value_ > 0 ? of(fixed.value_, 1, fixed, fixed.value_ * std::log(base.value_), power) : fixed;
  }
  friend T lgamma(const T& x) {
    return x.through(detail::log_gamma_derivative(0, x.value_), detail::log_gamma_derivative(1, x.value_));
  }
  friend T tgamma(const T& x) { return exp(lgamma(x)); }
  friend T erf(const T& x) {
    return x.through(std::erf(x.value_), 2 / std::sqrt(detail::pi) * std::exp(-x.value_ * x.value_));
  }
  friend T erfc(const T& x) { return {std::erfc(x.value_), (-erf(x)).slopes_}; }
  friend T sin(const T& x) { return x.through(std::sin(x.value_), std::cos(x.value_)); }
  friend T cos(const T& x) { return x.through(std::cos(x.value_), -std::sin(x.value_)); }
  friend T tan(const T& x) { return x.through(std::tan(x.value_), std::pow(std::cos(x.value_), -2)); }
  friend T asin(const T& x) { return x.through(std::asin(x.value_), 1 / std::sqrt(1 - x.value_ * x.value_)); }
  friend T acos(const T& x) {
    return x.through(std::acos(x.value_), -1 / std::sqrt(1 - x.value_ * x.value_));
  }
  friend T atan(const T& x) { return x.through(std::atan(x.value_), 1 / (1 + x.value_ * x.value_)); }
  friend T atan2(const T& y, const T& x) {
    const double norm = x.value_ * x.value_ + y.value_ * y.value_;
    return of(std::atan2(y.value_, x.value_), x.value_ / norm, y, -y.value_ / norm, x);
  }
  friend T sinh(const T& x) { return x.through(std::sinh(x.value_), std::cosh(x.value_)); }
  friend T cosh(const T& x) { return x.through(std::cosh(x.value_), std::sinh(x.value_)); }
  friend T tanh(const T& x) { return x.through(std::tanh(x.value_), std::pow(std::cosh(x.value_), -2)); }
  friend T asinh(const T& x) { return x.through(std::asinh(x.value_), 1 / std::hypot(1.0, x.value_)); }
  friend T atanh(const T& x) { return x.through(std::atanh(x.value_), 1 / (1 - x.value_ * x.value_)); }

 private:
  [[nodiscard]] T through(double value, double slope) const {
    using detail::scaled;
    return {value, scaled(slope, slopes_)};
  }
  static T of(double value, double by_a, const T& a, double by_b, const T& b) {
    using detail::combined;
    return {value, combined(by_a, a.slopes_, by_b, b.slopes_)};
  }

  double value_;
  Slopes slopes_;
};

}  // namespace shoal
