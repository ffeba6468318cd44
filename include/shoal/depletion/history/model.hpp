#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/depletion/history/habits.hpp>

namespace shoal::depletion {

/// Robust models of several seasons and areas, tied by policies (history/policies.hpp):
///
///   History<Model> history;
///   history.add("2019", RobustPosterior(model, {}), Lognormal::from_cv(1.3e-3, 0.55));
///   ...
///   history.tie(DriftingCatchability{}, BiasedSurvey{}, UsualAbundance{}, Alike{{"sigma"}}, UsualPulses{});
///   const HistoryFit result = fit(history);
template <class Model>
class History {
 public:
  /// One area of a season, in order of time. The `survey` is of `gear`, by default the first.
  SHOAL_COLD void add(const std::string& season, RobustPosterior<Model> posterior,
                      std::optional<Lognormal> survey = {}, std::string gear = {}) {
    std::vector<std::string>& seasons = layout_.seasons;
    if (seasons.empty() || seasons.back() != season) seasons.push_back(season);
    if (!ties_.empty() || habits_ || std::count(seasons.begin(), seasons.end(), season) > 1)
      throw InputError("season '" + season + "' is out of order",
                       "add season after season, and then tie them");
    if (survey) survey->check();
    const Model& model = posterior.model();
    if (gear.empty()) gear = model.season().gears().front();
    HistoryLayout::Unit unit{detail::count(seasons) - 1, model.season().name(), survey, gear,
                             model.parameters()};
    unit.q = unit.parameters.index(model.catchability_of(gear));
    for (Index i = 0; i < unit.parameters.size(); ++i) unit.parameters[i].default_prior = posterior.prior(i);
    layout_.units.push_back(std::move(unit));
    posteriors_.push_back(std::move(posterior));
  }

  template <class... Policies>
  void tie(const Policies&... policies) {
    if (posteriors_.empty()) throw InputError("the history has no season", "add them before they are tied");
    (tie_by(policies), ...);
  }

  [[nodiscard]] const HistoryLayout& layout() const { return layout_; }
  [[nodiscard]] const std::vector<RobustPosterior<Model>>& posteriors() const { return posteriors_; }
  [[nodiscard]] const std::vector<Tie>& ties() const { return ties_; }
  /// As a chain begins with them.
  [[nodiscard]] const std::optional<detail::HabitState>& habits() const { return habits_; }

  /// The steps from the start of a unit's season to its own.
  [[nodiscard]] Index offset(Index unit) const {
    Time first = season_of(unit).first();
    for (Index u = 0; u < detail::count(posteriors_); ++u)
      if (layout_.units[u].season == layout_.units[unit].season)
        first = std::min(first, season_of(u).first());
    return season_of(unit).first() - first;
  }

  /// Of what the seasons share: each tie's scales and effects, and then the habits of pulses.
  [[nodiscard]] SHOAL_COLD std::vector<std::string> shared_names() const {
    std::vector<std::string> names;
    for (const Tie& tie : ties_) {
      for (const Tie::Scale& scale : tie.scales()) names.push_back(scale.name);
      for (const Tie::Variable& variable : tie.variables())
        if (variable.unit < 0) names.push_back(variable.name);
    }
    for (std::string& name : habits_ ? habits_->names() : std::vector<std::string>{})
      names.push_back(std::move(name));
    return names;
  }

  /// Such as "2019.north".
  [[nodiscard]] std::string label(Index unit) const {
    const HistoryLayout::Unit& own = layout_.units[unit];
    return layout_.seasons[own.season] + (own.area == "all" ? "" : '.' + own.area);
  }

 private:
  [[nodiscard]] const Season& season_of(Index unit) const { return posteriors_[unit].model().season(); }

  template <class Policy>
  void tie_by(const Policy& policy) {
    static_assert(std::is_invocable_r_v<std::vector<Tie>, const Policy&, const HistoryLayout&>,
                  "a policy of a history needs `std::vector<Tie> operator()(const HistoryLayout&) const`");
    for (Tie& tie : policy(layout_)) ties_.push_back(std::move(tie));
  }

  SHOAL_COLD void tie_by(const UsualPulses& policy) {
    Index longest = 1;
    for (Index u = 0; u < detail::count(posteriors_); ++u)
      longest = std::max(longest, offset(u) + season_of(u).steps());
    const Model& last = posteriors_.back().model();
    habits_.emplace(policy, longest, last.pulse_rate(), last.pulses());
    for (Index u = 0; u < detail::count(posteriors_); ++u) {
      const std::vector<bool>& certain = posteriors_[u].model().certain();
      for (Index t = 0, first = offset(u); t < detail::count(certain); ++t)
        if (!certain[t]) habits_->add_place(first + t);
    }
  }

  HistoryLayout layout_;
  std::vector<RobustPosterior<Model>> posteriors_;
  std::vector<Tie> ties_;
  std::optional<detail::HabitState> habits_;
};

}  // namespace shoal::depletion
