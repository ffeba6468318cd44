#pragma once

#include <string>
#include <vector>

#include <shoal/core/suspect.hpp>
#include <shoal/depletion/season.hpp>

namespace shoal::depletion {

/// What looks mistyped in one area's records.
struct Screening {
  Suspects suspects;
  /// The records with the likely value in place of each suspect that is not confirmed, and without those that
  /// are repeated or misdated. Empty if that would change nothing.
  Logbook mended;

  /// One for each suspect that is not confirmed, up to twenty.
  [[nodiscard]] SHOAL_INLINE Warnings warnings() const;
};

/// Holds catch, effort, mean weight and time against their neighbors and each other, in each area. `confirm`
/// has the times, as the file writes them, or the series whose suspects are right.
SHOAL_INLINE std::vector<Screening> screen(const std::vector<Season>& areas,
                                           const std::vector<std::string>& confirm = {});
SHOAL_INLINE std::vector<Screening> screen(const std::vector<Logbook>& areas,
                                           const std::vector<std::string>& confirm = {});

}  // namespace shoal::depletion

#ifndef SHOAL_COMPILED
#include <shoal/depletion/screening-inl.hpp>
#endif
