#include <shoal/io/season.hpp>

#include "depletion/seasons.hpp"

TEST_SUITE("depletion") {
  TEST_CASE("the survey priors of 2021 and 2018") {
    const auto prior = depletion::survey_prior({31'770, 0.156, 0.0375, 0.036, 0.087, 54, 47.41},
                                               {57, 1'005'300 / 0.03404, 14, 0.177});
    CHECK(prior.numbers == near(0.847e9, 0.002));
    CHECK(prior.start_numbers == near(0.814e9, 0.002));
    CHECK(prior.q == near(2.591e-3, 0.002));
    CHECK(prior.cv == near(0.907, 0.002));

    std::vector<depletion::Survey> areas{{61'262, 0.203, 0.0397, 0.031, 0.081, 208},
                                         {122'331, 0.203, 0.0438, 0.024, 0.078, 208}};
    depletion::rescale_to_combined_weight(areas, 0.0426);
    const depletion::FirstFishing first{210, 236'600 / 0.0398, 3, 0.291};
    const auto north = depletion::survey_prior(areas[0], first, {0.0133, depletion::SurveyVariant::y2018});
    const auto south = depletion::survey_prior(areas[1], {210, 761'300 / 0.0435, 13, 0.204},
                                               {0.0133, depletion::SurveyVariant::y2018});
    CHECK(north.numbers == near(1.537e9, 0.005));
    CHECK(north.start_numbers == near(1.496e9, 0.005));
    CHECK(north.q == near(1.325e-3, 0.005));
    CHECK(north.cv == near(0.594, 0.005));
    CHECK(south.numbers == near(2.778e9, 0.005));
    CHECK(south.q == near(0.498e-3, 0.005));
    CHECK(south.cv == near(0.555, 0.005));
    CHECK(depletion::survey_prior(areas[0], first, {0.0133, depletion::SurveyVariant::y2016}).cv ==
          near(std::sqrt(0.423 * 0.423 + 0.031 * 0.031 + 0.081 * 0.081 + 0.291 * 0.291)));
    CHECK_REFUSED(depletion::survey_prior(areas[0], first), "midpoint");
    CHECK_REFUSED(depletion::survey_prior(areas[0], {200, 1e6, 3}), "survey's end");
  }

  TEST_CASE("the first fishing of a gear comes from the logbook") {
    const depletion::Logbook logbook{{{1, 100, 1, {}, "SED", "a"},
                                      {2, 10, 1, {}, "NSED", "b"},
                                      {2, 20, 1, {}, "NSED", "b"},
                                      {2, 45, 1, {}, "NSED", "c"}}};
    const auto first = depletion::FirstFishing::of(logbook, "nsed", 0.2);
    CHECK(first.time == 2);
    CHECK(first.catch_numbers / first.effort == near(25));
    CHECK(first.cv_vessels == near(std::sqrt(450.0) / 30));
    CHECK(first.removed == near(100 * std::exp(-0.1)));
  }

  TEST_CASE("CV weights come from the fit to the data alone") {
    const auto posterior = WithPrior{}(fish(sed_truth()).season, {1, 31});
    const Weights weights = depletion::CvWeighting{0.594, 0.04}(posterior).weights();
    const auto alone = optimize::minimize(depletion::posterior(posterior.model()).objective());
    const Array<double>& caught = posterior.model().season().catch_numbers();
    CHECK(weights.data == 0.594);
    CHECK(
        weights.prior ==
        near(std::hypot(std::sqrt((posterior.model().expected_catch(alone.values) - caught).square().mean()) /
                            caught.mean(),
                        0.04),
             1e-4));
  }

  TEST_CASE("doubt in the weights matters only as far as it changes their trend") {
    const depletion::Season season = fish(sed_truth()).season;
    const auto make = [](const depletion::Season& other) { return WithPrior{}(other, {1, 31}); };
    // One factor on all weights cancels between catch in numbers and biomass.
    CHECK(depletion::WeightUncertainty(season, Array<double>::Constant(60, 0.002), make, 10).cv() < 1e-4);
    const depletion::WeightUncertainty tilted(season, Array<double>::LinSpaced(60, 0, 0.004), make, 40);
    CHECK(tilted.cv() > 0.01);
    CHECK(tilted.widen(Sample(std::vector<double>(4'000, 100)), 59).sd() == near(100 * tilted.cv(), 0.1));
  }

  TEST_CASE("a semi-random sum has the variance that its correlation implies") {
    Rng rng(1);
    std::vector<double> a(20'000);
    std::vector<double> b(30'000);
    rng.fill_normal(a);
    rng.fill_normal(b);
    for (const double r : {-0.8, 0.0, 0.5, 1.0})
      CHECK(depletion::semi_random_sum(Sample(a), Sample(b), r, rng).sd() ==
            near(std::sqrt(2 + 2 * r), 0.03));
    const Array<double> falling = Array<double>::LinSpaced(10, 10, 1);
    CHECK(depletion::AreaSum({{1, falling}, {4, 3 * falling}}).correlations()[0] == near(1));
    CHECK(depletion::AreaSum({{1, falling}, {4, falling.reverse()}}).correlations()[0] == near(-1));
    CHECK(depletion::AreaSum({{1, falling}, {40, falling}}).correlations()[0] == 0);
    CHECK(depletion::AreaSum({{1, falling}, {1, falling}})(
              {Sample({34'173 * std::exp(-0.0133 / 2)}), Sample({25'185 * std::exp(-0.0133 / 2)})})[0] ==
          near(58'964, 1e-4));
    CHECK(depletion::grown_weight_kg(depletion::Season(1, {1, 1}, {1, 1}, {3, 4}),
                                     depletion::Season(1, {1, 1, 1}, {1, 1, 1}, {9, 10, 11})) == near(4.4));
  }

  TEST_CASE("the sequential priors of 2010") {
    const depletion::NumbersPrior first =
        depletion::NumbersPrior{1.286e9, 0.389}.carried(0.0133, 10, 0.142e9);
    CHECK(first.numbers == near(0.984e9, 0.002));
    const depletion::NumbersPrior second = first.scaled(1.011, 0.044, 0.785, 0.043);
    CHECK(second.numbers == near(0.764e9, 0.002));
    CHECK(second.cv == near(0.396, 0.005));
  }

  TEST_CASE("the sequential method recovers each vessel, and the immigration of 2010") {
    // The second period starts with 0.752e9, of which 0.486e9 were left from the first: 14,630 t came in.
    const double h = std::exp(-0.0133 / 2);
    const std::map<std::string, double> q{{"a", 0.004}, {"b", 0.006}, {"c", 0.01}};
    Rng rng(1);
    depletion::Logbook logbook;
    double numbers = 0.486e9 / std::pow(h * h * 0.98, 20);
    const double start = numbers;
    for (Time day = 1; day <= 40; ++day) {
      numbers = day == 21 ? 0.752e9 : numbers;
      for (const auto& [vessel, rate] : q)
        logbook.records.push_back({day, rate * numbers * h + 3e3 * rng.normal(), 1, 0.055, "all", vessel});
      numbers *= h * h * 0.98;
    }
    const auto fit = depletion::sequential_depletion(logbook, {1, 21}, 0.0133, {0.984e9, 0.389});
    CHECK(fit.converged);
    CHECK(fit.periods[0].numbers == near(start, 0.01));
    CHECK(fit.periods[1].catchability.at("b") == near(0.006, 0.01));
    CHECK(fit.periods[1].immigration.value().median() * 0.055 / 1000 == near(14'630, 0.03));
    CHECK(fit.rmse == near(3e3, 0.2));
    const auto wrong = depletion::sequential_depletion(logbook, {1, 28}, 0.0133, {0.984e9, 0.389}, {2, 500});
    CHECK(wrong.aic > fit.aic);
    CHECK(wrong.runs.p_value < 0.001);
  }

  TEST_CASE("Leslie and DeLury are exact on their own models, and see no signal in rising CPUE") {
    std::vector<double> linear;
    std::vector<double> exponential;
    for (int t = 0; t < 8; ++t) {
      linear.push_back(100 * std::pow(0.9, t));
      exponential.push_back(100 * std::exp(-0.1 * t));
    }
    const std::vector<double> effort(8, 10);
    CHECK(depletion::leslie({1, linear, effort}).abundance.value() == near(1'000));
    CHECK(depletion::delury({1, exponential, effort}).abundance.value() == near(1'000));
    const depletion::Season rising(1, {1, 2, 3, 4, 5, 6, 7, 9}, effort);
    for (const auto& estimate : {depletion::leslie(rising), depletion::delury(rising)}) {
      CHECK_FALSE(estimate.abundance);
      CHECK(has_warning(estimate.warnings, "no_depletion_signal"));
    }
    const auto weak = depletion::leslie({1, {10, 6, 12, 7, 11, 6, 10, 8}, effort});
    CHECK(weak.lower >= 0);
    CHECK(weak.lower < weak.abundance.value());
    CHECK_FALSE(weak.upper);
    // Fieller's ends are where the line's confidence band meets zero; t is 2.4469 on 6 degrees of freedom.
    const auto noisy = depletion::leslie({1, {100, 93, 78, 75, 63, 61, 50, 49}, effort});
    for (const double end : {noisy.lower, noisy.upper.value()})
      CHECK(std::abs(noisy.line(end)) / noisy.line.se_at(end) == near(2.446912, 1e-6));
  }

  TEST_CASE("the pulse search finds what is there, and matches an exhaustive one") {
    int invented = 0;
    for (int seed = 0; seed < 10; ++seed) {
      depletion::Truth truth = sed_truth();
      truth.pulses[1].numbers = 0;
      invented += depletion::find_pulses(fish(truth, seed).season, WithPrior{}).pulses().arrivals().size() > 1
                      ? 1
                      : 0;
    }
    CHECK(invented <= 2);

    const depletion::Season season = fish({{{1, 1.5e9}, {12, 1e9}, {24, 1.5e9}},
                                           {{"all", 1e-3, std::vector<double>(34, 16)}},
                                           0.0133,
                                           0.15})
                                         .season;
    const depletion::PulseSearch search = depletion::find_pulses(season, WithPrior{});
    std::pair<double, std::vector<Time>> best{infinity, {}};
    for (Time a = 4; a <= 29; ++a)
      for (Time b = a + 3; b <= 32; ++b)
        best = std::min(
            best,
            {optimize::search(WithPrior{}(season, {1, a, b}).objective(), optimize::Bfgs{}, {{}, 1}).value,
             {1, a, b}});
    CHECK(search.best_by_count[2] == best.second);
    const std::vector<Time>& chosen = search.scenarios[0].pulse_starts;
    CHECK(std::includes(chosen.begin(), chosen.end(), best.second.begin(), best.second.end()));
    CHECK(best.second == std::vector<Time>{1, 12, 24});
    REQUIRE(search.scenarios.size() == 5);
    CHECK(search.scenarios[1].criterion > search.scenarios[0].criterion);
    CHECK(search.scenarios[1].escapement_tonnes.value() > 0);
  }

  TEST_CASE("a drop in mean weight lowers the charge for a pulse on its day") {
    const depletion::Season season = fish(sed_truth()).season;
    Array<double> weights = Array<double>::Constant(60, 0.04);
    weights.tail(30) = 0.036;
    depletion::PulseSearchOptions options;
    options.max_pulses = 2;
    const double plain =
        depletion::find_pulses(season.reweighted(weights), WithPrior{}, options).scenarios[0].criterion;
    options.use_weight_drops = true;
    const depletion::PulseScenario informed =
        depletion::find_pulses(season.reweighted(weights), WithPrior{}, options).scenarios[0];
    CHECK(informed.pulse_starts == std::vector<Time>{1, 31});
    CHECK(informed.criterion < plain - 2);
  }

  TEST_CASE("closing advice follows the closed form of a known stock") {
    const depletion::SimulatedSeason known =
        fish({{{1, 1e9}}, {{"all", 1e-3, std::vector<double>(20, 16)}}, 0.0133, 0});
    const PlainModel model(known.season, depletion::Pulses<>{1}, depletion::FixedMortality{0.0133});
    const mcmc::Draws draws = certain(model.parameters().values({{"pulse_1", 1e9}, {"q_all", 1e-3}}));
    depletion::Plan plan{{{"all", std::vector<double>(40, 16)}}};
    const depletion::ClosingAdvice advice = depletion::closing_advice(model, draws, plan);
    const double daily = std::exp(-0.0133) * (1 - 0.016);
    for (int k = 0; k <= 40; k += 10)
      CHECK(advice.closings[k].escapement_tonnes.median ==
            near(known.escapement_tonnes * std::pow(daily, k), 1e-7));
    CHECK(advice.last_safe_time.value() ==
          20 + static_cast<Time>(std::log(10'000 / known.escapement_tonnes) / std::log(daily)));
    plan.limit_tonnes = 1e6;
    CHECK_FALSE(depletion::closing_advice(model, draws, plan).last_safe_time);
    plan.effort["all"].assign(40, 1e5);
    CHECK(depletion::closing_advice(model, draws, plan).closings.back().escapement_tonnes.q025 == 0);
    plan.effort["jig"].assign(40, 1);
    CHECK_REFUSED(depletion::closing_advice(model, draws, plan), "no gear 'jig'");
  }

  TEST_CASE("a replay uses only the past") {
    const depletion::Season season = fish(sed_truth()).season;
    const auto sampler = [](const auto& posterior) { return draw(posterior, "independence", {4, 1'500}); };
    const auto snapshots = depletion::replay(season, {1, 31}, WithPrior{}, {2, 24}, sampler);
    REQUIRE(snapshots.size() == 4);
    CHECK(contains(snapshots[0].failure, "parameters"));
    const auto then = WithPrior{}(season.between(1, 26), {1});
    CHECK(snapshots[1].optimum_tonnes ==
          near(depletion::escapement(then.model(), optimize::minimize(then.objective()))));
    CHECK(snapshots[3].time == 60);
  }
}

REFERENCE_CASE("Leslie on the 1944 lobsters") {
  const auto estimate = depletion::leslie(io::read_season(reference("lobster_1944.csv")).between(17, 33));
  CHECK(estimate.abundance.value() == near(120.521, 1e-5));
  CHECK(estimate.catchability.value() == near(0.0073655, 1e-4));
}
