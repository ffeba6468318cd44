#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/depletion/policies.hpp>

namespace shoal::depletion {

// What `RobustModel` asks of its own two policies. Mortality and catchability are those of `Model`
// (depletion/policies.hpp).
//
// Pulses
//   Rate rate(double days_per_step) const;       of pulses, per step
//   std::vector<Time> certain() const;           later times that have a pulse for sure
//   double log_density(double size) const;       normalized; a pulse adds `size` times the stock
//   double draw(Rng&) const;                     a size from that density
//   static constexpr bool departures = true;     optional: a size may be negative, down to -1
//   std::vector<Sign> signs;                     optional
//
// Errors, in log catch
//   void declare(Parameters&, const Season&);
//   Spell spell(View<double> theta) const;
//   double variance(View<double> theta, Index gear, double effort) const;      of an ordinary catch
//   Rate outlier_rate() const;                   per catch
//   double outlier_variance() const;             what an outlier adds
//   const Storms& storms() const;                optional
//   const EmptyNets& empty_nets() const;         optional; without it, catches of zero are left out
//
// Mean weight is estimated apart from the rest, by a callable from a `Season` to a `MeanWeight`
// (mean_weight.hpp).

/// How often something happens. The chance itself is beta distributed, so that a season with many such
/// events, or with none, can show it.
struct Rate {
  double mean = 0.03;
  /// The beta's first shape: the belief is worth about this many events.
  double strength = 2;

  /// The odds of one more event at a given place, with `others` among the rest of the `places`.
  [[nodiscard]] double odds(Index others, Index places) const {
    if (mean == 0) return 0;
    return (strength + static_cast<double>(others)) /
           (strength * (1 - mean) / mean + static_cast<double>(places - 1 - others));
  }

  /// Of one set of `events` places, over that of none.
  [[nodiscard]] double log_probability(Index events, Index places) const {
    double sum = 0;
    for (Index others = 0; others < events; ++others) sum += std::log(odds(others, places));
    return sum;
  }
};

/// Availability: normal with this standard deviation, and correlation `rho` from step to step.
struct Spell {
  double sd = 0;
  double rho = 0;
};

/// Pulses of unknown number, dates and sizes.
struct RandomPulses {
  std::vector<Time> dates{};
  double chance_per_day = 0.03;
  Lognormal size{0.4, 1};

  [[nodiscard]] Rate rate(double days_per_step) const {
    size.check();
    return {1 - std::pow(1 - detail::require_within(chance_per_day, 0, 0.5, "the chance of a pulse"),
                         days_per_step)};
  }
  [[nodiscard]] const std::vector<Time>& certain() const { return dates; }
  [[nodiscard]] double log_density(double g) const {
    return size.log_density(g) - std::log(size.median * size.sd_log) - detail::half_log_two_pi;
  }
  double draw(Rng& rng) const { return size.median * std::exp(size.sd_log * rng.normal()); }
};

/// Evidence of pulses from outside the catch rates. The parameter sign_NAME is the odds w that a pulse shows
/// in it, so that the odds of a pulse at t are multiplied by (1 + w ratio[t]) / (1 + w).
struct Sign {
  std::string name;
  /// For each step, how much likelier the evidence is if a pulse showed there.
  std::vector<double> ratio;
  /// Two pulses this many steps apart, or fewer, cannot both take the credit for it.
  Index reach = 0;

  /// After a pulse at the step `previous`.
  [[nodiscard]] double credit(Index t, Index previous) const {
    const bool shared = t - previous <= reach && ratio[t] > 1 && ratio[previous] > 1;
    return shared ? std::max(1.0, ratio[t] / ratio[previous]) : ratio[t];
  }
};

/// Pulses, and now and then a departure.
struct RandomMovements : RandomPulses {
  static constexpr bool departures = true;

  double departure_chance_per_day = 0.005;
  /// Of the fall in log numbers, -log(1 + g).
  Lognormal fall{0.5, 1};
  std::vector<Sign> signs{};

  [[nodiscard]] Rate rate(double days_per_step) const {
    fall.check();
    detail::require_within(departure_chance_per_day, 0, 0.1, "the chance of a departure");
    return RandomPulses{{}, chance_per_day + departure_chance_per_day, size}.rate(days_per_step);
  }
  [[nodiscard]] double log_density(double g) const {
    if (g > 0) return std::log1p(-departing()) + RandomPulses::log_density(g);
    const double drop = -std::log1p(g);
    return std::log(departing()) + RandomPulses{{}, 0, fall}.log_density(drop) + drop;
  }
  double draw(Rng& rng) const {
    if (rng.uniform() >= departing()) return RandomPulses::draw(rng);
    return std::expm1(-fall.median * std::exp(fall.sd_log * rng.normal()));
  }

  /// The share of movements that are departures.
  [[nodiscard]] double departing() const {
    return departure_chance_per_day / (chance_per_day + departure_chance_per_day);
  }
};

/// Weather that cuts the catches of all gears, often for several steps in a row.
struct Storms {
  /// That one begins in a step, and that it lasts for another day.
  double chance = 0.02;
  double persistence = 0.5;
  /// What it adds to each log catch.
  Normal effect{-1.3, 0.7};
  /// The chance that a storm in another area is here too, and by time the chance that there is one.
  double shared = 0.5;
  std::map<Time, double> elsewhere{};

  void check() const {
    effect.check();
    detail::require_within(chance, 1e-9, 0.5, "the chance of a storm");
    detail::require_within(persistence, 0, 0.99, "the persistence of a storm");
    detail::require_within(shared, 0, 0.99, "the share of storms that areas have in common");
  }
};

/// Effort without a catch says that the catch was below the least that would be recorded: the gear's
/// smallest, or `share` of what its last ten catches would suggest if that is less, but one animal or more.
/// That bound enters as a catch whose logarithm is `below` it.
struct EmptyNets {
  double share = 0.05;
  Normal below{1, 1};
};

/// Good and bad spells that all gears share, an error of each gear's own that grows as its effort thins, and
/// outlying catches. The parameters are:
///
///   spell_sd       tau
///   spell_length   rho / (1 - rho), the steps that a spell goes on for
///   shared_error   s, the share of the variance that more effort does not average out
///   sigma_GEAR     at the gear's mean effort; the variance is sigma² (s + (1 - s) mean effort / effort)
class Spells {
 public:
  explicit Spells(double outlier_chance = 0.03, double outlier_sd = 1.5)
      : outliers_{detail::require_within(outlier_chance, 0, 0.5, "the chance of an outlier")},
        outlier_sd_(detail::require_positive(outlier_sd, "the standard deviation of an outlier")) {}

  void declare(Parameters& parameters, const Season& season) {
    parameters.add(Parameter::positive("spell_sd", 0.15).with_prior(Lognormal{0.15, 1}));
    parameters.add(
        Parameter::positive("spell_length", std::exp(0.5)).with_prior(Lognormal{std::exp(0.5), 1}));
    parameters.add(Parameter::interval("shared_error", 0.5, 0, 1));
    mean_effort_.clear();
    for (Index g = 0; g < detail::count(season.gears()); ++g) {
      const std::string name = season.gears().size() == 1 ? "sigma" : "sigma_" + season.gears()[g];
      parameters.add(Parameter::positive(name, 0.15).with_prior(Lognormal{0.15, 1}));
      mean_effort_.push_back(detail::column_of(season.effort(), g).sum() /
                             static_cast<double>(season.steps_fished(g)));
    }
  }

  [[nodiscard]] static Spell spell(View<double> theta) { return {theta[0], theta[1] / (1 + theta[1])}; }
  /// No catch is known to better than 1%. Without that floor, gears whose catches were split from one total
  /// would be fitted exactly.
  [[nodiscard]] double variance(View<double> theta, Index gear, double effort) const {
    return 1e-4 + detail::square(theta[3 + gear]) * (theta[2] + (1 - theta[2]) * mean_effort_[gear] / effort);
  }
  [[nodiscard]] Rate outlier_rate() const { return outliers_; }
  [[nodiscard]] double outlier_variance() const { return outlier_sd_ * outlier_sd_; }

 private:
  Rate outliers_;
  double outlier_sd_;
  std::vector<double> mean_effort_;
};

/// `Spells`, with storms and empty nets.
class Weather : public Spells {
 public:
  explicit Weather(Storms storms = {}, EmptyNets empty_nets = {}, Spells spells = Spells())
      : Spells(std::move(spells)), storms_(std::move(storms)), empty_nets_(empty_nets) {
    storms_.check();
    empty_nets.below.check();
    detail::require_within(empty_nets.share, 1e-9, 1, "the share that an empty net is below");
  }

  [[nodiscard]] const Storms& storms() const { return storms_; }
  [[nodiscard]] const EmptyNets& empty_nets() const { return empty_nets_; }

 private:
  Storms storms_;
  EmptyNets empty_nets_;
};

}  // namespace shoal::depletion

namespace shoal::depletion::detail {

template <class P>
using MayDepartOf = std::enable_if_t<P::departures>;
template <class P>
using SignsOf = decltype(in<P>().signs.front().ratio);
template <class P>
using ProportionalOf = decltype(in<P>().is_proportional());
template <class P>
using StormsOf = decltype(in<P>().storms().chance);
template <class P>
using EmptyNetsOf = decltype(in<P>().empty_nets().share);

template <class P>
using RandomPulsesOf = decltype(in<P>().rate(1.0).mean + in<P>().certain().size() + in<P>().log_density(1.0) +
                                in<P>().draw(out<Rng>()));
template <class P>
using SpellErrorsOf =
    decltype(in<P>().spell(in<View<double>>()).sd + in<P>().variance(in<View<double>>(), Index{}, 1.0) +
             in<P>().outlier_rate().mean + in<P>().outlier_variance());

}  // namespace shoal::depletion::detail
