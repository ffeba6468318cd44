#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <shoal/depletion/history/model.hpp>
#include <shoal/depletion/history/tie_state.hpp>
#include <shoal/depletion/robust/kernel.hpp>
#include <shoal/mcmc/chain.hpp>

namespace shoal::depletion::detail {

/// A chain of a `History`. Given the effects of the ties the units are independent, and each takes a sweep of
/// its own kernel. What they have in common would then hardly move, so they also move together: along their
/// ridges by season, by area, from a season on, and all at once; by each shared parameter; and with each
/// scale.
///
/// Its position is what is shared, then each unit's parameters and final numbers, then each unit's switches.
template <class Model>
class HistoryChain final : public mcmc::detail::AnyChain {
 public:
  SHOAL_COLD HistoryChain(const History<Model>& history, const mcmc::Options& options, Index number)
      : AnyChain(options, number), history_(&history), habits_(history.habits()) {
    size_ = count(history.shared_names());
    std::map<Index, Group> by_season;
    std::map<std::string, Group> by_area;
    Group all;
    for (const RobustPosterior<Model>& posterior : history.posteriors()) {
      const Index u = count(units_);
      units_.push_back({posterior, history.offset(u)});
      by_season[layout(u).season].units.push_back(u);
      by_area[layout(u).area].units.push_back(u);
      all.units.push_back(u);
      size_ += posterior.model().size();
    }
    for (const auto& season : by_season) groups_.push_back(season.second);
    for (const auto& area : by_area) groups_.push_back(area.second);
    groups_.push_back(all);
    for (const Tie& tie : history.ties()) {
      Knot& knot = knots_.emplace_back(Knot{TieState(tie), std::vector<Walk>(tie.scales().size())});
      for (Index v = 0; v < count(tie.variables()); ++v) {
        const Index u = tie.variables()[v].unit;
        const Index i = tie.variables()[v].place;
        if (u < 0) continue;
        knot.links.push_back({v, u, i});
        knot.on_ridge = knot.on_ridge || layout(u).parameters[i].ridge != 0;
        knot.defines_q =
            knot.defines_q || std::any_of(tie.lines().begin(), tie.lines().end(), [&](const auto& l) {
              return l.defines && l.terms.front().variable == v && is_main_q(tie, v);
            });
        std::vector<Index>& tied = units_[u].tied;
        if (std::find(tied.begin(), tied.end(), i) == tied.end()) tied.push_back(i);
      }
    }
  }

  [[nodiscard]] Index evaluations() const override { return evaluations_; }

 private:
  /// What the ties imply for the logarithm of a parameter.
  struct Belief {
    double pull = 0, precision = 0;
  };
  struct Unit {
    RobustPosterior<Model> posterior;
    Index offset = 0;
    RobustKernel<Model> kernel{};
    std::vector<Index> tied{};
    /// By parameter; set only for the tied ones.
    std::vector<double> logs{}, offered{};
    std::vector<Belief> beliefs{};
  };
  /// Units that slide along their ridges together.
  struct Group {
    std::vector<Index> units{};
    Walk walk{};
  };
  struct Link {
    Index variable, unit, place;
  };
  struct Knot {
    TieState state;
    std::vector<Walk> scale_walks;
    Walk walk{};
    std::vector<Link> links{};
    bool on_ridge = false, defines_q = false;
    double marginal = 0, offered = 0;
  };

  [[nodiscard]] const HistoryLayout::Unit& layout(Index u) const { return history_->layout().units[u]; }
  [[nodiscard]] bool is_main_q(const Tie& tie, Index v) const {
    return tie.variables()[v].place == layout(tie.variables()[v].unit).q;
  }

  // The units hold the state, and find their own starts.
  [[nodiscard]] Vector<double> position_of(const Vector<double>* /*values*/) const override {
    return Vector<double>::Zero(size_);
  }
  double log_density(const Vector<double>& /*position*/) override { return 0; }
  void natural(View<double> position, Span<double> values) const override { values = position; }

  void warm_up(std::optional<Index> asked) override {
    const Index iterations = asked.value_or(600);
    // Chains begin far apart along the ridge, so that their agreement means something.
    const double apart = 0.7 * rng().normal() - 0.5;
    for (Unit& unit : units_) {
      unit.kernel.begin(unit.posterior, unit.posterior.initial(), iterations);
      unit.kernel.settle(unit.kernel.offer_ridge(apart) > -infinity);
      unit.logs = unit.offered = std::vector<double>(unit.posterior.parameters().size());
      unit.beliefs.resize(unit.logs.size());
      for (const Index i : unit.tied) unit.posterior.set_prior(i, LogUniform{});
      unit.kernel.refresh();
    }
    for (Index i = 0; i < iterations; ++i) step(3 / std::sqrt(static_cast<double>(i + 30)));
  }

  Index run(Index steps) override {
    for (Index i = 0; i < steps; ++i) step(0);
    publish();
    return steps;
  }

  void step(double learning) {
    learning_ = learning;
    for (Unit& unit : units_)
      for (const Index i : unit.tied) unit.offered[i] = unit.logs[i] = std::log(unit.kernel.parameter(i));
    // These moves integrate the effects out, so the effects must be drawn before anything rests on them.
    for (Knot& knot : knots_) knot.marginal = gather(knot).log_marginal();
    for (Group& group : groups_) slide(group);
    later_.units.clear();
    for (Index u = 0, first = rng().below(count(history_->layout().seasons)); u < count(units_); ++u)
      if (layout(u).season >= first) later_.units.push_back(u);
    slide(later_);
    for (Knot& knot : knots_)
      if (!knot.on_ridge) shift(knot);
    for (Knot& knot : knots_) gather(knot).update(rng(), learning);
    for (Knot& knot : knots_)
      for (Index k = 0; knot.defines_q && k < count(knot.scale_walks); ++k) stretch(knot, k);
    for (Knot& knot : knots_) gather(knot).prepare();
    if (habits_) update_habits();
    tell_units();
    for (Unit& unit : units_) unit.kernel.sweep(rng());
  }

  TieState& gather(Knot& knot) {
    for (const auto [v, u, i] : knot.links) knot.state.values[v] = units_[u].offered[i];
    return knot.state;
  }

  /// Notes a unit's open offer. Returns its log ratio without the priors that stand for the ties.
  double note(Index u, double log_ratio) {
    Unit& unit = units_[u];
    open_.push_back(u);
    if (!(log_ratio > -infinity)) return -infinity;
    for (const Index i : unit.tied) {
      const double after = unit.offered[i] = std::log(unit.kernel.parameter(i));
      const auto [pull, precision] = unit.beliefs[i];
      log_ratio -= (after - unit.logs[i]) * (pull - precision * (after + unit.logs[i]) / 2);
    }
    return log_ratio;
  }

  bool settle(double log_ratio, Walk& walk) {
    const bool taken = log_ratio > -rng().exponential();
    for (const Index u : open_) {
      units_[u].kernel.settle(taken);
      (taken ? units_[u].logs : units_[u].offered) = taken ? units_[u].offered : units_[u].logs;
    }
    open_.clear();
    walk.tune(taken, learning_);
    return taken;
  }

  /// Settles the open offers, with the effects integrated out of each knot that `feels` them.
  template <class Feels>
  void settle_marginally(double log_ratio, Walk& walk, const Feels& feels) {
    for (Knot& knot : knots_) {
      knot.offered = feels(knot) && log_ratio > -infinity ? gather(knot).log_marginal() : knot.marginal;
      log_ratio += knot.offered - knot.marginal;
    }
    if (!settle(log_ratio, walk)) return;
    for (Knot& knot : knots_) knot.marginal = knot.offered;
  }

  void slide(Group& group) {
    const double step = group.walk.size * rng().normal();
    double log_ratio = 0;
    for (const Index u : group.units) log_ratio += note(u, units_[u].kernel.offer_ridge(step));
    settle_marginally(log_ratio, group.walk, [](const Knot& knot) { return knot.on_ridge; });
  }

  /// The first parameter that a tie has of each unit.
  void shift(Knot& knot) {
    const double step = knot.walk.size * rng().normal();
    double log_ratio = 0;
    for (const auto [v, u, i] : knot.links)
      if (std::find(open_.begin(), open_.end(), u) == open_.end())
        log_ratio += note(u, units_[u].kernel.offer_parameter(i, step));
    settle_marginally(log_ratio, knot.walk, [](const Knot& /*knot*/) { return true; });
  }

  /// The data hardly tell a small scale, which its own errors would hold in place. So they move with it.
  void stretch(Knot& knot, Index scale) {
    const auto ties = [&] {
      double sum = 0;
      for (Knot& other : knots_) sum += other.on_ridge ? gather(other).log_density() : 0;
      return sum;
    };
    const double before = ties();
    TieState& state = knot.state;
    const std::pair old{state.values, state.scales};
    const auto moves = [&](Index v) { return is_main_q(state.tie(), v); };
    double log_ratio = state.stretch(scale, knot.scale_walks[scale].size * rng().normal(), moves);
    for (const auto [v, u, i] : knot.links)
      if (moves(v)) log_ratio += note(u, units_[u].kernel.offer_ridge(state.values[v] - old.first[v]));
    if (!settle(log_ratio + ties() - before, knot.scale_walks[scale]))
      std::tie(state.values, state.scales) = old;
  }

  void update_habits() {
    for (const Unit& unit : units_)
      unit.kernel.each_movement([&](Index t, double size) {
        habits_->add_movement(unit.offset + t, size, unit.posterior.model().certain()[t]);
      });
    habits_->update(rng(), learning_);
    for (Unit& unit : units_) {
      std::optional<PulseHabits>& own = unit.posterior.habits();
      habits_->tell(own ? *own : own.emplace(), unit.offset, unit.posterior.model().season().steps());
      unit.kernel.scale_trials(habits_->trial_factor());
    }
  }

  void tell_units() {
    for (Unit& unit : units_) std::fill(unit.beliefs.begin(), unit.beliefs.end(), Belief{});
    for (const Knot& knot : knots_)
      knot.state.each_belief([&](Index v, double mean, double precision) {
        const Tie::Variable& variable = knot.state.tie().variables()[v];
        Belief& belief = units_[variable.unit].beliefs[variable.place];
        belief = {belief.pull + precision * mean, belief.precision + precision};
      });
    for (Unit& unit : units_) {
      for (const Index i : unit.tied)
        if (const auto [pull, precision] = unit.beliefs[i]; precision > 0)
          unit.posterior.set_prior(i, Lognormal{std::exp(pull / precision), 1 / std::sqrt(precision)});
      unit.kernel.refresh();
    }
  }

  void publish() {
    double* out = state().position.data();
    for (const Knot& knot : knots_) {
      out = std::copy(knot.state.scales.begin(), knot.state.scales.end(), out);
      for (Index v = 0; v < count(knot.state.values); ++v)
        if (knot.state.tie().variables()[v].unit < 0) *out++ = std::exp(knot.state.values[v]);
    }
    for (Index i = 0; habits_ && i < habits_->size(); ++i) *out++ = habits_->value(i);
    double* switches = out;
    for (const Unit& unit : units_) switches += unit.posterior.model().pulse_block().first;
    for (Unit& unit : units_) {
      const double* values = unit.kernel.values().data();
      const Index dense = unit.posterior.model().pulse_block().first;
      out = std::copy_n(values, dense, out);
      switches = std::copy_n(values + dense, unit.posterior.switches(), switches);
      evaluations_ += unit.kernel.take_evaluations();
    }
  }

  const History<Model>* history_;
  std::optional<HabitState> habits_;
  std::vector<Unit> units_;
  std::vector<Knot> knots_;
  /// Each season, each area, and all. A lone area is all, which then slides twice.
  std::vector<Group> groups_;
  Group later_;
  /// The units that have an offer to settle.
  std::vector<Index> open_;
  double learning_ = 0;
  Index size_ = 0, evaluations_ = 0;
};

}  // namespace shoal::depletion::detail
