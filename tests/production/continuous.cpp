#include <cmath>
#include <vector>

#include <shoal/inference/laplace.hpp>
#include <shoal/production.hpp>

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

  TEST_CASE("the gradient of the integrated likelihood is exact, with heavy tails too") {
    production::ChainOptions options;
    options.robust = true;
    options.shape = Setting::estimated({1.5, 1});
    check_gradient(Posterior(inference::Laplace(production::ChainModel(QuarterlyStock().fishery(), options)))
                       .objective(),
                   0.02, 1);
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
