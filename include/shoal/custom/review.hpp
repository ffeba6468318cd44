#pragma once

// What can be done with a model and its fit: simulation, prediction, checks and comparison.

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <shoal/custom/result.hpp>
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>

namespace shoal::custom {

struct Simulation {
  /// Of every parameter, effect and report.
  Values values;
  /// By name, in the order in which they were observed.
  std::map<std::string, std::vector<double>> data;
};

/// Runs a model at the `given` parameters. Effects that are not given are drawn from their laws, and so are
/// all data.
SHOAL_INLINE Simulation simulate(const Model& model, const Values& given, Rng& rng);

/// Runs another model at each of up to 2,000 draws of a trustworthy fit, and draws any effects that the fit
/// lacks. For a projection, give the same model with more years of catches.
SHOAL_INLINE Entries predict(const Result& result, const Model& model, std::uint64_t seed = 1);

/// For each name of data. They are standard normal if the model is right, since they are taken at one random
/// draw of the effects (Waagepetersen 2006): at the likeliest effects they would be too small.
SHOAL_INLINE std::vector<Residuals> residuals(const Result& result, std::uint64_t seed = 1);

/// The data of one name, beside those that 500 draws would have given.
struct Replication {
  std::string name;
  std::vector<double> times{}, observed{};
  std::vector<Interval> predicted{};
  /// The shares of draws whose data fit worse, have a greater largest value, and for counts more zeros.
  std::vector<Check> checks{};
};

SHOAL_INLINE std::vector<Replication> predictive_checks(const Result& result, std::uint64_t seed = 1);

/// Over four standard errors on each side of the optimum.
SHOAL_INLINE inference::Profile profile(const Result& result, const std::string& parameter);

/// Refits without the data of the last 1 to `peels` times, and compares this series.
SHOAL_INLINE Retrospective retrospective(const Result& result, const std::string& series, int peels = 5);

/// How well each observation is predicted by the others, by Pareto-smoothed importance sampling.
struct LeaveOneOut {
  std::vector<std::string> labels{};
  std::vector<double> log_densities{};
  /// Their sum; higher is better.
  double elpd = 0;
  double standard_error = 0;
  /// Observations with a Pareto shape above 0.7, whose figures are too hopeful. That is usual where each has
  /// an effect of its own.
  std::vector<std::string> doubtful{};
};

SHOAL_INLINE LeaveOneOut leave_one_out(const Result& result);
/// The first less the second, observation by observation. Both must be of the same data.
SHOAL_INLINE LeaveOneOut compare(const LeaveOneOut& first, const LeaveOneOut& second);

}  // namespace shoal::custom

#ifndef SHOAL_COMPILED
#include <shoal/custom/review-inl.hpp>
#endif
