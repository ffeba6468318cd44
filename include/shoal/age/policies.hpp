#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <variant>

#include <shoal/age/stock.hpp>
#include <shoal/core/autodiff.hpp>
#include <shoal/core/parameters.hpp>

namespace shoal::age {

// What `Model` asks of its policies. In each, `theta` holds the policy's own parameters. If one lacks its
// `adjoint`, the model is differentiated automatically.
//
// Selectivity
//   void declare(Parameters&, const std::string& fleet);
//   template <class Scalar> Scalar at(const View<Scalar>& theta, double age) const;      from 0 to 1
//
// Recruitment
//   void declare(Parameters&, const Data&);
//   template <class S> S recruits(const View<S>& theta, Index year, const S& depletion) const;
//       over their unfished number, in years 1, 2, ..., from SSB/SSB0 of their parents
//   double adjoint(View<double> theta, Index year, double depletion, double d_recruits, Span<double> d)
//   const;
//       optional: adds to the gradient d, and returns the gradient by depletion
//   double steepness() const;                                for `Model::stock` and a fished start only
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

/// 1 / (1 + 19^((a50 - age) / width)): one half at a50, and 95% a width later.
struct Logistic {
  Setting a50 = Setting::estimated(Lognormal{8, 1});
  Setting width = Setting::estimated(Lognormal{3, 1});

  void declare(Parameters& parameters, const std::string& fleet) {
    const Index first = parameters.size();
    detail::require_positive(width.value(), "the width of a logistic selectivity");
    a50.declare(parameters, first, "a50_" + fleet);
    width.declare(parameters, first, "width_" + fleet);
  }

  template <class Scalar>
  [[nodiscard]] Scalar at(const View<Scalar>& theta, double age) const {
    using std::exp;
    const Scalar x = std::log(19.0) * (a50(theta) - age) / width(theta);
    return x > 200.0 ? Scalar(0.0) : Scalar(1.0 / (1.0 + exp(x)));
  }
};

/// 2^-((age - peak) / width)², with one width on each side of the peak.
struct DoubleNormal {
  Setting peak = Setting::estimated(Lognormal{3, 1});
  Setting left = Setting::estimated(Lognormal{2, 1});
  Setting right = Setting::estimated(Lognormal{4, 1});

  void declare(Parameters& parameters, const std::string& fleet) {
    const Index first = parameters.size();
    detail::require_positive(std::min(left.value(), right.value()),
                             "the width of a double-normal selectivity");
    peak.declare(parameters, first, "peak_" + fleet);
    left.declare(parameters, first, "left_" + fleet);
    right.declare(parameters, first, "right_" + fleet);
  }

  template <class Scalar>
  [[nodiscard]] Scalar at(const View<Scalar>& theta, double age) const {
    using std::exp;
    return exp(-std::log(2.0) * detail::square<Scalar>((age - peak(theta)) /
                                                       (peak(theta) > age ? left(theta) : right(theta))));
  }
};

/// Either of the two, so that fleets can differ.
class AnySelectivity {
 public:
  AnySelectivity(Logistic logistic) : choice_(logistic) {}
  AnySelectivity(DoubleNormal dome) : choice_(dome) {}

  void declare(Parameters& parameters, const std::string& fleet) {
    std::visit([&](auto& s) { s.declare(parameters, fleet); }, choice_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar at(const View<Scalar>& theta, double age) const {
    return std::visit([&](const auto& s) { return s.at(theta, age); }, choice_);
  }

 private:
  std::variant<Logistic, DoubleNormal> choice_;
};

/// The curve over so many ages of a selectivity whose settings are all known.
template <class Selectivity>
Array<double> selectivity_at_age(Selectivity selectivity, Index ages, int first_age = 1) {
  Parameters parameters;
  selectivity.declare(parameters, "fleet");
  if (parameters.size() > 0)
    throw InputError(detail::join(parameters.names()) + " has no value", "give each setting as a number");
  Array<double> curve(ages);
  for (Index a = 0; a < ages; ++a)
    curve[a] = selectivity.at(view(std::vector<double>{}), static_cast<double>(a + first_age));
  return curve;
}

/// Beverton-Holt recruits times e^deviation. The parameters deviation_YEAR are normal with mean -sd²/2, so
/// that the factor averages one. With an sd of zero there are none.
class BevertonHolt {
 public:
  explicit BevertonHolt(double steepness = 0.75, double sd = 0.6)
      : steepness_(detail::require_within(steepness, 0.201, 0.999, "the steepness")),
        sd_(detail::require_nonnegative(sd, "the recruitment sd")) {}

  [[nodiscard]] double steepness() const { return steepness_; }

  void declare(Parameters& parameters, const Data& data) const {
    for (int year = data.first_year() + 1; sd_ > 0 && year <= data.last_year(); ++year)
      parameters.add(Parameter::real(detail::text("deviation_", year), 0, sd_)
                         .with_penalty(Normal{-sd_ * sd_ / 2, sd_}));
  }

  template <class Scalar>
  [[nodiscard]] Scalar recruits(const View<Scalar>& theta, Index year, const Scalar& depletion) const {
    using std::exp;
    const Scalar mean = detail::beverton_holt(steepness_, depletion);
    return year <= theta.size() ? Scalar(mean * exp(theta[year - 1])) : mean;
  }

  [[nodiscard]] double adjoint(View<double> theta, Index year, double depletion, double d_recruits,
                               Span<double> d_theta) const {
    const double d_log = d_recruits * recruits(theta, year, depletion);
    if (year <= theta.size()) d_theta[year - 1] += d_log;
    return d_log * (1 - steepness_) / (depletion * (1 - steepness_ + (5 * steepness_ - 1) * depletion));
  }

 private:
  double steepness_;
  double sd_;
};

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
struct Multinomial {
  template <class Scalar>
  [[nodiscard]] static Scalar negative_log_likelihood(const View<Scalar>& shares,
                                                      const Composition& observed) {
    return -observed.sample_size *
           (view(observed.proportions).cast<Scalar>() * (shares + Scalar(1e-6)).log()).sum();
  }

  [[nodiscard]] static double adjoint(Span<double> shares, const Composition& observed) {
    const double value = negative_log_likelihood(view(shares), observed);
    shares = -observed.sample_size * view(observed.proportions) / (shares + 1e-6);
    return value;
  }
};

}  // namespace shoal::age

namespace shoal::age::detail {

template <class P>
using SelectivityOf = decltype(in<P>().at(in<View<double>>(), 1.0));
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
