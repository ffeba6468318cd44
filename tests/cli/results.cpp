// Results on disk, and slips that only a whole command can meet.

#include <shoal/run/commands.hpp>

#include "cli/program.hpp"

namespace {

const char* const skates = "production examples/data/skates.csv --initial free --peels 0 --horizon 0";

}  // namespace

TEST_SUITE("cli") {
  TEST_CASE("a refused run moves the earlier result away, and another command keeps out") {
    const Folder folder;
    const std::string out = " --draws 0 --out " + folder / "out";
    result_of(skates + out);
    const std::string good = io::read_file(folder / "out/result.json");
    check_fails("standardize examples/data/trotline_sets_simulated.csv --out " + folder / "out", 2,
                "command production");
    CHECK(io::read_file(folder / "out/result.json") == good);
    for (const std::string& slip : {folder / "absent.csv", "--config " + folder.write("bad.toml", "=")}) {
      CHECK(Run(io::text("production ", slip, out)).status == 2);
      CHECK(nlohmann::json::parse(io::read_file(folder / "out/result.json")).at("trustworthy") == false);
      CHECK(!std::filesystem::exists(folder / "out/draws.csv"));
      CHECK(!std::filesystem::exists(folder / "out/report.html"));
      CHECK(io::read_file(folder / "out/earlier/result.json") == good);
    }
  }

  TEST_CASE("the folder, the limits and the checkpoint are checked before any fit") {
    const Folder folder;
    const auto fault_of = [&](const std::string& out, const std::string& replicates) {
      run::Request request;
      cli::load(request.config,
                folder.write(
                    "s.toml",
                    "[operating_model]\nkind = 'production'\n[procedures.a]\nrule = 'constant'\ncatch = 1"));
      request.config.set("operating_model.file", "examples/data/skates.csv");
      request.config.set("operating_model.initial", "free");
      request.config.set("replicates", replicates);
      request.folder = folder / out;
      request.progress = [](const std::string& stage, double /*done*/) { return stage == "reading"; };
      return run::command("mse").run(request).error.value().message;
    };
    CHECK(contains(fault_of("new", "10"), "interrupted"));
    CHECK(contains(fault_of("s.toml/below", "10"), "cannot write"));
    CHECK(contains(fault_of("new", "100000000"), "indicators"));
    folder.write("new/checkpoint.txt", "shoal-checkpoint 1 fnv1a64:0\n");
    CHECK(contains(fault_of("new", "10"), "other settings"));
  }

  TEST_CASE("progress begins at once, and never falls") {
    run::Request request;
    cli::load(request.config, "tests/released/0.2.0/study.toml");
    std::vector<double> shown;
    request.progress = [&](const std::string& /*stage*/, double done) { return shown.push_back(done), true; };
    REQUIRE(run::command("mse").run(request).exit_status() == 0);
    CHECK(shown.size() > 10);
    CHECK(shown.front() == 0);
    CHECK(shown.back() == 1);
    CHECK(std::is_sorted(shown.begin(), shown.end()));
  }

  TEST_CASE("a rule questions what its cap would hide") {
    const Folder folder;
    const auto omp = [&](double scale) {
      std::string table = "year,cpue,recaptures";
      for (int year = 2018; year < 2025; ++year)
        table += io::text('\n', year, ',', scale * (0.7 + 0.01 * (year % 3)), ",44");
      return "tac --year 2026 --tac 500 " + folder.write("t.csv", table);
    };
    CHECK(Run(omp(1)).status == 0);
    check_fails(omp(0.001), 2, "another scale");
    CHECK(at(result_of(omp(1000) + " --confirm target_cpue"), "/capped") == near(550));
    check_fails("tac --rule msy --year 2026 --tac 5 --cap 0.1 --msy 5000 --bmsy 40000 --biomass 40000", 2,
                "--confirm tac");
    const std::string stock = "age --mortality 0.2 " + folder.write("y.csv", "year,catch,cpue\n1,5,3\n2,5,2");
    check_fails(stock + " --gear-factor 0.5 --biology examples/data/toothfish_biology_simulated.csv", 2,
                "no CPUE is from a new gear");
  }

  TEST_CASE("dots in comments and strings are no nesting") {
    const Folder folder;
    const std::string dots(300, '.');
    const std::string rule = "rule = 'constant' # " + dots + "\ncatch = 10\nyear = 2020\nconfirm = \"\"\"\n" +
                             dots + "\\\"\"\"\"\n";
    CHECK(at(result_of("tac --config " + folder.write("a.toml", rule)), "/tac") == 10);
    std::string deep = rule;
    for (int i = 0; i < 100'000; ++i) deep += "'#,'.";
    check_fails("tac --config " + folder.write("a.toml", deep + "a = 1"), 2, "nested");
  }

  TEST_CASE("--check lists the suspects of a season, and the report marks them") {
    const Folder folder;
    std::string table = "day,catch_kg,effort,mean_weight_g";
    for (int day = 1; day <= 20; ++day)
      table += io::text('\n', day, ',', (day == 12 ? 1e6 : 1e3) * (40 - day + day % 3), ",10,40");
    const std::string season = "depletion " + folder.write("s.csv", table);
    CHECK(contains(Run(season + " --check").out,
                   "Suspect: " + folder / "s.csv, line 13, column 'catch_kg': 28000000 at 12"));
    check_fails(season + " --mortality 0.01 --q-prior 2e-3,1e-3 --draws 0 --out " + folder / "out", 3,
                "--confirm 12");
    CHECK(contains(io::read_file(folder / "out/report.html"), ">suspect<"));
  }
}

TEST_SUITE("workflow") {
  TEST_CASE("an old assessment is questioned") {
    const Folder folder;
    result_of(skates + (" --prior K=lognormal,100000,0.3 --out " + folder / "out"));
    const std::string advice = "tac --rule msy --assessment " + folder / "out/draws.csv" + " --year ";
    CHECK(!warns(result_of(advice + "2016"), "stale_assessment"));
    CHECK(warns(result_of(advice + "2018"), "stale_assessment"));
    check_fails(advice + "2026", 2, "end in 2015");
  }
}
