#pragma once

// What the harness finds.

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/sample.hpp>
#include <shoal/core/types.hpp>

namespace shoal::mcmc {

/// A known answer: the target puts `probability` below `value` of this parameter, give or take `error`.
struct KnownQuantile {
  std::string parameter;
  double probability = 0.5;
  double value = 0;
  double error = 0;
};

struct KnownMean {
  std::string parameter;
  double value = 0;
  double error = 0;
  /// Of the parameter.
  double sd = 1;
};

/// How far draws are from the known answers.
struct Miss {
  /// The largest, of a probability.
  double largest = 0;
  /// The largest of all, in standard errors of the draws and the answer together.
  double standardized = 0;
  /// The independent draws that would have the same mean square error. Unlike the ESS, this feels a bias.
  double worth = 0;

  [[nodiscard]] bool is_wrong() const { return standardized > 4; }
};

/// Where one run puts a quantile: 3.5 Monte Carlo errors to each side.
struct Bracket {
  std::string parameter;
  double probability = 0.5;
  double lower = 0, upper = 0;
};

/// One run of one kernel on one target. Processor time and evaluations include warm-up.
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
  /// As in `Miss`, if any answer is known.
  std::optional<double> error{};
  std::optional<double> standardized_error{};
  bool converged = false;
  std::optional<double> worth{};
  /// Those of the evaluations that asked for a gradient.
  Index gradients = 0;
  /// Of the first five parameters.
  std::vector<Bracket> brackets{};

  /// The failure that a user would not see.
  [[nodiscard]] bool converged_but_wrong() const {
    return converged && Miss{0, standardized_error.value_or(0)}.is_wrong();
  }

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
  /// By the mean square error of all seeds.
  [[nodiscard]] std::optional<double> worth() const {
    if (!trials.front().worth) return std::nullopt;
    return 1 / over_seeds([](const Trial& trial) { return 1 / *trial.worth; }).mean();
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

/// Two kernels that both converged, and put a quantile in different places. At least one is wrong.
struct Disagreement {
  std::string target;
  /// The first has the lower quantile.
  std::array<std::string, 2> kernels;
  std::array<Bracket, 2> brackets;
};

/// One for each pair of kernels whose brackets, as medians over the seeds that converged, do not all overlap.
inline std::vector<Disagreement> disagreements(std::vector<Trial> trials) {
  trials.erase(std::remove_if(trials.begin(), trials.end(), [](const Trial& t) { return !t.converged; }),
               trials.end());
  const std::vector<Score> all = scores(trials);
  const auto bracket = [](const Score& score, std::size_t k) {
    Bracket usual = score.trials.front().brackets[k];
    for (double Bracket::* end : {&Bracket::lower, &Bracket::upper})
      usual.*end = score.over_seeds([&](const Trial& t) { return t.brackets[k].*end; }).median();
    return usual;
  };
  std::vector<Disagreement> found;
  for (auto a = all.begin(); a != all.end(); ++a) {
    for (auto b = a + 1; b != all.end(); ++b) {
      for (std::size_t k = 0; a->target == b->target && k < a->trials.front().brackets.size(); ++k) {
        const Bracket first = bracket(*a, k);
        const Bracket second = bracket(*b, k);
        if (first.upper >= second.lower && second.upper >= first.lower) continue;
        found.push_back(first.upper < second.lower
                            ? Disagreement{a->target, {a->kernel, b->kernel}, {first, second}}
                            : Disagreement{a->target, {b->kernel, a->kernel}, {second, first}});
        break;
      }
    }
  }
  return found;
}

}  // namespace shoal::mcmc
