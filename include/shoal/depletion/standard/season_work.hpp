#pragma once

// The steps that every assessment of a season takes, whatever fits its areas.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/standard/robust.hpp>
#include <shoal/depletion/standard/suspects.hpp>
#include <shoal/depletion/standard/unfished.hpp>

namespace shoal::depletion::detail {

/// Runs `step`, and names the area in any fault of its input.
inline void in_area(const std::string& label, FunctionRef<void()> step) {
  try {
    step();
  } catch (const SettingError& error) {
    throw SettingError(error.key(), {error.cause(), error.remedy()}, label);
  } catch (const InputError& error) {
    throw InputError((label.empty() ? "" : "area " + label + ": ") + error.problem(), error.remedy(),
                     error.place());
  }
}

/// Tells each area that the robust method assesses of the storms in the others.
template <class Joint>
void share_weather(std::vector<AreaSetup>& setups) {
  if (setups.size() == 1) return;
  std::vector<AreaSetup> told = setups;
  for (std::size_t a = 0; a < setups.size(); ++a) {
    if (setups[a].method != Method::robust) continue;
    try {
      for (const auto& [time, chance] : RobustMethod<Joint>::storm_chances(setups[a]))
        for (std::size_t b = 0; b < setups.size(); ++b)
          if (b != a) told[b].storms_elsewhere[time] = std::max(told[b].storms_elsewhere[time], chance);
    } catch (const InputError&) {
      continue;  // the area's own assessment will say so
    }
  }
  setups = std::move(told);
}

struct SeasonWork {
  const Fleetwide* fleet;
  std::vector<AreaSetup> setups{};
  /// Those of the areas that are not yet fished come last.
  std::vector<AreaShare> shares{};
  Assessment result{};

  /// `assess(a, area)` fills in an area and its share. Returns whether they can be added up.
  SHOAL_COLD bool assess_areas(FunctionRef<void(std::size_t, AreaAssessment&)> assess) {
    const std::vector<Season>& areas = fleet->seasons;
    bool addable = true;
    std::vector<InputError> unusable;
    for (std::size_t a = 0; a < areas.size(); ++a) {
      AreaAssessment& area = result.areas.emplace_back(areas[a]);
      state_setup(setups[a], area);
      in_area(setups[a].label(), [&] {
        try {
          inference::detail::refuse_on_failure(area, [&] { assess(a, area); });
        } catch (const InputError& error) {
          // Data that are too thin in one area must not hide the others' results.
          if (areas.size() == 1 || error.place().file.empty()) throw;
          area.refuse({"unusable_data", error.what()});
          unusable.push_back(error);
        }
      });
      result.absorb(area, setups[a].label());
      if (a == 0 || area.plan.model == Method::robust) result.plan.model = area.plan.model;
      addable = addable && (shares.size() == 1 || shares[a].escapement_n.has_value());
    }
    if (unusable.size() == areas.size())
      in_area(areas.front().name(), [&] { throw InputError(unusable.front()); });
    result.total.time = fleet->today;
    return addable;
  }

  void add_up(const Totals& totals) {
    totals.add_up(result);
    result.closing = totals.advise(result);
  }

 private:
  static void state_setup(const AreaSetup& setup, AreaAssessment& area) {
    area.plan.model = setup.method;
    if (setup.is_tied) area.plan.model.value = Method::history;
    area.method = choice_name(area.plan.model.value);
    area.q_gear = setup.q_gear;
    area.has_q_prior = setup.q_prior.has_value();
    area.survey_prior = setup.survey_prior;
    area.closed = is_closed(setup.given);
    area.planned_effort = setup.mean_effort;
    area.warn(area.season.own_warnings());
    area.warn(setup.warnings);
    if (!takes_stock_as_closed(setup.method) && !area.season.has_weights())
      area.warn(
          {{"no_weights", "without a mean_weight_kg column, escapement is in numbers and there is no risk"}});
  }
};

/// Only what the user gave is `questioned`, and no earlier or mended season.
template <class Joint>
SeasonWork begin_season(const Fleetwide& fleet, bool questioned) {
  const Settings& settings = *fleet.settings;
  SeasonWork work{&fleet};
  Assessment& result = work.result;
  result.plan = {{}, settings.limit, settings.plan.risk, settings.limit_n};
  for (const Season& season : fleet.seasons) {
    in_area(fleet.seasons.size() > 1 ? season.name() : "", [&] {
      work.setups.emplace_back(season, fleet);
      if (questioned) question_settings(work.setups.back());
    });
    result.warn(season.source().warnings);
    result.assumed_effort = result.assumed_effort && work.setups.back().assumes_effort;
  }
  result.warn(fleet.warnings);
  work.shares.resize(fleet.seasons.size());
  for (const std::string& name : fleet.unfished) {
    in_area(name, [&] { result.unfished.push_back(carry_survey(name, fleet, work.shares.emplace_back())); });
    result.warn({{"area_unfished",
                  "it has no fishing yet, so its survey is carried forward into the total, and no effort is "
                  "counted on there"}},
                name);
  }
  share_weather<Joint>(work.setups);
  return work;
}

}  // namespace shoal::depletion::detail
