#pragma once

// Simulated squid seasons with the troubles of real ones, for the examples, tests and benchmarks. They share
// no code with the models that are tried on them.

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/core/random.hpp>
#include <shoal/depletion/season.hpp>

namespace simulated {

struct Troubles {
  int days = 60;
  int fewest_vessels = 7;
  int most_vessels = 14;
  double q = 1.3e-3;
  double numbers = 7e8;
  /// For each day, the share of the stock that arrives; a negative one leaves.
  std::vector<double> pulses = std::vector<double>(60);
  /// Availability, and each day's own error, in logs.
  double rho = 0;
  double tau = 0;
  double sigma = 0.2;
  /// Of a day on which the catch is cut to between a third and a twelfth.
  double storm_chance = 0;
  /// Catch rates follow abundance to this power.
  double beta = 1;
  double survey_cv = 0.55;
  /// That a storm goes on for another day.
  double storm_persistence = 0;
  /// The log sd of a day's sample of weights, by which its catch is counted.
  double weight_error = 0;
};

struct SquidSeason {
  shoal::depletion::Season season;
  double escapement_t = 0;
  /// What the survey said, with its CV.
  shoal::Normal q_prior{};
  /// Had the season ended on each day.
  std::vector<double> escapements_t{};
};

inline constexpr double squid_mortality = 0.0133;
inline constexpr double squid_weight_kg = 0.04;

inline SquidSeason fish(const Troubles& truth, shoal::Rng& rng) {
  const double half = std::exp(-squid_mortality / 2);
  std::vector<shoal::depletion::Record> records;
  double numbers = truth.numbers;
  double spell = truth.tau * rng.normal();
  double left = 0;
  double storm = 1;
  std::vector<double> escapements;
  for (int day = 0; day < truth.days; ++day) {
    numbers *= 1 + truth.pulses[day];
    left = numbers * half;
    spell = truth.rho * spell + truth.tau * std::sqrt(1 - truth.rho * truth.rho) * rng.normal();
    const auto vessels =
        static_cast<double>(truth.fewest_vessels + rng.below(truth.most_vessels - truth.fewest_vessels + 1));
    storm = rng.uniform() < std::max(truth.storm_chance, storm > 1 ? truth.storm_persistence : 0)
                ? 3 + 9 * rng.uniform()
                : 1;
    const double share = truth.q * vessels * std::pow(numbers / truth.numbers, truth.beta - 1) *
                         std::exp(spell + truth.sigma * rng.normal()) / storm;
    const double caught = left * std::min(share, 0.9);
    const double error = truth.weight_error > 0 ? std::exp(truth.weight_error * rng.normal()) : 1;
    records.push_back({day + 1, caught / error, vessels, squid_weight_kg * error});
    escapements.push_back(left * squid_weight_kg / 1000);
    numbers = (left - caught) * half;
  }
  const double surveyed =
      truth.q * std::exp(shoal::Lognormal::from_cv(1, truth.survey_cv).sd_log * rng.normal());
  shoal::depletion::Source source;
  source.catches = shoal::depletion::Catches::weighed;
  return {shoal::depletion::Season(records, source),
          escapements.back(),
          {surveyed, truth.survey_cv * surveyed},
          escapements};
}

/// One large pulse, independent errors, and a survey that errs.
inline Troubles clean(shoal::Rng& rng) {
  Troubles truth;
  truth.days = 55 + static_cast<int>(rng.below(18));
  truth.q *= std::exp(0.4 * rng.normal());
  truth.numbers *= std::exp(0.5 * rng.normal());
  truth.pulses.assign(truth.days, 0);
  truth.pulses[15 + rng.below(truth.days - 30)] = 1;
  return truth;
}

/// Up to three pulses on any day, good and bad spells, and storms.
inline Troubles realistic(shoal::Rng& rng) {
  Troubles truth = clean(rng);
  truth.pulses.assign(truth.days, 0);
  for (auto count = rng.below(4); count > 0; --count)
    truth.pulses[1 + rng.below(truth.days - 1)] = 0.45 * std::exp(0.5 * rng.normal());
  truth.rho = 0.5 + 0.35 * rng.uniform();
  truth.tau = 0.2;
  truth.sigma = 0.12;
  truth.storm_chance = 0.03;
  return truth;
}

}  // namespace simulated
