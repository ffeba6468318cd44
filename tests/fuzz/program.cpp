// Any bytes must give settings, a stored result, a sheet or an InputError. Run it with tests/fuzz/run.sh.

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <string>
#include <tuple>
#include <zip.h>

#include <shoal/run/field.hpp>
#include <shoal/run/json.hpp>

#include "../../examples/cli/program.hpp"
#include "../../examples/cli/workbook.hpp"

namespace {

/// A workbook whose parts are set apart by form feeds in `text`, since random bytes would fail their
/// checksums.
std::string zipped(std::string_view text) {
  zip_t* zip = zip_open("fuzz.xlsx", ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const char* part : {"xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml",
                           "xl/sharedStrings.xml", "xl/s.xml"}) {
    const std::string_view content = text.substr(0, text.find('\f'));
    text.remove_prefix(std::min(text.size(), content.size() + 1));
    const auto index = zip_file_add(zip, part, zip_source_buffer(zip, content.data(), content.size(), 0), 0);
    zip_set_file_compression(zip, index, ZIP_CM_STORE, 0);
  }
  zip_close(zip);
  return shoal::io::read_file("fuzz.xlsx");
}

void read_all(const shoal::run::Config& config, int depth) {
  for (const std::string& key : config.children()) {
    if (config.has(key)) std::ignore = shoal::run::detail::Field{config, key, {""}, {}}.numbers();
    if (depth < 4) read_all(config.section(key), depth + 1);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  try {
    if (bytes.rfind("PK", 0) == 0 || bytes.rfind('<', 0) == 0) {
      shoal::cli::read_sheet(bytes[0] == '<' ? zipped(bytes) : bytes, "fuzz", "1", '.');
    } else if (bytes.rfind('{', 0) == 0) {
      shoal::run::to_json(shoal::run::from_json(bytes));
    } else {
      std::ofstream("fuzz.toml", std::ios::binary) << bytes;
      shoal::run::Config config;
      shoal::cli::load(config, "fuzz.toml");
      read_all(config, 0);
    }
  } catch (const shoal::InputError& error) {
    if (error.remedy().empty()) std::abort();
  }
  return 0;
}
