#pragma once

#include <shoal/core/autodiff.hpp>
#include <shoal/core/calendar.hpp>
#include <shoal/core/coordinates.hpp>
#include <shoal/core/densities.hpp>
#include <shoal/core/detect.hpp>
#include <shoal/core/distributions.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/executor.hpp>
#include <shoal/core/jet.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/core/parameters.hpp>
#include <shoal/core/posterior.hpp>
#include <shoal/core/prior.hpp>
#include <shoal/core/random.hpp>
#include <shoal/core/sample.hpp>
#include <shoal/core/scratch.hpp>
#include <shoal/core/special.hpp>
#include <shoal/core/suspect.hpp>
#include <shoal/core/tape.hpp>
#include <shoal/core/target.hpp>
#include <shoal/core/text.hpp>
#include <shoal/core/types.hpp>
#include <shoal/core/version.hpp>

// These were released as part of this header.
#include <shoal/inference/residuals.hpp>
#include <shoal/inference/retrospective.hpp>
