#include "cli/program.hpp"

namespace {

/// Objective 0.001; optimum values 0.5%; posterior quantiles 3%; risk 0.01.
void check_expected(const std::string& command) {
  const auto cases = nlohmann::json::parse(
      io::read_file(environment("SHOAL_REFERENCE_DATA") + "/expected/" + command + ".json"));
  CHECK(cases.size() >= 3);
  for (const auto& expected : cases) {
    const auto result = result_of(command + ' ' + reference(expected.at("args")) +
                                  (expected.contains("posterior") ? "" : " --draws 0"));
    auto fit = command == "depletion" ? result.at("areas")[0] : result;
    if (expected.contains("posterior")) fit["posterior"]["first_q"] = fit["posterior"]["q"].front();
    const auto flat = expected.flatten();
    for (const auto& entry : flat.items()) {
      const std::string& key = entry.key();
      if (key == "/args") continue;
      CAPTURE(key);
      const double value = entry.value();
      const double share = contains(key, "posterior") ? 0.03 : 0.005;
      CHECK(std::abs(at(fit, key) - value) <=
            (contains(key, "objective") ? 0.001 : (contains(key, "risk") ? 0.01 : share * value)));
    }
  }
}

std::string squid() { return "depletion " + reference("squid_1990.csv") + " --mortality 0.0133"; }
std::string squid_pulses() { return squid() + " --pulses 1990-03-08,1990-04-05,1990-05-08"; }

}  // namespace

REFERENCE_CASE("every expected depletion result") { check_expected("depletion"); }
REFERENCE_CASE("every expected production result") { check_expected("production"); }

REFERENCE_CASE("unbounded abundance exits 3 and asks for a prior") {
  check_fails(squid(), 3, "a prior on q is needed");
  check_fails("depletion " + reference("elver_1983.csv") + " --mortality 0.01 --pulses 1983-12-24", 3,
              "a prior on q is needed");
}

REFERENCE_CASE("the 1990 season has an outlier, correlated residuals, and does not determine M") {
  const auto plain = result_of(squid_pulses());
  for (const char* code : {"outlier", "correlated_residuals", "no_posterior"}) CHECK(warns(plain, code));
  CHECK_FALSE(plain["areas"][0].contains("posterior"));
  CHECK_FALSE(warns(result_of(squid_pulses() + " --likelihood student"), "outlier"));
  const Run free(squid_pulses() + " --free alpha,beta,M --json");
  CHECK(nlohmann::json::parse(free.out)["areas"][0]["optimum"]["undetermined"].dump() == "[\"M\"]");
  CHECK(contains(free.err, "do not determine M"));
}

REFERENCE_CASE("the state-space swordfish model agrees with JAGS") {
  // The medians are from benchmarks/peers/swordfish.jags.
  const auto result = result_of("production " + reference("swordfish_south_atlantic.csv") +
                                " --model state-space --peels 0 --draws 5000");
  CHECK(at(result, "/posterior/sampler/max_rhat") < 1.01);
  CHECK(at(result, "/posterior/K/median") == near(222'500, 0.03));
  CHECK(at(result, "/posterior/r/median") == near(0.23895, 0.03));
  CHECK(at(result, "/posterior/msy/median") == near(13'381, 0.03));
  CHECK(at(result, "/posterior/b_over_bmsy/median") == near(1.0130, 0.03));
}

REFERENCE_CASE("North Sea cod follows SAM's assessment, and yellowtail has a posterior") {
  const Folder folder;
  const auto cod = result_of("age " + reference("cod") + " --peels 0 --out " + folder / "fit");
  const auto advice = result_of("tac --rule fmsy --year 2014 --assessment " + folder / "fit/draws.csv");
  CHECK(warns(advice, "no_msy"));
  CHECK(at(advice, "/tac") == near(at(cod, "/posterior/catch_at_f40_t/median")));
  const io::Table sam = io::Table::read(environment("SHOAL_REFERENCE_DATA") + "/expected/cod_sam.csv");
  const std::vector<double> medians = cod["series"]["ssb_t"]["median"];
  Array<double> ours = view(medians).log();
  Array<double> theirs = detail::tabulate(
      ours.size(), [&](Index y) { return std::log(std::stod(std::string(sam.cell(y, 1)))); });
  CHECK(medians.back() == near(std::exp(theirs[ours.size() - 1]), 0.25));
  ours -= ours.mean();
  theirs -= theirs.mean();
  CHECK((ours * theirs).sum() / std::sqrt(ours.square().sum() * theirs.square().sum()) > 0.95);
  CHECK_FALSE(cod["posterior"].contains("msy_t"));
  check_fails("age " + reference("cod") + " --draws 0 --peels 0 --steepness 0.75", 3, "can hardly sustain");
  CHECK(warns(result_of("age " + reference("yellowtail_asap.dat") + " --peels 0"), "harvest_rate_high"));
}
