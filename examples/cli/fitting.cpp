#include <algorithm>
#include <memory>

#include <shoal/io/write.hpp>
#include <shoal/mcmc/any_kernel.hpp>
#include <shoal/mcmc/sample.hpp>

#include "fitting.hpp"

namespace shoal::cli {
namespace {

Json summary_of(const mcmc::Summary& summary) {
  Json result = json_of(static_cast<const Interval&>(summary));
  result.update({{"rhat", summary.rhat}, {"ess_bulk", summary.ess_bulk}, {"ess_tail", summary.ess_tail}});
  return result;
}

}  // namespace

Priors read_priors(const Config& config) {
  const Config section = config.section("priors");
  Priors priors;
  for (const std::string& name : section.children()) {
    const std::vector<std::string> items = section.list(name);
    if (items.size() != 3)
      throw section.error(name, "a prior has a form and two numbers", "write it like lognormal,0.3,0.5");
    const double a = section.to_number(name, items[1]);
    const double b = section.to_number(name, items[2]);
    const std::vector<AnyDistribution> forms{Normal{a, b}, Lognormal{a, b}, InverseGammaVariance{a, b}};
    priors.push_back(section.blame(name, [&] {
      return Prior<>(name,
                     forms[detail::position_of({"normal", "lognormal", "inverse-gamma"}, items[0], "form")]);
    }));
  }
  return priors;
}

Setting read_setting(const Config& config, const std::string& key, std::optional<double> fallback) {
  const double value = config.number(key, fallback);
  if (!config.has(key + "_cv")) return value;
  const double cv = config.number(key + "_cv");
  return config.blame(key + "_cv", [&] {
    return Setting::estimated(Lognormal::from_cv(value, detail::require_positive(cv, "the CV")));
  });
}

Fitter::Fitter(Job& job)
    : job_(&job), simplex_(job.config.choice("optimizer", {"bfgs", "nelder-mead"}) == "nelder-mead") {
  std::vector<std::string> samplers = mcmc::AnyKernel::names();
  samplers.emplace_back("published");
  if (job.config.has("sampler")) sampler_ = job.config.choice("sampler", samplers);
  target_acceptance_ = job.config.optional("target_acceptance");
  const mcmc::Options options = adjust({});
  std::ignore = job.config.blame("chains", [&] {
    return detail::require_within(static_cast<double>(options.chains), 1, limits::chains,
                                  "the number of chains");
  });
}

mcmc::Options Fitter::adjust(mcmc::Options options) const {
  const Config& config = job_->config;
  options.chains = config.whole("chains", static_cast<int>(options.chains));
  options.target_ess = config.number("ess", config.has("draws") ? 0 : options.target_ess);
  options.draws = config.whole("draws", static_cast<int>(options.draws));
  options.max_draws = config.whole("max_draws", static_cast<int>(options.max_draws));
  options.thinning = config.whole("thinning", static_cast<int>(options.thinning));
  if (config.has("warmup")) options.warmup = config.whole("warmup");
  options.threads = job_->threads();
  options.seed = job_->seed();
  return options;
}

Sampled Fitter::sample(const mcmc::AnyTarget& target, const Vector<double>& optimum, const std::string& usual,
                       const std::string& area) const {
  // Where the fitted proposal does not suit the posterior, running it for longer is the slow way out.
  const bool on_trial =
      sampler_.empty() && usual == "independence" && !job_->config.has("draws") && !job_->config.has("ess");
  Sampled draws = run(target, optimum, sampler_.empty() ? usual : sampler_, area, !on_trial);
  if (on_trial && !draws.warnings.empty()) draws = run(target, optimum, "slice", area, true);
  job_->warn(draws.warnings, area);
  job_->trustworthy = job_->trustworthy && draws.converged;
  return draws;
}

Sampled Fitter::run(const mcmc::AnyTarget& target, const Vector<double>& optimum, const std::string& name,
                    const std::string& area, bool may_extend) const {
  const bool gradient = name.rfind("nuts", 0) == 0;
  mcmc::Options options;
  // The steps of demcz are cheap and short, and diagnosing each would cost more than taking it.
  options.thinning = sampler_.empty() && name == "demcz" ? 10 : 1;
  options.draws = name == "slice" || options.thinning > 1 ? 10'000 : 25'000;
  if (gradient) options.draws = 2'500;
  options.target_ess = gradient ? 1'000 : 2'000;
  options.max_draws = (may_extend ? 10 : 1) * options.draws;
  if (name == "published") options = mcmc::published_protocol(optimum);
  options = adjust(options);
  if (name == "published" && job_->config.has("draws")) {
    options.thin_by_acceptance = false;
    options.thinning = job_->config.whole("thinning", 5);
  }
  for (const char c : area) options.seed = 131 * options.seed + static_cast<unsigned char>(c);
  options.progress = progress_bar("sampling " + area);
  // Latent states make funnels, which need shorter steps.
  const mcmc::Nuts nuts({name == "nuts" ? mcmc::Metric::dense : mcmc::Metric::diagonal,
                         target_acceptance_.value_or(optimum.size() > 20 ? 0.9 : 0.85)});
  Sampled draws{mcmc::sample(target,
                             gradient ? mcmc::AnyKernel(nuts)
                                      : mcmc::AnyKernel::named(name == "published" ? "metropolis" : name),
                             options),
                name};
  job_->sampling_s += draws.sampling_s;
  return draws;
}

mcmc::Draws Fitter::sample_briefly(const mcmc::AnyTarget& target) const {
  mcmc::Options options{
      4, 1'000, {}, 1, false, 400, 20'000, job_->threads(), static_cast<std::uint64_t>(job_->seed())};
  return mcmc::sample(target, mcmc::AnyKernel::named("independence"), options);
}

Json json_of(const Interval& interval) {
  return {{"q025", interval.q025}, {"median", interval.median}, {"q975", interval.q975}};
}
Json json_of(const Sample& sample) { return summary_of(mcmc::summarize(sample)); }

Json json_of(const Retrospective& retrospective) {
  Json result;
  if (retrospective.mohn_rho) result["mohn_rho"] = *retrospective.mohn_rho;
  for (const Array<double>& series : retrospective.series) result["series"].push_back(detail::to_std(series));
  return result;
}

Json json_of(const optimize::Optimum& optimum) {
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

Json json_of(const Sampled& draws) {
  Json result{{"converged", draws.converged},
              {"sampler",
               {{"name", draws.sampler},
                {"chains", draws.chains},
                {"draws", draws.per_chain()},
                {"thinning", draws.thinning},
                {"acceptance", draws.acceptance},
                {"divergences", draws.divergences},
                {"evaluations", draws.evaluations},
                {"max_rhat", draws.max_rhat()},
                {"min_ess_bulk", draws.min_ess_bulk()}}}};
  for (Index j = 0; j < draws.values.cols(); ++j) {
    Json& entry = result["parameters"][draws.names[j]] = summary_of(draws.summaries[j]);
    if (draws.chains < 2 || draws.per_chain() < 2) continue;
    const mcmc::GelmanRubin classic = mcmc::gelman_rubin(draws.column(j));
    entry.update({{"gelman_rubin", classic.factor}, {"variance_ratio", classic.variance_ratio}});
  }
  return result;
}

Json series_of(const Array<double>& optimum, const std::vector<Interval>& intervals) {
  Json result{{"optimum", detail::to_std(optimum)}};
  for (const Interval& interval : intervals) {
    result["q025"].push_back(interval.q025);
    result["median"].push_back(interval.median);
    result["q975"].push_back(interval.q975);
  }
  return result;
}

Json histogram_of(const Sample& sample) {
  constexpr Index bins = 60;
  const double low = sample.quantile(0.0005);
  // A long tail would squeeze the rest into a few bars.
  const double high = std::min(sample.quantile(0.995), low + 6 * (sample.median() - low));
  const double width = std::max(high - low, 1e-9 * std::abs(low) + 1e-300) / bins;
  Array<double> density = Array<double>::Zero(bins);
  for (const double value : sample.values())
    if (const double bin = (value - low) / width; bin >= 0 && bin < bins)
      density[static_cast<Index>(bin)] += 1 / (width * static_cast<double>(sample.size()));
  return {{"x", detail::to_std(low + width * Array<double>::LinSpaced(bins, 0.5, bins - 0.5))},
          {"density", detail::to_std(density)},
          {"height", detail::to_std(density / std::max(density.maxCoeff(), 1e-300))}};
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

void DrawTable::add(const std::string& prefix, const mcmc::Draws& draws) {
  for (Index j = 0; j < draws.values.cols(); ++j) add(prefix + draws.names[j], draws.column(j));
}

void DrawTable::attach_to(Job& job) && {
  job.files["draws.csv"] = [columns = std::move(columns_)](std::ostream& out) {
    Index rows = columns.empty() ? 0 : columns.front().second.size();
    for (const auto& column : columns) rows = std::min(rows, column.second.size());
    std::vector<std::string> names;
    Matrix<double> values(rows, detail::count(columns));
    for (const auto& [name, sample] : columns) {
      for (Index i = 0; i < rows; ++i) values(i, detail::count(names)) = sample[i * sample.size() / rows];
      names.push_back(name);
    }
    io::write_draws(out, names, values, columns.empty() ? 1 : columns.front().second.chains());
  };
}

Recorder::Recorder(Json& fit, const optimize::Optimum& optimum, const Sampled* draws, DrawTable& table,
                   std::string prefix)
    : fit_(&fit), optimum_(&optimum), draws_(draws), table_(&table), prefix_(std::move(prefix)) {
  fit["optimum"] = json_of(optimum);
  if (draws == nullptr) return;
  fit["posterior"] = json_of(*draws);
  table.add(prefix_, *draws);
}

void Recorder::add(const std::string& key, const std::function<double(const Vector<double>&)>& quantity) {
  store(Json::json_pointer() / key, key, quantity);
}

void Recorder::add(const std::string& key, const std::string& member,
                   const std::function<double(const Vector<double>&)>& quantity) {
  // A pointer would take a member called 1 for a place in a list.
  for (const char* part : {"optimum", "posterior"})
    if (fit_->contains(part) && !fit_->at(part).contains(key)) (*fit_)[part][key] = Json::object();
  store(Json::json_pointer() / key / member, key + "_" + member, quantity);
}

void Recorder::store(const Json::json_pointer& place, const std::string& column,
                     const std::function<double(const Vector<double>&)>& quantity) {
  (*fit_)["optimum"][place] = quantity(optimum_->values);
  if (draws_ == nullptr) return;
  const Sample sample = draws_->derive(quantity);
  (*fit_)["posterior"][place] = json_of(sample);
  if (std::find(draws_->names.begin(), draws_->names.end(), column) == draws_->names.end())
    table_->add(prefix_ + column, sample);
}

Json Recorder::series(const std::function<Array<double>(const Vector<double>&)>& quantity) const {
  return series_of(quantity(optimum_->values),
                   draws_ == nullptr ? std::vector<Interval>{} : draws_->derive_intervals(quantity));
}

}  // namespace shoal::cli
