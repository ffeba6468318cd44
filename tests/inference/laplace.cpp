#include <cmath>
#include <vector>

#include <shoal/inference/fit.hpp>
#include <shoal/inference/laplace.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/skew.hpp>
#include <shoal/mcmc/sample.hpp>
#include <shoal/optimize/minimize.hpp>

#include "support.hpp"

namespace {

/// A random walk from zero, seen with error. Laplace's approximation is exact for it.
struct NoisyWalk {
  std::vector<double> seen{0.3, 1.1, 0.2, 1.9, 2.8, 2.1, 3.9, 3.0, 3.3, 5.2, 4.1, 4.9};
  Parameters list;

  NoisyWalk() {
    list.add(Parameter::positive("step", 1));
    list.add(Parameter::positive("error", 1));
  }
  [[nodiscard]] const Parameters& parameters() const { return list; }
  [[nodiscard]] static Vector<double> initial_states(const Vector<double>& /*theta*/) {
    return Vector<double>::Zero(12);
  }

  template <class Scalar, class Terms>
  void add_terms(const View<Scalar>& theta, const View<Scalar>& x, Terms& terms) const {
    using std::log;
    const Scalar w = 1.0 / (theta[0] * theta[0]);
    const Scalar v = 1.0 / (theta[1] * theta[1]);
    terms.add({0}, Jet<Scalar, 1>{0.5 * w * x[0] * x[0], {w * x[0]}, {w}});
    for (Index t = 0; t < 12; ++t) {
      const Scalar miss = x[t] - seen[t];
      terms.add({t}, Jet<Scalar, 1>{0.5 * v * miss * miss + log(theta[0] * theta[1]), {v * miss}, {v}});
      if (t == 0) continue;
      const Scalar step = x[t] - x[t - 1];
      terms.add({t - 1, t}, Jet<Scalar, 2>{0.5 * w * step * step, {-w * step, w * step}, {w, -w, w}});
    }
  }
};

/// One state in two wells, at -1 and 1, which the parameter tilts. Its search begins in the upper well.
struct TwoWells {
  Parameters list;

  TwoWells() { list.add(Parameter::positive("tilt", 1)); }
  [[nodiscard]] const Parameters& parameters() const { return list; }
  [[nodiscard]] static Vector<double> initial_states(const Vector<double>& /*theta*/) {
    return Vector<double>::Constant(1, 1.2);
  }

  template <class Scalar, class Terms>
  void add_terms(const View<Scalar>& theta, const View<Scalar>& x, Terms& terms) const {
    const Scalar well = x[0] * x[0] - 1.0;
    const Scalar tilt = theta[0] - 1.0;
    terms.add({0},
              Jet<Scalar, 1>{well * well + tilt * x[0], {4.0 * x[0] * well + tilt}, {12.0 * well + 8.0}});
  }
};

struct GammaShape {
  Parameters list;

  GammaShape() { list.add(Parameter::positive("x", 1)); }
  [[nodiscard]] const Parameters& parameters() const { return list; }
  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    using std::log;
    return theta[0] - 10.0 * log(theta[0]);
  }
};

}  // namespace

TEST_SUITE("inference") {
  TEST_CASE("Laplace's approximation of a linear chain is the Kalman filter") {
    const inference::Laplace model{NoisyWalk{}};
    const Vector<double> theta = model.parameters().values({{"step", 0.7}, {"error", 0.5}});
    double mean = 0;
    double variance = 0;
    double misfit = 0;
    for (const double y : model.chain().seen) {
      variance += 0.49;
      misfit += (std::pow(y - mean, 2) / (variance + 0.25) + std::log(variance + 0.25)) / 2;
      mean += variance / (variance + 0.25) * (y - mean);
      variance *= 0.25 / (variance + 0.25);
    }
    CHECK(model.negative_log_likelihood(view(theta)) == near(misfit));
    CHECK(model.states(theta)[11] == near(mean));
    const inference::Gaussian last = model.spread(theta).with({11});
    CHECK(last.mean[2] == near(mean));
    CHECK(last.sd(2) == near(std::sqrt(variance)));
    CHECK(last.sd(0) == 0);
    check_gradient(Posterior(model).objective(), 0.3);
  }

  TEST_CASE("states that are sought afresh do not depend on the parameters tried before") {
    for (const bool remembers : {true, false}) {
      const inference::Laplace model(TwoWells{}, {1e-13, remembers});
      const auto state_at = [&](double tilt) {
        return model.spread(Vector<double>::Constant(1, tilt)).states()[0];
      };
      CHECK(state_at(7) < -1);  // the upper well is gone
      CHECK(state_at(1) == near(remembers ? -1 : 1, 1e-6));
    }
  }

  TEST_CASE("copies of a chain share nothing, so that fits with one seed agree") {
    const inference::Laplace wells{TwoWells{}};
    const Vector<double> level = Vector<double>::Ones(1);
    CHECK(inference::Laplace<TwoWells>(wells).states(7 * level)[0] < -1);
    CHECK(wells.states(level)[0] == near(1, 1e-6));

    const Posterior posterior(inference::Laplace{NoisyWalk{}},
                              Priors{{"step", Lognormal{1, 1}}, {"error", Lognormal{1, 1}}});
    inference::Settings settings;
    settings.draws = 200;
    settings.threads = 1;
    const Matrix<double> first = inference::fit(posterior, settings).draws->values;
    settings.threads = 2;
    CHECK(inference::fit(posterior, settings).draws->values == first);
  }

  TEST_CASE("the center of mass is the mean of a skewed posterior, to first order") {
    // The log of a gamma variable of shape 10 has its mode at log 10, and its mean at digamma(10).
    const Posterior posterior{GammaShape{}};
    const auto center = inference::center_of_mass(posterior, optimize::minimize(posterior.objective()));
    CHECK(std::abs(std::log(center.value()[0]) - 2.251753) < 2e-3);
  }

  TEST_CASE("the tests of residuals agree with R") {
    const io::Table sets = io::Table::read("tests/oracles/sets.csv");
    const io::Numbers y(sets, "y");
    const ResidualTests tests =
        test_residuals(detail::tabulate<std::vector<double>>(30, [&](Index i) { return y[i]; }));
    CHECK(tests.bias == near(oracle("residuals bias"), 1e-6));
    CHECK(tests.correlation == near(oracle("residuals correlation"), 1e-6));
    CHECK(tests.normality == near(oracle("residuals normality"), 1e-6));
  }
}
