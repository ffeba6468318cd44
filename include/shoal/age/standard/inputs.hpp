#pragma once

// Settings that say something of the data.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/settings.hpp>

namespace shoal::age::detail {

inline Data as_described(const Data& data, const Settings& settings) {
  std::vector<Fleet> fleets = data.fleets();
  Biology biology = data.biology();
  const auto each = [&](const std::string& key, const auto& by_fleet, const auto& apply) {
    for (const auto& entry : by_fleet)
      blame(key + '.' + entry.first, [&] {
        apply(fleets[data.fleet_index(entry.first)], entry.second);
        return data.with(biology, fleets);
      });
  };
  each("index_time", settings.index_time,
       [](Fleet& fleet, double time) { fleet.time = require_within(time, 0, 1, "the time of year"); });
  each("blocks", settings.blocks, [](Fleet& fleet, const std::vector<double>& years) {
    fleet.blocks.clear();
    for (const double year : years)
      fleet.blocks.push_back(static_cast<int>(require_within(year, 0, 1e6, "a year")));
  });
  each("plus_group", settings.plus_group, [&](Fleet& fleet, bool plus) {
    fleet.ages = fleet.ages_in(biology);
    fleet.ages->plus = plus;
  });
  if (settings.spawning_time) {
    const std::vector<double> shares(biology.ages(), *settings.spawning_time);
    biology = blame("spawning_time", [&] { return biology.with_spawning(shares, shares); });
  }
  const auto has_new_gear = [](const Fleet& fleet) {
    return std::any_of(fleet.cpue.begin(), fleet.cpue.end(),
                       [](const Cpue& cpue) { return cpue.new_gear_share > 0; });
  };
  if ((settings.gear_factor != 1 || settings.gear_factor_cv) &&
      std::none_of(fleets.begin(), fleets.end(), has_new_gear))
    throw SettingError(
        settings.gear_factor_cv ? "gear_factor_cv" : "gear_factor",
        {"no CPUE is from a new gear, so it has no effect", "add a column new_gear_FLEET, or leave it out"});
  return data.with(std::move(biology), std::move(fleets));
}

/// As given, or else as the data call for.
inline std::vector<AnySelectivity> selectivities_of(const Data& data, const Settings& settings) {
  std::vector<AnySelectivity> all;
  for (const Fleet& fleet : data.fleets()) {
    if (!fleet.known_selectivity.empty())
      all.emplace_back(ByAge(fleet.known_selectivity, data.biology().first_age()));
    else if (data.from_working_group() || fleet.ages_in(data.biology()).classes() == 1)
      all.emplace_back(ByAge());
    else
      all.emplace_back(Logistic{});
  }
  for (const auto& entry : settings.selectivity)
    all[blame("selectivity." + entry.first, [&] { return data.fleet_index(entry.first); })] = entry.second;
  return all;
}

/// Each curve rises near the commonest age of its fleet's catch.
inline std::vector<std::pair<std::string, double>> guess_selectivities(const Data& data) {
  std::vector<std::pair<std::string, double>> guesses;
  for (const Fleet& fleet : data.fleets()) {
    const Ages ages = fleet.ages_in(data.biology());
    Array<double> sum = Array<double>::Zero(ages.classes());
    for (const Composition& c : fleet.compositions) sum += view(c.proportions);
    const auto mode = static_cast<int>(std::max_element(sum.begin(), sum.end() - 1) - sum.begin());
    const double age = fleet.compositions.empty()
                           ? std::min(8.0, static_cast<double>(data.biology().ages()) / 3)
                           : std::max<double>(0.7, ages.first + mode);
    for (std::size_t b = 0; b <= fleet.blocks.size(); ++b) {
      const std::string name = fleet.curve_name(b);
      guesses.insert(guesses.end(),
                     {{"a50_" + name, 0.8 * age}, {"width_" + name, 0.5 + age / 4}, {"peak_" + name, age}});
      for (int a = 1; a <= mode; ++a)
        guesses.emplace_back(text("rise_", name, '_', ages.first + a),
                             std::min(3.0, 0.5 + std::log((sum[a] + 1e-3) / (sum[a - 1] + 1e-3))));
    }
  }
  return guesses;
}

}  // namespace shoal::age::detail
