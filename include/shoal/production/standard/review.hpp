#pragma once

#include <algorithm>
#include <iomanip>
#include <string>
#include <vector>

#include <shoal/production/standard/advice.hpp>

namespace shoal::production::detail {

/// Adds what the model can offer to the general remedies for failed chains, or for any refusal.
inline void add_remedy(inference::Findings& findings, const std::string& remedy,
                       bool for_chains_only = true) {
  if (findings.verdict.trustworthy) return;
  const Warnings reasons = findings.verdict.reasons;
  for (Warnings* list : {&findings.warnings, &findings.verdict.reasons})
    for (Warning& warning : *list)
      if (for_chains_only ? warning.code == "divergences" || warning.code == "not_converged"
                          : has_warning(reasons, warning.code))
        warning.message += "; failing that, " + remedy;
}

inline void compare_priors(Assessment& a, const Parameters& parameters) {
  for (const inference::PriorInForce& prior : a.plan.priors) {
    if (!a.fit.draws || !parameters.contains(prior.on) || !is_proper(prior.distribution)) continue;
    if (const Index j = parameters.index(prior.on); parameters[j].support == Parameter::Support::positive)
      a.diagnostics.updating.push_back(
          inference::updating(prior.on, prior.distribution, a.fit.draws->column(j)));
  }
}

/// Where the optimum is twice as far from the median as the end of the 95% interval, the data and the priors
/// tell different stories, and neither is advice.
inline void judge_optimum(Assessment& a) {
  for (const auto& [name, estimate] : {std::pair{"B/BMSY", &a.b_over_bmsy}, std::pair{"MSY", &a.msy}}) {
    if (!estimate->posterior || !a.verdict.trustworthy) continue;
    const auto& [low, median, high] = static_cast<const Interval&>(*estimate->posterior);
    if (const double best = estimate->optimum; best < low * low / median || best > high * high / median)
      a.refuse({"optimum_outside",
                text(std::setprecision(3), name, " is ", best,
                     " at the optimum, far outside the posterior's interval of ", low, " to ", high,
                     ", so the data allow stocks that are nothing alike; give priors on K and r, or on the "
                     "status in some year",
                     a.plan.model == ModelKind::observation ? ", or use `model = state-space`" : "")});
  }
}

/// Draws the production curve, and fills in the table of checks.
inline void review(Assessment& a) {
  Diagnostics& d = a.diagnostics;
  const auto surplus = surplus_of(a.k.optimum, a.r.optimum, a.shape);
  for (int i = 0; i <= 50; ++i) {
    d.curve_biomass.push_back(a.k.optimum * i / 50);
    d.curve_surplus.push_back(i == 0 ? 0 : surplus(d.curve_biomass.back()));
  }

  for (const Residuals& series : d.residuals) inference::check_series(series, d.checks);

  d.checks.push_back({"BMSY / K", a.bmsy.optimum / a.k.optimum, 0.1, 0.9});
  if (a.status) {
    const auto span_of = [](const Interval& i) { return i.q975 > 0 ? i.q975 / i.q025 : 1; };
    d.checks.push_back({"B/BMSY: upper end over lower", span_of(a.status->b_over_bmsy), 1, 10});
    d.checks.push_back({"F/FMSY: upper end over lower", span_of(a.status->f_over_fmsy), 1, 10});
  }
  if (a.retrospective) inference::check_retrospective(*a.retrospective, d.checks);
  for (const IndexAssessment& index : a.indices)
    if (index.mase) d.checks.push_back({"index " + index.name + ": hindcast MASE", *index.mase, 0, 1});
  d.checks.push_back(
      {"other optima from other starts", static_cast<double>(a.fit.optimum->rivals.size()), 0, 0});
}

}  // namespace shoal::production::detail
