// The whole library, header-only, for the compilers that only check it.

#include <shoal/run.hpp>
#include <shoal/shoal.hpp>

#include "../../examples/assess_season.cpp"  // NOLINT(bugprone-suspicious-include)
