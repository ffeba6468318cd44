#pragma once

#include <string_view>

namespace shoal {

/// The same as in CMakeLists.txt.
inline constexpr std::string_view version = "0.3.0";

}  // namespace shoal
