#pragma once

#include <vector>

#include <shoal/depletion/assessment.hpp>
#include <shoal/depletion/settings.hpp>

namespace shoal::depletion {

/// The standard assessment of a season in one or more areas. Bad input throws `InputError`; a fit that fails
/// is in the verdict, and the other areas are assessed all the same.
template <class = void>
Assessment assess(const std::vector<Season>& areas, const Settings& settings);

template <class Unused = void>
Assessment assess(const Season& season, const Settings& settings) {
  return assess<Unused>(std::vector<Season>{season}, settings);
}

}  // namespace shoal::depletion

#ifndef SHOAL_COMPILED
#include <shoal/depletion/assess-inl.hpp>
#endif
