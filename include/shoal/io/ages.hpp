#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/age/data.hpp>
#include <shoal/io/yearly.hpp>

namespace shoal::io {

/// A column by age, from a table with a row for each of the ages 1, 2, ...
inline std::vector<double> read_by_age(Table table, std::string_view column) {
  tidy(table, table.require("age"));
  const Numbers ages(table, "age");
  const Numbers numbers(table, column);
  std::vector<double> values(table.rows(), -1);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const int age = ages.whole(row);
    if (age < 1 || age > detail::count(values) || values[age - 1] >= 0)
      throw InputError(detail::text("age ", age, " is repeated, or leaves a gap"),
                       detail::text("give each age from 1 to ", values.size(), " once"), ages.place(row));
    values[age - 1] = numbers.nonnegative(row);
  }
  return values;
}

/// From the columns age, weight_kg and maturity.
inline age::Biology to_biology(const Table& table) {
  const auto weight = detail::Measured::find(table, "weight");
  if (!weight || !weight->kilograms()) throw table.missing("weight_kg or weight_g");
  const double whole = table.header(table.require("maturity")).find('%') == std::string::npos ? 1 : 100;
  return {detail::to_std(view(read_by_age(table, table.name(weight->column))) * *weight->kilograms() / 1000),
          detail::to_std(view(read_by_age(table, "maturity")) / whole)};
}

/// `yearly` has the columns year, catch_FLEET in tonnes, and optionally cpue_FLEET, cv_FLEET (else 0.2) and
/// new_gear_FLEET. `compositions` has year, fleet, sample_size and age_1, age_2, ...
SHOAL_INLINE age::Data to_age_data(YearlyTable yearly, const age::Biology& biology,
                                   std::optional<Table> compositions = {});

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/ages-inl.hpp>
#endif
