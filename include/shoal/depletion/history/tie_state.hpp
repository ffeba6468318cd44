#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include <boost/random/gamma_distribution.hpp>

#include <shoal/core/random.hpp>
#include <shoal/core/skyline.hpp>
#include <shoal/depletion/history/tie.hpp>
#include <shoal/depletion/robust/walks.hpp>

namespace shoal::depletion::detail {

/// Where a chain stands in a `Tie`. Given the parameters, the scales and a weight for each of Student's
/// errors, the effects are normal. So they can be integrated out, or drawn all at once.
class TieState {
 public:
  SHOAL_COLD explicit TieState(const Tie& tie)
      : values(tie.variables().size()),
        tie_(&tie),
        rows_(values.size(), -1),
        weights_(tie.lines().size(), 1),
        precisions_(weights_),
        walks_(tie.scales().size()) {
    // In reverse, so that the effects that all seasons share fill only the last rows.
    Index effects = 0;
    for (Index v = count(values) - 1; v >= 0; --v)
      if (tie.variables()[v].unit < 0) rows_[v] = effects++;
    std::vector<Index> first(effects);
    std::iota(first.begin(), first.end(), 0);
    each_pair(
        [&](Index /*line*/, Index i, Index j, double /*product*/) { first[i] = std::min(first[i], j); });
    factor_ = Skyline(first);
    pull_ = solved_ = std::vector<double>(effects);
    for (const Tie::Scale& scale : tie.scales()) scales.push_back(scale.prior.median);
    prepare();
  }

  /// Of the variables, on the log scale.
  std::vector<double> values;
  std::vector<double> scales;

  [[nodiscard]] const Tie& tie() const { return *tie_; }

  /// After a change of the scales or the weights, and before the effects are integrated out or drawn.
  void prepare() {
    set_precisions();
    factor_.clear();
    each_pair(
        [&](Index line, Index i, Index j, double product) { factor_(i, j) += product * precisions_[line]; });
    log_norm_ -= factor_.factor().log_determinant() / 2;
  }

  /// The log density of the parameters and the measurements, with the effects integrated out.
  double log_marginal() {
    std::fill(pull_.begin(), pull_.end(), 0.0);
    double squares = 0;
    for (Index l = 0; l < count(precisions_); ++l) {
      const Tie::Line& line = tie_->lines()[l];
      double known = -line.mean;
      for (const auto [v, coefficient] : line.terms) known += rows_[v] < 0 ? coefficient * values[v] : 0;
      squares += precisions_[l] * known * known;
      for (const auto [v, coefficient] : line.terms)
        if (rows_[v] >= 0) pull_[rows_[v]] -= precisions_[l] * coefficient * known;
    }
    solved_ = pull_;
    factor_.solve(solved_.data());
    return log_norm_ - (squares - std::inner_product(pull_.begin(), pull_.end(), solved_.begin(), 0.0)) / 2;
  }

  /// The same with the effects as they stand.
  [[nodiscard]] double log_density() {
    set_precisions();
    double squares = 0;
    for (Index l = 0; l < count(precisions_); ++l) squares += precisions_[l] * square(error(l));
    return log_norm_ - squares / 2;
  }

  /// Moves the scales with the effects integrated out, and then draws the effects and the weights.
  void update(Rng& rng, double learning) {
    double now = log_marginal();
    for (Index k = 0; k < count(scales); ++k) {
      const double old = scales[k];
      const double log_ratio = walk_scale(k, walks_[k].size * rng.normal());
      prepare();
      const double then = log_marginal();
      const bool taken = then - now + log_ratio > -rng.exponential();
      walks_[k].tune(taken, learning);
      if (taken) now = then;
      if (!taken) scales[k] = old;
      if (!taken && k + 1 == count(scales)) prepare();
    }
    draw_effects(rng);
    for (Index l = 0; l < count(weights_); ++l)
      if (const double freedom = tie_->lines()[l].error.freedom; freedom < infinity)
        weights_[l] = 2 * boost::random::gamma_distribution<double>((freedom + 1) / 2)(rng.engine()) /
                      (freedom + square(error(l)) * precisions_[l] / weights_[l]);
  }

  /// Multiplies a scale by e^step, and with it each error that it is the scale of, so that all that is
  /// defined by them moves. Only the parameters for which `moves(variable)` holds take part, and the others
  /// keep their values. Returns the log ratio of the scale's prior, with the Jacobian.
  template <class Moves>
  double stretch(Index scale, double step, const Moves& moves) {
    std::vector<double> errors(precisions_.size());
    for (Index l = 0; l < count(errors); ++l) errors[l] = error(l);
    const double factor = std::exp(step);
    double log_ratio = walk_scale(scale, step);
    for (Index l = 0; l < count(errors); ++l) {
      const Tie::Line& line = tie_->lines()[l];
      const Index v = line.terms.front().variable;
      if (!line.defines || (rows_[v] < 0 && !moves(v))) continue;
      values[v] += (line.error.scale == scale ? factor : 1) * errors[l] - error(l);
      log_ratio += line.error.scale == scale ? step : 0;
    }
    return log_ratio;
  }

  /// Calls `tell(variable, mean, precision)` for each line that has a parameter, given the effects.
  template <class Tell>
  void each_belief(const Tell& tell) const {
    for (Index l = 0; l < count(precisions_); ++l)
      for (const auto [v, coefficient] : tie_->lines()[l].terms)
        if (rows_[v] < 0) tell(v, values[v] - error(l) / coefficient, precisions_[l] * square(coefficient));
  }

 private:
  [[nodiscard]] double error(Index l) const {
    double sum = -tie_->lines()[l].mean;
    for (const auto [v, coefficient] : tie_->lines()[l].terms) sum += coefficient * values[v];
    return sum;
  }

  void set_precisions() {
    Skyline::Pivots product;
    for (Index l = 0; l < count(precisions_); ++l) {
      const Tie::Error& error = tie_->lines()[l].error;
      product.add(precisions_[l] =
                      weights_[l] / square(error.sd * (error.scale < 0 ? 1 : scales[error.scale])));
    }
    log_norm_ = product.log_determinant() / 2;
  }

  double walk_scale(Index k, double step) {
    const Lognormal& prior = tie_->scales()[k].prior;
    const double old = std::exchange(scales[k], scales[k] * std::exp(step));
    return prior.log_density(scales[k]) - prior.log_density(old) + step;
  }

  /// The best effects for lines that have been given fresh errors are a draw of the effects.
  void draw_effects(Rng& rng) {
    log_marginal();
    for (Index l = 0; l < count(precisions_); ++l) {
      const double push = std::sqrt(precisions_[l]) * rng.normal();
      for (const auto [v, coefficient] : tie_->lines()[l].terms)
        if (rows_[v] >= 0) pull_[rows_[v]] += coefficient * push;
    }
    factor_.solve(pull_.data());
    for (Index v = 0; v < count(values); ++v)
      if (rows_[v] >= 0) values[v] = pull_[rows_[v]];
  }

  template <class Visit>
  void each_pair(const Visit& visit) const {
    for (Index l = 0; l < count(weights_); ++l)
      for (const Tie::Term a : tie_->lines()[l].terms)
        for (const Tie::Term b : tie_->lines()[l].terms)
          if (rows_[b.variable] >= 0 && rows_[a.variable] >= rows_[b.variable])
            visit(l, rows_[a.variable], rows_[b.variable], a.coefficient * b.coefficient);
  }

  const Tie* tie_;
  /// Of each variable in `factor_`, or -1 for a parameter.
  std::vector<Index> rows_;
  /// Of each line.
  std::vector<double> weights_, precisions_;
  std::vector<Walk> walks_;
  Skyline factor_;
  double log_norm_ = 0;
  std::vector<double> pull_, solved_;
};

}  // namespace shoal::depletion::detail
