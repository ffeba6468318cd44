#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <shoal/custom/review.hpp>
#include <shoal/run/custom.hpp>
#include <shoal/run/reports/yearly.hpp>
#include <shoal/run/results/common.hpp>

namespace shoal::run::detail {

/// Under "quantities", each name has a list for each of its figures.
inline void record_entries(const custom::Result& fit, Document& document) {
  Recorder recorder(document.result, fit, document);
  for (const custom::Entry& entry : fit.entries) {
    if (entry.role != custom::Role::fixed) recorder.keep(entry.label.text(), entry);
    Value& q = document.result["quantities"][entry.label.name];
    q["role"].push(choice_name(entry.role));
    q["time"].push(entry.label.time);
    if (fit.optimum) {
      q["optimum"].push(entry.optimum.value());
      q["standard_error"].push(entry.standard_error.has_value() ? Value(entry.standard_error.value())
                                                                : Value());
    }
    if (!entry.posterior) continue;
    q["q025"].push(entry.posterior->q025);
    q["median"].push(entry.posterior->median);
    q["q975"].push(entry.posterior->q975);
  }
}

inline void record_review(const custom::Result& fit, const CustomReport& options, Document& document) {
  Value& result = document.result;
  const std::vector<Residuals> residuals = custom::residuals(fit);
  std::vector<Check> checks;
  for (const Residuals& series : residuals) inference::check_series(series, checks);
  if (fit.draws && !residuals.empty()) {
    for (const custom::Replication& data : custom::predictive_checks(fit)) {
      checks.insert(checks.end(), data.checks.begin(), data.checks.end());
      result["replications"].push(
          value_of(inference::SeriesEstimate{{}, data.predicted})
              .update({{"name", data.name}, {"time", data.times}, {"observed", data.observed}}));
    }
    const custom::LeaveOneOut loo = custom::leave_one_out(fit);
    result["leave_one_out"] = {
        {"elpd", loo.elpd}, {"standard_error", loo.standard_error}, {"doubtful", loo.doubtful}};
  }
  result["diagnostics"] = diagnostics_of(checks, residuals);
  struct {
    std::optional<Retrospective> retrospective;
    std::optional<inference::Profile> profile;
  } refits;
  if (fit.optimum && !options.profile.empty()) refits.profile = custom::profile(fit, options.profile);
  if (fit.optimum && !options.retrospective.empty()) {
    refits.retrospective = custom::retrospective(fit, options.retrospective);
    document.warn(refits.retrospective->warnings);
    result["series"]["year"] = result.at("quantities", refits.retrospective->quantity, "time");
  }
  record_refits(refits, result);
}

/// Each single quantity has a row, and so has each element of a vector of parameters. Of other series it is
/// the last.
inline void present_entries(const Value& result, const CustomReport& options, Page& page) {
  const Value& all = result.at("quantities");
  Rows rows{{""}};
  if (result.has("optimum")) rows[0].insert(rows[0].end(), {"Optimum", "Standard error"});
  if (result.has("posterior")) rows[0].insert(rows[0].end(), {"2.5%", "Median", "97.5%"});
  std::vector<Plot> plots;
  for (const std::string& name : all.keys()) {
    const Value& q = all.at(name);
    const std::size_t size = q.at("time").size();
    for (std::size_t i = 0; i < size; ++i) {
      const std::string& role = q.at("role").item(i).text();
      if (size > 1 && (role == "random" || (role == "report" && i + 1 < size))) continue;
      const Value& time = q.at("time").item(i);
      const std::string label = time.is_null() ? name : text(name, '[', to_json(time, false), ']');
      Value own;
      for (const std::string& figure : q.keys()) own[figure] = q.at(figure).item(i);
      rows.push_back({role == "fixed" ? label + " (fixed)" : label});
      if (result.has("optimum")) rows.back() = row_of(rows.back(), own, {"optimum", "standard_error"});
      if (result.has("posterior")) rows.back() = row_of(rows.back(), own, {"q025", "median", "q975"});
      if (role == "report" && page.answers.size() < 4)
        page.answer(text(label, " is ",
                         own.has("median") ? with_interval(own) : word(own.at("optimum")) + " at the optimum",
                         '.'));
    }
    if (const std::string& role = q.at("role").back().text();
        size > 1 && (role == "random" || role == "report"))
      plots.push_back(series_plot(Plot(name, options.time, name).time_axis(), values_of(q.at("time")), q));
  }
  if (page.answers.empty()) page.answer("The model was fitted. It reports nothing but its parameters.");
  page.heading("Estimates");
  page.key_table("Parameters and reported quantities", rows);
  for (const Plot& plot : plots) page.figure(plot);
}

/// Data that share their times stand in their order.
inline void present_replication(const Value& data, const std::string& time, Page& page) {
  Values x = values_of(data.at("time"));
  const bool by_time = std::adjacent_find(x.begin(), x.end(), std::greater_equal<>()) == x.end();
  for (std::size_t i = 0; i < x.size() && !by_time; ++i) x[i] = static_cast<double>(i + 1);
  const std::string name = word(data.at("name"));
  page.figure(
      series_plot(
          Plot("Data that the posterior predicts: " + name, by_time ? time : "observation", name).time_axis(),
          x, data)
          .points(x, values_of(data.at("observed")), Plot::black, "observed"));
}

}  // namespace shoal::run::detail

namespace shoal::run {

SHOAL_INLINE Document document_of(const custom::Result& result, const CustomReport& options) {
  using namespace detail;
  Document document = begun("custom", result,
                            !result.entries.empty() && result.entries.back().has_value() &&
                                !has_warning(result.verdict.reasons, "fit_failed"));
  if (document.error) return document;
  Page& page = document.report;
  const Value& all = document.result;
  page.title = options.title;
  record_entries(result, document);
  document.result["plan"] = plan_of(Value::object(), result.plan);
  present_entries(all, options, page);
  if (result.verdict.trustworthy) {
    record_review(result, options, document);
    fit_figures(all, {}, page, options.time);
    for (const Value& data : all.at("replications").items()) present_replication(data, options.time, page);
    refit_figures(all, options.retrospective, page, options.time);
  }
  if (const Value& loo = all.at("leave_one_out"); !loo.is_null())
    page.note(text("Leave-one-out score: ", word(loo.at("elpd")), ", with a standard error of ",
                   word(loo.at("standard_error")), ". It is too hopeful for ", loo.at("doubtful").size(),
                   " observation(s)."));
  if (result.draws) {
    page.heading("Convergence");
    present_chains(all.at("posterior"), *result.draws, result.draws->names.back(), page);
  }
  present_plan(all.at("plan"), "", page);
  return document;
}

}  // namespace shoal::run
