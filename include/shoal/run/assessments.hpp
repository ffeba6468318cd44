#pragma once

// From an assessment to its document. `document_of(assessment).html()` is the report, and
// `document_of(assessment).write(folder)` gives the files of the program.

#include <algorithm>
#include <vector>

#include <shoal/management/status.hpp>
#include <shoal/run/reports/age.hpp>
#include <shoal/run/reports/depletion.hpp>
#include <shoal/run/reports/history.hpp>
#include <shoal/run/reports/production.hpp>
#include <shoal/run/results/age.hpp>
#include <shoal/run/results/depletion.hpp>
#include <shoal/run/results/production.hpp>

namespace shoal::run::detail {

template <class Assessment>
Document documented(const char* command, const Assessment& a, bool has_estimates) {
  Document document = begun(command, a, has_estimates);
  if (!has_estimates) return document;
  record(a, document);
  present(a, document.result, document.report);
  return document;
}

}  // namespace shoal::run::detail

namespace shoal::run {

inline Document document_of(const depletion::Assessment& a) {
  return detail::documented("depletion", a,
                            std::any_of(a.areas.begin(), a.areas.end(), detail::has_estimates));
}

inline Document document_of(const depletion::HistoryAssessment& h) {
  return detail::documented("depletion", h, h.season().mean_stock.median > 0);
}

inline Document document_of(const production::Assessment& a) {
  Document document = detail::documented("production", a, a.msy.has_value());
  if (a.verdict.trustworthy) document.status = management::status_of(a);
  if (a.advice && a.advice->catch_at_fmsy) document.advice_status = management::advice_status_of(a);
  return document;
}

inline Document document_of(const production::Ensemble& ensemble,
                            const std::vector<production::Member>& members) {
  Document document = detail::begun("production", ensemble, ensemble.msy.has_value());
  if (document.error) return document;
  detail::record(ensemble, members, document);
  detail::present(members, document.result, document.report);
  document.status = management::detail::status_by_draws(ensemble);
  document.advice_status = management::detail::advice_status_by_draws(ensemble);
  return document;
}

inline Document document_of(const age::Assessment& a) {
  Document document = detail::documented("age", a, a.ssb_t.has_value());
  if (a.verdict.trustworthy) document.status = management::status_of(a);
  return document;
}

}  // namespace shoal::run
