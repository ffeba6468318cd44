#pragma once

#include <cstdint>
#include <vector>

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
};

struct Options {
  Initial initial = Initial::k;
  std::vector<SurveyBiomass> surveys{};
  Penalties penalties{};
  /// Parameters of an earlier fit. If they are feasible, no other start is tried, which makes a refit quick.
  Vector<double> warm_start{};
};

}  // namespace shoal::production
