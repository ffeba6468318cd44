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

}  // namespace shoal::cli
