#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/depletion/derived.hpp>
#include <shoal/optimize/search.hpp>

namespace shoal::depletion::detail {

/// The root mean square of expected less observed catch, in numbers, and the mean catch, over all fitted
/// values.
template <class Model>
std::pair<double, double> catch_error(const Model& model, const Vector<double>& values) {
  double squares = 0;
  double caught = 0;
  double n = 0;
  for (const auto& fit : model.fits(values)) {
    squares += (fit.expected - fit.observations.catch_numbers).square().sum();
    caught += fit.observations.catch_numbers.sum();
    n += static_cast<double>(fit.expected.size());
  }
  return {std::sqrt(squares / n), caught / n};
}

}  // namespace shoal::depletion::detail

namespace shoal::depletion {

/// The weighting of the 2016 and 2018 reports: the data are weighted by the prior's CV, and the prior by
/// the CV of the fit to the data alone. Use it as `CvWeighting{0.594, 0.04}(posterior)`.
struct CvWeighting {
  double prior_cv = 0;
  /// Of the mean weights in the season.
  double cv_weight = 0;

  /// Fits the data alone and with the prior in turn, each from the other's result, until neither moves.
  template <class P>
  P operator()(const P& posterior) const {
    const auto alone = posterior.weighted({1, 0}).objective();
    optimize::Options options;
    Weights weights{prior_cv, infinity};
    double lowest = infinity;
    for (int round = 0; round < 50; ++round) {
      const Vector<double> data_fit =
          detail::natural_of(alone, optimize::search(alone, optimize::Bfgs{}, options).x);
      const auto [error, mean] = detail::catch_error(posterior.model(), data_fit);
      const double before = std::exchange(
          weights.prior,
          std::hypot(error / mean, detail::require_nonnegative(cv_weight, "the CV of the mean weights")));
      const auto joint = posterior.weighted(weights).objective();
      const optimize::Point best = optimize::search(joint, optimize::Bfgs{}, {{data_fit}, options.restarts});
      if (std::abs(weights.prior - before) < 1e-5 && std::abs(best.value - lowest) < 1e-4)
        return posterior.weighted(weights);
      lowest = best.value;
      options.starts = {detail::natural_of(joint, best.x), data_fit};
    }
    throw FitError("the CV weights do not settle; use fewer pulses, or equal weights");
  }
};

/// The doubt that mean weights add to biomass, as in the 2021 report: the whole trend is shifted by one
/// normal deviate times its standard error, and the season refitted, many times over.
class WeightUncertainty {
 public:
  /// `make(season)` gives the posterior of a season.
  template <class Make>
  WeightUncertainty(const Season& season, const Array<double>& se_kg, const Make& make, int replicates = 200,
                    std::uint64_t seed = 1)
      : seed_(seed) {
    detail::require_size(se_kg.size(), season.steps(), "the series of standard errors");
    const auto biomass_at = [&](double deviate) -> Array<double> {
      const auto posterior = make(
          season.reweighted((season.mean_weight_kg() + deviate * se_kg).max(0.1 * season.mean_weight_kg())));
      const auto objective = posterior.objective();
      return biomass(posterior.model(),
                     detail::natural_of(objective, optimize::search(objective, optimize::Bfgs{}, {{}, 2}).x));
    };
    const Array<double> center = biomass_at(0);
    Rng rng(seed, 1);
    ratios_.resize(season.steps(),
                   static_cast<Index>(detail::require_within(replicates, 2, 1e5, "the number of refits")));
    for (Index i = 0; i < ratios_.cols(); ++i) ratios_.col(i) = biomass_at(rng.normal()) / center;
  }

  /// Each draw times the ratio that a random refit gave for the biomass of `step`.
  [[nodiscard]] Sample widen(const Sample& biomass_draws, Index step) const {
    detail::require_within(static_cast<double>(step), 0, static_cast<double>(ratios_.rows() - 1), "the step");
    Rng rng(seed_, 2);
    std::vector<double> values = biomass_draws.values();
    for (double& value : values) value *= ratios_(step, rng.below(ratios_.cols()));
    return Sample(std::move(values), biomass_draws.chains());
  }

  /// The same for biomass with a row per step and a column per draw.
  [[nodiscard]] Matrix<double> widen(Matrix<double> series) const {
    detail::require_size(series.rows(), ratios_.rows(), "the biomass series");
    for (Index i = 0; i < series.cols(); ++i)
      series.col(i).array() *= ratios_.col(i % ratios_.cols()).array();
    return series;
  }

  /// Of the last step's biomass over the refits.
  [[nodiscard]] double cv() const { return Sample(detail::row_of(ratios_, ratios_.rows() - 1)).sd(); }

 private:
  Matrix<double> ratios_;
  std::uint64_t seed_;
};

}  // namespace shoal::depletion
