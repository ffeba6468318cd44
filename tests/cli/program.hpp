#pragma once

#include <iomanip>
#include <sstream>
#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include <shoal/core/sample.hpp>

#include "../../examples/cli/program.hpp"
#include "support.hpp"

/// One run of the program: in this process, or through the shell if something comes `before` it.
struct Run {
  int status = 0;
  std::string out;
  std::string err;

  explicit Run(const std::string& arguments, const std::string& before = {},
               const std::string& program = environment("SHOAL_PROGRAM")) {
    if (before.empty() && program == environment("SHOAL_PROGRAM")) {
      std::istringstream nothing;
      std::ostringstream printed;
      std::ostringstream errors;
      std::vector<std::string> words;
      std::istringstream line(arguments);
      for (std::string word; line >> std::quoted(word, '\'');) words.push_back(word);
      status = cli::run_program(words, {nothing, printed, errors});
      out = printed.str();
      err = errors.str();
      return;
    }
    const Folder folder;
    const std::string command = detail::text('(', before, " '", program, "' ", arguments, ") >",
                                             folder / "out", " 2>", folder / "err");
    const int code = std::system(command.c_str());  // NOLINT(bugprone-command-processor)
    status = WEXITSTATUS(code);
    out = io::read_file(folder / "out");
    err = io::read_file(folder / "err");
  }
};

/// The JSON of a run that must succeed.
inline nlohmann::json result_of(const std::string& arguments) {
  const Run run(arguments + " --json");
  REQUIRE_MESSAGE(run.status == 0, arguments, ": ", run.err);
  return nlohmann::json::parse(run.out);
}

inline bool warns(const nlohmann::json& result, const std::string& code) {
  return std::any_of(result.at("warnings").begin(), result.at("warnings").end(),
                     [&](const auto& w) { return w.at("code") == code; });
}

inline void check_fails(const std::string& arguments, int status, const std::string& part) {
  const Run run(arguments);
  CHECK_MESSAGE(run.status == status, arguments);
  CHECK_MESSAGE(contains(run.err, part), arguments, ": ", run.err);
}

inline double at(const nlohmann::json& document, const std::string& pointer) {
  return document.at(nlohmann::json::json_pointer(pointer));
}
