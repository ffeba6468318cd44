#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/detect.hpp>
#include <shoal/core/parameters.hpp>
#include <shoal/core/random.hpp>
#include <shoal/depletion/season.hpp>

namespace shoal::depletion {

// What `Model` asks of its policies. In each, `theta` holds the policy's own parameters, in the order
// in which it declared them. An `adjoint` is the hand-written gradient; if a policy has none, the model
// is differentiated automatically.
//
// Pulses
//   static constexpr int count;                     or Dynamic
//   Range<Time> arrivals() const;                   the first is the season's first step
//   Range<Time> departures() const;                 optional
//
// Mortality
//   void declare(Parameters&);
//   template <class Scalar> Scalar rate(const View<Scalar>& theta) const;          per step
//
// Catchability
//   void declare(Parameters&, const Season&, const Guess&);
//   template <class Scalar> void expected_catch(const View<Scalar>& theta, const Fishing&,
//                                               const View<Scalar>& abundance, Span<Scalar> result) const;
//       before the factor e^(-M/2), for each step in which one gear fished
//   void adjoint(View<double> theta, const Fishing&, View<double> abundance, View<double> d_result,
//                Span<double> d_theta, Span<double> d_abundance) const;
//       optional: adds to d_theta, sets d_abundance
//   std::string parameter_of(const std::string& gear) const;
//       optional: the name of that gear's catchability, if not "q"
//
// Likelihood
//   void declare(Parameters&, const Observations&);
//   template <class Scalar> Scalar negative_log_likelihood(const View<Scalar>& theta, const Observations&,
//                                                          const View<Scalar>& expected) const;
//   double adjoint(View<double> theta, const Observations&, View<double> expected,
//                  Span<double> d_theta, Span<double> d_expected) const;
//       optional: the same value; adds to d_theta, sets d_expected
//   Array<double> residuals(View<double> theta, const Observations&, View<double> expected) const;
//       optional: independent standard normal if the likelihood is right; by default, scaled log ratios
//   double aic_term(View<double> theta, const Observations&, View<double> expected) const;
//       optional: for one that drops constants or profiles parameters out, -2 log L + 2 for each such
//       parameter
//   bool uses_zero_catches() const;                 optional: false
//   bool each_gear() const;                         optional: false, which fits the total of all gears

/// The steps in which one gear fished, with its effort, which is above zero.
struct Fishing {
  Index gear = 0;
  std::vector<Index> steps{};
  Array<double> effort{};
};

/// The catches that a likelihood is fitted to.
struct Observations {
  /// The gear; empty for the total of all gears.
  std::string name{};
  std::vector<Index> steps{};
  Array<double> catch_numbers{};
  /// Zero where the catch is.
  Array<double> log_catch{};

  [[nodiscard]] Index size() const { return catch_numbers.size(); }
  /// A parameter's name for this series: "sigma", or "sigma_SED".
  [[nodiscard]] std::string label(const std::string& base) const {
    return name.empty() ? base : base + "_" + name;
  }
};

/// How one series of catches is fitted.
struct SeriesFit {
  Observations observations;
  Array<double> expected;
  /// Independent and standard normal if the likelihood is right; positive where the catch is above the fit.
  Array<double> residuals;
  double aic_term = 0;
};

/// How catches to come differ from their expectation, in logs: by a spell that lingers, and by an error of
/// each step's own.
struct Scatter {
  double sd = 0;
  double spell = 0;
  double rho = 0;
  double spell_sd = 0;

  /// The factor for one more step.
  double next(Rng& rng) {
    if (spell_sd > 0) spell = rho * spell + spell_sd * std::sqrt(1 - rho * rho) * rng.normal();
    return std::exp(spell + sd * rng.normal());
  }
};

/// Orders of magnitude from the data, for a policy's initial values.
struct Guess {
  double abundance = 0;
  /// With which `abundance` would give the season's catch: of all gears, and of each.
  double catchability = 0;
  Array<double> gear_catchability{};

  static Guess of(const Season& season) {
    const double total = view(season.catch_numbers()).sum();
    return {2 * total, 0.5 / view(season.effort()).sum(),
            detail::tabulate(season.effort().cols(), [&](Index g) {
              return std::max(detail::column_of(season.catch_by_gear(), g).sum(), 1e-6 * total) /
                     detail::column_of(season.effort(), g).sum() / (2 * total);
            })};
  }
};

}  // namespace shoal::depletion

namespace shoal::depletion::detail {
using namespace shoal::detail;

inline constexpr const char* abundance_advice = "the data do not bound abundance, so a prior on q is needed";

template <class P>
using ArrivalsOf = decltype(in<P>().arrivals().size() + P::count);
template <class P>
using DeparturesOf = decltype(in<P>().departures());

template <class P>
using RateOf = decltype(in<P>().rate(in<View<double>>()));
template <class P>
using ExpectedCatchOf = decltype(in<P>().expected_catch(in<View<double>>(), in<Fishing>(), in<View<double>>(),
                                                        in<Span<double>>()));
template <class P>
using CatchAdjointOf = decltype(in<P>().adjoint(in<View<double>>(), in<Fishing>(), in<View<double>>(),
                                                in<View<double>>(), in<Span<double>>(), in<Span<double>>()));
template <class P>
using ParameterOf = decltype(in<P>().parameter_of(std::string{}));
template <class P>
using MisfitOf =
    decltype(in<P>().negative_log_likelihood(in<View<double>>(), in<Observations>(), in<View<double>>()));
template <class P>
using MisfitAdjointOf = decltype(in<P>().adjoint(in<View<double>>(), in<Observations>(), in<View<double>>(),
                                                 in<Span<double>>(), in<Span<double>>()));
template <class P>
using ResidualsOf = decltype(in<P>().residuals(in<View<double>>(), in<Observations>(), in<View<double>>()));
template <class P>
using AicTermOf = decltype(in<P>().aic_term(in<View<double>>(), in<Observations>(), in<View<double>>()));
template <class P>
using ZeroCatchesOf = decltype(in<P>().uses_zero_catches());
template <class P>
using EachGearOf = decltype(in<P>().each_gear());

template <class Pulses, class Mortality, class Catchability, class Likelihood>
struct DepletionPolicies {
  static constexpr bool arrivals = detected<ArrivalsOf, Pulses>;
  static constexpr bool mortality_declares = detected<DeclareOf, Mortality>;
  static constexpr bool rate = detected<RateOf, Mortality>;
  static constexpr bool catchability_declares = detected<DeclareOf, Catchability, Season, Guess>;
  static constexpr bool expected_catch = detected<ExpectedCatchOf, Catchability>;
  static constexpr bool likelihood_declares = detected<DeclareOf, Likelihood, Observations>;
  static constexpr bool misfit = detected<MisfitOf, Likelihood>;
  static constexpr bool value = arrivals && mortality_declares && rate && catchability_declares &&
                                expected_catch && likelihood_declares && misfit;
};

/// Apart from the above, since Clang takes a failed assertion to spoil all of its class.
template <class Pulses, class Mortality, class Catchability, class Likelihood>
struct CheckedDepletionPolicies {
  using Has = DepletionPolicies<Pulses, Mortality, Catchability, Likelihood>;
  static_assert(Has::arrivals, "a pulses policy needs `count` and `arrivals() const`");
  static_assert(Has::mortality_declares, "a mortality policy needs `declare(Parameters&)`");
  static_assert(Has::rate, "a mortality policy needs `rate(theta) const`");
  static_assert(Has::catchability_declares,
                "a catchability policy needs `declare(Parameters&, const Season&, const Guess&)`");
  static_assert(Has::expected_catch,
                "a catchability policy needs `expected_catch(theta, fishing, abundance, result) const`");
  static_assert(Has::likelihood_declares,
                "a likelihood policy needs `declare(Parameters&, const Observations&)`");
  static_assert(Has::misfit,
                "a likelihood policy needs `negative_log_likelihood(theta, observations, expected) const`");
  SHOAL_OPTIONAL(Pulses, departures, (detected<DeparturesOf, Pulses>), "departures() const");
  SHOAL_OPTIONAL_ADJOINT(Catchability, (detected<CatchAdjointOf, Catchability>),
                         "void adjoint(theta, fishing, abundance, d_result, d_theta, d_abundance) const");
  SHOAL_OPTIONAL(Catchability, parameter_of, (detected<ParameterOf, Catchability>),
                 "std::string parameter_of(const std::string&) const");
  SHOAL_OPTIONAL_ADJOINT(Likelihood, (detected<MisfitAdjointOf, Likelihood>),
                         "double adjoint(theta, observations, expected, d_theta, d_expected) const");
  SHOAL_OPTIONAL(Likelihood, residuals, (detected<ResidualsOf, Likelihood>),
                 "Array<double> residuals(theta, observations, expected) const");
  SHOAL_OPTIONAL(Likelihood, aic_term, (detected<AicTermOf, Likelihood>),
                 "double aic_term(theta, observations, expected) const");
  SHOAL_OPTIONAL(Likelihood, uses_zero_catches, (detected<ZeroCatchesOf, Likelihood>),
                 "bool uses_zero_catches() const");
  SHOAL_OPTIONAL(Likelihood, each_gear, (detected<EachGearOf, Likelihood>), "bool each_gear() const");
};

// The optional members, with their defaults.

template <class P>
bool uses_zero_catches([[maybe_unused]] const P& likelihood) {
  if constexpr (detected<ZeroCatchesOf, P>)
    return likelihood.uses_zero_catches();
  else
    return false;
}

template <class P>
bool each_gear([[maybe_unused]] const P& likelihood) {
  if constexpr (detected<EachGearOf, P>)
    return likelihood.each_gear();
  else
    return false;
}

template <class P>
std::string parameter_of([[maybe_unused]] const P& catchability, [[maybe_unused]] const std::string& gear) {
  if constexpr (detected<ParameterOf, P>)
    return catchability.parameter_of(gear);
  else
    return "q";
}

inline Array<double> unit_spread(Array<double> residuals) {
  const double squares = dot(residuals.data(), residuals.data(), residuals.size());
  span(residuals) *= 1 / std::max(1e-300, std::sqrt(squares / static_cast<double>(residuals.size())));
  return residuals;
}

template <class P>
Array<double> residuals([[maybe_unused]] const P& likelihood, [[maybe_unused]] View<double> theta,
                        const Observations& data, View<double> expected) {
  if constexpr (detected<ResidualsOf, P>)
    return likelihood.residuals(theta, data, expected);
  else
    return unit_spread(data.log_catch - expected.log());
}

template <class P>
double aic_term(const P& likelihood, View<double> theta, const Observations& data, View<double> expected) {
  if constexpr (detected<AicTermOf, P>)
    return likelihood.aic_term(theta, data, expected);
  else
    return 2 * likelihood.negative_log_likelihood(theta, data, expected);
}

}  // namespace shoal::depletion::detail
