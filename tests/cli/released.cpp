// tests/released holds files that release 0.1.0 read and wrote.

#include "cli/program.hpp"

TEST_SUITE("cli") {
  TEST_CASE("a released configuration gives every key and column that it gave") {
    const Folder folder;
    for (const std::string command : {"depletion", "production"}) {
      const std::string stored = "tests/released/" + command;
      const auto now =
          result_of(command + " --config " + stored + ".toml --draws 1500 --out " + folder / command)
              .flatten();
      const auto then = nlohmann::json::parse(io::read_file(stored + "/result.json")).flatten();
      for (const auto& entry : then.items()) {
        if (contains(entry.key(), "/warnings") || entry.value().is_null()) continue;
        REQUIRE_MESSAGE(now.contains(entry.key()), entry.key());
        if (contains(entry.key(), "/optimum/parameters"))
          CHECK(now[entry.key()] == near(entry.value(), 1e-3));
      }
      const io::Table draws = io::Table::read(folder / command + "/draws.csv");
      const io::Table old = io::Table::read(stored + "/draws.csv");
      for (std::size_t c = 0; c < old.columns(); ++c) CHECK_MESSAGE(draws.find(old.header(c)), old.header(c));
    }
  }

  TEST_CASE("released draws, index and checkpoint open") {
    const Folder folder;
    const double msy = at(nlohmann::json::parse(io::read_file("tests/released/production/result.json")),
                          "/posterior/msy/median");
    const std::string tac = "tac --rule msy --year 2015 --assessment ";
    CHECK(at(result_of(tac + "tests/released/production/draws.csv"), "/tac") == near(msy));
    CHECK(at(result_of(tac + folder.write("alone.csv", io::read_file("tests/released/production/draws.csv"))),
             "/tac") == near(msy));

    const io::Table index = io::Table::read("tests/released/index.csv");
    CHECK(at(result_of("tac examples/data/trotline_tags_simulated.csv --tac 500 --year 2026 --index "
                       "tests/released/index.csv"),
             "/inputs/cpue_2024") == io::Numbers(index, "index")[14]);

    std::filesystem::copy_file("tests/released/checkpoint.txt", folder / "checkpoint.txt");
    CHECK(result_of("mse --config tests/released/mse.toml --out " + folder.path.string())["resumed"] == 3);
  }

  TEST_CASE("no TAC comes from a run that was not trustworthy, with or without its result") {
    const Folder folder;
    CHECK(Run("production examples/data/skates.csv --initial free --sampler metropolis --warmup 10 --draws "
              "30 --out " +
              folder / "out")
              .status == 3);
    const std::string tac = "tac --rule msy --year 2015 --assessment " + folder / "out/draws.csv";
    check_fails(tac, 3, "not trustworthy");
    std::filesystem::remove(folder / "out/result.json");
    check_fails(tac, 3, "have not converged");
  }

  TEST_CASE("the library's two-area example has the program's numbers") {
    const auto total =
        result_of("depletion --config examples/data/squid_season_simulated.toml")["total"]["posterior"];
    const std::string example =
        std::filesystem::path(environment("SHOAL_PROGRAM")).replace_filename("assess_areas");
    CHECK(Run("", "", example).out ==
          detail::text(at(total, "/escapement_t/median"), " t, risk ", at(total, "/risk"), '\n'));
  }
}
