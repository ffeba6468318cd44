#include <algorithm>

#include <shoal/indices/trend.hpp>
#include <shoal/io/describe.hpp>
#include <shoal/io/sets.hpp>

#include "job.hpp"

namespace shoal::cli {
namespace {

std::vector<std::string> usual_terms(const std::string& method) {
  if (method == "delta") return indices::delta_terms();
  if (method == "tweedie") return indices::tweedie_terms();
  if (method == "additive") return indices::additive_terms();
  return method == "glmm" ? indices::GlmmOptions{}.terms : indices::SelectionOptions{}.candidates;
}

}  // namespace

void run_standardize(Job& job) {
  const Config& config = job.config;
  io::Table table = job.read(config, "file");
  const std::string method = config.choice("method", {"glmm", "delta", "lognormal", "additive", "tweedie"});
  const std::vector<std::string> terms =
      config.has("terms") ? config.list("terms") : io::available_terms(table, usual_terms(method));
  const int first_month = table.find("date") ? config.whole("year_start", method == "glmm" ? 12 : 1) : 1;
  const double offset_share = method == "glmm" ? config.number("offset_share", 0.1) : 0;
  indices::SelectionOptions selection{terms};
  if (method == "lognormal")
    selection = {terms, config.number("least_gain", selection.least_gain),
                 config.number("process_cv", selection.process_cv)};
  const std::optional<double> power = method == "tweedie" ? config.optional("power") : std::nullopt;
  const int reference_year = config.whole("reference_year", 0);
  const double reference_value = reference_year > 0 ? config.number("reference_value", 1) : 1;
  const double trend_span = config.number("trend_span", 0.75);
  config.finish();

  const io::Sets sets = io::to_sets(std::move(table), terms, first_month);
  job.warn(sets.warnings);
  if (job.stops_at(io::describe(sets))) return;
  indices::YearlyIndex index;
  if (method == "glmm")
    index = indices::glmm_index(sets.frame, {terms, offset_share});
  else if (method == "tweedie")
    index = indices::tweedie_index(sets.frame, terms, power);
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
  if (method == "tweedie") job.result["power"] = fit.power;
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
  job.figures["nominal"] = index.scaled_nominal();
  for (const Interval& interval : index.intervals()) {
    job.figures["lower"].push_back(interval.q025);
    job.figures["upper"].push_back(interval.q975);
  }
  job.files["index.csv"] = [index, catches = sets.catches](std::ostream& out) {
    io::write_index(out, index, catches);
  };
}

}  // namespace shoal::cli
