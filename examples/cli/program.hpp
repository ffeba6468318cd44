#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include <shoal/run/request.hpp>

namespace shoal::cli {

/// What the program runs in.
struct Host {
  std::istream& in;
  std::ostream& out;
  std::ostream& err;
  /// Whether `err` can show a progress bar.
  bool terminal = false;
  /// Under mpirun. Only its root prints and writes.
  std::optional<run::AnyExecutor> executor{};
  /// For the result.
  Warnings warnings{};
};

/// Takes the arguments after the program's name, and returns the exit status.
int run_program(const std::vector<std::string>& arguments, const Host& host);

/// Adds the keys of a TOML file.
void load(run::Config& config, const std::filesystem::path& file);

}  // namespace shoal::cli
