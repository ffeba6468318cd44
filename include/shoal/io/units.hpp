#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include <shoal/io/table.hpp>

namespace shoal::detail {

/// "t", "kg", "g" or "n" for the ways in which people write them; otherwise the text as it is.
inline std::string standard_unit(const std::string& unit) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> spellings{
      {{"t", " t mt tonne tonnes ton tons tonelada toneladas "},
       {"kg", " kg kgs kilo kilos kilogram kilograms "},
       {"g", " g gr gram grams gramos gramas "},
       {"n", " n no number numbers individuals ind "}}};
  for (const auto& [standard, list] : spellings)
    if (list.find(" " + unit + " ") != std::string_view::npos) return std::string(standard);
  return unit;
}

/// A column that gives its unit after its name, in brackets, or both.
struct Measured {
  std::size_t column = 0;
  /// Empty if the header has none.
  std::string unit{};

  [[nodiscard]] std::optional<double> kilograms() const {
    if (unit == "t") return 1000;
    if (unit == "g") return 0.001;
    return unit == "kg" ? std::optional(1.0) : std::nullopt;
  }

  static std::optional<Measured> find(const io::Table& table, const std::string& quantity) {
    std::optional<Measured> found;
    for (std::size_t c = 0; c < table.columns(); ++c) {
      const std::string& name = table.name(c);
      const std::string bracketed = standard_unit(table.unit(c));
      Measured candidate{c, bracketed};
      if (name != quantity) {
        if (!starts_with(name, quantity + "_")) continue;
        candidate.unit = standard_unit(name.substr(quantity.size() + 1));
        if (!candidate.kilograms() && candidate.unit != "n") continue;
        if (!bracketed.empty() && bracketed != candidate.unit &&
            (Measured{c, bracketed}.kilograms() || bracketed == "n"))
          throw InputError("this header gives two units", "keep the right one",
                           table.header_place(table.header(c)));
      }
      if (found)
        throw InputError("both '" + table.header(found->column) + "' and this column give the " + quantity,
                         "rename or remove one", table.header_place(table.header(c)));
      found = candidate;
    }
    return found;
  }
};

}  // namespace shoal::detail
