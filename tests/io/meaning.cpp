#include <array>
#include <sstream>

#include <shoal/io/ages.hpp>
#include <shoal/io/describe.hpp>
#include <shoal/io/fishery.hpp>
#include <shoal/io/weights.hpp>

#include "support.hpp"

namespace {

io::Table given_table(const std::string& text, const io::ReadOptions& options = {}) {
  return io::Table::parse(text, "given.csv", options,
                          {"date", "day", "week", "year", "catch", "effort", "index"});
}

depletion::Season given_season(const std::string& text, const io::ReadOptions& options = {}) {
  return io::to_seasons(io::to_logbooks(given_table(text, options))).at(0);
}

io::YearlyTable given_years(const std::string& text) { return io::YearlyTable(given_table(text)); }

io::ReadOptions picking(const std::string& season, const std::string& wide = {}) {
  return {{}, {}, {}, season, wide};
}

bool mentions(const Warnings& warnings, const std::string& part) {
  return std::any_of(warnings.begin(), warnings.end(),
                     [&](const Warning& w) { return contains(w.message, part); });
}

/// A date in one of the forms of `time_headers`.
std::string time_cells(std::size_t form, Time time) {
  const Date date = Date::from_time(time);
  if (form == 0) return date.iso();
  if (form == 1) return detail::text(time + 25'569);
  if (form == 2) return detail::text(date.year, ';', time - Date{date.year, 1, 1}.time() + 1);
  return detail::text(date.day, ';', date.month, ';', form == 3 ? date.year : date.year % 100);
}

}  // namespace

TEST_SUITE("io") {
  TEST_CASE("any mix of forms gives the clean data, or a refusal that names the cause") {
    const std::array<std::string, 5> time_headers{"Fecha", "date", "year;day", "dia;mês;ano", "Day;Month;Yr"};
    const std::array<std::pair<std::string, double>, 8> catches{{{"catch_t", 1'000},
                                                                 {"Captura (kg)", 1},
                                                                 {"Catch ('000 t)", 1e6},
                                                                 {"catch_lb", 0.45359237},
                                                                 {"Catch (thousands)", 50},
                                                                 {"catch_n (x1000)", 50},
                                                                 {"catch_millions", 5e4},
                                                                 {"Catch (boxes)", 1}}};
    const std::array<std::pair<std::string, std::string>, 2> weights{
        {{"mean_weight_kg", "0.05"}, {"Peso médio (g)", "50"}}};
    Rng rng(13);
    for (int trial = 0; trial < 300; ++trial) {
      const std::size_t form = rng.below(5);
      const auto& [catch_header, kilograms] = catches[rng.below(8)];
      const auto& [weight_header, weight] = weights[rng.below(2)];
      const Time first =
          Date{1995 + static_cast<int>(rng.below(10)), 12, 1}.time() + static_cast<Time>(rng.below(30));
      std::ostringstream file;
      file.precision(15);
      file << "# a comment\nbuque;" << time_headers[form] << ';' << catch_header << ";Esfuerzo;"
           << weight_header << '\n';
      std::vector<double> animals;
      for (Time day = 0; day < 45; ++day)
        file << (rng.below(3) == 0 ? "#12;" : "A;") << time_cells(form, first + day) << ';'
             << animals.emplace_back(1e6 * (1 + rng.uniform())) * 0.05 / kilograms << ";7;" << weight << '\n';
      CAPTURE(file.str());
      if (contains(catch_header, "boxes")) {
        CHECK_REFUSED(given_season(file.str()), "'boxes'");
        continue;
      }
      const depletion::Season season = given_season(file.str());
      REQUIRE(season.steps() == 45);
      CHECK(season.first() == first);
      CHECK(season.catch_numbers().isApprox(view(animals)));
      const bool unitless = contains(catch_header, "thousands") || contains(catch_header, "millions");
      CHECK(season.warnings().size() == (unitless ? 1 : 0));
    }
  }

  TEST_CASE("weeks and months count on through the new year") {
    CHECK(given_season("year,week,catch_n,effort\n2019,52,9,1\n2020,1,8,1\n").steps() == 2);
    CHECK(given_season("year,week,catch_n,effort\n2020,52,9,1\n2021,1,8,1\n").steps() == 3);
    const depletion::Season months = given_season("year,month,catch_n,effort\n2019,12,9,1\n2020,1,8,1\n");
    CHECK(months.label(months.last()) == "2020-01");
    CHECK_REFUSED(given_season("month,catch_n,effort\n11,9,1\n12,8,1\n1,7,1\n"), "new year");
    CHECK_REFUSED(given_season("month,day,catch_n,effort\n3,31,9,1\n4,1,8,1\n"),
                  "start again with the month");
    CHECK_REFUSED(given_season("year,month,day,catch_n,effort\n2019,2,29,9,1\n2019,3,1,8,1\n"), "no day 29");
  }

  TEST_CASE("seasons are never summed") {
    const std::string labelled = "season,day,catch_n,effort\na,1,9,1\na,2,8,1\nb,1,5,1\nb,2,4,1\n";
    CHECK_REFUSED(given_season(labelled), "pick one of a, b");
    CHECK(given_season(labelled, picking("B")).catch_numbers().sum() == 9);
    const std::string years =
        "year,week,catch_n,effort\n2018,10,9,1\n2018,11,8,1\n2019,10,5,1\n2019,11,4,1\n";
    CHECK_REFUSED(given_season(years), "`season`");
    CHECK(given_season(years, picking("2019")).first() == 10);
    CHECK(given_season(years, picking("1")).catch_numbers().sum() == 17);
    CHECK(given_season(years, picking("all")).steps() == 54);
    const std::string dated = "date,catch_n,effort\n2018-03-01,9,1\n2019-03-01,5,1\n";
    CHECK(has_warning(given_season(dated).warnings(), "several_seasons"));
    CHECK_REFUSED(given_season(dated, picking("one")), "2 (2019-03-01 to 2019-03-01)");
  }

  TEST_CASE("a remark beside a unit, and a total under a split date") {
    CHECK(given_season("year,month,day,catch_n (landed),effort\n2019,3,31,9,1\n2019,4,1,8,1\nTotal,,,17,2\n")
              .catch_numbers()
              .sum() == 17);
    CHECK_REFUSED(given_season("day,catch_n (thousands landed),effort\n1,9,1\n"), "thousands_landed");
  }

  TEST_CASE("wide tables") {
    const std::string wide =
        "day,catch_n_a,effort_a,Catch B (thousands),effort_b,catch_n\n1,9,1,2,3,2009\n2,,,1,3,1000\n";
    CHECK_REFUSED(given_season(wide), "are a, b gears or areas");
    const depletion::Season gears = given_season(wide, picking("", "gear"));
    CHECK(gears.catch_by_gear()(0, gears.gear_index("b")) == 2'000);
    CHECK(gears.catch_numbers().sum() == 3'009);
    CHECK(io::describe(io::to_logbooks(given_table(wide, picking("", "area")))) ==
          "4 rows, days 1 to 2; catch 3,009 animals; effort_a 7; areas a, b");
  }

  TEST_CASE("years, gap codes and columns about other columns") {
    const production::Fishery fishery =
        io::to_fishery(given_years("year,Catch (000 "
                                   "t),index,index_se\n98/99,1,9,.2\n99/00,2,-999,.2\n00/01,3,7,.2\n01/"
                                   "02,4,6,.2\n02/03,4,5,.2\n03/04,4,4,.2\n"));
    CHECK(fishery.first_year() == 1998);
    CHECK(fishery.catches()[2] == 3'000);
    REQUIRE(fishery.indices().size() == 1);
    CHECK(fishery.indices()[0].size() == 5);
    CHECK(mentions(fishery.warnings(), "'index_se'"));
    CHECK(mentions(fishery.warnings(), "'-999'"));
    CHECK(given_years("year,catch\n1,5\n2,5\n").first_year() == 1);
    CHECK_REFUSED(given_years("year,catch\n1998/03,5\n"), "two years in a row");
    CHECK_REFUSED(given_season("day,catch_n,effort\n1,-99,1\n2,8,1\n"), "missing");
  }

  TEST_CASE("JABBA's three tables") {
    const io::YearlyTable indices = io::with_errors(
        given_years("Yr,JPN,USA\n1990,5,\n1991,4,9\n1992,3,8\n1993,2,7\n1994,2,6\n1995,1,5\n"),
        given_years("Yr,USA,JPN\n1990,,.1\n1991,.2,.1\n1992,.2,.1\n1993,.2,.1\n1994,.2,.1\n1995,.2,.1\n"));
    CHECK(indices.series(indices.table().require("se_usa")).at(1992) == 0.2);
    const production::Fishery fishery = io::to_fishery(
        given_years(
            "Yr,LL,PS,Total\n1990,1,2,3\n1991,1,2,3\n1992,1,2,3\n1993,1,2,3\n1994,1,2,3\n1995,1,2,3\n"),
        {indices});
    CHECK(io::describe(fishery) == "6 years, 1990 to 1995; catch 18; indices jpn (6 years), usa (5 years)");
  }

  TEST_CASE("units in the tables of ages and of weights") {
    const age::Biology biology =
        io::to_biology(given_table("Edad,Peso (g),Madurez (%)\n1,500,0\n2,1000,50\n3,2000,100\n"));
    CHECK(biology.spawning_tonnes()[1] == near(0.0005));
    const age::Data data = io::to_age_data(
        given_years("year,catch_trawl_kg,catch_line (000 "
                    "t),catch_total,cpue_trawl\n1,5000,1,1005,3\n2,5000,1,1005,2\n3,5000,1,1005,1\n"),
        biology);
    CHECK(data.total_catch_tonnes() == near(3'015));
    const io::WeightFile samples = io::to_weight_samples(
        given_table("day,Length (mm),sex\n1,100,f\n2,200,m\n"), biology::LengthWeight{1e-4, 2});
    CHECK(samples.of("all").commercial.weight_kg[1] == near(0.04));
    CHECK(mentions(samples.warnings, "'sex'"));
  }

  TEST_CASE("a formula of many products is refused at once") {
    std::string product = "y ~ a";
    for (int i = 0; i < 60; ++i) product += detail::text("*x", i);
    CHECK_REFUSED(regression::detail::Formula(product), "more than 1000 terms");
  }
}
