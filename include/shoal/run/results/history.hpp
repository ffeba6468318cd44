#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/history/assessment.hpp>
#include <shoal/io/write.hpp>
#include <shoal/run/results/depletion.hpp>

namespace shoal::run::detail {

inline bool is_weighed(const depletion::HistoryAssessment& h) {
  return std::all_of(h.seasons.begin(), h.seasons.end(),
                     [](const auto& s) { return s.total.risk.has_value(); });
}

/// Of the draws of a season, only its escapement is kept.
inline Value result_of(const depletion::SeasonAssessment& season, bool weighed, Document& document) {
  Document own{};
  own.quantities.emplace();
  Value result{{"name", season.name}, {"trustworthy", season.verdict.trustworthy}};
  for (const AreaAssessment& area : season.areas)
    result["areas"].push(result_of(area, season.areas.size() > 1 ? area.season.name() + "." : "", own));
  result["total"] = result_of(season.total, season.areas.front().season, own);
  for (Quantity& q : *own.quantities)
    if (q.name.substr(q.name.rfind('.') + 1) == (weighed ? "escapement_t" : "escapement_n"))
      document.quantities->push_back({season.name + '.' + q.name, std::move(q.estimate)});
  const std::string unit = weighed ? "_t" : "_n";
  result.update({{"q", value_of(season.q)},
                 {"usual_q", value_of(season.usual_q)},
                 {"surveyed_q", season.surveyed_q ? Value(*season.surveyed_q) : Value()}});
  result["recruitment" + unit] = value_of(season.recruitment);
  result["mean_stock" + unit] = value_of(season.mean_stock).update({{"se", season.mean_stock_se}});
  return result;
}

/// As `production` reads it, if the seasons are called by their years. One that is not complete has no
/// index.
inline std::string table_of_seasons(const depletion::HistoryAssessment& h, bool weighed) {
  const bool by_year = std::all_of(h.seasons.begin(), h.seasons.end(), [](const auto& s) {
    return s.name.find_first_not_of("0123456789") == std::string::npos;
  });
  std::string table =
      text(by_year ? "year" : "season", weighed ? ",catch_t" : ",catch_n", ",index_depletion,se_depletion\n");
  for (const depletion::SeasonAssessment& s : h.seasons)
    table += text(io::csv_text(s.name), ',', io::format_number(s.caught), ',',
                  h.is_complete(s)
                      ? io::format_number(s.mean_stock.median) + ',' + io::format_number(s.mean_stock_se)
                      : ",",
                  '\n');
  return table;
}

/// The season that the advice is for stands at the top, as it would alone.
inline void record(const depletion::HistoryAssessment& h, Document& document) {
  record(static_cast<const depletion::Assessment&>(h.season()), document);
  Value& result = document.result;
  const bool weighed = is_weighed(h);
  result["season"] = h.season().name;
  for (const depletion::SeasonAssessment& season : h.seasons)
    result["seasons"].push(result_of(season, weighed, document));
  Value history;
  const Recorder recorder(history, h.shared, document, "history.");
  // The effects of single seasons have their summaries, and no column of draws.
  const auto of_a_season = [](const Quantity& q) {
    return q.name.rfind("history.", 0) == 0 && std::count(q.name.begin(), q.name.end(), '.') > 1;
  };
  std::vector<Quantity>& all = *document.quantities;
  all.erase(std::remove_if(all.begin(), all.end(), of_a_season), all.end());
  history["plan"] = plan_of(Value::object(), h.plan);
  for (const depletion::SurveyWorth& w : h.worth)
    history["survey_worth"].push({{"when", choice_name(w.when)},
                                  {"cv", w.cv},
                                  {"as_usual", w.as_usual},
                                  {"interval_ratio", w.interval_ratio},
                                  {"safe_steps", w.safe_steps}});
  if (const auto& f = h.forecast)
    history["forecast"] = {{"biomass_t", value_of(f->biomass_t)},
                           {"escapement_t", value_of(f->escapement_t)},
                           {"risk", f->risk}};
  result["history"] = std::move(history);
  if (h.verdict.trustworthy) document.tables["seasons.csv"] = table_of_seasons(h, weighed);
}

}  // namespace shoal::run::detail
