#include <algorithm>

#include <shoal/indices/trend.hpp>
#include <shoal/io/sets.hpp>

#include "job.hpp"

namespace shoal::cli {
namespace {

/// The method's usual terms, without those whose columns the file lacks.
std::vector<std::string> usual_terms(const std::string& method, const io::Table& table, Job& job) {
  std::vector<std::string> usual =
      method == "glmm" ? indices::GlmmOptions{}.terms : indices::SelectionOptions{}.candidates;
  if (method == "delta") usual = indices::delta_terms();
  if (method == "additive") usual = indices::additive_terms();
  std::vector<std::string> terms;
  std::vector<std::string> left_out;
  for (const std::string& term : usual) {
    const std::vector<std::string> columns = detail::Formula("year ~ " + term).columns();
    const bool present = std::all_of(columns.begin() + 1, columns.end(), [&](const std::string& name) {
      return table.find(name) || (name == "month" && table.find("date"));
    });
    (present ? terms : left_out).push_back(term);
  }
  if (!left_out.empty())
    job.warn({{"terms_left_out",
               "the file has no columns for " + detail::join(left_out) + "; choose the terms with --terms"}});
  return terms;
}

}  // namespace

void run_standardize(Job& job) {
  const Config& config = job.config;
  io::Table table = job.read(config, "file", io::read_sets_table);
  const std::string method = config.choice("method", {"glmm", "delta", "lognormal", "additive"});
  const std::vector<std::string> terms =
      config.has("terms") ? config.list("terms") : usual_terms(method, table, job);
  const int first_month = table.find("date") ? config.whole("year_start", method == "glmm" ? 12 : 1) : 1;
  const double offset_share = method == "glmm" ? config.number("offset_share", 0.1) : 0;
  indices::SelectionOptions selection{terms};
  if (method == "lognormal")
    selection = {terms, config.number("least_gain", selection.least_gain),
                 config.number("process_cv", selection.process_cv)};
  const int reference_year = config.whole("reference_year", 0);
  const double reference_value = reference_year > 0 ? config.number("reference_value", 1) : 1;
  const double trend_span = config.number("trend_span", 0.75);
  config.finish();

  const io::Sets sets = io::to_sets(std::move(table), terms, first_month);
  job.warn(sets.warnings);
  indices::YearlyIndex index;
  if (method == "glmm")
    index = indices::glmm_index(sets.frame, {terms, offset_share});
  else
    index = method == "lognormal" ? indices::lognormal_index(sets.frame, selection)
                                  : indices::delta_glm_index(sets.frame, terms);
  job.warn(index.warnings);
  if (reference_year > 0) index.rescale(reference_year, reference_value);

  job.result = {{"method", method},
                {"formula", index.formula},
                {"rows", index.rows},
                {"rows_dropped", index.rows_dropped},
                {"year_start", first_month}};
  for (std::size_t i = 0; i < index.years.size(); ++i)
    job.result["index"].push_back({{"year", index.years[i]},
                                   {"index", index.values[i]},
                                   {"cv", index.cv[i]},
                                   {"nominal", index.nominal[i]}});
  const regression::Fit& fit = index.fits.front();
  for (const regression::VarianceComponent& part : fit.random)
    job.result["variances"][part.name] = part.variance;
  job.result["variances"]["residual"] = fit.dispersion;
  for (Index j = 0; j < fit.design.size(); ++j)
    job.result["coefficients"][fit.design.names()[j]] = fit.coefficients[j];
  if (index.years.size() >= 8) {
    const indices::Trend trend =
        indices::trend({index.years.begin(), index.years.end()}, index.values,
                       {{trend_span}, 2'000, static_cast<std::uint64_t>(job.seed())});
    job.result["trend"] = {{"significant", trend.significant},
                           {"curve", trend.curve},
                           {"lower", trend.lower},
                           {"upper", trend.upper}};
  }
  const View<double> values = view(index.values);
  const Array<double> spread = (1.96 * view(index.se_log())).exp();
  job.figures = {
      {"lower", detail::to_std(values / spread)},
      {"upper", detail::to_std(values * spread)},
      {"nominal", detail::to_std(view(index.nominal) * values.mean() / view(index.nominal).mean())}};
  job.files["index.csv"] = [index, catches = sets.catches](std::ostream& out) {
    io::write_index(out, index, catches);
  };
}

}  // namespace shoal::cli
