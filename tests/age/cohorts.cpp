// The data that working groups have. The stocks in cohorts/ are simulated, and their expected values are from
// independent fits.

#include <shoal/age.hpp>
#include <shoal/io/ages.hpp>

#include "support.hpp"

namespace {

age::Data stock_called(const std::string& name) {
  const auto table = [&](const std::string& part) {
    return io::Table::read("tests/age/cohorts/" + name + '_' + part + "_simulated.csv");
  };
  return io::to_age_data(io::YearlyTable(table("years")), io::to_biology(table("biology")), table("ages"));
}

age::Settings with_mortality(std::optional<double> mortality) {
  age::Settings settings;
  settings.mortality = mortality;
  settings.draws = settings.peels = 0;
  return settings;
}

}  // namespace

TEST_SUITE("age") {
  TEST_CASE("mortality by age and catch weights give the per-recruit values worked by hand") {
    const age::Biology biology =
        age::Biology({1, 2, 4}, {0, 1, 1}).with_mortality({1, 0.4, 0.2}).with_catch_weights({2, 3, 4});
    const age::Stock stock{biology, 100, *biology.oldest_mortality(), 0.75, {Array<double>::Ones(3)}};
    const std::array alive{1.0, 0.9 * std::exp(-1), 0.81 * std::exp(-1.4) / (1 - 0.9 * std::exp(-0.2))};
    const age::Equilibrium e = stock.equilibrium(0.1);
    CHECK(e.spawning_per_recruit_tonnes == near(2 * alive[1] + 4 * alive[2]));
    CHECK(e.yield_per_recruit_tonnes ==
          near(0.1 * (2 * std::exp(-0.5) + 3 * alive[1] * std::exp(-0.2) + 4 * alive[2] * std::exp(-0.1))));

    // Each year keeps its own values beside the mean of the last five.
    const age::Biology yearly = age::Biology::by_year(2000, {biology, biology.with_mortality({1, 0.4, 0.6})});
    CHECK(*yearly.oldest_mortality() == near(0.4));
    CHECK(std::exp(-0.4) * yearly.in(2001).spared()[2] == near(std::exp(-0.6)));
    CHECK(std::exp(-0.4) * yearly.in(2000).spared()[0] == near(std::exp(-1)));
  }

  TEST_CASE("F40% and F0.1 of a stock whose ages are all alike have closed forms") {
    // Fish per recruit are 1 / (1 - s (1 - u)), and the yield is u times that.
    const double s = std::exp(-0.2);
    const age::Stock stock{{{1, 1}, {1, 1}}, 100, 0.2, 0.75, {Array<double>::Ones(2)}};
    CHECK(stock.at_spawning_ratio(0.4).harvest_rate == near(1.5 * (1 - s) / s, 1e-5));
    const double left = 1 - stock.at_f01().harvest_rate;
    CHECK(left * std::pow((1 - s) / (1 - s * left), 2) == near(0.1, 1e-4));

    age::Stock late = stock;
    late.biology = stock.biology.with_spawning({0.5, 0.5}, {0.25, 0.25});
    CHECK(late.equilibrium(0.3).spawning_per_recruit_tonnes ==
          near(std::sqrt(s) * std::pow(0.7, 0.25) / (1 - 0.7 * s)));
  }

  TEST_CASE("the weights of ages follow their noise") {
    // Four classes of a quarter each, with log errors of 0.6, 0.3, 0.2 and 0.2.
    Rng rng(3);
    age::Fleet fleet{"fleet", std::vector<double>(1'000, 1)};
    for (int year = 0; year < 1'000; ++year)
      fleet.compositions.push_back(
          {year, {rng.lognormal(0.6), rng.lognormal(0.3), rng.lognormal(0.2), rng.lognormal(0.2)}, 50});
    age::Data data(0, {{1, 1, 1, 1}, {1, 1, 1, 1}}, {fleet});
    for (int round = 0; round < 2; ++round)
      data = age::with_realized_errors(
          data, {{{}, std::vector<Array<double>>(1'000, Array<double>::Constant(4, 0.25))}});
    const std::vector<double> weights = data.fleets()[0].compositions[0].class_weights;
    CHECK(weights[1] > 2 * weights[0]);
    CHECK(weights[2] > 1.3 * weights[1]);
    CHECK(weights[3] == near(weights[2], 0.2));

    // An age that is never seen, and that the fit has emptied, earns no weight by that.
    for (age::Composition& sample : fleet.compositions) sample.proportions[3] = 0;
    Array<double> emptied = Array<double>::Constant(4, 1.0 / 3);
    emptied[3] = 0;
    data = age::with_realized_errors({0, data.biology(), {fleet}},
                                     {{{}, std::vector<Array<double>>(1'000, emptied)}});
    CHECK(data.fleets()[0].compositions[0].class_weights[3] == 1);

    // A class that counts twice is as one with twice the fish.
    const Array<double> shares = Array<double>::Constant(2, 0.5);
    const Array<double> other = Array<double>::LinSpaced(2, 0.2, 0.8);
    const auto gain = [&](const Array<double>& a, const Array<double>& b, const age::Composition& seen) {
      return age::Multinomial::negative_log_likelihood(view(a), seen) -
             age::Multinomial::negative_log_likelihood(view(b), seen);
    };
    CHECK(gain(shares, other, {0, {0.5, 0.5}, 10, {2, 1}}) ==
          near(10 * std::log((0.4 / 1.2) / (2.0 / 3)) + 5 * std::log((0.8 / 1.2) / (1.0 / 3)), 1e-4));
  }

  TEST_CASE("a column of mortality is used, and a key beside it is told of") {
    const age::Assessment a = age::assess(stock_called("mortality"), with_mortality({}));
    REQUIRE(a.verdict.trustworthy);
    CHECK(a.at_msy.harvest_rate == near(0.209, 0.07));
    CHECK(a.msy_t.value() == near(1'380, 0.1));
    const age::Assessment both = age::assess(stock_called("mortality"), with_mortality(0.5));
    CHECK(has_warning(both.warnings, "mortality_by_age"));
    CHECK(both.msy_t.value() == a.msy_t.value());
    CHECK_REFUSED(age::assess(stock_called("numbers"), with_mortality({})), "a column mortality");
  }

  TEST_CASE("Francis's method is refused where the weights are estimated") {
    age::Settings settings = with_mortality(0.25);
    settings.francis = true;
    CHECK_REFUSED(age::assess(stock_called("numbers").as_from_working_group(), settings), "weights = given");
  }

  TEST_CASE("a survey in numbers, and samples that pool their oldest ages") {
    CHECK(age::assess(stock_called("numbers"), with_mortality(0.25)).depletion.value() == near(0.373, 0.1));
    const age::Assessment pooled = age::assess(stock_called("pooled"), with_mortality(0.25));
    CHECK(pooled.fit.optimum.value()["SSB0"] == near(20'628, 0.08));
    CHECK(pooled.depletion.value() == near(0.512, 0.12));

    const auto table = [](const std::string& text) { return io::Table::parse(text, "t.csv"); };
    const io::YearlyTable years(
        table("year,catch_n_area,cpue_n_area (kg/hook),survey_n (fish per tow)\n1,5,3,9\n2,6,2,8\n"));
    const age::Biology biology({1, 2, 3}, {0, 1, 1});
    CHECK_FALSE(io::to_age_data(years, biology).fleets()[0].in_numbers);
    CHECK(io::to_age_data(years, biology).fleets()[1].in_numbers);
    CHECK_REFUSED(
        io::to_age_data(years, biology, table("year,fleet,sample_size,age_1,age_2\n1,n,9,0.5,0.5\n")),
        "call it age_2+");
  }

  TEST_CASE("a survey in the year after the catches is fitted, and a peel keeps that lead") {
    const age::Data data = stock_called("latest");
    CHECK(data.last_year() == 2013);
    CHECK(data.until(2010).fleets()[1].cpue.back().year == 2011);
    age::Settings settings = with_mortality(0.25);
    const age::Assessment a = age::assess(data, settings);
    CHECK(a.fit.optimum.value()["SSB0"] == near(19'417, 0.08));
    CHECK(a.ssb_t.value() == near(8'419, 0.1));
    settings.index_time["spring"] = 0.3;
    CHECK(age::assess(data, settings).verdict.trustworthy);
  }

  TEST_CASE("a start that the steepness cannot sustain gives no MSY, and the remedy works") {
    age::Settings settings = with_mortality(0.2);
    const age::Assessment without = age::assess(stock_called("crash"), settings);
    CHECK(has_warning(without.warnings, "no_msy"));
    CHECK_FALSE(without.msy_t.has_value());
    CHECK(without.f40.has_value());
    settings.priors = {{"SSB0", Lognormal{20'000, 1}}};
    CHECK(
        contains(complaint<FitError>([&] { age::assess(stock_called("crash"), settings).verdict.require(); }),
                 "a steepness of 0.75 can hardly sustain"));
    settings.steepness = 0.97;
    const age::Assessment a = age::assess(stock_called("crash"), settings);
    CHECK(a.verdict.trustworthy);
    CHECK(a.msy_t.value() == near(1'625, 0.3));  // the truth
  }
}
