#pragma once

// The season as it stood on earlier steps, for the replay and the bulletin.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/assessment.hpp>
#include <shoal/depletion/standard/fleet.hpp>

namespace shoal::depletion::detail {

inline Review review_of(const Assessment& a, Time time) {
  if (!a.verdict.trustworthy) return {time, a.verdict.reasons.front().message};
  if (!a.total.risk.has_value()) return {time, "there is no risk, for want of a posterior"};
  const Closing now{a.total.time, *a.total.escapement_t.posterior, a.total.risk,
                    a.total.risk_n.has_value() ? a.total.risk_n.value() : 0};
  if (a.closing) return {time, "", now, a.closing->closings.back(), a.closing->last_safe_time};
  return {time, "", now, now,
          std::max(now.risk, now.risk_n) <= a.plan.acceptable_risk ? std::optional(now.time) : std::nullopt};
}

/// For an assessment that only stands beside another.
inline Settings for_comparison(Settings settings, bool briefly) {
  settings.compare = settings.profile_q = false;
  if (briefly && settings.sampler.empty() && settings.samples()) {
    settings.draws = 1'000;
    settings.thinning = 3;
    settings.ess = 400;
  }
  return settings;
}

/// With any failure in its verdict.
inline Assessment attempted(FunctionRef<Assessment()> assess) {
  Assessment failed;
  try {
    return assess();
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    failed.refuse({"fit_failed", error.what()});
  }
  return failed;
}

class Hindsight {
 public:
  using Assess = FunctionRef<Assessment(const Fleetwide&)>;

  Hindsight(const Fleetwide& now, Assess assess) : now_(&now), assess_(assess) {}

  /// At every so many steps, from the tenth.
  SHOAL_COLD void replay(Assessment& result) const {
    std::vector<AreaAssessment*> replayed;
    Index stride = limits::steps;
    Time first = now_->today;
    for (AreaAssessment& area : result.areas) {
      const Index own = settings_of(area.season.name(), *now_->settings).replay.value_or(0);
      first = std::min(first, area.season.first() + 9);
      if (own == 0 || !area.escapement_n.has_value() || area.sequential) continue;
      if (!area.fit.draws)
        throw SettingError("replay", {"a replay samples the posterior at each step",
                                      "give a prior on q, and draws above 0"});
      static_cast<void>(area.season.mean_weight_kg());
      stride = std::min(stride, static_cast<Index>(require_positive(static_cast<double>(own), "the stride")));
      replayed.push_back(&area);
    }
    for (Time time = first; !replayed.empty(); time = std::min(now_->today, time + stride)) {
      const Assessment then = time < now_->today ? as_of(time, true) : result;
      result.replay.push_back(review_of(then, time));
      for (AreaAssessment* area : replayed) add_snapshot(*area, then, time);
      if (time == now_->today) break;
    }
  }

  /// Today's advice beside that of the last step before it with any fishing.
  [[nodiscard]] SHOAL_COLD std::optional<Bulletin> bulletin(const Assessment& result) const {
    Bulletin bulletin{review_of(result, now_->today)};
    if (!bulletin.today.failure.empty()) return std::nullopt;
    const Assessment then = as_of(now_->today - 1, false);
    bulletin.before = review_of(then, then.areas.empty() ? now_->today - 1 : then.total.time);
    for (const AreaAssessment& area : result.areas)
      for (const AreaAssessment& old : then.areas)
        if (bulletin.before.failure.empty() && old.season.name() == area.season.name())
          bulletin.changes.push_back(change(old, area));
    return bulletin;
  }

 private:
  static void add_snapshot(AreaAssessment& area, const Assessment& then, Time time) {
    const Season& season = area.season;
    time = std::min(time, season.last());
    if (time < std::min(season.first() + 9, season.last()) ||
        (!area.replay.empty() && area.replay.back().time == time))
      return;
    Snapshot& snapshot = area.replay.emplace_back(
        Snapshot{time, then.areas.empty() ? review_of(then, time).failure : "nothing was caught yet"});
    for (const AreaAssessment& old : then.areas) {
      if (old.season.name() != season.name()) continue;
      snapshot.failure =
          old.verdict.trustworthy ? "there is no posterior" : old.verdict.reasons.front().message;
      if (old.verdict.trustworthy && old.risk.has_value())
        snapshot = {time, "", old.escapement_t.optimum.has_value() ? old.escapement_t.optimum.value() : 0,
                    *old.escapement_t.posterior, old.risk};
    }
  }

  /// The factors by which the median escapement of an area moved.
  [[nodiscard]] Change change(const AreaAssessment& old, const AreaAssessment& area) const {
    const Season& season = area.season;
    Change c{season.name()};
    c.effort_before = old.planned_effort;
    c.mortality = std::exp(-area.mortality * static_cast<double>(season.last() - old.season.last()));
    const Index taken = old.season.steps() - (now_->settings->subtract_last_catch ? 0 : 1);
    const double caught =
        View<double>(season.catch_numbers().data() + taken, season.steps() - old.season.steps()).sum();
    c.fishing = std::max(1e-9, 1 - caught / old.escapement_n.value());
    const double numbers = area.escapement_n.value() / old.escapement_n.value();
    c.weight = area.escapement_t.value() / old.escapement_t.value() / numbers;
    c.catch_rates = numbers / (c.mortality * c.fishing);
    return c;
  }

  /// With the rows and the settings that could be known then. A failure is in the verdict.
  [[nodiscard]] Assessment as_of(Time time, bool briefly) const {
    Settings settings = for_comparison(*now_->settings, briefly);
    // A plan for each step begins tomorrow, so an earlier one takes its first effort for the steps up to
    // there.
    const auto stretch = [&](std::vector<double>& effort) {
      if (effort.size() > 1 && settings.plan.end)
        effort.insert(effort.begin(), *settings.plan.end - time - count(effort), effort.front());
    };
    return attempted([&] {
      const std::vector<Season> seasons = seasons_until(time, settings);
      if (seasons.empty()) throw FitError("nothing was caught yet");
      time = last_fished(seasons.front());
      for (const Season& season : seasons) time = std::max(time, last_fished(season));
      stretch(settings.plan.fleet_effort);
      for (auto& gear : settings.plan.effort) stretch(gear.second);
      for (auto& area : settings.areas)
        if (auto& own = area.second.plan_effort)
          for (auto& gear : *own) stretch(gear.second);
      Fleetwide then(seasons, settings);
      then.wants_optimum = briefly && now_->wants_optimum;
      return assess_(then);
    });
  }

  /// Takes out of the settings what lay ahead.
  std::vector<Season> seasons_until(Time time, Settings& settings) const {
    std::vector<Season> seasons;
    settings.areas.clear();
    for (const std::string& name : now_->unfished) settings.areas[name] = settings_of(name, *now_->settings);
    for (const Season& season : now_->seasons) {
      AreaSettings own = settings_of(season.name(), *now_->settings);
      Time caught = std::min(time, season.last());
      while (caught >= season.first() && season.catch_numbers()[caught - season.first()] == 0) --caught;
      if (caught < season.first()) {
        own.plan_effort.reset();
        if (own.survey && own.survey->end <= time && !settings.survey) settings.areas[season.name()] = own;
        continue;
      }
      seasons.push_back(until(season, time));
      if (own.survey && own.survey->end > time) throw FitError("the survey was still to come");
      if (own.later_survey && own.later_survey->end > time) own.later_survey.reset();
      for (std::optional<Dates>* dates : {&own.pulses, &own.departures})
        if (*dates)
          (*dates)->times.erase(std::remove_if((*dates)->times.begin(), (*dates)->times.end(),
                                               [&](Time t) { return t > caught; }),
                                (*dates)->times.end());
      own.scenarios.emplace();
      own.closed = is_closed(own) && time >= last_fished(season);
      own.final_weight_kg.reset();
      settings.areas[season.name()] = own;
    }
    settings.later_survey.reset();
    settings.final_weight_kg.reset();
    return seasons;
  }

  const Fleetwide* now_;
  Assess assess_;
};

}  // namespace shoal::depletion::detail
