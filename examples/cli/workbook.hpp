#pragma once

#include <string>
#include <string_view>

namespace shoal::cli {

/// A sheet of an .xlsx workbook as CSV, with a line for each row and ISO dates. `sheet` is its name or its
/// number from 1; it may be empty if only one is visible.
std::string sheet_as_csv(std::string_view bytes, const std::string& file, const std::string& sheet);

}  // namespace shoal::cli
