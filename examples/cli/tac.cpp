#include <shoal/io/describe.hpp>
#include <shoal/io/evidence.hpp>
#include <shoal/io/write.hpp>
#include <shoal/management/exceptional.hpp>

#include "job.hpp"
#include "rules.hpp"

namespace shoal::cli {
namespace {

/// Whether the result.json beside these draws is theirs, and trustworthy. Throws if it is theirs and is not.
bool is_vouched_for(const std::filesystem::path& draws, std::size_t rows) {
  const std::filesystem::path path = draws.parent_path() / "result.json";
  if (std::error_code error; !std::filesystem::is_regular_file(path, error)) return false;
  const Json result = Json::parse(io::read_file(path), nullptr, false);
  const auto whole = [&](const char* key) {
    const Json::json_pointer place = Json::json_pointer("/posterior/sampler") / key;
    return result.contains(place) && result.at(place).is_number_unsigned()
               ? result.at(place).get<std::size_t>()
               : 0;
  };
  if (whole("chains") * whole("draws") != rows) return false;
  if (result.value("trustworthy", Json()) != true)
    throw FitError(path.string() +
                   " says that this run is not trustworthy, so its draws must not be used for advice; "
                   "see its warnings, and run the assessment again");
  return true;
}

/// The draws of an assessment, and whether its verdict vouches for them.
std::pair<io::Table, bool> read_assessment(Job& job) {
  io::Table table = job.read(job.config, "assessment");
  const std::filesystem::path path = job.config.path("assessment");
  job.sources.push_back(path.parent_path() / "result.json");
  const bool vouched_for = is_vouched_for(path, table.rows());
  return {std::move(table), vouched_for};
}

std::vector<management::Status> read_status(Job& job) {
  const Config& config = job.config;
  if (config.has("biomass")) return {{config.number("biomass"), config.number("bmsy"), config.number("msy")}};
  const auto [table, vouched_for] = read_assessment(job);
  return io::to_status(table, vouched_for, io::fold(config.text("rule")) == "ices");
}

double read_ssb_ratio(Job& job) {
  if (job.config.has("ssb_ratio") || !job.config.has("assessment")) return job.config.number("ssb_ratio");
  const auto [table, vouched_for] = read_assessment(job);
  return io::to_checked_draws(table, {"depletion"}, vouched_for).column(0).median();
}

/// Sets the keys of a study's procedure that are not given, and returns its bands by name.
std::map<std::string, management::Bands> adopt_study(Job& job) {
  Config& config = job.config;
  if (!config.has("study")) return {};
  const std::string bytes = io::read_file(job.sources.emplace_back(config.path("study")));
  job.inputs.push_back(
      {{"file", config.path("study").filename().string()}, {"checksum", io::checksum(bytes)}});
  try {
    const Json study = Json::parse(bytes);
    std::vector<std::string> names;
    for (const Json& entry : study.at("procedures")) names.push_back(entry.at("name"));
    const std::string wanted =
        config.text("procedure", study.at("procedures").at(0).at("name").get<std::string>());
    const auto place = config.blame("procedure", [&] { return io::position_of(names, wanted, "procedure"); });
    const Json& procedure = study.at("procedures").at(place);
    if (study.at("trustworthy") != true) throw FitError("the study is not trustworthy; see its warnings");
    const auto adopt = [&](const std::string& key, const std::string& value) {
      if (!config.has(key))
        config.set(key, value, "--study");
      else if (config.text(key) != value)
        job.warn({{"not_as_tested", io::text("the study tested ", key, " = ", value,
                                             ", so its results do not hold for this rule")}});
    };
    const std::string tuned = procedure.value("tuned", Json::object()).value("parameter", "");
    if (!tuned.empty()) adopt(tuned, io::format_number(procedure.at("tuned").at("value").get<double>()));
    // The last three are for the refits of a loop.
    const std::set<std::string> skipped{tuned, "initial", "use_priors", "fallback"};
    const std::string prefix = "procedures." + names[place] + '.';
    for (const auto& setting : study.at("run").at("settings").items())
      if (const std::string key = setting.key().substr(std::min(prefix.size(), setting.key().size()));
          setting.key() == prefix + key && key.rfind("tune.", 0) != 0 && skipped.count(key) == 0)
        adopt(key, setting.value());

    std::map<std::string, management::Bands> bands;
    for (const auto& series : procedure.at("bands").items())
      for (const Json& band : series.value())
        bands[series.key()][band.at("year").get<int>() - study.value("observation_lag", 0)] = {
            band.at("q05"), band.at("q95")};
    return bands;
  } catch (const Json::exception&) {
    throw config.error("study", "this is not the result of a study", "give the result.json of shoal mse");
  }
}

/// Returns the last year of the file.
std::optional<int> read_series(const std::string& key, management::Evidence& evidence, Job& job) {
  if (!job.config.has(key)) return std::nullopt;
  io::YearlyTable yearly(job.read(job.config, key));
  io::warn_of_unused_evidence(yearly.table());
  job.understood += (job.understood.empty() ? "" : "; index of ") + io::describe(yearly);
  if (key != "index")
    io::read_evidence(yearly, evidence);
  else if (!io::read_cpue(yearly, evidence))
    throw yearly.table().missing("index or cpue");
  job.warn(yearly.table().warnings());
  return yearly.last_year();
}

Json review_circumstances(const Config& config, const management::Evidence& evidence,
                          const management::Advice& advice, std::map<std::string, management::Bands> bands,
                          Job& job) {
  Json review = Json::object();
  for (const std::string name : {"cpue", "recaptures"}) {
    const std::vector<double> ends = config.numbers(name + "_band", 2);
    const auto found = config.blame(name + "_band", [&]() -> std::optional<management::BandTest> {
      if (ends.empty())
        return name == "cpue" ? management::test_cpue_by_year(evidence, advice, bands["cpue"])
                              : management::test_recaptures_by_year(evidence, bands["cumulative_recaptures"]);
      const management::Band band{ends[0], ends[1]};
      return name == "cpue" ? management::test_cpue(evidence, advice, band)
                            : management::test_recaptures(evidence, band);
    });
    if (!found) continue;
    const management::BandTest& test = *found;
    review[name] = {{"year", test.year}, {"value", test.value}, {"outside", test.outside}};
    if (test.outside)
      job.warn({{"exceptional_circumstances",
                 io::text(name == "cpue" ? "the CPUE of " : "the cumulative number of recaptures to ",
                          test.year, " is outside the band that the rule was tested for; review the TAC")}});
  }
  const double tac = advice.tac;
  if (config.has("risk_to")) {
    const auto risk = config.choice("risk_to", {"stock", "fishery"}) == "stock" ? management::RiskTo::stock
                                                                                : management::RiskTo::fishery;
    review["tac"] =
        management::exceptional_tac(tac, risk, config.number("least_change"), config.number("proposed", tac));
    review["substantial"] =
        management::is_substantial(tac, config.number("proposed", review["tac"].get<double>()));
  }
  return review;
}

}  // namespace

void run_tac(Job& job) {
  const Config& config = job.config;
  management::Evidence evidence;
  const std::optional<int> last_year = read_series("file", evidence, job);
  read_series("index", evidence, job);
  if (job.check) return;
  const auto bands = adopt_study(job);
  const Rule rule = read_rule(config, [&](Rule formula) {
    evidence.status = read_status(job);
    return formula;
  });
  const std::string name = read_evidence_keys(config, last_year, evidence);
  if (name == "ssb-threshold") evidence.ssb_ratio = read_ssb_ratio(job);

  const management::Advice advice = rule(evidence);
  const Json review = review_circumstances(config.section("exceptional"), evidence, advice, bands, job);
  config.finish();
  job.result = {{"rule", name},
                {"year", advice.year},
                {"tac", advice.tac},
                {"raw", advice.raw},
                {"capped", advice.capped},
                {"limit", std::array{"none", "largest_increase",
                                     "largest_decrease"}[static_cast<std::size_t>(advice.limit)]},
                {"inputs", Json::object()}};
  for (const auto& [input, value] : advice.inputs) job.result["inputs"][input] = value;
  if (!review.empty()) job.result["exceptional"] = review;
}

}  // namespace shoal::cli
