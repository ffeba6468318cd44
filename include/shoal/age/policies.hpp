#pragma once

#include <string>

#include <shoal/age/recruitment.hpp>
#include <shoal/age/selectivity.hpp>

namespace shoal::age {

// What `Model` asks of its policies. In each, `theta` holds the policy's own parameters. If one lacks its
// `adjoint`, the model is differentiated automatically.
//
// Selectivity
//   void declare(Parameters&, const std::string& fleet);
//   template <class Scalar> Scalar at(const View<Scalar>& theta, double age) const;      from 0 to 1
//   void cover(int first, int last);                         optional: the fleet's ages, before `declare`
//
// Recruitment
//   void declare(Parameters&, const Data&);
//   template <class S> S recruits(const View<S>& theta, Index year, const S& depletion) const;
//       over their unfished number, in years 1, 2, ..., from SSB/SSB0 of their parents
//   double adjoint(View<double> theta, Index year, double depletion, double d_recruits, Span<double> d)
//   const;
//       optional: adds to the gradient d, and returns the gradient by depletion
//   double steepness() const;                                for `Model::stock` and a fished start only
//       at 1 there is no curve, and `recruits` is over those of the first year
//   template <class S> S negative_log_likelihood(const View<S>& theta) const;            optional
//
// CPUE likelihood, of ratios = log(CPUE / vulnerable biomass), with their CVs as log standard deviations
//   template <class S> S negative_log_likelihood(const View<S>& ratios, View<double> sd) const;
//   double log_catchability(View<double> ratios, View<double> sd) const;
//   double adjoint(Span<double> ratios, View<double> sd) const;
//       optional: the same value; turns `ratios` into the gradient by them
//
// Likelihood of a catch at age or at length, of expected shares that sum to one
//   template <class S> S negative_log_likelihood(const View<S>& shares, const Composition&) const;
//   double adjoint(Span<double> shares, const Composition&) const;          optional, likewise

/// Half the sum of squared standardized log errors, with q at its closed-form optimum.
struct LognormalCpue {
  template <class Scalar>
  [[nodiscard]] static Scalar log_catchability(const View<Scalar>& ratios, View<double> sd) {
    return (ratios / sd.square().cast<Scalar>()).sum() / sd.square().inverse().sum();
  }

  template <class Scalar>
  [[nodiscard]] static Scalar negative_log_likelihood(const View<Scalar>& ratios, View<double> sd) {
    return 0.5 * ((ratios - log_catchability(ratios, sd)) / sd.cast<Scalar>()).square().sum();
  }

  [[nodiscard]] static double adjoint(Span<double> ratios, View<double> sd) {
    const double value = negative_log_likelihood(view(ratios), sd);
    ratios = (ratios - log_catchability(view(ratios), sd)) / sd.square();
    return value;
  }
};

/// -n × sum of observed × log(expected + 1e-6). The constant keeps one misaged fish from ruling the fit.
/// With weights of the classes, it is that of the weighted shares: a quasi-Poisson with a dispersion for
/// each.
struct Multinomial {
  template <class Scalar>
  [[nodiscard]] static Scalar negative_log_likelihood(const View<Scalar>& shares,
                                                      const Composition& observed) {
    using std::log;
    const auto terms = view(observed.proportions).cast<Scalar>() * (shares + Scalar(1e-6)).log();
    if (observed.class_weights.empty()) return -observed.sample_size * terms.sum();
    const View<double> weights = view(observed.class_weights);
    return observed.weighted_size() * log((weights.cast<Scalar>() * shares).sum()) -
           observed.sample_size * (weights.cast<Scalar>() * terms).sum();
  }

  [[nodiscard]] static double adjoint(Span<double> shares, const Composition& observed) {
    const double value = negative_log_likelihood(view(shares), observed);
    const View<double> weights = view(observed.class_weights);
    const double d_total = weights.size() == 0 ? 0 : observed.weighted_size() / (weights * shares).sum();
    shares = -observed.sample_size * view(observed.proportions) / (shares + 1e-6);
    if (weights.size() > 0) shares = weights * (shares + d_total);
    return value;
  }
};

}  // namespace shoal::age

namespace shoal::age::detail {

template <class P>
using SelectivityOf = decltype(in<P>().at(in<View<double>>(), 1.0));

template <class P>
using RecruitsPenaltyOf = decltype(in<P>().negative_log_likelihood(in<View<double>>()));
template <class P>
using RecruitsOf = decltype(in<P>().recruits(in<View<double>>(), Index{}, 1.0));
template <class P>
using SteepnessOf = decltype(in<P>().steepness());
template <class P>
using RecruitsAdjointOf =
    decltype(in<P>().adjoint(in<View<double>>(), Index{}, 1.0, 1.0, in<Span<double>>()));
template <class P, class Seen>
using AgeMisfitOf = decltype(in<P>().negative_log_likelihood(in<View<double>>(), in<Seen>()));
template <class P, class Seen>
using AgeMisfitAdjointOf = decltype(in<P>().adjoint(in<Span<double>>(), in<Seen>()));

template <class Selectivity, class Recruitment, class CpueLikelihood, class AgeLikelihood>
struct CheckedAgePolicies {
  static constexpr bool selects =
      detected<DeclareOf, Selectivity, std::string> && detected<SelectivityOf, Selectivity>;
  static constexpr bool recruits =
      detected<DeclareOf, Recruitment, Data> && detected<RecruitsOf, Recruitment>;
  static constexpr bool cpue = detected<AgeMisfitOf, CpueLikelihood, View<double>>;
  static constexpr bool ages = detected<AgeMisfitOf, AgeLikelihood, Composition>;
  static_assert(selects, "a selectivity needs `declare(Parameters&, fleet)` and `at(theta, age) const`");
  static_assert(recruits,
                "a recruitment policy needs `declare(Parameters&, const Data&)` and `recruits(theta, year, "
                "depletion) const`");
  static_assert(cpue, "a CPUE likelihood needs `negative_log_likelihood(ratios, sd) const`");
  static_assert(ages, "a catch-at-age likelihood needs `negative_log_likelihood(shares, composition) const`");
  SHOAL_OPTIONAL_ADJOINT(Recruitment, (detected<RecruitsAdjointOf, Recruitment>),
                         "double adjoint(theta, year, depletion, d_recruits, d_theta) const");
  SHOAL_OPTIONAL_ADJOINT(CpueLikelihood, (detected<AgeMisfitAdjointOf, CpueLikelihood, View<double>>),
                         "double adjoint(Span<double> ratios, View<double> sd) const");
  SHOAL_OPTIONAL_ADJOINT(AgeLikelihood, (detected<AgeMisfitAdjointOf, AgeLikelihood, Composition>),
                         "double adjoint(Span<double> shares, const Composition&) const");
  static constexpr bool value = selects && recruits && cpue && ages;
};

}  // namespace shoal::age::detail
