#include <algorithm>

#include <shoal/management/omp.hpp>
#include <shoal/management/rules.hpp>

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

std::string read_evidence_keys(const Config& config, std::optional<int> last_year,
                               management::Evidence& evidence) {
  std::string name = io::fold(config.text("rule", "omp"));
  // The OMP's data end two years before the year in force, so the file cannot tell which that is.
  evidence.year = config.whole("year", name == "omp" ? std::nullopt : last_year);
  const bool builds_on_tac = name == "omp" || name == "ssb-threshold" || config.has("cap") ||
                             config.has("cap_decrease") || config.has("cap_increase");
  evidence.tac = config.number("tac", builds_on_tac ? std::nullopt : std::optional(0.0));
  evidence.unsmoothed_tac = config.optional("unsmoothed_tac");
  return name;
}

}  // namespace shoal::cli
