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
  return {detail::to_std(view(read_by_age(table, "weight_kg")) / 1000), read_by_age(table, "maturity")};
}

/// `yearly` has the columns year, catch_FLEET in tonnes, and optionally cpue_FLEET, cv_FLEET (else 0.2) and
/// new_gear_FLEET. `compositions` has year, fleet, sample_size and age_1, age_2, ...
inline age::Data to_age_data(YearlyTable yearly, const age::Biology& biology,
                             std::optional<Table> compositions = {}) {
  Table& table = yearly.table();
  std::vector<age::Fleet> fleets;
  std::vector<std::string> names;
  std::vector<std::optional<std::size_t>> used{table.find("year")};
  for (const auto& [name, column] : yearly.named_columns("catch")) {
    fleets.push_back({name, yearly.every_year(column)});
    names.push_back(name);
    used.emplace_back(column);
  }
  if (fleets.empty()) throw table.missing("catch or catch_FLEET");
  const auto fleet_of = [&](const std::string& name, const Place& place) -> age::Fleet& {
    try {
      return fleets[detail::position_of(names, detail::HeaderName::snake(name), "fleet")];
    } catch (const InputError& error) {
      throw InputError(error.problem(), "add its catch column, or " + error.remedy(), place);
    }
  };
  for (const auto& [name, column] : yearly.named_columns("cpue")) {
    age::Fleet& fleet = fleet_of(name, table.header_place(table.header(column)));
    for (const auto& [year, value] : yearly.series(column, true)) fleet.cpue.push_back({year, value});
    used.emplace_back(column);
  }
  for (const auto& [prefix, field] :
       {std::pair{"cv", &age::Cpue::cv}, std::pair{"new_gear", &age::Cpue::new_gear_share}}) {
    for (const auto& [name, column] : yearly.named_columns(prefix)) {
      const std::map<int, double> values = yearly.series(column);
      for (age::Cpue& cpue : fleet_of(name, table.header_place(table.header(column))).cpue) {
        if (values.count(cpue.year) == 0)
          throw InputError(detail::text("the CPUE of ", cpue.year, " has no value here"), "fill it in",
                           yearly.place(cpue.year, column));
        cpue.*field = values.at(cpue.year);
      }
      used.emplace_back(column);
    }
  }
  warn_of_unused(table, used);
  Warnings warnings = table.warnings();

  if (compositions) {
    tidy(*compositions, compositions->require("year"), {"fleet"});
    Index columns = 0;
    for (std::size_t c = 0; c < compositions->columns(); ++c)
      columns += detail::starts_with(compositions->name(c), "age_") ? 1 : 0;
    if (columns != biology.ages())
      throw InputError(
          detail::text("there are ", columns, " age columns, and the biology has ", biology.ages(), " ages"),
          detail::text("give age_1 to age_", biology.ages()), compositions->header_place());
    std::vector<Numbers> shares;
    for (Index a = 1; a <= biology.ages(); ++a) shares.emplace_back(*compositions, detail::text("age_", a));
    const Labels labels = fleets.size() == 1 ? Labels::or_else(*compositions, "fleet", names[0])
                                             : Labels(*compositions, compositions->require("fleet"));
    const Numbers years(*compositions, "year");
    const Numbers sizes(*compositions, "sample_size");
    for (std::size_t row = 0; row < compositions->rows(); ++row) {
      age::Composition composition{years.whole(row), {}, sizes.positive(row)};
      for (const Numbers& share : shares) composition.proportions.push_back(share.nonnegative(row));
      fleet_of(labels[row], {compositions->file(), compositions->line(row), "fleet"})
          .compositions.push_back(std::move(composition));
    }
    detail::append(warnings, compositions->warnings());
  }
  return {yearly.first_year(), biology, std::move(fleets), std::move(warnings)};
}

}  // namespace shoal::io
