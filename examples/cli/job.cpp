#include <algorithm>
#include <chrono>
#include <csignal>
#include <iostream>
#include <memory>
#include <unistd.h>

#include <shoal/core/version.hpp>

#include "job.hpp"
#include "page.hpp"

namespace shoal::cli {
namespace {

volatile std::sig_atomic_t interrupted = 0;

/// Until files are being written, a signal can simply end the program. From then on it must let them be
/// removed.
void defer_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP})
    std::signal(number, [](int /*number*/) { interrupted = 1; });
}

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

io::Table Job::read(const Config& section, const std::string& key, Reader reader) {
  io::ReadOptions options;
  if (inputs.empty())
    for (const std::string& name : config.section("columns").children())
      options.columns[name] = config.section("columns").text(name);
  if (config.has("decimal"))
    options.decimal = config.choice("decimal", {"point", "comma"}) == "point" ? io::DecimalMark::point
                                                                              : io::DecimalMark::comma;
  const std::vector<std::string> orders{"dmy", "mdy", "ymd"};
  if (config.has("date_order"))
    options.date_order =
        static_cast<io::DateOrder>(io::position_of(orders, config.choice("date_order", orders), "order"));
  const std::filesystem::path path = section.path(key);
  io::Table table = reader != nullptr ? reader(path, options)
                                      : io::Table::read(path, options,
                                                        {"year", "age", "catch", "index", "se", "cpue",
                                                         "recaptures", "fleet", "length", "weight"});
  inputs.push_back(
      {{"file", path.filename().string()}, {"checksum", table.checksum()}, {"rows", table.rows()}});
  return table;
}

int Job::deliver(void (*present)(const Json& result, const Json& figures, Page& page)) {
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
  document.update(result);
  document["run"] = {{"seed", seed()}, {"settings", config.given()}, {"inputs", inputs}};
  Page page(document);
  present(document, figures, page);

  if (out) {
    files["result.json"] = [&](std::ostream& stream) { stream << dump(document); };
    files["report.html"] = [&](std::ostream& stream) { stream << page.html(); };
    if (draws) files["draws.csv"] = [&](std::ostream& stream) { io::write_samples(stream, *draws); };
    defer_signals();
    io::FileSet set;
    for (const auto& [name, write] : files) {
      set.add(*out / name, write);
      if (interrupted != 0) throw Cancelled();
    }
    set.commit();
  }
  print_warnings(warnings);
  warnings.clear();
  std::cout << (as_json ? dump(document) : page.summary()) << std::flush;
  if (!std::cout) throw io::OutputError("cannot write to standard output; free some space");
  if (out && !as_json) std::cerr << "The report is " << (*out / "report.html").string() << '\n';
  return verdict.trustworthy ? 0 : 3;
}

int Job::fail(int status, const std::string& code, const std::string& message) const {
  print_warnings(warnings);
  std::cerr << "error: " << printable(message) << '\n';
  if (as_json)
    std::cout << dump({{"format", format},
                       {"trustworthy", false},
                       {"reasons", list_of_warnings({{code, message}})},
                       {"warnings", list_of_warnings(warnings)},
                       {"error", {{"code", code}, {"message", message}}}});
  return status;
}

Progress progress_bar(const std::string& label) {
  if (isatty(STDERR_FILENO) == 0) return {};
  return [name = printable(label), shown = std::make_shared<int>(-1)](double done) {
    const int cells = static_cast<int>(30 * done);
    if (cells == *shown) return true;
    *shown = cells;
    std::cerr << "\r\033[K";
    if (done < 1)
      std::cerr << name << " [" << std::string(cells, '#') << std::string(30 - cells, ' ') << "] "
                << static_cast<int>(100 * done) << '%';
    return true;
  };
}

}  // namespace shoal::cli
