#include <shoal/optimize.hpp>

#include "support.hpp"

namespace {

/// Normal data with an unknown mean, which may be held above zero, and an unknown sd.
struct NormalData {
  std::vector<double> y;
  Parameters declared;

  NormalData(std::vector<double> values, Parameter mean) : y(std::move(values)) {
    declared.add(std::move(mean));
    declared.add(Parameter::positive("sd", 1e-6));
  }
  [[nodiscard]] const Parameters& parameters() const { return declared; }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    using std::log;
    Scalar sum(0.0);
    for (const double value : y)
      sum += log(theta[1]) + 0.5 * detail::square<Scalar>((value - theta[0]) / theta[1]);
    return sum;
  }
};

double rosenbrock(const Vector<double>& x) {
  return 100 * std::pow(x[1] - x[0] * x[0], 2) + std::pow(1 - x[0], 2);
}

}  // namespace

TEST_SUITE("optimize") {
  TEST_CASE("both methods find Rosenbrock's minimum and its covariance") {
    const optimize::Options options{{Vector<double>::Constant(2, -1.2)}};
    for (const auto& best : {optimize::minimize(&rosenbrock, optimize::Bfgs{}, options),
                             optimize::minimize(&rosenbrock, optimize::NelderMead{}, options)}) {
      CHECK(best["x1"] == near(1, 1e-4));
      CHECK(best["x2"] == near(1, 1e-4));
      CHECK(best.covariance(0, 1) == near(1, 0.01));  // the inverse of [802 -400; -400 200]
    }
  }

  TEST_CASE("estimates, errors and the profile match the closed form") {
    const auto objective = Posterior(NormalData({1, 2, 3, 6}, Parameter::real("mean", 0))).objective();
    const optimize::Optimum best = optimize::minimize(objective);
    CHECK(best["mean"] == near(3, 1e-6));
    CHECK(best["sd"] == near(std::sqrt(3.5), 1e-6));
    CHECK(best.standard_error("mean") == near(std::sqrt(3.5 / 4), 1e-4));
    for (const auto& point : optimize::profile(objective, best, "mean", {0, 2.5, 5}))
      CHECK(point.objective == near(2 * std::log(3.5 + std::pow(point.value - 3, 2)) + 2, 1e-7));
  }

  TEST_CASE("an optimum at zero is reached exactly, with a warning") {
    const optimize::Optimum best = optimize::minimize(
        Posterior(NormalData({-1, -2, -3}, Parameter::nonnegative("mean", 1, 1))).objective());
    CHECK(best["mean"] == 0);
    CHECK(has_warning(best.warnings, "at_bound"));
  }

  TEST_CASE("failures are errors or warnings, not numbers") {
    using Function = double (*)(const Vector<double>&);
    const Vector<double> start = Vector<double>::Ones(2);
    CHECK_THROWS_AS(
        optimize::minimize(Function([](const Vector<double>& /*x*/) { return std::nan(""); }), start),
        FitError);
    CHECK_THROWS_AS(
        optimize::minimize(Function([](const Vector<double>& x) { return -x.squaredNorm(); }), start),
        FitError);
    CHECK(optimize::minimize(Function([](const Vector<double>& x) { return std::pow(x.sum(), 2); }), start)
              .singular);
  }
}
