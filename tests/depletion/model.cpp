#include <Eigen/Cholesky>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "depletion/seasons.hpp"

namespace {

using FullModel = depletion::Model<depletion::Emigration<>, depletion::Mortality, depletion::PowerLaw<>,
                                   depletion::AnyLikelihood>;

/// Has no adjoint, so that the model is differentiated automatically.
struct Saturating {
  static void declare(Parameters& parameters, const depletion::Season& /*season*/,
                      const depletion::Guess& guess) {
    parameters.add(depletion::catchability_parameter("q", guess.catchability));
  }
  template <class Scalar>
  void expected_catch(const View<Scalar>& theta, const depletion::Fishing& fishing,
                      const View<Scalar>& abundance, Span<Scalar> result) const {
    for (Index i = 0; i < result.size(); ++i)
      result[i] = abundance[i] * theta[0] * fishing.effort[i] / (1.0 + theta[0] * fishing.effort[i]);
  }
};

FullModel full(const depletion::Season& season, const std::string& likelihood) {
  return {season,
          {depletion::Pulses<>{1}, {}},
          depletion::Mortality(0.1),
          {{}, {}},
          depletion::AnyLikelihood::named(likelihood)};
}

}  // namespace

TEST_SUITE("depletion") {
  TEST_CASE("the equations, worked by hand") {
    const depletion::Season season(1, {100, 0, 90, 150, 120, 0, 80}, {10, 0, 10, 12, 11, 5, 9},
                                   {1, 1, 1, 2, 2, 2, 2});
    const PlainModel model(season, depletion::Pulses<>{1, 4}, depletion::FixedMortality{0.1});
    const Vector<double> values =
        model.parameters().values({{"pulse_1", 1'000}, {"pulse_2", 600}, {"q_all", 0.01}});
    const double h = std::exp(-0.05);
    double numbers = 1'000;
    double squares = 0;
    double immigration = 0;
    for (Index t = 0; t < 7; ++t) {
      CHECK(model.abundance(values)[t] == near(numbers));
      const double caught = season.catch_numbers()[t];
      const double expected = 0.01 * season.effort()(t, 0) * numbers * h;
      if (caught > 0) squares += std::pow(std::log(expected / caught), 2);
      if (t == 6) break;
      const double next = numbers * h * h - caught * h + (t == 2 ? 600 : 0);
      immigration += (next - (numbers - expected) * h * h) * (t >= 2 ? 2 : 1) / 1000;
      numbers = next;
    }
    const auto posterior = depletion::posterior(model, depletion::CatchabilityPrior{Normal{0.012, 0.004}});
    CHECK(posterior.objective().at(values) == near(1.5 * std::log(squares) + 0.125));
    CHECK(posterior.log_density(values) == near(-1.5 * std::log(squares) - 0.125 - 2 * std::log(1'600)));
    CHECK(posterior.weighted({0.5, 2}).objective().at(values) == near(0.75 * std::log(squares) + 0.25));
    CHECK(depletion::escapement(model, values) == near(numbers * h * 0.002));
    CHECK(depletion::escapement(model, values, {true}) == near((numbers * h - 80) * 0.002));
    CHECK(depletion::escapement(model, values, {false, 10, 3.0}) ==
          near((numbers * h - 80) * std::exp(-0.3) * 0.003));
    CHECK(depletion::immigration(model, values) == near(immigration));
    CHECK(depletion::later_pulses(model, values) == near(1.2));
    CHECK(depletion::catch_rate(model, values) == near(0.89 / 2.2));
    CHECK(depletion::pulse_shares(model, values)[1] == near(0.375));
    CHECK(has_warning(model.warnings(), "steps_not_fitted"));
    CHECK(posterior.objective().at(
              model.parameters().values({{"pulse_1", 200}, {"pulse_2", 600}, {"q_all", 0.01}})) == infinity);
    CHECK(depletion::LiteralDensity{2, 0.5}.log_density(2.5) == near(0.4839414490));  // the normal density
  }

  TEST_CASE("likelihoods agree with Boost's densities") {
    namespace math = boost::math;
    const depletion::Season season(1, {12, 0, 9, 7, 11, 4}, {1, 1, 1, 1, 2, 1});
    const std::map<std::string, std::function<double(double, double)>> densities{
        {"normal", [](double c, double m) { return pdf(math::normal(m, 0.5), c); }},
        {"lognormal",
         [](double c, double m) { return pdf(math::normal(std::log(m), 0.5), std::log(c)) / c; }},
        {"student",
         [](double c, double m) { return pdf(math::students_t(4), std::log(c / m) / 0.5) / (0.5 * c); }},
        {"gamma", [](double c, double m) { return pdf(math::gamma_distribution<>(4, m / 4), c); }},
        {"poisson", [](double c, double m) { return pdf(math::poisson(m), c); }},
        {"negative-binomial",
         [](double c, double m) { return pdf(math::negative_binomial(4, 4 / (4 + m)), c); }}};
    for (const auto& entry : densities) {
      CAPTURE(entry.first);
      const FullModel model = full(season, entry.first);
      Vector<double> values = Vector<double>::Constant(model.parameters().size(), 0.5);
      values.head(2) << 200, 0.05;
      const depletion::SeriesFit fit = model.fits(values).front();
      CHECK(fit.expected.size() == (entry.first == "poisson" || entry.first == "negative-binomial" ? 6 : 5));
      double sum = 0;
      for (Index i = 0; i < fit.expected.size(); ++i)
        sum -= 2 * std::log(entry.second(fit.observations.catch_numbers[i], fit.expected[i]));
      CHECK(fit.aic_term == near(sum, 1e-8));
    }

    // AR(1) errors, against the multivariate normal with correlations rho^gap.
    const FullModel model = full(season, "ar1");
    const depletion::SeriesFit fit =
        model
            .fits(
                model.parameters().values({{"pulse_1", 200}, {"q_all", 0.05}, {"sigma", 0.5}, {"rho", 0.6}}))
            .front();
    Matrix<double> covariance(5, 5);
    for (Index i = 0; i < 25; ++i)
      covariance(i) =
          0.25 * std::pow(0.6, std::abs(fit.observations.steps[i / 5] - fit.observations.steps[i % 5]));
    const Eigen::LLT<Matrix<double>> cholesky(covariance);
    const Vector<double> errors = fit.observations.log_catch - fit.expected.log();
    CHECK(fit.aic_term ==
          near(errors.dot(cholesky.solve(errors)) + 2 * cholesky.matrixLLT().diagonal().array().log().sum() +
               5 * std::log(2 * detail::pi) + 2 * fit.observations.log_catch.sum()));
  }

  TEST_CASE("gradients match finite differences for random mixes of policies") {
    Rng rng(3);
    const auto maybe = [&](double value) {
      return rng.uniform() < 0.5 ? Setting(value) : Setting::estimated(Lognormal{value, 0.3});
    };
    for (int round = 0; round < 4; ++round) {
      for (const std::string& name : depletion::AnyLikelihood::names()) {
        CAPTURE(name);
        CAPTURE(round);
        const FullModel model(
            fish(sed_truth(), round).season,
            {depletion::Pulses<>{1, 20, 31}, round % 2 == 0 ? std::vector<Time>{45} : std::vector<Time>{}},
            depletion::Mortality(maybe(0.0133)),
            {round == 3 ? depletion::PerGear<>::shared() : depletion::PerGear<>{},
             {maybe(round == 0 ? 1 : 0.9), maybe(1)}},
            depletion::AnyLikelihood::named(name, round == 1));
        const auto posterior = depletion::posterior(model, depletion::CatchabilityPrior{Lognormal{1e-3, 0.5}},
                                                    depletion::AbundancePrior{Lognormal{2e9, 1}})
                                   .weighted({0.7, 1.3});
        check_gradient(posterior, 0.1, 2);
        check_gradient(posterior.objective(), 0.01, 2);
      }
    }
  }

  TEST_CASE("a policy without an adjoint gets an automatic gradient") {
    check_gradient(
        depletion::posterior(depletion::Model{fish(sed_truth()).season, depletion::Pulses<2>{1, 31},
                                              depletion::EstimatedMortality{{0.0133, 0.2}}, Saturating{}}));
  }

  TEST_CASE("an evaluation allocates nothing") {
    const auto posterior = WithPrior{}(fish(sed_truth()).season, {1, 31});
    const Vector<double> x = posterior.initial();
    Vector<double> gradient = x;
    Eigen::internal::set_is_malloc_allowed(false);
    const double value = posterior(x);
    const double with_gradient = posterior(x, gradient);
    Eigen::internal::set_is_malloc_allowed(true);
    CHECK(value == near(with_gradient));
  }

  TEST_CASE("both catchabilities are recovered without a prior") {
    std::vector<double> without;
    std::vector<double> with;
    for (int seed = 0; seed < 40; ++seed) {
      const auto best = optimize::minimize(
          depletion::posterior(PlainModel(fish(sed_truth(0.1), seed).season, depletion::Pulses<>{1, 31},
                                          depletion::FixedMortality{0.0133}))
              .objective());
      without.push_back(best["q_NSED"]);
      with.push_back(best["q_SED"]);
    }
    CHECK(Sample(without).median() == near(1e-3, 0.05));
    CHECK(Sample(with).median() == near(1.5e-3, 0.05));
  }

  TEST_CASE("a departure and both exponents follow their equations") {
    std::vector<double> caught;
    std::vector<double> effort;
    double numbers = 1e6;
    for (int t = 1; t <= 50; ++t) {
      numbers -= t == 25 ? 1e5 : 0;
      effort.push_back(10 + 8 * std::sin(t));
      caught.push_back(0.05 * std::pow(effort.back(), 0.8) * std::pow(numbers, 0.8) * std::exp(-0.005));
      numbers = numbers * std::exp(-0.01) - caught.back() * std::exp(-0.005);
    }
    const Setting free = Setting::free({1, 0.5});
    const FullModel model(depletion::Season(1, caught, effort), {depletion::Pulses<>{1}, {25}},
                          depletion::Mortality(0.01), {{}, {free, free, 1.0, 1.0}},
                          depletion::AnyLikelihood{});
    const Vector<double> truth = model.parameters().values(
        {{"pulse_1", 1e6}, {"departure_1", 1e5}, {"q_all", 0.05}, {"alpha", 0.8}, {"beta", 0.8}});
    CHECK((model.expected_catch(truth) / view(caught) - 1).abs().maxCoeff() < 1e-10);
  }

  TEST_CASE("the posterior matches quadrature") {
    const depletion::Season season = fish({{{1, 1e9}}, {{"all", 1e-3, std::vector<double>(30, 16)}}}).season;
    const auto posterior = WithPrior{{1e-3, 0.5e-3}}(season, {1});
    const double median = draw(posterior, "independence", {4, 20'000})["q_all"].median();
    // Over q and log(q N), where dN = N d log(q N).
    double below = 0;
    double total = 0;
    const double peak = posterior.log_density(posterior.objective().starts().front());
    for (int i = 0; i < 300; ++i) {
      for (int j = -150; j < 150; ++j) {
        const double q = median * (i + 0.5) / 80;
        Vector<double> values(2);
        values << 1e6 * std::exp(j / 200.0) / q, q;
        total += std::exp(posterior.log_density(values) - peak) * values[0];
      }
      if (i == 79) below = total;
    }
    CHECK(below / total == near(0.5, 0.02));
  }

  TEST_CASE("the published protocol runs three thinned chains") {
    const auto posterior = WithPrior{}(fish(sed_truth()).season, {1, 31});
    mcmc::Options options = mcmc::published_protocol(optimize::minimize(posterior.objective()).values);
    CHECK(options.draws + options.warmup.value_or(0) == 200'000);
    options.draws = 50'000;
    const mcmc::Draws draws = draw(posterior, "metropolis", options);
    CHECK(draws.chains == 3);
    CHECK(draws.thinning == std::max<Index>(5, std::lround(1 / draws.acceptance)));
    CHECK(draws.converged);
    CHECK(draws["q_SED"].median() == near(draw(posterior)["q_SED"].median(), 0.05));
  }

  TEST_CASE("what the data cannot say is refused or warned of") {
    const depletion::Season rising(1, {10, 12, 11, 14, 15, 17}, std::vector<double>(6, 1));
    const auto flat =
        depletion::posterior(PlainModel(rising, depletion::Pulses<>{1}, depletion::FixedMortality{0.01}));
    CHECK(contains(complaint<NotIdentifiable>([&] { optimize::minimize(flat.objective()); }),
                   "a prior on q is needed"));
    CHECK(contains(complaint<NotIdentifiable>([&] { draw(flat); }), "improper"));

    depletion::Truth truth = sed_truth(0.05);
    truth.pulses.push_back({45, -1e8});
    const auto best = optimize::minimize(WithPrior{}(fish(truth).season, {1, 31, 45}).objective());
    CHECK(best["pulse_3"] == 0);
    CHECK(has_warning(best.warnings, "at_bound"));
  }

  TEST_CASE("bad seasons and pulses are refused") {
    const depletion::Season season(1, {9, 8, 7, 6, 5}, {1, 1, 1, 1, 1});
    CHECK_REFUSED(depletion::Season(1, {9, -8}, {1, 1}), "the catch at 2 is -8");
    CHECK_REFUSED(depletion::Season(1, {9, 8}, {1, 0}), "catch without effort");
    CHECK_REFUSED(depletion::Season(1, {9, 8}, {1}), "the effort has 1 values");
    CHECK_REFUSED(season.mean_weight_kg(), "mean_weight_kg");
    CHECK_REFUSED(WithPrior{}(season, {1, 9}), "outside the season");
    CHECK_REFUSED(WithPrior{}(season, {1, 3, 3}), "given twice");
    CHECK_REFUSED(WithPrior{}(season, {2}), "no pulse starts");
    CHECK_REFUSED(WithPrior{}(season, {1, 2, 3, 4}), "5 parameters and only 5");
    CHECK_REFUSED((WithPrior{{1e-3, 0}}(season, {1})), "standard deviation");
  }

  TEST_CASE("residual checks speak up only when the likelihood is wrong") {
    const auto doubts = [](const depletion::Season& season, const depletion::Pulses<>& pulses) {
      const auto posterior = WithPrior{}(season, pulses);
      return depletion::check_residuals(posterior.model(), optimize::minimize(posterior.objective()).values);
    };
    int alarms = 0;
    for (int seed = 0; seed < 40; ++seed)
      alarms += doubts(fish(sed_truth(), seed).season, {1, 31}).empty() ? 0 : 1;
    CHECK(alarms <= 3);
    CHECK(has_warning(doubts(fish(sed_truth(0.1)).season, {1}), "correlated_residuals"));
    for (const auto& [q, code] : {std::pair{0.5, "biased_fit"}, std::pair{1e-7, "barely_depleted"}}) {
      const auto misled = WithPrior{{q, 0.01 * q}}(fish(sed_truth()).season, {1, 31});
      CHECK(has_warning(
          depletion::check_residuals(misled.model(), optimize::minimize(misled.objective()).values), code));
    }
    const FullModel counts = full(fish(sed_truth()).season, "poisson");
    CHECK(has_warning(depletion::check_residuals(counts, counts.starts().front()), "overdispersed"));
  }
}
