#pragma once

// Simulated squid fisheries of many seasons in two areas, for the examples, tests and benchmarks. They share
// no code with the models that are tried on them.

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "seasons.hpp"

namespace simulated {

struct FisheryTroubles {
  int seasons = 12;
  /// What q, and what the survey's q, are multiplied by from the middle season on.
  double q_jump = 1, survey_jump = 1;
  /// The weight of arrivals over that of the residents.
  double lightest = 0.6, heaviest = 1.05;
  /// The log sd of a day's sample of weights.
  double weight_error = 0.03;
};

struct FisherySeason {
  std::string name;
  /// North and south, each with the q that its survey gave and with its true escapement on the last day.
  std::vector<shoal::depletion::Season> areas{};
  std::array<double, 2> surveyed_q{}, escapement_t{};
};

/// The log sds of the survey's lasting bias, its error of the season and its error of the area are 0.35, 0.3
/// and 0.25, which make this CV.
inline constexpr double fishery_survey_cv = 0.56;

/// One area's stock through a season.
struct Ground {
  double q, numbers, weight_kg;
  std::vector<double> pulses;
  double spell = 0, catch_rate = 1, left_t = 0;
  std::vector<shoal::depletion::Record> records{};

  /// `luck` is the log of what the weather does to the day's catch.
  void fish(shoal::Time time, int day, double vessels, double luck, const FisheryTroubles& troubles,
            shoal::Rng& rng) {
    const double half = std::exp(-squid_mortality / 2);
    const double arrivals = troubles.lightest + (troubles.heaviest - troubles.lightest) * rng.uniform();
    weight_kg *= 1.004 * (1 + pulses[day] * arrivals) / (1 + pulses[day]);
    numbers *= (1 + pulses[day]) * half;
    left_t = numbers * weight_kg / 1000;
    const double own = 0.12 * std::sqrt(0.5 + 3.75 / std::max(1.0, vessels)) * rng.normal();
    const double caught = numbers * std::min(0.9, q * vessels * std::exp(spell + luck + own));
    const double error = std::exp(troubles.weight_error * rng.normal());
    if (vessels > 0) records.push_back({time, caught / error, vessels, weight_kg * error});
    // The fleet knows the ground that it fishes, and slowly forgets the other.
    catch_rate += 0.3 * ((vessels > 0 ? caught / vessels : q * numbers) - catch_rate);
    numbers = (numbers - caught) * half;
  }
};

/// About 15 vessels drift toward the better area. Spells and storms are partly shared.
inline void fish_together(std::array<Ground, 2>& grounds, shoal::Time first, const FisheryTroubles& troubles,
                          shoal::Rng& rng) {
  const double rho = 0.5 + 0.35 * rng.uniform();
  const int days = static_cast<int>(grounds[0].pulses.size());
  double leaning = 0;
  for (int day = 0; day < days; ++day) {
    const double fresh = day == 0 ? 1 : std::sqrt(1 - rho * rho);
    const double common = rng.normal();
    const bool stormy = rng.uniform() < 0.02;
    leaning =
        0.8 * leaning + 0.5 * rng.normal() + 0.4 * std::log(grounds[0].catch_rate / grounds[1].catch_rate);
    const auto fleet = static_cast<double>(13 + rng.below(5));
    // Both areas are tried on the first day.
    const double north = std::round(fleet / (1 + std::exp(day == 0 ? 0 : -leaning)));
    for (const int a : {0, 1}) {
      grounds[a].spell = rho * grounds[a].spell + 0.2 * fresh * (common + rng.normal()) / std::sqrt(2.0);
      const double luck = stormy || rng.uniform() < 0.01 ? -std::log(3 + 9 * rng.uniform()) : 0;
      grounds[a].fish(first + day, day, a == 0 ? north : fleet - north, luck, troubles, rng);
    }
  }
}

/// q varies by 12% between seasons, and creeps by up to 3% a season.
inline std::vector<FisherySeason> fishery(const FisheryTroubles& troubles, shoal::Rng& rng) {
  const auto factor = [&](double sd) { return std::exp(sd * rng.normal()); };
  const double q = 2e-3 * factor(0.3);
  const double contrast = factor(0.15);
  const double numbers = 3.5e8 * factor(0.3);
  const double creep = 0.03 * rng.uniform();
  const double bias = factor(0.35);
  std::vector<FisherySeason> seasons;
  for (int s = 0; s < troubles.seasons; ++s) {
    const bool later = 2 * s >= troubles.seasons;
    const double level =
        q * std::exp(creep * (s - troubles.seasons / 2.0)) * factor(0.12) * (later ? troubles.q_jump : 1);
    const double strength = numbers * factor(0.4);
    const double survey = bias * factor(0.3) * (later ? troubles.survey_jump : 1);
    const auto days = 55 + rng.below(18);
    const auto ground = [&](double own) {
      Ground g{level * own * factor(0.05), strength * factor(0.3), 0.035 * factor(0.1),
               std::vector<double>(days)};
      for (auto count = rng.below(4); count > 0; --count)
        g.pulses[1 + rng.below(days - 1)] = 0.45 * factor(0.5);
      g.catch_rate = g.q * g.numbers;
      return g;
    };
    std::array<Ground, 2> grounds{ground(contrast), ground(1 / contrast)};
    fish_together(grounds, shoal::Date{2007 + s, 7, 29}.time(), troubles, rng);
    FisherySeason& season = seasons.emplace_back(FisherySeason{std::to_string(2007 + s)});
    for (const int a : {0, 1}) {
      shoal::depletion::Source source{a == 0 ? "north" : "south", shoal::TimeUnit::date};
      source.catches = shoal::depletion::Catches::weighed;
      season.areas.emplace_back(grounds[a].records, source);
      season.surveyed_q[a] = grounds[a].q * survey * factor(0.25);
      season.escapement_t[a] = grounds[a].left_t;
    }
  }
  return seasons;
}

}  // namespace simulated
