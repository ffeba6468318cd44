// The depletion assessment, for shoal::compiled.

#include <shoal/depletion/assess-inl.hpp>
#include <shoal/depletion/assess_history-inl.hpp>
#include <shoal/depletion/sequential-inl.hpp>

namespace shoal::depletion {
template Assessment assess<>(const std::vector<Season>&, const Settings&);
template HistoryAssessment assess_history<>(const std::vector<SeasonData>&, const Settings&);
}  // namespace shoal::depletion
