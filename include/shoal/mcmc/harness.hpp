#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/mcmc/any_target.hpp>
#include <shoal/mcmc/sample.hpp>

namespace shoal::mcmc {

/// A known answer: the target puts `probability` below `value` of this parameter.
struct KnownQuantile {
  std::string parameter;
  double probability = 0.5;
  double value = 0;
};

/// One run of one kernel on one target. Time and evaluations include warm-up.
struct Trial {
  std::string target;
  std::string kernel;
  std::uint64_t seed = 0;
  /// Why it could not run; empty if it did.
  std::string failure{};
  double seconds = 0;
  Index evaluations = 0;
  Index divergences = 0;
  /// The worst over the parameters.
  double ess_bulk = 0;
  double ess_tail = 0;
  double rhat = 0;
  /// The largest miss of a known probability, as it is and in Monte Carlo standard errors.
  std::optional<double> error{};
  std::optional<double> standardized_error{};
  bool converged = false;

  /// The failure that a user would not see.
  [[nodiscard]] bool converged_but_wrong() const { return converged && standardized_error.value_or(0) > 4; }

  [[nodiscard]] double ess_per_second() const { return seconds > 0 ? ess_bulk / seconds : 0; }
  [[nodiscard]] double ess_per_evaluation() const {
    return evaluations > 0 ? ess_bulk / static_cast<double>(evaluations) : 0;
  }
};

/// One kernel on one target, over all seeds that could run.
struct Score {
  std::string target;
  std::string kernel;
  std::vector<Trial> trials{};

  /// Of a field or a member function of `Trial`.
  template <class Member>
  [[nodiscard]] Sample over_seeds(Member member) const {
    std::vector<double> values;
    for (const Trial& trial : trials) values.push_back(static_cast<double>(std::invoke(member, trial)));
    return Sample(std::move(values));
  }
  [[nodiscard]] double ess_per_second() const { return over_seeds(&Trial::ess_per_second).median(); }
  [[nodiscard]] double converged() const { return over_seeds(&Trial::converged).mean(); }
  /// Empty if no answer is known.
  [[nodiscard]] std::optional<double> converged_but_wrong() const {
    if (!trials.front().standardized_error) return std::nullopt;
    return over_seeds(&Trial::converged_but_wrong).mean();
  }
};

/// In the order in which the pairs first ran.
inline std::vector<Score> scores(const std::vector<Trial>& trials) {
  std::vector<Score> result;
  for (const Trial& trial : trials) {
    if (!trial.failure.empty()) continue;
    const auto found = std::find_if(result.begin(), result.end(), [&](const Score& score) {
      return score.target == trial.target && score.kernel == trial.kernel;
    });
    (found != result.end() ? *found : result.emplace_back(Score{trial.target, trial.kernel}))
        .trials.push_back(trial);
  }
  return result;
}

/// Runs every kernel on every target with every seed, through the same driver and on one thread.
class Harness {
 public:
  Harness& add_target(std::string name, AnyTarget target, std::vector<KnownQuantile> known = {}) {
    for (const KnownQuantile& answer : known) {
      detail::position_of(target.names(), answer.parameter, "parameter");
      detail::require_within(answer.probability, 1e-9, 1 - 1e-9, "a known probability");
    }
    targets_.push_back({std::move(name), std::move(target), std::move(known)});
    return *this;
  }

  template <class Kernel>
  Harness& add_kernel(std::string name, Kernel kernel) {
    kernels_.emplace_back(std::move(name), [kernel](const AnyTarget& target, const Options& options) {
      return sample(target, kernel, options);
    });
    return *this;
  }

  /// A pair that cannot run, such as NUTS on a target without a gradient, gives a trial with a `failure`.
  [[nodiscard]] std::vector<Trial> run(const std::vector<std::uint64_t>& seeds, Options options = {}) const {
    options.threads = 1;
    options.diagnose = true;
    std::vector<Trial> trials;
    for (const Entry& entry : targets_) {
      for (const auto& [name, draw] : kernels_) {
        for (const std::uint64_t seed : seeds) {
          options.seed = seed;
          Trial& trial = trials.emplace_back(Trial{entry.name, name, seed});
          try {
            score(draw(entry.target, options), entry.known, trial);
          } catch (const Cancelled&) {
            throw;
          } catch (const Error& error) {
            trial.failure = error.what();
          }
        }
      }
    }
    return trials;
  }

 private:
  struct Entry {
    std::string name;
    AnyTarget target;
    std::vector<KnownQuantile> known;
  };

  static void score(const Draws& draws, const std::vector<KnownQuantile>& known, Trial& trial) {
    trial = {trial.target,         trial.kernel,      trial.seed,        "",
             draws.sampling_s,     draws.evaluations, draws.divergences, draws.min_ess_bulk(),
             draws.min_ess_tail(), draws.max_rhat()};
    trial.converged = draws.converged;
    for (const auto& [parameter, probability, value] : known) {
      std::vector<double> below = draws[parameter].values();
      for (double& x : below) x = x < value ? 1 : 0;
      const Sample indicator(std::move(below), draws.chains);
      const double miss = std::abs(indicator.mean() - probability);
      const double ess = ess_mean(indicator);
      trial.error = std::max(trial.error.value_or(0), miss);
      trial.standardized_error = std::max(trial.standardized_error.value_or(0),
                                          miss / std::sqrt(probability * (1 - probability) / ess));
    }
  }

  std::vector<Entry> targets_;
  std::vector<std::pair<std::string, std::function<Draws(const AnyTarget&, const Options&)>>> kernels_;
};

}  // namespace shoal::mcmc
