#include "cli/program.hpp"

namespace {

const char* const north =
    "depletion examples/data/squid_north_simulated.csv --mortality 0.0133 --pulses 2018-08-31";
std::string north_with_prior() { return std::string(north) + " --q-prior 1.3e-3,0.8e-3"; }
std::string example(const std::string& name) {
  return std::filesystem::absolute("examples/data/" + name).string();
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t place = 0; (place = text.find(from, place)) != std::string::npos; place += to.size())
    text.replace(place, from.size(), to);
  return text;
}

/// A shipped configuration that can stand in another folder.
std::string movable(const std::string& name) {
  std::string text = io::read_file(example(name));
  for (const char* key : {"file = \"", "biology = \""}) text = replaced(text, key, key + example(""));
  return text;
}

void check_report(const std::string& path, const std::vector<std::string>& parts) {
  const std::string html = io::read_file(path);
  for (const std::string& part : parts) CHECK_MESSAGE(contains(html, part), part);
  for (const char* part : {"<script", "src=", "href=", "nan", " inf", "-inf"})
    CHECK_FALSE_MESSAGE(contains(replaced(html, "nant", ""), part), part);
}

}  // namespace

TEST_SUITE("cli") {
  TEST_CASE("the shipped season recovers its simulated truth") {
    const Folder folder;
    const auto result = result_of(
        "depletion --config examples/data/squid_simulated.toml --draws 4000 --out " + folder / "out");
    const io::Table truth = io::Table::read(example("squid_truth_simulated.csv"));
    CHECK(result["areas"][0]["pulse_starts"].dump() == R"(["2018-07-29","2018-08-31"])");
    CHECK(result["areas"][1]["pulse_starts"].dump() == R"(["2018-07-29","2018-08-30"])");
    const io::Table draws = io::Table::read(folder / "out/draws.csv");
    for (std::size_t a = 0; a < 2; ++a) {
      const double escapement = io::Numbers(truth, "escapement_t")[a];
      CHECK(at(result["areas"][a], "/posterior/escapement_t/q025") < escapement);
      CHECK(at(result["areas"][a], "/posterior/escapement_t/q975") > escapement);
      // Eight parameters, so 95% for all of them together.
      for (const char* name : {"q_NSED", "q_SED", "pulse_1", "pulse_2"}) {
        const Sample sample(io::Numbers(draws, detail::text(truth.cell(a, 0), '.', name)).all());
        CHECK(std::abs(sample.probability_below(io::Numbers(truth, name)[a]) - 0.5) < 0.5 - 0.025 / 8);
      }
    }
    // The north closed 12 days early, so some of its escapement has died by the end.
    const double north_then =
        at(result, "/total/optimum/escapement_n") - at(result, "/areas/1/optimum/escapement_n");
    const double last_catch = at(result, "/areas/0/series/gears/SED/catch_n/55");
    CHECK(north_then ==
          near((at(result, "/areas/0/optimum/escapement_n") - last_catch) * std::exp(-12 * 0.0133)));
    CHECK(result["closing"]["closings"].size() == 22);
    CHECK(nlohmann::json::parse(io::read_file(folder / "out/result.json")) == result);
    CHECK(draws.header(0) == ".chain");
    CHECK(draws.rows() == 16'000);
    CHECK(Sample(io::Numbers(draws, "south.escapement_t").all()).median() ==
          near(at(result, "/areas/1/posterior/escapement_t/median")));
    check_report(folder / "out/report.html",
                 {"Total escapement on", "Risk by closing time", "Observed and predicted",
                  "profile likelihood", "Trace of", "fnv1a64:"});
  }

  TEST_CASE("other methods and options of the depletion command") {
    const Folder folder;
    const std::string config = replaced(replaced(movable("squid_simulated.toml"), "\"auto\"", "[2018-08-31]"),
                                        "[plan]\nsteps = 21\nrisk = 0.1\neffort = { SED = 16 }", "");
    const std::string run = "depletion --config " + folder.write("c.toml", config);
    CHECK(at(result_of(run + " --method sequential --draws 2000"),
             "/areas/1/periods/1/immigration_n/median") > 0);
    const auto weighted =
        result_of("depletion --draws 0 --config " +
                  folder.write("w.toml", "cv_weighting = true\nscenarios.late = [2018-09-02]\n" + config));
    CHECK(at(weighted, "/areas/0/objective_weights/data") == at(weighted, "/areas/0/survey_prior/cv"));
    CHECK(at(weighted, "/areas/0/scenarios/1/aic") > at(weighted, "/areas/0/scenarios/0/aic"));
    CHECK(warns(
        result_of("depletion --config " + folder.write("l.toml", "q_prior_form = 'literal'\n" + config)),
        "no_posterior"));

    const double objective = at(result_of(north), "/areas/0/optimum/objective");
    CHECK(at(result_of(std::string(north) + " --optimizer nelder-mead"), "/areas/0/optimum/objective") ==
          near(objective, 1e-6));
    const auto replay =
        result_of(north_with_prior() +
                  " --replay 25 --draws 2000 --plan-effort sed=60 --plan-steps 30 --out " + folder / "r");
    CHECK(at(replay, "/areas/0/replay/2/optimum_t") ==
          near(at(replay, "/areas/0/optimum/escapement_t"), 1e-5));
    CHECK(at(replay, "/closing/closings/30/risk") > 0.9);
    CHECK(at(result_of("depletion --method leslie " +
                       folder.write("f.csv", "day,catch_n,effort\n1,100,1\n2,90,1\n3,81,1\n")),
             "/areas/0/abundance_n") == near(1'000));
    const std::string rising = folder.write("r.csv", "day,catch_n,effort\n1,1,1\n2,2,1\n3,4,1\n4,5,1\n");
    check_fails("depletion --method delury " + rising, 3, "no depletion signal");
    check_fails("depletion --mortality 0.01 " + rising, 3, "--q-prior");
  }

  TEST_CASE("threads do not change the draws") {
    const Folder folder;
    for (const char* threads : {"1", "2"})
      result_of(north_with_prior() + " --draws 2000 --seed 7 --threads " + threads + " --out " +
                folder / threads);
    CHECK(io::read_file(folder / "1/draws.csv") == io::read_file(folder / "2/draws.csv"));
  }

  TEST_CASE("bad usage exits 2, and chains that have not converged exit 3 without numbers") {
    const Folder folder;
    CHECK(contains(Run("depletion --help").out, "--q-prior MEAN,SD"));
    check_fails("", 2, "depletion");
    check_fails("depletion examples/data/squid_north_simulated.csv", 2, "--mortality");
    check_fails(std::string(north) + ",2019-01-01", 2, "--pulses: a pulse at 2019-01-01 is outside");
    check_fails(std::string(north) + ",2018-08-31", 2, "given twice");
    check_fails(std::string(north) + " --q-prior 1e-3", 2, "--q-prior: there are 1");
    check_fails(std::string(north) + " --q-prior 1e-3,-1", 2, "--q-prior");
    check_fails(std::string(north) + " --draws -1", 2, "--draws");
    check_fails(north_with_prior() + " --draws 2000000000", 2, "too many to keep");
    check_fails(std::string(north) + " --sampler gibbs", 2, "choose from");
    check_fails(std::string(north) + " --config " + folder.write("a.toml", "\nlimt = 5\n"), 2,
                "a.toml, line 2: limt: unknown key");
    check_fails(std::string(north) + " --config " + folder.write("b.toml", "[areas.east]\nmortality = 1\n"),
                2, "unknown key");
    check_fails(std::string(north) + " --config " + folder.write("c.toml", "format = 2\n"), 2, "newer");
    check_fails(std::string(north) + " --config " + folder.write("d.toml", "limit = \n"), 2,
                "d.toml, line 1");
    const Run stuck(north_with_prior() + " --sampler metropolis --draws 50");
    CHECK(stuck.status == 3);
    CHECK(contains(stuck.out, "no trustworthy result"));
    CHECK_FALSE(contains(stuck.out, "scapement"));
    CHECK(nlohmann::json::parse(Run("depletion nowhere.csv --json").out)["error"]["code"] == "bad_input");
  }

  TEST_CASE("labels stay text") {
    const Folder folder;
    std::string table =
        replaced(io::read_file(example("squid_north_simulated.csv")), ",NSED,", ",<script>&,=cmd(),");
    table = replaced(replaced(table, ",SED,", ",1,=cmd(),"), "gear,", "gear,area,");
    table += replaced(table.substr(table.find("2018")), "=cmd()", "b");
    const auto result =
        result_of("depletion " + folder.write("t.csv", table) +
                  " --mortality 0.0133 --pulses 2018-08-31 --q-prior 1.3e-3,0.8e-3 --draws 2000 --out " +
                  folder / "out");
    CHECK(result["areas"][0]["posterior"]["q"].contains("<script>&"));
    CHECK(result["areas"][0]["posterior"]["q"].contains("1"));
    check_report(folder / "out/report.html", {"&#60;script&#62;&#38;"});
    CHECK_FALSE(contains(io::read_file(folder / "out/draws.csv"), ",="));
  }

  TEST_CASE("a full disk or an interrupt leaves earlier results as they were") {
    const Folder folder;
    const std::string command = north_with_prior() + " --out " + folder / "out";
    result_of(command + " --draws 2000");
    const std::string before = io::read_file(folder / "out/result.json");
    const Run full(command + " --draws 2000 --seed 2", "ulimit -f 200;");
    CHECK(full.status == 2);
    CHECK(contains(full.err, "cannot write"));
    // The signal comes once the first file is being written.
    const Run stopped(
        command + " --draws 20000 & until [ -e " +
            folder / "out/.draws.csv.partial ] || ! kill -0 $!; do :; done; kill -INT $!; wait $!",
        "true;");
    CHECK(stopped.status == 130);
    CHECK(io::read_file(folder / "out/result.json") == before);
    CHECK(std::distance(std::filesystem::directory_iterator(folder / "out"), {}) == 3);
  }

  TEST_CASE("from skate catches to a TAC") {
    const Folder folder;
    const auto result =
        result_of("production --config examples/data/skates.toml --tacs 0,1e6 --profile K --peels 2 --out " +
                  folder / "out");
    CHECK(at(result, "/posterior/K/rhat") < 1.01);
    CHECK(at(result, "/decision_table/1/years/0/collapsed") == 1);
    check_report(folder / "out/report.html",
                 {"Kobe plot", "Decision table", "Retrospective", "Index korea", "Profile"});
    CHECK(at(result_of("tac --rule msy --fraction 0.5 --year 2015 --assessment " + folder / "out/draws.csv"),
             "/tac") == near(at(result, "/posterior/msy/median") / 2));
    check_fails("production --draws 0 " +
                    folder.write("flat.csv",
                                 "year,catch,index\n1,5,1\n2,6,1.1\n3,9,1.2\n4,9,1.25\n5,9,1.4\n6,9,1.5\n"),
                3, "prior on K");
  }

  TEST_CASE("from sets to an index to the OMP") {
    const Folder folder;
    const auto index =
        result_of("standardize examples/data/trotline_sets_simulated.csv --out " + folder / "out");
    check_report(folder / "out/report.html", {"nominal"});
    const std::string tac =
        "tac examples/data/trotline_tags_simulated.csv --tac 500 --index " + folder / "out/index.csv";
    const auto advice = result_of(tac + " --year 2026 --set exceptional.cpue_band=2,3");
    CHECK(at(advice, "/inputs/mean_cpue") ==
          near((at(index, "/index/12/index") + at(index, "/index/13/index") + at(index, "/index/14/index")) /
               3));
    CHECK(warns(advice, "exceptional_circumstances"));
    check_fails(tac + " --year 2027", 2, "no cpue for 2025");
    check_fails(tac + " --year 2026 --set lamda=2", 2, "lamda");
    for (const char* method : {"delta", "lognormal", "additive"})
      CHECK(result_of(std::string(
                          "standardize examples/data/trotline_sets_simulated.csv --year-start 12 --method ") +
                      method)["index"]
                .size() == 15);
  }

  TEST_CASE("the age model agrees with TMB, and samples") {
    const Folder folder;
    // The figures are from benchmarks/peers/age.cpp.
    const auto result = result_of(
        "age --config examples/data/toothfish_simulated.toml --draws 600 --peels 1 --out " + folder / "out");
    CHECK(std::abs(at(result, "/optimum/objective") - 15'081.990711) < 1e-3);
    CHECK(at(result, "/optimum/parameters/SSB0") == near(16'254.52, 1e-3));
    CHECK(at(result, "/optimum/parameters/M") == near(0.1923501, 1e-3));
    CHECK(at(result, "/posterior/below/0/probability") >= at(result, "/posterior/below/2/probability"));
    check_report(folder / "out/report.html", {"Selectivity", "Equilibrium yield", "gear_factor"});
  }

  TEST_CASE("a study tunes, resumes, and refuses other settings") {
    const Folder folder;
    const std::string study =
        "mse --config examples/data/toothfish_mse_simulated.toml --replicates 21 --out " + folder / "out";
    const auto first = result_of(study);
    CHECK(at(first, "/procedures/0/final_depletion/median") == near(0.4, 0.003));
    check_report(folder / "out/report.html", {"Trade-offs", "Trajectory of depletion"});
    const auto second = result_of(study + " --threads 1");
    CHECK(second["resumed"] == 21);
    CHECK(second["procedures"] == first["procedures"]);
    check_fails(study + " --seed 2", 2, "other settings");
    check_fails("mse --config " + folder.write("t.toml", replaced(movable("toothfish_mse_simulated.toml"),
                                                                  "\"target_cpue\"", "\"target\"")),
                2, "not a parameter of this rule");
    CHECK(result_of("mse --config examples/data/squid_mse_simulated.toml --replicates 5")["step"] == "day");
    const std::string skates =
        "replicates = 5\nyears = 3\n[operating_model]\nkind = 'production'\ninitial = 'free'\nfile = '" +
        example("skates.csv") + "'\n[procedures.a]\nrule = 'fmsy'\ninitial = 'free'\n";
    CHECK(at(result_of("mse --config " + folder.write("s.toml", skates)),
             "/procedures/0/bands/catch/0/year") == 2016);
  }
}
