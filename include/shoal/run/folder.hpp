#pragma once

// The folder of a run's results. It belongs to one command, and its result.json is always that of the last
// run.

#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include <shoal/io/files.hpp>
#include <shoal/run/json.hpp>

namespace shoal::run::detail {

/// All that a command may write there, checkpoints apart.
inline std::vector<std::string> outputs_of(const std::string& command) {
  std::vector<std::string> names{"result.json", "report.html"};
  if (command == "depletion" || command == "production" || command == "age" || command == "custom" ||
      command == "sample")
    names.emplace_back("draws.csv");
  if (command == "depletion") names.emplace_back("seasons.csv");
  if (command == "production") names.insert(names.end(), {"estimates_by_year.csv", "kobe_matrix.csv"});
  if (command == "benchmark") names.emplace_back("trials.csv");
  if (command == "standardize") names.emplace_back("index.csv");
  return names;
}

/// Null if the folder has none that can be read.
SHOAL_COLD inline Value stored_result(const std::filesystem::path& folder) {
  try {
    std::error_code absent;
    return std::filesystem::is_regular_file(folder / "result.json", absent)
               ? from_json(io::read_file(folder / "result.json"))
               : Value();
  } catch (const InputError&) {
    return {};
  }
}

inline void require_own(const Value& stored, const std::filesystem::path& folder,
                        const std::string& command) {
  if (const std::string& other = stored.at("command").text(); !other.empty() && other != command)
    throw io::OutputError(folder.string() + ": this holds a result of the command " + other +
                          ", which would be lost; choose another folder");
}

SHOAL_COLD inline void require_kept(const std::filesystem::path& source, const std::filesystem::path& folder,
                                    const std::vector<std::string>& names) {
  for (const std::string& name : names)
    if (std::error_code absent; std::filesystem::equivalent(folder / name, source, absent))
      throw io::OutputError(source.string() +
                            ": this input would be replaced by an output; choose another folder");
}

/// Throws what writing there would, so that no long work is done in vain. It creates nothing.
SHOAL_COLD inline void check_folder(const std::filesystem::path& folder, const std::string& command) {
  require_own(stored_result(folder), folder, command);
  for (const std::string& name : outputs_of(command)) io::FileSet::try_out(folder / name);
}

/// Moves a command's files to the folder "earlier", where they cannot pass for those of the last run.
SHOAL_COLD inline void set_aside(const std::filesystem::path& folder, const std::string& command) {
  std::error_code error;
  std::filesystem::create_directory(folder / "earlier", error);
  for (const std::string& name : outputs_of(command)) {
    if (std::error_code absent; !error && std::filesystem::exists(folder / name, absent))
      std::filesystem::rename(folder / name, folder / "earlier" / name, error);
    if (error)
      throw io::OutputError(io::text((folder / name).string(),
                                     ": this is from an earlier run, and cannot be moved away (",
                                     error.message(), "); do not use it"));
  }
}

}  // namespace shoal::run::detail
