#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/age/data.hpp>
#include <shoal/io/yearly.hpp>

namespace shoal::io {

/// A column by age, from a table with a row for each age from 1 or from 0.
SHOAL_INLINE std::vector<double> read_by_age(Table table, std::string_view column);

/// From the columns age, weight_kg and maturity, and optionally mortality and catch_weight_kg; with a column
/// year, for each year.
SHOAL_INLINE age::Biology to_biology(const Table& table, Warnings& warnings);
inline age::Biology to_biology(const Table& table) {
  Warnings unread;
  return to_biology(table, unread);
}

/// `yearly` has the columns year and catch_FLEET in tonnes, and optionally cpue_FLEET, survey_NAME, cv_NAME
/// (else 0.2), new_gear_FLEET, releases_FLEET and recaptures_FLEET. `compositions` has year, fleet,
/// sample_size and age_1, age_2, ...; `lengths` has length_LOWER for each class. `index`, as from
/// `write_index`, is the CPUE of the first fleet, with a CV of at least 0.2.
SHOAL_INLINE age::Data to_age_data(YearlyTable yearly, const age::Biology& biology,
                                   std::optional<Table> compositions = {}, std::optional<Table> lengths = {},
                                   const std::optional<YearlyTable>& index = {});

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/ages-inl.hpp>
#endif
