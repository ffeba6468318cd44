#pragma once

#include <shoal/io/units.hpp>
#include <shoal/io/yearly.hpp>
#include <shoal/management/advice.hpp>

namespace shoal::io {

/// Sets the CPUE from the column cpue or index. Returns whether there is one.
inline bool read_cpue(const YearlyTable& yearly, management::Evidence& evidence) {
  const auto column =
      yearly.table().find("cpue") ? yearly.table().find("cpue") : yearly.table().find("index");
  if (column) evidence.cpue = yearly.series(*column, true);
  return column.has_value();
}

/// Sets whichever of CPUE, recaptures and catches the table has.
inline void read_evidence(const YearlyTable& yearly, management::Evidence& evidence) {
  read_cpue(yearly, evidence);
  if (const auto column = yearly.table().find("recaptures")) evidence.recaptures = yearly.series(*column);
  if (const auto caught = detail::Measured::find(yearly.table(), "catch"))
    evidence.catches = yearly.series(caught->column);
}

/// Warns of the columns that `read_evidence` does not read, other than those that `write_index` adds, and
/// releases.
inline void warn_of_unused_evidence(Table& table) {
  const auto caught = detail::Measured::find(table, "catch");
  warn_of_unused(table, {table.find("year"), table.find("cpue") ? table.find("cpue") : table.find("index"),
                         table.find("recaptures"), caught ? std::optional(caught->column) : std::nullopt,
                         table.find("se"), table.find("nominal"), table.find("releases")});
}

}  // namespace shoal::io
