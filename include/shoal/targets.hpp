#pragma once

// Posteriors with known answers, for comparing samplers: docs/targets.md.

#include <shoal/targets/catalog.hpp>
