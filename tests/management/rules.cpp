#include <shoal/management/exceptional.hpp>
#include <shoal/management/omp.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/management/vessel_units.hpp>

#include "support.hpp"

TEST_SUITE("management") {
  TEST_CASE("the OMP's worked table, from raw series with poison outside both windows") {
    struct Row {
      int year;
      double cpue, slope, raw, capped, tac;
      management::Limit limit;
    };
    using management::Limit;
    for (const Row& row : {Row{2021, 0.76, 44, 500, 500, 475, Limit::none},
                           Row{2026, 0.8, 42, 550.239, 550, 533.5, Limit::largest_increase},
                           Row{2028, 0.5, 60, 209.330, 450, 445.5, Limit::largest_decrease},
                           Row{2030, 1.2, 30, 1040.670, 550, 550, Limit::largest_increase}}) {
      const int y = row.year;
      management::Evidence evidence{y, 500};
      evidence.cpue = {
          {y - 5, 9}, {y - 4, row.cpue - 0.2}, {y - 3, row.cpue - 0.1}, {y - 2, row.cpue + 0.3}, {y - 1, 9}};
      // The slope of the sums weighs the last four years by 0.2, 0.3, 0.3 and 0.2.
      evidence.recaptures = {{y - 7, 900},
                             {y - 6, 7},
                             {y - 5, row.slope + 15},
                             {y - 4, row.slope - 4},
                             {y - 3, row.slope - 12},
                             {y - 2, row.slope + 9},
                             {y - 1, 900}};
      const management::Advice advice = management::ToothfishOmp{}(evidence);
      CHECK(advice.year == y + 1);
      CHECK(advice.input("tag_slope") == near(row.slope));
      CHECK(advice.raw == near(row.raw, 1e-5));
      CHECK(advice.capped == near(row.capped));
      CHECK(advice.tac == near(row.tac));
      CHECK(advice.limit == row.limit);
      evidence.recaptures.erase(y - 6);
      CHECK_REFUSED(management::ToothfishOmp{}(evidence), "no recaptures for " + std::to_string(y - 6));
      evidence.cpue.erase(y - 2);
      CHECK_REFUSED(management::ToothfishOmp{}(evidence), "no cpue for " + std::to_string(y - 2));
    }
  }

  TEST_CASE("two negative brackets do not make a positive TAC, and the base can be unsmoothed") {
    management::ToothfishOmp omp{3, 3};
    management::Evidence evidence{2021, 475};
    CHECK(omp.from_indicators(evidence, 0.1, 200).raw == 0);
    omp.cap.from_unsmoothed = true;
    CHECK_REFUSED(omp.from_indicators(evidence, 0.76, 44), "unsmoothed");
    evidence.unsmoothed_tac = 500;
    CHECK(omp.from_indicators(evidence, 0.76, 44).tac == near(475));
  }

  TEST_CASE("the cap and the smoothing wrap any rule") {
    const management::Smoothed rule(management::Capped(management::ConstantCatch{100}, {0.25, 0.1}));
    const management::Advice advice = rule({2026, 200});
    CHECK(advice.raw == 100);
    CHECK(advice.capped == 150);
    CHECK(advice.tac == near(145.5));
  }

  TEST_CASE("rules on an assessment, on SSB and on past catches") {
    management::Evidence evidence{2015, 1'040};
    CHECK_REFUSED(management::FishAtFmsy{}(evidence), "needs an assessment");
    evidence.status = {{350, 500, 100}};
    CHECK(management::FractionOfMsy{0.8}(evidence).tac == near(80));
    CHECK(management::FishAtFmsy{}(evidence).tac == near(70));
    CHECK(management::HockeyStick{}(evidence).tac == near(35));
    evidence.status = {{100, 500, 100}, {500, 500, 100}, {900, 500, 100}};
    CHECK(management::FishAtFmsy{1, 0.25}(evidence).tac == near(60));
    CHECK(management::HockeyStick{0.4, 1, 1, 0}(evidence).tac == 0);

    evidence.ssb_ratio = 7'079.0 / 15'915;
    CHECK(management::SsbThreshold{0.1}(evidence).tac == near(936));
    evidence.ssb_ratio = 0.45;
    CHECK(management::SsbThreshold{0.1}(evidence).tac == 1'040);
    CHECK_REFUSED(management::SsbThreshold{}(evidence), "reduction");

    evidence.catches = {{2012, 63'000}, {2013, 32'436}, {2014, 56'000}, {2015, 29'038}};
    CHECK(management::LowestCatches{}(evidence).tac == near(30'737));
    CHECK(management::LowestCatches{2, 1'000}(evidence).tac == 30'000);
  }

  TEST_CASE("exceptional circumstances") {
    CHECK(management::is_exceptional(0.4, {0.5, 0.9}));
    CHECK_FALSE(management::is_exceptional(0.9, {0.5, 0.9}));
    CHECK_FALSE(management::is_substantial(500, 515));
    CHECK(management::is_substantial(500, 484));
    CHECK(management::exceptional_tac(500, management::RiskTo::stock, 0.1, 480) == near(450));
    CHECK(management::exceptional_tac(500, management::RiskTo::stock, 0.1, 300) == 300);
    CHECK(management::exceptional_tac(500, management::RiskTo::fishery, 0.1, 510) == near(550));
  }

  TEST_CASE("vessel units follow the line only if it is significant") {
    // With 305 hours in 30.5 days and the same biomass, units per month are the catch over 1000.
    const auto fleet = [](const std::vector<double>& catches) {
      std::vector<management::VesselYear> records{{"a", 2010, 500, 9e9, 305, 30.5, 1e5}};
      for (int v = 0; v < 4; ++v)
        records.push_back(
            {std::string(1, static_cast<char>('a' + v)), 2015, 500.0 * (v + 1), catches[v], 305, 30.5, 1e5});
      return management::vessel_units(records, 1e5);
    };
    const auto sloped = fleet({200, 300, 400, 500});
    CHECK(sloped.significant);
    CHECK(sloped.units_per_month(1'100) == near(0.35));
    CHECK(sloped.fishing_months(7, 1'499) == near(20));
    const auto level = fleet({300, 500, 200, 500});
    CHECK_FALSE(level.significant);
    CHECK(level.units_per_month(1'100) == near(0.3));
    CHECK(level.mean_units_per_month() == near(0.375));
  }
}
