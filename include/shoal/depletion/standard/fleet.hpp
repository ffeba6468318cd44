#pragma once

// What the areas of one assessment share: their settings, their calendar and their surveys.

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/biology/mortality.hpp>
#include <shoal/depletion/settings.hpp>
#include <shoal/depletion/survey_prior.hpp>

namespace shoal::depletion::detail {

/// Visits an area's settings and then the common ones, which take each member that the area has.
struct Overlay {
  std::vector<const void*> members;
  /// In the second visit.
  std::optional<std::size_t> place{};

  static bool has(const char* /*key*/) { return false; }
  template <class Optional>
  SHOAL_COLD void operator()(const char* /*key*/, Optional& member, const key::About& /*about*/) {
    if (!place) return members.push_back(&member);
    if (const Optional& own = *static_cast<const Optional*>(members[(*place)++])) member = own;
  }
};

/// An area's own settings over the common ones.
SHOAL_COLD inline AreaSettings settings_of(const std::string& area, const Settings& settings) {
  AreaSettings result = settings;
  for (auto [name, own] : settings.areas) {
    if (fold(name) != fold(area)) continue;
    if (own.max_age) result.mortality.reset();
    Overlay overlay;
    fields(overlay, own);
    overlay.place = 0;
    fields(overlay, result);
  }
  return result;
}

inline double mortality_of(const AreaSettings& given) {
  if (given.mortality) return *given.mortality;
  if (given.max_age) return blame("max_age", [&] { return biology::Hoenig{}(*given.max_age); });
  throw SettingError("mortality", {"it is not given", "give the natural mortality per step, or `max_age`"});
}

inline bool is_closed(const AreaSettings& given) {
  return given.closed.value_or(given.final_weight_kg.has_value());
}

/// In a season that is assessed in weight, a kilogram stands for an animal.
inline Survey survey_of(const SurveySettings& s, const Source& source) {
  const auto end = static_cast<double>(s.end);
  return {s.biomass_t,
          s.cv,
          source.catches == Catches::weight_alone ? 1 : s.mean_weight_kg,
          s.cv_weight,
          s.cv_length_weight,
          end,
          s.midpoint_before_end ? std::optional(end - *s.midpoint_before_end) : std::nullopt,
          s.cv_net_escapement};
}

inline Time last_fished(const Season& season) {
  Index t = season.steps() - 1;
  while (t > 0 && view(row_of(season.effort(), t)).sum() == 0) --t;
  return season.first() + t;
}

/// With the records up to `last`, vessel by vessel.
SHOAL_COLD inline Season until(const Season& season, Time last) {
  if (season.last() <= last) return season;
  Logbook part{{}, season.source()};
  Time end = season.first();
  for (const Record& record : season.logbook().records) {
    if (record.time > last) continue;
    part.records.push_back(record);
    end = std::max(end, record.time);
  }
  if (auto& trend = part.source.weights) {
    trend->weight_kg.conservativeResize(end + 1 - trend->first);
    trend->se_kg.conservativeResize(end + 1 - trend->first);
  }
  return Season(std::move(part));
}

/// Of a gear, over the last five steps.
inline double recent_effort(const Season& season, Index gear) {
  const Index steps = std::min<Index>(5, season.steps());
  return View<double>(&season.effort()(season.steps() - steps, gear), steps).sum() /
         static_cast<double>(steps);
}

struct Fleetwide {
  const Settings* settings;
  /// Up to today, which is the last step on which any area was fished.
  std::vector<Season> seasons;
  Time today = 0;
  Index plan_steps = 0;
  /// Areas that have a survey and no fishing yet.
  std::vector<std::string> unfished;
  /// Of all areas together, if the prior on q is pooled.
  std::optional<Survey> pooled;
  double survey_scale = 1;
  /// The recent effort of the open areas.
  double effort = 0;
  /// Whether the robust method is to have the published one's optimum beside it.
  bool wants_optimum;
  Warnings warnings;

  SHOAL_COLD Fleetwide(const std::vector<Season>& areas, const Settings& given)
      : settings(&given), wants_optimum(given.compare) {
    blame("limit", [&] { require_nonnegative(given.limit, "the limit"); });
    blame("limit_n", [&] { require_nonnegative(given.limit_n.value_or(0), "the limit"); });
    blame("plan.risk", [&] { require_within(given.plan.risk, 0, 1, "the acceptable risk"); });
    keep_calendar(areas);
    gather_surveys();
  }

  /// One of those that were fished today.
  [[nodiscard]] const Season& open() const {
    return *std::find_if(seasons.begin(), seasons.end(),
                         [&](const Season& s) { return last_fished(s) == today; });
  }

 private:
  void keep_calendar(const std::vector<Season>& areas) {
    today = last_fished(areas.front());
    for (const Season& area : areas) today = std::max(today, last_fished(area));
    const auto beyond = [&](const Season& area) { return area.last() > today; };
    if (std::any_of(areas.begin(), areas.end(), beyond))
      warnings.push_back({"rows_after_today", "the rows after " + areas.front().label(today) +
                                                  " have no effort, so that is taken as today"});
    for (const Season& area : areas) {
      const Season& season = seasons.emplace_back(until(area, today));
      for (Index g = 0; g < count(season.gears()) && !is_closed(settings_of(season.name(), *settings)); ++g)
        effort += recent_effort(season, g);
    }
    const auto& plan = settings->plan;
    if (plan.end && *plan.end < today)
      throw SettingError("plan.end", {"it is before the last fishing, on " + open().label(today),
                                      "give the season's last day"});
    if (plan.end && plan.steps)
      throw SettingError("plan.steps", {"`plan.end` is given too", "keep one of them"});
    plan_steps =
        plan.end ? *plan.end - today : plan.steps.value_or(days_per_step(open().source().unit) == 1 ? 14 : 4);
    blame(plan.end ? "plan.end" : "plan.steps", [&] {
      require_within(static_cast<double>(plan_steps), 0, limits::gap, "the number of planned steps");
    });
  }

  void gather_surveys() {
    std::vector<std::string> names;
    std::vector<Survey> surveys;
    const Source& source = open().source();
    for (const Season& season : seasons) {
      names.push_back(season.name());
      if (const auto survey = settings_of(season.name(), *settings).survey)
        surveys.push_back(survey_of(*survey, source));
    }
    if (surveys.size() > 1 && settings->survey && !settings->pooled_survey)
      throw SettingError("survey.biomass_t",
                         {"each area has its own biomass",
                          "give it as areas.NAME.survey.biomass_t, or set `survey.pooled`"});
    // A misspelled area would leave the real one without its survey, and must not pass for one that is not
    // yet fished.
    const bool all_surveyed = surveys.size() == seasons.size() && !settings->survey;
    for (const auto& entry : settings->areas) {
      const auto same = [&](const std::string& name) { return fold(name) == fold(entry.first); };
      if (all_surveyed && entry.second.survey && std::none_of(names.begin(), names.end(), same)) {
        unfished.push_back(entry.first);
        surveys.push_back(survey_of(*entry.second.survey, source));
      } else {
        blame("areas", [&] { position_of(names, entry.first, "area"); });
      }
    }
    if (settings->pooled_survey && surveys.size() < seasons.size())
      throw SettingError("survey.pooled", {"not every area has a survey",
                                           "give `survey.biomass_t` for all together, or for each"});
    if (settings->survey) surveys.resize(std::min<std::size_t>(1, surveys.size()));
    if (!surveys.empty() && settings->combined_weight_kg) {
      rescale_to_combined_weight(surveys, *settings->combined_weight_kg);
      survey_scale = surveys.front().scale;
    }
    if (settings->pooled_survey) pooled = pool(surveys);
  }
};

}  // namespace shoal::depletion::detail
