#pragma once

// A released path.

#include <shoal/inference/residuals.hpp>
