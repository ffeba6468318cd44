// A configuration from TOML.

#include <sstream>
#include <utility>

#define TOML_MAX_NESTED_VALUES 32
#include <toml++/toml.h>

#include <shoal/core/calendar.hpp>
#include <shoal/io/write.hpp>

#include "program.hpp"

namespace shoal::cli {
namespace {

std::string item_of(const toml::node& node, const Place& place) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* number = node.as_floating_point()) return io::format_number(number->get());
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  if (const auto* date = node.as_date())
    return Date{date->get().year, date->get().month, date->get().day}.iso();
  throw InputError("this kind of value is not used",
                   "give a number, text, date, true or false, or a flat list of those", place);
}

static_assert(TOML_MAX_NESTED_VALUES == limits::nesting);

/// Its lines. The parser limits the depth of brackets, but would overflow the stack on dotted keys.
std::vector<std::string> checked_lines(const std::string& text, const std::string& file) {
  if (text.size() > limits::configuration_bytes)
    throw InputError(io::text("the configuration is larger than ", limits::configuration_bytes, " bytes"),
                     "keep data in tables of their own", {file});
  std::vector<std::string> lines;
  std::istringstream in(text);
  for (std::string line; std::getline(in, line); lines.push_back(line)) {
    // A comma can hide in a quoted name, so the whole line has a limit too.
    std::size_t run = 0;
    std::size_t dots = 0;
    for (std::size_t i = 0; i < line.size() && io::trim(line).substr(0, 1) != "#"; ++i) {
      run = line[i] == ',' || line[i] == '=' ? 0 : run + (line[i] == '.' ? 1 : 0);
      dots += line[i] == '.' && (i == 0 || line[i - 1] < '0' || line[i - 1] > '9' || run > 1) ? 1 : 0;
      if (run > limits::nesting || dots > 8 * limits::nesting)
        throw InputError(io::text("keys are nested more than ", limits::nesting, " deep"), "shorten them",
                         {file, lines.size() + 1});
    }
  }
  return lines;
}

}  // namespace

void load(run::Config& config, const std::filesystem::path& file) {
  config.set_file(file);
  const std::string content = io::read_text(file);
  const std::vector<std::string> lines = checked_lines(content, file.string());
  toml::table root;
  try {
    root = toml::parse(content);
  } catch (const toml::parse_error& cause) {
    throw InputError(std::string(cause.description()), "correct the TOML",
                     {file.string(), cause.source().begin.line});
  }
  for (std::vector<std::pair<std::string, const toml::table*>> tables{{"", &root}}; !tables.empty();) {
    const auto [prefix, table] = tables.back();
    tables.pop_back();
    for (const auto& [name, node] : *table) {
      const std::string key = config.named(prefix, std::string(name.str()));
      const Place place{file.string(), node.source().begin.line};
      if (node.is_table()) {
        if (node.as_table()->empty())
          throw InputError("the table [" + key + "] is empty", "fill it in, or remove it", place);
        tables.emplace_back(key + ".", node.as_table());
        continue;
      }
      run::Config::Entry entry{{}, place.line, "", !node.is_array()};
      if (const toml::source_region& at = node.source();
          node.is_floating_point() && at.begin.column <= lines.at(place.line - 1).size())
        entry.typed = lines[place.line - 1].substr(at.begin.column - 1, at.end.column - at.begin.column);
      if (entry.plain)
        entry.items.push_back(item_of(node, place));
      else
        for (const toml::node& item : *node.as_array()) entry.items.push_back(item_of(item, place));
      config.set(key, std::move(entry));
    }
  }
}

}  // namespace shoal::cli
