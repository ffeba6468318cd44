#pragma once

#include <shoal/age/policies.hpp>

#include "job.hpp"

namespace shoal::cli {

/// A form with its numbers, such as "logistic,9,3".
age::AnySelectivity read_known_selectivity(const Config& config, const std::string& key);

}  // namespace shoal::cli
