// The catalog of targets, for shoal::compiled.

#include <shoal/targets/catalog-inl.hpp>
