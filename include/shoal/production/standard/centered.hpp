#pragma once

// A released path. The states of the standard model are drawn in paths.hpp.

#include <shoal/production/standard/paths.hpp>
