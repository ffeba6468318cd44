#include <atomic>

#include <shoal/io/checkpoint.hpp>
#include <shoal/management.hpp>

#include "depletion/seasons.hpp"
#include "simulated.hpp"

namespace {

using management::Indicator;

management::AgeStructuredStock toothfish_fishery(double recruitment_sd = 0.6) {
  return {simulated::toothfish(), {simulated::toothfish_catches(), 1991, {0}, recruitment_sd, 1.6, 0.2, 0.2}};
}

std::vector<management::Procedure> two_rules() {
  return {{"omp", management::ToothfishOmp{}}, {"constant", management::ConstantCatch{900}}};
}

}  // namespace

TEST_SUITE("management") {
  TEST_CASE("executors agree, and procedures meet the same luck") {
    const management::ClosedLoop loop(toothfish_fishery(), {10, 12}, management::Monitoring{},
                                      management::ImplementationError{0.1});
    const auto serial = loop.run(two_rules(), Serial{});
    CHECK(loop.run(two_rules(), Threads(3))[0].values() == serial[0].values());
    CHECK(loop.run({two_rules()[1]})[0].values() == serial[1].values());
    const auto overshoot = [](const management::Performance& p) {
      return p.in_year(Indicator::catch_taken, 2025)[3] / p.in_year(Indicator::tac, 2025)[3];
    };
    CHECK(overshoot(serial[0]) == near(overshoot(serial[1])));
    CHECK(overshoot(serial[0]) != near(1, 1e-3));
    const management::Band band = serial[0].band(Indicator::cpue, 2025);
    CHECK(band.q05 < band.q95);
  }

  TEST_CASE("a rule that throws is named with its replicate and year") {
    const auto failing = [](const management::Evidence& evidence) {
      if (evidence.year == 2023) throw std::runtime_error("no survey");
      return management::ConstantCatch{900}(evidence);
    };
    const management::ClosedLoop loop(toothfish_fishery(), {5, 3});
    CHECK(complaint<Error>([&] { std::ignore = loop.run({{"mine", failing}}, Serial{}); }) ==
          "procedure 'mine', replicate 1, advising for 2024: no survey");
  }

  TEST_CASE("statistics, worked by hand") {
    const management::Performance p("x", 2000, 3,
                                    {0, 10, 0, 0.5, 0, 0, 0, 0, 20, 0, 0.1, 0, 0, 1, 0, 15, 0, 0.3, 0, 0, 1});
    CHECK(p.final_depletion()[0] == 0.3);
    CHECK(p.lowest_depletion()[0] == 0.1);
    CHECK(p.risk(0.2) == 1);
    CHECK(p.mean_catch()[0] == 15);
    CHECK(p.catch_variability()[0] == 0.5);
    CHECK(p.failed_fits() == 2);
  }

  TEST_CASE("tuning finds the catch whose equilibrium is the target") {
    const management::ClosedLoop loop(toothfish_fishery(0), {300, 1});
    const auto constant = [](double tonnes) { return management::ConstantCatch{tonnes}; };
    const age::Equilibrium known = simulated::toothfish().equilibrium(0.06);
    CHECK(management::tune(loop, constant, {0, 1'100, known.depletion, 1e-5}).parameter ==
          near(known.yield_tonnes, 1e-3));
    CHECK(contains(complaint<FitError>([&] { management::tune(loop, constant, {0, 10, 0.4}); }),
                   "out of reach"));
  }

  TEST_CASE("tags are recaptured at the harvest rate, and an impossible catch is cut") {
    age::Stock stock{{{0.01, 0.01}, {1, 1}}, 1'000, 0.2, 0.75, {Array<double>::Ones(2)}};
    const management::AgeStructuredStock fishery(stock, {{}, 1, {}, 0, 1, 0.2, 2, 0.1, 0.5});
    Rng rng(1);
    std::vector<management::Outcome> past;
    auto state = fishery.start(rng, past);
    CHECK(fishery.step(state, 100, rng).recaptures.value() == 0);
    const double rate = 50 / stock.vulnerable_tonnes(state.numbers, 0);
    CHECK(fishery.step(state, 50, rng).recaptures.value() == near(200 * std::exp(-0.2) * 0.9 * rate * 0.5));
    const double there = stock.vulnerable_tonnes(state.numbers, 0);
    CHECK(fishery.step(state, 1e9, rng).catch_taken == near(0.95 * there));
    CHECK(state.numbers.minCoeff() > 0);
  }

  TEST_CASE(
      "a refit on exact data steers a production stock to BMSY; a failed one falls back and is counted") {
    std::vector<double> catches;
    production::AbundanceIndex index{"cpue", {}, {}};
    double stock = 1'000;
    for (int year = 1; year <= 20; ++year) {
      catches.push_back(year < 12 ? 130 : 40);
      index.years.push_back(year);
      index.values.push_back(stock * (year % 2 == 0 ? 1.002 : 0.998));
      stock += 0.4 * stock * (1 - stock / 1'000) - catches.back();
    }
    const production::Model model(production::Fishery(1, catches, {index}));
    const management::ProductionStock known(model,
                                            certain(model.parameters().values({{"K", 1'000}, {"r", 0.4}})));
    const management::Procedure refit{
        "refit", management::SchaeferRefit(management::FishAtFmsy{}, {production::Initial::k, true, 0.5})};
    const auto result = management::ClosedLoop(known, {40, 3}).run({refit})[0];
    CHECK(result.final_depletion().median() == near(0.5, 0.01));
    CHECK(result.failed_fits() == 0);

    const auto blind = management::ClosedLoop(known, {2, 3}, management::Monitoring{{}, 50}).run({refit})[0];
    CHECK(blind.failed_fits() == 6);
    CHECK(blind.in_year(Indicator::tac, 22).median() == near(10));
  }

  TEST_CASE("in-season closure lowers the risk to a squid stock") {
    const management::ClosedLoop loop(management::SquidSeason{{{1, 1.2e9}, {20, 0.6e9}}}, {60, 60});
    const auto results = loop.run(
        {{"open", management::ConstantCatch{1e9}},
         {"closure", management::InSeasonClosure({{1e-3, 0.3e-3}, 60, {20}, 0.0133, 0.04, 12'000})}});
    CHECK(results[0].final_biomass().probability_below(10'000) > 0.1);
    CHECK(results[1].final_biomass().probability_below(10'000) < 0.05);
    CHECK(results[1].mean_catch().quantile(0.9) == near(results[0].mean_catch().quantile(0.9)));
  }

  TEST_CASE("the robust closure closes a season that is running out, and only that") {
    for (const double first_t : {14'000.0, 140'000.0}) {
      management::Evidence evidence;
      double tonnes = first_t;
      for (int day = evidence.year = 1; day <= 20; evidence.year = day++) {
        evidence.cpue[day] = 1e-3 * tonnes * (day % 2 == 0 ? 1.1 : 0.9);
        evidence.catches[day] = 10 * evidence.cpue[day];
        tonnes = (tonnes - evidence.catches[day]) * std::exp(-0.0133);
      }
      const management::Advice advice =
          management::RobustClosure<>({{1e-3, 0.3e-3}, 60, {}, 0.0133, 0.04})(evidence);
      CHECK_FALSE(advice.fell_back);
      CHECK((advice.tac == 0) == (first_t < 1e5));
    }
  }

  TEST_CASE("a checkpoint of format 1 opens") {
    const Folder folder;
    std::filesystem::copy_file("tests/management/format_1.checkpoint", folder / "saved");
    const auto results = management::ClosedLoop(toothfish_fishery(), {1, 1})
                             .run({two_rules()[0]}, Serial{}, io::Checkpoint(folder / "saved", "settings"));
    CHECK(results[0].values() == std::vector<double>{5, 4, 3, 0.25, 2, 1, 0});
  }

  TEST_CASE("the threshold rule sees the stock's depletion") {
    const management::ClosedLoop loop(toothfish_fishery(0), {2, 1}, management::Monitoring{{}, 0, 0});
    const auto results =
        loop.run({{"high", management::SsbThreshold{0.5, 0.9}}, {"low", management::SsbThreshold{0.5, 0.1}}});
    CHECK(results[0].in_year(Indicator::tac, 2022)[0] == near(200));
    CHECK(results[1].in_year(Indicator::tac, 2022)[0] == near(800));
  }

  TEST_CASE("a killed run resumes without loss or repeat, and only with the same settings") {
    const Folder folder;
    std::atomic<int> calls = 0;
    const std::vector<management::Procedure> counted{{"constant", [&](const management::Evidence& evidence) {
                                                        ++calls;
                                                        return management::ConstantCatch{900}(evidence);
                                                      }}};
    management::LoopOptions options{5, 10};
    const management::ClosedLoop whole(toothfish_fishery(), options);
    options.progress = [](double done) { return done < 0.45; };
    CHECK_THROWS_AS(std::ignore = management::ClosedLoop(toothfish_fishery(), options)
                                      .run(counted, Serial{}, io::Checkpoint(folder / "saved", "a")),
                    Cancelled);
    std::filesystem::resize_file(folder / "saved", std::filesystem::file_size(folder / "saved") - 30);

    calls = 0;
    io::Checkpoint checkpoint(folder / "saved", "a");
    const auto resumed = whole.run(counted, Threads(2), checkpoint);
    CHECK(checkpoint.resumed() == 4);
    CHECK(calls == 6 * 5);
    CHECK(whole.run(counted, Serial{}, checkpoint)[0].values() == resumed[0].values());
    CHECK(calls == 6 * 5);
    CHECK(whole.run(counted)[0].values() == resumed[0].values());
    CHECK_REFUSED(whole.run(counted, Serial{}, io::Checkpoint(folder / "saved", "b")), "other settings");
    CHECK_REFUSED(management::ClosedLoop(toothfish_fishery(), {5, 10, 2}).run(counted, Serial{}, checkpoint),
                  "other settings");
    CHECK_REFUSED(whole.run(counted, Serial{}, io::Checkpoint(folder.write("notes", "mine\n"), "a")),
                  "not a checkpoint");
  }
}
