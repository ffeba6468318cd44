#include <shoal/custom/ordering.hpp>

#include "custom/models.hpp"
#include "schools.hpp"

namespace {

using custom::Real;
using custom::Reals;
using custom::Scope;

/// Every function of `Real`, of a number between 0 and 1.
template <class Number>
Number assorted(const Number& x) {
  using std::abs, std::acos, std::asin, std::asinh, std::atan, std::atan2, std::atanh, std::cbrt, std::cos,
      std::cosh, std::erf, std::erfc, std::exp2, std::expm1, std::fmax, std::fmin, std::hypot, std::lgamma,
      std::log10, std::log1p, std::log2, std::pow, std::sin, std::sinh, std::sqrt, std::tan, std::tanh,
      std::tgamma;
  return lgamma(3 * x) + tgamma(x + 1) * erf(x) - erfc(x) + log1p(x) * expm1(x) + log2(x) * log10(x) +
         exp2(x) * cbrt(-x) + hypot(x, 2.0) + atan(x) * asinh(-x) * atanh(x) + fmin(x, 2.0) * fmax(x, 0.01) +
         abs(x - 3) + sin(x) * cos(x) + tan(x) - asin(x) / acos(x) + atan2(x, -1.0) + sinh(x) + cosh(x) +
         tanh(x) + pow(x, x) + pow(x, 2.5) + pow(3.0, x) + sqrt(x);
}

/// Rubin's eight schools, with the effects centered, which makes a funnel.
void schools(Scope& m) {
  const auto tau = m.positive("tau", Cauchy{0, 5});
  const auto effect = m.random("effect", 8, normal(m.real("mean", Normal{0, 5}), tau));
  m.observe("y", EightSchools::effects, normal(effect, Reals(EightSchools::errors)));
}

std::string mistake_in(const custom::Model& model, const custom::Settings& settings = {}) {
  return complaint([&] { custom::fit(model, settings); });
}

}  // namespace

TEST_SUITE("custom") {
  TEST_CASE("a one-way model has the maximum likelihood and the errors of its closed form") {
    double inside = 0;
    double across = 0;
    for (std::size_t g = 0; g < 6; ++g) {
      inside += (view(OneWay::seen[g]) - OneWay::mean_of(g)).square().sum() / 12;
      across += std::pow(OneWay::mean_of(g) - OneWay::grand_mean(), 2) / 6;
    }
    const custom::Result fit = custom::fit(OneWay{}, without_draws());
    REQUIRE(fit.verdict.trustworthy);
    CHECK(fit["mean"].value() == near(OneWay::grand_mean(), 1e-6));
    CHECK(fit["within"].value() == near(std::sqrt(inside), 1e-5));
    CHECK(fit["between"].value() == near(std::sqrt(across - inside / 3), 1e-5));
    CHECK(fit["mean"].standard_error.value() == near(std::sqrt(across / 6), 1e-4));
    CHECK(fit["within"].standard_error.value() == near(std::sqrt(inside / 24), 1e-4));
    CHECK(fit["level[2]"].value() ==
          near(OneWay::mean_of(1) - inside / 3 / across * (OneWay::mean_of(1) - OneWay::grand_mean()), 1e-5));
    CHECK(fit.optimum->objective ==
          near(9 * std::log(2 * detail::pi) + 9 + 6 * std::log(inside) + 3 * std::log(3 * across), 1e-9));
  }

  TEST_CASE("every function has its value, and the three derivatives that the marginal needs") {
    CHECK(assorted(Real(0.3)).value() == near(assorted(0.3), 1e-12));
    const auto model = [](Scope& m) {
      const auto level =
          m.random("level", 3,
                   ar1(m.real("mean", Normal{0.2, 0.3}), m.interval("rho", -1, 1, Beta{3, 3, -1, 1}), 0.3));
      for (const Real& x : level) m.observe("y", 8.0, normal(assorted(logistic(x)), 4));
    };
    check_gradient(custom::target_of(model));
    // The fit holds the marginal's gradient against its differences.
    CHECK(custom::fit(model, without_draws()).verdict.trustworthy);
  }

  TEST_CASE("conjugate posteriors have their known means") {
    const custom::Result fit = custom::fit([](Scope& m) {
      m.observe("count", std::vector{3.0, 5.0, 0.0}, poisson(m.positive("rate", Gamma{2, 1})));
      m.observe("mature", 7, binomial(10, m.interval("chance", 0, 1, Beta{2, 3})));
      m.observe("ages", std::vector{6.0, 0.0, 3.0}, multinomial(m.simplex("share", 3, 2)));
    });
    REQUIRE(fit.verdict.trustworthy);
    check_mean(fit["rate"], 10.0 / 4);
    check_mean(fit["chance"], 9.0 / 15);
    check_mean(fit["share[1]"], 8.0 / 15);
    check_mean(fit["share[2]"], 2.0 / 15);
    CHECK(fit["rate"].optimum.value() == near(9.0 / 4, 1e-5));
  }

  TEST_CASE("ordered values without data are the order statistics of their prior") {
    const auto model = [](Scope& m) { m.ordered("x", 3, Normal{0, 1}); };
    const custom::Result fit = custom::fit(model);
    REQUIRE(fit.verdict.trustworthy);
    check_mean(fit["x[3]"], 1.5 / std::sqrt(detail::pi));
    check_mean(fit["x[2]"], 0);
    custom::Settings held;
    held.fixed = {{"x[2]", 0}};
    check_mean(custom::fit(model, held)["x[1]"], -std::sqrt(2 / detail::pi));
  }

  TEST_CASE("the posterior of a funnel is that of quadrature, on any number of threads") {
    custom::Settings settings;
    settings.threads = 1;
    const custom::Result fit = custom::fit(schools, settings);
    REQUIRE(fit.verdict.trustworthy);
    CHECK(fit.sampler == "nested");
    for (const double log_tau : {-1.0, 0.5, 2.0}) {
      const double p = schools_below(log_tau);
      CHECK(std::abs(fit["tau"].draws->probability_below(std::exp(log_tau)) - p) <
            4 * std::sqrt(p * (1 - p) / fit.draws->min_ess_bulk()));
    }
    settings.threads = 2;
    CHECK(custom::fit(schools, settings).draws->values == fit.draws->values);
  }

  TEST_CASE("the posterior is exact where Laplace's approximation is not") {
    // A gamma effect of a Poisson count. Given the mean it is gamma too, with shape 2 + 1 and rate 2 / 4 + 1.
    const custom::Result fit = custom::fit([](Scope& m) {
      m.observe("count", 1, poisson(m.random("rate", custom::gamma(4, std::sqrt(0.5)))));
      m.observe("other", 0.5, normal(m.real("mean", Normal{0, 1}), 1));
    });
    REQUIRE(fit.verdict.trustworthy);
    check_mean(fit["rate"], 2);
    check_mean(fit["mean"], 0.25);
  }

  TEST_CASE("a parameter is held by its name") {
    const custom::Result fit = custom::fit(OneWay{}, without_draws({{"between", 2}, {"within", 0.6}}));
    CHECK(fit["between"].role == custom::Role::fixed);
    CHECK(fit["mean"].standard_error.value() == near(std::sqrt((4 + 0.12) / 6), 1e-4));
    CHECK(contains(mistake_in(OneWay{}, without_draws({{"betwen", 2}})), "no parameter betwen"));
  }

  TEST_CASE("a model that branches on a parameter is followed into the other branch") {
    const custom::Result fit = custom::fit(
        [](Scope& m) {
          const auto x = m.real("x", -1.0);
          m.observe("y", 6, normal(x < 0 ? x : 2 * x, 1));
        },
        without_draws());
    CHECK(fit["x"].value() == near(3, 1e-6));
    CHECK(has_warning(fit.warnings, "model_branches"));
  }

  TEST_CASE("the usual mistakes are named") {
    const std::vector<double> y{1, 2, 3};
    const auto says = [](const std::string& part, const custom::Model& model) {
      const std::string said = mistake_in(model);
      CHECK_MESSAGE(contains(said, part), "it said: ", said);
    };
    says("y[1] has 3 value(s), and the mean of its law 2",
         [&](Scope& m) { m.observe("y", y, normal(m.reals("mean", 2, Normal{0, 1}), 1)); });
    says("mean has 2 elements, and the model asks for [2]",
         [&](Scope& m) { m.observe("y", y, normal(m.reals("mean", 2, Normal{0, 1})[2], 1)); });
    says("give other starts than stock = 5",
         [&](Scope& m) { m.observe("y", y, lognormal(m.positive("stock", {Lognormal{50, 1}, 5}) - 10, 1)); });
    says("needs a prior on sd", [&](Scope& m) { m.observe("y", y, normal(0, m.positive("sd"))); });
    says("nothing in the model uses idle", [&](Scope& m) {
      m.real("idle", Normal{0, 1});
      m.observe("y", y, normal(m.real("mean", Normal{0, 1}), 1));
    });
    says("the log density of penalty is NaN: it takes the square root of -2",
         [&](Scope& m) { m.add("penalty", sqrt(m.real("x", {Normal{0, 1}, -2}))); });
    says("y[2] is nan", [&](Scope& m) {
      m.observe("y", std::vector<double>{1, NAN}, normal(m.real("mean", Normal{0, 1}), 1));
    });
    says("cuts the gradient", [&](Scope& m) { m.add(m.real("x", Normal{0, 1}).value()); });
    says("two things are named x", [&](Scope& m) { m.report("x", m.real("x", Normal{0, 1})); });
  }

  TEST_CASE("a report that is not finite in some draws refuses the fit") {
    const custom::Result fit =
        custom::fit([](Scope& m) { m.report("root", sqrt(m.real("x", Normal{1, 1}))); });
    REQUIRE_FALSE(fit.verdict.trustworthy);
    CHECK(contains(fit.verdict.reasons.front().message, "root is not finite in some draws"));
  }

  TEST_CASE("crossed effects get a narrow Hessian, whatever their order") {
    // Two series that meet year by year, and are declared one after the other.
    std::vector<custom::detail::Cell> cells;
    for (Index t = 0; t < 100; ++t) cells.insert(cells.end(), {{t, t}, {100 + t, 100 + t}, {100 + t, t}});
    const std::vector<Index> first =
        custom::detail::first_columns(cells, custom::detail::narrow_rows(200, cells));
    for (Index row = 0; row < 200; ++row) CHECK(row - first[row] <= 1);
  }
}
