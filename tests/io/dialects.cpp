// Seeded tables, written in random dialects, must read as the clean table does.

#include <algorithm>
#include <array>
#include <clocale>
#include <locale>

#include <shoal/io/season.hpp>
#include <shoal/io/write.hpp>

#include "support.hpp"

namespace {

struct Style {
  std::string delimiter = ",";
  std::string newline = "\n";
  bool decimal_comma = false;
  bool thousands = false;
  bool quotes = false;
  bool row_names = false;
  bool fancy_header = false;
  bool clutter = false;
  bool total = false;
  bool shuffled = false;
  bool untidy_labels = false;
  int dates = 0;
  int encoding = 0;
};

std::string number_in(const Style& style, long whole, int hundredths) {
  std::string digits = std::to_string(whole);
  for (std::size_t i = digits.size(); style.thousands && i > 3; i -= 3)
    digits.insert(i - 3, style.decimal_comma ? "." : ",");
  return detail::text(digits, style.decimal_comma ? ',' : '.', hundredths / 10, hundredths % 10);
}

std::string date_in(const Style& style, const Date& d) {
  const std::array<const char*, 3> english{"Feb", "Mar", "Apr"};
  const std::array<const char*, 3> portuguese{"fevereiro", "março", "abril"};
  return std::array{d.iso(),
                    detail::text(d.day, '/', d.month, '/', d.year),
                    detail::text(d.month, '/', d.day, '/', d.year),
                    detail::text(d.day, '-', english[d.month - 2], '-', d.year),
                    d.iso() + "T06:30:00",
                    detail::text(d.day, '.', d.month, '.', d.year, " 23:59"),
                    detail::text(d.day, " de ", portuguese[d.month - 2], " de ", d.year)}[style.dates];
}

/// The texts here are all within Latin-1.
std::string encode(const std::string& utf8, int encoding) {
  if (encoding < 2) return (encoding == 1 ? "\xEF\xBB\xBF" : "") + utf8;
  std::string bytes = std::array{"", "\xFF\xFE", "\xFE\xFF"}[encoding - 2];
  for (std::size_t i = 0; i < utf8.size(); ++i) {
    const char c = utf8[i] == '\xC3' ? static_cast<char>(utf8[++i] + 0x40) : utf8[i];
    bytes += std::array{std::string{c}, std::string{c, '\0'}, std::string{'\0', c}}[encoding - 2];
  }
  return bytes;
}

std::string write_in(const Style& style, std::uint64_t seed) {
  Rng rng(seed);
  std::vector<std::vector<std::string>> rows;
  for (Time day = 0; day < 30; ++day) {
    for (const char* gear : {"Cañón", "SED"}) {
      const bool idle = day == 4;
      const std::string gap = std::array{"NA", "-", ""}[style.delimiter == " " ? seed % 2 : seed % 3];
      rows.push_back(
          {date_in(style, Date::from_time(Date{2021, 2, 20}.time() + day)),
           style.untidy_labels && day % 7 == 3 && gear[0] == 'S' ? " sed" : gear,
           idle ? gap : number_in(style, 1'000 + rng.below(2'000'000), static_cast<int>(rng.below(100))),
           idle ? "0" : std::to_string(1 + rng.below(16)),
           idle ? gap : number_in(style, 30 + rng.below(20), 25)});
    }
  }
  if (style.shuffled) rng.shuffle(rows);
  if (style.total) rows.push_back({"Total", "-", "99", "99", "-"});
  rows.insert(
      rows.begin(),
      style.fancy_header
          ? std::vector<std::string>{" DATE", "Gear ", "Catch (kg)", "Effort [vessels]", "Mean Weight (g)"}
          : std::vector<std::string>{"date", "gear", "catch_kg", "effort", "mean_weight_g"});
  std::string text =
      style.clutter ? "Squid season of 2021" + style.newline + style.newline + "# as logged" + style.newline
                    : "";
  for (std::size_t r = 0; r < rows.size(); ++r) {
    if (style.row_names) text += detail::text('"', r == 0 ? "" : std::to_string(r), '"', style.delimiter);
    for (std::size_t c = 0; c < 5; ++c) {
      const std::string& cell = rows[r][c];
      const std::string written = style.quotes || contains(cell, style.delimiter) ? '"' + cell + '"' : cell;
      text += written + (style.delimiter == " " ? std::string(28 - written.size(), ' ')
                                                : (c < 4 ? style.delimiter : ""));
    }
    if (style.clutter) text += style.delimiter + style.delimiter + (r == 9 ? style.newline : "");
    text += style.newline;
  }
  return encode(text, style.encoding);
}

depletion::Season season_from(const std::string& bytes, const io::ReadOptions& options = {}) {
  const Folder folder;
  return io::read_season(folder.write("season.csv", bytes), options);
}

void check_same(const Style& style, std::uint64_t seed) {
  const std::string bytes = write_in(style, seed);
  CAPTURE(bytes.substr(0, 400));
  const depletion::Season clean = season_from(write_in({}, seed));
  const depletion::Season other = season_from(bytes);
  REQUIRE(other.steps() == 30);
  CHECK(other.first() == Date{2021, 2, 20}.time());
  CHECK(other.gears().size() == 2);
  for (const std::string& gear : clean.gears()) {
    CHECK(other.catch_by_gear().col(other.gear_index(gear)) ==
          clean.catch_by_gear().col(clean.gear_index(gear)));
    CHECK(other.effort().col(other.gear_index(gear)) == clean.effort().col(clean.gear_index(gear)));
  }
  CHECK(other.mean_weight_kg().isApprox(clean.mean_weight_kg()));
}

struct CommaPunctuation : std::numpunct<char> {
  [[nodiscard]] char do_decimal_point() const override { return ','; }
  [[nodiscard]] char do_thousands_sep() const override { return '.'; }
  [[nodiscard]] std::string do_grouping() const override { return "\3"; }
};

constexpr std::array<const char*, 4> delimiters{",", ";", "\t", " "};
constexpr std::array<const char*, 3> newlines{"\n", "\r\n", "\r"};
constexpr std::array switches{&Style::decimal_comma, &Style::thousands,    &Style::quotes,
                              &Style::row_names,     &Style::fancy_header, &Style::clutter,
                              &Style::total,         &Style::shuffled,     &Style::untidy_labels};

}  // namespace

TEST_SUITE("io") {
  TEST_CASE("each form alone reads as the clean file") {
    const auto with = [](auto field, auto value) {
      Style style;
      style.*field = value;
      check_same(style, 2);
    };
    for (const char* delimiter : delimiters) with(&Style::delimiter, delimiter);
    for (const char* newline : newlines) with(&Style::newline, newline);
    for (const auto field : switches) with(field, true);
    for (int dates = 1; dates < 7; ++dates) with(&Style::dates, dates);
    for (int encoding = 1; encoding < 5; ++encoding) with(&Style::encoding, encoding);
  }

  TEST_CASE("so do random mixes of them") {
    Rng rng(1);
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      Style style{delimiters[rng.below(4)], newlines[rng.below(3)]};
      for (const auto field : switches) style.*field = rng.uniform() < 0.4;
      style.dates = static_cast<int>(rng.below(7));
      style.encoding = static_cast<int>(rng.below(5));
      check_same(style, seed);
    }
  }

  TEST_CASE("the process locale changes nothing") {
    const std::string bytes = write_in({}, 1);
    const depletion::Season before = season_from(bytes);
    const std::locale previous =
        std::locale::global(std::locale(std::locale::classic(), new CommaPunctuation));
    CHECK((season_from(bytes).catch_numbers() == before.catch_numbers()).all());
    std::ostringstream out;
    io::write_draws(out, {"x"}, Matrix<double>::Constant(1'000, 1, 1234.5), 1);
    std::locale::global(previous);
    CHECK(contains(out.str(), "\n1,1000,1234.5\n"));
  }

  TEST_CASE("rows are summed after conversion to numbers") {
    const auto season =
        season_from("day,vessel,catch_t,effort,mean_weight_kg\n1,a,1,1,0.05\n1,b,2,1,0.02\n3,a,1,1,0.04\n");
    CHECK(season.catch_numbers()[0] == near(120'000));
    CHECK(season.mean_weight_kg()[0] == near(0.025));
    CHECK(season.effort()(1, 0) == 0);
  }

  TEST_CASE("what is ambiguous names the option that settles it") {
    const std::string dates = "date,catch_n,effort\n03/04/2021,5,1\n04/03/2021,4,1\n";
    CHECK_REFUSED(season_from(dates), "`date_order");
    CHECK(season_from(dates, {{}, {}, io::DateOrder::day_first}).catch_numbers()[0] == 4);
    CHECK(season_from("date,catch_n,effort\n03/04/2021,5,1\n04/04/2021,4,1\n05/04/2021,4,1\n").steps() == 3);
    const std::string numbers = "day;catch_n;effort\n1;1,234;1\n2;900;1\n";
    CHECK_REFUSED(season_from(numbers), "`decimal");
    CHECK(season_from(numbers, {{}, io::DecimalMark::point}).catch_numbers()[0] == 1'234);
    CHECK(season_from(numbers, {{}, io::DecimalMark::comma}).catch_numbers()[0] == 1.234);
    const std::string spanish = "Día;Captura;Esfuerzo\n1;5;1\n2;4;1\n";
    CHECK_REFUSED(season_from("Jour;Prise;Sorties\n1;5;1\n2;4;1\n"), "`columns.");
    CHECK(season_from(spanish, {{{"day", "día"}, {"catch_n", "Captura"}, {"effort", "esfuerzo"}}}).steps() ==
          2);
  }

  TEST_CASE("totals are never data, and duplicates and stray labels are warned of") {
    const std::string rows = "day,gear,catch_n,effort\n1,a,5,1\n2,a,4,1\n";
    for (const char* total : {"TOTAL,,9,2\n", ",,9,2\n", "2,Total,9,2\n", "Suma,a,9,2\n"})
      CHECK(season_from(rows + total).catch_numbers().sum() == 9);
    CHECK(has_warning(season_from(rows + "2,a,4,1\n").warnings(), "duplicate_rows"));
    CHECK(has_warning(season_from(rows + "3,a,4,1\n4,a.,4,1\n").warnings(), "rare_gear"));
  }

  TEST_CASE("bad cells name the file, line, column and remedy") {
    const auto with = [](const std::string& row) {
      return season_from("date,catch_kg,effort,mean_weight_kg\n2021-03-01,5,1,0.04\n2021-03-02,5,1,0.04\n" +
                         row + "\n");
    };
    CHECK_REFUSED(with("2021-03-03,-5,1,0.04"),
                  "season.csv, line 4, column 'catch_kg': the value is -5; give zero");
    CHECK_REFUSED(with("2021-03-03,5,many,0.04"), "line 4, column 'effort': 'many' is not a number");
    CHECK_REFUSED(with("2021-03-03,5,0,0.04"), "line 4, column 'effort': there is catch without effort");
    CHECK_REFUSED(with("2021-03-03,,2,0.04"), "line 4, column 'catch_kg': a value is missing");
    CHECK_REFUSED(with("2021-03-03,5,1,"), "line 4, column 'mean_weight_kg'");
    CHECK_REFUSED(with("2021-03-03,1e999,1,0.04"), "line 4");
    CHECK_REFUSED(with("2021-02-30,5,1,0.04"), "line 4, column 'date'");
    CHECK_REFUSED(with("2201-03-03,5,1,0.04"), "line 4, column 'date': 2201-03-03 is");
    CHECK_REFUSED(with("2021-03-03,5,1,0,04"), "line 4: this row has 5 cells");
    CHECK_REFUSED(with("2021-03-03,\"5,1,0.04"), "never closed");
    CHECK(has_warning(season_from("day,catch_kg,effort\n1,5,1\n").warnings(), "in_weight"));
    CHECK_REFUSED(season_from(std::string("PK\3\4\24\0\6\0", 8)), "save it as CSV");
    CHECK_REFUSED(season_from(""), "season.csv");
    CHECK_REFUSED(season_from("day,catch_n,effort\n1,0,0\n2,,\n"), "has no effort");
    CHECK_REFUSED(io::read_season("no/such/file.csv"), "cannot open");
  }
}
