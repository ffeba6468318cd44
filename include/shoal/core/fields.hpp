#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <shoal/core/error.hpp>

// A struct of settings is described once, by a function beside it:
//
//   template <class Visitor>
//   void fields(Visitor& v, Settings& s) {
//     v("horizon", s.horizon, {"Years of the decision table", key::Main{"YEARS"}});
//   }
//
// run/ makes of that the keys of a configuration, the flags, their help and the manual's tables. A last part
// in capitals, as in "priors.NAME", stands for any name. `v.has(key)` says whether the user gave a key.

namespace shoal::key {

/// Puts it among the first options of the help, with this word for its value, and by this flag if not its
/// own.
struct Main {
  const char* value = nullptr;
  const char* flag = nullptr;
};
/// The default in words, where the member does not show it.
struct Usual {
  const char* words = nullptr;
};
/// What a form shows beside its field.
struct Unit {
  const char* words = nullptr;
};
/// Names set apart by spaces. Unless `Usual` says otherwise, the first is the default.
struct OneOf {
  const char* names = nullptr;
};
/// Giving it is an error unless the condition holds. `when` follows the word "only".
struct OnlyIf {
  bool holds = true;
  const char* when = nullptr;
};
/// It cannot be given beside this key. Of the two, a flag wins over a file, and an area over the whole.
struct Or {
  const char* key = nullptr;
};
/// More would have no effect.
struct AtMost {
  int count = 2'147'483'647;
};
enum Trait : std::uint8_t {
  plain = 0,
  needed = 1,
  /// A value of 5 to 100 is questioned, as a percentage.
  ratio = 2,
  /// A value such as 10.000 is questioned.
  tonnes = 4,
  /// In the time unit of the data.
  moment = 8,
  /// It is not looked up among the common keys.
  own = 16,
  /// Among the few that a form shows at first.
  first = 32
};

/// What a key means, and any of the above in any order.
struct About {
  template <class... Traits>
  constexpr About(const char* meaning, const Traits&... given) : help(meaning) {
    (add(given), ...);
  }
  [[nodiscard]] constexpr bool is(Trait trait) const { return (traits & trait) != 0; }

  const char* help;
  Main main;
  Usual usual;
  Unit unit;
  OneOf one_of;
  OnlyIf only_if;
  Or rival;
  AtMost at_most;
  unsigned traits = 0;

 private:
  constexpr void add(Main given) { main = given; }
  constexpr void add(Usual given) { usual = given; }
  constexpr void add(Unit given) { unit = given; }
  constexpr void add(OneOf given) { one_of = given; }
  constexpr void add(OnlyIf given) { only_if = given; }
  constexpr void add(Or given) { rival = given; }
  constexpr void add(AtMost given) { at_most = given; }
  constexpr void add(Trait given) { traits |= given; }
};

}  // namespace shoal::key

namespace shoal::detail {

SHOAL_COLD inline std::vector<std::string> words_of(std::string_view list) {
  std::vector<std::string> words(1);
  for (const char c : list) {
    if (c == ' ')
      words.emplace_back();
    else
      words.back() += c;
  }
  return words;
}

/// The value of an enum that the setting `key` names; the first if it is empty.
template <class Enum>
Enum choose(const std::string& key, const std::string& name, const char* names = spelling(Enum{})) {
  return static_cast<Enum>(choice(key, name, words_of(names)));
}

}  // namespace shoal::detail

namespace shoal {

/// The name of a choice, as settings and results write it. `spelling(Enum)` lists those of an enum in order.
template <class Enum, class = decltype(spelling(Enum{}))>
std::string choice_name(Enum value) {
  return detail::words_of(spelling(value))[static_cast<std::size_t>(value)];
}

}  // namespace shoal
