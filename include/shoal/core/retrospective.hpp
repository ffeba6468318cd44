#pragma once

// A released path.

#include <shoal/inference/retrospective.hpp>
