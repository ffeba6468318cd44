#include <shoal/age/assess.hpp>
#include <shoal/inference.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/management/production_loop.hpp>

#include "depletion/seasons.hpp"
#include "schools.hpp"
#include "simulated.hpp"

namespace {

bool refused_for(const inference::Findings& findings, const char* code) {
  return !findings.verdict.trustworthy && has_warning(findings.verdict.reasons, code) &&
         has_warning(findings.warnings, code);
}

production::Settings optimum_only() {
  production::Settings settings;
  settings.draws = 0;
  return settings;
}

/// One Poisson count, whose mean is x to the power of a known exponent held as a `Scalar`.
struct Count {
  double seen = 0;
  Parameters list{};

  explicit Count(double count) : seen(count) { list.add(Parameter::positive("x", 2)); }
  [[nodiscard]] const Parameters& parameters() const { return list; }
  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    using std::log, std::pow;
    return pow(theta[0], Scalar(2.0)) - 2 * seen * log(theta[0]);
  }
};

/// A count whose hand-written slope forgets a factor of two.
struct Careless : Count {
  using Count::Count;
  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient) const {
    gradient[0] += theta[0] - 2 * seen / theta[0];
    return negative_log_likelihood(theta);
  }
};

/// The eight schools, with nothing marked as random. The joint density is unbounded as tau falls to zero.
struct Unmarked {
  Parameters list;

  Unmarked() {
    list.add(Parameter::positive("tau", 3).with_prior(Gamma{2, 0.4}));
    list.add(Parameter::real("mean", 0, 5).with_prior(Normal{0, 5}));
    for (int j = 1; j <= 8; ++j) list.add(Parameter::real(detail::text("effect_", j), j, 5));
  }
  [[nodiscard]] const Parameters& parameters() const { return list; }
  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    Scalar sum(0.0);
    for (std::size_t j = 0; j < 8; ++j)
      sum -= normal_log_density(theta[2 + j], theta[1], theta[0]) +
             normal_log_density(EightSchools::effects[j], theta[2 + j], EightSchools::errors[j]);
    return sum;
  }
};

}  // namespace

TEST_SUITE("inference") {
  TEST_CASE("a wrong gradient is refused, with its parameter") {
    const inference::Fit fit = inference::fit(Posterior(Careless(9)));
    REQUIRE(refused_for(fit, "wrong_gradient"));
    CHECK(contains(fit.verdict.reasons.front().message, "wrong for x"));
    CHECK_FALSE(fit.draws);
  }

  TEST_CASE("a model without a joint mode gets its posterior, and is told what to mark") {
    const inference::Fit fit = inference::fit(Posterior(Unmarked{}));
    CHECK(has_warning(fit.warnings, "no_joint_mode"));
    CHECK_FALSE(fit.optimum);
    REQUIRE(fit.verdict.trustworthy);
    const double below = schools_below(1, [](double tau) { return tau * std::exp(-0.4 * tau); });
    CHECK(std::abs((*fit.draws)["tau"].probability_below(std::exp(1)) - below) < 0.05);
    inference::Settings settings;
    settings.draws = 0;
    const inference::Fit optimum = inference::fit(Posterior(Unmarked{}), settings);
    REQUIRE(refused_for(optimum, "no_joint_mode"));
    CHECK(contains(optimum.verdict.reasons.front().message, "... effect_8. For an optimum, declare"));
  }

  TEST_CASE("a user's model is fitted, and refused where its posterior is improper") {
    // x² is gamma with shape 9, whose median is 8.669.
    const inference::Fit fit = inference::fit(Posterior(Count(9)));
    REQUIRE(fit.verdict.trustworthy);
    CHECK((*fit.optimum)["x"] == near(3, 1e-6));
    CHECK((*fit.draws)["x"].median() == near(std::sqrt(8.669), 0.005));
    CHECK(refused_for(inference::fit(Posterior(Count(0))), "improper_posterior"));
  }

  TEST_CASE("a power of two AD scalars has both slopes") {
    using std::pow;
    const Dual<2> x(3, 2, 0);
    const Dual<2> y(2, 2, 1);
    const Dual<2> z = pow(x * 1.0, y);
    CHECK(z.value() == near(9));
    CHECK(z.derivatives()[0] == near(6));
    CHECK(z.derivatives()[1] == near(9 * std::log(3)));
    CHECK(pow(5.0, y).derivatives()[1] == near(25 * std::log(5)));
    CHECK(pow(Dual<2>(0.0), y / 4.0).derivatives()[1] == 0);
  }

  TEST_CASE("a depletion model is not sampled without priors that bound it") {
    const PlainModel model(fish(sed_truth()).season, {1, 31}, depletion::FixedMortality{0.0133});
    CHECK_THROWS_AS(draw(Posterior(model)), NotIdentifiable);
    CHECK(refused_for(inference::fit(Posterior(model)), "improper_posterior"));
    // Flat pulses outweigh a normal prior, which stays level as q goes to zero.
    CHECK_THROWS_AS(Posterior(model, Priors{{"q_NSED", Normal{1e-3, 3e-4}}}).check(), NotIdentifiable);
    CHECK_NOTHROW(Posterior(model, Priors{{"q_NSED", Lognormal{1e-3, 0.3}}}).check());
  }

  TEST_CASE("three passes give no upper limit, and no result") {
    depletion::Settings settings;
    settings.mortality = 0;
    settings.q_prior = {0.35, 0.2};
    const auto result = depletion::assess(depletion::Season(1, {83, 52, 39}, {1, 1, 1}), settings);
    CHECK(refused_for(result, "improper_posterior"));
    CHECK_THROWS_AS(std::ignore = result.total.risk.value(), FitError);
  }

  TEST_CASE("divergent chains are not converged, and a fit goes on with WALNUTS") {
    const mcmc::AnyTarget schools(EightSchools{});
    const mcmc::Draws draws = mcmc::sample(schools, mcmc::AnyKernel::named("nuts"), {4, 2'500});
    CHECK(draws.divergences > 0);
    CHECK_FALSE(draws.converged);
    CHECK_THROWS_AS(draws.require_converged(), FitError);

    inference::Settings settings;
    settings.sampler = "nuts";
    const inference::Fit fit = inference::fit(schools, settings);
    CHECK(fit.sampler == "walnuts");
    CHECK(has_warning(fit.warnings, "sampler_changed"));
    CHECK(std::abs((*fit.draws)["x1"].probability_below(0) - schools_below(0)) < 0.05);
  }

  TEST_CASE("hits of the tree depth are counted") {
    const mcmc::Draws draws =
        mcmc::sample(mcmc::AnyTarget(targets::detail::Correlated{}),
                     mcmc::AnyKernel(mcmc::Nuts({mcmc::Metric::diagonal, 0.85, 1})), {2, 200});
    CHECK(draws.depth_hits > 200);
    CHECK(has_warning(draws.warnings, "tree_depth"));
  }

  TEST_CASE("a scale that runs off along a ridge is refused") {
    production::Settings settings = optimum_only();
    settings.initial = "free";
    settings.growth = "pella-tomlinson";
    const production::Fishery skates = io::read_fishery("examples/data/skates.csv");
    for (const double shape : {0.5, 0.8, 1.0}) {
      settings.shape = shape;
      const production::Assessment result = production::assess(skates, settings);
      CHECK(refused_for(result, "not_identifiable"));
      CHECK_THROWS_AS(management::status_of(result), FitError);
    }
    settings.shape = 2;
    CHECK(production::assess(skates, settings).k.value() == near(178'932, 0.005));
  }

  TEST_CASE("an implausible optimum is refused, and a prior cures it") {
    const production::Fishery fishery = io::read_fishery("tests/inference/one_way_trip_simulated.csv");
    production::Settings settings = optimum_only();
    CHECK(refused_for(production::assess(fishery, settings), "implausible"));
    settings.priors = {{"r", Lognormal{0.35, 0.3}}};
    CHECK(production::assess(fishery, settings).verdict.trustworthy);
  }

  TEST_CASE("a degenerate peel stays out of Mohn's rho") {
    // Independent fits of the other four peels give 0.47.
    const auto result =
        production::assess(io::read_fishery("tests/inference/late_decline_simulated.csv"), optimum_only());
    CHECK(result.retrospective->series.size() == 5);
    CHECK(*result.retrospective->mohn_rho == near(0.467, 0.02));
    CHECK(has_warning(result.warnings, "peel_failed"));
  }

  TEST_CASE("an area's settings override the common ones, and errors name the setting") {
    depletion::Logbook logbook = fish(sed_truth()).season.logbook();
    std::vector<depletion::Season> areas;
    for (const char* name : {"a", "b"}) areas.emplace_back(logbook.records, depletion::Source{name});
    depletion::Settings settings;
    settings.draws = 0;
    CHECK_REFUSED(depletion::assess(areas, settings), "mortality: it is not given");
    settings.mortality = 0.0133;
    settings.pulses = {31};
    settings.areas["B"].mortality = 0.02;
    const depletion::Assessment result = depletion::assess(areas, settings);
    CHECK(result.areas[0].mortality.value() == 0.0133);
    CHECK(result.areas[1].mortality.value() == 0.02);
    CHECK(result.areas[1].pulse_starts == std::vector<Time>{1, 31});
    CHECK(result.total.escapement_t.value() ==
          near(result.areas[0].escapement_t.value() + result.areas[1].escapement_t.value()));
    settings.areas["B"].pulses = {99};
    CHECK_REFUSED(depletion::assess(areas, settings), "area b: pulses: a pulse at 99 is outside");
    settings.areas["c"];
    CHECK_REFUSED(depletion::assess(areas, settings), "no area 'c'");
  }
}
