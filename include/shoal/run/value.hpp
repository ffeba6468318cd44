#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/config.hpp>

namespace shoal::run {

/// A tree with the kinds of JSON. An object keeps its members in the order in which they were added.
/// Reading never fails: what is not there is null, which has no items, no text and no number.
class Value {
 public:
  enum class Kind : std::uint8_t { null, truth, whole, number, text, list, object };
  struct Member;

  Value() = default;
  template <class Number, std::enable_if_t<std::is_arithmetic_v<Number>, int> = 0>
  Value(Number number)
      : kind_(std::is_integral_v<Number> ? Kind::whole : Kind::number), number_(static_cast<double>(number)) {
    if (std::is_same_v<Number, bool>) kind_ = Kind::truth;
  }
  SHOAL_SHARED Value(std::string text) : kind_(Kind::text), text_(std::move(text)) {}
  SHOAL_SHARED Value(const char* text) : kind_(Kind::text), text_(text) {}
  template <class Item>
  SHOAL_SHARED Value(const std::vector<Item>& items)
      : kind_(Kind::list), items_(items.begin(), items.end()) {}
  template <class Item>
  Value(const std::optional<Item>& item) : Value(item ? Value(*item) : Value()) {}
  template <class Item>
  Value(const std::map<std::string, Item>& members) : kind_(Kind::object) {
    for (const auto& [key, item] : members) (*this)[key] = item;
  }
  /// An object: `{{"year", 2027}, {"tac", 533.5}}`.
  Value(std::initializer_list<Member> members);

  // Results are built of thousands of these, so none is worth a copy at each use.
  SHOAL_SHARED Value(const Value&) = default;
  SHOAL_SHARED Value(Value&&) noexcept = default;
  SHOAL_SHARED Value& operator=(const Value&) = default;
  SHOAL_SHARED Value& operator=(Value&&) noexcept = default;
  SHOAL_SHARED ~Value() = default;

  static Value list() { return std::vector<Value>(); }
  static Value object() { return std::initializer_list<Member>(); }

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] bool is_null() const { return kind_ == Kind::null; }
  [[nodiscard]] bool is_true() const { return kind_ == Kind::truth && number_ != 0; }
  [[nodiscard]] bool is_number() const { return kind_ == Kind::whole || kind_ == Kind::number; }
  /// Infinite unless it is one, which a plot takes as a gap.
  [[nodiscard]] double number() const { return is_number() ? number_ : HUGE_VAL; }
  [[nodiscard]] const std::string& text() const { return text_; }

  /// Of a list, or of an object in the order of its `keys`.
  [[nodiscard]] const std::vector<Value>& items() const { return items_; }
  [[nodiscard]] const std::vector<std::string>& keys() const { return keys_; }
  [[nodiscard]] std::size_t size() const { return items_.size(); }
  [[nodiscard]] const Value& item(std::size_t i) const { return i < size() ? items_[i] : none(); }
  [[nodiscard]] const Value& front() const { return item(0); }
  [[nodiscard]] const Value& back() const { return item(size() - 1); }

  [[nodiscard]] bool has(std::string_view key) const { return place(key) < keys_.size(); }
  [[nodiscard]] const Value& at(std::string_view key) const { return has(key) ? items_[place(key)] : none(); }
  /// Down a path of keys.
  template <class... Keys>
  [[nodiscard]] const Value& at(std::string_view key, std::string_view next, const Keys&... rest) const {
    return at(key).at(next, rest...);
  }

  /// Adds the member if need be, which moves the others.
  SHOAL_SHARED Value& operator[](std::string_view key) {
    kind_ = Kind::object;
    if (has(key)) return items_[place(key)];
    keys_.emplace_back(key);
    return items_.emplace_back();
  }
  /// Appends to a list, and returns the new item.
  SHOAL_SHARED Value& push(Value item) {
    kind_ = Kind::list;
    return items_.emplace_back(std::move(item));
  }
  /// Takes over the members of another object.
  SHOAL_SHARED Value& update(Value other) {
    for (std::size_t i = 0; i < other.keys_.size(); ++i) (*this)[other.keys_[i]] = std::move(other.items_[i]);
    return *this;
  }

 private:
  static const Value& none() {
    static const Value null;
    return null;
  }
  [[nodiscard]] SHOAL_SHARED std::size_t place(std::string_view key) const {
    return std::find(keys_.begin(), keys_.end(), key) - keys_.begin();
  }

  Kind kind_ = Kind::null;
  double number_ = 0;
  std::string text_;
  std::vector<Value> items_;
  std::vector<std::string> keys_;
};

struct Value::Member {
  std::string_view key;
  Value value;
};

SHOAL_SHARED inline Value::Value(std::initializer_list<Member> members) : kind_(Kind::object) {
  for (const Member& member : members) (*this)[member.key] = member.value;
}

}  // namespace shoal::run
