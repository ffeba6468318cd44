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

}  // namespace shoal::io
