#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <boost/random/poisson_distribution.hpp>

#include <shoal/core/random.hpp>
#include <shoal/management/advice.hpp>

namespace shoal::management {

// The policies of a closed loop. A "year" is any step: for a squid season it is a day.
//
// Operating model
//   int first_year() const;                                       the first that a procedure controls
//   State start(Rng&, std::vector<Outcome>& past) const;          State is any type
//   Outcome step(State&, double wanted_catch, Rng&) const;
//
// Observation model: adds to the evidence what is learned when `history[year]` has ended
//   void observe(const std::vector<Outcome>& history, std::size_t year, Evidence&, Rng&) const;
//
// Implementation error: the catch that the fleet tries to take
//   double operator()(double tac, Rng&) const;

/// What truly happened in a year.
struct Outcome {
  double catch_taken = 0;
  /// At its end; depletion is relative to the stock without fishing.
  double biomass = 0;
  double depletion = 0;
  /// The expected CPUE, if there is one, and the error of its logarithm.
  std::optional<double> cpue{};
  double cpue_sd = 0;
  /// Expected, if fish are tagged.
  std::optional<double> recaptures{};
  /// Whether these are real observations, to which no error may be added.
  bool real = false;
  /// Whether the stock could not supply the catch that was wanted.
  bool cut = false;
};

/// Exact catches, lognormal CPUE and depletion, and Poisson recaptures.
struct Monitoring {
  /// In place of the operating model's own.
  std::optional<double> cpue_sd{};
  /// The years by which all but catches come late.
  int lag = 0;
  /// Stands in for the error of an assessment, for rules that read `ssb_ratio`.
  double ssb_ratio_sd = 0.2;
  /// The years from one simulated CPUE to the next.
  int cpue_interval = 1;

  void observe(const std::vector<Outcome>& history, std::size_t year, Evidence& evidence, Rng& rng) const {
    evidence.catches[evidence.year] = history[year].catch_taken;
    if (static_cast<double>(year) < detail::require_nonnegative(lag, "the lag")) return;
    const Outcome& seen = history[year - lag];
    const double noise = std::exp(
        detail::require_nonnegative(cpue_sd.value_or(seen.cpue_sd), "the CPUE error") * rng.normal());
    detail::require_positive(cpue_interval, "the years between surveys");
    const bool due =
        evidence.cpue.empty() || evidence.year - lag - evidence.cpue.rbegin()->first >= cpue_interval;
    if (seen.cpue && (seen.real || due))
      evidence.cpue[evidence.year - lag] = *seen.cpue * (seen.real ? 1 : noise);
    evidence.ssb_ratio =
        seen.depletion *
        std::exp(detail::require_nonnegative(ssb_ratio_sd, "the error of SSB/SSB0") * rng.normal());
    if (!seen.recaptures) return;
    const bool exact = seen.real || *seen.recaptures <= 0;
    evidence.recaptures[evidence.year - lag] =
        exact ? *seen.recaptures
              : static_cast<double>(
                    boost::random::poisson_distribution<std::int64_t>(*seen.recaptures)(rng.engine()));
  }
};

/// The TAC times `bias` times a lognormal factor of mean one.
struct ImplementationError {
  double sd_log = 0;
  double bias = 1;

  double operator()(double tac, Rng& rng) const {
    return tac * detail::require_positive(bias, "the implementation bias") *
           rng.lognormal(detail::require_nonnegative(sd_log, "the implementation error"));
  }
};

}  // namespace shoal::management
