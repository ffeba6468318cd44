#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/depletion/results.hpp>
#include <shoal/depletion/stock.hpp>

namespace shoal::depletion {

/// The survey before the season, in one area.
struct Survey {
  double biomass_tonnes = 0;
  double cv = 0;
  double mean_weight_kg = 0;
  double cv_weight = 0;
  double cv_length_weight = 0;
  /// Its last day, and the mean of its days weighted by trawls, in the season's time unit.
  double end = 0;
  std::optional<double> midpoint{};
  /// For squid that escape the net. It is added to `cv` linearly.
  double cv_net_escapement = 0.22;
  /// Multiplies the numbers; see `rescale_to_combined_weight`.
  double scale = 1;

  [[nodiscard]] double numbers() const {
    return scale * 1000 * detail::require_positive(biomass_tonnes, "the survey biomass") /
           detail::require_positive(mean_weight_kg, "the survey's mean weight");
  }
  [[nodiscard]] double cv_numbers() const {
    using detail::require_nonnegative;
    return std::hypot(require_nonnegative(cv, "the survey's CV") +
                          require_nonnegative(cv_net_escapement, "the CV for net escapement"),
                      require_nonnegative(cv_weight, "the CV of the survey's mean weight"),
                      require_nonnegative(cv_length_weight, "the CV of the length-weight relation"));
  }
};

/// As in 2021: the areas of one survey as a whole, with the dates and CVs of the first.
inline Survey pool(const std::vector<Survey>& areas) {
  Survey whole = areas.at(0);
  double numbers = whole.numbers();
  for (std::size_t k = 1; k < areas.size(); ++k) {
    whole.biomass_tonnes += areas[k].biomass_tonnes;
    numbers += areas[k].numbers();
  }
  whole.scale *= numbers / whole.numbers();
  return whole;
}

/// As in 2018: scales the areas' numbers to add up to their total biomass over the mean weight of all.
inline void rescale_to_combined_weight(std::vector<Survey>& areas, double combined_weight_kg) {
  double numbers = 0;
  double tonnes = 0;
  for (const Survey& area : areas) {
    numbers += area.numbers();
    tonnes += area.biomass_tonnes;
  }
  for (Survey& area : areas)
    area.scale *=
        1000 * tonnes / detail::require_positive(combined_weight_kg, "the combined mean weight") / numbers;
}

/// The first step in which the survey's gear caught anything.
struct FirstFishing {
  double time = 0;
  double catch_numbers = 0;
  double effort = 0;
  /// Of the catch rates of the vessels; zero with only one.
  double cv_vessels = 0;
  /// The discounted catch of other gears before it.
  double removed = 0;

  static FirstFishing of(const Logbook& logbook, std::string_view gear, double mortality) {
    const Season season(logbook);
    const Index g = season.gear_index(gear);
    Index t = 0;
    while (t < season.steps() && season.catch_by_gear()(t, g) == 0) ++t;
    if (t == season.steps())
      throw InputError("gear '" + std::string(gear) + "' caught nothing",
                       "put the survey prior on another gear");
    std::map<std::string, std::pair<double, double>> vessels;
    for (const Record& r : logbook.records) {
      if (r.time != season.first() + t || r.effort == 0 || season.gear_index(r.gear) != g) continue;
      auto& [caught, effort] = vessels[r.vessel.empty() ? detail::text('#', vessels.size()) : r.vessel];
      caught += r.catch_numbers;
      effort += r.effort;
    }
    std::vector<double> rates;
    rates.reserve(vessels.size());
    for (const auto& entry : vessels) rates.push_back(entry.second.first / entry.second.second);
    const Sample spread(rates);
    return {static_cast<double>(season.first() + t), season.catch_by_gear()(t, g), season.effort()(t, g),
            spread.sd() / spread.mean(), discounted_catch(season.catch_numbers(), mortality)[t]};
  }
};

/// From when the doubt about M builds up: not at all (2016), from the survey's end (2018), or from its
/// midpoint (2021).
enum class SurveyVariant : std::uint8_t { y2016, y2018, y2021 };

struct SurveyPriorOptions {
  double mortality = 0.0133;
  SurveyVariant variant = SurveyVariant::y2021;
  double cv_mortality = 0.1546;
};

inline SurveyPrior survey_prior(const Survey& survey, const FirstFishing& fishing,
                                const SurveyPriorOptions& options = {}) {
  using detail::require_nonnegative;
  const double wait =
      require_nonnegative(fishing.time - survey.end, "the time from the survey's end to the first fishing");
  double doubtful = options.variant == SurveyVariant::y2018 ? wait : 0;
  if (options.variant == SurveyVariant::y2021) {
    if (!survey.midpoint)
      throw InputError("the 2021 variant needs the survey's midpoint", "give it, or use the 2018 variant");
    doubtful = wait + require_nonnegative(survey.end - *survey.midpoint,
                                          "the time from the survey's midpoint to its end");
  }
  SurveyPrior prior{survey.numbers(), survey.cv_numbers()};
  prior.start_numbers =
      prior.numbers * std::exp(-require_nonnegative(options.mortality, "the mortality") * wait) -
      fishing.removed;
  if (!(prior.start_numbers > fishing.catch_numbers))
    throw InputError("the survey leaves fewer animals than were caught",
                     "check its biomass, mean weight and date");
  prior.q = detail::require_positive(fishing.catch_numbers, "the first catch") /
            (prior.start_numbers * detail::require_positive(fishing.effort, "the first effort"));
  prior.cv_mortality =
      1 -
      std::pow(1 - detail::require_within(options.cv_mortality, 0, 1, "the CV of the mortality"), doubtful);
  prior.cv = std::hypot(prior.cv_numbers, require_nonnegative(fishing.cv_vessels, "the CV among vessels"),
                        prior.cv_mortality);
  return prior;
}

}  // namespace shoal::depletion
