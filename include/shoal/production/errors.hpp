#pragma once

#include <cmath>
#include <string>

#include <shoal/core/scratch.hpp>
#include <shoal/production/policies.hpp>

namespace shoal::production {

/// As published: n/2 (log(2 pi sigma²) + 1) for each index, with q and sigma at their closed-form optima.
/// Standard errors given with an index are not used.
struct ProfileErrors {
  static void declare(Parameters& /*parameters*/, const Fishery& fishery) {
    for (const IndexSeries& index : fishery.indices())
      if (index.size() < 3)
        throw InputError(detail::text("index '", index.name, "' has ", index.size(),
                                      " value(s), too few to give its own variance"),
                         "give three or more, leave it out, or use estimated errors");
  }

  template <class Scalar>
  [[nodiscard]] static Scalar negative_log_likelihood(const View<Scalar>& /*theta*/, Index /*number*/,
                                                      const IndexSeries& index, const View<Scalar>& ratios,
                                                      const Scalar& violation) {
    return total(variance(ratios), violation, index);
  }

  [[nodiscard]] static Calibration calibration(View<double> /*theta*/, Index /*number*/,
                                               const IndexSeries& index, View<double> ratios) {
    return {std::exp(ratios.mean()), Array<double>::Constant(index.size(), std::sqrt(variance(ratios)))};
  }

  static void match(Index /*number*/, View<double> /*ratios*/, Span<double> /*theta*/) {}

  [[nodiscard]] static double adjoint(View<double> /*theta*/, Index /*number*/, const IndexSeries& index,
                                      Span<double> ratios, double violation, Span<double> /*d_theta*/,
                                      double& d_violation) {
    const double v = variance(view(ratios));
    ratios = (ratios - ratios.mean()) * ((1 - violation / (v * static_cast<double>(index.size()))) / v);
    d_violation += 0.5 / v;
    return total(v, violation, index);
  }

 private:
  /// The small constant gives data without noise a finite optimum.
  template <class Scalar>
  static Scalar variance(const View<Scalar>& ratios) {
    return (ratios - Scalar(ratios.mean())).square().mean() + 1e-14;
  }

  template <class Scalar>
  static Scalar total(const Scalar& variance, const Scalar& violation, const IndexSeries& index) {
    using std::log;
    return static_cast<double>(index.size()) / 2 * (log(2 * detail::pi * variance) + 1.0) +
           violation / (2.0 * variance);
  }
};

/// Lognormal errors with variance se² + fixed_sd² + extra_sd², and the parameters q_NAME and extra_sd_NAME.
class EstimatedErrors {
 public:
  struct Options {
    double fixed_sd = 0;
    /// One parameter extra_sd for all indices.
    bool shared_variance = false;
    AnyDistribution extra_sd_prior = InverseGammaVariance{0.001, 0.001};
  };

  EstimatedErrors() = default;
  explicit EstimatedErrors(Options options) : options_(options) {
    detail::require_nonnegative(options.fixed_sd, "the fixed observation error");
  }

  void declare(Parameters& parameters, const Fishery& fishery) {
    indices_ = detail::count(fishery.indices());
    for (const IndexSeries& index : fishery.indices()) {
      const double guess = std::exp(index.log_values.mean()) / (5 * fishery.catches().maxCoeff());
      parameters.add(Parameter::positive("q_" + index.name, guess).with_prior(Lognormal{guess, 5}));
    }
    for (Index j = 0; j < (options_.shared_variance ? 1 : indices_); ++j)
      parameters.add(
          Parameter::positive(options_.shared_variance ? "extra_sd" : "extra_sd_" + fishery.indices()[j].name,
                              0.15)
              .with_penalty(options_.extra_sd_prior));
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta, Index number,
                                               const IndexSeries& index, const View<Scalar>& ratios,
                                               const Scalar& violation) const {
    using std::log;
    Scratch<Scalar> variances(index.size());
    variances.span() = index.se_log.square().cast<Scalar>() + added_variance(theta, number);
    return 0.5 * (variances.view().log() + (ratios - Scalar(log(theta[number]))).square() / variances.view())
                     .sum() +
           static_cast<double>(index.size()) *
               (detail::half_log_two_pi + violation / (2.0 * variances.view().sum()));
  }

  [[nodiscard]] Calibration calibration(View<double> theta, Index number, const IndexSeries& index,
                                        View<double> /*ratios*/) const {
    return {theta[number], (index.se_log.square() + added_variance(theta, number)).sqrt()};
  }

  static void match(Index number, View<double> ratios, Span<double> theta) {
    theta[number] = std::exp(ratios.mean());
  }

  [[nodiscard]] double adjoint(View<double> theta, Index number, const IndexSeries& index,
                               Span<double> ratios, double violation, Span<double> d_theta,
                               double& d_violation) const {
    const double value = negative_log_likelihood(theta, number, index, view(ratios), violation);
    const auto variances = index.se_log.square() + added_variance(theta, number);
    const double mean_variance = variances.mean();
    ratios = (ratios - std::log(theta[number])) / variances;
    d_theta[number] -= ratios.sum() / theta[number];
    d_theta[extra(number)] += theta[extra(number)] * ((variances.inverse() - ratios.square()).sum() -
                                                      violation / detail::square(mean_variance));
    d_violation += 0.5 / mean_variance;
    return value;
  }

 private:
  [[nodiscard]] Index extra(Index number) const { return indices_ + (options_.shared_variance ? 0 : number); }

  template <class Scalar>
  [[nodiscard]] Scalar added_variance(const View<Scalar>& theta, Index number) const {
    return detail::square(theta[extra(number)]) + detail::square(options_.fixed_sd);
  }

  Options options_;
  Index indices_ = 0;
};

}  // namespace shoal::production
