// Data that contradict what a model assumes must not give a silent answer. All are simulated here.

#include <shoal/age/validation.hpp>
#include <shoal/indices/standardize.hpp>
#include <shoal/management/age_loop.hpp>
#include <shoal/management/exceptional.hpp>
#include <shoal/management/omp.hpp>
#include <shoal/production/assess.hpp>

#include "support.hpp"

namespace {

/// Ten ages that weigh a kilogram for each year, and mature at three.
age::Biology ten_ages() {
  return {{1e-3, 2e-3, 3e-3, 4e-3, 5e-3, 6e-3, 7e-3, 8e-3, 9e-3, 1e-2}, {0, 0, 1, 1, 1, 1, 1, 1, 1, 1}};
}

}  // namespace

TEST_SUITE("inference") {
  TEST_CASE("a stock that starts far below K is not taken as unfished in silence") {
    for (const double start : {0.25, 1.0}) {
      std::vector<double> catches;
      production::AbundanceIndex index{"survey", {}, {}};
      double biomass = 1'000 * start;
      for (int year = 0; year < 30; ++year) {
        index.years.push_back(year);
        index.values.push_back(biomass * (year % 2 == 0 ? 1.05 : 0.95));
        biomass += 0.4 * biomass * (1 - biomass / 1'000) -
                   catches.emplace_back(biomass * (year / 10 == 1 ? 0.3 : 0.08));
      }
      production::Settings settings;
      settings.draws = 0;
      settings.peels = 0;
      const production::Assessment result = production::assess({0, catches, {index}}, settings);
      CHECK(has_warning(result.warnings, "not_unfished") == (start < 1));
    }
  }

  TEST_CASE("years that no vessel links have no index, and a plain logbook has one") {
    const auto logbook = [](const std::vector<double>& vessels) {
      regression::Frame frame;
      frame.set("year", regression::Factor::of(std::vector<double>{1, 1, 1, 1, 2, 2, 2, 2}));
      frame.set("vessel", regression::Factor::of(vessels));
      return frame.set("cpue", {9, 11, 9, 11, 4.5, 5.5, 4.5, 5.5});
    };
    CHECK(indices::glmm_index(logbook({1, 1, 2, 2, 2, 2, 3, 3}), {{"vessel"}, 1e-6}).values[1] ==
          near(0.5, 1e-4));
    CHECK_THROWS_AS(indices::glmm_index(logbook({1, 1, 2, 2, 3, 3, 4, 4}), {{"vessel"}}), NotIdentifiable);
  }

  TEST_CASE("an operating model must supply its past catches") {
    const age::Stock stock{ten_ages(), 1'000, 0.2, 0.75, {Array<double>::Ones(10)}};
    CHECK_REFUSED(management::AgeStructuredStock(stock, {{50, 5'000}, 2000}), "past catch of 2001");
  }

  TEST_CASE("an age model warns of a CPUE that it cannot follow, and of missing old fish") {
    age::Fleet fleet{"line", std::vector<double>(6, 1e-3)};
    for (int year = 0; year < 6; ++year) fleet.cpue.push_back({year, year % 2 == 0 ? 1.0 : 9.0});
    fleet.compositions.push_back({0, {0.3, 0.4, 0.3, 0, 0, 0, 0, 0, 0, 0}, 200});
    const age::Model<> model({0, ten_ages(), {fleet}}, {age::Logistic{}}, age::BevertonHolt(0.75, 0), {0.2});
    Vector<double> values = model.parameters().initial();
    values[0] = 1'000;
    const Warnings warnings = age::check_residuals(model, values);
    CHECK(has_warning(warnings, "cpue_misfit"));
    CHECK(has_warning(warnings, "not_unfished"));
  }

  TEST_CASE("the bands test each CPUE that sets the TAC, and cumulative recaptures") {
    management::Evidence evidence{2026, 500};
    evidence.cpue = {{2021, 9}, {2022, 0.7}, {2023, 0.3}, {2024, 0.7}, {2025, 0.8}};
    evidence.recaptures = {{2020, 40}, {2021, 40}, {2022, 40}, {2023, 40}, {2024, 49}};
    const management::Advice advice = management::ToothfishOmp{}(evidence);
    CHECK(management::test_cpue(evidence, advice, {0.6, 1}).year == 2023);
    CHECK_FALSE(management::test_cpue(evidence, advice, {0.2, 1}).outside);
    CHECK(management::test_recaptures(evidence, {170, 250}).value == 209);
  }
}
