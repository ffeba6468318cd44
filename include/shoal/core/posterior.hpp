#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/coordinates.hpp>
#include <shoal/core/parameters.hpp>
#include <shoal/core/prior.hpp>
#include <shoal/core/scratch.hpp>
#include <shoal/core/target.hpp>

namespace shoal {

// A model, for use in a posterior. `theta` is on the natural scale.
//
//   const Parameters& parameters() const;
//   template <class Scalar> Scalar negative_log_likelihood(const View<Scalar>& theta) const;
//                                                  infinity where theta is not feasible
//   double adjoint(View<double> theta, Span<double> gradient) const;
//                                                  optional: the same value; adds its gradient
//   std::vector<Vector<double>> starts() const;    optional: plausible values of theta
//   std::string implausible(const Vector<double>& theta) const;
//                                                  optional: why no real stock is like this, with the
//                                                  remedy; empty if one could be

/// objective = data × negative log-likelihood - prior × log prior.
struct Weights {
  double data = 1;
  double prior = 1;
};

template <class Posterior>
class Objective;

namespace detail {
template <class T>
using ImplausibleOf = decltype(std::string(in<T>().implausible(in<Vector<double>>())));
template <class T>
using ModelAdjointOf = decltype(in<T>().adjoint(in<View<double>>(), in<Span<double>>()));

/// Parameter vectors are short, and need less of the stack than series do.
template <class Scalar>
using ParameterScratch = Scratch<Scalar, 256>;

template <class Model>
double automatic_adjoint(const Model& model, View<double> theta, Span<double> gradient) {
  const auto misfit = [&](const auto& x) -> decltype(model.negative_log_likelihood(x)) {
    return model.negative_log_likelihood(x);
  };
  return add_automatic_gradient(misfit, theta, gradient);
}
}  // namespace detail

/// A model with its priors: a target for samplers, whose `objective()` is for optimizers.
/// The posterior is exp(-objective) times the default priors of the parameters that no prior names.
template <class Model, class... PriorPolicies>
class Posterior {
  SHOAL_OPTIONAL_ADJOINT(Model, (detail::detected<detail::ModelAdjointOf, Model>),
                         "double adjoint(View<double>, Span<double>) const");
  SHOAL_OPTIONAL(Model, starts,
                 (detail::detected<detail::StartsOf, Model> ||
                  detail::is_field<detail::member::starts, Model>),
                 "std::vector<Vector<double>> starts() const");
  SHOAL_OPTIONAL(Model, implausible, (detail::detected<detail::ImplausibleOf, Model>),
                 "std::string implausible(const Vector<double>&) const");

 public:
  explicit Posterior(Model model, PriorPolicies... priors)
      : model_(std::move(model)), priors_(std::move(priors)...) {
    if constexpr (valid) {
      Claims claims(parameters());
      each_prior(*this, [&](auto& prior) { prior.bind(claims); });
      for (Index i = 0; i < parameters().size(); ++i) {
        const Parameter& p = parameters()[i];
        if (!claims.has(p.name) && !p.default_prior.is_flat()) defaults_.push_back(i);
      }
      rank_starts();
    }
  }

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Parameters& parameters() const { return model_.parameters(); }
  [[nodiscard]] const std::vector<std::string>& names() const { return parameters().names(); }
  [[nodiscard]] Weights weights() const { return weights_; }

  [[nodiscard]] Posterior weighted(Weights weights) const {
    Posterior result = *this;
    result.weights_ = {detail::require_positive(weights.data, "the weight of the data"),
                       detail::require_nonnegative(weights.prior, "the weight of the prior")};
    return result;
  }

  /// The same priors and weights with another model, such as this one on fewer data.
  [[nodiscard]] Posterior with_model(Model model) const {
    Posterior result =
        std::apply([&](const auto&... prior) { return Posterior(std::move(model), prior...); }, priors_);
    result.weights_ = weights_;
    return result;
  }

  /// What the optimum minimizes: no Jacobian, and only those default priors that are marked as penalties.
  [[nodiscard]] Objective<Posterior> objective() const { return Objective<Posterior>(*this, false); }
  /// The same with every default prior, for data that cannot be fitted without them.
  [[nodiscard]] Objective<Posterior> penalized_objective() const { return Objective<Posterior>(*this, true); }

  /// The same, with `values` as the point at which searches and chains begin.
  [[nodiscard]] Posterior starting_at(const Vector<double>& values) const {
    if (!std::isfinite(objective().at(values)))
      throw InputError("the start is not feasible", "give values from a fit of this model");
    Posterior result = *this;
    result.starts_.insert(result.starts_.begin(), values);
    result.coordinates_ = detail::Coordinates(parameters(), values);
    return result;
  }

  /// The log posterior density of the natural values, up to a constant.
  [[nodiscard]] double log_density(const Vector<double>& values) const {
    detail::require_size(values.size(), parameters().size(), "the parameter vector");
    return evaluate(view(values), true);
  }

  // The rest makes this a target (core/target.hpp), in coordinates without edges.

  template <class Scalar>
  Scalar operator()(const Vector<Scalar>& v) const {
    detail::ParameterScratch<Scalar> x(v.size());
    detail::ParameterScratch<Scalar> theta(v.size());
    const Scalar log_jacobian = coordinates_.natural_from_sampling(view(v), x.span(), theta.span());
    const Scalar result = log_jacobian + evaluate(theta.view(), true);
    return result < infinity ? result : Scalar(-infinity);
  }

  double operator()(const Vector<double>& v, Vector<double>& gradient) const {
    detail::ParameterScratch<double> x(v.size());
    detail::ParameterScratch<double> theta(v.size());
    gradient.resize(v.size());
    const double log_jacobian = coordinates_.natural_from_sampling(view(v), x.span(), theta.span());
    const double result = log_jacobian + differentiate(theta.view(), span(gradient), true);
    coordinates_.gradient_to_sampling(view(v), x.view(), theta.span(), span(gradient));
    return result < infinity ? result : -infinity;
  }

  [[nodiscard]] Vector<double> initial() const { return from_natural(starts_.front()); }
  [[nodiscard]] Vector<double> from_natural(const Vector<double>& values) const {
    return coordinates_.sampling_from_natural(values);
  }

  void to_natural(View<double> v, Span<double> values) const {
    detail::ParameterScratch<double> x(v.size());
    std::ignore = coordinates_.natural_from_sampling(v, x.span(), values);
  }

  void check() const {
    if (weights_.prior == 0) throw InputError("the priors have no weight", "give them some before sampling");
    each_prior(*this, [](const auto& prior) { detail::check(prior); });
    // Far along the ridge the fit no longer changes, so the priors must thin out by themselves.
    const auto on_ridge = [](const Parameter& p) { return p.ridge < 0; };
    if (std::any_of(parameters().begin(), parameters().end(), on_ridge) &&
        prior_on_ridge(1e-12) > prior_on_ridge(1e-9) - 1e-6)
      throw NotIdentifiable(
          "the posterior is improper: its priors do not rule out an endless stock that is ever harder to "
          "catch. Give a proper prior on q or on abundance",
          {"abundance"});
  }

 private:
  friend class Objective<Posterior>;
  static constexpr bool valid = (detail::CheckedPrior<PriorPolicies>::value && ...);

  template <class Self, class Visit>
  static void each_prior([[maybe_unused]] Self& self, [[maybe_unused]] const Visit& visit) {
    if constexpr (valid)
      std::apply([&](auto&... prior) { (detail::each_prior(prior, visit), ...); }, self.priors_);
  }

  /// Calls `given(prior, weight)` and `by_default(index, weight)` for the terms in use.
  template <class Given, class Default>
  void each_term(bool whole, const Given& given, const Default& by_default) const {
    each_prior(*this, [&](const auto& prior) {
      constexpr bool posterior_only =
          detail::detected<detail::PosteriorOnlyOf, std::decay_t<decltype(prior)>>;
      if (posterior_only ? whole : weights_.prior > 0) given(prior, posterior_only ? 1 : weights_.prior);
    });
    for (const Index i : defaults_)
      if (whole || parameters()[i].penalized) by_default(i);
  }

  template <class Scalar>
  [[nodiscard]] Scalar evaluate(const View<Scalar>& theta, bool whole) const {
    const Scalar sum = -weights_.data * model_.negative_log_likelihood(theta);
    return sum > -infinity ? with_priors(sum, theta, whole) : Scalar(-infinity);
  }

  /// The log prior mass per unit of log catchability, where that is `factor` times the start's.
  [[nodiscard]] double prior_on_ridge(double factor) const {
    Vector<double> theta = starts_.front();
    double log_volume = 0;
    for (Index i = 0; i < theta.size(); ++i) {
      theta[i] *= std::pow(factor, parameters()[i].ridge);
      log_volume += parameters()[i].ridge * std::log(factor);
    }
    return with_priors(log_volume, view(theta), true);
  }

  template <class Scalar>
  [[nodiscard]] Scalar with_priors(Scalar sum, const View<Scalar>& theta, bool whole) const {
    each_term(
        whole, [&](const auto& prior, double weight) { sum += weight * prior.log_density(theta); },
        [&](Index i) { sum += parameters()[i].default_prior.log_density(theta[i]); });
    return sum;
  }

  [[nodiscard]] double differentiate(View<double> theta, Span<double> gradient, bool whole) const {
    gradient.setZero();
    double sum = -weights_.data;
    if constexpr (detail::detected<detail::ModelAdjointOf, Model>)
      sum *= model_.adjoint(theta, gradient);
    else
      sum *= detail::automatic_adjoint(model_, theta, gradient);
    if (!(sum > -infinity)) return -infinity;
    gradient *= -weights_.data;
    each_term(
        whole,
        [&](const auto& prior, double weight) {
          sum += weight * detail::prior_adjoint(prior, theta, gradient, weight);
        },
        [&](Index i) { sum += detail::add_slope(parameters()[i].default_prior, theta[i], gradient[i], 1); });
    return sum;
  }

  /// Keeps the model's feasible starts, best first, and centers the coordinates on the best.
  void rank_starts() {
    std::vector<Vector<double>> candidates{parameters().initial()};
    if constexpr (detail::detected<detail::StartsOf, Model>) candidates = model_.starts();
    std::vector<std::pair<double, Index>> ranking;
    for (Index i = 0; i < detail::count(candidates); ++i) {
      const double objective = -evaluate(view(candidates[i]), false);
      if (std::isfinite(objective)) ranking.emplace_back(objective, i);
    }
    if (ranking.empty())
      throw FitError(
          "the model and its priors give no finite objective at any starting point; check that the priors "
          "suit the units of the data");
    std::sort(ranking.begin(), ranking.end());
    for (const auto& entry : ranking) starts_.push_back(std::move(candidates[entry.second]));
    coordinates_ = detail::Coordinates(parameters(), starts_.front());
  }

  Model model_;
  std::tuple<PriorPolicies...> priors_;
  Weights weights_;
  std::vector<Index> defaults_;
  std::vector<Vector<double>> starts_;
  detail::Coordinates coordinates_;
};

/// A posterior as optimizers see it, in coordinates of order one within a box. It owns its copy.
template <class Posterior>
class Objective {
 public:
  Objective(Posterior posterior, bool whole) : posterior_(std::move(posterior)), whole_(whole) {}

  /// The objective at natural values.
  [[nodiscard]] double at(const Vector<double>& values) const {
    detail::require_size(values.size(), parameters().size(), "the parameter vector");
    return -posterior_.evaluate(view(values), whole_);
  }

  double operator()(const Vector<double>& x) const {
    detail::ParameterScratch<double> theta(x.size());
    to_natural(view(x), theta.span());
    return -posterior_.evaluate(theta.view(), whole_);
  }

  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    detail::ParameterScratch<double> theta(x.size());
    to_natural(view(x), theta.span());
    gradient.resize(x.size());
    const double result = -posterior_.differentiate(theta.view(), span(gradient), whole_);
    span(gradient) *= -1;
    coordinates().gradient_to_search(theta.view(), span(gradient));
    return result;
  }

  /// Its copy, with whatever the model has learned from being evaluated.
  [[nodiscard]] const Posterior& posterior() const { return posterior_; }
  [[nodiscard]] const Parameters& parameters() const { return posterior_.parameters(); }
  [[nodiscard]] const std::vector<std::string>& names() const { return posterior_.names(); }
  [[nodiscard]] Bounds bounds() const { return coordinates().bounds(); }
  [[nodiscard]] const std::vector<Vector<double>>& starts() const { return posterior_.starts_; }
  [[nodiscard]] Vector<double> initial() const { return from_natural(starts().front()); }
  [[nodiscard]] Vector<double> from_natural(const Vector<double>& values) const {
    return coordinates().search_from_natural(values);
  }
  void to_natural(View<double> x, Span<double> values) const { coordinates().natural_from_search(x, values); }

 private:
  [[nodiscard]] const detail::Coordinates& coordinates() const { return posterior_.coordinates_; }

  Posterior posterior_;
  bool whole_;
};

}  // namespace shoal
