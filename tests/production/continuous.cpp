#include <cmath>
#include <vector>

#include <shoal/inference/laplace.hpp>
#include <shoal/production.hpp>
#include <shoal/production/standard/chain_fit.hpp>
#include <shoal/production/standard/joint.hpp>

#include "support.hpp"

namespace {

/// Schaefer's model with K = 10,000 and r = 0.5, by quarters, with a seasonal F and a gap in the catches.
struct QuarterlyStock {
  std::vector<production::Period> catches, effort;
  production::TimedIndex index{"autumn", {}};
  double b_over_bmsy = 0;

  QuarterlyStock() {
    Rng rng(2);
    double p = 0.8;
    double f = 0.1;
    for (int quarter = 0; quarter < 80; ++quarter) {
      const double time = 2000 + quarter / 4.0;
      if (quarter % 4 == 0) b_over_bmsy = 2 * p;
      if (quarter % 4 == 3) index.observations.push_back({time, p * std::exp(0.1 * rng.normal())});
      double caught = 0;
      double tried = 0;
      for (int step = 0; step < 4; ++step) {
        f *= std::exp(0.03 * rng.normal() + (quarter < 36 ? 0.011 : -0.007));
        const double rate = f * (quarter % 4 == 1 ? 2.2 : 0.6) / 16;
        caught += 1e4 * p * rate;
        tried += rate;
        p *= std::exp(0.5 * (1 - p) / 16 - rate + 0.012 * rng.normal());
      }
      if (quarter / 2 != 15) catches.push_back({time, 0.25, caught * std::exp(0.05 * rng.normal())});
      effort.push_back({time, 0.25, tried * std::exp(0.1 * rng.normal())});
    }
  }

  [[nodiscard]] production::TimedFishery fishery() const { return {catches, {index}, effort}; }
};

/// A stock that starts at 0.4 of K and is fished down, with an index for the second half only.
production::Fishery one_way_trip(double& b_over_bmsy) {
  Rng rng(4);
  std::vector<double> catches;
  production::AbundanceIndex index{"late", {}, {}};
  double p = 0.4;
  for (int t = 0; t < 16; ++t) {
    b_over_bmsy = 2 * p;
    if (t >= 8) {
      index.years.push_back(2000 + t);
      index.values.push_back(p * std::exp(0.15 * rng.normal()));
    }
    catches.push_back(1e4 * p * (0.17 + 0.006 * t) * std::exp(0.1 * rng.normal()));
    p = (p + 0.3 * p * (1 - p) - catches.back() / 1e4) * std::exp(0.05 * rng.normal());
  }
  return {2000, catches, {index}};
}

}  // namespace

TEST_SUITE("production") {
  TEST_CASE("the continuous model finds a simulated stock from quarters, effort and a late index") {
    const QuarterlyStock truth;
    production::Settings settings;
    settings.draws = settings.peels = 0;
    const production::Assessment a = production::assess_continuous(truth.fishery(), settings);
    REQUIRE(a.verdict.trustworthy);
    CHECK(a.msy.value() == near(1'250, 0.15));
    CHECK((*a.fit.optimum)["season_2"] == near(2.2 / 0.6, 0.1));
    CHECK(a.status->b_over_bmsy.q025 < truth.b_over_bmsy);
    CHECK(a.status->b_over_bmsy.q975 > truth.b_over_bmsy);
    CHECK(a.advice->year == 2021);
    for (const Residuals& series : a.diagnostics.residuals) CHECK(Sample(series.values).sd() == near(1, 0.4));
  }

  TEST_CASE("on weak data the continuous model samples its posterior, unless told not to") {
    double truth = 0;
    const production::Fishery fishery = one_way_trip(truth);
    production::Settings settings;
    settings.model = "continuous";
    settings.draws = settings.peels = settings.horizon = 0;
    const production::Assessment a = production::assess(fishery, settings);
    REQUIRE(a.verdict.trustworthy);
    CHECK(has_warning(a.warnings, "priors_added"));
    CHECK(a.fit.sampler == "independence");
    CHECK(a.status->b_over_bmsy.q025 < truth);
    CHECK(a.status->b_over_bmsy.q975 > truth);
    CHECK(a.advice->year == 2017);

    settings.sampler = "published";
    const production::Assessment published = production::assess(fishery, settings);
    CHECK(has_warning(published.warnings, "weak_data"));
    CHECK_FALSE(published.fit.draws);
  }

  TEST_CASE("priors on status and penalties have an exact gradient") {
    double truth = 0;
    production::ChainOptions options;
    options.continuous = false;
    options.steadied = options.initial_parameter = true;
    options.shape = Setting::estimated({1.5, 1});
    options.known = {{production::Ratio::b_over_bmsy, 2010, {0.7, 0.2}}};
    options.penalties = {{{2005, 100, 200}}, true, true};
    check_gradient(Posterior(inference::Laplace(production::ChainModel(
                                                    production::TimedFishery(one_way_trip(truth)), options),
                                                {1e-20}))
                       .objective(),
                   0.02, 1);
  }

  TEST_CASE("a prior that leaves no joint mode of states and parameters is no obstacle") {
    double truth = 0;
    const production::Fishery fishery = one_way_trip(truth);
    production::Settings settings;
    settings.model = "state-space";
    settings.draws = settings.peels = settings.horizon = 0;
    settings.priors = {{"process_sd", Lognormal{0.05, 1.5}}};
    const production::Assessment a = production::assess(fishery, settings);
    REQUIRE(a.verdict.trustworthy);

    CHECK(a.status->b_over_bmsy.q025 < truth);
    CHECK(a.status->b_over_bmsy.q975 > truth);
  }

  TEST_CASE("a chain that cannot even start is refused, and is neither sharp nor lost") {
    production::ChainOptions options;
    options.warm_start = {{"process_sd", 1e-300}};
    const production::detail::ChainFit<production::ChainModel> failed({QuarterlyStock().fishery(), options},
                                                                      {}, {});
    CHECK_FALSE(failed.fit.verdict.trustworthy);
    CHECK_FALSE(failed.is_sharp());
    CHECK_FALSE(failed.is_lost());
  }

  TEST_CASE("a coarse grid is refined until it holds the periods of the catches") {
    production::ChainOptions options;
    options.steps_per_year = 1;
    double truth = 0;
    CHECK(production::ChainModel(production::TimedFishery(one_way_trip(truth)), options).steps_per_year() ==
          1);
    CHECK(production::ChainModel(QuarterlyStock().fishery(), options).steps_per_year() == 4);
  }

  TEST_CASE("the gradient of the integrated likelihood is exact, with heavy tails too") {
    production::ChainOptions options;
    options.robust = true;
    options.shape = Setting::estimated({1.5, 1});
    check_gradient(Posterior(inference::Laplace(production::ChainModel(QuarterlyStock().fishery(), options)))
                       .objective(),
                   0.02, 1);
  }

  TEST_CASE("the joint density has an exact gradient, and no jump at a penalty's limit") {
    using production::detail::JointChain;
    production::ChainOptions options;
    options.robust = true;
    options.steps_per_year = 4;
    const production::ChainModel quarters(QuarterlyStock().fishery(), options);
    check_gradient(Posterior(JointChain(quarters, quarters.initial_states(quarters.starts()[0]))), 0.02, 1);

    double truth = 0;
    options.continuous = false;
    options.penalties.intervals = {{2005, 5'000, 6'000}};
    options.warm_start = {{"K", 1e4}};
    const production::ChainModel years(production::TimedFishery(one_way_trip(truth)), options);
    const JointChain joint(years, Vector<double>::Constant(17, std::log(0.5)));
    Vector<double> theta = joint.starts()[0];
    const Index q = years.parameters().index("q_late");
    theta[q] *= 1 + 1e-9;
    const double below = joint.negative_log_likelihood(view(theta));
    theta[q] *= 1 - 2e-9;
    CHECK(joint.negative_log_likelihood(view(theta)) == near(below, 1e-6));
  }

  TEST_CASE("an intermediate year comes before the harvest under test") {
    using production::Harvest;
    const production::Outlook stock{400,  0.1, 500,
                                    0.25, 0,   [](double b) { return 0.5 * b * (1 - b / 1'000); }};
    const auto row =
        production::project({stock}, 2020, Harvest::of_fmsy(1), {1, 1, 1, Harvest::of_last_f(2)});
    CHECK(row.years[0].year == 2023);
    CHECK(row.tac == near(0.25 * 440));
    CHECK(row.years[0].biomass.median == near(440 + 0.5 * 440 * 0.56 - 110));
  }
}
