#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include <shoal/io/fishery.hpp>

namespace shoal::detail {

/// Adds the columns index, index_NAME, se and se_NAME to `indices`, and notes them in `used`.
inline void read_indices(const io::YearlyTable& yearly, std::vector<production::AbundanceIndex>& indices,
                         std::vector<std::optional<std::size_t>>& used) {
  auto errors = yearly.named_columns("se");
  for (const auto& entry : yearly.named_columns("index")) {
    production::AbundanceIndex& index = indices.emplace_back(production::AbundanceIndex{entry.first, {}, {}});
    used.emplace_back(entry.second);
    for (const auto& [year, value] : yearly.series(entry.second, true)) {
      index.years.push_back(year);
      index.values.push_back(value);
    }
    const auto own = std::find_if(errors.begin(), errors.end(),
                                  [&](const auto& error) { return error.first == entry.first; });
    if (own == errors.end()) continue;
    const std::map<int, double> se = yearly.series(own->second);
    for (const int year : se.empty() ? std::vector<int>{} : index.years) {
      if (se.count(year) == 0)
        throw InputError(text("the index of ", year, " has no standard error"),
                         "fill it in, or remove the column", yearly.place(year, own->second));
      index.se_log.push_back(se.at(year));
    }
    used.emplace_back(own->second);
    errors.erase(own);
  }
  if (!errors.empty())
    throw InputError("these standard errors belong to no index", "name them se_NAME after an index_NAME",
                     yearly.table().header_place(yearly.table().header(errors.front().second)));
}

}  // namespace shoal::detail

namespace shoal::io {

SHOAL_INLINE production::Fishery to_fishery(YearlyTable yearly,
                                            const std::vector<YearlyTable>& more_indices) {
  Table& table = yearly.table();
  const auto caught = detail::Measured::find(table, "catch");
  if (!caught) throw table.missing("catch");
  std::vector<production::AbundanceIndex> indices;
  std::vector<std::optional<std::size_t>> used{table.find("year"), caught->column, table.find("nominal")};
  detail::read_indices(yearly, indices, used);
  warn_of_unused(table, used);
  Warnings warnings = table.warnings();
  for (const YearlyTable& other : more_indices) {
    const std::size_t known = indices.size();
    detail::read_indices(other, indices, used);
    if (indices.size() == known) throw other.table().missing("index or index_NAME");
    if (known > 0 && indices[known].name == "all")
      indices[known].name = detail::text("file", &other - more_indices.data() + 2);
    detail::append(warnings, other.table().warnings());
  }
  if (indices.empty()) throw table.missing("index or index_NAME");
  const std::vector<double> catches = yearly.every_year(caught->column);
  try {
    return {yearly.first_year(), catches, indices, warnings};
  } catch (const InputError& error) {
    throw InputError(error.problem(), error.remedy(), {table.file()});
  }
}

}  // namespace shoal::io
