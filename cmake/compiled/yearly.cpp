// The production and age-structured assessments, for shoal::compiled.

#include <shoal/age/assess-inl.hpp>
#include <shoal/production/assess-inl.hpp>

namespace shoal::production {
template AnyModel standard_model<>(const Fishery&, const Settings&);
template Assessment assess<>(const Fishery&, const Settings&);
}  // namespace shoal::production

namespace shoal::age {
template Assessment assess<>(const Data&, const Settings&);
}  // namespace shoal::age
