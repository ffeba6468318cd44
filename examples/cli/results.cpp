#include <algorithm>
#include <utility>

#include "results.hpp"

namespace shoal::cli {
namespace {

Json optimum_of(const optimize::Optimum& optimum) {
  Json result{{"objective", optimum.objective},
              {"parameters", Json::object()},
              {"standard_errors", Json::object()},
              {"at_bound", optimum.at_bound},
              {"undetermined", optimum.undetermined}};
  for (const std::string& name : optimum.names) {
    result["parameters"][name] = optimum[name];
    if (!optimum.singular && optimum.standard_error(name) > 0)
      result["standard_errors"][name] = optimum.standard_error(name);
  }
  return result;
}

Json posterior_of(const mcmc::Draws& draws, const std::string& sampler) {
  Json result{{"converged", draws.converged},
              {"sampler",
               {{"name", sampler},
                {"chains", draws.chains},
                {"draws", draws.per_chain()},
                {"thinning", draws.thinning},
                {"acceptance", draws.acceptance},
                {"divergences", draws.divergences},
                {"depth_hits", draws.depth_hits},
                {"evaluations", draws.evaluations},
                {"max_rhat", draws.max_rhat()},
                {"min_ess_bulk", draws.min_ess_bulk()}}}};
  return result;
}

}  // namespace

Json json_of(const Array<double>& values) {
  return std::vector<double>(values.data(), values.data() + values.size());
}

Json json_of(const Interval& interval) {
  return {{"q025", interval.q025}, {"median", interval.median}, {"q975", interval.q975}};
}

Json json_of(const mcmc::Summary& summary) {
  Json result = json_of(static_cast<const Interval&>(summary));
  result.update({{"rhat", summary.rhat}, {"ess_bulk", summary.ess_bulk}, {"ess_tail", summary.ess_tail}});
  return result;
}

Json json_of(const inference::SeriesEstimate& series) {
  Json result = Json::object();
  if (series.optimum.size() > 0) result["optimum"] = json_of(series.optimum);
  for (const Interval& interval : series.posterior) {
    result["q025"].push_back(interval.q025);
    result["median"].push_back(interval.median);
    result["q975"].push_back(interval.q975);
  }
  return result;
}

Json json_of(const inference::Profile& profile) {
  return {{"parameter", profile.parameter}, {"value", profile.values}, {"objective", profile.objectives}};
}

Json json_of(const Retrospective& retrospective) {
  Json result;
  if (!retrospective.quantity.empty()) result["quantity"] = retrospective.quantity;
  if (retrospective.mohn_rho) result["mohn_rho"] = *retrospective.mohn_rho;
  for (const Array<double>& series : retrospective.series) result["series"].push_back(json_of(series));
  return result;
}

Json json_of(const std::vector<Residuals>& residuals) {
  Json list = Json::array();
  for (const Residuals& series : residuals)
    list.push_back({{"name", series.name}, {"year", series.times}, {"value", series.values}});
  return list;
}

Json json_of(const std::vector<Check>& checks) {
  Json list = Json::array();
  for (const Check& check : checks)
    list.push_back({{"name", check.name},
                    {"value", check.value},
                    {"lower", check.lower},
                    {"upper", check.upper},
                    {"passed", check.passed()}});
  return list;
}

Json json_of(const inference::Kobe& kobe) {
  return {{"green", kobe.green}, {"yellow", kobe.yellow}, {"orange", kobe.orange}, {"red", kobe.red}};
}

Json json_of(const std::vector<inference::Projection>& table) {
  Json rows = Json::array();
  for (const inference::Projection& row : table) {
    Json& entry = rows.emplace_back(Json{{"tac", row.tac}});
    if (!row.name.empty()) entry["name"] = row.name;
    if (row.harvest.kind == inference::Harvest::Kind::of_fmsy) entry["f_over_fmsy"] = row.harvest.value;
    for (const inference::ProjectedYear& y : row.years)
      entry["years"].push_back({{"year", y.year},
                                {"biomass", json_of(y.biomass)},
                                {"b_over_bmsy", json_of(y.b_over_bmsy)},
                                {"kobe", json_of(y.kobe)},
                                {"collapsed", y.collapsed},
                                {"catch", json_of(y.catch_taken)},
                                {"f_over_fmsy", json_of(y.f_over_fmsy)},
                                {"depletion", json_of(y.depletion)},
                                {"below", y.below}});
  }
  return rows;
}

Json histogram_of(const Sample& sample) {
  const inference::Histogram histogram = inference::histogram(sample);
  return {{"x", histogram.centers}, {"density", histogram.densities}};
}

Json traces_of(const mcmc::Draws& draws, const std::string& name) {
  Json result;
  for (const std::string& parameter : {draws.names.front(), name}) {
    const Sample sample = draws[parameter];
    Json trace;
    for (Index i = 0; i < draws.per_chain(); i += 1 + draws.per_chain() / 300) {
      trace["x"].push_back(i + 1);
      for (Index c = 0; c < std::min<Index>(draws.chains, 6); ++c)
        trace["chains"][c].push_back(sample[c * draws.per_chain() + i]);
    }
    result[parameter] = trace;
  }
  return result;
}

Recorder::Recorder(Json& result, const inference::Fit& fit, Job& job, std::string prefix)
    : result_(&result), job_(&job), prefix_(std::move(prefix)) {
  if (fit.optimum) result["optimum"] = optimum_of(*fit.optimum);
  if (!fit.draws) return;
  result["posterior"] = posterior_of(*fit.draws, fit.sampler);
  for (Index j = 0; j < fit.draws->values.cols(); ++j)
    add_parameter(fit.draws->names[j], fit.draws->column(j), fit.draws->summaries[j]);
}

void Recorder::add_parameter(const std::string& name, const Sample& sample, const mcmc::Summary& summary) {
  Json& entry = (*result_)["posterior"]["parameters"][name] = json_of(summary);
  add_column(name, sample);
  if (sample.chains() < 2 || sample.size() < 2 * sample.chains()) return;
  const mcmc::GelmanRubin classic = mcmc::gelman_rubin(sample);
  entry.update({{"gelman_rubin", classic.factor}, {"variance_ratio", classic.variance_ratio}});
}

void Recorder::add(const std::string& key, const inference::Estimate& estimate) {
  if (estimate.optimum.has_value()) (*result_)["optimum"][key] = estimate.optimum.value();
  if (!estimate.posterior) return;
  (*result_)["posterior"][key] = json_of(*estimate.posterior);
  add_column(key, *estimate.draws);
}

void Recorder::add(const std::string& key, const std::string& member, const inference::Estimate& estimate) {
  if (estimate.optimum.has_value()) (*result_)["optimum"][key][member] = estimate.optimum.value();
  if (!estimate.posterior) return;
  (*result_)["posterior"][key][member] = json_of(*estimate.posterior);
  add_column(key + "_" + member, *estimate.draws);
}

void Recorder::add_column(const std::string& name, const Sample& sample) {
  std::vector<io::NamedSample>& columns = *job_->draws;
  const auto same = [&](const io::NamedSample& column) { return column.name == prefix_ + name; };
  if (job_->out && std::none_of(columns.begin(), columns.end(), same))
    columns.push_back({prefix_ + name, sample});
}

}  // namespace shoal::cli
