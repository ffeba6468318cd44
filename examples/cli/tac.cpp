#include <shoal/io/describe.hpp>
#include <shoal/io/evidence.hpp>
#include <shoal/management/exceptional.hpp>
#include <shoal/management/omp.hpp>
#include <shoal/management/rules.hpp>

#include "job.hpp"
#include "rules.hpp"

namespace shoal::cli {
namespace {

management::Cap read_cap(const Config& config, double fallback) {
  const double both = config.number("cap", fallback);
  return {config.number("cap_decrease", std::min(both, 1.0)), config.number("cap_increase", both),
          config.flag("from_unsmoothed")};
}

management::Smoothing read_smoothing(const Config& config) {
  const management::Smoothing usual;
  return {config.number("smoothing", usual.initial),
          config.whole("smoothing_last_flat_year", usual.last_flat_year),
          config.whole("smoothing_full_year", usual.full_year)};
}

Rule read_formula(const std::string& name, const Config& config, const std::function<Rule(Rule)>& assess) {
  if (name == "constant") return management::ConstantCatch{config.number("catch")};
  if (name == "ssb-threshold")
    return management::SsbThreshold{config.number("reduction"), config.number("threshold", 0.45)};
  if (name == "lowest-catches")
    return management::LowestCatches{config.whole("count", 2), config.number("round_down_to", 0)};
  if (const management::IcesRule usual; name == "ices")
    return assess(
        management::IcesRule{{config.number("trigger", usual.trigger), config.number("limit", usual.limit),
                              config.number("quantile", usual.quantile)}});
  const double fraction = config.number("fraction", 1);
  const double quantile = config.number("quantile", 0.5);
  if (name == "msy") return assess(management::FractionOfMsy{fraction, quantile});
  if (name == "fmsy") return assess(management::FishAtFmsy{fraction, quantile});
  return assess(
      management::HockeyStick{config.number("limit", 0.4), config.number("trigger", 1), fraction, quantile});
}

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

std::vector<management::Status> read_status(Job& job) {
  const Config& config = job.config;
  if (config.has("biomass")) return {{config.number("biomass"), config.number("bmsy"), config.number("msy")}};
  const io::Table table = job.read(config, "assessment");
  job.sources.push_back(config.path("assessment").parent_path() / "result.json");
  return io::to_status(table, is_vouched_for(config.path("assessment"), table.rows()),
                       io::fold(config.text("rule")) == "ices");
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
                          const management::Advice& advice, Job& job) {
  Json review = Json::object();
  for (const std::string name : {"cpue", "recaptures"}) {
    const std::vector<double> ends = config.numbers(name + "_band", 2);
    if (ends.empty()) continue;
    const management::Band band{ends[0], ends[1]};
    const management::BandTest test = config.blame(name + "_band", [&] {
      return name == "cpue" ? management::test_cpue(evidence, advice, band)
                            : management::test_recaptures(evidence, band);
    });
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

Rule read_rule(const Config& config, const std::function<Rule(Rule)>& assess) {
  const std::string name = config.choice(
      "rule", {"omp", "ices", "msy", "fmsy", "hockey-stick", "ssb-threshold", "lowest-catches", "constant"});
  if (name == "omp") {
    const management::ToothfishOmp usual;
    return management::ToothfishOmp{config.number("lambda", usual.lambda),
                                    config.number("gamma", usual.gamma),
                                    config.number("target_cpue", usual.target_cpue),
                                    config.number("target_slope", usual.target_slope),
                                    config.whole("cpue_years", usual.cpue_years),
                                    config.whole("tag_years", usual.tag_years),
                                    config.whole("lag", usual.lag),
                                    read_cap(config, usual.cap.increase),
                                    read_smoothing(config)};
  }
  Rule rule = read_formula(name, config, assess);
  if (config.has("cap") || config.has("cap_decrease") || config.has("cap_increase"))
    rule = management::Capped<Rule>(rule, read_cap(config, 1e6));
  if (config.has("smoothing")) rule = management::Smoothed<Rule>(rule, read_smoothing(config));
  return rule;
}

void run_tac(Job& job) {
  const Config& config = job.config;
  management::Evidence evidence;
  const std::optional<int> last_year = read_series("file", evidence, job);
  read_series("index", evidence, job);
  if (job.check) return;
  const Rule rule = read_rule(config, [&](Rule formula) {
    evidence.status = read_status(job);
    return formula;
  });
  const std::string name = io::fold(config.text("rule", "omp"));
  // The OMP's data end two years before the year in force, so the file cannot tell which that is.
  evidence.year = config.whole("year", name == "omp" ? std::nullopt : last_year);
  const bool builds_on_tac = name == "omp" || name == "ssb-threshold" || config.has("cap") ||
                             config.has("cap_decrease") || config.has("cap_increase");
  evidence.tac = config.number("tac", builds_on_tac ? std::nullopt : std::optional(0.0));
  evidence.unsmoothed_tac = config.optional("unsmoothed_tac");
  if (name == "ssb-threshold") evidence.ssb_ratio = config.number("ssb_ratio");

  const management::Advice advice = rule(evidence);
  const Json review = review_circumstances(config.section("exceptional"), evidence, advice, job);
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
