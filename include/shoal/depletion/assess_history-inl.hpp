#pragma once

#include <algorithm>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/assess-inl.hpp>
#include <shoal/depletion/assess_history.hpp>
#include <shoal/depletion/standard/history.hpp>

namespace shoal::depletion::detail {

/// The fit of a history, and the further ones that stand beside it.
template <class Joint>
class HistoryWork {
 public:
  SHOAL_COLD HistoryWork(const std::vector<SeasonData>& seasons, const Settings& settings)
      : seasons_(&seasons), given_(&settings) {
    std::vector<std::string> names;
    for (const SeasonData& season : seasons) {
      if (season.areas.empty()) throw InputError("season " + season.name + " has no area", "leave it out");
      names.push_back(season.name);
    }
    const std::string& wanted = settings.history.season;
    result_.current = wanted.empty() ? names.size() - 1
                                     : blame("season", [&] { return position_of(names, wanted, "season"); });
    blame("history.survey_cv", [&] { require_positive(settings.history.survey_cv, "the CV"); });
    const SeasonSettings settings_for(seasons, settings);
    Warnings warnings;
    for (std::size_t s = 0; s < seasons.size(); ++s) {
      own_.push_back(settings_for(seasons[s], s == result_.current, warnings));
      in_season(names[s], [&] { fleets_.push_back(&kept_.emplace_back(seasons[s].areas, own_[s])); });
    }
    result_.warn(warnings);
  }

  SHOAL_COLD HistoryAssessment assess() && {
    HistoryMethod<Joint> method(*seasons_, fleets_, *given_, true);
    result_.shared = method.fit().shared;
    result_.plan = method.plan();
    result_.seasons.resize(seasons_->size());
    Threads(given_->threads).for_each(count(*seasons_), [&](Index s) {
      result_.seasons[s] = {method.take_season(s), (*seasons_)[s].name};
    });
    result_.absorb(method.fit());
    weigh_suspects();
    gather_findings();
    const auto has_draws = [](const SeasonAssessment& s) { return s.total.escapement_n.has_value(); };
    if (!std::all_of(result_.seasons.begin(), result_.seasons.end(), has_draws)) return std::move(result_);

    const Lessons lessons(method.history(), result_);
    lessons.describe_seasons();
    lessons.look_for_contradictions();
    if (!result_.verdict.trustworthy) return withdraw();
    result_.forecast = lessons.forecast(given_->limit, given_->seed);
    result_.worth = method.worth(result_, *given_);
    if (given_->compare) compare_with_alone();
    look_back();
    return std::move(result_);
  }

 private:
  SeasonAssessment& current() { return result_.seasons[result_.current]; }

  /// No season stands if the whole does not.
  HistoryAssessment withdraw() {
    for (SeasonAssessment& season : result_.seasons) {
      season.refuse(result_.verdict.reasons.front());
      for (AreaAssessment& area : season.areas) area.refuse(result_.verdict.reasons.front());
      season.closing.reset();
    }
    return std::move(result_);
  }

  /// The last bad catches of another season matter only if they were taken as a departure.
  void gather_findings() {
    for (SeasonAssessment& season : result_.seasons) {
      const bool is_current = &season == &current();
      const std::string subject = is_current ? "" : "season " + season.name;
      const bool has_left = std::any_of(
          season.areas.begin(), season.areas.end(),
          [](const AreaAssessment& area) { return area.fall && area.fall->departure_chance > 0.5; });
      for (const Warning& warning : season.warnings) {
        const auto is_it = [&](const Warning& known) { return known.code == warning.code; };
        const bool repeated =
            warning.code != "suspect_data" &&
            std::any_of(result_.verdict.reasons.begin(), result_.verdict.reasons.end(), is_it);
        if (!repeated && (is_current || has_left || warning.code != "catch_rates_fell"))
          result_.warn({warning}, subject);
      }
      for (const Warning& reason : season.verdict.reasons)
        if (reason.code == "suspect_data" ? is_current : result_.verdict.trustworthy)
          result_.refuse(reason, subject);
    }
  }

  /// A slip in another season refuses that one, and the whole only if it moves today's answer.
  void weigh_suspects() {
    const std::vector<SeasonData>& seasons = *seasons_;
    std::vector<Doubts> doubts;
    for (std::size_t s = 0; s < seasons.size(); ++s) {
      SeasonAssessment& season = result_.seasons[s];
      doubts.emplace_back(season, seasons[s].areas, given_->confirm);
      result_.suspects.insert(result_.suspects.end(), season.suspects.begin(), season.suspects.end());
    }
    if (std::all_of(doubts.begin(), doubts.end(), [](const Doubts& d) { return d.doubtful.empty(); }) ||
        (!result_.verdict.trustworthy && result_.verdict.reasons.front().code == "scale_unknown"))
      return;
    std::vector<Assessment> others(seasons.size());
    others[result_.current] = attempted([&] {
      std::vector<const Fleetwide*> mended;
      for (std::size_t s = 0; s < seasons.size(); ++s)
        mended.push_back(&kept_.emplace_back(doubts[s].mend(seasons[s].areas), own_[s]));
      HistoryMethod<Joint> method(seasons, mended, for_medians(*given_, result_.shared.draws), false);
      result_.sampling_s += method.fit().sampling_s;
      for (std::size_t s = 0; s < seasons.size(); ++s)
        if (s != result_.current && !doubts[s].doubtful.empty()) others[s] = method.take_season(s);
      return method.take_season(result_.current);
    });
    const std::string today =
        objection(headline_of(current().total), headline_of(others[result_.current].total));
    for (std::size_t s = 0; s < seasons.size(); ++s)
      doubts[s].object(result_.seasons[s], others[s], given_->confirm);
    if (!today.empty() && doubts[result_.current].doubtful.empty())
      result_.refuse(
          suspect_data(text("for season ", current().name, ", ", today), result_.suspects, given_->confirm));
  }

  /// By the robust method, if each area has a survey.
  void compare_with_alone() {
    Settings alone = for_comparison(own_[result_.current], true);
    alone.method = choice_name(Method::robust);
    alone.plan = {0, alone.plan.risk};
    for (auto& area : alone.areas) area.second.plan_effort.reset();
    const Assessment other = attempted(
        [&] { return assess_today<Joint>(Fleetwide((*seasons_)[result_.current].areas, alone), false); });
    result_.sampling_s += other.sampling_s;
    if (!other.verdict.trustworthy) return;
    const auto answer = [](const Outcome& o) { return Alternative{o.escapement_n, o.escapement_t, o.risk}; };
    current().total.alone = answer(other.total);
    for (std::size_t a = 0; a < other.areas.size(); ++a) current().areas[a].alone = answer(other.areas[a]);
    const mcmc::Summary& with = *current().total.escapement_n.posterior;
    const mcmc::Summary& without = *other.total.escapement_n.posterior;
    if (with.q025 > without.q975 || with.q975 < without.q025)
      result_.warn(
          {{"contradicts_history", text("the escapement is ", times_as_much(with.median / without.median),
                                        " what this season alone gives, and the two intervals do not meet; "
                                        "check the other seasons' rows, and read both answers")}});
  }

  /// The replay and the bulletin, for which all other seasons are known.
  void look_back() {
    const auto assess_then = [&](const Fleetwide& then) {
      std::vector<const Fleetwide*> fleets = fleets_;
      fleets[result_.current] = &then;
      HistoryMethod<Joint> method(*seasons_, fleets, *given_, false);
      result_.sampling_s += method.fit().sampling_s;
      return method.take_season(result_.current);
    };
    const Hindsight hindsight(*fleets_[result_.current], assess_then);
    hindsight.replay(current());
    if (given_->plan.end) current().bulletin = hindsight.bulletin(current());
  }

  const std::vector<SeasonData>* seasons_;
  const Settings* given_;
  /// Others point into these.
  std::deque<Settings> own_;
  std::deque<Fleetwide> kept_;
  std::vector<const Fleetwide*> fleets_;
  HistoryAssessment result_;
};

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

template <class>
HistoryAssessment assess_history(const std::vector<SeasonData>& seasons, const Settings& settings) {
  if (seasons.size() < 2)
    throw SettingError("method", {"a history needs two seasons or more",
                                  "add a column season to the logbook, or use `method = robust`"});
  inference::detail::check_settings(settings);
  return detail::HistoryWork<detail::JointFit<detail::JointRecipe>>(seasons, settings).assess();
}

}  // namespace shoal::depletion
