#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/results.hpp>
#include <shoal/depletion/stock.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/verdict.hpp>
#include <shoal/mcmc/sample.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::depletion {

/// One period alone: the numbers N at its start are the parameter. Catches by vessel and step have normal
/// errors, and each vessel's catchability and the variance are at their closed-form optima.
class PeriodModel {
 public:
  PeriodModel(const Logbook& logbook, Time first, Time last, double mortality, NumbersPrior prior)
      : season_(Season(logbook).between(first, last)), half_(std::exp(-mortality / 2)) {
    std::map<std::string, std::map<Index, std::pair<double, double>>> sums;
    for (const Record& r : logbook.records) {
      if (r.time < first || r.time > last || r.effort == 0) continue;
      auto& [caught, effort] = sums[r.vessel][r.time - first];
      caught += r.catch_numbers;
      effort += r.effort;
    }
    for (const auto& [name, days] : sums) {
      Vessel& vessel = vessels_.emplace_back(Vessel{name, {}});
      for (const auto& [step, sum] : days) vessel.days.push_back({step, sum.first, sum.second});
      observations_ += static_cast<double>(days.size());
    }
    if (observations_ <= static_cast<double>(vessels_.size()) + 1)
      throw InputError(
          "the period from " + season_.label(first) + " has too few catches for a catchability per vessel",
          "make it longer");
    removed_ = discounted_catch(season_.catch_numbers(), mortality);
    decay_ =
        (-mortality * Array<double>::LinSpaced(season_.steps(), 0, static_cast<double>(season_.steps() - 1)))
            .exp();
    least_ = ((removed_ + season_.catch_numbers() / half_) / decay_).maxCoeff();
    parameters_.add(Parameter::positive("N", std::max(prior.numbers, 1.5 * least_))
                        .with_penalty(Normal{prior.numbers, prior.numbers * prior.cv}));
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const Season& season() const { return season_; }
  [[nodiscard]] double observations() const { return observations_; }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const View<Scalar>& theta) const {
    using std::log;
    if (!(theta[0] > least_)) return Scalar(infinity);
    Scalar squares(1e-18 * least_ * least_);
    each_error(theta[0], [&](Index /*step*/, const Scalar& error) { squares += error * error; });
    return observations_ / 2 * (log(2 * detail::pi * squares / observations_) + 1.0);
  }

  /// At the start of the step after the period.
  [[nodiscard]] double survivors(double numbers) const {
    return (escapement_numbers(numbers) - season_.catch_numbers()[season_.steps() - 1]) * half_;
  }
  [[nodiscard]] double escapement_numbers(double numbers) const {
    return present(numbers, season_.steps() - 1);
  }

  [[nodiscard]] std::map<std::string, double> catchabilities(double numbers) const {
    std::map<std::string, double> result;
    for (const Vessel& vessel : vessels_) result[vessel.name] = catchability(vessel, numbers);
    return result;
  }

  /// Calls `visit(step, observed - expected)` for each vessel and step.
  template <class Scalar, class Visit>
  void each_error(const Scalar& numbers, const Visit& visit) const {
    for (const Vessel& vessel : vessels_) {
      const Scalar q = catchability(vessel, numbers);
      for (const Day& day : vessel.days)
        visit(day.step, Scalar(day.caught - q * day.effort * present(numbers, day.step)));
    }
  }

 private:
  struct Day {
    Index step;
    double caught;
    double effort;
  };
  struct Vessel {
    std::string name;
    std::vector<Day> days;
  };

  template <class Scalar>
  [[nodiscard]] Scalar present(const Scalar& numbers, Index step) const {
    return (numbers * decay_[step] - removed_[step]) * half_;
  }

  template <class Scalar>
  [[nodiscard]] Scalar catchability(const Vessel& vessel, const Scalar& numbers) const {
    Scalar cross(0.0);
    Scalar squares(0.0);
    for (const Day& day : vessel.days) {
      const Scalar exposure = day.effort * present(numbers, day.step);
      cross += day.caught * exposure;
      squares += exposure * exposure;
    }
    return cross / squares;
  }

  Season season_;
  double half_;
  std::vector<Vessel> vessels_;
  double observations_ = 0;
  Array<double> removed_;
  Array<double> decay_;
  double least_ = 0;
  Parameters parameters_;
};

/// The chains of the 2010 report: 30,000 iterations, of which 3,000 are burn-in, thinned by 3.
inline mcmc::Options sequential_protocol() { return {3, 9'000, 3'000, 3}; }

/// The method of Winter (2010). `starts` begin the periods; `prior` is for the first of them, and is scaled
/// to the later ones by a spline through the fleet's CPUE.
SHOAL_INLINE SequentialAssessment sequential_depletion(const Logbook& logbook, std::vector<Time> starts,
                                                       double mortality, NumbersPrior prior,
                                                       mcmc::Options options = sequential_protocol());

}  // namespace shoal::depletion

#ifndef SHOAL_COMPILED
#include <shoal/depletion/sequential-inl.hpp>
#endif
