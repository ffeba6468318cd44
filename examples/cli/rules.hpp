#pragma once

#include <functional>
#include <string>

#include <shoal/management/advice.hpp>

#include "config.hpp"

namespace shoal::cli {

using Rule = std::function<management::Advice(const management::Evidence&)>;

/// The rule that `config` names, with its cap and smoothing. One that needs an assessment is passed
/// through `assess` first, so that the cap applies to any fallback too.
Rule read_rule(const Config& config, const std::function<Rule(Rule)>& assess);

/// Sets the year, by default the last of the data, and the TAC in force. Returns the name of the rule.
std::string read_evidence_keys(const Config& config, std::optional<int> last_year,
                               management::Evidence& evidence);

}  // namespace shoal::cli
