#pragma once

#include <shoal/production/any_model.hpp>
#include <shoal/production/default_kernel.hpp>

#include "fitting.hpp"

namespace shoal::cli {

using ProductionPosterior = Posterior<production::AnyModel, Priors>;

/// From the file and model settings in `config`.
ProductionPosterior read_production(const Config& config, Job& job);

}  // namespace shoal::cli
