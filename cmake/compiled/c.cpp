// The C interface, for the shared library.

#include <map>
#include <memory>
#include <set>
#include <sstream>
#include <string>

#include <shoal/run/commands.hpp>
#include <shoal/shoal.h>
#include <shoal/targets/catalog.hpp>

using shoal::Vector;
using shoal::mcmc::AnyTarget;
using shoal::run::Value;

// NOLINTBEGIN(readability-identifier-naming): named in C
struct shoal_target {
  std::shared_ptr<const AnyTarget> any;
  bool is_thread_safe = true;
  std::string error{};
};

struct shoal_request {
  std::string command;
  std::map<std::string, std::string> keys, tables;
  shoal_target target;
  /// Of the last call that could not be carried out.
  std::exception_ptr fault;
  std::set<std::string> frames;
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

std::string targets_as_json() {
  Value list;
  for (const shoal::targets::Entry& entry : shoal::targets::catalog()) {
    Value& item = list.push({{"name", entry.name},
                             {"dimension", entry.dimension},
                             {"difficulty", entry.difficulty},
                             {"method", entry.method},
                             {"file", entry.file},
                             {"quick", entry.is_quick},
                             {"one_mode", entry.has_one_mode}});
    for (const auto& [parameter, probability, value, error] : entry.quantiles())
      item["quantiles"].push(
          {{"parameter", parameter}, {"probability", probability}, {"value", value}, {"error", error}});
    for (const auto& [parameter, value, error, sd] : entry.means())
      item["means"].push({{"parameter", parameter}, {"value", value}, {"error", error}, {"sd", sd}});
  }
  return shoal::run::to_json(list);
}

struct Foreign {
  shoal_density density;
  void* context;

  double operator()(const Vector<double>& x) const { return density(x.data(), nullptr, context); }
};

struct SmoothForeign : Foreign {
  using Foreign::operator();
  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    return density(x.data(), gradient.data(), context);
  }
};

template <class Make>
shoal_target* made(const Make& make, bool is_thread_safe) noexcept try {
  try {
    return new shoal_target{std::make_shared<const AnyTarget>(make()), is_thread_safe};
  } catch (const std::exception& error) {
    return new shoal_target{nullptr, false, error.what()};
  }
} catch (...) {
  return nullptr;
}

Vector<double> copied(const double* values, size_t size) {
  return Eigen::Map<const Vector<double>>(values, static_cast<shoal::Index>(size));
}

/// The status of `step(target, x)`, which fills `result`.
template <class Step>
int used(const shoal_target* target, const double* x, const double* result, const Step& step) noexcept try {
  if (shoal_target_error(target) != nullptr || x == nullptr || result == nullptr) return 2;
  step(*target->any, copied(x, shoal_target_dimension(target)));
  return 0;
} catch (...) {
  return 2;
}

shoal::run::Document run(const shoal_request* asked, shoal_progress progress, void* context, bool check) {
  try {
    if (asked == nullptr) throw shoal::InputError("there is no request", "make one");
    if (asked->fault) std::rethrow_exception(asked->fault);
    shoal::run::Request request{{}, asked->tables};
    for (const auto& [key, value] : asked->keys) request.config.set(key, value);
    request.frames = asked->frames;
    request.check = check;
    request.figures = !check;
    request.target = asked->target.any;
    request.target_is_thread_safe = asked->target.is_thread_safe;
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

std::string part_of(const shoal::run::Document& document, const std::string& name) {
  if (name == "summary") return document.summary();
  if (name == "files") return shoal::io::join(document.files(), "\n");
  if (name == "estimates") {
    Value list = Value::list();
    for (const auto& [quantity, estimate, role] :
         document.quantities.value_or(std::vector<shoal::run::Quantity>())) {
      if (!estimate.has_value()) continue;
      Value& row = list.push({{"quantity", quantity}});
      if (estimate.optimum.has_value()) row["optimum"] = estimate.optimum.value();
      if (const auto& s = estimate.posterior)
        row.update({{"q025", s->q025},
                    {"median", s->median},
                    {"q975", s->q975},
                    {"rhat", s->rhat},
                    {"ess_bulk", s->ess_bulk},
                    {"ess_tail", s->ess_tail}});
    }
    return shoal::run::to_json(list);
  }
  std::ostringstream out;
  document.write_file(out, name);
  return out.str();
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

void shoal_set_frame(shoal_request* request, const char* key, const char* bytes, size_t size) {
  shoal_set_table(request, key, bytes, size);
  change(request, [&] { request->frames.insert(given(key)); });
}

void shoal_request_free(shoal_request* request) { delete request; }

shoal_document* shoal_run(const shoal_request* request, shoal_progress progress, void* context) try {
  return new shoal_document{run(request, progress, context, false), {}};
} catch (...) {
  return nullptr;
}

shoal_document* shoal_check(const shoal_request* request) try {
  return new shoal_document{run(request, nullptr, nullptr, true), {}};
} catch (...) {
  return nullptr;
}

int shoal_status(const shoal_document* document) {
  return document == nullptr ? 2 : document->whole.exit_status();
}

const char* shoal_text(shoal_document* document, const char* part) try {
  if (document == nullptr) return nullptr;
  const std::string name = given(part);
  if (document->texts.count(name) == 0) document->texts[name] = part_of(document->whole, name);
  return document->texts[name].c_str();
} catch (...) {
  return nullptr;
}

void shoal_document_free(shoal_document* document) { delete document; }

const char* shoal_targets() try {
  static const std::string json = targets_as_json();
  return json.c_str();
} catch (...) {
  return nullptr;
}

shoal_target* shoal_target_open(const char* name, const char* reference) {
  return made(
      [&] {
        return shoal::targets::entry(given(name))
            .load(shoal::io::utf8_path(reference == nullptr ? "" : reference));
      },
      true);
}

shoal_target* shoal_target_new(shoal_density density, void* context, size_t dimension, const double* start,
                               int flags) {
  const auto make = [&] {
    if (density == nullptr || start == nullptr || dimension == 0)
      throw shoal::InputError("the target lacks its density, its start or its dimension", "give all three");
    const Foreign plain{density, context};
    return (flags & SHOAL_HAS_GRADIENT) != 0 ? AnyTarget(SmoothForeign{plain}, copied(start, dimension))
                                             : AnyTarget(plain, copied(start, dimension));
  };
  return made(make, (flags & SHOAL_THREAD_SAFE) != 0);
}

void shoal_set_target(shoal_request* request, const shoal_target* target) {
  change(request, [&] {
    if (const char* error = shoal_target_error(target)) throw shoal::Error(error);
    request->target = *target;
  });
}

const char* shoal_target_error(const shoal_target* target) {
  if (target == nullptr) return "there is no target";
  return target->any ? nullptr : target->error.c_str();
}

size_t shoal_target_dimension(const shoal_target* target) {
  return shoal_target_error(target) == nullptr ? target->any->names().size() : 0;
}

const char* shoal_target_parameter(const shoal_target* target, size_t i) {
  return i < shoal_target_dimension(target) ? target->any->names()[i].c_str() : nullptr;
}

int shoal_target_start(const shoal_target* target, double* x) {
  if (shoal_target_error(target) != nullptr || x == nullptr) return 2;
  std::copy_n(target->any->initial().data(), shoal_target_dimension(target), x);
  return 0;
}

int shoal_target_evaluate(const shoal_target* target, const double* x, double* log_density,
                          double* gradient) {
  return used(target, x, log_density, [&](const AnyTarget& any, const Vector<double>& at) {
    shoal::mcmc::Density<AnyTarget> density(any);
    Vector<double> slopes = Vector<double>::Zero(gradient == nullptr ? 0 : at.size());
    *log_density = gradient == nullptr ? density(at) : density(at, slopes);
    std::copy_n(slopes.data(), slopes.size(), gradient);
  });
}

int shoal_target_natural(const shoal_target* target, const double* x, double* values) {
  return used(target, x, values, [&](const AnyTarget& any, const Vector<double>& at) {
    any.to_natural(shoal::view(at), {values, at.size()});
  });
}

void shoal_target_free(shoal_target* target) { delete target; }
