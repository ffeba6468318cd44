#include <functional>

#include <shoal/depletion/assess.hpp>
#include <shoal/depletion/screening.hpp>

#include "../../examples/seasons.hpp"
#include "support.hpp"

namespace {

using Records = std::vector<depletion::Record>;

/// Sixty simulated days without a pulse, whose lines are their days plus one.
depletion::Logbook tidy_logbook() {
  Rng rng(24);
  simulated::Troubles truth;
  truth.weight_error = 0.03;
  depletion::Logbook logbook = simulated::fish(truth, rng).season.logbook();
  for (depletion::Record& r : logbook.records) r.line = r.time + 1;
  return logbook;
}

depletion::Logbook logbook_with(const std::function<void(Records&)>& slip) {
  depletion::Logbook logbook = tidy_logbook();
  slip(logbook.records);
  return logbook;
}

Suspects suspects_with(const std::function<void(Records&)>& slip) {
  return depletion::screen(std::vector{logbook_with(slip)}).front().suspects;
}

void check_named(const Suspects& found, const std::string& series, std::size_t line, std::size_t size,
                 const std::string& words) {
  REQUIRE(found.size() == 1);
  CHECK(found[0].series == series);
  CHECK(found[0].place.line == line);
  CHECK(found[0].size == size);
  CHECK_MESSAGE(contains(found[0].problem, words), found[0].problem);
}

void misweigh(depletion::Record& r, double factor) {
  *r.mean_weight_kg *= factor;
  r.catch_numbers /= factor;
}

depletion::Settings optimum_settings() {
  depletion::Settings settings;
  settings.mortality = simulated::squid_mortality;
  settings.q_prior = {1.3e-3, 0.5e-3};
  settings.draws = 0;
  return settings;
}

}  // namespace

TEST_CASE("each kind of slip in a season is named") {
  CHECK(suspects_with([](Records&) {}).empty());
  for (const std::size_t row : {0, 30, 59}) {
    check_named(suspects_with([&](Records& r) { r[row].catch_numbers *= 1000; }), "catch", row + 2, 1,
                "1,000");
    check_named(suspects_with([&](Records& r) { r[row].effort /= 100; }), "effort", row + 2, 1,
                "factor of 100?");
    check_named(suspects_with([&](Records& r) { misweigh(r[row], 10); }), "mean_weight", row + 2, 1,
                "decimal point");
  }

  check_named(suspects_with([](Records& r) { misweigh(r[9], 0.094 / *r[9].mean_weight_kg); }), "mean_weight",
              11, 1, "swapped");
  check_named(suspects_with([](Records& r) {
                for (std::size_t i = 40; i < 60; ++i) r[i].effort *= 18;
              }),
              "effort", 42, 20, "hours");
  check_named(suspects_with([](Records& r) { r[59].time += 20; }), "time", 61, 1, "21 days");
  check_named(suspects_with([](Records& r) {
                for (std::size_t i = 10; i < 25; ++i) {
                  r.push_back(r[i]);
                  r.back().catch_numbers *= 1.002;
                  r.back().line = r.size() + 1;
                }
              }),
              "row", 62, 15, "line 12");
}

TEST_CASE("storms, collapses, pulses and a smaller fleet are no slips") {
  const auto scaled = [](std::size_t first, std::size_t end, double catches, double efforts) {
    return suspects_with([=](Records& r) {
      for (std::size_t i = first; i < end; ++i) {
        r[i].catch_numbers *= catches;
        r[i].effort *= efforts;
      }
    });
  };
  CHECK(scaled(30, 34, 0.08, 1).empty());
  CHECK(scaled(57, 60, 0.02, 1).empty());
  CHECK(scaled(20, 60, 0.03, 1).empty());
  CHECK(scaled(40, 60, 3, 1).empty());
  CHECK(scaled(50, 60, 0.1, 0.1).empty());
}

TEST_CASE("a vessel is held against the others of its day") {
  Rng rng(3);
  depletion::Logbook logbook;
  for (int day = 1; day <= 30; ++day)
    for (int vessel = 0; vessel < 10; ++vessel)
      logbook.records.push_back({day, 1e5 * rng.lognormal(0.4), 1, 0.04 * rng.lognormal(0.05), "all",
                                 std::to_string(vessel), logbook.records.size() + 2});
  CHECK(depletion::screen(std::vector{logbook})[0].suspects.empty());
  logbook.records[123].effort = 20;
  const depletion::Screening found = depletion::screen(std::vector{logbook})[0];
  check_named(found.suspects, "effort", 125, 1, "hours");
  CHECK(found.mended.records[123].effort == near(1));
}

TEST_CASE("a season whose answer rests on a suspect is refused until it is confirmed") {
  depletion::Settings settings = optimum_settings();
  const depletion::Season last(logbook_with([](Records& r) { misweigh(r[59], 10); }));
  const depletion::Assessment refused = depletion::assess(last, settings);
  REQUIRE(has_warning(refused.verdict.reasons, "suspect_data"));
  CHECK(contains(refused.verdict.reasons[0].message, "`confirm = 60`"));
  CHECK(!refused.areas[0].verdict.trustworthy);

  settings.confirm = {"60"};
  const depletion::Assessment confirmed = depletion::assess(last, settings);
  CHECK(confirmed.verdict.trustworthy);
  CHECK(!has_warning(confirmed.warnings, "suspect_value"));
  CHECK(confirmed.suspects.at(0).confirmed);

  const depletion::Assessment harmless =
      depletion::assess(depletion::Season(logbook_with([](Records& r) { misweigh(r[30], 1.6); })), settings);
  CHECK(harmless.verdict.trustworthy);
  CHECK(has_warning(harmless.warnings, "suspect_value"));
}

TEST_CASE("settings in another unit are questioned") {
  const depletion::Season season(tidy_logbook());
  depletion::Settings settings = optimum_settings();
  settings.mortality = 0.73;
  CHECK_REFUSED(depletion::assess(season, settings), "if it is per year, give 0.002");
  settings = optimum_settings();
  settings.q_prior = {1.3e-6, 0.5e-6};
  CHECK_REFUSED(depletion::assess(season, settings), "`confirm = q_prior`");
  settings.confirm = {"q_prior"};
  CHECK(has_warning(depletion::assess(season, settings).warnings, "barely_depleted"));

  settings = optimum_settings();
  settings.draws.reset();
  settings.mortality = 0.001;
  settings.method = "robust";
  CHECK_REFUSED(
      depletion::assess(depletion::Season(1, std::vector<double>(2'001, 9), std::vector<double>(2'001, 1)),
                        settings),
      "at most 2000");
}
