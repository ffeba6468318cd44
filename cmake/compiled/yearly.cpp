// The production and age-structured assessments, for shoal::compiled.

#include <shoal/age/assess-inl.hpp>
#include <shoal/production/assess-inl.hpp>
#include <shoal/production/chain-inl.hpp>
#include <shoal/production/projection-inl.hpp>

namespace shoal::production {
template AnyModel standard_model<>(const Fishery&, const Settings&);
template Assessment assess<>(const Fishery&, const Settings&);
template Assessment assess_continuous<>(const TimedFishery&, const Settings&);
}  // namespace shoal::production

namespace shoal::age {
template Assessment assess<>(const Data&, const Settings&);
}  // namespace shoal::age
