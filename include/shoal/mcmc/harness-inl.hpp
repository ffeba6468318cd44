#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>
#include <mutex>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include <shoal/mcmc/harness.hpp>
#include <shoal/mcmc/ranks.hpp>

namespace shoal::mcmc::detail {

/// What one run has spent.
struct Meter {
  Budget budget;
  Index evaluations = 0, gradients = 0;
  std::clock_t ticks = std::clock();
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();

  /// The processor's clock runs for a program's other threads too, and the wall's for other programs.
  [[nodiscard]] double seconds() const {
    return std::min(static_cast<double>(std::clock() - ticks) / CLOCKS_PER_SEC,
                    std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  }

  [[nodiscard]] double share() const {
    const double cost =
        static_cast<double>(evaluations) + (budget.gradient_cost - 1) * static_cast<double>(gradients);
    return std::max(budget.evaluations > 0 ? cost / budget.evaluations : 0,
                    budget.seconds > 0 ? seconds() / budget.seconds : 0);
  }

  /// The driver cannot stop a warm-up, so this does.
  void count() {
    if (++evaluations % 4'096 == 0 && share() > 2) refuse_budget();
  }
};

struct Metered {
  const AnyTarget* target;
  Meter* meter;

  double operator()(const Vector<double>& x) const {
    meter->count();
    return (*target)(x);
  }
  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    ++meter->gradients;
    meter->count();
    return (*target)(x, gradient);
  }
  [[nodiscard]] const Vector<double>& initial() const { return target->initial(); }
  [[nodiscard]] const std::vector<std::string>& names() const { return target->names(); }
  void to_natural(View<double> x, Span<double> values) const { target->to_natural(x, values); }
  [[nodiscard]] Vector<double> from_natural(const Vector<double>& values) const {
    return target->from_natural(values);
  }
  void check() const { target->check(); }
};

/// At the probabilities for which a summary has an ESS.
inline std::vector<Bracket> brackets_of(const Draws& draws) {
  std::vector<Bracket> brackets;
  Matrix<double> column(draws.size(), 1);
  for (Index j = 0; j < std::min<Index>(5, draws.values.cols()); ++j) {
    span(column) = column_of(draws.values, j);
    const Ranks ranks(column);
    for (const double p : {0.05, 0.5, 0.95}) {
      const Summary& summary = draws.summaries[j];
      const double reach = 3.5 * std::sqrt(p * (1 - p) / std::min(summary.ess_bulk, summary.ess_tail));
      brackets.push_back({draws.names[j], p, ranks.quantile(std::max(0.0, p - reach)),
                          ranks.quantile(std::min(1.0, p + reach))});
    }
  }
  return brackets;
}

/// Reports one of several equal parts of the whole.
inline Progress part_of(const Progress& whole, std::size_t part, std::size_t parts) {
  if (!whole) return {};
  return [=](double done) { return whole((static_cast<double>(part) + done) / static_cast<double>(parts)); };
}

}  // namespace shoal::mcmc::detail

namespace shoal::mcmc {

SHOAL_INLINE Miss miss_of(const Draws& draws, const std::vector<KnownQuantile>& quantiles,
                          const std::vector<KnownMean>& means) {
  Miss result;
  double squares = 0;
  const auto add = [&](const Sample& sample, double truth, double sd, double error) {
    const double miss = std::abs(sample.mean() - truth);
    squares += detail::square(miss / sd);
    result.standardized =
        std::max(result.standardized, miss / std::sqrt(sd * sd / ess_mean(sample) + error * error));
    return miss;
  };
  for (const KnownQuantile& known : quantiles) {
    std::vector<double> below = draws[known.parameter].values();
    for (double& x : below) x = x < known.value ? 1 : 0;
    const double p = known.probability;
    result.largest = std::max(
        result.largest, add(Sample(std::move(below), draws.chains), p, std::sqrt(p * (1 - p)), known.error));
  }
  for (const KnownMean& known : means) add(draws[known.parameter], known.value, known.sd, known.error);
  result.worth = static_cast<double>(quantiles.size() + means.size()) / std::max(squares, 1e-30);
  return result;
}

SHOAL_INLINE Harness& Harness::add_target(std::string name, AnyTarget target,
                                          std::vector<KnownQuantile> known, std::vector<KnownMean> means) {
  for (const KnownQuantile& answer : known) {
    detail::position_of(target.names(), answer.parameter, "parameter");
    detail::require_within(answer.probability, 1e-9, 1 - 1e-9, "a known probability");
  }
  for (const KnownMean& answer : means) {
    detail::position_of(target.names(), answer.parameter, "parameter");
    detail::require_positive(answer.sd, "a known standard deviation");
  }
  targets_.push_back({std::move(name), std::move(target), std::move(known), std::move(means)});
  return *this;
}

SHOAL_INLINE void Harness::attempt(const Entry& entry, const Contender& kernel, Options options,
                                   const Budget& budget, Trial& trial) {
  detail::Meter meter{budget};
  options.threads = 1;
  options.diagnose = false;
  if (budget.evaluations > 0 || budget.seconds > 0) options.spent = [&] { return meter.share(); };
  if (budget.evaluations > 0 && !options.warmup)
    options.warmup =
        std::min(kernel.default_warmup(entry.target.initial().size()),
                 static_cast<Index>(budget.evaluations / 2) / std::max<Index>(1, options.chains));
  Draws draws = kernel.draw(AnyTarget(detail::Metered{&entry.target, &meter}), options);
  trial.seconds = meter.seconds();
  if (draws.summaries.empty()) diagnose(draws, options.rule, 1);
  trial.evaluations = draws.evaluations;
  trial.gradients = meter.gradients;
  trial.divergences = draws.divergences;
  trial.ess_bulk = draws.min_ess_bulk();
  trial.ess_tail = draws.min_ess_tail();
  trial.rhat = draws.max_rhat();
  trial.converged = draws.converged;
  if (draws.converged) trial.brackets = detail::brackets_of(draws);
  if (entry.known.empty() && entry.means.empty()) return;
  const Miss miss = miss_of(draws, entry.known, entry.means);
  trial.error = miss.largest;
  trial.standardized_error = miss.standardized;
  trial.worth = miss.worth;
}

SHOAL_INLINE std::vector<Trial> Harness::run_on(int threads, const std::vector<std::uint64_t>& seeds,
                                                const Options& options, const Budget& budget) const {
  detail::require_nonnegative(budget.evaluations, "the budget of evaluations");
  detail::require_nonnegative(budget.seconds, "the budget of seconds");
  detail::require_positive(budget.gradient_cost, "the cost of a gradient");
  std::vector<Trial> trials(targets_.size() * kernels_.size() * seeds.size());
  std::vector<double> parts(trials.size());
  std::mutex mutex;
  Threads(threads).for_each(detail::count(trials), [&](std::size_t i) {
    const Entry& entry = targets_[i / seeds.size() / kernels_.size()];
    const Contender& kernel = kernels_[i / seeds.size() % kernels_.size()];
    Options own = options;
    own.seed = seeds[i % seeds.size()];
    if (options.progress)
      own.progress = [&](double done) {
        const std::scoped_lock lock(mutex);
        parts[i] = done;
        return options.progress(view(parts).sum() / static_cast<double>(parts.size()));
      };
    trials[i] = {entry.name, kernel.name, own.seed};
    try {
      attempt(entry, kernel, own, budget, trials[i]);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      trials[i].failure = error.what();
    }
  });
  return trials;
}

SHOAL_INLINE Comparison Harness::compare(Index seeds, const Budget& budget, const Options& options) const {
  detail::require_within(static_cast<double>(seeds), 1, 1e4, "the number of seeds");
  std::vector<std::uint64_t> list(seeds);
  std::iota(list.begin(), list.end(), options.seed);
  Options each = options;
  each.progress = detail::part_of(options.progress, 0, 2);
  Comparison result{budget, run_on(budget.seconds > 0 ? 1 : options.threads, list, each, budget)};
  for (const Contender& kernel : kernels_) {
    InvarianceOptions exact;
    exact.seed = options.seed;
    exact.threads = options.threads;
    exact.progress =
        detail::part_of(options.progress, kernels_.size() + result.invariance.size(), 2 * kernels_.size());
    Invariance found;
    try {
      found = detail::invariance_of(kernel.draw, skewed_target(), exact);
    } catch (const InputError&) {
      continue;  // a kernel that is set up for one target's dimension
    }
    result.invariance.emplace_back(kernel.name, found);
  }
  return result;
}

}  // namespace shoal::mcmc
