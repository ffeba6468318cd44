// From assessments to advice.

#include <string>

#include "program.hpp"

TEST_SUITE("workflow") {
  TEST_CASE("a logbook and ages lead to an index, an assessment, a tuned OMP and a TAC") {
    const Folder folder;
    const auto data = [](const std::string& name) { return " examples/data/" + name + "_simulated.csv"; };
    result_of("standardize" + data("longline_sets") + " --out " + folder / "index");
    const std::string index = " --index " + folder / "index/index.csv";
    const auto fit = result_of("age" + data("longline_years") + index + " --biology" +
                               data("toothfish_biology") + " --compositions" + data("longline_ages") +
                               " --mortality 0.184 --peels 0 --horizon 2 --out " + folder / "fit");
    CHECK(at(fit, "/posterior/depletion/q025") < 0.6773);  // the truth, from the files' first line
    CHECK(at(fit, "/posterior/depletion/q975") > 0.6773);
    const std::string rule = "tac --year 2020 --assessment " + folder / "fit/draws.csv --rule ";
    CHECK(at(result_of(rule + "fmsy"), "/tac") == near(at(fit, "/posterior/catch_at_fmsy_t/median")));
    CHECK(at(result_of(rule + "ssb-threshold --tac 800 --reduction 0.1"), "/inputs/ssb_ratio") ==
          near(at(fit, "/posterior/depletion/median")));

    const auto study = result_of("mse --config examples/data/longline_study_simulated.toml --replicates 30" +
                                 index + " --out " + folder / "study");
    CHECK(std::abs(at(study, "/procedures/0/final_depletion/median") - 0.5) < 0.01);
    CHECK(at(study, "/operating_models/2/procedures/1/final_depletion/median") <
          at(study, "/operating_models/0/procedures/1/final_depletion/median"));
    CHECK(at(study, "/procedures/0/tuned/mcse") > 0);
    check_fails(
        "mse --config examples/data/longline_study_simulated.toml --check --set observation.cpue_interval=2" +
            index,
        2, "allow_gaps");
    const std::string tested = " --study " + folder / "study/result.json --tac 800 --year ";
    const auto advice = result_of("tac" + data("longline_years") + index + tested + "2020");
    CHECK(at(advice, "/inputs/target_cpue") == at(study, "/procedures/0/tuned/value"));
    CHECK(at(advice, "/inputs/target_slope") == 50);
    const std::string later = folder.write(
        "later.csv", "year,cpue,recaptures\n2017,1,50\n2018,1,50\n2019,1,50\n2020,1,50\n2021,0.01,500\n");
    const auto review = result_of("tac " + later + tested + "2023");
    CHECK(review["exceptional"]["cpue"]["outside"] == true);
    CHECK(at(review, "/exceptional/recaptures/value") == 500);
    CHECK(warns(result_of("tac " + later + tested + "2023 --set target_slope=40"), "not_as_tested"));
    check_fails("tac " + later + " --study " + folder / "fit/result.json", 2, "not the result of a study");
  }

  TEST_CASE("an ensemble pools its scenarios by weight, and tac repeats its advice") {
    const Folder folder;
    const std::string config =
        folder.write("e.toml",
                     "initial = 'free'\npeels = 0\nhorizon = 2\nintermediate_catch = "
                     "4000\n[scenarios.a]\nweight = 3\n[scenarios.b]\npriors.K = ['range', 3e4, 9e4]\n");
    const auto all =
        result_of("production examples/data/skates.csv --config " + config + " --out " + folder / "out");
    CHECK(std::abs(at(all, "/posterior/kobe/green") - 0.75 * at(all, "/scenarios/0/kobe/green") -
                   0.25 * at(all, "/scenarios/1/kobe/green")) < 0.03);
    CHECK(at(all, "/decision_table/0/years/0/year") == 2018);
    CHECK(at(result_of("tac --rule ices --year 2016 --assessment " + folder / "out/draws.csv"), "/tac") ==
          near(at(all, "/advice/tac")));
  }
}

REFERENCE_CASE("the continuous model gives the published estimates, intervals and advice") {
  const auto stocks = nlohmann::json::parse(
      io::read_file(environment("SHOAL_REFERENCE_DATA") + "/expected/continuous_time.json"));
  for (const auto& expected : stocks) {
    const auto found = result_of("production " + reference(expected["args"]) + " --draws 0 --peels 0");
    for (const std::string key : {"/optimum/msy", "/optimum/K", "/optimum/shape"})
      CHECK(at(found, key) == near(at(expected, key), 2e-3));
    for (const std::string ratio : {"/status/b_over_bmsy/", "/status/f_over_fmsy/"})
      for (const char* end : {"lower", "estimate", "upper"})
        CHECK(at(found, ratio + end) == near(at(expected, ratio + end), 2e-3));
    CHECK(at(found, "/advice/tac") == near(at(expected, "/others/ices_tac"), 2e-3));
    if (expected["others"].contains("msy_stochastic"))
      CHECK(at(found, "/optimum/stochastic_msy") == near(at(expected, "/others/msy_stochastic"), 2e-3));
  }
}

TEST_SUITE("cli") {
  TEST_CASE("the intermediate year is in the continuous fit") {
    // The TACs are those of spict 1.3.9.
    const std::string fit = " --model continuous --growth pella-tomlinson --sampler published --peels 0";
    const auto late = result_of("production tests/cli/late_survey_simulated.csv" + fit);
    CHECK(at(late, "/advice/tac") == near(115.9, 0.025));
    CHECK(late["posterior"]["converged"].is_null());
    CHECK(
        at(result_of("production tests/cli/surveyed_simulated.csv --intermediate-catch 164 --draws 0" + fit),
           "/advice/tac") == near(143.9, 0.025));
  }
}

TEST_SUITE("workflow") {
  TEST_CASE("the rule recommended repeats the advice of an assessment, whose tables are CSV") {
    const Folder folder;
    const std::string skates = "examples/data/skates.csv";
    const auto a =
        result_of("production " + skates + " --model state-space --peels 0 --out " + folder / "out");
    const auto tac = result_of("tac " + skates + " --rule recommended --year 2016 --assessment " +
                               folder / "out/draws.csv");
    CHECK(at(tac, "/raw") == near(at(a, "/advice/tac"), 0.01));
    CHECK(at(tac, "/tac") == near(at(a, "/advice/recommended"), 0.01));
    CHECK(io::Numbers(io::Table::read(folder / "out/estimates_by_year.csv"), "b_over_bmsy_median")[26] ==
          at(a, "/status/b_over_bmsy/estimate"));
    CHECK(io::Numbers(io::Table::read(folder / "out/kobe_matrix.csv"), "green")[12] ==
          at(a, "/decision_table/1/years/2/kobe/green"));
    CHECK(at(a, "/status_with_model_error/b_over_bmsy/lower") < at(a, "/status/b_over_bmsy/lower"));
  }

  TEST_CASE(
      "in a closed loop, the rule recommended rebuilds a depleted stock, and fishes a light one harder") {
    const Folder folder;
    const auto study = [&](double last_f) {
      // Simulated with K = 10,000 and r = 0.4, so the MSY is 1,000. Fishing rises to twice FMSY, and then
      // moves to `last_f`.
      Rng rng(7);
      std::string table = "year,catch,index";
      double p = 1;
      for (int t = 0; t < 36; ++t) {
        const double taken = 0.2 * p * (t < 14 ? (t + 1) / 7.0 : last_f);
        table += io::text('\n', 1980 + t, ',', 1e4 * taken, ',', p * std::exp(0.1 * rng.normal()));
        p += 0.4 * p * (1 - p) - taken;
      }
      folder.write("stock.csv", table);
      return result_of("mse --replicates 20 --years 25 --config " +
                       folder.write("s.toml",
                                    "[operating_model]\nkind = 'production'\nmodel = 'state-space'\nfile = "
                                    "'stock.csv'\n[procedures.a]\nrule = 'recommended'"))["procedures"][0];
    };
    const auto depleted = study(1.8);
    check_fails("mse --check --set operating_model.cpue_index=other --config " + folder / "s.toml", 2,
                "other");
    CHECK(at(depleted, "/bands/depletion/0/median") < 0.2);
    CHECK(at(depleted, "/final_depletion/median") > 0.4);
    const auto light = study(0.2);
    CHECK(at(light, "/bands/catch/0/median") < 450);
    CHECK(at(light, "/bands/catch/20/median") > 800);
  }
}
