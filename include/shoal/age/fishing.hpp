#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/age/history.hpp>
#include <shoal/age/options.hpp>

// The parameters of fishing before the data, and during them.

namespace shoal::age::detail {

/// The numbers of the first year: an equilibrium, fished by the fleet with the largest early catch. A free
/// start has a level of its own instead, and numbers that fall with age by a further `initial_decline` for
/// each year of maturity.
class FirstYear {
 public:
  void declare(Parameters& parameters, const Data& data, const Options& options, double steepness) {
    steepness_ = steepness;
    double most = 0;
    for (Index y = 0; most == 0; ++y)
      for (Index f = 0; f < count(data.fleets()); ++f)
        if (data.fleets()[f].catch_tonnes[y] > most) most = data.fleets()[fleet_ = f].catch_tonnes[y];
    const auto add = [&](Parameter parameter) {
      parameters.add(std::move(parameter));
      return parameters.size() - 1;
    };
    if (options.free_start && steepness < 1)
      level_ = add(Parameter::positive("initial_level", 1).with_penalty(Lognormal{1, 2}));
    if (options.free_start)
      decline_ = add(Parameter::real("initial_decline", 0.2, 0.4).with_penalty(Normal{0.2, 0.4}));
    else if (options.fished_before)
      rate_ = add(Parameter::interval("initial_rate", 0.05, 0, 0.9));

    // The level of a free start stands for its recruits, and no equilibrium ties its plus group.
    const double sd = require_nonnegative(options.initial_sd, "the sd of the first cohorts");
    youngest_ = options.free_start ? 1 : 0;
    cohorts_ = {parameters.size(), sd > 0 ? data.biology().ages() - 1 : 0};
    for (Index a = youngest_; a < youngest_ + cohorts_.size; ++a)
      add(Parameter::real(text("deviation_", data.first_year() - a), 0, sd)
              .with_penalty(Normal{options.free_start ? 0 : -sd * sd / 2, sd}));
  }

  /// Needs the mortality and the selectivities. Returns whether the stock can bear that fishing.
  template <class Scalar>
  bool fill(const View<Scalar>& theta, const Biology& biology, AgeInputs<Scalar>& inputs) const {
    using std::exp;
    Span<Scalar> numbers = inputs.start[0];
    const auto spawning_per_recruit = [&](const auto& exploitation) {
      survivorship(biology, inputs.half, exploitation, numbers);
      return spawners(biology, inputs.half, exploitation, numbers);
    };
    const Scalar unfished = spawning_per_recruit(no_fishing);
    Scalar recruits = inputs.unfished_recruits = steepness_ < 1 ? Scalar(1.0 / unfished) : Scalar(1.0);
    if (level_ >= 0) recruits *= theta[level_];
    if (rate_ >= 0) {
      const View<Scalar> selectivity = inputs.selectivity(fleet_, 0);
      const Scalar rate =
          selectivity.maxCoeff() > 1.0 ? Scalar(theta[rate_] / selectivity.maxCoeff()) : theta[rate_];
      const Scalar fished = spawning_per_recruit([&](Index a) -> Scalar { return rate * selectivity[a]; });
      recruits = equilibrium_depletion<Scalar>(steepness_, fished * recruits) / fished;
    }
    numbers *= recruits;
    for (Index a = 1; decline_ >= 0 && a < numbers.size(); ++a)
      numbers[a] *= exp(-biology.maturity().head(a).sum() * theta[decline_]);
    for (Index a = 0; a < cohorts_.size; ++a) numbers[youngest_ + a] *= exp(theta[cohorts_.first + a]);
    return recruits > 0.0;
  }

 private:
  double steepness_ = 0;
  Index fleet_ = 0, youngest_ = 0;
  /// The places of the parameters that there are.
  Index rate_ = -1, level_ = -1, decline_ = -1;
  Block cohorts_;
};

/// The sum of the fleets' harvest rates as a parameter for each year with a catch. The fleets share it as
/// their catches say. Rates beyond the `bend` pay a penalty.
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
    for (Index i = 0; i < count(years_); ++i) inputs.totals[0][years_[i]] = theta[first_ + i];
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const AgeHistory<Scalar>& past) const {
    Scalar sum(0.0);
    for (const Index y : years_) {
      sum += 0.5 * detail::square<Scalar>(past.excess(0)[y] / sd_);
      if (past.peak(0)[y] > bend) sum += 0.5 * stiffness * detail::square<Scalar>(past.peak(0)[y] - bend);
    }
    return sum;
  }

  void adjoint(const AgeHistory<double>& past, AgeHistory<double>& d) const {
    for (const Index y : years_) {
      d.excess[0][y] = past.excess(0)[y] / square(sd_);
      d.peak[0][y] = stiffness * std::max(0.0, past.peak(0)[y] - bend);
    }
  }

 private:
  static constexpr double stiffness = 25;

  double sd_ = 0;
  Index first_ = 0;
  std::vector<Index> years_;
};

}  // namespace shoal::age::detail
