#pragma once

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/ages.hpp>

namespace shoal::io {

SHOAL_INLINE age::Data to_age_data(YearlyTable yearly, const age::Biology& biology,
                                   std::optional<Table> compositions) {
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
