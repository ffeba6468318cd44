#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/distributions.hpp>
#include <shoal/core/parameters.hpp>

namespace shoal {

// A prior policy adds a term to a posterior. `theta` is the whole parameter vector, on the natural scale.
//
//   void bind(Claims& claims);            finds its parameters, and takes the place of their default priors
//   template <class Scalar> Scalar log_density(const View<Scalar>& theta) const;
//   double adjoint(View<double> theta, Span<double> gradient, double weight) const;
//                                         optional: the same value; adds weight × its gradient
//   static constexpr bool in_objective = false;    optional: the optimum ignores it
//   void check() const;                            optional: throws if it must not be sampled
//
// A std::vector of priors is a prior too.

/// Records which parameters and derived quantities have been given a prior.
class Claims {
 public:
  explicit Claims(const Parameters& parameters) : parameters_(&parameters) {}

  [[nodiscard]] const Parameters& parameters() const { return *parameters_; }

  /// Claims a parameter and returns its position.
  Index parameter(std::string_view name, bool proper = true) {
    const Index i = parameters_->index(name);
    quantity((*parameters_)[i].name, proper);
    return i;
  }

  void quantity(const std::string& name, bool proper = true) {
    if (has(name)) throw InputError(name + " has two priors", "keep one of them");
    claims_.emplace_back(name, proper);
  }

  [[nodiscard]] bool has(const std::string& name) const { return has_proper(name) || holds({name, false}); }
  [[nodiscard]] bool has_proper(const std::string& name) const { return holds({name, true}); }

 private:
  using Claim = std::pair<std::string, bool>;
  [[nodiscard]] bool holds(const Claim& claim) const {
    return std::find(claims_.begin(), claims_.end(), claim) != claims_.end();
  }

  const Parameters* parameters_;
  std::vector<Claim> claims_;
};

/// A prior on one parameter, by name: `Prior{"r", Lognormal{0.3, 0.5}}`.
template <class Distribution = AnyDistribution>
class Prior {
  static_assert(detail::detected<detail::LogDensityOf, Distribution>,
                "a distribution needs `Scalar log_density(const Scalar&) const`");

 public:
  Prior(std::string name, Distribution distribution)
      : name_(std::move(name)), distribution_(std::move(distribution)) {
    detail::check(distribution_);
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Distribution& distribution() const { return distribution_; }

  void bind(Claims& claims) { index_ = claims.parameter(name_, detail::is_proper(distribution_)); }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const View<Scalar>& theta) const {
    return distribution_.log_density(theta[index_]);
  }

  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient, double weight) const {
    return detail::add_slope(distribution_, theta[index_], gradient[index_], weight);
  }

 private:
  std::string name_;
  Distribution distribution_;
  Index index_ = 0;
};

/// Priors chosen at run time.
using Priors = std::vector<Prior<>>;

namespace detail {

template <class T>
using BindOf = decltype(out<T>().bind(out<Claims>()));
template <class T>
using PriorDensityOf = decltype(in<T>().log_density(in<View<double>>()));
template <class T>
using PriorAdjointOf = decltype(in<T>().adjoint(in<View<double>>(), in<Span<double>>(), 1.0));
template <class T>
using InObjectiveOf = std::bool_constant<T::in_objective>;
template <class T>
using PosteriorOnlyOf = std::enable_if_t<!T::in_objective>;

/// Calls `visit` on a prior, or on each in a vector of them.
template <class P, class Visit>
void each_prior(P& prior, const Visit& visit) {
  if constexpr (detected<BindOf, std::remove_const_t<P>>)
    visit(prior);
  else
    for (auto& item : prior) each_prior(item, visit);
}

template <class P>
struct CheckedPrior {
  static_assert(detected<BindOf, P>, "a prior needs `void bind(Claims&)`");
  static_assert(detected<PriorDensityOf, P>, "a prior needs `Scalar log_density(const View<Scalar>&) const`");
  SHOAL_OPTIONAL_ADJOINT(P, (detected<PriorAdjointOf, P>),
                         "double adjoint(View<double>, Span<double>, double weight) const");
  SHOAL_OPTIONAL(P, in_objective, (detected<InObjectiveOf, P>), "static constexpr bool in_objective");
  static constexpr bool value = detected<BindOf, P> && detected<PriorDensityOf, P>;
};
template <class P>
struct CheckedPrior<std::vector<P>> : CheckedPrior<P> {};

template <class P>
double prior_adjoint(const P& prior, View<double> theta, Span<double> gradient, double weight) {
  if constexpr (detected<PriorAdjointOf, P>) {
    return prior.adjoint(theta, gradient, weight);
  } else {
    const auto density = [&](const auto& x) -> decltype(prior.log_density(x)) {
      return prior.log_density(x);
    };
    return add_automatic_gradient(density, theta, gradient, weight);
  }
}

}  // namespace detail
}  // namespace shoal
