#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/age/history.hpp>
#include <shoal/age/options.hpp>

// The parameters of fishing before the data, and during them.

namespace shoal::age::detail {

/// The numbers of the first year: an equilibrium, fished by the fleet with the largest early catch.
class FirstYear {
 public:
  void declare(Parameters& parameters, const Data& data, const Options& options) {
    double most = 0;
    for (Index y = 0; most == 0; ++y)
      for (Index f = 0; f < count(data.fleets()); ++f)
        if (data.fleets()[f].catch_tonnes[y] > most) most = data.fleets()[fleet_ = f].catch_tonnes[y];
    if (options.fished_before) {
      rate_ = parameters.size();
      parameters.add(Parameter::interval("initial_rate", 0.05, 0, 0.9));
    }
    const double sd = require_nonnegative(options.initial_sd, "the sd of the first cohorts");
    cohorts_ = {parameters.size(), sd > 0 ? data.biology().ages() - 1 : 0};
    for (Index a = 0; a < cohorts_.size; ++a)
      parameters.add(Parameter::real(text("deviation_", data.first_year() - a), 0, sd)
                         .with_penalty(Normal{-sd * sd / 2, sd}));
  }

  /// Needs the mortality and the selectivities. Returns whether the stock can bear that fishing.
  template <class Scalar>
  bool fill(const View<Scalar>& theta, const Biology& biology, double steepness,
            AgeInputs<Scalar>& inputs) const {
    using std::exp;
    Span<Scalar> numbers = inputs.start[0];
    const auto spawning = [&]() -> Scalar {
      return (numbers * biology.spawning_tonnes().cast<Scalar>()).sum();
    };
    survivorship(biology, inputs.half, [](Index /*age*/) { return 0.0; }, numbers);
    Scalar recruits = inputs.unfished_recruits = 1.0 / spawning();
    if (rate_ >= 0) {
      survivorship(
          biology, inputs.half,
          [&](Index a) -> Scalar { return theta[rate_] * inputs.selectivity(fleet_)[a]; }, numbers);
      recruits = equilibrium_depletion<Scalar>(steepness, spawning() * recruits) / spawning();
    }
    numbers *= recruits;
    for (Index a = 0; a < cohorts_.size; ++a) numbers[a] *= exp(theta[cohorts_.first + a]);
    return recruits > 0.0;
  }

 private:
  Index fleet_ = 0;
  Index rate_ = -1;
  Block cohorts_;
};

/// The sum of the fleets' harvest rates as a parameter for each year with a catch. The fleets share it as
/// their catches say. From 0.8 on it bends towards the highest that there can be, so that no value is
/// infeasible, and pays a penalty.
class HarvestRates {
 public:
  void declare(Parameters& parameters, const Data& data, const Options& options) {
    sd_ = require_within(options.catch_sd, 0, 1, "the error of the catches");
    first_ = parameters.size();
    for (Index y = 0; sd_ > 0 && y < data.years(); ++y) {
      const auto fished = [&](const Fleet& fleet) { return fleet.catch_tonnes[y] > 0; };
      if (std::none_of(data.fleets().begin(), data.fleets().end(), fished)) continue;
      years_.push_back(y);
      parameters.add(Parameter::positive(text("harvest_", data.first_year() + y), 0.1));
    }
  }

  [[nodiscard]] Block block() const { return {first_, count(years_)}; }
  [[nodiscard]] const std::vector<Index>& years() const { return years_; }

  template <class Scalar>
  void fill(const View<Scalar>& theta, AgeInputs<Scalar>& inputs) const {
    using std::exp;
    constexpr double top = highest_exploitation - 1e-3;
    for (Index i = 0; i < count(years_); ++i) {
      const Scalar& rate = theta[first_ + i];
      inputs.totals[0][years_[i]] =
          rate > bend ? Scalar(top - (top - bend) * exp((bend - rate) / (top - bend))) : rate;
    }
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta,
                                               const AgeHistory<Scalar>& past) const {
    Scalar sum(0.0);
    for (Index i = 0; i < count(years_); ++i) {
      sum += 0.5 * detail::square<Scalar>(past.excess(0)[years_[i]] / sd_);
      if (theta[first_ + i] > bend) sum += 0.5 * stiffness * detail::square<Scalar>(theta[first_ + i] - bend);
    }
    return sum;
  }

  void adjoint(View<double> theta, const AgeHistory<double>& past, AgeHistory<double>& d,
               Span<double> gradient) const {
    for (Index i = 0; i < count(years_); ++i) {
      d.excess[0][years_[i]] = past.excess(0)[years_[i]] / square(sd_);
      gradient[first_ + i] += stiffness * std::max(0.0, theta[first_ + i] - bend);
    }
  }

 private:
  static constexpr double bend = 0.8;
  static constexpr double stiffness = 25;

  double sd_ = 0;
  Index first_ = 0;
  std::vector<Index> years_;
};

}  // namespace shoal::age::detail
