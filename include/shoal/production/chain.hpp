#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/jet.hpp>
#include <shoal/core/parameters.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/production/chain_options.hpp>
#include <shoal/production/growth.hpp>
#include <shoal/production/steadying.hpp>
#include <shoal/production/timed_fishery.hpp>

namespace shoal::production {

/// A production model as a chain of states, for `inference::Laplace`. Each step has the state x = log(B/K),
/// and in continuous time then y = log(F K), so that neither moves with the scale of the stock.
class ChainModel {
 public:
  /// One observation of x, as log(value) = x + log(q K) + error.
  struct Reading {
    Index step;
    double log_value;
    double known_variance;
    /// The number of the index, or -1 for a survey.
    Index series;
    double time;
    /// Whether the reading before it in its series has the same calibration.
    bool as_before = false;
  };

  /// A catch or an effort above zero, over the steps from `first` up to `end`.
  struct Total {
    Index first, end;
    double log_value;
    bool is_effort;
    double time;
  };

  struct ReferencePoints {
    double bmsy, fmsy;
    /// The deterministic one, m.
    double msy;
  };

  SHOAL_INLINE ChainModel(TimedFishery fishery, ChainOptions options);

  [[nodiscard]] const TimedFishery& fishery() const { return fishery_; }
  [[nodiscard]] const ChainOptions& options() const { return options_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  /// In a year.
  [[nodiscard]] double largest_catch() const { return largest_catch_; }
  [[nodiscard]] Index steps_per_year() const { return steps_per_year_; }
  /// The length of a step, in years.
  [[nodiscard]] double dt() const { return dt_; }
  [[nodiscard]] Index quarter_of(Index step) const {
    return static_cast<Index>(4 * dt_ * static_cast<double>(step)) % 4;
  }
  /// The places of x and y at a step are `width() * step` and the next.
  [[nodiscard]] Index width() const { return options_.continuous ? 2 : 1; }
  /// There are states at the start of each, and at the end of the last.
  [[nodiscard]] Index steps() const { return detail::count(open_); }
  [[nodiscard]] SHOAL_INLINE Index step_of(double time) const;
  /// In order of time.
  [[nodiscard]] const std::vector<Reading>& readings() const { return readings_; }
  /// The catches in order of time, and then the efforts.
  [[nodiscard]] const std::vector<Total>& totals() const { return totals_; }

  [[nodiscard]] SHOAL_INLINE std::vector<Vector<double>> starts() const;
  [[nodiscard]] SHOAL_INLINE Vector<double> initial_states(const Vector<double>& theta) const;
  [[nodiscard]] SHOAL_INLINE std::string implausible(const Vector<double>& theta) const;
  /// In continuous time and with a shape above 1, BMSY and FMSY allow for the process error.
  [[nodiscard]] SHOAL_INLINE ReferencePoints reference_points(View<double> theta) const;
  /// The same for MSY.
  [[nodiscard]] SHOAL_INLINE double stochastic_msy(View<double> theta) const;
  /// The level of F in a year, from the states at its start.
  [[nodiscard]] SHOAL_INLINE double fishing_mortality(View<double> theta, Index year,
                                                      const double* states) const;

  /// The parameters by their meaning.
  template <class Scalar>
  struct Law {
    Scalar k, r, shape, process_sd, f_sd;
    /// Of F in each quarter, with a mean of one.
    std::array<Scalar, 4> season;
    /// The first expected B/K, if that is a parameter.
    Scalar initial{};

    /// Surplus over biomass, as a jet of x.
    [[nodiscard]] Jet<Scalar, 1> growth(const Scalar& x) const {
      using std::exp;
      return growth(x, exp((shape - 1.0) * x));
    }
    /// `crowding` is (B/K)^(shape - 1).
    [[nodiscard]] Jet<Scalar, 1> growth(const Scalar& x, const Scalar& crowding) const {
      const Scalar power = shape - 1.0;
      const bool near_fox = power < 1e-4 && power > -1e-4;
      const Scalar room = near_fox ? Scalar(-x * detail::relative_growth<Scalar>(power * x))
                                   : Scalar((1.0 - crowding) / power);
      return {r * room, {-r * crowding}, {-r * power * crowding}};
    }
  };

  template <class Scalar>
  [[nodiscard]] Law<Scalar> law(const View<Scalar>& theta) const {
    Law<Scalar> result{theta[0],
                       theta[1],
                       options_.shape(theta),
                       theta[process_],
                       theta[process_ + width() - 1],
                       {},
                       theta[options_.initial_parameter ? 2 : 0]};
    for (Index q = 0; q < 4; ++q)
      result.season[q] = q == 0 || season_ < 0 ? Scalar(1.0) : theta[season_ + q - 1];
    const Scalar mean = view(result.season).mean();
    for (Scalar& factor : result.season) factor /= mean;
    return result;
  }

  /// F K in a continuous step, which may lie after the data.
  template <class Scalar>
  [[nodiscard]] Scalar pressure(const Law<Scalar>& law, Index step, const Scalar& y) const {
    using std::exp;
    return (step >= steps() ? 1.0 : open_[step]) * law.season[quarter_of(step)] * exp(y);
  }

  /// The error of x from one step to the next, as a jet of x, y and the next x; y is left out in a yearly
  /// step.
  template <class Scalar>
  [[nodiscard]] Jet<Scalar, 3> continuous_error(const Law<Scalar>& law, const Scalar& x,
                                                const Scalar& pressure, const Scalar& next) const {
    const Jet<Scalar, 1> growth = law.growth(x);
    const Scalar fishing = pressure * (dt_ / law.k);
    const Scalar zero(0.0);
    return {next - x + fishing - dt_ * (growth.value - 0.5 * law.process_sd * law.process_sd),
            {-1.0 - dt_ * growth.slope[0], fishing, Scalar(1.0)},
            {-dt_ * growth.bend[0], zero, fishing, zero, zero, zero}};
  }

  /// The yearly step: the expectation of the next x, as a jet of this one.
  template <class Scalar>
  [[nodiscard]] Jet<Scalar, 1> expected_state(const Law<Scalar>& law, Index year, const Scalar& x) const {
    using One = Jet<Scalar, 1>;
    const One p = exp(One::variable(x));
    const One growth = is_schaefer_ ? law.growth(x, p.value) : law.growth(x);
    return log(detail::above_zero<One, Scalar>(p * (growth + Scalar(1.0)) - Scalar(catches_[year] / law.k)));
  }

  template <class Scalar>
  [[nodiscard]] Jet<Scalar, 2> yearly_error(const Law<Scalar>& law, Index year, const Scalar& x,
                                            const Scalar& next) const {
    const Jet<Scalar, 1> mean = expected_state(law, year, x);
    return {next - mean.value, {-mean.slope[0], Scalar(1.0)}, {-mean.bend[0], Scalar(0.0), Scalar(0.0)}};
  }

  /// The expected log value less the log of the states' part in it, and the variance of its error.
  template <class Scalar>
  [[nodiscard]] std::pair<Scalar, Scalar> calibration(const View<Scalar>& theta,
                                                      const Reading& reading) const {
    using std::log;
    if (reading.series < 0) return {log(theta[0]), Scalar(reading.known_variance)};
    const Scalar& sd =
        theta[q_ + detail::count(fishery_.indices()) + (options_.shared_variance ? 0 : reading.series)];
    return {log(theta[0] * theta[q_ + reading.series]), reading.known_variance + sd * sd};
  }
  template <class Scalar>
  [[nodiscard]] std::pair<Scalar, Scalar> calibration(const View<Scalar>& theta, const Total& total) const {
    using std::log;
    if (!total.is_effort) return {Scalar(std::log(dt_)), detail::square(theta[process_ + 2])};
    return {log(dt_ / (theta[0] * theta[effort_])), detail::square(theta[effort_ + 1])};
  }

  /// The mean and variance of the first x.
  template <class Scalar>
  [[nodiscard]] std::pair<Scalar, Scalar> first_state(const Law<Scalar>& law) const {
    using std::log;
    if (options_.initial_parameter) return {log(law.initial), law.process_sd * law.process_sd};
    const Lognormal start = options_.initial.value_or(Lognormal{1, options_.continuous ? 0.01 : 0});
    return {
        Scalar(std::log(start.median)),
        start.sd_log * start.sd_log + (options_.continuous ? 0.0 : 1.0) * law.process_sd * law.process_sd};
  }

  /// Of the standardized error that leads to a step: the standard normal, times any prior on it.
  [[nodiscard]] Normal deviate(Index step) const {
    for (const auto& [year, prior] : options_.deviates)
      if (const double spread = 1 + prior.sd * prior.sd; year == fishery_.first_year() + step)
        return {prior.mean / spread, prior.sd / std::sqrt(spread)};
    return {0, 1};
  }

  template <class Scalar, class Terms>
  void add_terms(const View<Scalar>& theta, const View<Scalar>& states, Terms& terms) const {
    using One = Jet<Scalar, 1>;
    using std::log;
    const Law<Scalar> rules = law(theta);
    const auto [mean, variance] = first_state(rules);
    terms.add({0}, standardized(0, One::variable(states[0]) - Scalar(mean), Scalar(1.0 / variance)) +
                       Scalar(0.5 * log(variance)));
    terms.add(static_cast<double>(steps()) * log(rules.process_sd));
    if (options_.continuous) {
      add_continuous(theta, rules, states, terms);
    } else {
      const Scalar precision = 1.0 / detail::square(rules.process_sd);
      for (Index t = 0; t < steps(); ++t)
        terms.add({t, t + 1},
                  standardized(t + 1, yearly_error(rules, t, states[t], states[t + 1]), precision));
    }
    add_observations(theta, rules, states, terms);
  }

  /// The terms that each have one state.
  template <class Scalar, class Terms>
  void add_observations(const View<Scalar>& theta, const Law<Scalar>& rules, const View<Scalar>& states,
                        Terms& terms) const {
    using One = Jet<Scalar, 1>;
    using std::log;
    if (!known_.empty()) {
      const Scalar yield = log(rules.k * rules.r / rules.shape);
      const std::array<Scalar, 3> offsets{Scalar(0.0), -detail::log_peak(rules.shape),
                                          options_.continuous ? Scalar(-yield) : yield};
      for (const Known& k : known_)
        terms.add({k.state}, normal(One::variable(states[k.state]) +
                                        Scalar(offsets[static_cast<std::size_t>(k.of)] - k.mean),
                                    Scalar(k.precision)));
    }
    // A catch cannot exceed the stock. Without this wall, a path under the floor could follow any index.
    const Scalar log_k = log(rules.k);
    for (Index t = 0; t < log_catches_.size(); ++t)
      if (const Scalar excess = 10.0 * (log_catches_[t] - log_k - states[t]); excess > 0.0)
        terms.add({t}, One{excess * excess * excess, {-30.0 * excess * excess}, {600.0 * excess}});
    if (!options_.penalties.empty()) add_penalties(theta, rules, states, terms);
    Scratch<Gauge<Scalar>, 8> gauges(detail::count(fishery_.indices()) + 1);
    for (const Reading& reading : readings_) {
      Gauge<Scalar>& gauge = gauges[reading.series + 1];
      if (!reading.as_before) gauge = Gauge<Scalar>::of(calibration(theta, reading));
      const Index at = width() * reading.step;
      terms.add({at}, observed(One::variable(states[at]), reading.log_value, gauge));
    }
  }

  /// Of the first log F.
  static constexpr Normal first_f{-0.22314355131420976, 10};

 private:
  template <class Scalar, std::size_t N>
  static Jet<Scalar, N> normal(const Jet<Scalar, N>& error, const Scalar& precision) {
    const Scalar pull = precision * error.value;
    return error.through(0.5 * pull * error.value, pull, precision);
  }

  template <class Scalar, std::size_t N>
  [[nodiscard]] Jet<Scalar, N> standardized(Index step, const Jet<Scalar, N>& error,
                                            const Scalar& precision) const {
    using std::sqrt;
    if (options_.deviates.empty()) return normal(error, precision);
    const Normal z = deviate(step);
    return normal(error - Scalar(z.mean / sqrt(precision)), Scalar(precision / (z.sd * z.sd)));
  }

  /// A calibration, in the form that many observations can share.
  template <class Scalar>
  struct Gauge {
    Scalar offset, precision, constant;

    static Gauge of(const std::pair<Scalar, Scalar>& calibration) {
      using std::log;
      return {calibration.first, 1.0 / calibration.second,
              0.5 * log(calibration.second) + detail::half_log_two_pi};
    }
  };

  template <class Scalar>
  [[nodiscard]] Jet<Scalar, 1> observed(const Jet<Scalar, 1>& part, double log_value,
                                        const Gauge<Scalar>& gauge) const {
    const Jet<Scalar, 1> squares = normal(part + Scalar(gauge.offset - log_value), gauge.precision);
    return (options_.robust ? Scalar(2.5) * log(Scalar(0.5) * squares + Scalar(1.0)) : squares) +
           gauge.constant;
  }

  template <class Scalar, class Terms>
  void add_continuous(const View<Scalar>& theta, const Law<Scalar>& rules, const View<Scalar>& states,
                      Terms& terms) const {
    using std::exp;
    using std::log;
    const Scalar precision = 1.0 / (dt_ * detail::square(rules.process_sd));
    const Scalar f_precision = 1.0 / (dt_ * detail::square(rules.f_sd));
    terms.add({1}, normal(Jet<Scalar, 1>::variable(states[1]) - Scalar(log(rules.k) + first_f.mean),
                          Scalar(1 / detail::square(first_f.sd))));
    terms.add(static_cast<double>(steps()) * log(dt_ * rules.f_sd) + std::log(first_f.sd));
    Scratch<Scalar> pressures(steps());
    for (Index t = 0, x = 0; t < steps(); ++t, x += 2) {
      pressures[t] = pressure(rules, t, states[x + 1]);
      terms.add({x, x + 1, x + 2},
                normal(continuous_error(rules, states[x], pressures[t], states[x + 2]), precision));
      const Scalar pull = f_precision * (states[x + 3] - states[x + 1]);
      terms.add({x + 1, x + 3}, Jet<Scalar, 2>{0.5 * pull * (states[x + 3] - states[x + 1]),
                                               {-pull, pull},
                                               {f_precision, -f_precision, f_precision}});
    }
    Gauge<Scalar> gauge{};
    for (const Total& total : totals_) {
      if (&total == totals_.data() || total.is_effort != (&total - 1)->is_effort)
        gauge = Gauge<Scalar>::of(calibration(theta, total));
      Scratch<Scalar, 32> amounts(total.end - total.first);
      for (Index t = total.first; t < total.end; ++t)
        amounts[t - total.first] = total.is_effort ? pressures[t] : Scalar(pressures[t] * exp(states[2 * t]));
      terms.add_total(amounts.view(), 2 * total.first + (total.is_effort ? 1 : 0), 2, total.is_effort ? 1 : 2,
                      [&](const Jet<Scalar, 1>& sum) { return observed(sum, total.log_value, gauge); });
    }
  }

  /// Each violation counts once for each index, over its mean variance.
  template <class Scalar, class Terms>
  void add_penalties(const View<Scalar>& theta, const Law<Scalar>& rules, const View<Scalar>& states,
                     Terms& terms) const {
    using std::log;
    Scalar precision(0.0);
    for (Index j = 0; j < detail::count(mean_variances_); ++j)
      precision += 1.0 / calibration(theta, Reading{0, 0, mean_variances_[j], j, 0}).second;
    const auto bound = [&](Index t, const Scalar& limit, double side) {
      terms.add({t}, normal(Jet<Scalar, 1>::variable(states[t]) - limit,
                            side * (states[t] - limit) > 0.0 ? precision : Scalar(0.0)));
    };
    for (const BiomassInterval& interval : options_.penalties.intervals) {
      bound(step_of(interval.year), Scalar(std::log(interval.lower) - log(rules.k)), -1);
      if (interval.upper < infinity)
        bound(step_of(interval.year), Scalar(std::log(interval.upper) - log(rules.k)), 1);
    }
    if (options_.penalties.k_above_initial) bound(0, Scalar(0.0), 1);
    if (options_.penalties.final_above_msy)
      bound(steps() - 1, Scalar(log(Scalar(rules.r / rules.shape)) + detail::log_peak(rules.shape)), -1);
  }

  /// A state is normal about `mean`, less an offset that the parameters give for each ratio.
  struct Known {
    Ratio of;
    Index state;
    double mean, precision;
  };

  [[nodiscard]] SHOAL_INLINE bool is_seasonal() const;
  SHOAL_INLINE void choose_steps();
  SHOAL_INLINE void place_data();
  SHOAL_INLINE void place_totals();
  SHOAL_INLINE void place_priors();
  SHOAL_INLINE void declare_parameters();

  TimedFishery fishery_;
  ChainOptions options_;
  Parameters parameters_;
  /// Where the parameters of each kind begin.
  Index process_ = 0, q_ = 0, effort_ = -1, season_ = -1;
  Index steps_per_year_ = 1;
  double dt_ = 1;
  /// By year; the logarithms only in a yearly model.
  Array<double> catches_, log_catches_;
  double largest_catch_ = 0;
  /// For each step, a factor on F: zero if nobody fished, and otherwise one, or that of the intermediate
  /// year.
  std::vector<double> open_;
  std::vector<Reading> readings_;
  std::vector<Total> totals_;
  std::vector<Known> known_;
  /// For each index, of its known errors.
  std::vector<double> mean_variances_;
  bool is_schaefer_ = false;
};

}  // namespace shoal::production

#ifndef SHOAL_COMPILED
#include <shoal/production/chain-inl.hpp>
#endif
