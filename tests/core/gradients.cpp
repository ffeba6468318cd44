#include <shoal/core/executor.hpp>
#include <shoal/core/lanes.hpp>
#include <shoal/mcmc/any_target.hpp>

#include "support.hpp"

namespace {

/// Every function that `Taped` has, on its own and through Eigen.
struct Assorted {
  Index size;

  [[nodiscard]] Vector<double> initial() const { return Vector<double>::LinSpaced(size, 0.3, 0.7); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    using std::abs, std::acos, std::asin, std::atan2, std::cos, std::cosh, std::pow, std::sin, std::sinh,
        std::tan, std::tanh;
    Scratch<Scalar> work(size);
    work.span() = (2.0 * x.array()).exp() / x.array().sqrt() - x.array().log().square();
    Scalar sum = work.view().mean() + x.dot(x) + x.maxCoeff() + abs(x[0] - 2.0) + 1.0 / x[1];
    sum += sin(x[0]) * cos(x[1]) + tan(x[2]) - asin(x[3]) / acos(x[4]) + Scalar(atan2(x[5], x[6]));
    sum *= sinh(x[6]) + cosh(x[7]) + tanh(x[8]);
    return sum + pow(x[0], x[8]) + pow(x[1], 2.5) + pow(3.0, x[2]);
  }
};

/// The rest of <cmath>, with results kept by `auto` after their operands are gone.
struct Special {
  Index size;

  [[nodiscard]] Vector<double> initial() const { return Vector<double>::LinSpaced(size, 0.3, 0.7); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    using std::asinh, std::atan, std::atanh, std::cbrt, std::erf, std::erfc, std::exp2, std::expm1, std::fmax,
        std::fmin, std::hypot, std::lgamma, std::log10, std::log1p, std::log2, std::tgamma;
    const auto kept = [&](Index i) { return Scalar(2.0 * x[i]) * Scalar(x[i + 1] + 1.0); };
    const auto first = kept(0);
    const auto second = kept(1);
    return first * second + lgamma(x[0]) + lgamma(40.0 * x[1]) + tgamma(x[2]) + erf(x[0]) * erfc(x[1]) +
           log1p(x[2]) * expm1(x[0]) + log2(x[1]) * log10(x[2]) + exp2(x[0]) * cbrt(x[1]) +
           hypot(x[0], x[2]) + atan(x[0]) * asinh(x[1]) * atanh(x[2]) + fmin(x[0], x[size - 1]) +
           3.0 * fmax(x[0], x[size - 1]);
  }
};

}  // namespace

TEST_SUITE("core") {
  TEST_CASE("both modes take the functions of cmath, and results kept by auto") {
    for (const Index size : {3, 700}) check_gradient(mcmc::AnyTarget(Special{size}), 0.02, 2);
  }

  TEST_CASE("reverse mode gives the gradient of finite differences, and allocates only on its first pass") {
    const mcmc::AnyTarget target(Assorted{700});
    check_gradient(target, 0.02, 2);
    Vector<double> gradient = target.initial();
    Eigen::internal::set_is_malloc_allowed(false);
    const double value = target(target.initial(), gradient);
    Eigen::internal::set_is_malloc_allowed(true);
    CHECK(value == near(target(target.initial())));

    std::vector<Vector<double>> copies(8, gradient);
    Threads(2).for_each(8, [&](Index i) { target(target.initial(), copies[i]); });
    for (const Vector<double>& copy : copies) CHECK(copy == gradient);
  }

  TEST_CASE("a gradient may throw, hold another, or leave a branch of infinite slope unused") {
    const Vector<double> x = Vector<double>::Constant(9, 2);
    const auto cubes = [](const auto& y) { return (y * y * y).sum(); };
    const auto outer = [&](const View<Taped>& y) {
      const Taped before = max(y[0] * y[1], sqrt(y[2] - y[3]) + y[4]);
      Vector<double> inner = Vector<double>::Zero(9);
      CHECK_THROWS(
          detail::add_taped_gradient([](const auto&) -> Taped { throw Error("no"); }, view(x), span(inner)));
      detail::add_taped_gradient(cubes, view(x), span(inner));
      return before * inner[0] + y[2];
    };
    Vector<double> gradient = Vector<double>::Zero(9);
    CHECK(detail::add_taped_gradient(outer, view(x), span(gradient)) == 50);
    CHECK(detail::to_std(gradient.head(4)) == std::vector<double>{24, 24, 1, 0});
  }

  TEST_CASE("logarithms by lanes agree with the standard library's over the whole range") {
    Rng rng(2);
    Array<double> x(203);
    for (Index i = 0; i < x.size(); ++i) x[i] = std::exp(rng.normal() * (i % 2 == 0 ? 0.3 : 150));
    Array<double> logs = x;
    detail::take_logs(span(logs));
    for (Index i = 0; i < x.size(); ++i) CHECK(logs[i] == near(std::log(x[i]), 1e-15));
    x[3] = 0;
    x[9] = -1;
    detail::take_logs(span(x));
    CHECK(x[3] == -infinity);
    CHECK(std::isnan(x[9]));
  }
}
