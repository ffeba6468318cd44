#pragma once

// The commands by name, with their keys, results and reports. shoal.hpp leaves this out.

#include <shoal/run/assessments.hpp>
#include <shoal/run/commands.hpp>
#include <shoal/run/comparison.hpp>
#include <shoal/run/custom.hpp>
