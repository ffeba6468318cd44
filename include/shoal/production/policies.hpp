#pragma once

#include <shoal/core/detect.hpp>
#include <shoal/core/parameters.hpp>
#include <shoal/production/fishery.hpp>

namespace shoal::production {

// What `Model` asks of its policies. In each, `theta` holds the policy's own parameters, and p is
// biomass over K. Each `adjoint` adds to `d_theta`; if a policy has none, the model is differentiated
// automatically.
//
// Growth: surplus production is r K g(p)
//   void declare(Parameters&);
//   template <class Scalar> Scalar surplus(const View<Scalar>& theta, const Scalar& p) const;     g(p)
//   double peak(View<double> theta) const;                                                        BMSY / K
//   double adjoint(View<double> theta, double p, double d_surplus, Span<double> d_theta) const;
//       optional: returns the gradient by p
//
// Process
//   void declare(Parameters&, const Fishery&);
//   template <class Scalar> Scalar realize(const View<Scalar>& theta, Index step, const Scalar& expected,
//                                          Scalar& misfit) const;
//       p, given what the year before leads one to expect; adds its negative log density to `misfit`
//   double sd(View<double> theta) const;                     of log p about its expectation
//   void match(View<double> p, Span<double> theta) const;    sets its parameters to follow this path
//   double adjoint(View<double> theta, Index step, double expected, double p, double d_p, Span<double>
//   d_theta) const;
//       optional: returns the gradient by `expected`
//
// Errors: the likelihood of the indices
//   void declare(Parameters&, const Fishery&);
//   template <class Scalar> Scalar negative_log_likelihood(const View<Scalar>& theta, Index number, const
//   IndexSeries&,
//                                                          const View<Scalar>& ratios, const Scalar&
//                                                          violation) const;
//       of one index, where ratios = log(index / biomass); it adds violation / (2 variance)
//   Calibration calibration(View<double> theta, Index number, const IndexSeries&, View<double> ratios) const;
//   void match(Index number, View<double> ratios, Span<double> theta) const;
//   double adjoint(View<double> theta, Index number, const IndexSeries&, Span<double> ratios, double
//   violation,
//                  Span<double> d_theta, double& d_violation) const;
//       optional: the same value; turns `ratios` into the gradient by them

/// How an index relates to biomass.
struct Calibration {
  double catchability = 0;
  /// Of each log value.
  Array<double> sd{};
};

}  // namespace shoal::production

namespace shoal::production::detail {

template <class P>
using SurplusOf = decltype(in<P>().surplus(in<View<double>>(), 1.0));
template <class P>
using PeakOf = decltype(in<P>().peak(in<View<double>>()));
template <class P>
using SurplusAdjointOf = decltype(in<P>().adjoint(in<View<double>>(), 1.0, 1.0, in<Span<double>>()));
template <class P>
using RealizeOf = decltype(in<P>().realize(in<View<double>>(), Index{}, 1.0, out<double>()));
template <class P>
using RealizeAdjointOf =
    decltype(in<P>().adjoint(in<View<double>>(), Index{}, 1.0, 1.0, 1.0, in<Span<double>>()));
template <class P>
using IndexMisfitOf = decltype(in<P>().negative_log_likelihood(in<View<double>>(), Index{}, in<IndexSeries>(),
                                                               in<View<double>>(), 1.0));
template <class P>
using IndexAdjointOf = decltype(in<P>().adjoint(in<View<double>>(), Index{}, in<IndexSeries>(),
                                                in<Span<double>>(), 1.0, in<Span<double>>(), out<double>()));

template <class Growth, class Process, class Errors>
struct CheckedProductionPolicies {
  static constexpr bool declares = detected<DeclareOf, Growth> && detected<DeclareOf, Process, Fishery> &&
                                   detected<DeclareOf, Errors, Fishery>;
  static_assert(
      declares,
      "a policy needs `declare(Parameters&)` for growth, or else `declare(Parameters&, const Fishery&)`");
  static_assert(detected<SurplusOf, Growth>, "a growth policy needs `surplus(theta, p) const`");
  static_assert(detected<PeakOf, Growth>, "a growth policy needs `peak(theta) const`");
  static_assert(detected<RealizeOf, Process>,
                "a process policy needs `realize(theta, step, expected, misfit) const`");
  static_assert(
      detected<IndexMisfitOf, Errors>,
      "an errors policy needs `negative_log_likelihood(theta, number, index, ratios, violation) const`");
  SHOAL_OPTIONAL_ADJOINT(Growth, (detected<SurplusAdjointOf, Growth>),
                         "double adjoint(theta, p, d_surplus, d_theta) const");
  SHOAL_OPTIONAL_ADJOINT(Process, (detected<RealizeAdjointOf, Process>),
                         "double adjoint(theta, step, expected, p, d_p, d_theta) const");
  SHOAL_OPTIONAL_ADJOINT(
      Errors, (detected<IndexAdjointOf, Errors>),
      "double adjoint(theta, number, index, ratios, violation, d_theta, d_violation) const");
  static constexpr bool value = declares && detected<SurplusOf, Growth> && detected<PeakOf, Growth> &&
                                detected<RealizeOf, Process> && detected<IndexMisfitOf, Errors>;
};

}  // namespace shoal::production::detail
