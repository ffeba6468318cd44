// Whole assessments of simulated seasons in the week that decides a closure.

#include <shoal/depletion/assess.hpp>

#include "../../examples/seasons.hpp"
#include "support.hpp"

namespace {

using Logged = std::vector<depletion::Record>;

Logged steady_rows(int seed = 1) {
  Rng rng(seed);
  simulated::Troubles truth;
  truth.days = 36;
  truth.sigma = 0.12;
  truth.fewest_vessels = truth.most_vessels = 10;
  return simulated::fish(truth, rng).season.logbook().records;
}

depletion::Season area_of(const Logged& rows, const std::string& name = "all") {
  depletion::Source source{name};
  source.catches = depletion::Catches::weighed;
  return depletion::Season(rows, source);
}

depletion::Settings in_season() {
  depletion::Settings settings;
  settings.mortality = simulated::squid_mortality;
  settings.pulses = "auto";
  settings.q_prior = Normal{1.3e-3, 4e-4};
  settings.compare = false;
  settings.draws = 1'000;
  settings.ess = 400;
  settings.limit = 5'000;
  return settings;
}

depletion::Assessment assessed(const std::vector<depletion::Season>& areas,
                               const depletion::Settings& settings = in_season()) {
  depletion::Assessment result = depletion::assess(areas, settings);
  result.verdict.require();
  return result;
}

depletion::Assessment with_last_catches(int days, double factor) {
  Logged rows = steady_rows();
  for (int t = 36 - days; t < 36; ++t) rows[t].catch_numbers *= factor;
  return assessed({area_of(rows)});
}

depletion::SurveySettings survey_of(double tonnes, Time end = 0) {
  return {tonnes, 0.2, 0.04, end, 0, 0, 0.22, 0.1546, 0.1};
}

}  // namespace

TEST_SUITE("workflow") {
  TEST_CASE(
      "bad days at the end are storms or a departure, and the longer they last the likelier the departure") {
    const depletion::Assessment clean = with_last_catches(0, 1);
    CHECK_FALSE(clean.total.if_storms);
    const double before = clean.total.escapement_t.value();
    double chance = 0;
    for (const int days : {1, 3, 5}) {
      const depletion::Assessment a = with_last_catches(days, 0.1);
      REQUIRE(a.areas[0].fall);
      CHECK(a.areas[0].fall->since == 37 - days);
      CHECK(a.areas[0].fall->departure_chance > chance);
      chance = a.areas[0].fall->departure_chance;
      CHECK(a.total.if_storms->escapement_t.value() == near(before, 0.25));
      CHECK(a.total.if_departed->escapement_t.value() == near(0.1 * before, 0.3));
      CHECK(has_warning(a.warnings, "catch_rates_fell"));
    }
    CHECK(chance > 0.9);
    CHECK(with_last_catches(7, 0).total.escapement_t.value() < 0.1 * before);
  }

  TEST_CASE("a bad day in two areas at once is likelier a storm than in one") {
    Logged north = steady_rows();
    Logged south = steady_rows(2);
    north[20].catch_numbers *= 0.55;
    const double alone =
        assessed({area_of(north, "north"), area_of(south, "south")}).areas[0].series.storm_chance[20];
    south[20].catch_numbers *= 0.15;
    CHECK(assessed({area_of(north, "north"), area_of(south, "south")}).areas[0].series.storm_chance[20] >
          alone + 0.1);
  }

  TEST_CASE("one sample of weights does not move the answer") {
    Logged rows = steady_rows();
    const double before = assessed({area_of(rows)}).total.escapement_t.value();
    *rows.back().mean_weight_kg *= 1.35;
    rows.back().catch_numbers /= 1.35;
    CHECK(assessed({area_of(rows)}).total.escapement_t.value() == near(before, 0.05));
  }

  TEST_CASE("the doubt of a trend through weight samples does not depend on the comparison") {
    depletion::Source source;
    source.weights = {1, Array<double>::Constant(36, 0.04), Array<double>::LinSpaced(36, 0, 0.008)};
    depletion::Settings settings = in_season();
    const double without = assessed({depletion::Season(steady_rows(), source)}, settings).areas[0].weight_cv;
    settings.compare = true;
    CHECK(without > 0.01);
    CHECK(assessed({depletion::Season(steady_rows(), source)}, settings).areas[0].weight_cv.value() ==
          without);
  }

  TEST_CASE("an area is open until it is closed, and the fleet's effort is shared among the open ones") {
    Logged south = steady_rows(2);
    south.pop_back();
    for (depletion::Record& row : south) row.effort /= 2;
    Logged north = steady_rows();
    north.push_back({37, 0, 0});
    const std::vector areas{area_of(north, "north"), area_of(south, "south")};
    depletion::Settings settings = in_season();
    const depletion::Assessment open = assessed(areas, settings);
    CHECK(open.total.time == 36);
    CHECK(open.areas[1].planned_effort == near(5));
    CHECK(has_warning(open.warnings, "area_silent"));
    settings.plan.fleet_effort = {30};
    CHECK(assessed(areas, settings).areas[1].planned_effort == near(10));
    settings.areas["south"].closed = true;
    const depletion::Assessment closed = assessed(areas, settings);
    CHECK(closed.areas[0].planned_effort == near(30));
    CHECK(closed.areas[1].planned_effort == 0);
    CHECK_FALSE(has_warning(closed.warnings, "area_silent"));
  }

  TEST_CASE("an area that is not yet fished is carried forward, and a misspelled one is refused") {
    depletion::Settings settings = in_season();
    settings.q_prior.reset();
    settings.areas["north"].survey = survey_of(40'000);
    CHECK_REFUSED(depletion::assess(area_of(steady_rows(), "south"), settings), "no area 'north'");
    settings.areas["south"].survey = survey_of(28'000);
    const depletion::Assessment a = assessed({area_of(steady_rows(), "south")}, settings);
    CHECK(a.unfished.at(0).escapement_t.value() == near(40'000 * std::exp(-36.5 * 0.0133), 0.02));
    CHECK(a.total.escapement_t.posterior->mean ==
          near(a.unfished[0].escapement_t.posterior->mean + a.areas[0].escapement_t.posterior->mean, 0.02));
    CHECK(a.closing->closings.front().escapement_tonnes.median == near(a.total.escapement_t.value(), 0.02));
  }

  TEST_CASE("the bulletin and the replay have no hindsight") {
    depletion::Settings settings = in_season();
    settings.plan.end = 70;
    settings.replay = 13;
    Logged rows = steady_rows();
    const depletion::Assessment a = assessed({area_of(rows)}, settings);
    const depletion::Bulletin& b = a.bulletin.value();
    CHECK(b.today.at_end.time == 70);
    const depletion::Change& c = b.changes.at(0);
    CHECK(c.mortality == near(std::exp(-0.0133)));
    CHECK(c.fishing * c.mortality * c.weight * c.catch_rates ==
          near(b.today.now.escapement_tonnes.median / b.before.now.escapement_tonnes.median));
    rows.pop_back();
    settings.replay.reset();
    CHECK(assessed({area_of(rows)}, settings).closing->last_safe_time == b.before.last_safe_time);

    for (int t = 23; t < 35; ++t) rows[t].catch_numbers *= 3;
    settings.replay = 13;
    const depletion::Assessment other = assessed({area_of(rows)}, settings);
    REQUIRE(a.replay.size() == 3);
    CHECK(other.replay[1].time == 23);
    CHECK(other.replay[1].at_end.risk == a.replay[1].at_end.risk);
    CHECK(other.replay[2].last_safe_time > a.replay[2].last_safe_time);
  }

  TEST_CASE("a limit in numbers closes as the same limit in tonnes does") {
    depletion::Settings settings = in_season();
    settings.plan.steps = 40;
    const depletion::Assessment by_weight = assessed({area_of(steady_rows())}, settings);
    settings.limit_n = 1000 * std::exchange(settings.limit, 0) / 0.04;
    const depletion::Assessment by_number = assessed({area_of(steady_rows())}, settings);
    CHECK(by_weight.closing->last_safe_time < 76);
    CHECK(by_number.closing->last_safe_time == by_weight.closing->last_safe_time);
  }
}

TEST_SUITE("depletion") {
  TEST_CASE("the pooled prior of 2021 is that of equation A4 in every area") {
    Logged south = steady_rows();
    for (depletion::Record& row : south) row.time += 56;
    Logged north(south.begin() + 10, south.end());
    south[0] = {57, 1'005.3e3 / 0.03404, 14, 0.03404};
    depletion::Settings settings;
    settings.mortality = 0.0133;
    settings.draws = 0;
    settings.pooled_survey = true;
    settings.areas["south"].survey = {24'229, 0.156, 0.0375, 54};
    settings.areas["north"].survey = {31'770 - 24'229, 0.156, 0.0375, 54};
    for (const auto& area :
         depletion::assess({area_of(north, "north"), area_of(south, "south")}, settings).areas)
      CHECK(area.survey_prior->q == near(2.591e-3, 1e-3));
  }

  TEST_CASE("a survey in mid-season is held against the fishing then, and joins an earlier prior") {
    const Logged rows = steady_rows();
    depletion::Settings settings;
    settings.mortality = 0.0133;
    settings.draws = 0;
    settings.survey = survey_of(16'000, 20);
    const depletion::SurveyPrior prior =
        depletion::assess(area_of(rows), settings).areas[0].survey_prior.value();
    CHECK(prior.q == near(rows[19].catch_numbers / 10 / 4e8));
    settings.later_survey = std::exchange(settings.survey, std::nullopt);
    settings.q_prior = Normal{4 * prior.q, 4 * prior.q * prior.cv};
    // Two priors that are as precise meet at their geometric mean.
    const auto priors = depletion::assess(area_of(rows), settings).areas[0].plan.priors;
    CHECK(std::get<Normal>(priors.at(0).distribution.choice()).mean == near(2 * prior.q));
  }
}
