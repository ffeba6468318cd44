#include <vector>

#include <shoal/age/assess.hpp>
#include <shoal/io/checkpoint.hpp>
#include <shoal/management.hpp>

#include "simulated.hpp"
#include "support.hpp"

namespace {

/// Its depletion is `level` less a thousandth of the catch.
struct LevelStock {
  double level;

  [[nodiscard]] static int first_year() { return 2000; }
  static int start(Rng& /*rng*/, std::vector<management::Outcome>& /*past*/) { return 0; }
  management::Outcome step(int& /*state*/, double wanted, Rng& /*rng*/) const {
    return {wanted, 1, level - wanted / 1'000, {}, 0, 3, true};
  }
};

/// The same, with a normal level of sd 0.1 about 0.9.
struct NoisyStock {
  [[nodiscard]] static int first_year() { return 2000; }
  static double start(Rng& rng, std::vector<management::Outcome>& /*past*/) {
    return 0.9 + 0.1 * rng.normal();
  }
  static management::Outcome step(double& level, double wanted, Rng& /*rng*/) {
    return {wanted, 1, level - wanted / 1'000, 2.0};
  }
};

management::Study level_study() {
  return {{{"high", LevelStock{0.9}, 3}, {"low", LevelStock{0.5}, 1}, {"trial", LevelStock{0.3}, 0}},
          {4, 12}};
}

}  // namespace

TEST_SUITE("management") {
  TEST_CASE("a study pools its reference set by weight, and resumes each model's own replicates") {
    const Folder folder;
    const std::vector<management::Procedure> procedures{{"a", management::ConstantCatch{100}}};
    const auto run = [&] {
      return level_study().run_all(procedures, Threads(2), io::Checkpoint(folder / "c.txt", ""));
    };
    const management::StudyResult first = run();
    CHECK(first.pooled[0].final_depletion().mean() == near(0.75 * 0.8 + 0.25 * 0.4));
    CHECK(first.by_trial[2][0].final_depletion().mean() == near(0.2));
    CHECK(first.pooled[0].up_to(management::Indicator::recaptures, 2002).mean() == 9);
    const management::StudyResult again = run();
    CHECK(again.resumed == 36);
    CHECK(again.by_trial[1][0].values() == first.by_trial[1][0].values());
    CHECK(contains(io::read_file(folder / "c.txt"), "\n# written by shoal " + std::string(version) + '\n'));
    CHECK_REFUSED(level_study().only("middle"), "no operating model 'middle'");
  }

  TEST_CASE("tuning is on one model or on all, and a checkpoint spares its trials") {
    const Folder folder;
    int made = 0;
    const auto make = [&](double tac) { return ++made, management::ConstantCatch{tac}; };
    const auto tuned = [&](const std::string& on) {
      return management::tune(level_study().only(on), make, {0, 800, 0.4}, Serial{},
                              io::Checkpoint(folder / (on + "t.txt"), ""))
          .parameter;
    };
    CHECK(tuned("low") == near(100));
    CHECK(tuned("") == near(500));
    made = 0;
    CHECK(tuned("") == near(500));
    CHECK(made == 0);
  }

  TEST_CASE("a tuned parameter has the error of a median, which twin models do not lessen") {
    const management::Study study({{"one", NoisyStock{}}, {"twin", NoisyStock{}}}, {1, 2'500});
    const management::Tuning tuning{0, 800, 0.4};
    const management::Tuned tuned =
        management::tune(study, [](double tac) { return management::ConstantCatch{tac}; }, tuning, Serial{});
    const auto result = study.run_all({{"a", management::ConstantCatch{tuned.parameter}}}, Serial{});
    CHECK(tuned.slope == near(-1e-3));
    CHECK(study.error_of(tuning.statistic, result, 0, "TWIN") ==
          study.error_of(tuning.statistic, result, 0, "one"));
    CHECK(tuned.error(study.error_of(tuning.statistic, result, 0)) == near(1'000 * 1.2533 * 0.1 / 50, 0.28));
  }

  TEST_CASE("the OMP takes a survey that skips years only where that is allowed") {
    management::Evidence evidence{2026, 500};
    evidence.cpue = {{2020, 9}, {2022, 0.6}, {2024, 1}, {2026, 7}};
    management::ToothfishOmp omp{1, 0, 0.8};
    CHECK_REFUSED(omp(evidence), "`allow_gaps`");
    omp.allow_gaps = true;
    CHECK(omp(evidence).raw == near(500));
    evidence.cpue = {{2018, 9}, {2020, 0.4}};
    CHECK(omp(evidence).raw == near(250));

    management::Monitoring monitoring;
    monitoring.cpue_interval = 3;
    const std::vector<management::Outcome> years(7, {1, 1, 1, 2.0});
    Rng rng(1);
    evidence = {1999};
    for (std::size_t y = 0; y < years.size(); ++y)
      monitoring.observe(years, y, (++evidence.year, evidence), rng);
    CHECK(evidence.cpue == management::Series{{2000, 2}, {2003, 2}, {2006, 2}});
  }

  TEST_CASE("past catches that poor recruitment cannot supply are reported") {
    const age::Stock stock{{{1, 1}, {1, 1}}, 1'000, 0.7, 0.75, {Array<double>::Ones(2)}};
    const auto warnings = [&](double sd) {
      return management::ClosedLoop(
                 management::AgeStructuredStock(stock, {std::vector<double>(30, 180), 1991, {}, sd}), {5, 20})
          .warnings();
    };
    CHECK(warnings(0).empty());
    CHECK(has_warning(warnings(1), "past_catches_cut"));
  }

  TEST_CASE("an assessment as the operating model goes on from the real data") {
    Rng rng(4);
    const age::SimulatedStock truth = simulated::toothfish_data(rng);
    age::Settings settings;
    settings.mortality = 0.184;
    settings.gear_factor = 0.38;
    settings.selectivity.emplace("trawl", age::DoubleNormal{});
    settings.peels = settings.horizon = 0;
    const age::Assessment a = age::assess(truth.data, settings);
    const auto run = [&](const management::Future& future) {
      const management::Procedure watcher{
          "", [&](const management::Evidence& evidence) {
            if (evidence.cpue.at(2020) != truth.data.fleets()[0].cpue.back().value)
              throw Error("not the real CPUE");
            return management::ConstantCatch{800}(evidence);
          }};
      return management::ClosedLoop(management::AssessedStock(truth.data, a, future), {20, 200})
          .run({watcher})
          .front();
    };
    using management::Indicator;
    const management::Performance usual = run({});
    CHECK(usual.in_year(Indicator::depletion, 2021).median() == near(truth.depletion[29], 0.2));
    CHECK(usual.in_year(Indicator::cpue, 2021).median() == near(a.fleets[0].expected_cpue[27], 0.15));
    CHECK(run({"", {}, 1, 0.02}).in_year(Indicator::cpue, 2030).mean() ==
          near(std::pow(1.02, 10) * usual.in_year(Indicator::cpue, 2030).mean()));
    CHECK(run({"", {}, 0.5}).final_depletion().median() < 0.8 * usual.final_depletion().median());
  }

  TEST_CASE("bands by year test the CPUE that sets the TAC, and the recaptures since the study began") {
    management::Evidence evidence{2026,
                                  500,
                                  {{2021, 9}, {2022, 1}, {2023, 3}, {2024, 1}},
                                  {{2020, 99}, {2021, 9}, {2022, 9}, {2023, 9}, {2024, 9}}};
    const management::Advice advice = management::ToothfishOmp{}(evidence);
    const auto cpue =
        management::test_cpue_by_year(evidence, advice, {{2021, {0, 2}}, {2023, {0, 2}}, {2024, {0, 2}}});
    CHECK((cpue->year == 2023 && cpue->outside));
    const auto tags =
        management::test_recaptures_by_year(evidence, {{2023, {0, 1}}, {2024, {17, 19}}, {2025, {0, 1}}});
    CHECK((tags->value == 18 && !tags->outside));
    CHECK_FALSE(management::test_cpue_by_year(evidence, advice, {{2030, {0, 2}}}).has_value());
  }

  TEST_CASE("the ICES rule is a hockey stick on the median, and a quantile of the catch") {
    const auto tac = [](double ratio) {
      management::Evidence evidence{2020};
      for (int i = 0; i <= 100; ++i) evidence.status.push_back({100 * ratio, 100, 10, i});
      return management::IcesRule{}(evidence).tac;
    };
    CHECK(tac(0.8) == near(35));
    CHECK(tac(0.4) == near(0.8 * 35));
    CHECK(tac(0.29) == 0);
  }
}
