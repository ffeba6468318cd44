#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/run/field.hpp>
#include <shoal/run/schema.hpp>

namespace shoal::run::detail {

/// The visitor of `fields` (core/fields.hpp). It fills in settings from a configuration, or else lists their
/// keys.
class Keys {
 public:
  explicit Keys(Config config, Clock clock = {}) : config_(std::move(config)), clock_(clock) {}
  /// Keys under a `prefix` have no flag, unless they name one.
  Keys(Schema& schema, std::string group, std::string prefix = {})
      : schema_(&schema), group_(std::move(group)), prefix_(std::move(prefix)), flags_(prefix_.empty()) {}

  [[nodiscard]] bool has(const std::string& name) const {
    return config_.has(name) || !config_.section(name).children().empty();
  }

  /// Returns the settings, as they are by default where the configuration is silent.
  template <class Settings>
  Settings take(Settings settings = {}) {
    fields(*this, settings);
    return settings;
  }

  template <class Member>
  SHOAL_COLD void operator()(const char* name, Member& member, const key::About& about) {
    if (std::optional<Keys> keys = enter(name, about)) keys->visit(name, member, about);
  }

  /// Lists a key that stands for others, which are described elsewhere.
  void mention(const char* name, const key::About& about) {
    if (schema_ != nullptr) list(name, about, "VALUE", "");
  }

 private:
  template <class T>
  using FieldsOf = decltype(fields(out<Keys>(), out<T>()));
  template <class T>
  using NamedOf = decltype(parse_named(in<Field>(), out<T>()));

  static std::string table_of(const std::string& name) {
    return Key{name, ""}.wildcard().empty() ? name : name.substr(0, name.rfind('.'));
  }

  /// Nothing, if the key does not apply.
  std::optional<Keys> enter(const char* name, const key::About& about) const {
    Keys keys = *this;
    if (about.only_if.when != nullptr) keys.when_ = about.only_if.when;
    if (about.is(key::own)) {
      keys.config_ = config_.own();
      keys.prefix_ += "areas.NAME.";
    }
    if (about.only_if.holds || schema_ != nullptr) return keys;
    keys.config_.rule_out(table_of(name), about.only_if.when);
    return std::nullopt;
  }

  [[nodiscard]] Keys below(const std::string& name) const {
    Keys keys = *this;
    keys.config_ = config_.section(name);
    keys.prefix_ += name + '.';
    return keys;
  }

  /// Whether there is a value to read.
  [[nodiscard]] bool is_given(const std::string& name, const key::About& about) const {
    config_.knows(name);
    const std::size_t own = config_.rank(name);
    const std::size_t rival = about.rival.key == nullptr ? 0 : config_.rank(about.rival.key);
    if (own > 0 && own == rival)
      throw config_.error(name, text("`", about.rival.key, "` is given too"), "keep one of them");
    return own > rival || (rival == 0 && about.is(key::needed));
  }

  template <class T>
  void visit(const std::string& name, T& member, const key::About& about) {
    if constexpr (detected<FieldsOf, T>) {
      member = below(name).take(member);
    } else if (schema_ != nullptr) {
      list(name, about, word_for(member, about), shown(member));
    } else if constexpr (detected<NamedOf, T>) {
      const Config table = config_.section(table_of(name));
      for (const std::string& child : table.children()) {
        table.knows(child);
        parse_named(Field{table, child, about, clock_}, member);
      }
    } else if (is_given(name, about)) {
      parse(Field{config_, name, about, clock_}, member);
    }
  }

  template <class T>
  void visit(const std::string& name, std::optional<T>& member, const key::About& about) {
    T value = member.value_or(T{});
    if (schema_ != nullptr && !detected<FieldsOf, T>) return visit_empty(name, value, about);
    visit(name, value, about);
    const bool table = detected<FieldsOf, T> || table_of(name) != name;
    if (table ? has(table_of(name)) : is_given(name, about)) member = std::move(value);
  }

  /// What an empty optional would hold is no default.
  template <class T>
  void visit_empty(const std::string& name, T& value, key::About about) {
    if (about.usual.words == nullptr && about.one_of.names == nullptr && !about.is(key::needed))
      about.usual.words = "";
    visit(name, value, about);
  }

  template <class T, class = std::enable_if_t<std::is_default_constructible_v<T>>>
  void visit(const std::string& name, std::map<std::string, T>& members, const key::About& about) {
    if (T any{}; schema_ != nullptr) return visit_empty(name, any, about);
    Keys table = below(table_of(name));
    for (const std::string& child : table.config_.children()) table.visit_named(child, members[child], about);
  }

  /// The name is the user's, and no pattern.
  template <class T>
  void visit_named(const std::string& name, T& member, const key::About& about) {
    if constexpr (detected<FieldsOf, T>)
      member = below(name).take(member);
    else if (is_given(name, about))
      parse(Field{config_, name, about, clock_}, member);
  }

  template <class T>
  static std::string shown([[maybe_unused]] const T& value) {
    if constexpr (std::is_same_v<T, bool>)
      return value ? "true" : "";
    else if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>)
      return text(value);
    else if constexpr (std::is_same_v<T, std::vector<double>>)
      return join(value, ",");
    else
      return "";
  }

  template <class T>
  static const char* word_for(const T& /*value*/, const key::About& about) {
    if (std::is_same_v<T, bool>) return "";
    if (std::is_same_v<T, Source>) return "FILE";
    if (std::is_integral_v<T>) return about.is(key::moment) ? "TIME" : "N";
    if (std::is_same_v<T, std::string> || std::is_enum_v<T>) return "NAME";
    return std::is_arithmetic_v<T> ? "X" : "A,B,...";
  }

  void list(const std::string& name, const key::About& about, const char* value, const std::string& usual) {
    Key& k = schema_->emplace_back(Key{prefix_ + name, about.help, group_, usual, when_});
    if (about.one_of.names != nullptr) k.choices = words_of(about.one_of.names);
    if (k.usual.empty() && !k.choices.empty()) k.usual = k.choices.front();
    if (about.is(key::needed)) k.usual = "needed";
    if (about.usual.words != nullptr) k.usual = about.usual.words;
    if (k.when.find('`' + k.name + '`') != std::string::npos) k.when.clear();
    if (about.is(key::ratio)) k.unit = "a ratio, not a percentage";
    if (about.is(key::moment)) k.unit = "a time, as the table writes it";
    if (about.unit.words != nullptr) k.unit = about.unit.words;
    k.first = about.is(key::first);
    k.main = about.main.value != nullptr;
    k.value = k.main ? about.main.value : value;
    if (about.main.flag != nullptr) k.flag = about.main.flag;
    const std::string stem = table_of(k.name);
    if (flags_ && about.main.flag == nullptr && fold(stem) == stem)
      for (const char c : stem) k.flag += c == '.' || c == '_' ? '-' : c;
  }

  Config config_;
  Clock clock_;
  Schema* schema_ = nullptr;
  std::string group_, prefix_, when_;
  bool flags_ = false;
};

}  // namespace shoal::run::detail
