#pragma once

// From a configuration to the library's settings.

#include <string>
#include <vector>

#include <shoal/age/assess.hpp>
#include <shoal/depletion/settings.hpp>
#include <shoal/io/season.hpp>
#include <shoal/production/assess.hpp>

#include "request.hpp"

namespace shoal::cli {

/// The settings that every assessment has.
void read_fitting(const Request& request, inference::Settings& settings);

/// With the place where its key was given.
InputError placed(const SettingError& error, const Config& config);

io::Logbooks read_logbooks(Request& request);
depletion::Settings read_depletion_settings(const Request& request, const io::Logbooks& logbooks);

/// From the tables and the keys of the model in `config`.
production::Fishery read_fishery(const Config& config, Request& request);

production::Settings read_production_model(const Config& config, const Request& request);

/// One production model with its data, ready to be assessed.
struct Scenario {
  std::optional<production::Fishery> yearly;
  std::optional<production::TimedFishery> timed;
  production::Settings settings;

  Scenario(const Config& config, Request& request);

  [[nodiscard]] production::Assessment assess() const {
    return yearly ? production::assess(*yearly, settings) : production::assess_continuous(*timed, settings);
  }
};

age::Data read_age_data(const Config& config, Request& request);
age::Settings read_age_model(const Config& config, const Request& request);

age::Settings read_age_settings(const Request& request);
/// A form with its numbers, such as "logistic,9,3".
age::AnySelectivity read_known_selectivity(const Config& config, const std::string& key);

}  // namespace shoal::cli
