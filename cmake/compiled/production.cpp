// The production assessments, for shoal::compiled.

#include <shoal/production/assess-inl.hpp>
#include <shoal/production/chain-inl.hpp>
#include <shoal/production/projection-inl.hpp>

namespace shoal::production {
template AnyModel standard_model<>(const Fishery&, const Settings&);
template Assessment assess<>(const Fishery&, const Settings&);
template Assessment assess_continuous<>(const TimedFishery&, const Settings&);
}  // namespace shoal::production
