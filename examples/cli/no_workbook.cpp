// In place of workbook.cpp, where there is no library for zip or XML.

#include <shoal/core/error.hpp>

#include "workbook.hpp"

namespace shoal::cli {

std::string sheet_as_csv(std::string_view /*bytes*/, const std::string& file, const std::string& /*sheet*/) {
  throw InputError("this build of the program does not read workbooks", "save the sheet as CSV", {file});
}

}  // namespace shoal::cli
