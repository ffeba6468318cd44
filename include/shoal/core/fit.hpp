#pragma once

// A released path.

#include <shoal/inference/derived.hpp>
