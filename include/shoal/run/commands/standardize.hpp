#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include <shoal/indices/trend.hpp>
#include <shoal/io/describe.hpp>
#include <shoal/io/sets.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/job.hpp>
#include <shoal/run/reports/common.hpp>

namespace shoal::run::detail {

enum class IndexMethod : std::uint8_t { glmm, delta, lognormal, additive, tweedie };
constexpr const char* spelling(IndexMethod /*any*/) { return "glmm delta lognormal additive tweedie"; }

struct IndexSettings {
  bool has_dates = true;
  IndexMethod method{};
  std::optional<std::vector<std::string>> terms{};
  std::optional<int> year_start{};
  indices::GlmmOptions glmm{};
  indices::SelectionOptions selection{};
  std::optional<double> power{};
  int reference_year = 0;
  double reference_value = 1, trend_span = 0.75;

  [[nodiscard]] std::vector<std::string> usual_terms() const {
    return std::array{glmm.terms, indices::delta_terms(), selection.candidates, indices::additive_terms(),
                      indices::tweedie_terms()}[static_cast<std::size_t>(method)];
  }

  [[nodiscard]] indices::YearlyIndex fit(const regression::Frame& frame) const {
    if (method == IndexMethod::glmm) return indices::glmm_index(frame, {*terms, glmm.offset_share});
    if (method == IndexMethod::tweedie) return indices::tweedie_index(frame, *terms, power);
    if (method != IndexMethod::lognormal) return indices::delta_glm_index(frame, *terms);
    return indices::lognormal_index(frame, {*terms, selection.least_gain, selection.process_cv});
  }
};

inline void fields(Keys& v, IndexSettings& s) {
  using namespace key;
  v("method", s.method, {"The model", Main{"NAME"}, OneOf{spelling(s.method)}});
  v("terms", s.terms,
    {"The terms beside year, such as vessel,poly(depth,3),(1|year:area) or s(longitude,latitude)",
     Main{"A,B,..."}, Usual{"the method's, as far as the file has them"}});
  v("year_start", s.year_start,
    {"The month in which a fishing year begins", Main{"MONTH"}, Usual{"12 for glmm, else 1"},
     OnlyIf{s.has_dates, "with dates"}});
  v("reference_year", s.reference_year, {"Scale the index to this year", Main{"YEAR"}, Usual{""}});
  v("reference_value", s.reference_value,
    {"Its value there", OnlyIf{s.reference_year > 0, "with `reference_year`"}});
  v("offset_share", s.glmm.offset_share,
    {"The share of the mean CPUE that is added before logs are taken", ratio,
     OnlyIf{s.method == IndexMethod::glmm, "with glmm"}});
  const OnlyIf selected{s.method == IndexMethod::lognormal, "with lognormal"};
  v("least_gain", s.selection.least_gain, {"The rise in R² that a term must bring", selected});
  v("process_cv", s.selection.process_cv, {"Added in quadrature to each year's CV", ratio, selected});
  v("power", s.power,
    {"The power of the mean that the variance follows", Usual{"estimated"},
     OnlyIf{s.method == IndexMethod::tweedie, "with tweedie"}});
  v("trend_span", s.trend_span, {"The share of the years in each window of the LOESS trend"});
}

inline void present(const indices::YearlyIndex& index, const Value& result, const Suspects& suspects,
                    Page& page) {
  page.title = "Standardized index";
  page.answer(text("The index is ", show(index.values.front()), " in ", index.years.front(), " and ",
                   show(index.values.back()), " in ", index.years.back(), ", from ",
                   show(result.at("rows").number()), " rows (", index.rows_dropped,
                   " left out for missing values)."));
  page.answer("Model: " + index.formula);
  const Values years(index.years.begin(), index.years.end());
  Values lower;
  Values upper;
  for (const Interval& interval : index.intervals()) {
    lower.push_back(interval.q025);
    upper.push_back(interval.q975);
  }
  page.figure(marked(over_years("Index and nominal CPUE", "index")
                         .band(years, lower, upper, Plot::blue, "95% interval")
                         .line(years, index.values, Plot::blue, "standardized")
                         .points(years, index.scaled_nominal(), Plot::red, "nominal, to the same mean"),
                     suspects, "catch effort cpue line_length time"));
  if (const Value& trend = result.at("trend"); !trend.is_null()) {
    page.answer(trend.at("significant").is_true()
                    ? "The trend is significant: no horizontal line fits in its band."
                    : "The trend is not significant: a horizontal line fits in its band.");
    page.figure(
        over_years("LOESS trend", "index")
            .band(years, values_of(trend.at("lower")), values_of(trend.at("upper")), Plot::blue, "95% band")
            .line(years, values_of(trend.at("curve")))
            .points(years, index.values));
  }
  Rows rows{{"Year", "Index", "CV", "Nominal"}};
  for (const Value& year : result.at("index").items())
    rows.push_back(row_of({}, year, {"year", "index", "cv", "nominal"}));
  page.key_table("By year", rows);
  rows = {{"Effect", "Variance"}};
  for (const std::string& name : result.at("variances").keys())
    rows.push_back({name, word(result.at("variances", name))});
  if (rows.size() > 2) page.table("Variances on the log scale", rows);
}

inline void describe_standardize(Schema& schema) {
  Keys keys(schema, "standardize");
  keys.mention("file", about_file);
  keys.take<IndexSettings>();
}

inline void run_standardize(Job& job) {
  Source file;
  job.keys()("file", file, about_file);
  io::Table table = job.read(file);
  IndexSettings s = job.keys().take(IndexSettings{table.find("date").has_value()});
  job.config.finish();
  if (!s.terms) s.terms = io::available_terms(table, s.usual_terms());
  const int first_month = s.year_start.value_or(s.has_dates && s.method == IndexMethod::glmm ? 12 : 1);
  const io::Sets sets = io::to_sets(std::move(table), *s.terms, first_month);
  job.document.warn(sets.warnings);
  if (job.stops_at(io::describe(sets))) return;
  indices::YearlyIndex index = s.fit(sets.frame);
  job.document.warn(index.warnings);
  if (s.reference_year > 0) index.rescale(s.reference_year, s.reference_value);

  Value& result = job.document.result = {{"method", choice_name(s.method)},
                                         {"formula", index.formula},
                                         {"rows", index.rows},
                                         {"rows_dropped", index.rows_dropped},
                                         {"year_start", first_month}};
  for (std::size_t i = 0; i < index.years.size(); ++i)
    result["index"].push({{"year", index.years[i]},
                          {"index", index.values[i]},
                          {"cv", index.cv[i]},
                          {"nominal", index.nominal[i]}});
  const regression::Fit& fit = index.fits.front();
  for (const regression::VarianceComponent& part : fit.random) result["variances"][part.name] = part.variance;
  result["variances"]["residual"] = fit.dispersion;
  if (s.method == IndexMethod::tweedie) result["power"] = fit.power;
  for (Index j = 0; j < fit.design.size(); ++j)
    result["coefficients"][fit.design.names()[j]] = fit.coefficients[j];
  if (index.years.size() >= 8) {
    const indices::Trend trend = indices::trend({index.years.begin(), index.years.end()}, index.values,
                                                {{s.trend_span}, 2'000, job.seed()});
    result["trend"] = {{"significant", trend.significant},
                       {"curve", trend.curve},
                       {"lower", trend.lower},
                       {"upper", trend.upper}};
  }
  present(index, result, job.document.suspects, job.document.report);
  std::ostringstream out;
  io::write_index(out, index, sets.catches);
  job.document.tables["index.csv"] = out.str();
}

inline Command standardize_command() {
  return {"standardize", "A yearly index with CVs, from logbook rows",
          "Columns: date or year; cpue, or catch with effort (or line_length, dropper_spacing and "
          "clusters);\nand those of the terms.",
          describe_standardize, run_standardize};
}

}  // namespace shoal::run::detail
