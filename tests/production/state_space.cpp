#include <cmath>
#include <vector>

#include <shoal/production.hpp>
#include <shoal/production/model_error.hpp>
#include <shoal/production/standard/joint.hpp>
#include <shoal/production/standard/paths.hpp>

#include "support.hpp"

namespace {

/// Simulated: K = 10,000 and r = 0.4, fished at up to `peak` times FMSY, with an index from the fifth year.
struct SimulatedStock {
  std::vector<double> catches, depletion;
  production::AbundanceIndex index{"cpue", {}, {}};

  explicit SimulatedStock(int years = 24, double peak = 1.6) {
    Rng rng(25);
    double p = 1;
    for (int t = 0; t < years; ++t) {
      depletion.push_back(p);
      if (t >= 4) index.years.push_back(2000 + t);
      if (t >= 4) index.values.push_back(p * std::exp(0.1 * rng.normal()));
      catches.push_back(1e4 * p * 0.2 * peak * std::sin(0.3 + t / 10.0));
      p = (p + 0.4 * p * (1 - p) - catches.back() / 1e4) * std::exp(0.05 * rng.normal());
    }
  }

  [[nodiscard]] production::Fishery fishery() const { return {2000, catches, {index}}; }
};

production::Settings quick(const std::string& model = "state-space") {
  production::Settings settings;
  settings.model = model;
  settings.peels = settings.horizon = 0;
  settings.draws = 0;
  return settings;
}

}  // namespace

TEST_CASE("the estimate by paths and the joint density have the likelihood that a filter on a grid gives") {
  const SimulatedStock truth(12);
  production::ChainOptions options;
  options.continuous = false;
  options.initial.reset();
  const production::ChainModel model(production::TimedFishery(truth.fishery()), options);
  const double sd = 0.2;
  Vector<double> theta = (Vector<double>(5) << 1e4, 0.4, sd, 1e-4, 0.1).finished();

  const auto density = [](double miss, double spread) {
    return std::exp(-0.5 * detail::square(miss / spread)) / (spread * std::sqrt(2 * detail::pi));
  };
  const Array<double> grid = Array<double>::LinSpaced(301, -1.9, 1.1);
  Array<double> mass = detail::tabulate(301, [&](Index i) { return 0.01 * density(grid[i], sd); });
  for (int t = 0; t < 12; ++t) {
    Array<double> next = Array<double>::Zero(301);
    for (Index i = 0; i < 301; ++i) {
      const double p = std::exp(grid[i]);
      const double seen = mass[i] * (t < 4 ? 1 : density(std::log(truth.index.values[t - 4]) - grid[i], 0.1));
      const double expected = std::log(std::max(1e-9, p + 0.4 * p * (1 - p) - truth.catches[t] / 1e4));
      for (Index j = 0; j < 301; ++j) next[j] += seen * 0.01 * density(grid[j] - expected, sd);
    }
    mass = next;
  }
  double mean = 0;
  for (int i = 0; i < 4'000; ++i) {
    theta[0] *= 1 + 1e-14;
    mean += std::exp(-production::detail::YearlyPaths(model, view(theta)).estimate()) / 4'000;
  }
  CHECK(mean == near(mass.sum(), 0.02));

  // The linear model is made about a stock at K, which is far from the truth.
  const production::detail::JointChain joint(model, Vector<double>::Zero(13));
  Vector<double> all(18);
  Rng rng(1);
  mean = 0;
  for (int i = 0; i < 20'000; ++i) {
    rng.fill_normal(all);
    all.head(5) = theta;
    mean += std::exp(all.tail(13).squaredNorm() / 2 - joint.negative_log_likelihood(view(all))) / 20'000;
  }
  CHECK(mean == near(mass.sum(), 0.02));
}

TEST_CASE("a state-space optimum is one of the standard model") {
  const SimulatedStock truth;
  production::Settings settings = quick();
  settings.initial = "free";
  const production::Assessment a = production::assess(truth.fishery(), settings);
  REQUIRE(a.verdict.trustworthy);
  const production::AnyModel model = production::standard_model(truth.fishery(), settings);
  REQUIRE(a.fit.optimum->names == model.parameters().names());
  const Array<double> biomass = model.biomass(a.fit.optimum->values);
  // Its floor is hard, and that of the fit is smooth.
  for (const Index t : {0, 2, 10, 23}) CHECK(biomass[t] == near(a.series.biomass.optimum[t], 1e-5));
}

TEST_CASE("a sharp prior on status holds in every model, and carries into the status with model error") {
  const SimulatedStock truth;
  for (const char* model : {"observation", "state-space", "continuous"}) {
    production::Settings settings = quick(model);
    if (settings.model == "continuous") settings.sampler = "published";
    settings.priors = {{"b_over_bmsy_2023", Lognormal{0.9, 0.002}},
                       {"f_over_fmsy_2010", Lognormal{1.4, 0.002}}};
    const production::Assessment a = production::assess(truth.fishery(), settings);
    CHECK(a.b_over_bmsy.optimum.value() == near(0.9, 0.02));
    CHECK(a.series.f_over_fmsy.optimum[10] == near(1.4, 0.02));
    if (!a.status) continue;
    CHECK(a.with_model_error->interval(0).q025 == near(0.9, 0.01));
    CHECK(a.with_model_error->interval(0).q975 == near(0.9, 0.01));
  }
  production::Settings settings = quick();
  settings.priors = {{"depletion_1990", Lognormal{0.5, 0.1}}};
  CHECK_REFUSED(production::assess(truth.fishery(), settings), "from 2000 to 2023");
}

TEST_CASE("the Kobe chances of a normal status are Sheppard's") {
  // Both are below their medians with a chance of 1/4 + asin(correlation) / (2 pi).
  const production::Kobe kobe = production::LogStatus{{0, 0}, {0.25, 4}, -0.5}.kobe();
  CHECK(kobe.yellow == near(1.0 / 6, 2e-3));
  CHECK(kobe.green == near(1.0 / 3, 2e-3));
}

TEST_CASE("creep and blocks undo the changes of catchability that they name") {
  SimulatedStock truth;
  production::Settings settings = quick("observation");
  const double msy = production::assess(truth.fishery(), settings).msy.value();
  settings.blocks = {{"cpue", {2014}}};
  const double in_blocks = production::assess(truth.fishery(), settings).msy.value();
  for (std::size_t i = 0; i < truth.index.values.size(); ++i) truth.index.values[i] *= std::pow(1.03, i);
  settings.creep = {{"cpue", 0.03}};
  settings.blocks.clear();
  CHECK(production::assess(truth.fishery(), settings).msy.value() == near(msy, 1e-4));
  for (std::size_t i = 10; i < truth.index.values.size(); ++i) truth.index.values[i] *= 3;
  settings.blocks = {{"cpue", {2014}}};
  settings.leave_out = true;
  const production::Assessment a = production::assess(truth.fishery(), settings);
  CHECK(a.msy.value() == near(in_blocks, 1e-4));
  CHECK(a.indices.at(1).name == "cpue_2014");

  truth.index.years.erase(truth.index.years.begin(), truth.index.years.begin() + 10);
  truth.index.values.erase(truth.index.values.begin(), truth.index.values.begin() + 10);
  settings.blocks.clear();
  settings.leave_out = false;
  CHECK(a.without_index.at(0).second.msy.value() ==
        near(production::assess(truth.fishery(), settings).msy.value(), 1e-4));
}

TEST_CASE("an index may come in the year after the catches, and a peel keeps that lead") {
  SimulatedStock truth(24, 1.3);
  truth.catches.pop_back();
  CHECK(truth.fishery().until(2020).indices()[0].steps.back() == 21);
  for (const char* model : {"observation", "state-space"}) {
    production::Settings settings = quick(model);
    settings.peels = 1;
    const production::Assessment a = production::assess(truth.fishery(), settings);
    CHECK(a.indices[0].years.back() == 2023);
    CHECK(a.next_biomass.optimum / a.k.optimum == near(truth.depletion.back(), 0.15));
    CHECK(std::abs(a.retrospective->mohn_rho_f.value()) < 0.2);
  }
}

TEST_CASE("the recommended TAC moves in steps") {
  const production::Steps steps;
  CHECK(steps.toward(110, {300, 100}, false) == 110);
  CHECK(steps.toward(900, {300, 100}, false) == near(120));
  CHECK(steps.toward(10, {300, 100}, false) == near(70));
  CHECK(steps.toward(10, {300, 100}, true) == 10);
  CHECK(steps.toward(900, {600, 0}, false) == near(30));
}

TEST_SUITE("workflow") {
  TEST_CASE("the default prior on F/FMSY is shown, and gives way to yours") {
    const SimulatedStock light(24, 0.3);
    production::Settings settings = quick();
    settings.draws.reset();
    const production::Assessment a = production::assess(light.fishery(), settings);
    CHECK(has_warning(a.warnings, "prior_sets_answer"));
    CHECK(a.diagnostics.updating.front().name == "f_over_fmsy");
    settings.priors = {{"f_over_fmsy", Lognormal{0.25, 0.2}}};
    const production::Assessment told = production::assess(light.fishery(), settings);
    CHECK(!has_warning(told.warnings, "prior_sets_answer"));
    CHECK(told.msy.value() == near(1'000, 0.25));
  }

  TEST_CASE("a prior on the state of a year without an index is on its standardized error") {
    production::Settings settings = quick();
    settings.draws.reset();
    settings.priors = {{"state_2001", Normal{-2, 0.2}}};
    const production::Assessment a = production::assess(SimulatedStock().fishery(), settings);
    REQUIRE(a.verdict.trustworthy);
    // The product of that prior and the standard normal. The index begins too late to say much of it.
    CHECK(a.fit.optimum.value()["state_2001"] == near(-2 / 1.04, 0.02));
    CHECK(a.fit.draws.value()["state_2001"].mean() == near(-2 / 1.04, 0.02));
    CHECK(a.fit.draws.value()["state_2001"].sd() == near(0.2 / std::sqrt(1.04), 0.05));
  }

  TEST_CASE("a kernel with gradients finds the posterior of the states that demcz does") {
    const SimulatedStock truth(14);
    for (const char* model : {"state-space", "continuous"}) {
      production::Settings settings = quick(model);
      settings.draws.reset();
      settings.sampler = "demcz";
      const production::Assessment marginal = production::assess(truth.fishery(), settings);
      settings.sampler = "walnuts";
      settings.draws = 1'000;
      const production::Assessment joint = production::assess(truth.fishery(), settings);
      REQUIRE(joint.verdict.trustworthy);
      CHECK(joint.fit.draws->names == marginal.fit.draws->names);
      CHECK(joint.msy.value() == near(marginal.msy.value(), 0.05));
      for (const Index t : {2, 13}) {
        CHECK(joint.series.b_over_bmsy.posterior[t].median ==
              near(marginal.series.b_over_bmsy.posterior[t].median, 0.05));
        CHECK(joint.series.f_over_fmsy.posterior[t].median ==
              near(marginal.series.f_over_fmsy.posterior[t].median, 0.08));
      }
      settings.draws = 20;
      CHECK_THROWS_WITH(production::assess(truth.fishery(), settings).verdict.require(),
                        doctest::Contains("leave `sampler` out"));
    }
  }

  TEST_CASE("catches alone give an assessment that says what it rests on") {
    const SimulatedStock truth;
    const production::TimedFishery alone(production::TimedFishery(truth.fishery()).catches(), {});
    production::Settings settings;
    CHECK_REFUSED(production::assess_continuous(alone, settings), "priors.depletion_YEAR");
    settings.priors = {{"depletion_2023", Lognormal{truth.depletion.back(), 0.2}},
                       {"r", Lognormal{0.4, 0.3}}};
    const production::Assessment a = production::assess_continuous(alone, settings);
    REQUIRE(a.verdict.trustworthy);
    CHECK(has_warning(a.warnings, "catch_only"));
    CHECK(a.msy.value() == near(1'000, 0.15));
  }
}
