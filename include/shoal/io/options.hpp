#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include <shoal/core/suspect.hpp>

namespace shoal::io {

enum class DecimalMark : std::uint8_t { point, comma };
enum class DateOrder : std::uint8_t { day_first, month_first, year_first };

/// Settles what a file leaves open. Everything else is detected.
struct ReadOptions {
  /// From the library's name of a column to the file's: {"catch_kg", "Captura"}.
  std::map<std::string, std::string> columns{};
  std::optional<DecimalMark> decimal{};
  std::optional<DateOrder> date_order{};
  /// Which of several: a label of the column season, a year, a number from 1, or "all" to take them as one.
  /// "one" refuses several. So does leaving it empty, unless a column of dates keeps them apart.
  std::string season{};
  /// What NAME is in the columns catch_NAME and effort_NAME of a wide table: "gear" or "area".
  std::string wide{};
  /// The length of a step where times are dates: "day", "week" or "month". By default, as their spacing
  /// shows.
  std::string step{};
  /// Whether a spreadsheet's serial numbers of dates count from 1904, and not from 1900.
  bool dates_from_1904 = false;
  /// Is told of each value that looks mistyped, which gets a warning too. Those of a season come from
  /// `depletion::screen`.
  std::function<void(const Suspect&)> on_suspect{};
};

}  // namespace shoal::io
