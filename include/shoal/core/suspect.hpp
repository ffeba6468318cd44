#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <shoal/core/error.hpp>

namespace shoal {

/// A value, or a run of values, that looks like a slip of the hand.
struct Suspect {
  /// What it is a value of: "catch", "effort", "mean_weight", "time", "row", or the name of another column.
  std::string series;
  /// Of its first value.
  Place place;
  /// The step or the year of that value, as a number and as the file writes it. Empty where rows have none.
  std::int64_t time = 0;
  std::string when{};
  /// How many values it has, and about how many times their likely size they are. Zero if that is not the
  /// fault.
  std::size_t size = 1;
  double factor = 0;
  /// The value, and the likely slip.
  std::string problem{};
  /// Whether the user has said that it is right.
  bool confirmed = false;

  [[nodiscard]] std::string message() const { return place.prefix() + problem; }
};
using Suspects = std::vector<Suspect>;

namespace detail {

/// Of one column or area, that each get a warning.
inline constexpr std::size_t most_suspects = 20;

/// Whether the setting `confirm` has this item.
inline bool is_confirmed(const std::vector<std::string>& confirm, const std::string& item) {
  return std::any_of(confirm.begin(), confirm.end(),
                     [&](const std::string& c) { return fold(c) == fold(item); });
}

/// Refuses a setting that looks like a slip, unless the user has confirmed it.
SHOAL_COLD inline void question(const std::string& key, const std::vector<std::string>& confirm,
                                const std::string& problem, const std::string& remedy) {
  if (!is_confirmed(confirm, key))
    throw SettingError(key, {problem, remedy + ", or if it is right give `confirm = " + key + '`'});
}

}  // namespace detail
}  // namespace shoal
