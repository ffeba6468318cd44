#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <shoal/depletion/history/assessment.hpp>
#include <shoal/io/season.hpp>

namespace shoal::io {

/// The logbooks of many seasons, and their surveys.
struct History {
  /// In order of time.
  std::vector<depletion::SeasonData> seasons;
  std::optional<DateOrder> date_order{};
  Warnings warnings{};
};

/// Seasons are those of the column season. Without one they lie between long closures, and a series with no
/// closure is cut into years: each begins a whole number of years from `start`, or by default where catch
/// rates usually rise most. `read` stands for `to_logbooks`, and gets one season at a time if they are
/// labeled.
SHOAL_INLINE History to_history(const Table& table, const std::string& start = {},
                                const std::function<Logbooks(Table)>& read = {});

/// The columns are season, area, cv, and either q, or biomass_t and the other keys of a survey.
SHOAL_INLINE void add_surveys(History& history, Table table);

inline History read_history(const std::filesystem::path& logbook, const std::filesystem::path& surveys = {},
                            const ReadOptions& options = {}) {
  History history = to_history(read_logbook_table(logbook, options));
  if (!surveys.empty())
    add_surveys(history,
                Table::read(surveys, {{}, options.decimal, options.date_order}, {"season", "area", "cv"}));
  return history;
}

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/history-inl.hpp>
#endif
