#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <shoal/io/table.hpp>

namespace shoal::io::detail {

/// What a header says of its numbers, such as "000 t".
struct Unit {
  /// t, kg, g, lb, n, m, cm or mm; empty if it says none.
  std::string name{};
  double multiplier = 1;
  /// In kilograms or centimetres.
  double size = 1;

  [[nodiscard]] bool is_mass() const { return is_among(name, " t kg g lb "); }
  [[nodiscard]] bool is_length() const { return is_among(name, " m cm mm "); }

  /// From the form of `HeaderName`. Nothing unless every word is known.
  SHOAL_COLD static std::optional<Unit> parse(std::string_view text) {
    Unit unit;
    std::string digits;
    while (!text.empty()) {
      std::string_view word = text.substr(0, text.find('_'));
      text.remove_prefix(std::min(word.size() + 1, text.size()));
      for (const std::string_view mark : {"x", "\u00D7", "\u2019"})
        if (starts_with(word, mark)) word.remove_prefix(mark.size());
      for (; !word.empty() && (is_digit(word[0]) || (!digits.empty() && word[0] == 'e'));
           word.remove_prefix(1))
        digits += word[0];
      if (!word.empty() && !unit.add(word)) return std::nullopt;
    }
    // 103 is what is left of 10^3.
    if (is_among(digits, " 000 1000 103 1e3 "))
      unit.multiplier *= 1e3;
    else if (is_among(digits, " 000000 1000000 106 1e6 "))
      unit.multiplier *= 1e6;
    else if (!digits.empty())
      return std::nullopt;
    return unit;
  }

  /// Whether no word of it is a unit or holds a number, as in "catch_kg (landed)".
  static bool is_remark(std::string_view text) {
    for (std::size_t end = 0; !text.empty(); text.remove_prefix(std::min(end + 1, text.size()))) {
      end = std::min(text.find('_'), text.size());
      const auto unit = parse(text.substr(0, end));
      if (unit && (!unit->name.empty() || unit->multiplier != 1)) return false;
      if (text.substr(0, end).find_first_of("0123456789") != std::string_view::npos) return false;
    }
    return true;
  }

 private:
  bool add(std::string_view word) {
    struct Word {
      std::string_view name;
      double size;
      double multiplier;
      std::string_view spellings;
    };
    constexpr std::array<Word, 13> words{
        {{"t", 1000, 1, " t mt tm tonne tonnes ton tons tonelada toneladas "},
         {"t", 1000, 1e3, " kt kilotonnes "},
         {"kg", 1, 1, " kg kgs kilo kilos kilogram kilograms kilogramos quilos "},
         {"g", 0.001, 1, " g gr gram grams gramos gramas "},
         {"lb", 0.45359237, 1, " lb lbs pound pounds libras "},
         {"n", 1, 1,
          " n no nº number numbers individuals ind animals fish individuos indivíduos número numero "},
         {"m", 100, 1, " m metres meters "},
         {"cm", 1, 1, " cm "},
         {"mm", 0.1, 1, " mm "},
         {"", 1, 1e2, " hundred hundreds cientos centenas "},
         {"", 1, 1e3, " thousand thousands miles mil milhares "},
         {"", 1, 1e6, " million millions millones milhões milhoes "},
         {"", 1, 1, " s of in de en em metric live green whole round weight "}}};
    for (const Word& known : words) {
      if (!is_among(word, known.spellings)) continue;
      multiplier *= known.multiplier;
      if (known.name.empty()) return true;
      if (!name.empty() && name != known.name) return false;
      name = known.name;
      size = known.size;
      return true;
    }
    return false;
  }
};

/// A column that gives its unit after its name, in brackets, or both.
struct Measured {
  std::size_t column = 0;
  Unit unit{};

  /// Of one of its numbers, if it is a weight.
  [[nodiscard]] std::optional<double> kilograms() const {
    return unit.is_mass() ? std::optional(unit.size * unit.multiplier) : std::nullopt;
  }

  /// `suffix` is the part of its name that gives a unit. A unit that is not known is refused.
  SHOAL_COLD static Measured of(const Table& table, std::size_t column, const std::string& suffix = {}) {
    const Place place = table.header_place(table.header(column));
    const auto named = Unit::parse(suffix);
    auto bracketed = Unit::parse(table.unit(column));
    if (!bracketed && named && !named->name.empty() && Unit::is_remark(table.unit(column)))
      bracketed.emplace();
    if (!named || !bracketed)
      throw InputError("the unit " + detail::quoted(named ? table.unit(column) : suffix) + " is not known",
                       "write t, kg, g, lb, numbers, cm or mm, with thousands or millions if needed", place);
    if ((!named->name.empty() && !bracketed->name.empty() && named->name != bracketed->name) ||
        (named->multiplier != 1 && bracketed->multiplier != 1 && named->multiplier != bracketed->multiplier))
      throw InputError("this header gives two units", "keep the right one", place);
    Measured result{column, named->name.empty() ? *bracketed : *named};
    result.unit.multiplier = std::max(named->multiplier, bracketed->multiplier);
    return result;
  }

  SHOAL_COLD static std::optional<Measured> find(const Table& table, const std::string& quantity) {
    std::optional<Measured> found;
    for (std::size_t c = 0; c < table.columns(); ++c) {
      if (!has_prefix(table.name(c), quantity)) continue;
      const std::string suffix = table.name(c).substr(quantity.size());
      if (!Unit::parse(suffix)) continue;
      const Place place = table.header_place(table.header(c));
      if (found)
        throw InputError("both '" + table.header(found->column) + "' and this column give the " + quantity,
                         "rename or remove one", place);
      found = of(table, c, suffix);
      if (!found->unit.name.empty() &&
          found->unit.is_length() != (quantity.find("length") != std::string::npos))
        throw InputError(detail::quoted(found->unit.name) + " is no unit of " + quantity,
                         "correct the header", place);
    }
    return found;
  }
};

/// The unit that ends a name such as trawl_000_t, with its underscore; empty if there is none.
SHOAL_COLD inline std::string unit_suffix(const std::string& name) {
  for (std::size_t cut = name.find('_'); cut != std::string::npos; cut = name.find('_', cut + 1))
    if (const auto unit = Unit::parse(name.substr(cut));
        unit && (unit->is_mass() || unit->name == "n" || unit->multiplier != 1))
      return name.substr(cut);
  return {};
}

}  // namespace shoal::io::detail
