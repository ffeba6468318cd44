#pragma once

// The parts that the results of assessments share.

#include <algorithm>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/inference/plan.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
#include <shoal/run/document.hpp>

namespace shoal::run::detail {

inline Value value_of(const Array<double>& values) {
  return std::vector<double>(values.data(), values.data() + values.size());
}

SHOAL_COLD inline Value value_of(const Interval& i) {
  return {{"q025", i.q025}, {"median", i.median}, {"q975", i.q975}};
}

/// With its convergence diagnostics.
inline Value value_of(const mcmc::Summary& s) {
  return value_of(static_cast<const Interval&>(s))
      .update({{"rhat", s.rhat}, {"ess_bulk", s.ess_bulk}, {"ess_tail", s.ess_tail}});
}

SHOAL_COLD inline Value value_of(const inference::SeriesEstimate& series) {
  Value result = Value::object();
  if (series.optimum.size() > 0) result["optimum"] = value_of(series.optimum);
  for (const Interval& interval : series.posterior) {
    result["q025"].push(interval.q025);
    result["median"].push(interval.median);
    result["q975"].push(interval.q975);
  }
  return result;
}

inline Value value_of(const std::vector<Check>& checks) {
  Value list = Value::list();
  for (const Check& c : checks)
    list.push({{"name", c.name},
               {"value", c.value},
               {"lower", c.lower},
               {"upper", c.upper},
               {"passed", c.passed()}});
  return list;
}

inline Value diagnostics_of(const std::vector<Check>& checks, const std::vector<Residuals>& residuals) {
  Value list = Value::list();
  for (const Residuals& r : residuals) list.push({{"name", r.name}, {"year", r.times}, {"value", r.values}});
  return {{"checks", value_of(checks)}, {"residuals", list}};
}

inline Value value_of(const inference::Kobe& k) {
  return {{"green", k.green}, {"yellow", k.yellow}, {"orange", k.orange}, {"red", k.red}};
}

SHOAL_COLD inline Value value_of(const std::vector<inference::Projection>& table) {
  Value rows = Value::list();
  for (const inference::Projection& row : table) {
    Value& entry = rows.push({{"tac", row.tac}});
    if (!row.name.empty()) entry["name"] = row.name;
    if (row.harvest.kind == inference::Harvest::Kind::of_fmsy) entry["f_over_fmsy"] = row.harvest.value;
    for (const inference::ProjectedYear& y : row.years)
      entry["years"].push({{"year", y.year},
                           {"biomass", value_of(y.biomass)},
                           {"b_over_bmsy", value_of(y.b_over_bmsy)},
                           {"kobe", value_of(y.kobe)},
                           {"collapsed", y.collapsed},
                           {"catch", value_of(y.catch_taken)},
                           {"f_over_fmsy", value_of(y.f_over_fmsy)},
                           {"depletion", value_of(y.depletion)},
                           {"below", y.below}});
  }
  return rows;
}

/// The retrospective and the profile of a yearly assessment.
template <class Assessment>
void record_refits(const Assessment& a, Value& result) {
  if (const auto& r = a.retrospective) {
    Value& entry = result["retrospective"];
    if (!r->quantity.empty()) entry["quantity"] = r->quantity;
    if (r->mohn_rho) entry["mohn_rho"] = *r->mohn_rho;
    if (r->mohn_rho_f) entry["mohn_rho_f_over_fmsy"] = *r->mohn_rho_f;
    for (const Array<double>& series : r->series) entry["series"].push(value_of(series));
  }
  if (const auto& p = a.profile)
    result["profile"] = {{"parameter", p->parameter}, {"value", p->values}, {"objective", p->objectives}};
}

template <class Choice>
Value value_of(const inference::Chosen<Choice>& chosen) {
  if constexpr (std::is_enum_v<Choice>)
    return {{"value", choice_name(chosen.value)}, {"source", choice_name(chosen.source)}};
  else
    return {{"value", chosen.value}, {"source", choice_name(chosen.source)}};
}

inline Value value_of(const AnyDistribution& distribution) {
  if (!distribution.other().empty()) return {{"form", distribution.other()}};
  const AnyDistribution::Choice& any = distribution.choice();
  if (const auto* d = std::get_if<Normal>(&any))
    return {{"form", "normal"}, {"mean", d->mean}, {"sd", d->sd}};
  if (const auto* d = std::get_if<Lognormal>(&any))
    return {{"form", "lognormal"}, {"median", d->median}, {"sd_log", d->sd_log}};
  if (const auto* d = std::get_if<InverseGammaVariance>(&any))
    return {{"form", "inverse-gamma"}, {"shape", d->shape}, {"scale", d->scale}};
  return {{"form", distribution.is_flat() ? "other" : "log-uniform"}};
}

/// After the `choices` of its family.
SHOAL_COLD inline Value plan_of(Value choices, const inference::Plan& plan) {
  choices.update({{"engine", value_of(plan.engine)}, {"priors", Value::list()}, {"kernels", Value::list()}});
  for (const inference::PriorInForce& p : plan.priors)
    choices["priors"].push({{"on", p.on},
                            {"distribution", value_of(p.distribution)},
                            {"source", choice_name(p.source)},
                            {"in_optimum", p.in_optimum},
                            {"note", p.note}});
  for (const inference::KernelRun& k : plan.kernels)
    choices["kernels"].push({{"sampler", choice_name(k.sampler)},
                             {"draws", k.draws},
                             {"divergences", k.divergences},
                             {"max_rhat", k.max_rhat},
                             {"ending", choice_name(k.ending)}});
  return choices;
}

inline void set_if_known(Value& object, const char* name, const inference::Figure& figure) {
  if (figure.has_value()) object[name] = figure.value();
}

/// With the findings of an assessment. If it has no estimates, the first reason is the document's error.
inline Document begun(const char* command, const inference::Findings& findings, bool has_estimates) {
  Document document;
  document.command = command;
  if (has_estimates) {
    document.absorb(findings);
    document.quantities.emplace();
    return document;
  }
  const Warning& reason = findings.verdict.reasons.at(0);
  for (const Warning& warning : findings.warnings)
    if (warning.message != reason.message) document.warn({warning});
  document.verdict.trustworthy = false;
  document.suspects = findings.suspects;
  document.error = {
      reason.code == "not_identifiable" || reason.code == "suspect_data" ? reason.code : "fit_failed",
      reason.message};
  return document;
}

/// Writes one fit, and each of its quantities, to the optimum and the posterior of a result, and to the
/// document's quantities.
class Recorder {
 public:
  using Role = Quantity::Role;

  SHOAL_COLD Recorder(Value& result, const inference::Fit& fit, Document& document, std::string prefix = {})
      : result_(&result), quantities_(&*document.quantities), prefix_(std::move(prefix)) {
    if (fit.optimum) add_optimum(*fit.optimum);
    if (const auto& d = fit.draws)
      result["posterior"] = {{"converged", d->converged},
                             {"sampler",
                              {{"name", fit.sampler},
                               {"chains", d->chains},
                               {"draws", d->per_chain()},
                               {"thinning", d->thinning},
                               {"acceptance", d->acceptance},
                               {"divergences", d->divergences},
                               {"depth_hits", d->depth_hits},
                               {"evaluations", d->evaluations},
                               {"max_rhat", d->max_rhat()},
                               {"min_ess_bulk", d->min_ess_bulk()}}}};
    if (!fit.draws && !fit.optimum) return;
    // The draws may be of another model than the optimum.
    const std::vector<std::string>& names = fit.draws ? fit.draws->names : fit.optimum->names;
    for (Index j = 0; j < count(names); ++j) {
      inference::Estimate estimate;
      if (fit.optimum && fit.optimum->names == names) estimate.optimum = fit.optimum->values[j];
      if (fit.draws) estimate = {estimate.optimum, fit.draws->summaries[j], fit.draws->column(j)};
      add_parameter(names[j], estimate);
    }
  }

  SHOAL_COLD void add(const std::string& name, const inference::Estimate& estimate) {
    if (estimate.optimum.has_value()) (*result_)["optimum"][name] = estimate.optimum.value();
    if (estimate.posterior) (*result_)["posterior"][name] = value_of(*estimate.posterior);
    keep(name, estimate);
  }

  /// As a member of the object `name`.
  void add(const std::string& name, const std::string& member, const inference::Estimate& estimate) {
    if (estimate.optimum.has_value()) (*result_)["optimum"][name][member] = estimate.optimum.value();
    if (estimate.posterior) (*result_)["posterior"][name][member] = value_of(*estimate.posterior);
    keep(name + "_" + member, estimate);
  }

  void add_parameter(const std::string& name, const inference::Estimate& estimate) {
    keep(name, estimate);
    if (!estimate.draws) return;
    Value& entry = (*result_)["posterior"]["parameters"][name] = value_of(*estimate.posterior);
    const Sample& sample = *estimate.draws;
    if (sample.chains() < 2 || sample.size() < 2 * sample.chains()) return;
    const mcmc::GelmanRubin classic = mcmc::gelman_rubin(sample);
    entry.update({{"gelman_rubin", classic.factor}, {"variance_ratio", classic.variance_ratio}});
  }

  /// Among the quantities alone. Of two with one name, the first stays.
  SHOAL_COLD void keep(const std::string& name, const inference::Estimate& estimate,
                       Role role = Role::derived) {
    const auto same = std::find_if(quantities_->begin(), quantities_->end(),
                                   [&](const Quantity& q) { return q.name == prefix_ + name; });
    if (same != quantities_->end() && estimate.optimum.has_value())
      same->estimate.optimum = estimate.optimum;
    else if (same == quantities_->end() && (estimate.has_value() || estimate.draws))
      quantities_->push_back({prefix_ + name, estimate, role});
  }

 private:
  void add_optimum(const optimize::Optimum& optimum) {
    Value& entry = (*result_)["optimum"] = {{"objective", optimum.objective},
                                            {"parameters", Value::object()},
                                            {"standard_errors", Value::object()},
                                            {"at_bound", optimum.at_bound},
                                            {"undetermined", optimum.undetermined}};
    for (const std::string& name : optimum.names) {
      entry["parameters"][name] = optimum[name];
      if (!optimum.singular && optimum.standard_error(name) > 0)
        entry["standard_errors"][name] = optimum.standard_error(name);
    }
  }

  Value* result_;
  std::vector<Quantity>* quantities_;
  std::string prefix_;
};

}  // namespace shoal::run::detail
