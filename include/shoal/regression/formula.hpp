#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>

namespace shoal::regression::detail {
using namespace shoal::detail;

/// A column as a term uses it.
struct Piece {
  enum class Kind : std::uint8_t { plain, polynomial, smooth };

  std::string column;
  Kind kind = Kind::plain;
  /// The degree, or the size of the basis.
  int size = 0;

  /// Of a smooth in two variables.
  std::string second{};

  [[nodiscard]] std::vector<std::string> columns() const {
    return second.empty() ? std::vector{column} : std::vector{column, second};
  }
  bool operator==(const Piece& other) const {
    return columns() == other.columns() && kind == other.kind && size == other.size;
  }
};

/// The product of its pieces.
using Term = std::vector<Piece>;

inline std::string name_of(const Term& term) {
  std::vector<std::string> columns;
  for (const Piece& piece : term) columns.push_back(piece.column);
  return join(columns, ":");
}

/// The part of R's model formulas that fisheries work needs:
///   y ~ a + b:c + d*e + poly(x, 3) + s(x) + s(x, 6) + s(x, z) + s(x, z, 20) + (1|a:b)
struct Formula {
  std::string response;
  /// The intercept, which is the empty term, then main effects, then interactions.
  std::vector<Term> fixed{Term{}};
  std::vector<Term> random;

  explicit Formula(std::string_view formula) : text_(formula) {
    std::string compact(formula);
    compact.erase(std::remove(compact.begin(), compact.end(), ' '), compact.end());
    const std::vector<std::string> sides = split(compact, '~');
    if (sides.size() != 2) refuse(compact);
    response = piece(sides[0]).column;
    if (response != sides[0]) refuse(sides[0]);
    for (const std::string& part : split(sides[1], '+')) {
      if (part == "1") continue;
      if (part.rfind("(1|", 0) == 0 && part.back() == ')') {
        random.push_back(term(part.substr(3, part.size() - 4)));
        continue;
      }
      std::vector<Term> expanded{Term{}};
      for (const std::string& factor : split(part, '*')) {
        const Term added = term(factor);
        if (fixed.size() + 2 * expanded.size() > limits::terms)
          throw InputError(text("the formula has more than ", limits::terms, " terms"),
                           "write the interactions that are needed with ':' in place of '*'");
        for (std::size_t i = 0, n = expanded.size(); i < n; ++i) {
          expanded.push_back(expanded[i]);
          expanded.back().insert(expanded.back().end(), added.begin(), added.end());
        }
      }
      for (Term& t : expanded)
        if (!has(t))
          fixed.insert(std::find_if(fixed.begin(), fixed.end(),
                                    [&](const Term& other) { return other.size() > t.size(); }),
                       std::move(t));
    }
  }

  [[nodiscard]] bool has(const Term& wanted) const {
    return std::any_of(fixed.begin(), fixed.end(), [&](const Term& t) {
      return std::is_permutation(t.begin(), t.end(), wanted.begin(), wanted.end());
    });
  }

  /// Each once, the response first.
  [[nodiscard]] std::vector<std::string> columns() const {
    std::vector<std::string> names{response};
    for (const auto* terms : {&fixed, &random})
      for (const Term& t : *terms)
        for (const Piece& p : t)
          for (const std::string& name : p.columns())
            if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(name);
    return names;
  }

 private:
  static std::vector<std::string> split(const std::string& whole, char mark) {
    std::vector<std::string> parts(1);
    for (const char c : whole) {
      if (c == mark)
        parts.emplace_back();
      else
        parts.back() += c;
    }
    return parts;
  }

  [[noreturn]] void refuse(const std::string& part) const {
    throw InputError("cannot read '" + part + "' in the formula " + text_,
                     "write it like y ~ a + a:b + poly(x, 3) + s(z) + (1|a:c)");
  }

  [[nodiscard]] Term term(const std::string& part) const {
    Term result;
    for (const std::string& name : split(part, ':')) result.push_back(piece(name));
    if (result.size() > 1 && std::any_of(result.begin(), result.end(),
                                         [](const Piece& p) { return p.kind == Piece::Kind::smooth; }))
      refuse(part);
    return result;
  }

  [[nodiscard]] Piece piece(const std::string& part) const {
    Piece result{part};
    const bool smooth = part.rfind("s(", 0) == 0;
    if ((smooth || part.rfind("poly(", 0) == 0) && part.back() == ')') {
      const std::size_t open = part.find('(') + 1;
      std::vector<std::string> arguments = split(part.substr(open, part.size() - open - 1), ',');
      const auto is_size = [](const std::string& word) {
        return word.find_first_not_of("0123456789") == std::string::npos;
      };
      const bool surface = smooth && arguments.size() > 1 && !is_size(arguments[1]);
      const std::size_t variables = surface ? 2 : 1;
      if (smooth && arguments.size() == variables) arguments.emplace_back(surface ? "30" : "10");
      const std::string& size = arguments.back();
      if (arguments.size() != variables + 1 || size.empty() || size.size() > 2 || !is_size(size) ||
          std::stoi(size) < (smooth ? 2 + static_cast<int>(variables) : 1))
        refuse(part);
      result = {arguments[0], smooth ? Piece::Kind::smooth : Piece::Kind::polynomial, std::stoi(size),
                surface ? arguments[1] : ""};
    }
    if (result.column.empty() ||
        (result.column + result.second).find_first_of("()|,-^/") != std::string::npos)
      refuse(part);
    return result;
  }

  std::string text_;
};

}  // namespace shoal::regression::detail
