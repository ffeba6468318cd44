// The age-structured assessment, for shoal::compiled.

#include <shoal/age/assess-inl.hpp>

namespace shoal::age {
template Assessment assess<>(const Data&, const Settings&);
}  // namespace shoal::age
