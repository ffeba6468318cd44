#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/ages.hpp>

namespace shoal::detail {

/// With its catch in tonnes. A unit that ends its name is no part of it, unless its CPUE has that name too.
inline age::Fleet read_fleet(const io::YearlyTable& yearly, std::string name, std::size_t column) {
  const io::Table& table = yearly.table();
  const std::string suffix = table.find("cpue_" + name) ? "" : unit_suffix(table.name(column));
  const Unit unit = Measured::of(table, column, suffix).unit;
  if (!unit.name.empty() && !unit.is_mass())
    throw InputError("this catch is not a weight", "give it in tonnes",
                     table.header_place(table.header(column)));
  name = suffix.size() > name.size() ? "all" : name.substr(0, name.size() - suffix.size());
  return {name, to_std(view(yearly.every_year(column)) * (unit.is_mass() ? unit.size / 1000 : 1))};
}

}  // namespace shoal::detail

namespace shoal::io {

SHOAL_INLINE age::Data to_age_data(YearlyTable yearly, const age::Biology& biology,
                                   std::optional<Table> compositions) {
  Table& table = yearly.table();
  std::vector<age::Fleet> fleets;
  std::vector<std::string> names;
  std::vector<std::optional<std::size_t>> used{table.find("year")};
  for (const auto& [name, column] : yearly.named_columns("catch")) {
    fleets.push_back(detail::read_fleet(yearly, name, column));
    names.push_back(fleets.back().name);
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
    const Years years(*compositions);
    const Numbers sizes(*compositions, "sample_size");
    for (std::size_t row = 0; row < compositions->rows(); ++row) {
      age::Composition composition{years[row], {}, sizes.positive(row)};
      for (const Numbers& share : shares) composition.proportions.push_back(share.nonnegative(row));
      fleet_of(labels[row], {compositions->file(), compositions->line(row), "fleet"})
          .compositions.push_back(std::move(composition));
    }
    used = {compositions->find("year"), compositions->find("fleet"), compositions->find("sample_size")};
    for (Index a = 1; a <= biology.ages(); ++a) used.push_back(compositions->find(detail::text("age_", a)));
    warn_of_unused(*compositions, used);
    detail::append(warnings, compositions->warnings());
  }
  return {yearly.first_year(), biology, std::move(fleets), std::move(warnings)};
}

}  // namespace shoal::io
