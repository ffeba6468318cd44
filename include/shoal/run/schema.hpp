#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <shoal/core/fields.hpp>

namespace shoal::run {

/// One key of a command, as `fields` describes it.
struct Key {
  /// Such as "plan.steps". A part in capitals stands for any name, as in "priors.NAME".
  std::string name;
  std::string help;
  /// The heading that it stands under in the manual.
  std::string group{};
  /// The default, and the settings with which it has an effect, in words. Either may be empty.
  std::string usual{}, when{};
  std::vector<std::string> choices{};
  /// Without its dashes; empty if it has none.
  std::string flag{};
  /// A word for what it takes; empty for a switch.
  std::string value{};
  bool main = false;
  /// For a form: its unit, if it has one, and whether it is among the few that matter most.
  std::string unit{};
  bool first = false;

  /// The last part, if that stands for any name.
  [[nodiscard]] std::string wildcard() const {
    const std::string last = name.substr(name.rfind('.') + 1);
    return last[0] >= 'A' && last[0] <= 'Z' ? last : "";
  }
  /// The rest, with its dot.
  [[nodiscard]] std::string stem() const { return name.substr(0, name.size() - wildcard().size()); }
  /// The help, with the choices.
  [[nodiscard]] std::string meaning() const {
    return help + (choices.empty() ? "" : ". One of " + detail::join(choices));
  }
};

using Schema = std::vector<Key>;

/// Rewrites each `key` and `key = value` of a message that names a key of the schema. `spelled(key, name,
/// value)` gives the new words, where `name` is what stood for the key's wildcard.
template <class Spelled>
std::string spell(std::string message, const Schema& schema, const Spelled& spelled) {
  for (std::size_t open = message.find('`'), close = 0;
       (close = message.find('`', open + 1)) < message.size() && open < close;) {
    const std::string words = message.substr(open + 1, close - open - 1);
    const std::string name = words.substr(0, words.find(" = "));
    const auto key = std::find_if(schema.begin(), schema.end(), [&](const Key& k) {
      return k.wildcard().empty() ? k.name == name : name.rfind(k.stem(), 0) == 0;
    });
    const std::string now = key == schema.end()
                                ? '`' + words + '`'
                                : spelled(*key, name.substr(key->stem().size()),
                                          words.substr(std::min(words.size(), name.size() + 3)));
    message.replace(open, words.size() + 2, now);
    open = message.find('`', open + now.size());
  }
  return message;
}

}  // namespace shoal::run
