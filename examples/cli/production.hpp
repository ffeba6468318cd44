#pragma once

#include <shoal/production/any_model.hpp>

#include "fitting.hpp"

namespace shoal::cli {

using ProductionPosterior = Posterior<production::AnyModel, Priors>;

/// From the file and model settings in `config`.
ProductionPosterior read_production(const Config& config, Job& job);
/// The sampler that measures best on this kind of model.
std::string usual_sampler(const production::AnyModel& model);

}  // namespace shoal::cli
