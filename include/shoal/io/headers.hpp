#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include <shoal/io/cells.hpp>

namespace shoal::io::detail {

/// A header as it is matched: "Catch (Kg)" has the base "catch" and the unit "kg".
struct HeaderName {
  std::string base;
  std::string unit;

  explicit HeaderName(std::string_view header) {
    const std::size_t open = header.find_first_of("([");
    base = snake(header.substr(0, open));
    if (open != std::string_view::npos) unit = snake(header.substr(open));
  }

  /// Lower case, with an underscore for each run of punctuation and where "meanWeight" changes case.
  static std::string snake(std::string_view text) {
    std::string result;
    bool gap = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
      const char c = text[i];
      const bool capital = c >= 'A' && c <= 'Z';
      const std::size_t space = leading_space(text.substr(i));
      if (space > 0 ||
          !(capital || is_digit(c) || (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) >= 0x80)) {
        gap = true;
        i += std::max<std::size_t>(space, 1) - 1;
        continue;
      }
      if ((gap || (capital && i > 0 && text[i - 1] >= 'a' && text[i - 1] <= 'z')) && !result.empty())
        result += '_';
      result += c;
      gap = false;
    }
    return fold(result);
  }
};

/// Whether `word` is in a list with a space on each side of each.
SHOAL_SHARED inline bool is_among(std::string_view word, std::string_view list) {
  return list.find(" " + std::string(word) + " ") != std::string_view::npos;
}

/// Whether `name` is `word`, or word_SOMETHING.
inline bool has_prefix(std::string_view name, std::string_view word) {
  return starts_with(name, word) && (name.size() == word.size() || name[word.size()] == '_');
}

/// A header's base, with the Spanish or Portuguese words that it starts with in English.
SHOAL_COLD inline std::string in_english(const std::string& base) {
  // The first of each is the English. Times and labels count only as a whole header.
  constexpr std::array<std::string_view, 21> lists{
      "mean_weight mean_body_weight mbw peso_medio peso_médio peso_promedio ",
      "catch captura capturas desembarque desembarques ",
      "effort esfuerzo esforço esforco ",
      "index índice indice ",
      "weight peso ",
      "length talla comprimento ",
      "date fecha data ",
      "day día dia ",
      "week semana ",
      "month mes mês ",
      "year año ano anio yr ",
      "season temporada safra ",
      "gear arte aparejo arte_de_pesca petrecho apetrecho ",
      "area área zona ",
      "vessel buque barco navio embarcación embarcacion embarcação embarcacao ",
      "fleet flota frota ",
      "age edad idade ",
      "maturity madurez maturidade ",
      "depth profundidad profundidade ",
      "source fuente fonte ",
      "recaptures recapturas "};
  for (std::size_t i = 0; i < lists.size(); ++i)
    for (std::size_t end = base.size(); end > 0 && end != std::string::npos;
         end = i < 6 ? base.rfind('_', end - 1) : 0)
      if (is_among(base.substr(0, end), lists[i]))
        return std::string(lists[i].substr(0, lists[i].find(' '))) + base.substr(end);
  return base;
}

/// Whether every word of it is one that effort or a catch rate is measured in.
inline bool is_unit_of_effort(std::string_view words) {
  for (std::size_t end = 0; !words.empty(); words.remove_prefix(std::min(end + 1, words.size()))) {
    end = std::min(words.find('_'), words.size());
    if (!is_among(words.substr(0, end),
                  " d day days dias días h hr hrs hour hours horas min minutes night nights trip trips "
                  "vessel vessels boat boats fisher fishers diver divers hook hooks anzuelos trap traps pot "
                  "pots net nets set sets haul hauls tow tows lift lifts "
                  "km km2 t kg g lb n no number per of in at sea fishing fished soak 000 1000 x1000 thousand "
                  "thousands "))
      return false;
  }
  return true;
}

/// Whether a name ends like that of a column about another one, as index_se does.
inline bool is_annotation(std::string_view name) {
  return is_among(name.substr(name.rfind('_') + 1),
                  " se sd cv var variance stderr error lower upper lo hi lci uci lcl ucl lwr upr ci "
                  "note notes comment comments flag ");
}

}  // namespace shoal::io::detail
