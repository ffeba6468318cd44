#pragma once

#include <cstdint>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/core/types.hpp>

namespace shoal::production {

/// Biomass in the first year: K, or K times the parameter initial_depletion.
enum class Initial : std::uint8_t { k, free };
constexpr const char* spelling(Initial /*any*/) { return "k free"; }

/// An absolute estimate of biomass, with lognormal error.
struct SurveyBiomass {
  int year = 0;
  double biomass = 0;
  double cv = 0;
};

/// Depletion is B/K.
enum class Ratio : std::uint8_t { depletion, b_over_bmsy, f_over_fmsy };
constexpr const char* spelling(Ratio /*any*/) { return "depletion b_over_bmsy f_over_fmsy"; }

/// A prior on the status in one year.
struct KnownStatus {
  Ratio of{};
  int year = 0;
  Lognormal prior{};
};

/// A prior on the process error of one year, in its standard deviations.
struct KnownDeviate {
  int year = 0;
  Normal prior{};
};

struct BiomassInterval {
  int year = 0;
  double lower = 0;
  double upper = 0;
};

/// Each adds (log violation)² / (2 sigma²) for every index (FIFD 2016).
struct Penalties {
  std::vector<BiomassInterval> intervals{};
  bool k_above_initial = false;
  bool final_above_msy = false;

  [[nodiscard]] bool empty() const { return intervals.empty() && !k_above_initial && !final_above_msy; }
};

struct Options {
  Initial initial = Initial::k;
  std::vector<SurveyBiomass> surveys{};
  Penalties penalties{};
  /// Parameters of an earlier fit. If they are feasible, no other start is tried, which makes a refit quick.
  Vector<double> warm_start{};
};

}  // namespace shoal::production
