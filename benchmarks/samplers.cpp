#include <shoal/inference/fit.hpp>
#include <shoal/mcmc.hpp>
#include <shoal/targets/catalog.hpp>
#include <shoal/targets/textbook.hpp>

#include "../tests/mcmc/flawed.hpp"
#include "bench.hpp"

namespace shoal::bench {
namespace {

/// Stochastic volatility: log variances that follow an autoregression, seen through one value each.
struct Volatility {
  Index size = 100;

  [[nodiscard]] Vector<double> initial() const { return Vector<double>::Constant(size, 0.1); }
  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& x) const {
    using std::exp;
    Scalar sum = x[0] * x[0];
    for (Index i = 1; i < size; ++i)
      sum +=
          detail::square<Scalar>(x[i] - 0.9 * x[i - 1]) + x[i] + static_cast<double>(1 + i % 3) * exp(-x[i]);
    return -0.5 * sum;
  }
};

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

}  // namespace

void invariance(const Arguments& arguments) {
  const int seeds = arguments.whole("seeds", 100);
  const auto count = [&](const std::string& name, const auto& kernel) {
    if (!arguments.selects("kernels", name)) return;
    int flagged = 0;
    mcmc::InvarianceOptions options;
    for (int seed = 1; seed <= seeds; ++seed) {
      options.seed = seed;
      flagged += mcmc::test_invariance(kernel, options).holds() ? 0 : 1;
    }
    report(name + "_flagged", flagged);
  };
  for (const bool broken : {true, false})
    flawed::each(broken, [&](const std::string& name, const auto& kernel) {
      count(name + (broken ? "" : "-mended"), kernel);
    });
  for (const std::string& name : mcmc::AnyKernel::names()) count(name, mcmc::AnyKernel::named(name));
}

void verdicts_of_fit(const Arguments& arguments) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(arguments.whole("seconds", 3'600));
  for (const targets::Entry& entry : targets::catalog()) {
    if (!entry.has_one_mode || !arguments.selects("targets", entry.name)) continue;
    const mcmc::AnyTarget target = entry.load(entry.file.empty() ? "" : reference(".."));
    // A small model begins with fitted proposals, and a bare target with NUTS.
    for (const std::string kind : {"model", "target"}) {
      if (!arguments.selects("kinds", kind) || (kind == "model" && entry.dimension > 12)) continue;
      std::map<std::string, int> counts{
          {"seeds", 0}, {"trustworthy", 0}, {"but_wrong", 0}, {"second_runs", 0}};
      inference::Settings settings;
      settings.threads = arguments.whole("threads", 0);
      while (counts["seeds"] < arguments.whole("seeds", 100) && std::chrono::steady_clock::now() < end) {
        settings.seed = arguments.whole("first", 1) + counts["seeds"]++;
        inference::Fit fit = kind == "target" ? inference::fit(target, settings) : inference::Fit();
        if (kind == "model") inference::detail::add_draws(fit, target, settings, {});
        counts["second_runs"] += fit.kernels.size() > 1 ? 1 : 0;
        if (!fit.draws || !fit.draws->converged) continue;
        ++counts["trustworthy"];
        counts["but_wrong"] += mcmc::miss_of(*fit.draws, entry.quantiles(), entry.means()).is_wrong() ? 1 : 0;
      }
      std::cout << entry.name << " as_a_" << kind;
      for (const auto& [name, count] : counts) std::cout << ' ' << name << ' ' << count;
      std::cout << '\n' << std::flush;
    }
  }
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
    cost("gaussian", targets::detail::Correlated{size});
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
