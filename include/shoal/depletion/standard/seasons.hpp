#pragma once

// The settings of each season of a history.

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/history/assessment.hpp>
#include <shoal/depletion/standard/fleet.hpp>

namespace shoal::depletion::detail {

/// Runs `step`, and names the season in any fault of its input.
inline void in_season(const std::string& name, FunctionRef<void()> step) {
  try {
    step();
  } catch (const SettingError& error) {
    throw SettingError(error.key(), {"in season " + name + ", " + error.cause(), error.remedy()},
                       error.area());
  } catch (const InputError& error) {
    throw InputError("season " + name + ": " + error.problem(), error.remedy(), error.place());
  }
}

inline const Season* find_area(const SeasonData& season, const std::string& name) {
  const auto found = std::find_if(season.areas.begin(), season.areas.end(),
                                  [&](const Season& area) { return fold(area.name()) == fold(name); });
  return found == season.areas.end() ? nullptr : &*found;
}

inline bool has_gear(const Season& area, const std::string& gear) {
  return std::any_of(area.gears().begin(), area.gears().end(),
                     [&](const std::string& own) { return fold(own) == fold(gear); });
}

class SeasonSettings {
 public:
  /// Throws for an area or a gear that no season has.
  SHOAL_COLD SeasonSettings(const std::vector<SeasonData>& seasons, const Settings& given) : given_(&given) {
    for (const SeasonData& season : seasons) {
      for (const Season& area : season.areas) {
        areas_.insert(area.name());
        std::copy_if(
            area.gears().begin(), area.gears().end(), std::back_inserter(gears_),
            [&](const auto& gear) { return std::find(gears_.begin(), gears_.end(), gear) == gears_.end(); });
      }
    }
    for (const auto& entry : given.areas)
      if (!entry.second.survey)
        blame("areas", [&] { position_of({areas_.begin(), areas_.end()}, entry.first, "area"); });
  }

  /// What is not used is added to the `warnings`.
  SHOAL_COLD Settings operator()(const SeasonData& season, bool is_current, Warnings& warnings) const {
    Settings own = *given_;
    static_cast<AreaSettings&>(own) = {};
    own.method = choice_name(Method::history);
    own.compare = own.profile_q = false;
    own.areas.clear();
    if (is_current) own.survey = given_->survey;
    if (!is_current) own.plan = {0, own.plan.risk};
    bool by_biomass = true;
    for (const Season& area : season.areas) {
      const AreaSettings& set = own.areas[area.name()] = of_area(season, area, is_current, warnings);
      by_biomass = by_biomass && set.survey;
    }
    own.pooled_survey = own.pooled_survey && by_biomass;
    for (const auto& [name, set] : given_->areas)
      if (is_current && set.survey && find_area(season, name) == nullptr)
        own.areas[name] = settings_of(name, *given_);
    for (const auto& [name, survey] : season.surveys) {
      if (find_area(season, name) != nullptr || own.areas.count(name) > 0) continue;
      if (survey.biomass && by_biomass)
        (own.areas[name] = settings_of(name, *given_)).survey = survey.biomass;
      else
        warnings.push_back({"survey_unused", text("season ", season.name, " has no fishing in ", name,
                                                  " to hold its survey against")});
    }
    for (const std::string& name : areas_)
      if (is_current && own.areas.count(name) == 0)
        warnings.push_back(
            {"area_missing", text("season ", season.name, " has no fishing in ", name,
                                  ", so the total is without it; a survey's biomass would add it")});
    return own;
  }

 private:
  AreaSettings of_area(const SeasonData& season, const Season& area, bool is_current,
                       Warnings& warnings) const {
    AreaSettings own = settings_of(area.name(), *given_);
    if (!is_current) {
      own.pulses = own.departures = std::nullopt;
      own.survey = own.later_survey = std::nullopt;
      own.q_prior.reset();
      own.final_weight_kg.reset();
      own.plan_effort.reset();
      own.replay.reset();
      own.closed = true;
    }
    if (own.scenarios) throw SettingError("scenarios", {"a history compares no scenarios", "leave them out"});
    for (const auto& [name, survey] : season.surveys) {
      if (fold(name) != fold(area.name())) continue;
      if (own.q_prior || own.survey)
        warnings.push_back(
            {"survey_unused", text("the settings replace the survey of season ", season.name)});
      else
        own.q_prior = survey.q, own.survey = survey.biomass;
    }
    if (own.q_prior_form)
      throw SettingError("q_prior_form", {"in a history, a survey errs by a factor", "leave it out"});
    choose_gears(own, area, season.name, warnings);
    return own;
  }

  /// Gears come and go over the years.
  void choose_gears(AreaSettings& own, const Season& area, const std::string& season,
                    Warnings& warnings) const {
    const std::string wanted = gears_[blame(
        "q_gear", [&] { return position_of(gears_, own.q_gear.value_or(gears_.front()), "gear"); })];
    own.q_gear = has_gear(area, wanted) ? wanted : area.gears().front();
    if (own.q_prior && own.q_gear != wanted)
      warnings.push_back({"q_prior_gear", text("season ", season, " has no gear '", wanted,
                                               "', so its survey is taken to be of '", *own.q_gear, '\'')});
    for (const auto& entry : own.gears.value_or(std::map<std::string, GearSettings>{})) {
      blame("gears." + entry.first, [&] { position_of(gears_, entry.first, "gear"); });
      if (!has_gear(area, entry.first)) own.gears->erase(entry.first);
    }
  }

  const Settings* given_;
  std::set<std::string> areas_;
  /// In order of first appearance.
  std::vector<std::string> gears_;
};

}  // namespace shoal::depletion::detail
