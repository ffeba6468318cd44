#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/depletion/robust/births.hpp>
#include <shoal/depletion/robust/state.hpp>
#include <shoal/depletion/robust/switches.hpp>
#include <shoal/mcmc/kernel.hpp>

namespace shoal::depletion {

/// The kernel for a `RobustPosterior`. One step is a sweep of Metropolis moves: pulses are born, die and
/// shift, levels and parameters walk, and by turns the outliers and the storms are drawn afresh. Its cost is
/// linear in the steps.
template <class Model>
class RobustKernel : public detail::RobustState<Model> {
  using Base = detail::RobustState<Model>;
  using Stretch = detail::Stretch;

 public:
  [[nodiscard]] static Index default_warmup(Index /*dimension*/) { return 400; }

  template <class Density>
  void warm_up(Density& density, mcmc::State& state, Rng& rng, Index iterations) {
    begin(density.target(), state.position, iterations);
    // Chains begin far apart along the ridge, so that their agreement means something.
    for (double spread = 1; spread > 0.01 && !settle(offer_ridge(spread * rng.normal()) > -infinity);)
      spread /= 2;
    for (Index i = 0; i < iterations; ++i) sweep(rng);
    publish(density, state);
  }

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    sweep(rng);
    publish(density, state);
  }

  /// For a chain of several seasons. The first `warmup` sweeps tune the moves.
  void begin(const RobustPosterior<Model>& posterior, const Vector<double>& values, Index warmup) {
    this->place(posterior, values);
    const std::vector<bool>& certain = model().certain();
    certain_ = std::count(certain.begin(), certain.end(), true);
    places_ = detail::count(certain) - certain_;
    visits_.resize(certain.size());
    births_.learn(visits_, 1, certain);
    walks_.resize(model().parameters().size());
    errors_walked_.setZero(model().errors_block().size);
    error_axes_.setZero(errors_walked_.size(), errors_walked_.size());
    for (Index i = 0; i < errors_walked_.size(); ++i) error_axes_(i, i) = 1;
    warmup_ = warmup;
    walked_.resize(errors_walked_.size(), 2 * (warmup / 4));
  }

  void sweep(Rng& rng) {
    learning_ = sweeps_ < warmup_ ? 3 / std::sqrt(static_cast<double>(sweeps_ + 30)) : 0;
    // These counts gave the most effective draws per second on real seasons.
    for (int round = 0; round < 2; ++round) {
      for (int i = 0; i < 4 && places_ > 0; ++i) rng.uniform() < 0.5 ? add_pulse(rng) : remove_pulse(rng);
      shift_pulse(rng);
      move_levels(rng);
      decide(ridge_walk_, offer_ridge(ridge_walk_.size * rng.normal()), rng);
    }
    const Block errors = model().errors_block();
    for (Index i = 1; i < errors.first; ++i)
      decide(walks_[i], this->offer_parameter(i, walks_[i].size * rng.normal()), rng);
    for (Index axis = 0; axis < errors.size; ++axis) move_errors(axis, rng);
    for (int i = 0; i < 2 && Model::has_storms && Model::has_departures; ++i)
      rng.uniform() < 0.5 ? storms_to_dip(rng) : remove_dip(true, rng);
    for (int i = 0; i < 4 && Model::has_departures && places_ > 0; ++i)
      rng.uniform() < 0.5 ? spell_to_dip(rng) : remove_dip(false, rng);
    if (sweeps_ % 2 == 1)
      detail::draw_outliers(model(), values_, residuals_, filter_, rng);
    else if (Model::has_storms)
      detail::draw_storms(model(), values_, residuals_, filter_, rng);
    this->likelihood_ = filter_.log_likelihood(residuals_.data());
    if (sweeps_ < warmup_) learn();
    ++sweeps_;
  }

  using Base::offer_ridge, Base::settle;

 private:
  using Base::decline_, Base::filter_, Base::other_filter_, Base::residuals_, Base::stretches_, Base::trial_,
      Base::trial_residuals_, Base::values_;
  using Base::end_of, Base::look_at_trial, Base::model, Base::steps;
  using Walk = detail::Walk;

  [[nodiscard]] Index random_pulses() const { return detail::count(stretches_) - certain_; }
  [[nodiscard]] double pulse_odds(Index others) const {
    return this->posterior_->pulse_odds(others, places_);
  }

  /// From the last three quarters of warm-up.
  void learn() {
    const Index quarter = warmup_ / 4;
    if (sweeps_ < quarter) return;
    for (const Stretch& stretch : stretches_) visits_[stretch.start] += 1;
    if (sweeps_ < 3 * quarter) detail::column_of(walked_, sweeps_ - quarter) = view(errors_walked_);
    if (sweeps_ + 1 == 3 * quarter) learn_axes(walked_);
    if (sweeps_ + 1 == warmup_)
      births_.learn(visits_, static_cast<double>(warmup_ - quarter), model().certain());
  }

  /// The size and the length of spells go together, so their walks do too.
  void learn_axes(const Matrix<double>& walked) {
    Matrix<double> covariance = detail::covariance_of(walked);
    for (Index i = 0; i < covariance.rows(); ++i) covariance(i, i) *= 1.05;
    const auto factor = detail::cholesky(covariance);
    for (Index j = 0; factor && j < factor->cols(); ++j)
      for (Index i = j; i < factor->rows(); ++i) error_axes_(i, j) = (*factor)(i, j) / (*factor)(j, j);
  }

  /// Settles an offer.
  bool decide(Walk& walk, double log_ratio, Rng& rng) {
    const bool taken = settle(log_ratio > -rng.exponential());
    walk.tune(taken, learning_);
    return taken;
  }

  /// `log_ratio` holds whatever else changes: priors of parameters, proposal densities and the Jacobian.
  bool try_stock(double log_ratio, Rng& rng) { return judge(look_at_trial(), filter_, log_ratio, rng); }

  /// The same for a trial that has been looked at, with the other weather in the fished steps `first` to
  /// `end` - 1.
  void try_weather(double prior, Index first, Index end, double log_ratio, Rng& rng) {
    if (prior == -infinity) return;
    const Span<double> storms = model().storm_block()(span(values_));
    log_ratio += model().fished().flip(storms, first, end);
    model().set_filter(view(values_), other_filter_);
    if (judge(prior, other_filter_, log_ratio, rng))
      std::swap(filter_, other_filter_);
    else
      model().fished().flip(storms, first, end);
  }

  bool judge(double prior, const detail::SpellFilter& filter, double log_ratio, Rng& rng) {
    if (!(this->weigh(prior, filter) + log_ratio > -rng.exponential())) return false;
    this->take_trial();
    return true;
  }

  /// One stretch, or all from it on, or all up to it.
  void move_levels(Rng& rng) {
    const Index k = rng.below(detail::count(stretches_));
    const double kind = rng.uniform();
    const double log_jacobian =
        this->scale_levels(kind < 0.2 ? 0 : k, kind > 0.8 ? detail::count(stretches_) : k + 1,
                           level_walk_.size * rng.normal(), decline_);
    level_walk_.tune(try_stock(log_jacobian, rng), learning_);
  }

  /// Moves the parameters of the errors along one of their axes.
  void move_errors(Index axis, Rng& rng) {
    const Index first = model().errors_block().first;
    const double step = walks_[first + axis].size * rng.normal();
    this->save(Base::Offer::errors);
    double log_ratio = 0;
    for (Index j = axis; j < error_axes_.rows(); ++j)
      log_ratio += this->propose(first + j, step * error_axes_(j, axis));
    if (decide(walks_[first + axis], log_ratio + this->weigh_errors(), rng))
      detail::add_scaled(errors_walked_.data(), step, &error_axes_(0, axis), errors_walked_.size());
  }

  /// A birth at t lowers what comes before by this share of its log size, and raises what comes after by the
  /// rest: mostly so as to keep the mean level, but also all on one side, which splits a neighboring pulse.
  static double share_before(Index start, Index t, Index end, Rng& rng) {
    const double kind = rng.uniform();
    if (kind < 0.4) return kind < 0.2 ? 0 : 1;
    return static_cast<double>(end - t) / static_cast<double>(end - start);
  }

  /// For the birth of a pulse of this size at t, beside `others`. It turns `whole` animals at t into `lower`
  /// and `lower` (1 + size).
  [[nodiscard]] double log_birth_ratio(Index t, double size, double whole, double lower, Index others) const {
    return std::log(pulse_odds(others) / births_.chance(t) / static_cast<double>(others + 1) * lower *
                    (lower / whole)) -
           this->log_trial_density(size);
  }

  void add_pulse(Rng& rng) {
    const Index t = births_.draw(rng);
    Index k = 0;
    while (end_of(stretches_, k) <= t && k + 1 < detail::count(stretches_)) ++k;
    const Stretch old = stretches_[k];
    if (old.start == t || t == births_.size()) return;
    const double size = this->draw_trial(rng);
    const double whole = decline_.at(old, t);
    const double lower = whole * std::pow(1 + size, -share_before(old.start, t, end_of(stretches_, k), rng));
    trial_ = stretches_;
    trial_[k] = decline_.through(old.start, t, lower);
    trial_.insert(trial_.begin() + k + 1, {t, lower * (1 + size)});
    try_stock(log_birth_ratio(t, size, whole, lower, random_pulses()), rng);
  }

  /// The stretch that one of the uncertain pulses starts, each as likely; zero if there is none.
  Index pick_pulse(Rng& rng) const {
    if (random_pulses() == 0) return 0;
    Index k = 0;
    for (Index left = rng.below(random_pulses()); left >= 0;)
      left -= model().certain()[stretches_[++k].start] ? 0 : 1;
    return k;
  }

  void remove_pulse(Rng& rng) {
    const Index k = pick_pulse(rng);
    if (k == 0) return;
    const Index t = stretches_[k].start;
    const double upper = stretches_[k].numbers;
    const Index start = stretches_[k - 1].start;
    const double lower = decline_.at(stretches_[k - 1], t);
    const double whole = lower * std::pow(upper / lower, share_before(start, t, end_of(stretches_, k), rng));
    trial_ = stretches_;
    trial_[k - 1] = decline_.through(start, t, whole);
    trial_.erase(trial_.begin() + k);
    try_stock(-log_birth_ratio(t, upper / lower - 1, whole, lower, random_pulses() - 1), rng);
  }

  /// Moves a date, and leaves the curves on both sides of it as they are. Now and then the steps that it
  /// passes take the other weather, since a storm can stand for the first days of a departure.
  void shift_pulse(Rng& rng) {
    const Index k = pick_pulse(rng);
    if (k == 0) return;
    const double jump = rng.normal() * (rng.uniform() < 0.6 ? 1.5 : 8);
    const auto shift = static_cast<Index>(jump + std::copysign(1.0, jump));
    const Index t = stretches_[k].start + shift;
    if (t <= stretches_[k - 1].start || t >= std::min(end_of(stretches_, k), births_.size())) return;
    trial_ = stretches_;
    trial_[k] = {t, decline_.at(stretches_[k], t)};
    const double log_jacobian = -decline_.mortality() * static_cast<double>(shift);
    if (Model::has_storms && rng.uniform() < 0.25)
      return try_weather(look_at_trial(), model().fished().from(std::min(t, t - shift)),
                         model().fished().from(std::max(t, t - shift)), log_jacobian, rng);
    try_stock(log_jacobian, rng);
  }

  // A run of storms, a spell and a dip explain the same bad catches, and no small move leads from a dip to
  // the others. A dip is a stretch of its own, and unless it ends the season another follows it. One that
  // goes up stands for a good spell. `first` and `last` count fished steps, and `last` is the one after it.

  [[nodiscard]] View<double> storms() const { return model().storm_block()(view(values_)); }
  [[nodiscard]] Index step_of(Index k) const {
    return k < model().fished().size() ? model().fished()[k].step : steps();
  }

  /// The log level of a dip is proposed about the mean residual that it would have to explain.
  [[nodiscard]] Normal depth_of(const Array<double>& residuals, Index first, Index end) const {
    const Index from = model().fished()[first].first;
    const Index size = model().fished()[end - 1].end - from;
    return {View<double>(residuals.data() + from, size).sum() / static_cast<double>(size), 0.25};
  }

  /// For the birth of a dip whose place had this `chance`, beside `others`. `whole` is the stretch without
  /// it.
  [[nodiscard]] double log_dip_ratio(const Stretch& whole, const Stretch* dip, Index end, Normal depth,
                                     double chance, Index others) const {
    double sum = -std::log(chance);
    for (const Stretch* part = dip; part <= dip + (end < steps() ? 1 : 0); ++part, depth = recovery) {
      sum += std::log(pulse_odds(others++) * part->numbers * depth.sd) + detail::half_log_two_pi -
             depth.log_density(std::log(part->numbers / decline_.at(whole, part->start)));
    }
    return sum - std::log(static_cast<double>(others));
  }

  void storms_to_dip(Rng& rng) {
    model().fished().find_runs(storms(), runs_);
    if (runs_.empty()) return;
    const Index first = runs_[rng.below(detail::count(runs_))];
    Index last = first;
    while (model().fished().is_stormy(storms(), last)) ++last;
    add_dip(first, last, true, 1 / static_cast<double>(runs_.size()), rng);
  }

  [[nodiscard]] double spell_chance(Index first, Index last) const {
    return births_.chance(step_of(first)) * (1 - goes_on) * std::pow(goes_on, last - first - 1);
  }

  void spell_to_dip(Rng& rng) {
    const Index t = births_.draw(rng);
    const Index first = model().fished().from(t);
    const Index last = first + 1 + static_cast<Index>(rng.exponential() / -std::log(goes_on));
    if (step_of(first) == t && last <= model().fished().size())
      add_dip(first, last, false, spell_chance(first, last), rng);
  }

  void add_dip(Index first, Index last, bool of_storms, double chance, Rng& rng) {
    const Index start = step_of(first);
    const Index end = step_of(last);
    Index k = 0;
    while (end_of(stretches_, k) <= start) ++k;
    const Stretch whole = stretches_[k];
    if (whole.start == start || end_of(stretches_, k) < std::min(end + 1, steps())) return;
    const Normal depth = depth_of(residuals_, first, last);
    const auto part = [&](Index t, Normal level) {
      return Stretch{t, decline_.at(whole, t) * std::exp(level.mean + level.sd * rng.normal())};
    };
    trial_ = stretches_;
    if (end < steps()) trial_.insert(trial_.begin() + k + 1, part(end, recovery));
    trial_.insert(trial_.begin() + k + 1, part(start, depth));
    const double log_ratio = log_dip_ratio(whole, &trial_[k + 1], end, depth, chance, random_pulses());
    if (of_storms) return try_weather(look_at_trial(), first, last, log_ratio, rng);
    try_stock(log_ratio, rng);
  }

  void remove_dip(bool to_storms, Rng& rng) {
    const Index k = pick_pulse(rng);
    if (k == 0) return;
    const Index end = end_of(stretches_, k);
    const Index first = model().fished().from(stretches_[k].start);
    const Index last = model().fished().from(end);
    if (step_of(first) != stretches_[k].start || step_of(last) != end ||
        (end < steps() && model().certain()[end]))
      return;
    for (Index j = first - 1; to_storms && j <= last; ++j)
      if (model().fished().is_stormy(storms(), j)) return;
    const Index parts = end < steps() ? 2 : 1;
    trial_ = stretches_;
    trial_.erase(trial_.begin() + k, trial_.begin() + k + parts);
    const double prior = look_at_trial();
    if (to_storms) model().fished().find_runs(storms(), runs_);
    const double log_ratio =
        log_dip_ratio(stretches_[k - 1], &stretches_[k], end, depth_of(trial_residuals_, first, last),
                      to_storms ? 1 / static_cast<double>(runs_.size() + 1) : spell_chance(first, last),
                      random_pulses() - parts);
    if (to_storms) return try_weather(prior, first, last, -log_ratio, rng);
    judge(prior, filter_, -log_ratio, rng);
  }

  /// The state's density is left as it was: only this kernel moves the chain, and it keeps its own.
  template <class Density>
  void publish(Density& density, mcmc::State& state) {
    state.position = this->values();
    density.count(this->take_evaluations());
  }

  /// Of the log level after a dip, over that which the stock would have had without it.
  static constexpr Normal recovery{0, 0.15};
  /// That a spell which is tried as a dip has another step.
  static constexpr double goes_on = 0.8;

  Index certain_ = 0;
  Index places_ = 0;
  detail::BirthDates births_;
  std::vector<Walk> walks_;
  Walk level_walk_, ridge_walk_;
  Matrix<double> error_axes_;
  Vector<double> errors_walked_;
  double learning_ = 0;
  Index sweeps_ = 0, warmup_ = 0;
  std::vector<double> visits_;
  Matrix<double> walked_;
  std::vector<Index> runs_;
};

}  // namespace shoal::depletion
