#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include <shoal/depletion/robust/policies.hpp>

namespace shoal::depletion::detail {

/// The Kalman filter that integrates availability out of residuals r[i] = a[step of i] + shift + noise. Its
/// gains do not depend on the residuals, so once `set` has run, a likelihood costs two multiplications a
/// catch.
class SpellFilter {
 public:
  SpellFilter() = default;
  /// The steps since the catch before, for each catch in order of time.
  explicit SpellFilter(const std::vector<Index>& gaps) : links_(gaps.size()) {
    for (std::size_t i = 0; i < gaps.size(); ++i) links_[i].gap = gaps[i];
  }

  /// `variance(i)` is that of the noise.
  template <class Variance>
  void set(const Spell& spell, const Variance& variance) {
    stationary_ = spell.sd * spell.sd;
    // The gains wait for each other, so the variances cost next to nothing in the same loop.
    find_gains([&, rho = spell.rho](Link& link, Index i) {
      link.kept = link.gap == 1 ? rho : std::pow(rho, static_cast<double>(link.gap));
      link.noise = variance(i);
    });
  }

  /// A known part of a residual, such as a storm's. It leaves the gains as they are.
  void set_shift(Index i, double shift) { links_[i].shift = shift; }
  /// For the `choose` of `revise_steps`.
  void set_noise(Index i, double variance, double shift) {
    links_[i].noise = variance;
    links_[i].shift = shift;
  }

  [[nodiscard]] double log_likelihood(const double* residuals) const {
    double mean = 0;
    double squares = 0;
    for (const Link& link : links_) {
      const double r = *residuals++ - link.shift;
      squares += square(r - link.kept * mean) * link.precision;
      mean = link.carry * mean + link.gain * r;
    }
    return log_scale_ - squares / 2;
  }

  /// The mean and variance of availability at the last catch.
  [[nodiscard]] std::pair<double, double> last_state(const double* residuals) const {
    double mean = 0;
    for (const Link& link : links_) mean = link.carry * mean + link.gain * (*residuals++ - link.shift);
    return {mean, links_.back().gain * links_.back().noise};
  }

  /// Lets `choose(i, noise, error, variance)` give each catch a new noise variance in turn. It is told the
  /// residual's distance from the availability that all other catches imply, and the variance of that
  /// availability. One pass backwards makes this linear in the catches (Gerlach, Carter and Kohn 2000).
  template <class Choose>
  void revise_noise(const double* residuals, const Choose& choose) {
    look_back(residuals);
    Belief belief{0, stationary_};
    for (Index i = 0; i < count(links_); ++i) {
      Link& link = links_[i];
      carry(belief, link);
      const Belief given = with_later(belief, link);
      link.noise = choose(i, link.noise, residuals[i] - link.shift - given.mean, given.variance);
      observe(belief, link, residuals[i]);
    }
    find_gains();
  }

  /// The same by steps, each with its catches `first` to `end` - 1. `choose(k, mean, variance)` is told of
  /// the availability that all other steps imply, and may `set_noise` for the catches of step k.
  template <class Steps, class Choose>
  void revise_steps(const double* residuals, const Steps& steps, const Choose& choose) {
    look_back(residuals);
    Belief belief{0, stationary_};
    for (Index k = 0; k < steps.size(); ++k) {
      carry(belief, links_[steps[k].first]);
      const Belief given = with_later(belief, links_[steps[k].end - 1]);
      choose(k, given.mean, given.variance);
      for (Index i = steps[k].first; i < steps[k].end; ++i) observe(belief, links_[i], residuals[i]);
    }
    find_gains();
  }

 private:
  struct Belief {
    double mean, variance;
  };
  struct Link {
    // Availability is `kept` times that at the catch before, plus news. Its estimate is `carry` times the
    // one before, plus `gain` times the residual.
    double kept = 0, carry = 0, gain = 0, precision = 0;
    double noise = 0, shift = 0, later_precision = 0, later_pull = 0;
    Index gap = 0;
  };

  [[nodiscard]] double innovation(const Link& link) const { return stationary_ * (1 - square(link.kept)); }

  /// Finds what the catches after each say of its availability.
  void look_back(const double* residuals) {
    double precision = 0;
    double pull = 0;
    for (Index i = count(links_) - 1; i >= 0; --i) {
      Link& link = links_[i];
      link.later_precision = precision;
      link.later_pull = pull;
      const double weight = 1 / link.noise;
      const double shrink = link.kept / (1 + innovation(link) * (precision + weight));
      precision = link.kept * shrink * (precision + weight);
      pull = shrink * (pull + weight * (residuals[i] - link.shift));
    }
  }

  void carry(Belief& belief, const Link& link) const {
    belief = {link.kept * belief.mean, square(link.kept) * belief.variance + innovation(link)};
  }
  static Belief with_later(const Belief& belief, const Link& link) {
    const double shrink = 1 / (1 + belief.variance * link.later_precision);
    return {(belief.mean + belief.variance * link.later_pull) * shrink, belief.variance * shrink};
  }
  static void observe(Belief& belief, const Link& link, double residual) {
    const double gain = belief.variance / (belief.variance + link.noise);
    belief = {belief.mean + gain * (residual - link.shift - belief.mean), gain * link.noise};
  }

  /// The variance is carried as a fraction, so that no step waits for a division. Its denominator is then the
  /// determinant of all that came before.
  template <class Prepare>
  void find_gains(const Prepare& prepare) {
    const double stationary = stationary_;
    double numerator = stationary;
    double determinant = 1;
    double logs = 0;
    Index i = 0;
    for (Link& link : links_) {
      prepare(link, i++);
      const double kept = link.kept;
      const double noise = link.noise;
      numerator = square(kept) * numerator + stationary * (1 - square(kept)) * determinant;
      const double next = numerator + noise * determinant;
      const double inverse = 1 / next;
      const double gain = numerator * inverse;
      link.precision = determinant * inverse;
      link.gain = gain;
      link.carry = kept * (1 - gain);
      numerator *= noise;
      determinant = next;
      if (determinant < 1e200 && determinant > 1e-200) continue;
      logs += std::log(std::exchange(determinant, 1));
      numerator *= inverse;
    }
    log_scale_ = -static_cast<double>(i) * half_log_two_pi - (logs + std::log(determinant)) / 2;
  }
  void find_gains() {
    find_gains([](Link& /*link*/, Index /*i*/) {});
  }

  std::vector<Link> links_;
  double stationary_ = 0;
  double log_scale_ = 0;
};

}  // namespace shoal::depletion::detail
