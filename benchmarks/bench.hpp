#pragma once

#include <algorithm>
#include <chrono>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include <shoal/age/model.hpp>
#include <shoal/depletion/model.hpp>
#include <shoal/depletion/priors.hpp>
#include <shoal/depletion/simulate.hpp>

namespace shoal::bench {

/// From --name value pairs.
struct Arguments {
  std::map<std::string, std::string> values;

  [[nodiscard]] std::string text(const std::string& name, const std::string& fallback = {}) const {
    return values.count(name) > 0 ? values.at(name) : fallback;
  }
  [[nodiscard]] int whole(const std::string& name, int fallback) const {
    return std::stoi(text(name, std::to_string(fallback)));
  }
  /// Whether the list `name` has this item, or is not given.
  [[nodiscard]] bool selects(const std::string& name, const std::string& item) const {
    return (',' + text(name, item) + ',').find(',' + item + ',') != std::string::npos;
  }
};

/// A file of the reference data. Throws if the build was not told where they are.
std::string reference(const std::string& name);
std::string example(const std::string& name);
double peak_memory_mb();

inline void report(const std::string& name, double value) {
  std::cout << name << ' ' << value << '\n' << std::flush;
}

/// The least of several timings, which is the one that other load disturbed least.
template <class Work>
double seconds(const Work& work, int repeats = 5) {
  double least = infinity;
  for (int i = 0; i < repeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

using SquidModel = depletion::Model<depletion::Pulses<>, depletion::FixedMortality, depletion::PerGear<>>;
using SquidPosterior = Posterior<SquidModel, Prior<Normal>, depletion::detail::UniformShares>;

struct Recipe {
  Normal prior;
  double mortality = 0.0133;

  SquidPosterior operator()(const depletion::Season& season, const depletion::Pulses<>& pulses) const {
    return depletion::posterior(SquidModel(season, pulses, depletion::FixedMortality(mortality)),
                                depletion::CatchabilityPrior(prior));
  }
};

/// The real season of 1990 with its four pulses, and an illustrative prior.
SquidPosterior squid_1990();

/// The shipped simulated stock.
Posterior<age::Model<>> toothfish();

/// Of 16 vessels in one gear.
inline depletion::Truth season_of(std::vector<depletion::Truth::Pulse> pulses, double q, int days) {
  return {std::move(pulses), {{"all", q, std::vector<double>(days, 16)}}};
}

void density(const Arguments& arguments);
void calibration(const Arguments& arguments);
void pulses(const Arguments& arguments);
void robust_calibration(const Arguments& arguments);
void closing_advice(const Arguments& arguments);
void robust_forecasts(const Arguments& arguments);
void robust_cost(const Arguments& arguments);
void history_calibration(const Arguments& arguments);
void history_forecasts(const Arguments& arguments);
void history_cost(const Arguments& arguments);
void invariance(const Arguments& arguments);
void verdicts_of_fit(const Arguments& arguments);
void gradients(const Arguments& arguments);
void scaling(const Arguments& arguments);
void reader(const Arguments& arguments);
void slips(const Arguments& arguments);
void glmm(const Arguments& arguments);
void untidy(const Arguments& arguments);
void real_stocks(const Arguments& arguments);
void continuous(const Arguments& arguments);
void age_model(const Arguments& arguments);
void age_stocks(const Arguments& arguments);
void own_models(const Arguments& arguments);
void closed_loop(const Arguments& arguments);

}  // namespace shoal::bench
