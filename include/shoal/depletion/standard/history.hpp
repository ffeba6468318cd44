#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/standard/lessons.hpp>
#include <shoal/depletion/standard/season_work.hpp>
#include <shoal/depletion/standard/seasons.hpp>
#include <shoal/depletion/worth.hpp>

namespace shoal::depletion::detail {

/// The most that the ends of the interval of q may differ by, where no survey bounds it. Its prior alone
/// spans 2,500.
inline constexpr double widest_scale = 10;

/// For a run whose convergence is not judged. Beside a `full` one it is at least a quarter as long, since
/// slow chains would else pass off their own error as a difference.
inline inference::Settings for_medians(const inference::Settings& fitting,
                                       const std::optional<mcmc::Draws>& full = {}) {
  constexpr Index draws = 250;
  inference::Settings brief = briefly(fitting, draws);
  brief.thinning = std::max<Index>(8, full ? full->size() * full->thinning / (16 * draws) : 0);
  brief.ess.reset();
  brief.progress = fitting.progress;
  return brief;
}

/// One fit of all seasons together.
template <class Joint, class Model = StandardRobustModel>
class HistoryMethod {
 public:
  /// The fleets are those of the seasons, and must outlive this.
  HistoryMethod(const std::vector<SeasonData>& seasons, const std::vector<const Fleetwide*>& fleets,
                const inference::Settings& fitting, bool questioned) {
    bool has_scale = false;
    for (std::size_t s = 0; s < seasons.size(); ++s) {
      in_season(seasons[s].name, [&] {
        for (const AreaSetup& setup :
             works_.emplace_back(begin_season<Joint>(*fleets[s], questioned)).setups) {
          in_area(setup.label(), [&] { add(seasons[s].name, setup); });
          has_scale = has_scale || setup.q_moments || setup.given.abundance_prior;
        }
      });
    }
    const AreaSetup& any = works_.back().setups.front();
    history_.tie(DriftingCatchability{}, BiasedSurvey{}, UsualAbundance{}, Alike{{"sign_"}});
    if (any.shares(Shared::mortality)) history_.tie(Alike{{"M"}, 0.1});
    if (any.shares(Shared::errors)) history_.tie(Alike{{"sigma", "spell_"}});
    if (any.shares(Shared::pulses)) history_.tie(UsualPulses{});
    if (has_scale || !questioned)
      fit_ = depletion::fit(history_, fitting);
    else
      fit_without_survey(fitting);
  }

  [[nodiscard]] const History<Model>& history() const { return history_; }
  [[nodiscard]] const HistoryFit& fit() const { return fit_; }

  /// Once for each season.
  Assessment take_season(std::size_t s) {
    SeasonWork& work = works_[s];
    std::size_t first = 0;
    for (std::size_t before = 0; before < s; ++before) first += works_[before].setups.size();
    const auto adopt = [&](std::size_t a, AreaAssessment& area) {
      inference::Fit own = std::move(fit_.units[first + a]);
      for (const Warning& reason : fit_.shared.verdict.reasons) own.refuse(reason);
      RobustMethod<Joint>(work.setups[a], area, work.shares[a]).adopt(own);
      restate_priors(area.plan.priors, static_cast<Index>(first + a));
    };
    if (work.assess_areas(adopt)) work.add_up(Totals(work.shares));
    return std::move(work.result);
  }

  /// Those of what is shared. The errors of single seasons have the scales that are listed.
  [[nodiscard]] SHOAL_COLD inference::Plan plan() const {
    inference::Plan plan{{inference::Engine::mcmc}, {}, fit_.shared.kernels};
    for (const Tie& tie : history_.ties()) {
      for (Index k = 0; k < count(tie.scales()); ++k) {
        const auto line = std::find_if(tie.lines().begin(), tie.lines().end(),
                                       [&](const Tie::Line& l) { return l.error.scale == k; });
        const bool heavy = line != tie.lines().end() && line->error.freedom < infinity;
        plan.priors.push_back({tie.scales()[k].name, tie.scales()[k].prior, inference::Source::usual, false,
                               heavy ? text("with ", line->error.freedom, " degrees of freedom") : ""});
      }
      for (const Tie::Line& line : tie.lines())
        if (line.terms.size() == 1)
          plan.priors.push_back(
              {tie.variables()[line.terms[0].variable].name, Lognormal{std::exp(line.mean), line.error.sd},
               inference::Source::usual, false,
               tie.scales().empty()
                   ? text("each season lies about it with a log sd of ", tie.lines().back().error.sd)
                   : ""});
    }
    if (const auto& habits = history_.habits())
      for (Index i = 0; i < std::min<Index>(5, habits->size()); ++i)
        plan.priors.push_back({i < 4 ? habits->names()[i] : "pulse_time", habits->prior(i)});
    return plan;
  }

  /// Of a better survey before the season, and of one today.
  [[nodiscard]] SHOAL_COLD std::vector<SurveyWorth> worth(const HistoryAssessment& result,
                                                          const Settings& settings) const {
    const SeasonAssessment& season = result.season();
    if (!season.closing || !result.verdict.trustworthy) return {};
    const Totals totals(works_[result.current].shares);
    std::vector<Sample> left;
    for (Index t = 0; t < count(season.closing->closings); ++t) left.push_back(totals.projection(t));
    const Prospect prospect(left, settings.limit, settings.plan.risk);
    using When = SurveyWorth::When;
    std::vector<SurveyWorth> list;
    const auto add = [&](When when, double sd_log, bool as_usual, const Sample& measured) {
      const auto [ratio, steps] =
          when == When::never ? prospect.as_it_is() : prospect.after(measured, sd_log, settings.seed);
      list.push_back({when, Lognormal{1, sd_log}.cv(), as_usual, ratio, steps});
    };
    const mcmc::Draws& shared = *result.shared.draws;
    const Sample& today = *season.total.escapement_t.draws;
    const double better = Lognormal::from_cv(1, settings.history.survey_cv).sd_log;
    add(When::never, 0, false, today);
    add(When::before, better, false, shared[season.name + ".season_q"]);
    add(When::today, better, false, today);
    if (std::find(shared.names.begin(), shared.names.end(), "survey_bias") == shared.names.end()) return list;
    // A survey that overstates q understates the biomass.
    std::vector<double> seen = today.values();
    span(seen) /=
        view(shared[result.current + 1 < result.seasons.size() ? season.name + ".survey_bias" : "survey_bias"]
                 .values());
    add(When::today,
        std::hypot(shared["survey_season_sd"].median(),
                   shared["survey_area_sd"].median() / std::sqrt(static_cast<double>(season.areas.size()))),
        true, Sample(std::move(seen)));
    return list;
  }

 private:
  void add(const std::string& season, const AreaSetup& setup) {
    const std::optional<Normal>& q = setup.q_moments;
    history_.add(season, RobustMethod<Joint>::posterior_of(setup),
                 q ? std::optional(Lognormal::from_cv(q->mean, q->cv())) : std::nullopt, setup.q_gear);
  }

  /// Only depletion can then tell q from abundance. Where it does not, chains would run to their cap, so a
  /// short run looks first.
  SHOAL_COLD void fit_without_survey(const inference::Settings& fitting) {
    const auto spread = [&] {
      const Interval q = (*fit_.shared.draws)["usual_q"].interval();
      return std::round(10 * q.q975 / q.q025) / 10;
    };
    fit_ = depletion::fit(history_, for_medians(fitting));
    if (const double pilot_s = fit_.sampling_s; spread() <= widest_scale) {
      fit_ = depletion::fit(history_, fitting);
      fit_.sampling_s += pilot_s;
    }
    if (spread() <= widest_scale)
      return fit_.warn(
          {{"no_survey",
            text("there is no survey, but the seasons together fix q within a factor of ", spread(),
                 "; that rests on the natural mortality, and on catch rates that follow the stock")}});
    static_cast<inference::Findings&>(fit_) = {{}, {}, fit_.sampling_s};
    fit_.refuse({"scale_unknown",
                 text("there is no survey, and the seasons do not fix q: its interval spans a factor of ",
                      spread(), "; give `q_prior = MEAN,SD` for this season, or `surveys` for any")});
    fit_.shared.verdict = fit_.verdict;
  }

  /// An area's plan keeps only the priors that are its own.
  void restate_priors(std::vector<inference::PriorInForce>& priors, Index unit) const {
    const Parameters& parameters = history_.layout().units[unit].parameters;
    const auto is_shared = [&](const inference::PriorInForce& prior) {
      for (const Tie& tie : history_.ties())
        for (const Tie::Variable& v : tie.variables())
          if (v.unit == unit && parameters[v.place].name == prior.on) return true;
      return history_.habits() && prior.on == "pulse_size";
    };
    for (inference::PriorInForce& prior : priors)
      if (history_.layout().units[unit].survey &&
          prior.on == parameters[history_.layout().units[unit].q].name)
        prior.on = "surveyed_q",
        prior.note = "as the survey states it; its error is learned from all seasons";
    priors.erase(std::remove_if(priors.begin(), priors.end(), is_shared), priors.end());
  }

  std::vector<SeasonWork> works_;
  History<Model> history_;
  HistoryFit fit_;
};

}  // namespace shoal::depletion::detail
