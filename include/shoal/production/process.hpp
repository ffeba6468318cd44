#pragma once

#include <cmath>
#include <vector>

#include <shoal/production/growth.hpp>
#include <shoal/production/policies.hpp>

namespace shoal::production::detail {

inline std::vector<bool> years_with_index(const Fishery& fishery) {
  std::vector<bool> result(fishery.years());
  for (const IndexSeries& index : fishery.indices())
    for (const Index step : index.steps)
      if (step < fishery.years()) result[step] = true;
  return result;
}

}  // namespace shoal::production::detail

namespace shoal::production {

/// Biomass follows the growth equation exactly. Parameters that let the catch take the whole stock are not
/// feasible.
struct Deterministic {
  static void declare(Parameters& /*parameters*/, const Fishery& /*fishery*/) {}
  template <class Scalar>
  [[nodiscard]] static Scalar realize(const View<Scalar>& /*theta*/, Index /*step*/, const Scalar& expected,
                                      Scalar& /*misfit*/) {
    return expected;
  }
  [[nodiscard]] static double sd(View<double> /*theta*/) { return 0; }
  static void match(View<double> /*p*/, Span<double> /*theta*/) {}
  [[nodiscard]] static double adjoint(View<double> /*theta*/, Index /*step*/, double /*expected*/,
                                      double /*p*/, double d_p, Span<double> /*d_theta*/) {
    return d_p;
  }
};

/// The state-space form as a policy, for models of your own. Its parameters are those of a standard
/// assessment's draws: log(B/K) is normal about the log of its expectation, which a floor keeps above zero,
/// with the parameter process_sd.
///
/// Each year adds a parameter state_YEAR. Where an index pins the stock down, that is log(B/K); in other
/// years it is the standard normal deviate, unless the states are `centered`. The posterior is the same
/// either way, but a depleted stock amplifies its deviates, so long gaps sample better centered.
class ProcessError {
 public:
  /// The expectation of B/K when the catch takes the whole stock.
  static constexpr double lowest = 0.001;

  explicit ProcessError(AnyDistribution sd_prior = InverseGammaVariance{4, 0.01}, bool centered = false)
      : prior_(sd_prior), centered_(centered) {}

  void declare(Parameters& parameters, const Fishery& fishery) {
    parameters.add(Parameter::positive("process_sd", 0.07).with_penalty(prior_));
    observed_.clear();
    for (const bool has_index : detail::years_with_index(fishery))
      observed_.push_back(has_index || centered_ ? 1 : 0);
    observed_years_ = view(observed_).sum();
    for (int t = 0; t < fishery.years(); ++t)
      parameters.add(
          Parameter::real(detail::text("state_", fishery.first_year() + t), 0, observed_[t] > 0 ? 0.2 : 1));
  }

  template <class Scalar>
  [[nodiscard]] Scalar realize(const View<Scalar>& theta, Index step, const Scalar& expected,
                               Scalar& misfit) const {
    using std::exp;
    using std::log;
    const Scalar mean = detail::above_zero(expected);
    if (step == 0) misfit += observed_years_ * log(theta[0]);
    if (step == detail::count(observed_)) return mean;
    const Scalar& state = theta[1 + step];
    misfit +=
        0.5 * detail::square<Scalar>(observed_[step] > 0 ? Scalar((state - log(mean)) / theta[0]) : state);
    return observed_[step] > 0 ? Scalar(exp(state)) : Scalar(mean * exp(theta[0] * state));
  }

  [[nodiscard]] static double sd(View<double> theta) { return theta[0]; }

  void match(View<double> p, Span<double> theta) const {
    theta.tail(detail::count(observed_)) = view(observed_) * p.head(detail::count(observed_)).log();
  }

  [[nodiscard]] double adjoint(View<double> theta, Index step, double expected, double p, double d_p,
                               Span<double> d_theta) const {
    const double mean = detail::above_zero(expected);
    if (step == 0) d_theta[0] += observed_years_ / theta[0];
    double d_log_mean = d_p * p;
    if (step < detail::count(observed_)) {
      const double state = theta[1 + step];
      if (observed_[step] > 0) {
        const double z = (state - std::log(mean)) / theta[0];
        d_log_mean = -z / theta[0];
        d_theta[0] += z * d_log_mean;
        d_theta[1 + step] += d_p * p - d_log_mean;
      } else {
        d_theta[0] += d_log_mean * state;
        d_theta[1 + step] += state + d_log_mean * theta[0];
      }
    }
    return d_log_mean / (2 * mean - expected);
  }

 private:
  AnyDistribution prior_;
  bool centered_;
  std::vector<double> observed_;  // 1 for each year whose state is log(B/K), or else 0
  double observed_years_ = 0;
};

}  // namespace shoal::production
