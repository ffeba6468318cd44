#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/io/ages.hpp>
#include <shoal/io/chars.hpp>
#include <shoal/io/sums.hpp>

namespace shoal::io::detail {

/// With its catch in tonnes. A unit that ends its name is no part of it, unless its CPUE has that name too.
inline age::Fleet read_fleet(const YearlyTable& yearly, std::string name, std::size_t column,
                             bool may_be_open) {
  const Table& table = yearly.table();
  const std::string suffix = table.find("cpue_" + name) ? "" : unit_suffix(table.name(column));
  const Unit unit = Measured::of(table, column, suffix).unit;
  if (!unit.name.empty() && !unit.is_mass())
    throw InputError("this catch is not a weight", "give it in tonnes",
                     table.header_place(table.header(column)));
  name = suffix.size() > name.size() ? "all" : name.substr(0, name.size() - suffix.size());
  return {name,
          to_std(view(yearly.every_year(column, may_be_open)) * (unit.is_mass() ? unit.size / 1000 : 1))};
}

/// Whether an index's unit is fish, as in "survey_spring (numbers)" or "cpue (fish per hook)". The end of a
/// name such as cpue_area_n is no unit.
inline bool counts_fish(const Table& table, std::size_t column) {
  const std::string& unit = table.unit(column);
  for (const std::string& words : {unit.substr(0, unit.find('_')), unit})
    if (const auto found = Unit::parse(words); found && !found->name.empty()) return found->name == "n";
  return false;
}

/// The rows of a table in order of age, and the first age.
inline std::pair<std::vector<std::size_t>, int> by_age(const Table& table,
                                                       const std::vector<std::size_t>& rows) {
  const Numbers ages(table, "age");
  const int first =
      std::any_of(rows.begin(), rows.end(), [&](std::size_t row) { return ages.whole(row) == 0; }) ? 0 : 1;
  std::vector<std::size_t> sorted(rows.size(), table.rows());
  for (const std::size_t row : rows) {
    const int place = ages.whole(row) - first;
    if (place < 0 || place >= count(rows) || sorted[place] != table.rows())
      throw InputError(text("age ", place + first, " is repeated, or leaves a gap"),
                       text("give each age from ", first, " to ", count(rows) + first - 1, " once"),
                       ages.place(row));
    sorted[place] = row;
  }
  return {sorted, first};
}

inline std::vector<double> values_in(const Numbers& numbers, const std::vector<std::size_t>& rows) {
  return tabulate<std::vector<double>>(count(rows), [&](Index i) { return numbers.nonnegative(rows[i]); });
}

/// Gathers the fleets and surveys of an assessment from its tables.
class FleetReader {
 public:
  explicit FleetReader(YearlyTable& yearly) {
    Table& table = yearly.table();
    std::vector<std::optional<std::size_t>> used{table.find("year")};
    const auto each = [&](const std::string& prefix, const auto& read) {
      for (const auto& [name, column] : yearly.named_columns(prefix)) {
        read(name, column, table.header_place(table.header(column)));
        used.emplace_back(column);
      }
    };
    const auto read_cpue = [&](const std::string& name, std::size_t column, const Place& place) {
      age::Fleet& fleet = fleet_of(name, place);
      fleet.in_numbers = counts_fish(table, column);
      for (const auto& [year, value] : yearly.series(column, true)) fleet.cpue.push_back({year, value});
    };
    auto catches = yearly.named_columns("catch");
    keep_catches(table, catches, 2);
    // A last year with a survey may have no catch yet, if no fleet has one.
    const bool may_be_open = !yearly.named_columns("survey").empty() &&
                             std::none_of(catches.begin(), catches.end(), [&](const auto& entry) {
                               return yearly.series(entry.second).count(yearly.last_year()) > 0;
                             });
    for (const auto& [name, column] : catches)
      fleets.push_back(read_fleet(yearly, name, *used.emplace_back(column), may_be_open));
    if (fleets.empty()) throw table.missing("catch or catch_FLEET");
    each("cpue", read_cpue);
    each("survey", [&](const std::string& name, std::size_t column, const Place& place) {
      read_cpue(fleets.emplace_back(age::Fleet{name == "all" ? "survey" : name, {}}).name, column, place);
    });
    for (const auto& entry :
         {std::pair{"cv", &age::Cpue::cv}, std::pair{"new_gear", &age::Cpue::new_gear_share}})
      each(entry.first, [&](const std::string& name, std::size_t column, const Place& place) {
        const std::map<int, double> values = yearly.series(column);
        for (age::Cpue& cpue : fleet_of(name, place).cpue) {
          if (values.count(cpue.year) == 0)
            throw InputError(text("the CPUE of ", cpue.year, " has no value here"), "fill it in",
                             yearly.place(cpue.year, column));
          cpue.*entry.second = values.at(cpue.year);
        }
      });
    for (const auto& entry :
         {std::pair{"releases", &age::Fleet::releases}, std::pair{"recaptures", &age::Fleet::recaptures}})
      each(entry.first, [&](const std::string& name, std::size_t column, const Place& place) {
        (name == "all" ? fleets.front() : fleet_of(name, place)).*entry.second = yearly.series(column);
      });
    warn_of_unused(table, used);
    warnings = table.warnings();
  }

  void read_index(YearlyTable index) {
    Table& table = index.table();
    if (!fleets.front().cpue.empty())
      throw InputError("fleet '" + fleets.front().name + "' has a CPUE already", "give only one",
                       table.header_place());
    std::map<int, double> errors;
    if (table.find("se")) errors = index.series(table.require("se"));
    for (const auto& [year, value] : index.series(table.require(table.find("cpue") ? "cpue" : "index"), true))
      fleets.front().cpue.push_back(
          {year, value, std::max(0.2, std::sqrt(std::expm1(errors[year] * errors[year])))});
    warn_of_unused(table, {table.find("year"), table.find(table.find("cpue") ? "cpue" : "index"),
                           table.find("se"), table.find("catch"), table.find("nominal")});
    append(warnings, table.warnings());
  }

  void read_ages(Table& table, const age::Biology& biology) {
    tidy(table, table.require("year"), {"fleet"});
    const Index given = count(columns_of(table, "age_"));
    const std::string oldest = text("age_", biology.age(given - 1));
    const auto pooled = table.find(oldest + "_plus") ? table.find(oldest + "_plus") : table.find(oldest);
    const bool pools =
        given > 1 && pooled &&
        (table.name(*pooled) != oldest || table.header(*pooled).find('+') != std::string::npos);
    if (given > biology.ages() || (given < biology.ages() && !pools))
      throw InputError(
          text("there are ", given, " age columns, and the biology has ", biology.ages(), " ages"),
          text("give age_", biology.first_age(), " to age_", biology.age(biology.ages() - 1),
               given > 1 && given < biology.ages()
                   ? ", or if the last holds all older fish, call it " + oldest + '+'
                   : ""),
          table.header_place());
    std::vector<std::size_t> columns;
    for (Index a = 0; a < given; ++a)
      columns.push_back(a + 1 == given && pooled ? *pooled : table.require(text("age_", biology.age(a))));
    for (age::Fleet& fleet : fleets)
      fleet.ages = {biology.first_age(), biology.first_age() + static_cast<int>(given) - 1, true};
    read_samples(table, columns, &age::Fleet::compositions);
    for (age::Fleet& fleet : fleets)
      if (fleet.compositions.empty() || fleet.ages->classes() == biology.ages()) fleet.ages.reset();
  }

  void read_lengths(Table& table) {
    tidy(table, table.require("year"), {"fleet"});
    std::vector<std::pair<double, std::size_t>> classes;
    for (const std::size_t column : columns_of(table, "length_")) {
      std::string number = table.name(column).substr(7);
      std::replace(number.begin(), number.end(), '_', '.');
      const char* end = number.data() + number.size();
      if (parse_double(number.data(), end, classes.emplace_back(0, column).first) != end)
        throw InputError("this names no length", "write it like length_20",
                         table.header_place(table.header(column)));
    }
    if (classes.size() < 2)
      throw table.missing("length_LOWER for each class, such as length_20 and length_25");
    std::sort(classes.begin(), classes.end());
    std::vector<double> edges;
    std::vector<std::size_t> columns;
    for (const auto& [edge, column] : classes) {
      edges.push_back(edge);
      columns.push_back(column);
    }
    for (age::Fleet& fleet : fleets) fleet.lower_lengths = edges;
    read_samples(table, columns, &age::Fleet::lengths);
  }

  std::vector<age::Fleet> fleets;
  Warnings warnings;

 private:
  static std::vector<std::size_t> columns_of(const Table& table, const std::string& prefix) {
    std::vector<std::size_t> columns;
    for (std::size_t c = 0; c < table.columns(); ++c)
      if (starts_with(table.name(c), prefix)) columns.push_back(c);
    return columns;
  }

  age::Fleet& fleet_of(const std::string& name, const Place& place) {
    std::vector<std::string> names;
    for (const age::Fleet& fleet : fleets) names.push_back(fleet.name);
    try {
      return fleets[position_of(names, HeaderName::snake(name), "fleet")];
    } catch (const InputError& error) {
      throw InputError(error.problem(),
                       "add its catch column, call it survey_NAME if it has no catch, or " + error.remedy(),
                       place);
    }
  }

  void read_samples(Table& table, const std::vector<std::size_t>& columns,
                    std::vector<age::Composition> age::Fleet::* list) {
    std::vector<Numbers> shares;
    for (const std::size_t column : columns) shares.emplace_back(table, column);
    const Labels labels = fleets.size() == 1 ? Labels::or_else(table, "fleet", fleets[0].name)
                                             : Labels(table, table.require("fleet"));
    const Years years(table);
    const Numbers sizes(table, "sample_size");
    std::map<age::Fleet*, std::vector<std::size_t>> rows;
    for (std::size_t row = 0; row < table.rows(); ++row)
      rows[&fleet_of(labels[row], {table.file(), table.line(row), "fleet"})].push_back(row);
    for (const auto& [fleet, own] : rows) {
      // Ages at either end that a fleet always leaves blank are none of its own.
      const auto is_blank = [&, &own = own](const Numbers& share) {
        return list == &age::Fleet::compositions &&
               std::none_of(own.begin(), own.end(),
                            [&](std::size_t row) { return share.optional(row).has_value(); });
      };
      auto first = shares.begin();
      auto end = shares.end();
      for (; end - first > 1 && is_blank(*first); ++first) ++fleet->ages->first;
      for (; end - first > 1 && is_blank(end[-1]); --end)
        fleet->ages = {fleet->ages->first, fleet->ages->last - 1};
      for (const std::size_t row : own) {
        age::Composition& sample =
            (fleet->*list).emplace_back(age::Composition{years[row], {}, sizes.positive(row)});
        for (auto share = first; share != end; ++share) sample.proportions.push_back(share->nonnegative(row));
      }
    }
    TableScreen(table).values(table.require("sample_size"),
                              values_to_screen(table, table.require("sample_size")), 30);
    std::vector<std::optional<std::size_t>> used{table.find("year"), table.find("fleet"),
                                                 table.find("sample_size")};
    used.insert(used.end(), columns.begin(), columns.end());
    warn_of_unused(table, used);
    append(warnings, table.warnings());
  }
};

}  // namespace shoal::io::detail

namespace shoal::io {

SHOAL_INLINE std::vector<double> read_by_age(Table table, std::string_view column) {
  tidy(table, table.require("age"));
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return detail::values_in(Numbers(table, column), detail::by_age(table, rows).first);
}

SHOAL_INLINE age::Biology to_biology(const Table& table, Warnings& warnings) {
  Table tidied = table;
  tidy(tidied, tidied.require("age"));
  const auto weight = detail::Measured::find(tidied, "weight");
  if (!weight || !weight->kilograms()) throw tidied.missing("weight_kg or weight_g");
  const auto caught = detail::Measured::find(tidied, "catch_weight");
  if (caught && !caught->kilograms()) throw tidied.missing("catch_weight_kg or catch_weight_g");
  std::optional<std::size_t> mortality;
  for (const char* name : {"m", "natural_mortality", "mortality"})
    if (tidied.find(name)) mortality = tidied.find(name);
  const double whole = tidied.header(tidied.require("maturity")).find('%') == std::string::npos ? 1 : 100;
  const std::optional<Years> years = tidied.find("year") ? std::optional(Years(tidied)) : std::nullopt;
  std::map<int, std::vector<std::size_t>> groups;
  for (std::size_t row = 0; row < tidied.rows(); ++row) groups[years ? (*years)[row] : 0].push_back(row);

  const Numbers maturities(tidied, "maturity");
  std::vector<age::Biology> all;
  for (const auto& [year, unsorted] : groups) {
    if (const auto next = groups.begin()->first + detail::count(all); year != next)
      throw InputError(detail::text("there is no biology for ", next), "give every year",
                       years->place(unsorted.front()));
    const auto [rows, first_age] = detail::by_age(tidied, unsorted);
    const auto tonnes = [&, &rows = rows](const detail::Measured& of) {
      return detail::to_std(view(detail::values_in(Numbers(tidied, of.column), rows)) * *of.kilograms() /
                            1000);
    };
    age::Biology& biology = all.emplace_back(
        tonnes(*weight), detail::to_std(view(detail::values_in(maturities, rows)) / whole), first_age);
    if (caught) biology = biology.with_catch_weights(tonnes(*caught));
    if (mortality) biology = biology.with_mortality(detail::values_in(Numbers(tidied, *mortality), rows));
  }
  const Numbers ages(tidied, "age");
  const detail::TableScreen screen(
      tidied, detail::tabulate<std::vector<std::int32_t>>(static_cast<Index>(tidied.rows()),
                                                          [&](Index row) { return ages.whole(row); }));
  const std::optional<std::size_t> catch_weight = caught ? std::optional(caught->column) : std::nullopt;
  for (const auto& column : {std::optional(weight->column), catch_weight, mortality})
    if (column) screen.series(*column);
  warn_of_unused(tidied, {tidied.find("age"), tidied.find("year"), tidied.find("maturity"), weight->column,
                          catch_weight, mortality});
  detail::append(warnings, tidied.warnings());
  return all.size() == 1 ? all.front() : age::Biology::by_year(groups.begin()->first, all);
}

SHOAL_INLINE age::Data to_age_data(YearlyTable yearly, const age::Biology& biology,
                                   std::optional<Table> compositions, std::optional<Table> lengths,
                                   const std::optional<YearlyTable>& index) {
  detail::FleetReader reader(yearly);
  if (index) reader.read_index(*index);
  if (compositions) reader.read_ages(*compositions, biology);
  if (lengths) reader.read_lengths(*lengths);
  return {yearly.first_year(), biology, std::move(reader.fleets), std::move(reader.warnings)};
}

}  // namespace shoal::io
