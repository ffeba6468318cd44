#pragma once

#include <vector>

#include <shoal/depletion/history/assessment.hpp>

namespace shoal::depletion {

/// The standard assessment of many seasons together, in order of time. The keys that hold times, surveys or a
/// plan are those of `settings.history.season`. Bad input throws `InputError`; a fit that fails is in the
/// verdict.
template <class = void>
HistoryAssessment assess_history(const std::vector<SeasonData>& seasons, const Settings& settings);

}  // namespace shoal::depletion

#ifndef SHOAL_COMPILED
#include <shoal/depletion/assess_history-inl.hpp>
#endif
