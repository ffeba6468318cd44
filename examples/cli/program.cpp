// From the arguments to a request, and from its document to the terminal. The commands and their flags are
// the library's registry.

#include <algorithm>
#include <csignal>
#include <functional>
#include <map>
#include <utility>

#include <CLI/CLI.hpp>

#include <shoal/run/commands.hpp>

#include "platform.hpp"
#include "program.hpp"
#include "workbook.hpp"

namespace shoal::cli {
namespace {

using Setters = std::vector<std::function<void(run::Config&)>>;

volatile std::sig_atomic_t interrupted = 0;

/// As it is typed: "--q-prior 1e-3,5e-4".
std::string spelled(const run::Key& key, const std::string& name, const std::string& value) {
  if (key.flag == "file") return "the FILE";
  if (key.flag.empty()) return key.stem() + name + (value.empty() ? "" : " = " + value);
  return io::text("--", key.flag, name.empty() && value.empty() ? "" : " ", name,
                  name.empty() || value.empty() ? "" : "=", value);
}

/// In lines that fit beside the flags.
std::string wrapped(std::string text) {
  for (std::size_t start = 0, width = 72; text.size() > start + width; text[start++] = '\n')
    start = std::max(text.rfind(' ', start + width), text.find(' ', start));
  return text;
}

/// The option of a table may be repeated, and its values are NAME=VALUE.
void add_table(CLI::Option& option, const std::string& stem, Setters& setters) {
  option.multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  setters.emplace_back([&option, stem](run::Config& config) {
    for (const std::string& value : option.results()) {
      const std::size_t equals = value.find('=');
      if (equals == std::string::npos)
        throw InputError(io::text(option.get_name(), ": '", value, "' has no equals sign"),
                         "write " + option.get_type_name());
      config.set(stem.empty() ? value.substr(0, equals) : config.named(stem, value.substr(0, equals)),
                 value.substr(equals + 1), io::text(option.get_name(), ' ', value));
    }
  });
}

void add_flags(CLI::App& app, const run::Schema& schema, Setters& setters) {
  for (const run::Key& key : schema) {
    if (key.flag.empty()) continue;
    const std::string name = key.flag == "file" ? "FILE" : "--" + key.flag;
    const std::string help = wrapped(run::spell(key.meaning(), schema, spelled) +
                                     (key.usual.empty() ? "" : " [" + key.usual + "]"));
    const std::string value = key.wildcard().empty() ? key.value : key.wildcard() + '=' + key.value;
    CLI::Option* option =
        value.empty() ? app.add_flag(name, help) : app.add_option(name, help)->type_name(value);
    if (!key.main) option->group("More options");
    if (!key.wildcard().empty())
      add_table(*option, key.stem(), setters);
    else
      setters.emplace_back([=](run::Config& config) {
        for (const std::string& given : option->results()) config.set(key.name, given, name);
      });
  }
  add_table(*app.add_option("--set", "Any key of a configuration")->type_name("KEY=VALUE"), "", setters);
}

/// A bar, which is wiped when it is full.
auto progress_bar(std::ostream& err) {
  return [&err, shown = std::make_shared<std::string>()](const std::string& stage, double done) {
    const int cells = static_cast<int>(30 * done);
    std::string bar = io::text('[', std::string(cells, '#'), std::string(30 - cells, ' '), "] ",
                               static_cast<int>(100 * done), "% ", stage);
    if (done == 1) bar.clear();
    bar.resize(48, ' ');
    if (std::exchange(*shown, bar) != bar) err << '\r' << bar << (done < 1 ? "" : "\r");
    return true;
  };
}

void write_files(run::Document& document, const std::filesystem::path& folder) {
  interrupted = 0;
  // Until the folder is ours a signal can simply end the program. From then on it must let the files be
  // removed.
  document.write(folder, [](double done) {
    if (done == 0) handle_signals([](int /*number*/) { interrupted = 1; });
    return interrupted == 0;
  });
  handle_signals(SIG_DFL);
  if (interrupted != 0)
    document.error = {"interrupted", "interrupted; the new results are whole in " + folder.string()};
}

class Program {
 public:
  explicit Program(const Host& host) : host_(&host), silent_(host.executor && !host.executor->is_root()) {
    app_.set_version_flag("--version", "shoal " + std::string(version));
    app_.footer(
        "Exit status: 0 a result; 2 bad input or usage; 3 no trustworthy result.\n`shoal COMMAND --help` "
        "lists a command's options and columns.");
    app_.require_subcommand(1);
    for (const run::Command& command : run::commands()) {
      CLI::App& sub = *app_.add_subcommand(command.name, command.help)->footer(command.input);
      sub.add_option("--config", config_file_, "Settings; flags override them")->type_name("FILE.toml");
      sub.add_option("--out", out_, "Write result.json, report.html and the tables there")->type_name("DIR");
      sub.add_flag("--json", as_json_, "Print only JSON");
      sub.add_flag("--check", request_.check, "Say how the data were understood, and stop");
    }
    app_.add_subcommand("keys", "The keys of all commands, as the manual has them");
  }

  int run(const std::vector<std::string>& arguments) {
    run::Document document;
    try {
      if (const std::optional<int> status = parse(arguments)) return *status;
      document.command = app_.get_subcommands().front()->get_name();
      document.checked = request_.check;
      if (!out_.empty()) request_.folder = io::utf8_path(out_);
      if (!config_file_.empty()) load(request_.config, io::utf8_path(config_file_));
      for (const auto& set : setters_) set(request_.config);
      document = result_of(run::command(document.command));
    } catch (const std::exception&) {
      document.fail();
    }
    try {
      if (request_.folder && !silent_ && document.belongs_in(*request_.folder))
        write_files(document, *request_.folder);
    } catch (const std::exception&) {
      if (document.error) document.warn({*document.error});
      document.fail();
    }
    return print(document);
  }

 private:
  /// Returns the exit status if there is nothing more to do.
  std::optional<int> parse(const std::vector<std::string>& arguments) {
    for (const run::Command& command : run::commands())
      if (!arguments.empty() && arguments[0] == command.name)
        add_flags(*app_.get_subcommand(command.name), schema_ = command.schema(), setters_);
    try {
      app_.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
    } catch (const CLI::ParseError& error) {
      if (arguments.empty()) host_->err << app_.help();
      as_json_ = std::count(arguments.begin(), arguments.end(), "--json") > 0;
      if (as_json_ && error.get_exit_code() != 0) throw InputError(error.what(), "see --help");
      return app_.exit(error, host_->out, host_->err) == 0 ? 0 : 2;
    }
    if (!app_.got_subcommand("keys")) return std::nullopt;
    host_->out << run::manual_of_keys();
    return 0;
  }

  run::Document result_of(const run::Command& command) {
    if (host_->terminal && !silent_) request_.progress = progress_bar(host_->err);
    request_.figures = !out_.empty();
    request_.executor = host_->executor;
    request_.standard_input = &host_->in;
#ifdef SHOAL_WITH_WORKBOOKS
    request_.workbook = read_sheet;
#endif
    run::Document document = command.run(request_);
    if (request_.progress) request_.progress("", 1);
    document.warn(host_->warnings);
    document.reword([&](const std::string& message) { return run::spell(message, schema_, spelled); });
    return document;
  }

  [[nodiscard]] int print(const run::Document& document) const {
    std::ostream& err = host_->err;
    for (const Warning& warning : silent_ ? Warnings{} : document.warnings)
      err << "warning: " << run::printable(warning.message) << '\n';
    if (document.error) err << "error: " << document.summary();
    if (silent_ || (document.error && !as_json_)) return document.exit_status();
    if (!(host_->out << (as_json_ ? run::to_json(document.value()) : document.summary()) << std::flush)) {
      err << "error: cannot write to standard output; free some space\n";
      return 2;
    }
    if (request_.folder && !as_json_ && !document.checked)
      err << "The report is " << (*request_.folder / "report.html").string() << '\n';
    return document.exit_status();
  }

  const Host* host_;
  bool silent_;
  CLI::App app_{"Fish stock assessment and catch advice", "shoal"};
  run::Request request_;
  run::Schema schema_;
  Setters setters_;
  std::string config_file_, out_;
  bool as_json_ = false;
};

}  // namespace

int run_program(const std::vector<std::string>& arguments, const Host& host) {
  return Program(host).run(arguments);
}

}  // namespace shoal::cli
