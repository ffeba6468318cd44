// tests/released holds files that release 0.1.0 read and wrote, and tests/released/0.2.0 those of 0.2.0.

#include <set>
#include <sstream>

#include "cli/program.hpp"

namespace {

const char* const release = "tests/released/0.2.0/";

std::vector<std::vector<std::string>> words_by_line(const std::string& name) {
  std::vector<std::vector<std::string>> lines;
  std::istringstream in(io::read_file(release + name));
  for (std::string line; std::getline(in, line);) {
    std::istringstream words(line);
    if (line[0] != '#')
      lines.emplace_back(std::istream_iterator<std::string>(words), std::istream_iterator<std::string>());
  }
  return lines;
}

/// The path to every key, with * for the places in lists.
void collect_keys(const nlohmann::json& value, const std::string& path, std::set<std::string>& keys) {
  keys.insert(path);
  if (!value.is_structured()) return;
  for (const auto& member : value.items())
    collect_keys(member.value(), path + '/' + (value.is_array() ? "*" : member.key()), keys);
}

}  // namespace

TEST_SUITE("workflow") {
  TEST_CASE("the configurations of 0.2.0 give every key and column that they gave") {
    const Folder folder;
    std::set<std::string> keys;
    std::string out;
    int runs = 0;
    for (const auto& line : words_by_line("results.txt")) {
      const std::vector<std::string> rest(line.begin() + 1, line.end());
      if (line[0] == "shoal") {
        keys.clear();
        out = folder / std::to_string(++runs);
        // The 600 draws of this one converge for few seeds, in 0.2.0 too.
        const char* more = contains(rest.back(), "production.toml") ? " --draws 4000" : "";
        collect_keys(result_of(detail::join(rest, " ") + more + " --out " + out), "", keys);
      } else if (line[0][0] == '/') {
        for (const std::string& key : rest)
          CHECK_MESSAGE(keys.count((line[0] == "/" ? "" : line[0]) + '/' + key) == 1, runs, line[0], ' ',
                        key);
      } else {
        const std::string table = io::read_file(out + '/' + line[0]);
        const std::string header = ',' + table.substr(0, table.find('\n')) + ',';
        for (const std::string& column : rest) CHECK_MESSAGE(contains(header, ',' + column + ','), column);
      }
    }
    CHECK(runs == 16);
  }
}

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

  TEST_CASE("the flags of 0.2.0 are all there") {
    for (const auto& line : words_by_line("flags.txt")) {
      const std::string help = Run(line[0] + " --help").out;
      for (std::size_t i = 1; i < line.size(); ++i)
        CHECK_MESSAGE(contains(help, ' ' + line[i] + ' '), line[i]);
    }
  }

  TEST_CASE("the draws, study, tuning and checkpoint of 0.2.0 open") {
    const std::string stored = release;
    const auto fit = nlohmann::json::parse(io::read_file(stored + "stored/result.json"));
    CHECK(at(result_of("tac --rule msy --year 2015 --assessment " + stored + "stored/draws.csv"), "/tac") ==
          near(at(fit, "/posterior/msy/median")));
    const auto then = nlohmann::json::parse(io::read_file(stored + "study/result.json"));
    CHECK(at(result_of("tac --year 2020 --study " + stored + "study/result.json"), "/tac") ==
          at(then, "/procedures/0/tuned/value"));

    const Folder folder;
    const std::string trials = io::read_file(stored + "study/tuning.txt");
    const std::string tuning = folder.write("tuning-fnv1a64:53b37aeb1845dc0f.txt", trials);
    std::filesystem::copy_file(stored + "study/checkpoint.txt", folder / "checkpoint.txt");
    auto now = result_of("mse --config " + stored + "study.toml --out " + folder.path.string());
    CHECK(now["resumed"] == 6);
    CHECK(now["procedures"][0]["tuned"].erase("mcse") == 1);
    CHECK(now["procedures"] == then["procedures"]);
    // The stored trials are not run again. Two are added, for the slope behind that error.
    std::istringstream added(io::read_file(tuning).substr(trials.size()));
    int more = 0;
    for (std::string line; std::getline(added, line);) more += line[0] == '#' ? 0 : 1;
    CHECK(more == 2);
    CHECK(io::read_file(tuning).substr(0, trials.size()) == trials);
    CHECK(std::distance(std::filesystem::directory_iterator(folder.path), {}) == 4);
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
