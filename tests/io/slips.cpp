#include <functional>

#include <shoal/depletion/screening.hpp>
#include <shoal/io.hpp>
#include <shoal/io/animals.hpp>
#include <shoal/io/trawls.hpp>

#include "support.hpp"

namespace {

io::Table table_from(const std::string& text) {
  return io::Table::parse(text, "t.csv", {},
                          {"year", "date", "catch", "index", "effort", "mean_weight", "age", "length"});
}

/// `row(i)` gives the cells of line i + 2.
std::string rows_of(std::string text, int count, const std::function<std::string(int)>& row) {
  for (int i = 0; i < count; ++i) text += '\n' + row(i);
  return text;
}

std::string said(const Warnings& warnings, const std::string& code = "suspect_value") {
  std::string all;
  for (const Warning& warning : warnings) all += warning.code == code ? warning.message + '\n' : "";
  return all;
}

int wobble(int i) { return 100 + i * 37 % 23; }

io::YearlyTable plain_index() {
  return io::YearlyTable(
      table_from(rows_of("year,index", 12, [](int i) { return io::text(2000 + i, ',', wobble(i)); })));
}

}  // namespace

TEST_CASE("slips in a yearly table are named") {
  const auto with = [](int slipped, const std::string& cells) {
    const io::YearlyTable yearly(table_from(rows_of("year,catch,index,se", 16, [&](int i) {
      return i == slipped ? cells
                          : io::text(2000 + i, ',', i == 0 ? 3 : wobble(i), ',', wobble(i + 5), ",0.2");
    })));
    return said(yearly.table().warnings());
  };
  CHECK(with(-1, "").empty());
  CHECK(contains(with(4, "2004,1100,110,0.2"), "line 6, column 'catch': 1100 at 2004"));
  CHECK(contains(with(15, "2015,110,0.11,0.2"), "line 17, column 'index': 0.11 at 2015"));
  CHECK(contains(with(7, "2007,110,110,20"), "a percentage"));
  CHECK(contains(with(15, "2051,110,110,0.2"), "line 17, column 'year': 2051 is 37 years"));
  CHECK(contains(with(15, "2015,0,,"), "placeholders"));
  CHECK(with(15, "2015,0,110,0.2").empty());
  CHECK_REFUSED(
      io::to_fishery(io::YearlyTable(table_from("year,catch,index,se\n1,5,3,20\n2,5,3,25\n3,5,2,20"))),
      "percentages");
}

TEST_CASE("slips in sets, stations, animals and weight samples are named") {
  const std::string sets = rows_of("year,catch,effort", 80, [](int i) {
    return io::text(i == 70 ? 1996 : 2010 + i / 10, ',', wobble(i), ',', i == 33 ? 7.1 : 7000 + 10 * i);
  });
  const std::string of_sets = said(io::to_sets(table_from(sets), {}).warnings);
  CHECK(contains(of_sets, "line 35, column 'effort'"));
  CHECK(contains(of_sets, "line 72, column 'year'"));

  Warnings warnings;
  io::to_stations(
      table_from(rows_of("x_km,y_km,catch_kg,swept_km2", 30,
                         [](int i) { return io::text(i, ",1,", wobble(i), i == 8 ? ",120" : ",0.12"); })),
      warnings);
  io::to_lengths_at_age(
      table_from(rows_of("age,length", 30,
                         [](int i) { return io::text(1 + i % 6, ',', i == 20 ? 1100 : wobble(i)); })),
      "sex", warnings);
  io::to_length_weight(
      table_from(rows_of(
          "length,weight_g,notes", 30,
          [](int i) { return io::text(10 + i, ',', std::pow(10 + i, 3) * (i == 5 ? 0.1 : 0.01), ",a"); })),
      warnings);
  for (const char* place :
       {"line 10, column 'swept_km2'", "line 22, column 'length'", "line 7, column 'weight_g'"})
    CHECK_MESSAGE(contains(said(warnings), place), said(warnings));
  CHECK(contains(said(warnings, "unused_columns"), "notes"));

  const io::Logbooks logbooks = io::to_weighed_logbooks(
      table_from(
          rows_of("day,catch_t,effort", 20, [](int i) { return io::text(i + 1, ',', wobble(i), ",10"); })),
      io::to_weight_samples(table_from(rows_of(
          "day,mean_weight_g", 20, [](int i) { return io::text(i + 1, ',', i == 19 ? 400 : 39 + i % 3); }))));
  const depletion::Screening found = depletion::screen(logbooks.areas)[0];
  CHECK(found.suspects.at(0).place.line == 21);
  CHECK(*found.mended.records.back().mean_weight_kg == near(0.04, 0.03));
}

TEST_CASE("totals and quotas are never added to catches") {
  const auto first_catch = [](const std::string& header,
                              const std::function<std::string(int, int, int)>& cells) {
    const std::string text = rows_of(header, 12, [&](int i) {
      return io::text(2000 + i, ',', cells(wobble(i), 2 * wobble(i + 3), 30 + i));
    });
    return io::to_fishery(io::YearlyTable(table_from(text)), {plain_index()}).catches()[0];
  };
  const double all = wobble(0) + 2 * wobble(3) + 30;
  CHECK(first_catch("year,A,B,C", [](int a, int b, int c) { return io::text(a, ',', b, ',', c); }) == all);
  CHECK(first_catch("year,Alle,A,B,C", [](int a, int b, int c) {
          return io::text(a + b + c + 1, ',', a, ',', b, ',', c);
        }) == all);
  CHECK(first_catch("year,A,B,North,C,Both", [](int a, int b, int c) {
          return io::text(a, ',', b, ',', a + b, ',', c, ',', a + b + c);
        }) == all);
  CHECK(first_catch("year,A,B,C,Cuota (t)",
                    [](int a, int b, int c) { return io::text(a, ',', b, ',', c, ",500"); }) == all);

  Warnings warnings;
  const age::Biology biology = io::to_biology(
      table_from("age,weight_kg,maturity,fecundity\n1,1,0,0.2\n2,2,1,0.2\n3,3,1,0.2"), warnings);
  CHECK(contains(said(warnings, "unused_columns"), "fecundity"));
  const std::string fleets = rows_of("year,catch_a,catch_b,catch,catch_tac,cpue_a", 12, [](int i) {
    return io::text(2000 + i, ',', wobble(i), ",20,", wobble(i) + 20, ",150,1");
  });
  CHECK(io::to_age_data(io::YearlyTable(table_from(fleets)), biology, {}).fleets().size() == 2);

  io::ReadOptions wide;
  wide.wide = "gear";
  const std::string gears =
      rows_of("day,catch_n_a,effort_a,catch_n_b,effort_b,catch_n_tot,effort_tot", 12,
              [](int i) { return io::text(i + 1, ',', wobble(i), ",2,20,1,", wobble(i) + 20, ",3"); });
  CHECK(depletion::Season(io::to_logbooks(io::Table::parse(gears, "t", wide)).areas[0]).catch_numbers()[0] ==
        wobble(0) + 20);
}

TEST_CASE("headers of two rows, and as R writes them") {
  for (const char* header : {"date,catch,effort,mean weight\n,t,vessels,g",
                             "date,catch,effort,mean\nyyyy-mm-dd,(t),[days],weight (g)",
                             "Logbook,,,\ndate,Catch.t,Effort.days,Mbw.g"}) {
    const depletion::Record r =
        io::to_logbooks(table_from(io::text(header, "\n2021-03-01,2,10,40\n2021-03-02,3,11,50")))
            .areas[0]
            .records.at(0);
    CHECK(r.catch_numbers == near(50'000));
    CHECK(r.effort == 10);
  }
  for (const char* header :
       {"Year,Catch (t),,,Index\n,Trawl,Nets,Pots,", ",Catch,,,Index\nYear,Trawl,Nets,Pots,Survey",
        "Year,Catch,Catch,Catch,Index\nYear,Trawl,Nets,Pots,kg/h"}) {
    const production::Fishery fishery = io::to_fishery(
        io::YearlyTable(table_from(io::text(header, "\n2001,1,2,4,9\n2002,2,2,7,8\n2003,4,2,1,7"))));
    CHECK(fishery.catches()[0] == 7);
    CHECK(fishery.indices().size() == 1);
  }
  CHECK(table_from("year,catch,note\n2001,NA,closed\n2002,5,").rows() == 2);
  CHECK(io::YearlyTable(table_from("year,catch\n2001-01-01,4\n2002-01-01,5")).last_year() == 2002);
}

TEST_CASE("JABBA pairs errors with indices by their order") {
  const io::YearlyTable indices(table_from("Yr,JLL.early,JLL.late\n1,5,NA\n2,4,3\n3,NA,2"));
  const io::YearlyTable joined =
      io::with_errors(indices, io::YearlyTable(table_from("Yr,CV.1,CV.2\n1,0.1,NA\n2,0.2,0.3\n3,NA,0.4")));
  CHECK(joined.series(joined.table().require("se_jll_late")).at(3) == 0.4);
  CHECK(contains(said(joined.table().warnings(), "columns_assumed"), "'CV.2' for 'JLL.late'"));
  CHECK_REFUSED(
      io::with_errors(indices,
                      io::YearlyTable(table_from("Yr,JLL.late,other\n1,0.1,0.1\n2,0.2,0.3\n3,0.1,0.4"))),
      "another order");
}
