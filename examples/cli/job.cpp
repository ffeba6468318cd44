#include <algorithm>
#include <csignal>
#include <iostream>
#include <memory>

#include <shoal/core/version.hpp>

#include "job.hpp"
#include "page.hpp"
#include "platform.hpp"
#include "workbook.hpp"

namespace shoal::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;

Json list_of_warnings(const Warnings& warnings) {
  Json list = Json::array();
  for (const Warning& warning : warnings)
    list.push_back({{"code", warning.code}, {"message", warning.message}});
  return list;
}

std::string dump(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

void print_warnings(const Warnings& warnings) {
  for (const Warning& warning : warnings) std::cerr << "warning: " << printable(warning.message) << '\n';
}

}  // namespace

void Job::take(const inference::Findings& assessment, bool has_estimates) {
  if (has_estimates) {
    absorb(assessment);
    draws.emplace();
    return;
  }
  const Warning& reason = assessment.verdict.reasons.at(0);
  for (const Warning& warning : assessment.warnings)
    if (warning.message != reason.message) warn({warning});
  if (reason.code == "not_identifiable") throw NotIdentifiable(reason.message, {});
  throw FitError(reason.message);
}

io::Table Job::read(const Config& section, const std::string& key) {
  std::filesystem::path path = section.path(key);
  std::string sheet;
  if (const std::size_t mark = path.string().rfind(".xlsx#"); mark != std::string::npos) {
    sheet = path.string().substr(mark + 6);
    path = io::utf8_path(path.string().substr(0, mark + 5));
  }
  const bool piped = section.text(key) == "-";
  const std::string name = piped ? "standard input" : path.string();
  sources.emplace_back(piped ? "/dev/stdin" : path);
  std::string bytes = piped ? io::read_stream(std::cin, name) : io::read_file(path);
  const std::string checksum = is_workbook(bytes) ? io::checksum(bytes) : "";
  if (is_workbook(bytes)) {
    bytes = sheet_as_csv(bytes, name, sheet.empty() && inputs.empty() ? config.text("sheet", "") : sheet);
  }
  io::Table table = parse(std::move(bytes), name, key == "file" || inputs.empty());
  inputs.push_back({{"file", piped ? name : path.filename().string()},
                    {"checksum", checksum.empty() ? table.checksum() : checksum},
                    {"rows", table.rows()}});
  return table;
}

bool Job::stops_at(std::string data) {
  understood = std::move(data);
  return check;
}

void Job::lock_output() {
  if (!lock_) lock_.emplace(*out);
}

void Job::write_files() {
  for (const auto& file : files)
    for (const std::filesystem::path& source : sources)
      if (std::error_code absent; std::filesystem::equivalent(*out / file.first, source, absent))
        throw io::OutputError(source.string() +
                              ": this input would be replaced by an output; choose another --out");
  lock_output();
  // Until now a signal could simply end the program. From here on it must let the files be removed.
  handle_signals([](int /*number*/) { interrupted = 1; });
  io::FileSet set;
  for (const auto& [name, write] : files) {
    set.add(*out / name, write);
    if (interrupted != 0) throw Cancelled();
  }
  set.commit();
  handle_signals(SIG_DFL);
}

int Job::deliver(void (*present)(const Json& result, const Json& figures, Page& page)) {
  if (silent) return 0;
  Json document{{"format", format},
                {"command", command},
                {"version", std::string(version)},
                {"trustworthy", verdict.trustworthy},
                {"reasons", list_of_warnings(verdict.reasons)},
                {"warnings", list_of_warnings(warnings)},
                {"timing", {{"sampling_s", sampling_s}}}};
  for (const Warning& reason : verdict.reasons)
    if (reason.code == "not_identifiable" || reason.code == "fit_failed")
      document["error"] = list_of_warnings({reason})[0];
  if (!understood.empty()) document["data"] = understood;
  if (check) {
    print_warnings(warnings);
    document.erase("trustworthy");
    std::cout << (as_json ? dump(document)
                          : "Data: " + printable(understood.empty() ? "none" : understood) + ".\n");
    return 0;
  }
  document.update(result);
  document["run"] = {{"seed", seed()}, {"settings", config.given()}, {"inputs", inputs}};
  Page page(document);
  present(document, figures, page);

  if (out) {
    files["result.json"] = [&](std::ostream& stream) { stream << dump(document); };
    files["report.html"] = [&](std::ostream& stream) { stream << page.html(); };
    if (draws) files["draws.csv"] = [&](std::ostream& stream) { io::write_samples(stream, *draws); };
    write_files();
    if (interrupted != 0)
      return fail(130, "interrupted", "interrupted; the new results are whole in " + out->string());
  }
  print_warnings(warnings);
  warnings.clear();
  std::cout << (as_json ? dump(document) : page.summary()) << std::flush;
  if (!std::cout) throw io::OutputError("cannot write to standard output; free some space");
  if (out && !as_json) std::cerr << "The report is " << (*out / "report.html").string() << '\n';
  return verdict.trustworthy ? 0 : 3;
}

int Job::fail(int status, const std::string& code, const std::string& message) const {
  if (!silent) print_warnings(warnings);
  std::cerr << "error: " << printable(message) << '\n';
  if (as_json && !silent)
    std::cout << dump({{"format", format},
                       {"trustworthy", false},
                       {"reasons", list_of_warnings({{code, message}})},
                       {"warnings", list_of_warnings(warnings)},
                       {"error", {{"code", code}, {"message", message}}}});
  return status;
}

Progress Job::progress(const std::string& label) const {
  if (silent || !errors_go_to_terminal()) return {};
  return [name = printable(label), shown = std::make_shared<int>(-1)](double done) {
    const int cells = static_cast<int>(30 * done);
    if (std::exchange(*shown, cells) == cells) return true;
    const std::string bar = io::text(name, " [", std::string(cells, '#'), std::string(30 - cells, ' '), "] ",
                                     static_cast<int>(100 * done), '%');
    std::cerr << '\r' << (done < 1 ? bar + ' ' : std::string(bar.size(), ' ') + '\r');
    return true;
  };
}

}  // namespace shoal::cli
