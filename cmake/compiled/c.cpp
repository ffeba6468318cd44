// The C interface, for the shared library.

#include <map>
#include <memory>
#include <sstream>
#include <string>

#include <shoal/run/commands.hpp>
#include <shoal/shoal.h>

using shoal::run::Value;

// NOLINTBEGIN(readability-identifier-naming): named in C
struct shoal_request {
  std::string command;
  std::map<std::string, std::string> keys, tables;
  /// Of the last call that could not be carried out.
  std::exception_ptr fault;
};

struct shoal_document {
  shoal::run::Document whole;
  std::map<std::string, std::string> texts;
};
// NOLINTEND(readability-identifier-naming)

namespace {

const char* given(const char* argument) {
  if (argument == nullptr) throw shoal::InputError("an argument is null", "give a text");
  return argument;
}

template <class Change>
void change(shoal_request* request, const Change& step) noexcept {
  try {
    if (request != nullptr) step();
  } catch (...) {
    request->fault = std::current_exception();
  }
}

std::string commands_as_json() {
  Value list;
  for (const shoal::run::Command& command : shoal::run::commands()) list.push(command.value());
  return shoal::run::to_json(list);
}

shoal::run::Document run(const shoal_request* asked, shoal_progress progress, void* context) {
  try {
    if (asked == nullptr) throw shoal::InputError("there is no request", "make one");
    if (asked->fault) std::rethrow_exception(asked->fault);
    shoal::run::Request request{{}, asked->tables};
    for (const auto& [key, value] : asked->keys) request.config.set(key, value);
    if (progress != nullptr)
      request.progress = [=](const std::string& stage, double done) {
        return progress(stage.c_str(), done, context) != 0;
      };
    return shoal::run::command(asked->command).run(request);
  } catch (const std::exception&) {
    shoal::run::Document failed;
    failed.fail();
    return failed;
  }
}

}  // namespace

const char* shoal_version() {
  return shoal::version.data();
}  // NOLINT(bugprone-suspicious-stringview-data-usage): a literal

const char* shoal_commands() try {
  static const std::string json = commands_as_json();
  return json.c_str();
} catch (...) {
  return nullptr;
}

shoal_request* shoal_request_new(const char* command) {
  auto* request = new (std::nothrow) shoal_request;
  change(request, [&] { request->command = given(command); });
  return request;
}

void shoal_set(shoal_request* request, const char* key, const char* value) {
  change(request, [&] { request->keys[given(key)] = given(value); });
}

void shoal_set_table(shoal_request* request, const char* key, const char* bytes, size_t size) {
  shoal_set(request, key, key);
  change(request, [&] { request->tables[given(key)].assign(given(bytes), size); });
}

void shoal_request_free(shoal_request* request) { delete request; }

shoal_document* shoal_run(const shoal_request* request, shoal_progress progress, void* context) try {
  return new shoal_document{run(request, progress, context), {}};
} catch (...) {
  return nullptr;
}

int shoal_status(const shoal_document* document) {
  return document == nullptr ? 2 : document->whole.exit_status();
}

const char* shoal_text(shoal_document* document, const char* part) try {
  if (document == nullptr) return nullptr;
  const std::string name = given(part);
  if (document->texts.count(name) == 0) {
    std::ostringstream out;
    if (name != "summary") document->whole.write_file(out, name);
    document->texts[name] = name == "summary" ? document->whole.summary() : out.str();
  }
  return document->texts[name].c_str();
} catch (...) {
  return nullptr;
}

void shoal_document_free(shoal_document* document) { delete document; }
