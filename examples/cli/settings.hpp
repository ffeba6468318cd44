#pragma once

// From a configuration to the library's settings.

#include <string>
#include <vector>

#include <shoal/age/assess.hpp>
#include <shoal/depletion/settings.hpp>
#include <shoal/io/season.hpp>
#include <shoal/production/assess.hpp>

#include "job.hpp"

namespace shoal::cli {

/// The settings that every assessment has.
void read_fitting(const Job& job, inference::Settings& settings);

/// The table of an area, over the keys for all.
Config area_config(const Config& config, const std::string& area);
depletion::Settings read_depletion_settings(const Job& job, const io::Logbooks& logbooks);

/// From the tables and the keys of the model in `config`.
production::Fishery read_fishery(const Config& config, Job& job);
production::TimedFishery read_timed_fishery(const Config& config, Job& job);
production::Settings read_production_model(const Config& config, const Job& job);

age::Settings read_age_settings(const Job& job);
/// A form with its numbers, such as "logistic,9,3".
age::AnySelectivity read_known_selectivity(const Config& config, const std::string& key);

}  // namespace shoal::cli
