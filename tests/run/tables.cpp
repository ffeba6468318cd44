// The commands that take one table, and what a season's table says of its steps.

#include <shoal/indices/bycatch.hpp>
#include <shoal/indices/ground.hpp>
#include <shoal/run/commands.hpp>

#include "support.hpp"

namespace {

run::Document on_table(const std::string& command, const std::string& table,
                       const std::map<std::string, std::string>& keys = {}, int status = 0) {
  run::Request request{{}, {{"data", table}}};
  request.config.set("file", "data");
  for (const auto& [name, value] : keys) request.config.set(name, value);
  run::Document document = run::command(command).run(request);
  REQUIRE_MESSAGE(document.exit_status() == status, document.summary());
  return document;
}

/// Twelve steps of a falling catch, each with the cells that `time` and `rest` give.
template <class Label>
std::string season_table(const std::string& header, const Label& time, const std::string& rest) {
  std::string table = header + '\n';
  for (int t = 0; t < 12; ++t)
    table += detail::text(time(t), ',', (t % 2 == 0 ? 900 : 840) * std::exp(-0.15 * t), ",10", rest, '\n');
  return table;
}

double optimum_of(const run::Document& document) {
  return document.result.at("areas").front().at("optimum", "escapement_t").number();
}

}  // namespace

TEST_SUITE("run") {
  TEST_CASE("dates a week or a month apart are steps of that length, unless told otherwise") {
    const auto number = [](int t) { return t + 1; };
    const auto weekly = [](int t) {
      return Date::from_time(Date{2022, 7, 29}.time() + Time{7} * t - (t == 5 ? 1 : 0)).iso();
    };
    const auto monthly = [](int t) { return Date{2022, t + 1, 1}.iso(); };
    const std::string rest = ",catch_t,effort,mean_weight_kg";
    const double by_number = optimum_of(on_table("depletion", season_table("week" + rest, number, ",0.04"),
                                                 {{"mortality", "0.05"}, {"pulses", "7"}}));
    const run::Document weeks = on_table("depletion", season_table("date" + rest, weekly, ",0.04"),
                                         {{"mortality", "0.05"}, {"pulses", "2022-09-11"}});
    CHECK(optimum_of(weeks) == near(by_number));
    CHECK(contains(weeks.data, "2022-07-29 to 2022-10-14 by week"));
    CHECK(has_warning(weeks.warnings, "step_inferred"));
    CHECK(weeks.result.at("areas").front().at("pulse_starts").back().text() == "2022-09-09");
    CHECK(optimum_of(on_table("depletion", season_table("date" + rest, monthly, ",0.04"),
                              {{"mortality", "0.05"}, {"pulses", "2022-07"}})) == near(by_number));
    CHECK(contains(on_table("depletion", season_table("date" + rest, weekly, ",0.04"),
                            {{"mortality", "0.005"}, {"step", "day"}})
                       .data,
                   "by day"));
    on_table("depletion", season_table("week" + rest, number, ",0.04"),
             {{"mortality", "0.05"}, {"step", "day"}}, 2);
  }

  TEST_CASE("a season without mean weights is assessed in weight, as with any constant one") {
    const auto day = [](int t) { return t + 1; };
    const run::Document alone =
        on_table("depletion", season_table("day,catch_t,effort", day, ""), {{"mortality", "0.05"}});
    CHECK(contains(alone.data, "assessed in weight"));
    CHECK(
        optimum_of(alone) ==
        near(optimum_of(on_table("depletion", season_table("day,catch_t,effort,mean_weight_kg", day, ",0.04"),
                                 {{"mortality", "0.05"}})),
             1e-4));
  }

  TEST_CASE("the share of small animals has Wilson's interval, and a wider one where samples differ") {
    const std::string head = "day,vessel,length_mm,count\n";
    const run::Document one =
        on_table("sizes", head + "1,a,90,81\n1,a,100,182\n", {{"under", "10"}, {"threshold", "0.3"}});
    const run::Value& step = one.result.at("areas").front().at("steps").front();
    CHECK(step.at("lower").number() == near(0.2553, 3e-4));  // Newcombe (1998), for 81 of 263
    CHECK(step.at("upper").number() == near(0.3662, 3e-4));
    CHECK(contains(one.summary(), "ABOVE the threshold of 30%, though the interval holds it"));
    const run::Document several =
        on_table("sizes", head + "1,a,90,60\n1,a,120,28\n1,b,90,11\n1,b,120,77\n1,c,90,10\n1,c,120,77\n",
                 {{"under", "10"}});
    CHECK(several.result.at("areas").front().at("steps").front().at("upper").number() > 0.7);
  }

  TEST_CASE("a survey gives its mean density over the ground") {
    const run::Document d = on_table(
        "survey", "x_km,y_km,catch_kg,swept_km2\n0,0,1000,0.5\n5,0,3000,0.5\n0,5,2000,1\n5,5,6000,1\n",
        {{"size_km2", "100"}});
    CHECK(d.result.at("areas").front().at("biomass_t").number() == near(400));
    CHECK(d.result.at("areas").front().at("cv").number() ==
          near(0.25, 0.1));  // an sd of 2 over 4, by the root of 4
  }

  TEST_CASE("the ground trawled is that under the tows") {
    const run::Document d = on_table(
        "footprint",
        "start_x_km,start_y_km,end_x_km,end_y_km,width_km,catch_t\n0,1,10,1,0.2,10\n5,-4,5,6,0.2,30\n");
    const run::Value& ground = d.result.at("ground");
    CHECK(ground.front().at("area_km2").number() == near(0.04));
    CHECK(ground.front().at("catch_t").number() == near(0.8));
    CHECK(ground.back().at("area_km2").number() == near(3.96));
    CHECK(indices::ground_trawled({{1, 2, -5, 10.3, 0.3, 1}}, 0.02).back().area_km2 ==
          near(0.3 * std::hypot(6, 8.3), 0.01));
  }

  TEST_CASE("deaths that cluster count as their trawls do") {
    // The one trawl of twenty without a SED has all four deaths.
    std::string table = "deaths,sed\n4,no\n";
    for (int i = 0; i < 19; ++i) table += "0,yes\n";
    const run::Value gear =
        on_table("bycatch", table, {{"redistributions", "20000"}}).result.at("tests").back();
    CHECK(gear.at("p").number() == near(0.05, 0.1));
    CHECK(gear.at("p_as_published").number() < 0.001);

    Rng rng(2);
    std::vector<bool> flagged(200);
    std::fill_n(flagged.begin(), 40, true);
    std::array<int, 2> alarms{};
    for (std::uint64_t season = 1; season <= 200; ++season) {
      std::vector<int> deaths(200);
      for (int cluster = 0; cluster < 6; ++cluster)
        deaths[rng.below(200)] += 1 + static_cast<int>(rng.below(6));
      for (const bool whole : {false, true})
        alarms[whole ? 1 : 0] +=
            indices::test_gear(deaths, flagged, {499, season, whole}).p_value <= 0.01 ? 1 : 0;
    }
    CHECK(alarms[0] > 12);
    CHECK(alarms[1] <= 7);  // the 99.9% point at a level of 1%
  }

  TEST_CASE("vessel units follow from each vessel's catch in a month") {
    const run::Document d = on_table("vessel-units",
                                     "vessel,year,gross_tonnage,catch_t,hours,days,biomass_t\nA,2015,750,750,"
                                     "900,61,1e5\nB,2015,1250,1251,800,61,1e5\nC,2015,1750,1750,700,61,1e5\n",
                                     {{"biomass_t", "200000"}, {"units", "3"}});
    CHECK(d.result.at("licenses").front().at("vessels").front().at("months").number() == near(4, 1e-3));
  }
}

REFERENCE_CASE("the commands growth and maturity give the published figures") {
  CHECK(on_table("growth", io::read_file(reference("hake_growth.csv")))
            .result.at("curves")
            .front()
            .at("l_inf")
            .number() == near(61.233, 1e-4));
  const run::Document ogive = on_table("maturity", io::read_file(reference("rockfish_maturity.csv")));
  CHECK(ogive.result.at("l50").number() == near(38.767, 1e-4));
  CHECK(ogive.result.at("animals").number() == 148);
}
