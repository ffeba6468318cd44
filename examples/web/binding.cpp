// The library's registry of commands, for the page. Each worker has one request, and runs it once.

#include <set>
#include <sstream>
#include <string>

#include <shoal/run/commands.hpp>

#include "../cli/workbook.hpp"
#include "page.hpp"

namespace shoal::web {
namespace {

using run::Value;

run::Request& request() {
  static run::Request one;
  return one;
}

const char* reply(const Value& value) {
  static std::string json;
  return (json = run::to_json(value, false)).c_str();
}

/// Its first rows, and those about each line that is in doubt.
Value rows_of(const io::Table& table, const run::Document& document) {
  std::set<std::size_t> lines;
  for (const Suspect& suspect : document.suspects)
    if (suspect.place.file == table.file() && lines.size() < 100) lines.insert(suspect.place.line);
  if (document.fault.at("file").text() == table.file())
    lines.insert(static_cast<std::size_t>(document.fault.at("line").number()));
  Value rows = Value::list();
  for (std::size_t r = 0; r < table.rows(); ++r) {
    const auto next = lines.lower_bound(table.line(r) - 1);
    if (r >= 6 && (next == lines.end() || *next > table.line(r) + 1)) continue;
    Value& row = rows.push({{"line", table.line(r)}});
    for (std::size_t c = 0; c < table.columns(); ++c) row["cells"].push(std::string(table.cell(r, c)));
  }
  return rows;
}

Value sheets_of(const run::Document& document) {
  Value sheets = Value::list();
  for (const auto& [name, text, table] : document.sheets) {
    Value& sheet = sheets.push({{"name", name},
                                {"text", text},
                                {"size", table ? table->rows() : 0},
                                {"headers", Value::list()},
                                {"rows", table ? rows_of(*table, document) : Value::list()}});
    for (std::size_t c = 0; table && c < table->columns(); ++c) sheet["headers"].push(table->header(c));
  }
  return sheets;
}

Value answer_to(const run::Document& document) {
  Value answer{{"status", document.exit_status()},
               {"bulletin", document.opening()},
               {"figures", document.checked ? document.report.html : ""},
               {"sheets", sheets_of(document)}};
  for (const std::string& name : document.files()) {
    std::ostringstream out;
    document.write_file(out, name);
    answer["files"][name] = out.str();
  }
  return answer;
}

}  // namespace
}  // namespace shoal::web

extern "C" {

const char* describe() {
  shoal::run::Value list;
  for (const shoal::run::Command& command : shoal::run::commands()) list.push(command.value());
  return shoal::web::reply(list);
}

void set(const char* key, const char* value) { shoal::web::request().config.set(key, value); }

/// Room for the content of a table.
char* table(const char* name, std::size_t size) {
  return shoal::web::request().tables[name].assign(size, '\0').data();
}

const char* run(const char* command, int check) {
  shoal::run::Request& request = shoal::web::request();
  request.check = check != 0;
  request.workbook = shoal::cli::read_sheet;
  request.progress = [](const std::string& stage, double done) {
    show_progress(stage.c_str(), done);
    return true;
  };
  return shoal::web::reply(shoal::web::answer_to(shoal::run::command(command).run(request)));
}
}
