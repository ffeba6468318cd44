#pragma once

#include <cmath>
#include <cstdint>
#include <ostream>

#include <shoal/core/differentiable.hpp>

namespace shoal::custom {
class Real;
}  // namespace shoal::custom

// NOLINTBEGIN(readability-identifier-naming, performance-enum-size): Eigen's forms
namespace Eigen {

template <>
struct NumTraits<shoal::custom::Real> : NumTraits<double> {
  using Real = shoal::custom::Real;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = double;
  enum { RequireInitialization = 1 };
};

template <class Operation>
struct ScalarBinaryOpTraits<shoal::custom::Real, double, Operation> {
  using ReturnType = shoal::custom::Real;
};

template <class Operation>
struct ScalarBinaryOpTraits<double, shoal::custom::Real, Operation> {
  using ReturnType = shoal::custom::Real;
};

}  // namespace Eigen
// NOLINTEND(readability-identifier-naming, performance-enum-size)

namespace shoal::custom::detail {
using namespace shoal::detail;

class Graph;

/// All other functions are made of these. The second operand of `power` is a constant, and that of
/// `log_gamma` the order of the derivative. Those from `above` on have no slope.
enum class Op : std::uint8_t {
  constant,
  input,
  add,
  subtract,
  multiply,
  inverse,
  exp,
  log,
  sqrt,
  power,
  log1p,
  expm1,
  log_gamma,
  erf,
  erfc,
  sin,
  cos,
  atan,
  tanh,
  max,
  above,
  compare,
  floor
};

SHOAL_INLINE Real applied(Op op, const Real& a, const Real& b);
/// -1, 0 or 1, and 2 for NaN. The recording holds only while this stays the same.
SHOAL_INLINE int compared(const Real& a, const Real& b);

}  // namespace shoal::custom::detail

namespace shoal::custom {

/// The number of a model. One that depends on parameters records how, and lives only while the model runs.
/// It is a plain value, so `auto` is safe, and a double stands for one anywhere. Call functions unqualified.
class Real {
  using Op = detail::Op;

 public:
  Real(double value = 0) : value_(value) {}

  /// Throws `InputError` while it is being recorded, since the gradient would lose it.
  [[nodiscard]] SHOAL_INLINE double value() const;
  friend std::ostream& operator<<(std::ostream& out, const Real& x) { return out << x.value_; }

  friend Real operator+(const Real& a) { return a; }
  friend Real operator-(const Real& a) { return -1.0 * a; }
  friend Real operator+(const Real& a, const Real& b) { return detail::applied(Op::add, a, b); }
  friend Real operator-(const Real& a, const Real& b) { return detail::applied(Op::subtract, a, b); }
  friend Real operator*(const Real& a, const Real& b) { return detail::applied(Op::multiply, a, b); }
  friend Real operator/(const Real& a, const Real& b) {
    return a.graph_ == nullptr && b.graph_ == nullptr ? Real(a.value_ / b.value_)
                                                      : a * b.through(Op::inverse);
  }
  Real& operator+=(const Real& other) { return *this = *this + other; }
  Real& operator-=(const Real& other) { return *this = *this - other; }
  Real& operator*=(const Real& other) { return *this = *this * other; }
  Real& operator/=(const Real& other) { return *this = *this / other; }

  friend bool operator==(const Real& a, const Real& b) { return detail::compared(a, b) == 0; }
  friend bool operator!=(const Real& a, const Real& b) { return detail::compared(a, b) != 0; }
  friend bool operator<(const Real& a, const Real& b) { return detail::compared(a, b) < 0; }
  friend bool operator<=(const Real& a, const Real& b) { return detail::compared(a, b) <= 0; }
  friend bool operator>(const Real& a, const Real& b) { return b < a; }
  friend bool operator>=(const Real& a, const Real& b) { return b <= a; }
  friend bool isfinite(const Real& x) { return abs(x) < infinity; }
  friend bool isinf(const Real& x) { return abs(x) == infinity; }
  friend bool isnan(const Real& x) { return detail::compared(x, 0) == 2; }

  friend Real(max)(const Real& a, const Real& b) { return detail::applied(Op::max, a, b); }
  friend Real(min)(const Real& a, const Real& b) { return -fmax(-a, -b); }
  friend Real fmax(const Real& a, const Real& b) { return detail::applied(Op::max, a, b); }
  friend Real fmin(const Real& a, const Real& b) { return -fmax(-a, -b); }
  friend Real abs(const Real& x) { return fmax(x, -x); }
  friend Real fabs(const Real& x) { return abs(x); }
  friend Real abs2(const Real& x) { return x * x; }
  friend Real floor(const Real& x) { return x.through(Op::floor); }
  friend Real ceil(const Real& x) { return -floor(-x); }
  friend Real round(const Real& x) { return x.sign() * floor(abs(x) + 0.5); }
  friend Real sqrt(const Real& x) { return x.through(Op::sqrt); }
  friend Real cbrt(const Real& x) { return x.sign() * pow(abs(x), 1.0 / 3); }
  friend Real hypot(const Real& x, const Real& y) { return sqrt(x * x + y * y); }
  friend Real exp(const Real& x) { return x.through(Op::exp); }
  friend Real exp2(const Real& x) { return exp(std::log(2.0) * x); }
  friend Real expm1(const Real& x) { return x.through(Op::expm1); }
  friend Real log(const Real& x) { return x.through(Op::log); }
  friend Real log2(const Real& x) { return log(x) / std::log(2.0); }
  friend Real log10(const Real& x) { return log(x) / std::log(10.0); }
  friend Real log1p(const Real& x) { return x.through(Op::log1p); }
  friend Real pow(const Real& base, const Real& power) {
    if (power.graph_ == nullptr) return detail::applied(Op::power, base, power);
    return base.graph_ == nullptr && base.value_ == 0 ? base : exp(power * log(base));
  }
  friend Real lgamma(const Real& x) { return x.through(Op::log_gamma); }
  friend Real tgamma(const Real& x) { return exp(lgamma(x)); }
  friend Real erf(const Real& x) { return x.through(Op::erf); }
  friend Real erfc(const Real& x) { return x.through(Op::erfc); }
  friend Real sin(const Real& x) { return x.through(Op::sin); }
  friend Real cos(const Real& x) { return x.through(Op::cos); }
  friend Real tan(const Real& x) { return sin(x) / cos(x); }
  friend Real atan(const Real& x) { return x.through(Op::atan); }
  friend Real asin(const Real& x) { return atan(x / sqrt(1 - x * x)); }
  friend Real acos(const Real& x) { return detail::pi / 2 - asin(x); }
  friend Real atan2(const Real& y, const Real& x) { return 2 * atan(y / (hypot(x, y) + x)); }
  friend Real sinh(const Real& x) { return (expm1(x) - expm1(-x)) / 2; }
  friend Real cosh(const Real& x) { return (exp(x) + exp(-x)) / 2; }
  friend Real tanh(const Real& x) { return x.through(Op::tanh); }
  friend Real asinh(const Real& x) { return x.sign() * log(abs(x) + hypot(x, 1)); }
  friend Real atanh(const Real& x) { return (log1p(x) - log1p(-x)) / 2; }

  /// For core/densities.hpp, without a comparison.
  friend Real times_log(double n, const Real& x) {
    return n == 0 ? log(1 - detail::applied(Op::above, 0, x)) : n * log(x);
  }

 private:
  friend class detail::Graph;

  [[nodiscard]] Real through(Op op) const { return detail::applied(op, *this, 0); }
  [[nodiscard]] Real sign() const { return 1 - 2 * detail::applied(Op::above, 0, *this); }

  double value_;
  /// Null for a constant.
  detail::Graph* graph_ = nullptr;
  std::uint32_t node_ = 0;
};

/// 1 / (1 + e^-x).
inline Real logistic(const Real& x) { return 1 / (1 + exp(-x)); }

}  // namespace shoal::custom

#ifndef SHOAL_COMPILED
#include <shoal/custom/real-inl.hpp>
#endif
