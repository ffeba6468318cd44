#include <shoal/indices.hpp>
#include <shoal/regression/line.hpp>

#include "regression/sets.hpp"
#include "simulated.hpp"

TEST_SUITE("indices") {
  TEST_CASE("indices agree with the same steps in R") {
    const auto glmm = indices::glmm_index(oracle_sets());
    const auto delta = indices::delta_glm_index(oracle_sets(), {"month", "vessel"});
    regression::Frame sets = oracle_sets();
    std::vector<int> noise(sets.rows());
    for (std::size_t i = 0; i < noise.size(); ++i) noise[i] = static_cast<int>(i % 2);
    const auto selected = indices::lognormal_index(sets.set("noise", regression::Factor::of(noise)),
                                                   {{"noise", "poly(depth,3)"}});
    CHECK(selected.formula == "log_cpue ~ year + poly(depth,3)");
    CHECK(has_warning(selected.warnings, "zeros_left_out"));
    for (int i = 0; i < 6; ++i) {
      CHECK(glmm.values[i] == near(oracle(detail::text("glmm index ", i + 1)), 1e-4));
      CHECK(delta.values[i] == near(oracle(detail::text("delta index ", i + 1)), 1e-6));
      CHECK(selected.cv[i] == near(oracle(detail::text("lognormal cv ", i + 1)), 1e-6));
    }
    CHECK(indices::trotline_effort(8'000, 40, 3) == 600);
  }

  TEST_CASE("standardization sees a decline that nominal CPUE hides") {
    Rng rng(1);
    indices::YearlyIndex index = indices::glmm_index(simulated::trotline_sets(3'000, rng));
    const auto fall = [&](const std::vector<double>& values) {
      return regression::fit_line({index.years.begin(), index.years.end()},
                                  detail::to_std(view(values).log()))
          .slope;
    };
    CHECK(fall(index.values) == near(-0.03, 0.3));
    CHECK(fall(index.nominal) > -0.015);
    index.rescale(2012, 0.76);
    CHECK(index.values[2] == near(0.76));
  }

  TEST_CASE("an additive model removes a drift in depth") {
    Rng rng(1);
    std::vector<int> years(900);
    std::vector<double> depth(900);
    std::vector<double> cpue(900);
    for (int i = 0; i < 900; ++i) {
      years[i] = 2000 + i % 3;
      depth[i] = 100 + 60 * (i % 3) + 300 * rng.uniform();
      cpue[i] = std::exp(-std::pow((depth[i] - 150) / 200, 2)) * rng.lognormal(0.1);
    }
    const auto index = indices::additive_index(
        regression::Frame().set("year", regression::Factor::of(years)).set("depth", depth).set("cpue", cpue),
        {"s(depth)"});
    CHECK(index.values[2] == near(index.values[0], 0.03));
    CHECK(index.nominal[2] < 0.7 * index.nominal[0]);
  }

  TEST_CASE("a year without catch is a gap, and a year without zeros is no trouble") {
    regression::Frame frame;
    frame.set("year", regression::Factor::of(std::vector<int>{1, 1, 1, 2, 2, 3, 3, 3, 3}))
        .set("cpue", {2, 2, 2, 0, 0, 4, 4, 0, regression::missing});
    const auto index = indices::delta_glm_index(frame, {});
    CHECK(index.years == std::vector<int>{1, 3});
    CHECK(index.values[0] == near(2, 1e-6));
    CHECK(index.values[1] == near(8.0 / 3, 1e-6));
    CHECK(index.rows_dropped == 1);
    CHECK(has_warning(index.warnings, "no_positive_catch"));
    CHECK(view(index.cv).allFinite());
  }

  TEST_CASE("a trend is significant when no horizontal line fits its band") {
    Rng rng(1);
    const Array<double> years = Array<double>::LinSpaced(25, 1991, 2015);
    int alarms = 0;
    Array<double> noise(25);
    for (int i = 0; i < 600; ++i) {
      rng.fill_normal(noise);
      alarms += indices::trend(detail::to_std(years), detail::to_std(noise), {{}, 400}).significant ? 1 : 0;
    }
    CHECK(std::abs(alarms / 600.0 - oracle("trend alarms")) < 0.05);
    CHECK(indices::trend(detail::to_std(years), detail::to_std(noise + 0.3 * years)).significant);
  }

  TEST_CASE("survey biomass: closed forms, and a CV like that of the mean") {
    const std::vector<indices::Station> three{{0, 0, 1'000, 1}, {3, 0, 4'000, 1}, {1, 1, 2'000, 2}};
    CHECK(indices::survey_biomass(three, {{1, 0, 10}}).biomass_tonnes ==
          near(10 * (1 + 4 * 0.25 + 1) / 2.25));
    CHECK(
        indices::survey_biomass(three, {{3, 0, 10}}, indices::OrdinaryKriging{{{0, 1, 5}}}).biomass_tonnes ==
        near(40, 1e-6));
    CHECK(
        indices::survey_biomass(three, {{3, 0, 10}}, indices::OrdinaryKriging{{{1, 0, 5}}}).biomass_tonnes ==
        near(20));

    Rng rng(1);
    std::vector<indices::Station> stations;
    std::vector<indices::Cell> cells;
    for (int i = 0; i < 8; ++i) {
      for (int j = 0; j < 8; ++j) {
        stations.push_back({10.0 * i, 10.0 * j, 1'000 * (2 + 0.5 * rng.normal()), 1});
        cells.push_back({10.0 * i + 3, 10.0 * j + 3, 100});
      }
    }
    const auto kriged = indices::survey_biomass(stations, cells, indices::OrdinaryKriging{}, 300);
    CHECK(kriged.biomass_tonnes == near(12'800, 0.07));
    CHECK(kriged.cv == near(0.25 / 8, 0.25));
    for (auto& station : stations) station.catch_kg = 1'000 + 20 * station.x_km;
    CHECK(indices::Variogram::fit(stations).nugget < 0.01 * indices::Variogram::fit(stations).sill);
    stations[0].swept_km2 = 0;
    CHECK_REFUSED(indices::survey_biomass(stations, cells), "station 1");
  }

  TEST_CASE("a footprint divides tows among cells") {
    const auto cells = indices::footprint({{3, 1, 13, 1, 0.5, 100}, {6, 2, 6, 2, 0.5, 7}});
    REQUIRE(cells.size() == 3);
    CHECK(cells[0].x_km == 7.5);
    CHECK(cells[0].times_swept == near(0.1));
    CHECK(cells[0].catch_tonnes == near(57));
    CHECK(cells[1].cumulative_catch_tonnes == near(87));
    CHECK(cells[2].cumulative_area_km2 == 75);
  }

  TEST_CASE("the seal tests of 2018") {
    CHECK(indices::sidak_threshold(5) == near(0.0102, 0.002));
    std::vector<int> deaths(3'263);
    std::vector<bool> without_sed(3'263);
    std::fill_n(without_sed.begin(), 387, true);
    deaths[0] = 4;
    deaths[3'000] = 2;
    const double p = indices::test_gear(deaths, without_sed).p_value;
    CHECK(p < 0.003);
    CHECK(p == near(0.00243, 0.2));  // the binomial tail
    CHECK(indices::test_aggregation({2, 0, 0, 0}).p_value == near(0.25, 0.03));
    CHECK(indices::test_aggregation({1, 1, 0, 0}, {7, 7, 8, 8}).p_value == near(0.5, 0.03));
    CHECK(indices::test_covariate({0, 0, 0, 2}, {1, 2, 3, 4}).p_value == near(0.125, 0.03));

    const auto totals = indices::totals_by_species(
        {{"1", "Hake", 1}, {"1", "Rock cod", 2}, {"2", "rock cod", 5}, {"2", "hake", 0}});
    CHECK(totals[0].share_of_catch == near(0.875));
    CHECK(totals[0].reports == 2);
    CHECK(totals[1].reports == 1);
  }
}
