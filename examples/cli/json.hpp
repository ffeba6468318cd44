#pragma once

#include <nlohmann/json.hpp>

namespace shoal::cli {
using Json = nlohmann::ordered_json;
}  // namespace shoal::cli
