// The library's registry of commands, for R.

#include <array>
#include <atomic>
#include <chrono>
#include <future>
#include <sstream>
#include <string>
#include <vector>

#include <shoal/run/commands.hpp>

#define RCPP_NO_MODULES
#include <Rcpp.h>

namespace shoal::r {
namespace {

using Rcpp::_;
using run::Value;

/// A list of numbers or of texts becomes a vector.
Rcpp::RObject to_r(const Value& value) {
  if (value.is_null()) return R_NilValue;
  if (value.is_number()) return Rcpp::wrap(value.number());
  if (value.kind() == Value::Kind::truth) return Rcpp::wrap(value.is_true());
  if (value.kind() == Value::Kind::text) return Rcpp::wrap(Rcpp::String(value.text(), CE_UTF8));
  Rcpp::List list(value.size());
  for (R_xlen_t i = 0; i < list.size(); ++i) list[i] = to_r(value.item(i));
  if (value.kind() == Value::Kind::object) list.names() = value.keys();
  const bool flat = value.kind() == Value::Kind::list &&
                    (value.front().is_number() || value.front().kind() == Value::Kind::text);
  if (flat) return Rcpp::Function("unlist")(list);
  return list;
}

Rcpp::List to_r(const run::Quantity& quantity) {
  const auto& [optimum, posterior, draws] = quantity.estimate;
  Rcpp::NumericVector figures(7, NA_REAL);
  if (const auto& s = posterior)
    figures = {NA_REAL, s->q025, s->median, s->q975, s->rhat, s->ess_bulk, s->ess_tail};
  if (optimum.has_value()) figures[0] = optimum.value();
  return Rcpp::List::create(_["name"] = to_r(Value(quantity.name)), _["figures"] = figures,
                            _["draws"] = draws ? draws->values() : std::vector<double>(),
                            _["chains"] = draws ? draws->chains() : 1);
}

std::vector<double> flattened(const std::vector<management::Status>& list) {
  std::vector<double> values;
  for (const management::Status& s : list)
    values.insert(values.end(), {s.biomass, s.bmsy, s.msy, s.fished_at_fmsy()});
  return values;
}

Rcpp::List to_r(const run::Document& document) {
  Rcpp::List quantities;
  for (const run::Quantity& quantity : document.quantities.value_or(std::vector<run::Quantity>()))
    if (quantity.estimate.has_value()) quantities.push_back(to_r(quantity));
  Value files;
  for (const std::string& name : document.files()) {
    std::ostringstream out;
    if (name != "draws.csv") document.write_file(out, name);
    if (name != "draws.csv") files[name] = out.str();
  }
  return Rcpp::List::create(_["exit"] = document.exit_status(), _["result"] = to_r(document.value()),
                            _["quantities"] = quantities, _["status"] = flattened(document.status),
                            _["advice_status"] = flattened(document.advice_status),
                            _["summary"] = to_r(Value(document.summary())), _["files"] = to_r(files));
}

/// Only this thread may call R, so it watches for interrupts while another does the work.
run::Document watch(const run::Command& command, run::Request request, const Rcpp::Function& show) {
  std::atomic<double> done{0};
  std::atomic<bool> cancelled{false};
  request.progress = [&](const std::string& /*stage*/, double share) {
    done = share;
    return !cancelled;
  };
  auto result = std::async(std::launch::async, [&] { return command.run(request); });
  try {
    while (result.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) {
      Rcpp::checkUserInterrupt();
      show(done.load());
    }
  } catch (...) {
    cancelled = true;
    throw;
  }
  return result.get();
}

/// Each of `settings` has the parts of a key, its value as text, and perhaps the content of the table of that
/// name.
run::Request request_of(const Rcpp::List& settings) {
  run::Request request;
  for (const Rcpp::List entry : settings) {
    std::string key;
    for (const std::string& part : Rcpp::as<std::vector<std::string>>(entry["key"]))
      key = request.config.named(key.empty() ? "" : key + '.', part);
    const auto value = Rcpp::as<std::string>(entry["value"]);
    request.config.set(key, value);
    if (entry.containsElementNamed("table")) request.tables[value] = Rcpp::as<std::string>(entry["table"]);
    if (entry.containsElementNamed("frame")) request.frames.insert(value);
  }
  return request;
}

}  // namespace
}  // namespace shoal::r

extern "C" {

SEXP run_command(SEXP name, SEXP settings, SEXP show) {
  BEGIN_RCPP
  using namespace shoal;
  return r::to_r(r::watch(run::command(Rcpp::as<std::string>(name)), r::request_of(settings), show));
  END_RCPP
}

SEXP describe_command(SEXP name) {
  BEGIN_RCPP
  return shoal::r::to_r(shoal::run::command(Rcpp::as<std::string>(name)).value());
  END_RCPP
}

SEXP command_names() {
  BEGIN_RCPP
  std::vector<std::string> names;
  for (const shoal::run::Command& command : shoal::run::commands()) names.push_back(command.name);
  return Rcpp::wrap(names);
  END_RCPP
}

void R_init_shoal(DllInfo* library) {  // NOLINT(readability-identifier-naming): R's form
  static const std::array<R_CallMethodDef, 4> calls{
      {{"run_command", reinterpret_cast<DL_FUNC>(&run_command), 3},
       {"describe_command", reinterpret_cast<DL_FUNC>(&describe_command), 1},
       {"command_names", reinterpret_cast<DL_FUNC>(&command_names), 0},
       {}}};
  R_registerRoutines(library, nullptr, calls.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
}
