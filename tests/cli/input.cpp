#include "cli/program.hpp"

namespace {

const std::string north_season = "examples/data/squid_north_simulated.csv";
const std::string north_fit = " --mortality 0.0133 --pulses 2018-08-31 --q-prior 1.3e-3,0.8e-3 --draws 0";

std::string saved_as(const std::string& path, const std::string& content) {
  std::ofstream(path) << content;
  return path;
}

}  // namespace

TEST_SUITE("cli") {
  TEST_CASE("workbooks, by sheet") {
    // Both sheets start at B3. The workbook counts its dates from 1904.
    const std::string book = "depletion tests/cli/two_sheets_simulated.xlsx";
    check_fails(book + " --check", 2, "pick one of Notas, Temporada");
    const std::string read =
        "3 rows, 2018-12-31 to 2019-01-02 by day; catch 6 t, or 120,000 animals; Esfuerzo 12; gears a, b";
    CHECK(Run(book + " --sheet temporada --check").out == "Data: " + read + ".\n");
    CHECK(result_of(book + "#2 --check").at("data") == read);
    const Folder folder;
    check_fails("depletion " + saved_as(folder / "cut.xlsx", io::read_file(book.substr(10)).substr(0, 900)),
                2, "damaged");
  }

  TEST_CASE("standard input, and the line on the data") {
    const Run piped("depletion -" + north_fit, "cat " + north_season + " |");
    CHECK(piped.out == Run("depletion " + north_season + north_fit).out);
    CHECK(piped.out.rfind("Data: ", 0) == 0);
    CHECK(contains(piped.out, "2018-07-29 to 2018-09-22"));
  }

  TEST_CASE("every command says what it read") {
    for (const auto& [command, part] :
         {std::pair{"production examples/data/skates.csv", "1989 to 2015"},
          std::pair{"tac examples/data/skates.csv", "27 rows"},
          std::pair{"age --config examples/data/toothfish_simulated.toml", "trawl"},
          std::pair{"standardize examples/data/trotline_sets_simulated.csv", " rows"}})
      CHECK(contains(result_of(std::string(command) + " --check").at("data"), part));
  }

  TEST_CASE("slips of typing get a question") {
    check_fails("tac --rule ssb-threshold --year 2016 --tac 1040 --reduction 0.1 --ssb-ratio 38", 2,
                "write 0.38");
    check_fails("depletion " + north_season + north_fit + " --limit 10.000", 2, "10 or 10000");
    const Folder folder;
    check_fails("depletion " + north_season + north_fit + " --config " +
                    saved_as(folder / "a.toml", "limit = 10.000\n"),
                2, "10 or 10000");
    CHECK(nlohmann::json::parse(Run("depletion --no-such-flag --json").out).at("error").at("code") ==
          "bad_input");
    std::string deep;
    for (int i = 0; i < 100'000; ++i) deep += "a.";
    check_fails("depletion --config " + saved_as(folder / "deep.toml", deep + "a = 1\n"), 2, "nested");
    for (const char* typo : {"[.a]\n", "a\xC3\xB1o = 1\n"})
      check_fails("depletion --config " + saved_as(folder / "typo.toml", typo), 2, "correct the TOML");
  }

  TEST_CASE("names with dots and spaces are keys") {
    const Folder folder;
    saved_as(folder / "a.csv",
             "day,area,catch_n,effort\n1,FAO 48.3,90,1\n2,FAO 48.3,70,1\n3,FAO 48.3,62,1\n4,FAO "
             "48.3,45,1\n5,FAO 48.3,40,1\n");
    const auto result =
        result_of("depletion --draws 0 --config " +
                  saved_as(folder / "a.toml", "file = 'a.csv'\n[areas.'fao 48.3']\nmortality = 0.02\n"));
    CHECK(at(result, "/areas/0/mortality") == 0.02);
  }

  TEST_CASE("an output never replaces an input, and two runs never mix their files") {
    const Folder folder;
    std::filesystem::copy_file(north_season, folder / "draws.csv");
    check_fails("depletion " + folder / "draws.csv" + north_fit + " --out " + folder / ".", 2,
                "would be replaced");
    CHECK(io::read_file(folder / "draws.csv") == io::read_file(north_season));

    const std::string run = "depletion " + north_season + north_fit + " --out " + folder / "out";
    const io::FolderLock held(folder / "out");
    CHECK(Run(run, "timeout 2").status == 124);
    CHECK(!std::filesystem::exists(folder / "out/result.json"));
  }

  TEST_CASE("an empty checkpoint starts afresh") {
    const Folder folder;
    saved_as(folder / "checkpoint.txt", "");
    CHECK(result_of("mse --config tests/released/mse.toml --out " + folder / ".").at("resumed") == 0);
  }
}
