#pragma once

#include <string>
#include <string_view>

#include <shoal/run/request.hpp>

namespace shoal::cli {

/// A sheet of an .xlsx workbook with ISO dates, and numbers that show their decimal mark. `sheet` is its name
/// or its number from 1; it may be empty if only one is visible.
run::Worksheet read_sheet(std::string_view bytes, const std::string& file, const std::string& sheet,
                          char decimal);

}  // namespace shoal::cli
