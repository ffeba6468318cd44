#pragma once

// Models of your own: docs/writing.md.

#include <shoal/custom/fit.hpp>
#include <shoal/custom/review.hpp>
