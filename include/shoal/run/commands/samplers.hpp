#pragma once

// The commands on a target of the catalog, or on the one that a request brings: benchmark and sample.

#include <string>
#include <vector>

#include <shoal/inference/fit.hpp>
#include <shoal/mcmc/any_kernel.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/comparison.hpp>
#include <shoal/run/job.hpp>
#include <shoal/run/results/common.hpp>
#include <shoal/targets/catalog.hpp>

namespace shoal::run::detail {

inline constexpr key::About about_reference{"The folder that holds data/, for the targets on real seasons",
                                            key::Main{"DIR"}};

struct BenchmarkSettings {
  static constexpr const char* name = "benchmark";
  std::vector<std::string> targets{}, kernels{};
  Source reference{};
  int seeds = 3;
  std::optional<double> evaluations{};
  double seconds = 0;
  double gradient_cost = 1;
  int chains = 4;
  int threads = 0;
};

inline void fields(Keys& v, BenchmarkSettings& s) {
  using namespace key;
  v("targets", s.targets, {"Names in the catalog; or quick, or all", Main{"A,B,..."}, Usual{"quick"}});
  v("kernels", s.kernels, {"The kernels to compare", Main{"A,B,..."}, Usual{"all"}});
  v("reference", s.reference, about_reference);
  v("seeds", s.seeds, {"Runs of each kernel on each target", Main{"N"}});
  v("evaluations", s.evaluations,
    {"The budget of one run, over all its chains and with warm-up", Main{"N"},
     Usual{"200000, unless there are seconds"}});
  v("seconds", s.seconds, {"Its budget of processor time", Main{"X"}, Usual{"none"}});
  v("gradient_cost", s.gradient_cost, {"What an evaluation with a gradient counts as in the budget"});
  v("chains", s.chains, {"MCMC chains in one run"});
  v("threads", s.threads,
    {"Runs side by side, unless there are seconds; give 1 for times that you will cite", Main{"N"},
     Usual{"one per core"}});
}

inline void run_with(const BenchmarkSettings& s, Job& job) {
  const mcmc::Budget budget{s.evaluations.value_or(s.seconds > 0 ? 0 : 200'000), s.seconds, s.gradient_cost};
  if (s.evaluations) blame("evaluations", [&] { require_within(*s.evaluations, 1e3, 1e10, "the budget"); });
  blame("seconds", [&] { require_nonnegative(s.seconds, "the budget"); });
  blame("gradient_cost", [&] { require_positive(s.gradient_cost, "the cost"); });
  blame("seeds", [&] { require_within(s.seeds, 1, 1e4, "the number of seeds"); });
  blame("chains", [&] { require_within(s.chains, 2, limits::chains, "the number of chains"); });
  const std::vector<std::string> names =
      s.targets.empty() && !job.request.target ? words_of("quick") : s.targets;
  for (const std::string& name : names)
    if (name != "quick" && name != "all") blame("targets", [&] { targets::entry(name); });
  mcmc::Harness harness = targets::harness(names, s.reference.path);
  if (job.request.target) harness.add_target("yours", *job.request.target);
  for (const std::string& name : s.kernels.empty() ? mcmc::AnyKernel::names() : s.kernels)
    harness.add_kernel(name, blame("kernels", [&] { return mcmc::AnyKernel::named(name); }));
  job.config.finish();
  if (job.stops_at("")) return;
  mcmc::Options options{s.chains};
  options.seed = job.seed();
  options.threads = job.request.target && !job.request.target_is_thread_safe ? 1 : s.threads;
  options.progress = job.progress("sampling", 1);
  job.take(document_of(harness.compare(s.seeds, budget, options)));
}

struct SampleSettings {
  static constexpr const char* name = "sample";
  std::string target{};
  Source reference{};
};

inline void fields(Keys& v, SampleSettings& s) {
  v("target", s.target,
    {"A name in the catalog", key::Main{"NAME"}, key::Usual{"needed, unless the call brings one"}});
  v("reference", s.reference, about_reference);
}

inline void sample_target(Job& job) {
  const auto s = job.keys().take<SampleSettings>();
  inference::Settings settings;
  job.read_fitting(settings);
  job.config.finish();
  if (!settings.samples()) throw SettingError("draws", {"this command only samples", "ask for some draws"});
  if (!settings.optimizer.empty())
    throw SettingError("optimizer", {"this command only samples", "leave it out"});
  const auto& own = job.request.target;
  if (own && !s.target.empty())
    throw SettingError("target", {"the call brings a target too", "keep one of them"});
  if (own && !job.request.target_is_thread_safe) settings.threads = 1;
  const mcmc::AnyTarget target =
      own ? *own : blame("target", [&] { return targets::entry(s.target); }).load(s.reference.path);
  if (job.stops_at(text(own ? "your target" : s.target, ", with ", target.names().size(), " parameter(s)")))
    return;

  const inference::Fit fit = inference::fit(target, settings);
  Document document = begun("sample", fit, fit.draws.has_value());
  if (fit.draws) {
    const Recorder recorder(document.result, fit, document);
    const Value& posterior = document.result.at("posterior");
    Page& page = document.report;
    page.title = "Draws of a target";
    page.answer(text("The chains of ", fit.sampler, " gave at least ",
                     io::show(std::round(fit.draws->min_ess_bulk())), " effective draws of each parameter."));
    Rows rows{{"Parameter", "2.5%", "Median", "97.5%"}};
    for (const std::string& name : fit.draws->names)
      if (rows.size() <= 20)
        rows.push_back(row_of({name}, posterior.at("parameters", name), {"q025", "median", "q975"}));
    page.key_table("The first parameters", rows);
    present_chains(posterior, *fit.draws, fit.draws->names.back(), page);
  }
  job.take(std::move(document));
}

inline Command sample_command() {
  return {SampleSettings::name, "Draws from a target of the catalog, with their verdict",
          "It reads no table.",
          [](Schema& schema) {
            Keys(schema, SampleSettings::name).take<SampleSettings>();
            Keys(schema, "Every assessment").take<inference::Settings>();
          },
          sample_target};
}

}  // namespace shoal::run::detail
