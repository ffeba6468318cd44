#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/depletion/robust/births.hpp>
#include <shoal/depletion/robust/posterior.hpp>
#include <shoal/depletion/robust/stretches.hpp>
#include <shoal/depletion/robust/switches.hpp>
#include <shoal/depletion/robust/walks.hpp>
#include <shoal/mcmc/kernel.hpp>

namespace shoal::depletion {

/// The kernel for a `RobustPosterior`. One step is a sweep of Metropolis moves: pulses are born, die and
/// shift, levels and parameters walk, and by turns the outliers and the storms are drawn afresh. Its cost is
/// linear in the steps.
///
/// It holds the stock as the numbers at the start of each stretch between pulses, not as the pulses' sizes.
/// The catches fix each stretch's level, so a move that leaves the other levels alone is often accepted.
/// Densities here are in those numbers, and each move passes its Jacobian to `try_stock`.
template <class Model>
class RobustKernel {
  using Stretch = detail::Stretch;

 public:
  [[nodiscard]] static Index default_warmup(Index /*dimension*/) { return 400; }

  template <class Density>
  void warm_up(Density& density, mcmc::State& state, Rng& rng, Index iterations) {
    begin(density.target(), state.position);
    // Chains begin far apart along the ridge, so that their agreement means something.
    for (double spread = 1; spread > 0.01 && !move_along_ridge(spread * rng.normal(), rng, infinity);)
      spread /= 2;
    std::vector<double> visits(births_.size());
    const Index quarter = iterations / 4;
    Matrix<double> walked(errors_walked_.size(), 2 * quarter);
    for (Index i = 0; i < iterations; ++i) {
      learning_ = 3 / std::sqrt(static_cast<double>(i + 30));
      sweep(rng);
      if (i < quarter) continue;
      for (const Stretch& stretch : stretches_) visits[stretch.start] += 1;
      if (i < 3 * quarter) detail::column_of(walked, i - quarter) = view(errors_walked_);
      if (i + 1 == 3 * quarter) learn_axes(walked);
    }
    learning_ = 0;
    births_.learn(visits, static_cast<double>(iterations - quarter), model().certain());
    publish(density, state);
  }

  template <class Density>
  void step(Density& density, mcmc::State& state, Rng& rng) {
    sweep(rng);
    publish(density, state);
  }

 private:
  using Walk = detail::Walk;

  [[nodiscard]] const Model& model() const { return posterior_->model(); }
  [[nodiscard]] Index steps() const { return numbers_.size(); }
  [[nodiscard]] Index end_of(const std::vector<Stretch>& list, Index k) const {
    return k + 1 < detail::count(list) ? list[k + 1].start : steps();
  }
  [[nodiscard]] Index middle(Index k) const { return (stretches_[k].start + end_of(stretches_, k) - 1) / 2; }
  [[nodiscard]] Index random_pulses() const { return detail::count(stretches_) - certain_; }

  void begin(const RobustPosterior<Model>& posterior, const Vector<double>& values) {
    posterior_ = &posterior;
    values_ = values;
    numbers_ = model().abundance(values);
    for (Index t = 0; t < steps(); ++t)
      if (t == 0 || values[model().pulse_block().first + t] != 0) stretches_.push_back({t, numbers_[t]});
    const std::vector<bool>& certain = model().certain();
    certain_ = std::count(certain.begin(), certain.end(), true);
    places_ = detail::count(certain) - certain_;
    births_.learn(std::vector<double>(certain.size()), 1, certain);
    walks_.resize(model().parameters().size());
    errors_walked_.setZero(model().errors_block().size);
    error_axes_.setZero(errors_walked_.size(), errors_walked_.size());
    for (Index i = 0; i < errors_walked_.size(); ++i) error_axes_(i, i) = 1;

    decline_ = {model().season().catch_numbers(), model().mortality(values)};
    filter_ = other_filter_ = model().empty_filter();
    model().set_filter(view(values_), filter_);
    residuals_ = trial_residuals_ = Array<double>(detail::count(model().catches()));
    trial_ = stretches_;
    stock_prior_ = look_at_trial();
    std::swap(residuals_, trial_residuals_);
    likelihood_ = filter_.log_likelihood(residuals_.data());
  }

  /// The size and the length of spells go together, so their walks do too.
  void learn_axes(const Matrix<double>& walked) {
    Matrix<double> covariance = detail::covariance_of(walked);
    for (Index i = 0; i < covariance.rows(); ++i) covariance(i, i) *= 1.05;
    const auto factor = detail::cholesky(covariance);
    for (Index j = 0; factor && j < factor->cols(); ++j)
      for (Index i = j; i < factor->rows(); ++i) error_axes_(i, j) = (*factor)(i, j) / (*factor)(j, j);
  }

  void sweep(Rng& rng) {
    // These counts gave the most effective draws per second on real seasons.
    for (int round = 0; round < 2; ++round) {
      for (int i = 0; i < 6 && places_ > 0; ++i) rng.uniform() < 0.5 ? add_pulse(rng) : remove_pulse(rng);
      shift_pulse(rng);
      move_levels(rng);
      tune(ridge_walk_, move_along_ridge(ridge_walk_.size * rng.normal(), rng));
    }
    const Block errors = model().errors_block();
    for (Index i = 1; i < errors.first; ++i) tune(walks_[i], move_parameter(i, rng));
    for (Index axis = 0; axis < errors.size; ++axis)
      tune(walks_[errors.first + axis], move_errors(axis, rng));
    for (int i = 0; i < 2 && Model::has_storms && Model::has_departures; ++i)
      rng.uniform() < 0.5 ? storms_to_dip(rng) : dip_to_storms(rng);
    if (++sweeps_ % 2 == 0)
      detail::draw_outliers(model(), values_, residuals_, filter_, rng);
    else if (Model::has_storms)
      detail::draw_storms(model(), values_, residuals_, filter_, rng);
    likelihood_ = filter_.log_likelihood(residuals_.data());
  }

  void tune(Walk& walk, bool accepted) const { walk.tune(accepted, learning_); }

  /// Finds the residuals of `trial_`, and returns the log prior density of its numbers.
  double look_at_trial() {
    double sum = posterior_->prior(0).log_density(trial_[0].numbers);
    double arrived = trial_[0].numbers;
    double before = 0;
    for (Index k = 0; k < detail::count(trial_); ++k) {
      if (k > 0) {
        sum +=
            model().log_movement_density(trial_[k].numbers / before - 1, trial_[k].start) - std::log(before);
        if (!(sum > -infinity)) return -infinity;
        arrived += std::max(0.0, trial_[k].numbers - before);
      }
      // Between pulses a shortfall can only grow, so what is left at the end speaks for every step.
      before = decline_.at(trial_[k], end_of(trial_, k));
      if (!(before > 0)) return -infinity;
    }
    for (Index k = 0; k < detail::count(trial_); ++k) decline_.fill(trial_[k], end_of(trial_, k), numbers_);
    model().residuals(view(values_), view(numbers_), decline_.half(), span(trial_residuals_));
    return sum + posterior_->log_abundance_prior(arrived);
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
    if (prior == -infinity) return false;
    ++evaluations_;
    const double likelihood = filter.log_likelihood(trial_residuals_.data());
    if (!(likelihood - likelihood_ + prior - stock_prior_ + log_ratio > -rng.exponential())) return false;
    std::swap(stretches_, trial_);
    std::swap(residuals_, trial_residuals_);
    likelihood_ = likelihood;
    stock_prior_ = prior;
    return true;
  }

  /// Scales the numbers in the middle of the stretches `first` to `last` - 1 of a new trial. Returns the log
  /// Jacobian. `before` is the decline under which the present stretches hold.
  double scale_levels(Index first, Index last, double log_factor, const detail::Decline& before) {
    trial_ = stretches_;
    const double factor = std::exp(log_factor);
    double log_jacobian = 0;
    for (Index k = first; k < last; ++k) {
      const Index t = middle(k);
      trial_[k] = decline_.through(stretches_[k].start, t, factor * before.at(stretches_[k], t));
      log_jacobian += log_factor + (decline_.mortality() - before.mortality()) *
                                       static_cast<double>(t - stretches_[k].start);
    }
    return log_jacobian;
  }

  /// One stretch, or all from it on, or all up to it.
  void move_levels(Rng& rng) {
    const Index k = rng.below(detail::count(stretches_));
    const double kind = rng.uniform();
    const double log_jacobian =
        scale_levels(kind < 0.2 ? 0 : k, kind > 0.8 ? detail::count(stretches_) : k + 1,
                     level_walk_.size * rng.normal(), decline_);
    tune(level_walk_, try_stock(log_jacobian, rng));
  }

  /// More animals that are harder to catch, or the reverse.
  bool move_along_ridge(double log_factor, Rng& rng, double push = 0) {
    const Parameters& parameters = model().parameters();
    double log_ratio = push + scale_levels(0, detail::count(stretches_), -log_factor, decline_);
    saved_.assign(values_.data(), values_.data() + parameters.size());
    for (Index i = 1; i < parameters.size(); ++i) {
      if (parameters[i].ridge == 0) continue;
      values_[i] *= std::exp(parameters[i].ridge * log_factor);
      log_ratio += posterior_->prior(i).log_density(values_[i]) -
                   posterior_->prior(i).log_density(saved_[i]) + parameters[i].ridge * log_factor;
    }
    if (try_stock(log_ratio, rng)) return true;
    std::copy(saved_.begin(), saved_.end(), values_.data());
    return false;
  }

  double propose(Index i, double step) {
    return detail::walk(model().parameters()[i], posterior_->prior(i), step, values_[i]);
  }

  /// Moves the parameters of the errors along one of their axes.
  bool move_errors(Index axis, Rng& rng) {
    const Index first = model().errors_block().first;
    const double step = walks_[first + axis].size * rng.normal();
    saved_.assign(values_.data(), values_.data() + model().parameters().size());
    double log_ratio = 0;
    for (Index j = axis; j < error_axes_.rows(); ++j)
      log_ratio += propose(first + j, step * error_axes_(j, axis));
    model().set_filter(view(values_), other_filter_);
    ++evaluations_;
    const double likelihood = other_filter_.log_likelihood(residuals_.data());
    if (!(likelihood - likelihood_ + log_ratio > -rng.exponential())) {
      std::copy(saved_.begin(), saved_.end(), values_.data());
      return false;
    }
    std::swap(filter_, other_filter_);
    likelihood_ = likelihood;
    detail::add_scaled(errors_walked_.data(), step, &error_axes_(0, axis), errors_walked_.size());
    return true;
  }

  /// Moves one parameter of the catchability or the mortality.
  bool move_parameter(Index i, Rng& rng) {
    const double old = values_[i];
    const double log_ratio = propose(i, walks_[i].size * rng.normal());
    if (i >= model().mortality_block().first) {
      detail::Decline before =
          std::exchange(decline_, {model().season().catch_numbers(), model().mortality(values_)});
      if (try_stock(log_ratio + scale_levels(0, detail::count(stretches_), 0, before), rng)) return true;
      decline_ = std::move(before);
    } else {
      trial_ = stretches_;
      if (try_stock(log_ratio, rng)) return true;
    }
    values_[i] = old;
    return false;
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
    return std::log(model().pulse_rate().odds(others, places_) / births_.chance(t) /
                    static_cast<double>(others + 1) * lower * (lower / whole)) -
           model().pulses().log_density(size);
  }

  void add_pulse(Rng& rng) {
    const Index t = births_.draw(rng);
    Index k = 0;
    while (end_of(stretches_, k) <= t && k + 1 < detail::count(stretches_)) ++k;
    const Stretch old = stretches_[k];
    if (old.start == t || t == births_.size()) return;
    const double size = model().pulses().draw(rng);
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
    const auto [t, upper] = stretches_[k];
    const Index start = stretches_[k - 1].start;
    const double lower = decline_.at(stretches_[k - 1], t);
    const double whole = lower * std::pow(upper / lower, share_before(start, t, end_of(stretches_, k), rng));
    trial_ = stretches_;
    trial_[k - 1] = decline_.through(start, t, whole);
    trial_.erase(trial_.begin() + k);
    try_stock(-log_birth_ratio(t, upper / lower - 1, whole, lower, random_pulses() - 1), rng);
  }

  /// Moves a date, and leaves the curves on both sides of it as they are. Now and then the steps that it
  /// passes take the
  /// other weather, since a storm can stand for the first days of a departure.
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

  // A run of storms and a dip explain the same bad catches, and no small move leads from one to the other. A
  // dip is a stretch of its own, and unless it ends the season another follows it.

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

  /// For the change from one of `runs` to a dip, beside `others`. `whole` is the stretch without it.
  [[nodiscard]] double log_dip_ratio(const Stretch& whole, const Stretch* dip, Index end, Normal depth,
                                     Index runs, Index others) const {
    double sum = std::log(static_cast<double>(runs));
    for (const Stretch* part = dip; part <= dip + (end < steps() ? 1 : 0); ++part, depth = recovery) {
      sum += std::log(model().pulse_rate().odds(others++, places_) * part->numbers * depth.sd) +
             detail::half_log_two_pi -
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
    const double log_ratio =
        log_dip_ratio(whole, &trial_[k + 1], end, depth, detail::count(runs_), random_pulses());
    try_weather(look_at_trial(), first, last, log_ratio, rng);
  }

  void dip_to_storms(Rng& rng) {
    const Index k = pick_pulse(rng);
    if (k == 0) return;
    const Index end = end_of(stretches_, k);
    const Index first = model().fished().from(stretches_[k].start);
    const Index last = model().fished().from(end);
    if (step_of(first) != stretches_[k].start || step_of(last) != end ||
        (end < steps() && model().certain()[end]))
      return;
    for (Index j = first - 1; j <= last; ++j)
      if (model().fished().is_stormy(storms(), j)) return;
    const Index parts = end < steps() ? 2 : 1;
    trial_ = stretches_;
    trial_.erase(trial_.begin() + k, trial_.begin() + k + parts);
    const double prior = look_at_trial();
    model().fished().find_runs(storms(), runs_);
    const double log_ratio =
        log_dip_ratio(stretches_[k - 1], &stretches_[k], end, depth_of(trial_residuals_, first, last),
                      detail::count(runs_) + 1, random_pulses() - parts);
    try_weather(prior, first, last, -log_ratio, rng);
  }

  /// The state's density is left as it was: only this kernel moves the chain, and it keeps its own.
  template <class Density>
  void publish(Density& density, mcmc::State& state) {
    Span<double> pulses = model().pulse_block()(span(values_));
    pulses.setZero();
    for (std::size_t k = 1; k < stretches_.size(); ++k)
      pulses[stretches_[k].start] =
          stretches_[k].numbers / decline_.at(stretches_[k - 1], stretches_[k].start) - 1;
    values_[0] = stretches_.front().numbers;
    values_[model().parameters().size()] = decline_.at(stretches_.back(), steps() - 1);
    state.position = values_;
    density.count(std::exchange(evaluations_, 0));
  }

  /// Of the log level after a dip, over that which the stock would have had without it.
  static constexpr Normal recovery{0, 0.15};

  const RobustPosterior<Model>* posterior_ = nullptr;
  Vector<double> values_;
  std::vector<Stretch> stretches_, trial_;
  detail::Decline decline_;
  detail::SpellFilter filter_, other_filter_;
  Array<double> residuals_, trial_residuals_;
  double likelihood_ = 0;
  double stock_prior_ = 0;

  Index certain_ = 0;
  Index places_ = 0;
  detail::BirthDates births_;
  std::vector<Walk> walks_;
  Walk level_walk_, ridge_walk_;
  Matrix<double> error_axes_;
  Vector<double> errors_walked_;
  double learning_ = 0;
  Index sweeps_ = 0;

  Array<double> numbers_;
  std::vector<double> saved_;
  std::vector<Index> runs_;
  Index evaluations_ = 0;
};

}  // namespace shoal::depletion
