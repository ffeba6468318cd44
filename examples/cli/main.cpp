// The ready program. Each flag sets a key of the configuration; docs/program.md lists them all.

#include <algorithm>
#include <iostream>
#include <new>
#include <string>
#include <vector>

#include <CLI/CLI.hpp>

#include <shoal/core/version.hpp>

#include "commands.hpp"
#include "platform.hpp"
#include "settings.hpp"

namespace shoal::cli {
namespace {

void add_flag(CLI::App& app, const Flag& flag, std::vector<std::function<void(Config&)>>& settings) {
  std::string key = flag.key.empty() ? flag.name : flag.key;
  std::replace(key.begin(), key.end(), '-', '_');
  const std::string name = flag.name == "file" ? "FILE" : "--" + flag.name;
  const bool table = flag.value.find('=') != std::string::npos;
  CLI::Option* option = flag.value.empty() ? app.add_flag(name, flag.help)
                                           : app.add_option(name, flag.help)->type_name(flag.value);
  if (table) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  settings.emplace_back([=](Config& config) {
    for (const std::string& value : option->results()) {
      const std::size_t equals = value.find('=');
      if (table && equals == std::string::npos)
        throw InputError(io::text(name, ": '", value, "' has no equals sign"), "write " + flag.value);
      if (table)
        config.set(key == "." ? value.substr(0, equals) : config.named(key + ".", value.substr(0, equals)),
                   value.substr(equals + 1), io::text(name, ' ', value));
      else
        config.set(key, value, name);
    }
  });
}

int run(const std::vector<std::string>& arguments, Job& job) {
  CLI::App app("Fish stock assessment and catch advice", "shoal");
  app.set_version_flag("--version", "shoal " + std::string(version));
  app.footer(
      "Exit status: 0 a result; 2 bad input or usage; 3 no trustworthy result.\n`shoal COMMAND --help` lists "
      "a command's options and columns.");
  app.require_subcommand(1);
  std::vector<std::function<void(Config&)>> settings;
  std::string config_file;
  std::string out;
  const std::vector<Command> all = commands();
  for (const Command& command : all) {
    CLI::App& sub = *app.add_subcommand(command.name, command.help)->footer(command.footer);
    for (const Flag& flag : flags_of(command)) add_flag(sub, flag, settings);
    sub.add_option("--config", config_file, "Settings; flags override them")->type_name("FILE.toml");
    sub.add_option("--out", out, "Write result.json, report.html and the tables there")->type_name("DIR");
    sub.add_flag("--json", job.as_json, "Print only JSON");
    sub.add_flag("--check", job.check, "Say how the data were understood, and stop");
  }
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend() - 1));
  } catch (const CLI::ParseError& error) {
    if (arguments.size() == 1) std::cerr << app.help();
    job.as_json = std::count(arguments.begin(), arguments.end(), "--json") > 0;
    if (job.as_json && error.get_exit_code() != 0)
      return job.fail(2, "bad_input", std::string(error.what()) + "; see --help");
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (!config_file.empty()) job.config.load(job.sources.emplace_back(io::utf8_path(config_file)));
  for (const auto& apply : settings) apply(job.config);
  if (!out.empty()) job.out = io::utf8_path(out);
  std::ignore = job.seed();
  const Command& command =
      *std::find_if(all.begin(), all.end(), [&](const Command& c) { return app.got_subcommand(c.name); });
  job.command = command.name;
  try {
    command.run(job);
  } catch (const SettingError& error) {
    throw placed(error, job.config);
  }
  return job.deliver(command.present);
}

}  // namespace
}  // namespace shoal::cli

int main(int argc, char** argv) {
  shoal::cli::Job job;
  try {
    return shoal::cli::run(shoal::cli::start_process(argc, argv), job);
  } catch (const shoal::NotIdentifiable& error) {
    return job.fail(3, "not_identifiable", error.what());
  } catch (const shoal::FitError& error) {
    return job.fail(3, "fit_failed", error.what());
  } catch (const shoal::Cancelled&) {
    return job.fail(130, "interrupted", "interrupted; earlier results are as they were");
  } catch (const shoal::io::OutputError& error) {
    return job.fail(2, "cannot_write", error.what());
  } catch (const shoal::Error& error) {
    return job.fail(2, "bad_input", error.what());
  } catch (const std::bad_alloc&) {
    return job.fail(2, "out_of_memory", "there is not enough memory; ask for fewer draws or replicates");
  } catch (const std::exception& error) {
    return job.fail(1, "internal", error.what());
  }
}
