#include <shoal/regression.hpp>

#include "regression/sets.hpp"

namespace {

using regression::Factor;
using regression::Family;
using regression::Frame;

void check_against_r(const regression::Fit& fit, const std::string& model, double tolerance) {
  for (std::string name : fit.design.names()) {
    CAPTURE(name);
    const double value = fit[name];
    const double error = fit.standard_error(name);
    if (name.rfind("latitude:", 0) == 0) name = name.substr(9) + ":latitude";
    CHECK(std::abs(value - oracle(detail::text(model, ' ', name))) <
          tolerance * std::max(0.1, std::abs(value)));
    CHECK(error == near(oracle(detail::text(model, " se ", name)), std::max(tolerance, 1e-5)));
  }
}

void check_curve(const Array<double>& curve, const std::string& name, double tolerance) {
  for (Index i = 0; i < curve.size(); ++i)
    CHECK(curve[i] == near(oracle(detail::text(name, ' ', i + 1)), tolerance));
}

Frame places() {
  return Frame()
      .set("depth", {200, 350, 600, 875, 1200})
      .set("latitude", {-53, -52, -50.5, -49, -48})
      .set("year", Factor::of(std::vector<int>(5, 2013)));
}

}  // namespace

TEST_SUITE("regression") {
  TEST_CASE("GLMs agree with R") {
    const auto gaussian =
        regression::glm(oracle_sets(), "y ~ year + vessel*area + poly(depth, 3) + latitude:vessel");
    CHECK(gaussian.design.size() == 26);
    check_against_r(gaussian, "gaussian", 1e-6);
    CHECK(gaussian.deviance == near(oracle("gaussian deviance"), 1e-8));
    const auto binomial = regression::glm(
        oracle_sets(), "present ~ year + vessel + poly(depth, 2) + latitude", Family::binomial);
    check_against_r(binomial, "binomial", 1e-6);
    CHECK(binomial.deviance == near(oracle("binomial deviance"), 1e-8));
    CHECK(binomial.warnings.empty());
  }

  TEST_CASE("the mixed model agrees with lme4") {
    const auto fit = regression::mixed_model(
        oracle_sets(), "y ~ year + vessel + month + area + (1|year:area) + (1|year:month) + (1|month:area)");
    check_against_r(fit, "mixed", 1e-3);
    for (const auto& part : fit.random) CHECK(part.variance == near(oracle("mixed " + part.name), 1e-3));
    CHECK(fit.dispersion == near(oracle("mixed Residual"), 1e-3));
    CHECK(fit.deviance == near(oracle("mixed reml"), 1e-7));
  }

  TEST_CASE("a variance of zero is a result, wherever rounding leaves the search") {
    int zeros = 0;
    for (int seed = 0; seed < 60; ++seed) {
      Rng rng(seed);
      std::vector<double> y;
      std::vector<double> groups;
      for (int i = 0; i < 60; ++i) {
        y.push_back(rng.normal());
        groups.push_back(i % 12);
      }
      Frame frame;
      frame.set("y", y);
      frame.set("g", regression::Factor::of(groups));
      // In a balanced design, REML gives the excess of the mean square among groups over that within.
      const double mean = view(y).sum() / 60;
      double among = 0;
      double total = 0;
      for (int g = 0; g < 12; ++g)
        among += 5 * detail::square((y[g] + y[g + 12] + y[g + 24] + y[g + 36] + y[g + 48]) / 5 - mean);
      for (const double value : y) total += detail::square(value - mean);
      const double variance = std::max(0.0, (among / 11 - (total - among) / 48) / 5);
      zeros += variance == 0 ? 1 : 0;
      CHECK(std::abs(regression::mixed_model(frame, "y ~ 1 + (1|g)").random[0].variance - variance) < 1e-4);
    }
    CHECK(zeros > 20);
  }

  TEST_CASE("smooths agree with mgcv") {
    const Frame sets = oracle_sets();
    const regression::Prediction smooth = regression::Smoother(
        sets.numbers("depth"), detail::to_std(view(sets.numbers("y")).exp()))(places().numbers("depth"));
    check_curve(smooth.mean, "smooth", 0.002);
    check_curve(smooth.se, "smooth se", 0.02);
    check_curve(regression::glm(sets, "y ~ year + s(depth) + s(latitude)").predict(places()).mean, "additive",
                0.02);
    check_curve(regression::glm(sets, "present ~ s(depth)", Family::binomial).predict(places()).mean, "ogive",
                0.02);
    CHECK(regression::Smoother({1, 2, 3, 4, 5}, {2, 4, 6, 8, 10})({7}).mean[0] == near(14, 1e-6));
    CHECK(regression::Smoother({1, 2, 3, 4, 5}, {3, 3, 3, 3, 3})({2.5}).mean[0] == near(3, 1e-6));
  }

  TEST_CASE("LOESS agrees with R") {
    std::vector<double> x = oracle_sets().numbers("depth");
    std::vector<double> y = oracle_sets().numbers("y");
    x.resize(60);
    y.resize(60);
    for (const regression::LoessOptions& options : {regression::LoessOptions{0.75, 2}, {0.3, 1}, {1.5, 2}})
      check_curve(view(places().numbers("depth")).unaryExpr(regression::Loess(x, y, options)),
                  detail::text("loess ", options.span), 1e-6);
    CHECK_REFUSED((regression::Loess({1, 1, 1, 1, 1, 1}, {1, 2, 3, 4, 5, 6})(1)), "too few different points");
  }

  TEST_CASE("aliasing, empty levels, gaps, separation and a zero variance are named") {
    Frame frame;
    frame.set("y", {1, 3, 2, 5, 7, 6, regression::missing}).set("hit", {0, 1, 0, 1, 1, 1, 0});
    frame.set("a", Factor::of(std::vector<int>{1, 1, 1, 2, 2, 2, 3}))
        .set("b", frame.factor("a"))
        .set("g", Factor::of(std::vector<int>{1, 2, 3, 3, 1, 2, 1}));
    const auto fit = regression::glm(frame, "y ~ a + b");
    CHECK(fit["a2"] == near(4));
    CHECK(fit.aliased == std::vector<std::string>{"b2"});
    CHECK(fit.rows_dropped == 1);
    for (const char* code : {"aliased", "empty_levels", "rows_dropped"})
      CHECK(has_warning(fit.warnings, code));
    CHECK_REFUSED(fit.predict(frame), "no fitted a '3'");

    const auto separated = regression::glm(frame.select({0, 1, 2, 3, 4, 5}), "hit ~ a", Family::binomial);
    CHECK(has_warning(separated.warnings, "separation"));
    CHECK(separated["(Intercept)"] == near(std::log(0.5), 1e-6));
    CHECK(separated.covariance.allFinite());

    const auto mixed = regression::mixed_model(frame, "y ~ a + b + (1|g)");
    CHECK(has_warning(mixed.warnings, "zero_variance"));
    CHECK(mixed["a2"] == near(4));
    CHECK(mixed.dispersion == near(1));

    for (const char* formula : {"y", "y ~ a +", "y ~ log(a)", "y ~ poly(a)", "y ~ a - 1", "y ~ (a|g)"})
      CHECK_REFUSED(regression::glm(frame, formula), "cannot read");
    CHECK_REFUSED(regression::glm(frame, "y ~ z"), "'z'");
    CHECK_REFUSED(regression::glm(frame, "y ~ a*g"), "coefficients and only");
    CHECK_REFUSED(regression::glm(frame, "y ~ a", Family::binomial), "from 0 to 1");
  }
}
