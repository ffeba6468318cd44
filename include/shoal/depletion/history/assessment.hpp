#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/assessment.hpp>

namespace shoal::depletion {

/// What was surveyed in one area of one season: a q with its standard deviation, or a biomass.
struct Surveyed {
  std::optional<Normal> q{};
  std::optional<SurveySettings> biomass{};
};

struct SeasonData {
  std::string name;
  std::vector<Season> areas{};
  /// By area.
  std::map<std::string, Surveyed> surveys{};
};

struct SeasonAssessment : Assessment {
  std::string name{};
  /// The geometric mean over the areas, for the gear of the surveys; and the level that it scatters about.
  Interval q{}, usual_q{};
  /// The geometric mean of what the surveys said, if there were any.
  std::optional<double> surveyed_q{};
  /// All that arrived, less any survivors of a season that ended the step before. In tonnes, or without mean
  /// weights in animals; and so are the mean stock and the catch.
  Interval recruitment{}, mean_stock{};
  double caught = 0;
  /// Of the logarithm of the mean stock, beside the error that all seasons have in common.
  double mean_stock_se = 0;
};

/// What one more survey would be expected to buy.
struct SurveyWorth {
  /// None; one before the season, which measures q; and one today, which measures the biomass.
  enum class When : std::uint8_t { never, before, today };

  When when{};
  double cv = 0;
  /// Whether it has the bias of the past surveys, or none.
  bool as_usual = false;
  /// The upper end of the interval of escapement over the lower, and the further steps of safe fishing.
  double interval_ratio = 0, safe_steps = 0;
};
constexpr const char* spelling(SurveyWorth::When /*any*/) { return "never before today"; }

/// The season after the last, before anything is known of it.
struct SeasonForecast {
  /// At its start, and at its end if it is fished as one of the past seasons was.
  Interval biomass_t{}, escapement_t{};
  double risk = 0;
};

/// The findings are those of the season that the advice is for, and of all that it rests on.
struct HistoryAssessment : inference::Findings {
  /// In order of time.
  std::vector<SeasonAssessment> seasons{};
  std::size_t current = 0;
  /// The draws of what the seasons share, and its priors.
  inference::Fit shared{};
  inference::Plan plan{};
  std::vector<SurveyWorth> worth{};
  std::optional<SeasonForecast> forecast{};

  /// The season that the advice is for.
  [[nodiscard]] const SeasonAssessment& season() const { return seasons.at(current); }
  /// Whether a season is trustworthy, and was fished in as many areas as any.
  [[nodiscard]] bool is_complete(const SeasonAssessment& one) const {
    return one.verdict.trustworthy &&
           std::all_of(seasons.begin(), seasons.end(),
                       [&](const SeasonAssessment& other) { return other.areas.size() <= one.areas.size(); });
  }
};

}  // namespace shoal::depletion
