#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include <shoal/inference/verdict.hpp>
#include <shoal/io/draws.hpp>

#include "json.hpp"
#include "request.hpp"

namespace shoal::cli {

class Page;

/// One run of a command: its settings, and what it has found so far.
struct Job : inference::Findings, Request {
  static constexpr int format = 1;

  bool as_json = false;
  bool check = false;
  /// Whether another process of the same run reports the result.
  bool silent = false;
  std::optional<std::filesystem::path> out;

  Json result = Json::object();
  /// What only the report's figures need.
  Json figures = Json::object();
  Json inputs = Json::array();

  /// Every file that was read, which no output may replace.
  std::vector<std::filesystem::path> sources;
  /// The columns of draws.csv, for the commands that write one.
  std::optional<std::vector<io::NamedSample>> draws;
  /// Beside result.json and report.html.
  std::map<std::string, std::function<void(std::ostream&)>> files;

  /// Takes the verdict and the warnings of an assessment. Throws if it has nothing to show.
  void take(const inference::Findings& assessment, bool has_estimates);

  /// Records its checksum too.
  io::Table read(const Config& section, const std::string& key) override;
  /// A bar on standard error, if that is a terminal.
  [[nodiscard]] Progress progress(const std::string& label) const override;
  /// Notes the `data` as understood. Returns whether that is all, as under --check.
  [[nodiscard]] bool stops_at(std::string data);
  /// Waits for any other run that writes to `out`, and keeps those that follow waiting.
  void lock_output();

  /// Prints the result, and writes the files. Returns the exit status.
  int deliver(void (*present)(const Json& result, const Json& figures, Page& page));
  [[nodiscard]] int fail(int status, const std::string& code, const std::string& message) const;

 private:
  void write_files();

  std::optional<io::FolderLock> lock_;
};

void run_depletion(Job& job);
void run_production(Job& job);
void run_tac(Job& job);
void run_standardize(Job& job);
void run_age(Job& job);
void run_mse(Job& job);

}  // namespace shoal::cli
