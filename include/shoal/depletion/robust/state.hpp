#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iterator>
#include <utility>
#include <vector>

#include <shoal/depletion/robust/posterior.hpp>
#include <shoal/depletion/robust/stretches.hpp>
#include <shoal/depletion/robust/walks.hpp>

namespace shoal::depletion::detail {

/// Where a chain of a `RobustPosterior` stands, and what a change would do to its density.
///
/// It holds the stock as the numbers at the start of each stretch between pulses, not as the pulses' sizes.
/// The catches fix each stretch's level, so a move that leaves the other levels alone is often accepted.
/// Densities here are in those numbers.
///
/// An offer makes a change on trial, and returns its log Metropolis ratio. `settle` must follow it. Several
/// seasons can so take or leave one change together.
template <class Model>
class RobustState {
 public:
  /// More animals that are harder to catch, or the reverse. `log_factor` is that of q.
  double offer_ridge(double log_factor) {
    const Parameters& parameters = model().parameters();
    save(Offer::stock);
    double log_ratio = scale_levels(0, count(stretches_), -log_factor, decline_);
    for (Index i = 1; i < parameters.size(); ++i)
      if (parameters[i].ridge != 0) log_ratio += propose(i, parameters[i].ridge * log_factor);
    return log_ratio + weigh(look_at_trial(), filter_);
  }

  /// Any parameter but the first, by a step on its scale without edges.
  double offer_parameter(Index i, double step) {
    const bool of_errors = i >= model().errors_block().first;
    const bool of_mortality = !of_errors && i >= model().mortality_block().first;
    save(of_mortality ? Offer::mortality : Offer::stock);
    double log_ratio = propose(i, step);
    if (of_errors) return log_ratio + weigh_errors();
    trial_ = stretches_;
    if (of_mortality) {
      other_decline_ =
          std::exchange(decline_, {model().season().catch_numbers(), model().mortality(values_)});
      log_ratio += scale_levels(0, count(stretches_), 0, other_decline_);
    }
    return log_ratio + weigh(look_at_trial(), filter_);
  }

  /// A parameter as it stands, or as an open offer has it.
  [[nodiscard]] double parameter(Index i) const {
    if (i > 0) return values_[i];
    return (offer_ == Offer::stock || offer_ == Offer::mortality ? trial_ : stretches_).front().numbers;
  }

  bool settle(bool taken) {
    const Offer offer = std::exchange(offer_, Offer::none);
    if (!taken) {
      std::copy(saved_.begin(), saved_.end(), values_.data());
      if (offer == Offer::mortality) std::swap(decline_, other_decline_);
    } else if (offer == Offer::errors) {
      std::swap(filter_, other_filter_);
      likelihood_ = trial_likelihood_;
    } else {
      take_trial();
    }
    return taken;
  }

  /// After the priors of the posterior have been changed.
  void refresh() { stock_prior_ = log_prior(stretches_, true); }

  /// Calls `visit(step, size)` for each pulse and departure.
  template <class Visit>
  void each_movement(const Visit& visit) const {
    for (std::size_t k = 1; k < stretches_.size(); ++k)
      visit(stretches_[k].start,
            stretches_[k].numbers / decline_.at(stretches_[k - 1], stretches_[k].start) - 1);
  }

  /// New pulses are tried at the model's own sizes times this. It does not change the posterior.
  void scale_trials(double factor) { trial_factor_ = factor; }

  /// As the model lays them out.
  const Vector<double>& values() {
    Span<double> pulses = model().pulse_block()(span(values_));
    pulses.setZero();
    each_movement([&](Index t, double size) { pulses[t] = size; });
    values_[0] = stretches_.front().numbers;
    values_[model().parameters().size()] = decline_.at(stretches_.back(), steps() - 1);
    return values_;
  }

  /// Of the likelihood, since the last call.
  Index take_evaluations() { return std::exchange(evaluations_, 0); }

 protected:
  enum class Offer : std::uint8_t { none, stock, mortality, errors };

  [[nodiscard]] const Model& model() const { return posterior_->model(); }
  [[nodiscard]] Index steps() const { return numbers_.size(); }
  [[nodiscard]] Index end_of(const std::vector<Stretch>& list, Index k) const {
    return k + 1 < count(list) ? list[k + 1].start : steps();
  }

  /// The size of a movement to try, and its density.
  double draw_trial(Rng& rng) const {
    const double size = model().pulses().draw(rng);
    return size > 0 ? size * trial_factor_ : size;
  }
  [[nodiscard]] double log_trial_density(double size) const {
    if (size < 0 || trial_factor_ == 1) return model().pulses().log_density(size);
    return model().pulses().log_density(size / trial_factor_) - std::log(trial_factor_);
  }

  void place(const RobustPosterior<Model>& posterior, const Vector<double>& values) {
    posterior_ = &posterior;
    values_ = values;
    numbers_ = model().abundance(values);
    for (Index t = 0; t < steps(); ++t)
      if (t == 0 || values[model().pulse_block().first + t] != 0) trial_.push_back({t, numbers_[t]});
    decline_ = {model().season().catch_numbers(), model().mortality(values)};
    filter_ = other_filter_ = model().empty_filter();
    model().set_filter(view(values_), filter_);
    residuals_ = trial_residuals_ = Array<double>(count(model().catches()));
    weigh(look_at_trial(), filter_);
    take_trial();
    is_proportional_ = model().is_proportional();
    earlier_ = numbers_;
    for (Index t = 0, i = 0; t <= steps(); ++t) {
      while (i < count(model().catches()) && model().catches()[i].step < t) ++i;
      first_catch_.push_back(i);
    }
  }

  /// Finds the residuals of `trial_`, and returns the log prior density of its numbers.
  SHOAL_FLAT double look_at_trial() {
    const double prior = log_prior(trial_, offer_ != Offer::none);
    if (prior == -infinity) return prior;
    if (offer_ == Offer::none && is_proportional_) {
      revise_residuals();
      return prior;
    }
    for (Index k = 0; k < count(trial_); ++k) decline_.fill(trial_[k], end_of(trial_, k), numbers_);
    model().residuals(view(values_), view(numbers_), decline_.half(), span(trial_residuals_));
    return prior;
  }

  /// The log ratio of the densities of a trial that has been looked at, and of the state.
  double weigh(double prior, const SpellFilter& filter) {
    if (prior == -infinity) return prior;
    ++evaluations_;
    trial_prior_ = prior;
    trial_likelihood_ = filter.log_likelihood(trial_residuals_.data());
    return trial_likelihood_ - likelihood_ + prior - stock_prior_;
  }

  void take_trial() {
    std::swap(stretches_, trial_);
    std::swap(residuals_, trial_residuals_);
    likelihood_ = trial_likelihood_;
    stock_prior_ = trial_prior_;
  }

  /// Opens an offer.
  void save(Offer offer) {
    offer_ = offer;
    saved_.assign(values_.data(), values_.data() + model().parameters().size());
  }

  double propose(Index i, double step) {
    return walk(model().parameters()[i], posterior_->prior(i), step, values_[i]);
  }

  /// Makes the open offer one of other errors.
  double weigh_errors() {
    offer_ = Offer::errors;
    model().set_filter(view(values_), other_filter_);
    ++evaluations_;
    trial_likelihood_ = other_filter_.log_likelihood(residuals_.data());
    return trial_likelihood_ - likelihood_;
  }

  /// Scales the numbers in the middle of the stretches `first` to `last` - 1 of a new trial. Returns the log
  /// Jacobian. `before` is the decline under which the present stretches hold.
  double scale_levels(Index first, Index last, double log_factor, const Decline& before) {
    trial_ = stretches_;
    const double factor = std::exp(log_factor);
    double log_jacobian = 0;
    for (Index k = first; k < last; ++k) {
      const Index t = (stretches_[k].start + end_of(stretches_, k) - 1) / 2;
      trial_[k] = decline_.through(stretches_[k].start, t, factor * before.at(stretches_[k], t));
      log_jacobian += log_factor + (decline_.mortality() - before.mortality()) *
                                       static_cast<double>(t - stretches_[k].start);
    }
    return log_jacobian;
  }

  const RobustPosterior<Model>* posterior_ = nullptr;
  Vector<double> values_;
  std::vector<Stretch> stretches_, trial_;
  Decline decline_;
  SpellFilter filter_, other_filter_;
  Array<double> residuals_, trial_residuals_;
  double likelihood_ = 0;

 private:
  /// Most moves leave most pulses alone, so their terms are kept unless it is to be found `anew`.
  double log_prior(std::vector<Stretch>& list, bool anew) const {
    double sum = posterior_->prior(0).log_density(list[0].numbers);
    double arrived = list[0].numbers;
    double before = 0;
    Index previous = 0;
    for (Index k = 0; k < count(list); ++k) {
      if (k > 0) {
        Stretch& s = list[k];
        if (anew || s.before != before || s.previous != previous)
          s = {s.start, s.numbers,
               posterior_->log_movement_density(view(values_), s.numbers / before - 1, s.start, previous,
                                                before),
               before, previous};
        sum += s.log_prior;
        if (list[k].numbers > before) previous = list[k].start;
        arrived += std::max(0.0, list[k].numbers - before);
      }
      // Between pulses a shortfall can only grow, so what is left at the end speaks for every step.
      before = decline_.at(list[k], end_of(list, k));
      if (!(sum > -infinity && before > 0)) return -infinity;
    }
    return sum + posterior_->log_abundance_prior(arrived);
  }

  /// Where catches follow abundance and no parameter has moved, only the stretches that differ need
  /// logarithms.
  void revise_residuals() {
    const auto same = [](const Stretch& a, const Stretch& b) {
      return a.start == b.start && a.numbers == b.numbers;
    };
    const auto [a, b] =
        std::mismatch(trial_.begin(), trial_.end(), stretches_.begin(), stretches_.end(), same);
    const auto tail = std::mismatch(trial_.rbegin(), std::make_reverse_iterator(a), stretches_.rbegin(),
                                    std::make_reverse_iterator(b), same)
                          .first;
    const auto start = [&](const std::vector<Stretch>& list, auto at) {
      return at == list.end() ? steps() : at->start;
    };
    const Index first = std::min(start(trial_, a), start(stretches_, b));
    const Index end = start(trial_, tail.base());
    // Whole lanes are quicker than a remainder.
    const Index size = std::min(steps(), (end - first + lane_count - 1) / lane_count * lane_count);
    const Index from = std::min(first, steps() - size);
    const auto fill = [&](const std::vector<Stretch>& list, Array<double>& numbers) {
      for (Index k = 0; k < count(list) && list[k].start < from + size; ++k)
        if (end_of(list, k) > from) decline_.fill(list[k], end_of(list, k), numbers);
    };
    fill(trial_, numbers_);
    fill(stretches_, earlier_);
    Span<double> change(numbers_.data() + from, size);
    change /= View<double>(earlier_.data() + from, size);
    take_logs(change);
    std::copy_n(residuals_.data(), residuals_.size(), trial_residuals_.data());
    for (Index i = first_catch_[first]; i < first_catch_[end]; ++i)
      trial_residuals_[i] -= numbers_[model().catches()[i].step];
  }

  Offer offer_ = Offer::none;
  std::vector<double> saved_;
  Decline other_decline_;
  double stock_prior_ = 0, trial_prior_ = 0, trial_likelihood_ = 0;
  double trial_factor_ = 1;
  bool is_proportional_ = false;
  /// Of each step, and of the one after the last.
  std::vector<Index> first_catch_;
  Array<double> numbers_, earlier_;
  Index evaluations_ = 0;
};

}  // namespace shoal::depletion::detail
