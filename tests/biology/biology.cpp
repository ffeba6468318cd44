#include <shoal/biology.hpp>
#include <shoal/io/sets.hpp>
#include <shoal/io/weights.hpp>

#include "support.hpp"

TEST_SUITE("biology") {
  TEST_CASE("Hoenig's mortality for squid") { CHECK(biology::Hoenig{}(352) == near(0.0133, 0.003)); }

  TEST_CASE("size categories give weight over numbers") {
    CHECK(biology::mean_weight({{8, 12, 30}, {18, 22, 80}}, {1e-3, 3}) == near(110.0 / 40));
    CHECK(biology::fit_length_weight({1, 2, 4}, {3, 12, 48})(3) == near(27));
    CHECK_REFUSED(biology::fit_length_weight({1, 2}, {3, 0}), "above zero");
  }

  TEST_CASE("the commercial trend is calibrated to the observers'") {
    CHECK(biology::weight_correction(0.052, 0.060, 0.86) == near(0.00688));
    biology::WeightSamples commercial;
    biology::WeightSamples observer;
    for (int day = 1; day <= 20; ++day) {
      commercial.times.push_back(day);
      commercial.weight_kg.push_back(0.04 + 0.001 * day);
      if (day < 5 || day % 2 == 0) continue;
      observer.times.push_back(day);
      observer.weight_kg.push_back(0.048 + 0.001 * day);
    }
    const biology::WeightTrend trend = biology::calibrated_weight_trend(commercial, observer, 1, 25);
    CHECK(trend.correction_kg == near(0.008, 1e-6));
    CHECK(trend(10) == near(0.058, 1e-6));
    CHECK(trend(25) == near(0.068, 1e-6));
    CHECK_REFUSED(biology::weight_trend(commercial, 100, 120), "no weight sample falls");
  }

  TEST_CASE("growth is recovered, and lengths that never level off are refused") {
    Rng rng(1);
    biology::LengthsAtAge fish;
    biology::LengthsAtAge linear;
    for (int age = 1; age <= 30; ++age) {
      fish.ages.push_back(age);
      fish.lengths.push_back(158.8 * (1 - std::exp(-0.06 * (age + 1.4))) + 0.01 * rng.normal());
      linear.lengths.push_back(10 + age + 0.02 * age * age);
    }
    const biology::VonBertalanffy curve = biology::fit_growth({fish}).curves[0];
    CHECK(curve.l_inf == near(158.8, 1e-3));
    CHECK(curve.t0 == near(-1.4, 1e-2));
    CHECK(biology::VonBertalanffy{100, 0.1}.performance() == near(3));
    CHECK(biology::VonBertalanffy{100, 0.1}.published_performance() == near(1));
    linear.ages = fish.ages;
    CHECK_THROWS_AS(biology::fit_growth({linear}), FitError);
  }

  TEST_CASE("ogives find L50, unless the data cannot") {
    Rng rng(1);
    std::vector<double> lengths(1'500);
    std::vector<double> mature(1'500);
    for (std::size_t i = 0; i < lengths.size(); ++i) {
      lengths[i] = std::round(20 + 60 * rng.uniform());
      mature[i] = rng.uniform() < 0.8 / (1 + std::exp((40 - lengths[i]) / 3)) ? 1 : 0;
    }
    const biology::Ogive smooth = biology::smoothed_ogive(lengths, mature);
    CHECK(smooth.l50 == near(40 + 3 * std::log(5.0 / 3), 0.04));
    CHECK(smooth(70) == near(0.8, 0.06));
    CHECK(biology::logistic_ogive({1, 1, 1, 1, 3, 3, 3, 3}, {0, 0, 0, 1, 1, 1, 1, 0}).l50 == near(2, 1e-8));
    CHECK_THROWS_AS(biology::logistic_ogive({1, 2, 3, 4}, {0, 0, 1, 1}), NotIdentifiable);
    CHECK_THROWS_AS(biology::logistic_ogive({1, 2, 3, 4}, {1, 1, 1, 1}), NotIdentifiable);
  }

  TEST_CASE("an age-length key, worked by hand") {
    const biology::AgeLengthKey key({1, 1, 2, 2, 9}, {11, 12, 14, 21, 24}, 5, 3);
    const auto result = key.composition({13, 22, 40}, {30, 8, 2});
    CHECK(result.proportions[1] == near(0.5));
    CHECK(result.proportions[2] == near(0.375));
    CHECK(result.proportions[3] == near(0.125));
    CHECK(has_warning(result.warnings, "length_not_in_key"));
  }
}

REFERENCE_CASE("Hoenig's regression and its bootstrap") {
  const io::Table table = io::Table::read(reference("hoenig_1983.csv"));
  const std::vector<double> ages = io::Numbers(table, "max_age").all();
  const std::vector<double> rates = io::Numbers(table, "mortality").all();
  CHECK(biology::Hoenig::fit(ages, rates).intercept == near(1.4241, 1e-4));
  CHECK(biology::Hoenig::fit(ages, rates).slope == near(-0.97725, 1e-4));
  const Sample m = biology::bootstrap_hoenig(ages, rates, 352);
  CHECK(m.sd() / m.mean() == near(0.1546, 0.1));
}

REFERENCE_CASE("hake growth and length-weight, and rockfish maturity") {
  const io::Table table = io::Table::read(reference("hake_growth.csv"));
  const io::Labels sex(table, table.require("sex"));
  std::vector<biology::LengthsAtAge> groups(2);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    groups[sex.codes[row]].ages.push_back(io::Numbers(table, "age")[row]);
    groups[sex.codes[row]].lengths.push_back(io::Numbers(table, "length")[row]);
  }
  const auto curves = biology::fit_growth(groups).curves;
  CHECK(curves[0].l_inf == near(61.233, 1e-4));
  CHECK(curves[0].k == near(0.29625, 1e-4));
  CHECK(curves[0].t0 == near(-0.05726, 1e-3));
  CHECK(curves[1].l_inf == near(55.978, 1e-4));
  CHECK(curves[1].k == near(0.38558, 1e-4));
  CHECK(curves[1].t0 == near(0.17134, 1e-3));
  // From nls in R.
  CHECK(biology::compare_growth(groups).chi_square == near(12.077443, 1e-4));
  CHECK(biology::compare_growth(groups, {true}).p_value == near(0.002069844, 1e-3));

  const biology::LengthWeight curve =
      io::to_length_weight(io::Table::read(reference("hake_length_weight.csv")));
  CHECK(std::log(curve.a) == near(-11.11764, 1e-6));
  CHECK(curve.b == near(2.782035, 1e-6));

  const io::Table rockfish = io::Table::read(reference("rockfish_maturity.csv"));
  std::vector<double> mature;
  for (const auto code : io::read_factor(rockfish, rockfish.require("maturity")).codes)
    mature.push_back(code < 0 ? regression::missing : code);
  const biology::Ogive ogive =
      biology::logistic_ogive(io::read_numbers(rockfish, rockfish.require("length")), mature);
  CHECK(ogive.l50 == near(38.767, 1e-4));
  CHECK(ogive.fit.rows == 148);
  CHECK(ogive.fit.rows_dropped == 10);
}
