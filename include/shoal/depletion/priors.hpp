#pragma once

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/posterior.hpp>
#include <shoal/core/prior.hpp>
#include <shoal/depletion/policies.hpp>

namespace shoal::depletion {

/// A prior on the catchability of the gear that the survey used.
template <class Distribution = Normal>
struct CatchabilityPrior {
  /// On the season's first gear.
  explicit CatchabilityPrior(Distribution prior) : distribution(std::move(prior)) {}
  CatchabilityPrior(std::string gear_name, Distribution prior)
      : gear(std::move(gear_name)), distribution(std::move(prior)) {}

  std::string gear;
  Distribution distribution;
};

/// The normal density itself where its logarithm belongs, as the squid reports print their objective.
/// It serves for optimization only: no posterior has this form.
struct LiteralDensity {
  double mean = 0;
  double sd = 1;

  void check() const { Normal{mean, sd}.check(); }
  static constexpr bool proper = false;

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    using std::exp;
    return exp(Normal{mean, sd}.log_density(x) - detail::half_log_two_pi) / sd;
  }
};

/// A prior on the sum of all pulses, in numbers, in place of the log-uniform one. Shares stay uniform.
template <class Distribution = Lognormal>
class AbundancePrior {
 public:
  explicit AbundancePrior(Distribution distribution) : distribution_(std::move(distribution)) {
    detail::check(distribution_);
  }

  void bind(Claims& claims) {
    claims.quantity("abundance", detail::is_proper(distribution_));
    for (pulses_ = 0; claims.parameters().contains(detail::text("pulse_", pulses_ + 1));) ++pulses_;
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const View<Scalar>& theta) const {
    return distribution_.log_density(Scalar(theta.head(pulses_).sum()));
  }

  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient, double weight) const {
    double slope = 0;
    const double value = detail::add_slope(distribution_, theta.head(pulses_).sum(), slope, weight);
    gradient.head(pulses_) += slope;
    return value;
  }

 private:
  Distribution distribution_;
  Index pulses_ = 0;
};

}  // namespace shoal::depletion

namespace shoal::depletion::detail {

/// The default prior on K pulses, total^-K: the total is log-uniform and its shares are uniform.
/// Each departure is uniform up to the total. Pulses with priors of their own are conditioned on,
/// which multiplies this by (their sum)^(their number).
class UniformShares {
 public:
  static constexpr bool in_objective = false;

  UniformShares(Index pulses, Index movements) : pulses_(pulses), movements_(movements) {}

  void bind(Claims& claims) {
    const Parameters& parameters = claims.parameters();
    power_ = static_cast<double>(pulses_ - (claims.has("abundance") ? 1 : 0));
    proper_ = claims.has_proper("abundance");
    given_.clear();
    for (Index i = 0; i < parameters.size(); ++i) {
      const bool given = claims.has(parameters[i].name);
      const bool departure = i >= pulses_ && i < movements_;
      if (i < pulses_ && given) given_.push_back(i);
      if (departure && !given) power_ += 1;
      proper_ = proper_ || (parameters[i].ridge != 0 && !departure && claims.has_proper(parameters[i].name));
    }
    if (!given_.empty() && claims.has("abundance"))
      throw InputError("there are priors on both the total abundance and single pulses", "keep one kind");
  }

  void check() const {
    if (!proper_)
      throw NotIdentifiable(
          "without a proper prior on q or on abundance the posterior is improper and cannot be sampled; add "
          "one, from a survey or an earlier season",
          {"abundance"});
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const View<Scalar>& theta) const {
    using std::log;
    Scalar result = -power_ * log(total(theta));
    if (!given_.empty()) result += static_cast<double>(given_.size()) * log(given_total(theta));
    return result;
  }

  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient, double weight) const {
    const double slope = weight * power_ / total(theta);
    for (Index i = 0; i < pulses_; ++i) gradient[i] -= slope;
    for (const Index i : given_)
      gradient[i] += weight * static_cast<double>(given_.size()) / given_total(theta);
    return log_density(theta);
  }

 private:
  template <class Scalar>
  [[nodiscard]] Scalar total(const View<Scalar>& theta) const {
    return View<Scalar>(theta.data(), pulses_).sum();
  }

  template <class Scalar>
  [[nodiscard]] Scalar given_total(const View<Scalar>& theta) const {
    Scalar sum(0.0);
    for (const Index i : given_) sum += theta[i];
    return sum;
  }

  Index pulses_;
  Index movements_;
  double power_ = 0;
  std::vector<Index> given_;
  bool proper_ = false;
};

/// Turns a prior on a gear into one on its parameter. Others pass through.
template <class Model, class P>
P resolve_prior(const Model& /*model*/, P prior) {
  return prior;
}

template <class Model, class Distribution>
Prior<Distribution> resolve_prior(const Model& model, CatchabilityPrior<Distribution> prior) {
  return {model.catchability_of(prior.gear.empty() ? model.season().gears().front() : prior.gear),
          std::move(prior.distribution)};
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// The model with any number of priors: `CatchabilityPrior`, `AbundancePrior`, `Prior` on any parameter, or
/// your own.
template <class Model, class... PriorPolicies>
auto posterior(const Model& model, PriorPolicies... priors)
    -> Posterior<Model, decltype(detail::resolve_prior(model, priors))..., detail::UniformShares> {
  return Posterior<Model, decltype(detail::resolve_prior(model, priors))..., detail::UniformShares>(
      model, detail::resolve_prior(model, std::move(priors))...,
      detail::UniformShares(model.pulse_count(), detail::count(model.movements())));
}

}  // namespace shoal::depletion
