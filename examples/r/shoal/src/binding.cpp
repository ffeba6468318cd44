// The one entry point from R. Settings are read by the program's own code, so the two cannot disagree.

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <future>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/assess.hpp>
#include <shoal/io/describe.hpp>
#include <shoal/io/evidence.hpp>
#include <shoal/management/assessed_stock.hpp>
#include <shoal/management/production_loop.hpp>

#include "rules.hpp"
#include "settings.hpp"
#include "tables.hpp"

namespace shoal::r {
namespace {

/// `settings` has text by dotted key. For the keys among `tables` that is a table's content, as CSV.
class Call : public cli::Request {
 public:
  Call(const std::string& name, const Rcpp::List& settings, const Rcpp::List& tables,
       const Rcpp::Function& show)
      : tables_(tables), show_(show) {
    command = name;
    for (const Rcpp::List entry : settings) {
      std::string key;
      for (const std::string& part : Rcpp::as<std::vector<std::string>>(entry["key"]))
        key = config.named(key.empty() ? "" : key + '.', part);
      config.set(key, Rcpp::as<std::string>(entry["value"]), '`' + key + '`');
    }
  }

  io::Table read(const cli::Config& section, const std::string& key) override {
    const std::string name = section.text(key);
    const bool given = tables_.containsElementNamed(name.c_str());
    return parse(given ? Rcpp::as<std::string>(tables_[name]) : io::read_file(io::utf8_path(name)), name,
                 std::exchange(first_, false));
  }

  [[nodiscard]] Progress progress(const std::string& /*label*/) const override {
    return [this](double done) {
      done_ = done;
      return !cancelled_;
    };
  }

  /// Only this thread may call R, so it watches for interrupts while another does the work.
  template <class Work>
  auto watch(const Work& work) {
    config.finish();
    auto result = std::async(std::launch::async, work);
    try {
      while (result.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) {
        Rcpp::checkUserInterrupt();
        show_(done_.load());
      }
    } catch (...) {
      cancelled_ = true;
      throw;
    }
    return result.get();
  }

 private:
  Rcpp::List tables_;
  Rcpp::Function show_;
  bool first_ = true;
  mutable std::atomic<double> done_{0};
  std::atomic<bool> cancelled_{false};
};

void add_outcome(Result& result, const std::string& prefix, const depletion::Outcome& outcome) {
  result.add(prefix + "escapement_t", outcome.escapement_t);
  result.add(prefix + "escapement_n", outcome.escapement_n);
  result.add(prefix + "immigration_t", outcome.immigration_t);
}

Rcpp::List run_depletion(Call& call) {
  io::Logbooks logbooks = cli::read_logbooks(call);
  Result result(io::describe(logbooks));
  const depletion::Settings settings = cli::read_depletion_settings(call, logbooks);
  depletion::Assessment a = call.watch([&] { return depletion::assess_logbooks(logbooks.areas, settings); });
  a.warn(logbooks.warnings);
  if (a.areas.size() > 1) add_outcome(result, "total.", a.total);
  for (const depletion::AreaAssessment& area : a.areas) {
    const std::string prefix = a.areas.size() > 1 ? area.season.name() + '.' : "";
    add_outcome(result, prefix, area);
    for (const depletion::GearAssessment& gear : area.gears) result.add(prefix + "q_" + gear.name, gear.q);
    if (area.line && area.line->abundance)
      result.add(prefix + "abundance_n", inference::Estimate{*area.line->abundance});
    result.add(prefix, area.fit);
    std::vector<std::string> times;
    for (Index t = 0; t < area.season.steps(); ++t)
      times.push_back(area.season.label(area.season.first() + t));
    const bool weighed = area.season.has_weights();
    result.add(prefix + (weighed ? "biomass_t" : "abundance_n"), Rcpp::wrap(times),
               weighed ? area.series.biomass_t : area.series.abundance_n);
  }
  result.more["limit_t"] = settings.limit;
  if (a.total.risk.has_value()) result.more["risk"] = a.total.risk.value();
  if (a.closing) {
    const depletion::Season& clock = a.areas.front().season;
    std::vector<std::string> times;
    std::vector<double> risks;
    std::vector<Interval> left;
    for (const depletion::Closing& row : a.closing->closings) {
      times.push_back(clock.label(row.time));
      risks.push_back(row.risk);
      left.push_back(row.escapement_tonnes);
    }
    result.more["closings"] =
        with_intervals(Rcpp::List::create(Rcpp::_["time"] = times, Rcpp::_["risk"] = risks), left);
    result.more["last_safe_time"] = a.closing->last_safe_time
                                        ? Rcpp::String(clock.label(*a.closing->last_safe_time))
                                        : Rcpp::String(NA_STRING);
  }
  return result.finish(a);
}

Rcpp::IntegerVector years_to(int last, Index count) {
  return Rcpp::seq(last + 1 - static_cast<int>(count), last);
}

Rcpp::List run_production(Call& call) {
  cli::Scenario scenario(call.config, call);
  const production::Assessment a = call.watch([&] { return scenario.assess(); });
  Result result(call.understood);
  for (const auto& [name, estimate] :
       {std::pair{"msy", &a.msy}, std::pair{"bmsy", &a.bmsy}, std::pair{"fmsy", &a.fmsy},
        std::pair{"b_over_bmsy", &a.b_over_bmsy}, std::pair{"f_over_fmsy", &a.f_over_fmsy},
        std::pair{"final_biomass", &a.final_biomass}, std::pair{"next_biomass", &a.next_biomass}})
    result.add(name, *estimate);
  result.add("", a.fit);
  const Rcpp::IntegerVector years = years_to(a.last_year, scenario.timed->years());
  result.add("biomass", years, a.series.biomass);
  result.add("b_over_bmsy", years, a.series.b_over_bmsy);
  result.add("f_over_fmsy", years, a.series.f_over_fmsy);
  result.add(a.decision_table, a.diagnostics.checks);
  result.more["last_year"] = a.last_year;
  if (a.verdict.trustworthy) result.more["status"] = frame_of(management::status_of(a));
  if (a.advice)
    result.more["advice"] =
        Rcpp::List::create(Rcpp::_["year"] = a.advice->year, Rcpp::_["tac"] = a.advice->tac);
  if (a.advice && a.advice->catch_at_fmsy)
    result.more["advice_status"] = frame_of(management::advice_status_of(a));
  return result.finish(a);
}

Rcpp::List run_age(Call& call) {
  const age::Data data = cli::read_age_data(call.config, call);
  const age::Settings settings = cli::read_age_settings(call);
  const age::Assessment a = call.watch([&] { return age::assess(data, settings); });
  Result result(call.understood);
  for (const auto& [name, estimate] : {std::pair{"depletion", &a.depletion}, std::pair{"ssb_t", &a.ssb_t},
                                       std::pair{"msy_t", &a.msy_t}, std::pair{"ssb_msy_t", &a.ssb_msy_t}})
    result.add(name, *estimate);
  result.add("", a.fit);
  const Rcpp::IntegerVector years = years_to(a.last_year, data.years());
  result.add("ssb_t", years, a.series.ssb_t);
  result.add("depletion", years, a.series.depletion);
  result.add("recruits", years, a.series.recruits);
  result.add(a.decision_table, a.checks);
  result.more["last_year"] = a.last_year;
  if (a.verdict.trustworthy) {
    result.more["status"] = frame_of(management::status_of(a));
    result.more["ssb_ratio"] = a.depletion.value();
  }
  return result.finish(a);
}

Rcpp::List run_tac(Call& call, const Rcpp::List& assessment) {
  const cli::Config& config = call.config;
  management::Evidence evidence;
  inference::Findings findings;
  std::optional<int> last_year;
  if (config.has("file")) {
    io::YearlyTable yearly(call.read(config, "file"));
    io::warn_of_unused_evidence(yearly.table());
    io::read_evidence(yearly, evidence);
    findings.warn(yearly.table().warnings());
    last_year = yearly.last_year();
  }
  if (assessment.containsElementNamed("last_year")) last_year = Rcpp::as<int>(assessment["last_year"]);
  const cli::Rule rule = cli::read_rule(config, [&](cli::Rule formula) {
    const bool later =
        io::fold(config.text("rule")) == "ices" && assessment.containsElementNamed("advice_status");
    if (later) ++*last_year;
    if (assessment.containsElementNamed("status"))
      evidence.status = statuses_of(assessment[later ? "advice_status" : "status"]);
    else
      evidence.status = {{config.number("biomass"), config.number("bmsy"), config.number("msy")}};
    return formula;
  });
  const std::string name = cli::read_evidence_keys(config, last_year, evidence);
  if (name == "ssb-threshold")
    evidence.ssb_ratio =
        config.number("ssb_ratio", assessment.containsElementNamed("ssb_ratio")
                                       ? std::optional(Rcpp::as<double>(assessment["ssb_ratio"]))
                                       : std::nullopt);
  config.finish();
  const management::Advice advice = rule(evidence);
  Rcpp::NumericVector inputs;
  for (const auto& [input, value] : advice.inputs) inputs.push_back(value, input);
  using Rcpp::_;
  return Rcpp::List::create(_["rule"] = name, _["year"] = advice.year, _["tac"] = advice.tac,
                            _["raw"] = advice.raw, _["capped"] = advice.capped, _["inputs"] = inputs,
                            _["warnings"] = frame_of(findings.warnings));
}

Rcpp::List failure(const char* code, const Error& error) {
  return Rcpp::List::create(Rcpp::_["error"] = frame_of(Warnings{{code, error.what()}}));
}

Rcpp::List run(Call& call, const Rcpp::List& assessment) {
  try {
    if (call.command == "depletion") return run_depletion(call);
    if (call.command == "production") return run_production(call);
    return call.command == "age" ? run_age(call) : run_tac(call, assessment);
  } catch (const SettingError& error) {
    return failure("bad_input", cli::placed(error, call.config));
  } catch (const FitError& error) {
    return failure("fit_failed", error);
  } catch (const Error& error) {
    return failure("bad_input", error);
  }
}

}  // namespace
}  // namespace shoal::r

extern "C" {

SEXP shoal_run(SEXP command, SEXP settings, SEXP tables, SEXP show, SEXP assessment) {
  BEGIN_RCPP
  shoal::r::Call call(Rcpp::as<std::string>(command), settings, tables, show);
  return shoal::r::run(call, assessment);
  END_RCPP
}

void R_init_shoal(DllInfo* library) {  // NOLINT(readability-identifier-naming): R's form
  static const std::array<R_CallMethodDef, 2> calls{
      {{"shoal_run", reinterpret_cast<DL_FUNC>(&shoal_run), 5}, {}}};
  R_registerRoutines(library, nullptr, calls.data(), nullptr, nullptr);
  R_useDynamicSymbols(library, FALSE);
}
}
