#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/removal.hpp>

#include "support.hpp"

namespace {

/// Catches that follow the model exactly, but for a wobble of 10% that changes sign. Gears have q of 2e-5
/// and 1.2e-3.
depletion::Season fleets_side_by_side(double beta_of_large = 1) {
  std::vector<depletion::Record> records;
  double numbers = 5e7;
  for (int t = 0; t < 30; ++t) {
    const double wobble = t % 2 == 0 ? 1.1 : 1 / 1.1;
    records.push_back({t, 2e-5 * 450 * numbers * wobble, 450, {}, "small"});
    records.push_back(
        {t, 1.2e-3 * 15 * 5e7 * std::pow(numbers / 5e7, beta_of_large) * wobble, 15, {}, "large"});
    numbers -= records.back().catch_numbers + records[records.size() - 2].catch_numbers;
  }
  return depletion::Season(records);
}

depletion::Settings without_draws() {
  depletion::Settings settings;
  settings.mortality = 0;
  settings.draws = 0;
  return settings;
}

}  // namespace

TEST_SUITE("depletion") {
  TEST_CASE("removal estimates from three passes") {
    const depletion::Season passes({{1, 77, 1}, {2, 50, 1}, {3, 37, 1}});
    const depletion::RemovalEstimate estimate = depletion::carle_strub(passes);
    CHECK(estimate.abundance == 233);
    CHECK(estimate.catchability.value() == near(0.3313, 2e-4));
    CHECK(estimate.standard_error.value() == near(31.36, 2e-4));
    CHECK(depletion::zippin(passes).abundance == 238);
    CHECK_FALSE(depletion::zippin(depletion::Season({{1, 30, 1}, {2, 40, 1}, {3, 50, 1}})).abundance);
    CHECK_REFUSED(depletion::zippin(depletion::Season({{1, 77, 1}, {2, 50, 2}})), "equal effort");
  }

  TEST_CASE("at each end of DeLury's interval, the best line with that N just fails the t test") {
    const std::vector<double> catches{100, 77, 70, 51, 46, 34};
    const auto least_squares = [&](double numbers) {
      double least = infinity;
      for (int i = 1; i < 40'000; ++i) {
        const double q = 1e-5 * i;
        double sum = 0;
        for (int t = 0; t < 6; ++t) sum += detail::square(std::log(catches[t] / (q * numbers)) + q * t);
        least = std::min(least, sum);
      }
      return least;
    };
    const auto estimate = depletion::delury({1, catches, std::vector<double>(6, 1)});
    for (const double end : {estimate.lower, estimate.upper.value()})
      CHECK(4 * (least_squares(end) / least_squares(estimate.abundance.value()) - 1) ==
            near(2.7764 * 2.7764, 1e-3));
  }

  TEST_CASE("a weak decline leaves the profile-likelihood interval open") {
    std::vector<depletion::Record> records;
    for (int t = 0; t < 12; ++t)
      records.push_back({t, (1'000 - 12 * t) * (t % 4 % 3 == 0 ? 1.1 : 1 / 1.1), 1});
    const depletion::Assessment weak = depletion::assess(depletion::Season(records), without_draws());
    CHECK_FALSE(weak.areas[0].likelihood_interval_n.value().upper);
  }

  TEST_CASE("gears that fish side by side are each fitted to their own catch") {
    const depletion::Assessment result = depletion::assess(fleets_side_by_side(), without_draws());
    REQUIRE(result.verdict.trustworthy);
    for (const depletion::GearAssessment& gear : result.areas[0].gears)
      CHECK(gear.q.value() == near(gear.name == "small" ? 2e-5 : 1.2e-3, 0.1));
    CHECK(result.areas[0].likelihood_interval_n.value().upper > result.total.escapement_n.value());
  }

  TEST_CASE("each gear can have its own exponent") {
    depletion::Settings settings = without_draws();
    settings.each_gear = true;
    settings.gears.emplace()["large"].beta = 0.5;
    const depletion::Season season = fleets_side_by_side(0.5);
    const depletion::Assessment result = depletion::assess(season, settings);
    CHECK(result.total.escapement_n.value() == near(5e7 - season.catch_numbers().head(29).sum(), 0.15));
  }

  TEST_CASE("a site without catch does not hide the others") {
    std::vector<depletion::Logbook> sites(2);
    sites[0].records = {{1, 0, 1}, {2, 0, 1}, {3, 0, 1}};
    sites[1].records = {{1, 77, 1}, {2, 50, 1}, {3, 37, 1}};
    sites[1].source.name = "lower";
    depletion::Settings settings;
    settings.method = "zippin";
    const depletion::Assessment result = depletion::assess_logbooks(sites, settings);
    CHECK_FALSE(result.verdict.trustworthy);
    CHECK(result.areas.at(0).line.value().abundance == 238);
  }
}
