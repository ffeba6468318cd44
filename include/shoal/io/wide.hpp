#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <vector>

#include <shoal/core/types.hpp>
#include <shoal/io/sums.hpp>
#include <shoal/io/tidy.hpp>
#include <shoal/io/units.hpp>

// Seasons with a column of catch and one of effort for each gear or area.

namespace shoal::io::detail {

/// The NAME of each effort_NAME, unless the table has a plain effort.
SHOAL_COLD inline std::vector<std::string> wide_labels(const Table& table) {
  std::vector<std::string> labels;
  if (table.find("effort")) return labels;
  for (std::size_t c = 0; c < table.columns(); ++c)
    if (has_prefix(table.name(c), "effort") && !is_annotation(table.name(c)) &&
        table.name(c) != "effort_total")
      labels.push_back(table.name(c).substr(7));
  if (labels.size() == 1) labels.clear();
  if (count(labels) > limits::gears)
    throw InputError(text("there are more than ", limits::gears, " columns of effort"), "merge some",
                     table.header_place());
  return labels;
}

/// Leaves unused the columns of a NAME whose catch is the sum of the others'.
SHOAL_COLD inline void set_totals_aside(Table& table) {
  const std::vector<std::string> labels = wide_labels(table);
  const auto is_of = [&](std::size_t c, const std::string& label) {
    return (table.name(c) + '_').find('_' + label + '_') != std::string::npos;
  };
  std::vector<std::size_t> efforts;
  std::vector<std::size_t> catches;
  for (std::size_t c = 0; c < table.columns(); ++c)
    if (std::any_of(labels.begin(), labels.end(),
                    [&](const std::string& label) { return is_of(c, label); }) &&
        !is_annotation(table.name(c))) {
      if (has_prefix(table.name(c), "effort")) efforts.push_back(c);
      if (has_prefix(table.name(c), "catch")) catches.push_back(c);
    }
  for (const std::size_t total : sums_among(table, catches, 2))
    for (const std::size_t effort : efforts) {
      if (!has_prefix(table.name(effort), "effort") || !is_of(total, table.name(effort).substr(7))) continue;
      table.warn("not_a_catch", table.header_place(table.header(total)),
                 "this is the sum of other columns, and is not added to the catches");
      table.rename(total, std::string(read_elsewhere));
      table.rename(effort, "unused_effort");
    }
}

/// Gears share a stock and areas do not, so this is never guessed.
SHOAL_COLD inline bool is_wide_by_area(const Table& table, const std::vector<std::string>& labels) {
  std::string kind = table.options().wide;
  if (kind.empty() && table.find("gear").has_value() != table.find("area").has_value())
    kind = table.find("gear") ? "area" : "gear";
  if ((kind != "gear" && kind != "area") || table.find(kind))
    throw InputError("are " + join(labels) + " gears or areas?",
                     "give `wide = gear` or `wide = area`, and no column of that name", table.header_place());
  return kind == "area";
}

/// The table with the columns of `label` under their plain names, and without those of the other labels.
SHOAL_COLD inline Table narrowed(Table table, const std::vector<std::string>& labels,
                                 const std::string& label) {
  bool has_catch = false;
  for (std::size_t c = 0; c < table.columns(); ++c) {
    const std::string name = table.name(c) + "_";
    const std::string* owner = nullptr;
    for (const std::string& other : labels)
      if (name.find("_" + other + "_") != std::string::npos &&
          (owner == nullptr || other.size() > owner->size()))
        owner = &other;
    const bool is_catch = has_prefix(name, "catch");
    if (!is_catch && !has_prefix(name, "effort") && !has_prefix(name, "mean_weight")) continue;
    if (owner == nullptr) {
      if (is_catch) table.rename(c, "unused_catch");  // of all together
      continue;
    }
    const std::string plain = std::string(name).erase(name.find("_" + *owner + "_"), owner->size() + 1);
    table.rename(c, *owner == label ? plain.substr(0, plain.size() - 1) : std::string(read_elsewhere));
    has_catch = has_catch || (is_catch && *owner == label);
  }
  if (!has_catch) throw table.missing("catch_t_" + label + ", or the like");
  return table;
}

}  // namespace shoal::io::detail
