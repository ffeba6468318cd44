// Many seasons together, through the program.

#include <string>

#include <shoal/core/calendar.hpp>
#include <shoal/core/random.hpp>
#include <shoal/io/columns.hpp>

#include "program.hpp"

namespace {

/// Simulated: weekly seasons of a closed stock of about a million, of which each unit of effort takes `q`.
/// Each ends with `left` animals.
struct ClosedStocks {
  std::string table = "season,week,catch_n,effort,mean_weight_kg\n";
  std::vector<double> left;

  ClosedStocks(int seasons, double q) {
    Rng rng(6);
    for (int s = 0; s < seasons; ++s) {
      double numbers = 1e6 * std::exp(0.3 * rng.normal());
      left.push_back(0);
      for (int week = 1; week <= 14; ++week) {
        const double effort = week % 4 < 2 ? 5 : 15;
        const double caught = std::round(q * effort * numbers * std::exp(0.05 * rng.normal()));
        table += detail::text(2001 + s, ',', week, ',', caught, ',', effort, ",1\n");
        left.back() = numbers;
        numbers -= caught;
      }
    }
  }
};

std::string history_of(const Folder& folder, const std::string& table) {
  return "depletion " + folder.write("seasons_in.csv", table) + " --method history --mortality 0 --limit 100";
}

}  // namespace

TEST_CASE("a table of surveys is read by season and area, and its faults are placed") {
  const Folder folder;
  const std::string command = history_of(folder, ClosedStocks(3, 0.01).table) + " --check --surveys ";
  const auto with = [&](const std::string& surveys) {
    return command + folder.write("surveys.csv", surveys);
  };
  const auto read = result_of(with("season,q,cv\n2001,0.01,0.5\n2002,,\n2003,0.02,0.4\n2004,0.01,0.5\n"));
  CHECK(contains(read.at("data"), "3 seasons, 2001 to 2003, with 2 surveys; 42 rows"));
  CHECK(warns(read, "survey_unused"));
  CHECK(contains(result_of(with("season,biomass_t,cv,mean_weight_g,end\n2002,900,0.3,1000,0\n")).at("data"),
                 "1 surveys"));
  check_fails(with("season,q,cv\n2001,0.01,50\n"), 2, "line 2, column 'cv': is 50 a percentage?");
  check_fails(with("season,q,cv\n2001,0.01,0.5\n2001,0.02,0.5\n"), 2,
              "line 3: this season and area have a survey");
  check_fails(with("season,cv\n2001,0.5\n"), 2, "no column q or biomass_t");
  check_fails(with("season,biomass_t,cv\n2001,900,0.5\n"), 2, "mean weight");
  check_fails("depletion examples/data/squid_history_simulated.csv --method history --check --surveys " +
                  folder.write("areas.csv", "season,area,q,cv\n2007,nroth,0.002,0.5\n"),
              2, "no season has fishing in 'nroth'");
}

TEST_CASE("settings that a history cannot use are refused") {
  const Folder folder;
  const std::string command = history_of(folder, ClosedStocks(3, 0.01).table);
  check_fails(command + " --season 1999", 2, "there is no season '1999'");
  check_fails(command + " --draws 0", 2, "a history has no optimum");
  check_fails(command + " --history-share eggs", 2, "eggs");
  check_fails(command + " --prior q_all=lognormal,0.01,0.5", 2, "the history gives this prior");
  check_fails(history_of(folder, ClosedStocks(1, 0.01).table), 2, "two seasons or more");
  check_fails("depletion examples/data/squid_season_simulated.csv --mortality 0.0133 --surveys x.csv", 2,
              "with history");
}

TEST_CASE("a series with no closure is cut into years at its recruitment, and one with closures at those") {
  const Folder folder;
  std::string months = "year,month,catch_n,effort\n";
  for (int t = 0; t < 60; ++t)
    months += detail::text(2001 + t / 12, ',', 1 + t % 12, ',', 1000 - 50 * ((t + 4) % 12), ",10\n");
  const auto cut = result_of(history_of(folder, months) + " --check");
  CHECK(contains(cut.at("data"), "6 seasons, 2001 to 2006"));
  CHECK(contains(cut.at("warnings").at(0).at("message"), "as at 2005-09"));
  CHECK(contains(result_of(history_of(folder, months) + " --check --history-start 2003-01").at("data"),
                 "5 seasons, 2001 to 2005"));
  std::string days = "date,catch_n,effort\n";
  for (int t = 0; t < 30; ++t)
    days += Date{2001 + t / 10, 3, 1 + t % 10}.iso() + detail::text(',', 100 - t % 10, ",10\n");
  CHECK(contains(result_of(history_of(folder, days) + " --check").at("data"), "3 seasons, 2001 to 2003"));
}

TEST_SUITE("workflow") {
  TEST_CASE("seasons that are fished down fix q without a survey, and feed a production model") {
    const Folder folder;
    const ClosedStocks truth(6, 0.01);
    const auto result =
        result_of(history_of(folder, truth.table) + " --season 2005 --plan-end 16 --out " + folder / "out");
    CHECK(warns(result, "no_survey"));
    REQUIRE(result.at("seasons").size() == 6);
    for (std::size_t s = 0; s < 6; ++s) {
      const auto& season = result["seasons"][s];
      CHECK(season.at("name") == std::to_string(2001 + s));
      CHECK(at(season, "/total/posterior/escapement_n/median") == near(truth.left[s], 0.2));
      CHECK(at(season, "/areas/0/posterior/q/all/median") == near(0.01, 0.15));
    }
    CHECK(result.at("season") == "2005");
    CHECK(at(result, "/bulletin/today/median") ==
          near(at(result, "/seasons/4/total/posterior/escapement_t/median")));
    CHECK(at(result, "/bulletin/before/median") == near(truth.left[4] / 0.95 / 1000, 0.2));
    CHECK(at(result, "/history/forecast/biomass_t/median") == near(1'000, 0.3));
    CHECK(contains(result_of("production " + folder / "out/seasons.csv --check").at("data"),
                   "6 years, 2001 to 2006"));
  }

  TEST_CASE("seasons that are hardly fished do not fix q, and the remedy does") {
    const Folder folder;
    const ClosedStocks truth(3, 1e-4);
    const std::string command = history_of(folder, truth.table);
    check_fails(command, 3, "the seasons do not fix q");
    const auto result = result_of(command + " --q-prior 1e-4,3e-5");
    CHECK(at(result, "/seasons/0/total/posterior/escapement_n/q025") < truth.left[0]);
    CHECK(at(result, "/seasons/0/total/posterior/escapement_n/q975") > truth.left[0]);
    CHECK(result.at("areas").at(0).at("alternatives").contains("without_history"));
    CHECK(at(result, "/history/survey_worth/1/interval_ratio") <
          at(result, "/history/survey_worth/0/interval_ratio"));
  }

  TEST_CASE("surveys that are all in the wrong unit are refused") {
    const Folder folder;
    const std::string surveys =
        folder.write("surveys.csv", "season,q,cv\n2001,1,0.4\n2002,1.1,0.4\n2003,0.9,0.4\n");
    check_fails(
        history_of(folder, ClosedStocks(3, 0.01).table) + " --draws 200 --thinning 5 --surveys " + surveys, 3,
        "check their units");
  }

  TEST_CASE("a slip in a past season refuses that one, and a season unlike the others is named") {
    const Folder folder;
    std::string table = ClosedStocks(6, 0.01).table;
    for (const std::string row : {"2002,13,", "2002,14,"})
      table.insert(table.find(',', table.find(row) + row.size()), "0");
    for (int week = 1; week <= 6; ++week)
      table += detail::text("2007,", week, ',', std::round(5'000 * std::pow(0.9, week)) + week % 2 * 90,
                            ",10,1\n");
    const auto result = result_of(history_of(folder, table) + " --q-prior 0.01,0.003");
    CHECK(warns(result, "suspect_value"));
    CHECK(result["seasons"][0]["trustworthy"] == true);
    CHECK(result["seasons"][1]["trustworthy"] == false);
    CHECK(warns(result, "contradicts_history"));
    CHECK(at(result, "/areas/0/posterior/escapement_n/median") < 60'000);
  }

  TEST_CASE("past seasons that move today's answer are questioned") {
    const Folder folder;
    // Catches that are larger than the stock can only be had from a far larger one.
    std::string table = ClosedStocks(3, 0.001).table;
    const auto inflate = [&](int column) {
      for (const std::string row : {"2001,6,", "2002,7,"}) {
        std::size_t end = table.find(row);
        for (int i = 0; i < column; ++i) end = table.find(',', end + 1);
        table.insert(end, "00");
      }
      return history_of(folder, table) + " --q-prior 0.001,0.001 --chains 2";
    };
    const Run slipped(inflate(3));
    CHECK(slipped.status == 3);
    CHECK(contains(slipped.err, "for season 2003, the answer is"));
    CHECK(contains(slipped.err, "--confirm 6,7"));
    // With their efforts inflated too, the catch rates give no row away.
    const Run hidden(inflate(4));
    CHECK(contains(hidden.err, "the two intervals do not meet"));
  }

  TEST_CASE("the areas of a season are added draw by draw") {
    const Folder folder;
    const Run run(
        "depletion examples/data/squid_history_simulated.csv --surveys "
        "examples/data/squid_surveys_simulated.csv "
        "--method history --mortality 0.0133 --chains 1 --draws 20 --thinning 1 --warmup 20 --out " +
        folder / "out");
    CHECK(run.status == 3);
    CHECK(contains(run.err, "have not converged"));
    const io::Table draws = io::Table::read(folder / "out/draws.csv");
    const auto column = [&](const std::string& name) {
      std::size_t c = 0;
      while (c + 1 < draws.columns() && draws.header(c) != name) ++c;
      return io::Numbers(draws, c).all();
    };
    // Both areas were fished on the last day of the last season.
    const auto north = column("north.escapement_n");
    const auto south = column("south.escapement_n");
    const auto total = column("total.escapement_n");
    REQUIRE(total.size() == 20);
    for (std::size_t i = 0; i < total.size(); ++i) CHECK(total[i] == near(north[i] + south[i], 1e-5));
  }

  TEST_CASE("a history reads dips in weight only if it is asked to") {
    const std::string command =
        "depletion examples/data/squid_history_simulated.csv --surveys "
        "examples/data/squid_surveys_simulated.csv "
        "--method history --mortality 0.0133 --chains 1 --draws 20 --thinning 1 --warmup 20 --json";
    CHECK_FALSE(contains(Run(command).out, "usual_sign_weight"));
    CHECK(contains(Run(command + " --history-share pulses,weights").out, "usual_sign_weight"));
  }

  TEST_CASE("a change in the share of females, or a dip in weight, makes a pulse likelier") {
    const Folder folder;
    Rng rng(9);
    std::string table = "day,catch_n,effort,mean_weight_kg,female_share\n";
    double numbers = 1e6;
    for (int day = 1; day <= 40; ++day) {
      numbers *= day == 20 ? 1.2 : 1;
      const double caught = 0.01 * numbers * std::exp(0.15 * rng.normal());
      table += detail::text(day, ',', caught, ",10,", (day < 20 ? 1 : 0.9) * std::exp(0.01 * rng.normal()),
                            ',', (day < 20 ? 0.4 : 0.55) + 0.02 * rng.normal(), '\n');
      numbers -= caught;
    }
    const std::string command =
        "depletion " + folder.write("signs.csv", table) + " --mortality 0 --pulses auto --q-prior 1e-3,3e-4";
    const auto chance = [](const std::string& arguments) {
      return at(result_of(arguments), "/areas/0/series/pulse_chance/19");
    };
    const std::string unshared = " --column vessel=female_share";
    const double plain = chance(command + unshared);
    CHECK(chance(command) > 3 * plain);
    CHECK(chance(command + unshared + " --search-weight-drops") > 3 * plain);
    check_fails("depletion " + folder.write("percent.csv", "day,catch_n,effort,mature_share\n1,5,5,38\n") +
                    " --mortality 0",
                2, "write 0.38 for 38%");
  }
}
