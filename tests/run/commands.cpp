#include <set>

#include <shoal/io/fishery.hpp>
#include <shoal/management/assessed_production.hpp>
#include <shoal/management/rules.hpp>
#include <shoal/run.hpp>

#include "support.hpp"

namespace {

using Given = std::map<std::string, std::string>;

run::Document ran(const std::string& command, Given keys, const Given& usual = {}) {
  run::Request request;
  keys.insert(usual.begin(), usual.end());
  for (const auto& [name, value] : keys) request.config.set(name, value);
  return run::command(command).run(request);
}

run::Document north(const Given& keys) {
  return ran("depletion", keys,
             {{"file", "examples/data/squid_north_simulated.csv"},
              {"mortality", "0.0133"},
              {"pulses", "2018-08-31"},
              {"draws", "0"}});
}

run::Document skates(const Given& keys) {
  return ran("production", keys, {{"file", "examples/data/skates.csv"}, {"initial", "free"}, {"peels", "0"}});
}

void check_bad(const run::Document& document, const std::string& part) {
  CHECK(document.exit_status() == 2);
  CHECK_MESSAGE(contains(document.summary(), part), document.summary());
}

const run::Value& prior_on(const run::Value& plan, const std::string& name) {
  for (const run::Value& prior : plan.at("priors").items())
    if (prior.at("on").text() == name) return prior;
  throw Error("no prior on " + name);
}

}  // namespace

TEST_SUITE("run") {
  TEST_CASE("the manual has the keys of the registry, and no flag is taken twice") {
    CHECK_MESSAGE(io::read_file("docs/keys.md") == run::manual_of_keys(), "run: shoal keys >docs/keys.md");
    for (const run::Command& command : run::commands()) {
      std::set<std::string> flags{"config", "out", "json", "check", "set", "help"};
      for (const run::Key& k : command.schema()) {
        CHECK_MESSAGE(!k.help.empty(), k.name);
        if (!k.flag.empty()) CHECK_MESSAGE(flags.insert(k.flag).second, k.flag);
      }
    }
  }

  TEST_CASE("a key without effect is an error that says where it has one") {
    CHECK(north({}).exit_status() == 0);
    check_bad(north({{"search.max_pulses", "2"}}), "only with `pulses = auto`");
    check_bad(north({{"survey.cv", "0.2"}}), "only with `survey.biomass_t`");
    check_bad(north({{"ricker", "true"}}), "only with leslie or delury");
    check_bad(north({{"max_age", "350"}}), "keep one of them");
    check_bad(north({{"mortalty", "1"}}), "unknown key");
    check_bad(skates({{"model", "continuous"}, {"restarts", "4"}}), "from 0 to 3");
    check_bad(ran("tac", {{"rule", "constant"}, {"catch", "5"}, {"year", "2000"}, {"lambda", "2"}}),
              "only with omp");
    check_bad(ran("tac", {{"rule", "constant"}, {"year", "2000"}}), "give `catch`");
  }

  TEST_CASE("an area's own key wins over a common one, and over its rival") {
    const run::Document document = ran("depletion", {{"file", "examples/data/squid_season_simulated.csv"},
                                                     {"mortality", "0.02"},
                                                     {"pulses", "auto"},
                                                     {"areas.south.max_age", "352"},
                                                     {"q_prior", "1.3e-3,3e-4"},
                                                     {"draws", "0"}});
    CHECK(document.result.at("areas").item(0).at("mortality").number() == 0.02);
    CHECK(document.result.at("areas").item(1).at("mortality").number() ==
          near(std::exp(1.44 - 0.982 * std::log(352.0))));
  }

  TEST_CASE("a front end spells the keys of a message, and nothing else") {
    const auto shout = [](const run::Key& k, const std::string& name, const std::string& value) {
      return k.flag + '/' + name + '/' + value;
    };
    CHECK(run::spell("`q_prior = 1,2`, `priors.q = x`, `other`, `each_gear` and `",
                     run::command("depletion").schema(),
                     shout) == "q-prior//1,2, prior/q/x, `other`, each-gear// and `");
  }

  TEST_CASE("a result and its report say what was fitted") {
    const run::Document document = skates({{"priors.r", "lognormal,0.3,0.5"}, {"growth", "fox"}});
    const run::Value& plan = document.result.at("plan");
    CHECK(run::to_json(plan.at("growth"), false) == R"({"value":"fox","source":"given"})");
    CHECK(run::to_json(plan.at("model"), false) == R"({"value":"observation","source":"default"})");
    CHECK(plan.at("engine", "value").text() == "mcmc");
    CHECK(prior_on(plan, "r").at("source").text() == "given");
    CHECK(prior_on(plan, "r").at("distribution", "sd_log").number() == 0.5);
    CHECK(prior_on(plan, "K").at("source").text() == "default");
    CHECK(plan.at("kernels").back().at("sampler").text() ==
          document.result.at("posterior", "sampler", "name").text());
    CHECK(contains(document.html(), "lognormal, median 0.3, sd log 0.5"));
    CHECK(north({}).result.at("areas").front().at("plan", "start", "value").text() == "given-pulses");
  }

  TEST_CASE("a program of one's own gets the command's result and files") {
    production::Settings settings;
    settings.initial = "free";
    settings.peels = 0;
    const run::Document own =
        run::document_of(production::assess(io::read_fishery("examples/data/skates.csv"), settings));
    CHECK(run::to_json(own.result) == run::to_json(skates({}).result));
    const Folder folder;
    CHECK_THROWS_AS(own.write(folder.path, [](double done) { return done < 0.5; }), Cancelled);
    CHECK(std::filesystem::is_empty(folder.path));
    own.write(folder.path);
    CHECK(io::read_file(folder / "report.html") == own.html());
    CHECK(io::Table::read(folder / "draws.csv").find("msy"));
  }
}

TEST_SUITE("workflow") {
  TEST_CASE("a study goes on from the model that was fitted, however its states were integrated out") {
    const production::Fishery fishery = io::read_fishery("examples/data/skates.csv");
    production::Settings settings;
    settings.model = "state-space";
    settings.initial = "free";
    settings.peels = 0;
    settings.tacs = {3'000};
    settings.horizon = 5;
    settings.priors = {{"process_sd", Lognormal::from_range(0.02, 0.3)}};
    for (const bool laplace : {false, true}) {
      settings.laplace = laplace;
      const production::Assessment a = production::assess(fishery, settings);
      // The decision table projects the same stock under the same catch, by other code and other luck.
      const management::ClosedLoop loop(management::operating_model_of(fishery, a, settings), {5, 2'000});
      const auto found = loop.run({{"constant", management::ConstantCatch{3'000}}}).front();
      CHECK(found.final_biomass().median() ==
            near(a.decision_table.front().years.back().biomass.median, 0.05));
    }
  }
}
