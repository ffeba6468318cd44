#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/inference/optimum.hpp>
#include <shoal/optimize/profile.hpp>

namespace shoal::inference {

/// A number that a result may lack. It reads as a double, and reading one that is not there throws
/// `FitError`, so that it is never taken for zero.
class Figure {
 public:
  Figure() = default;
  Figure(double value) : value_(value) {}

  [[nodiscard]] bool has_value() const { return value_.has_value(); }
  [[nodiscard]] double value() const {
    if (value_) return *value_;
    throw FitError("the result does not have this number; its verdict and warnings say why");
  }
  operator double() const { return value(); }
  /// Would test the number, where `has_value` is meant.
  explicit operator bool() const = delete;

 private:
  std::optional<double> value_;
};

/// One quantity: at the optimum, and in the posterior if that was sampled.
struct Estimate {
  Figure optimum{};
  std::optional<mcmc::Summary> posterior{};
  std::optional<Sample> draws{};

  [[nodiscard]] bool has_value() const { return posterior || optimum.has_value(); }
  /// The posterior median, or else the optimum.
  [[nodiscard]] double value() const { return posterior ? posterior->median : optimum.value(); }

  void set_draws(Sample sample) {
    posterior = mcmc::summarize(sample);
    draws = std::move(sample);
  }

  /// In another unit.
  [[nodiscard]] Estimate times(double factor) const {
    Estimate result;
    if (optimum.has_value()) result.optimum = factor * optimum;
    if (!draws) return result;
    std::vector<double> values = draws->values();
    span(values) *= factor;
    result.draws = Sample(std::move(values), draws->chains());
    mcmc::Summary& s = result.posterior.emplace(*posterior);
    for (double* value : {&s.q025, &s.median, &s.q975, &s.mean, &s.sd, &s.mcse_mean}) *value *= factor;
    return result;
  }
};

/// The same for each step or year. What there is not is empty.
struct SeriesEstimate {
  Array<double> optimum{};
  std::vector<Interval> posterior{};

  [[nodiscard]] SeriesEstimate times(const Array<double>& factors) const {
    SeriesEstimate result = *this;
    for (Index t = 0; t < optimum.size(); ++t) result.optimum[t] *= factors[t];
    for (Index t = 0; t < detail::count(posterior); ++t)
      result.posterior[t] = {factors[t] * posterior[t].q025, factors[t] * posterior[t].median,
                             factors[t] * posterior[t].q975};
    return result;
  }
};

/// The lowest objective at each value of one parameter; infinite where no fit is feasible.
struct Profile {
  std::string parameter{};
  std::vector<double> values{};
  std::vector<double> objectives{};
};

/// From a quarter of the optimum to four times it.
template <class Function>
Profile profile(const Function& objective, const optimize::Optimum& optimum, const std::string& parameter) {
  Profile result{parameter};
  for (int i = -20; i <= 20; ++i) result.values.push_back(optimum[parameter] * std::pow(4.0, i / 20.0));
  for (const optimize::ProfilePoint& point : optimize::profile(objective, optimum, parameter, result.values))
    result.objectives.push_back(point.objective);
  return result;
}

/// The values of a quantity whose best objective is within 1.92 of the optimum: a 95% interval that needs no
/// prior.
struct LikelihoodInterval {
  double lower = 0;
  /// Empty if the data do not rule out a thousand times the optimum.
  std::optional<double> upper{};
};

}  // namespace shoal::inference

namespace shoal::inference::detail {
SHOAL_INLINE LikelihoodInterval likelihood_interval(const optimize::detail::AnyObjective& objective,
                                                    const optimize::Optimum& optimum,
                                                    FunctionRef<double(const Vector<double>&)> quantity);
}  // namespace shoal::inference::detail

namespace shoal::inference {

/// `quantity(values)` must be above zero wherever the objective is finite.
template <class Function, class Quantity>
LikelihoodInterval likelihood_interval(const Function& objective, const optimize::Optimum& optimum,
                                       const Quantity& quantity) {
  return detail::likelihood_interval(optimize::detail::ObjectiveOf<Function>(objective), optimum, quantity);
}

/// Of the bulk of a sample, for plotting: a long tail would squeeze the rest into a few bars.
struct Histogram {
  std::vector<double> centers{};
  std::vector<double> densities{};
};

SHOAL_INLINE Histogram histogram(const Sample& sample, Index bins = 60);

/// What the data did to the prior of a positive parameter: both densities of its logarithm, each with a peak
/// of one.
struct Updating {
  std::string name;
  std::vector<double> log10_values{}, prior{}, posterior{};
};

SHOAL_INLINE Updating updating(const std::string& name, const AnyDistribution& prior, const Sample& draws);

/// Fills in several quantities in one pass over a fit: `quantities(values)` gives one number for each target.
/// The part of a target that the fit lacks, optimum or posterior, is left as it is.
SHOAL_INLINE void estimate(const std::vector<Estimate*>& targets, const Fit& fit,
                           detail::FunctionRef<std::vector<double>(const Vector<double>&)> quantities,
                           int threads = 0);

/// The same for a series, over at most 4,000 evenly spaced draws.
SHOAL_INLINE void estimate(SeriesEstimate& target, const Fit& fit,
                           detail::FunctionRef<Array<double>(const Vector<double>&)> series);

}  // namespace shoal::inference

#ifndef SHOAL_COMPILED
#include <shoal/inference/estimate-inl.hpp>
#endif
