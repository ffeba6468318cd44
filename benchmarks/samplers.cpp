#include <fstream>
#include <numeric>

#include <shoal/io/fishery.hpp>
#include <shoal/io/season.hpp>
#include <shoal/io/trials.hpp>
#include <shoal/mcmc.hpp>
#include <shoal/optimize/minimize.hpp>
#include <shoal/production/model.hpp>

#include "bench.hpp"
#include "targets.hpp"

namespace shoal::bench {
namespace {

using Known = std::vector<mcmc::KnownQuantile>;

Known normal_x1(double sd) {
  return {{"x1", 0.025, -1.959964 * sd}, {"x1", 0.5, 0}, {"x1", 0.975, 1.959964 * sd}};
}

/// Simulated, with a pulse every 15 days.
SquidPosterior with_pulses(int count, int days) {
  std::vector<depletion::Truth::Pulse> arrivals;
  std::vector<Time> starts;
  for (Time k = 0; k < count; ++k) {
    starts.push_back(1 + 15 * k);
    arrivals.push_back({starts.back(), k == 0 ? 1.5e9 : 0.5e9});
  }
  const double pace = std::min(1.0, 120.0 / days);
  depletion::Truth truth = season_of(arrivals, 1e-3 * pace, days);
  truth.mortality *= pace;
  Rng rng(count);
  return Recipe{{1e-3 * pace, 0.5e-3 * pace}, truth.mortality}(depletion::simulate(truth, rng).season,
                                                               depletion::Pulses<>(starts));
}

void add_targets(mcmc::Harness& harness, const Arguments& arguments) {
  const auto add = [&](const std::string& name, const auto& make, const Known& known = {}) {
    try {
      if (arguments.selects("targets", name)) harness.add_target(name, mcmc::AnyTarget(make()), known);
    } catch (const InputError& error) {
      std::cerr << name << " is skipped: " << error.what() << '\n';
    }
  };
  add("depletion-1", [] { return with_pulses(1, 60); });
  // These quantiles are from an independent implementation in R.
  add("depletion-4", squid_1990,
      {{"q_all", 0.025, 0.0001855216}, {"q_all", 0.5, 0.0004150191}, {"q_all", 0.975, 0.000669463}});
  add("depletion-7", [] { return with_pulses(7, 110); });
  add("depletion-gears", [] {
    return Recipe{{1.325e-3, 0.787e-3}}(io::read_season(example("squid_north_simulated.csv")),
                                        {Date{2018, 7, 29}, Date{2018, 8, 31}});
  });
  add("alpha-beta-M", [] {
    using namespace depletion;
    const SquidModel plain = squid_1990().model();
    const Setting exponent = Setting::free({1, 0.5});
    const auto whole =
        posterior(Model(plain.season(), Pulses<>(plain.pulse_starts()), Mortality(Setting::free({0.0133, 1})),
                        PowerLaw<>({}, {exponent, exponent})),
                  CatchabilityPrior(Normal{5e-4, 2.5e-4}));
    return whole.starting_at(optimize::minimize(whole.objective()).values);
  });
  add("age", [] {
    const auto whole = toothfish();
    return whole.starting_at(optimize::minimize(whole.objective()).values);
  });
  add("skates", [] {
    return production::posterior(production::Model(io::read_fishery(example("skates.csv")),
                                                   production::Schaefer{}, {production::Initial::free}));
  });
  add("state-space", [] {
    return production::posterior(
        production::Model(io::read_fishery(reference("swordfish_south_atlantic.csv")), production::Schaefer{},
                          {}, production::ProcessError{}, production::EstimatedErrors{}));
  });
  add("gaussian", [] { return Correlated{}; }, normal_x1(1));
  add("banana", [] { return Banana{}; }, normal_x1(1));
  add("funnel", [] { return Funnel{}; }, {{"x1", 0.158655, -3}, {"x1", 0.5, 0}, {"x1", 0.975, 3 * 1.959964}});
  Known schools;
  for (const double log_tau : {-1.0, 0.0, 1.0, 2.5})
    schools.push_back({"x1", EightSchools::probability_below(log_tau), log_tau});
  add("eight-schools", [] { return EightSchools{}; }, schools);
  add("centered-schools", [] { return EightSchools{true}; }, schools);
  add("two-modes", [] { return TwoModes{}; }, {{"x1", 0.3, 0}});
}

}  // namespace

void samplers(const Arguments& arguments) {
  mcmc::Harness harness;
  add_targets(harness, arguments);
  for (const std::string& name : mcmc::AnyKernel::names())
    if (arguments.selects("kernels", name)) harness.add_kernel(name, mcmc::AnyKernel::named(name));
  std::vector<std::uint64_t> seeds(arguments.whole("seeds", 3));
  std::iota(seeds.begin(), seeds.end(), 1);
  const std::vector<mcmc::Trial> trials = harness.run(seeds, {4, arguments.whole("draws", 10'000)});
  if (trials.empty())
    throw InputError("no target and kernel match", "leave out --targets and --kernels to see them all");
  io::write_scores_table(std::cout, trials);
  io::FileSet files;
  if (!arguments.text("csv").empty())
    files.add(arguments.text("csv"), [&](std::ostream& out) { io::write_trials_csv(out, trials); });
  if (!arguments.text("page").empty())
    files.add(arguments.text("page"), [&](std::ostream& out) { io::write_trials_page(out, trials); });
  files.commit();
}

void gradients(const Arguments& /*arguments*/) {
  const auto cost = [](const std::string& name, const auto& target) {
    const mcmc::AnyTarget any(target);
    const Vector<double>& x = any.initial();
    Vector<double> gradient = x;
    const auto time = [&](const auto& evaluate) {
      return seconds(
          [&] {
            for (Index i = 0; i < 400'000 / x.size(); ++i) evaluate();
          },
          9);
    };
    report(detail::text(name, '_', x.size()),
           time([&] { return any(x, gradient); }) / time([&] { return any(x); }));
  };
  for (const Index size : {10, 100, 1'000}) {
    cost("volatility", Volatility{size});
    cost("gaussian", Correlated{size});
  }
}

void scaling(const Arguments& arguments) {
  const Index draws = arguments.whole("draws", 100'000);
  const auto time = [&](int days, Index length, int threads) {
    const mcmc::AnyTarget target(with_pulses(4, days));
    mcmc::Options options{4, length};
    options.threads = threads;
    options.diagnose = false;
    return seconds([&] { mcmc::sample(target, mcmc::AnyKernel::named("independence"), options); }, 3);
  };
  const double base = time(120, draws, 1);
  const double memory = peak_memory_mb();
  // In pairs, since the speed of a shared machine drifts.
  std::vector<double> speedups(15);
  for (double& speedup : speedups) speedup = time(120, draws, 1) / time(120, draws, 2);
  report("speedup_on_two_threads", Sample(speedups).median());
  report("time_for_ten_times_the_steps", time(1'200, draws, 1) / base);
  report("memory_for_ten_times_the_steps", peak_memory_mb() / memory);
  report("time_for_ten_times_the_draws", time(120, 10 * draws, 1) / base);
  report("memory_for_ten_times_the_draws", peak_memory_mb() / memory);
}

}  // namespace shoal::bench
