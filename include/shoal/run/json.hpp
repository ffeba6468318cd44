#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <string_view>

#include <shoal/io/encoding.hpp>
#include <shoal/io/text.hpp>
#include <shoal/run/value.hpp>

namespace shoal::run::detail {
using namespace shoal::detail;

inline constexpr std::string_view escaped = "\"\\\b\f\n\r\t/";
inline constexpr std::string_view escapes = "\"\\bfnrt/";

/// Bytes that are not UTF-8 become the replacement character.
inline void write_json(std::string& out, std::string_view text) {
  out += '"';
  for (std::size_t i = 0, size = 1; i < text.size(); i += size) {
    const auto byte = static_cast<unsigned char>(text[i]);
    for (size = 1; size <= 4 && !io::detail::is_utf8(text.substr(i, size));) ++size;
    if (size > 4) {
      out += "\xEF\xBF\xBD";
      size = 1;
    } else if (const std::size_t place = escaped.find(text[i]); place < escaped.find('/')) {
      out += {'\\', escapes[place]};
    } else if (byte < ' ') {
      out += {'\\', 'u', '0', '0', "01"[byte / 16], "0123456789abcdef"[byte % 16]};
    } else {
      out += text.substr(i, size);
    }
  }
  out += '"';
}

inline void write_json(std::string& out, double number, bool whole) {
  const double size = std::abs(number);
  const bool fixed = size == 0 || (size >= 1e-4 && size < 1e15);
  std::array<char, 32> buffer{};
  char* end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), number,
                            fixed ? std::chars_format::fixed : std::chars_format::scientific)
                  .ptr;
  out.append(buffer.data(), end).append(!whole && fixed && number == std::floor(number) ? ".0" : "");
}

/// `margin` begins each line. If it is empty, there is one line and no space.
inline void write_json(std::string& out, const Value& value, const std::string& margin) {
  using Kind = Value::Kind;
  if (value.kind() == Kind::text) return write_json(out, value.text());
  if (std::isfinite(value.number())) return write_json(out, value.number(), value.kind() == Kind::whole);
  if (value.kind() < Kind::list) {
    out += value.kind() != Kind::truth ? "null" : std::array{"false", "true"}[value.is_true() ? 1 : 0];
    return;
  }
  const bool named = value.kind() == Kind::object;
  const std::string inner = margin.empty() ? "" : margin + "  ";
  out += named ? '{' : '[';
  for (std::size_t i = 0; i < value.size(); ++i) {
    out.append(i > 0 ? "," : "").append(inner);
    if (named) write_json(out, value.keys()[i]);
    if (named) out += margin.empty() ? ":" : ": ";
    write_json(out, value.item(i), inner);
  }
  out.append(value.size() > 0 ? margin : "").append(named ? "}" : "]");
}

/// Each function takes its part off the front of the text.
class JsonReader {
 public:
  explicit JsonReader(std::string_view text) : rest_(text) { takes("\xEF\xBB\xBF"); }

  Value whole() {
    Value result = value(0);
    return takes("") && rest_.empty() && sound_ ? result : Value();
  }

 private:
  bool takes(std::string_view word) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    if (rest_.substr(0, word.size()) != word) return false;
    rest_.remove_prefix(word.size());
    return true;
  }
  bool expect(bool holds) { return sound_ = sound_ && holds; }
  std::string_view next(std::size_t size) {
    const std::string_view part = rest_.substr(0, size);
    rest_.remove_prefix(part.size());
    expect(part.size() == size);
    return part;
  }

  Value value(std::size_t depth) {
    if (takes("null") || !expect(depth < limits::nesting)) return {};
    if (takes("true")) return true;
    if (takes("false")) return false;
    if (takes("\"")) return string();
    const bool named = takes("{");
    if (!named && !takes("[")) return number();
    Value result = named ? Value::object() : Value::list();
    while (!takes(named ? "}" : "]") && expect(result.size() == 0 || takes(","))) {
      const std::string key = named && expect(takes("\"")) ? string() : "";
      expect(!named || takes(":"));
      (named ? result[key] : result.push({})) = value(depth + 1);
    }
    return result;
  }

  Value number() {
    const std::string_view digits = next(std::min(rest_.find_first_not_of("+-.0123456789eE"), rest_.size()));
    const std::optional<double> found = io::parse_number(digits, io::DecimalMark::point);
    if (!found) return expect(false);
    const bool whole = digits.size() < 16 && digits.find_first_of(".eE") == std::string_view::npos;
    return whole ? Value(static_cast<std::int64_t>(*found)) : Value(*found);
  }

  std::string string() {
    std::string result;
    for (std::string_view c = next(1); sound_ && c != "\""; c = next(1)) {
      std::string units;
      for (; c == "\\" && rest_.substr(0, 1) == "u"; c = rest_.substr(0, 2) == "\\u" ? next(1) : "") {
        const std::string_view digits = next(5).substr(1);
        unsigned unit = 0;
        expect(std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16).ptr ==
               digits.data() + 4);
        units += {static_cast<char>(unit / 256), static_cast<char>(unit % 256)};
      }
      if (!units.empty()) result += io::detail::from_utf16(units, true, {});
      const std::size_t place = c == "\\" ? escapes.find(next(1)) : 0;
      if (expect(place < escapes.size())) result += c == "\\" ? escaped.substr(place, 1) : c;
    }
    return result;
  }

  std::string_view rest_;
  bool sound_ = true;
};

}  // namespace shoal::run::detail

namespace shoal::run {

/// A number that is not finite is written as null.
inline std::string to_json(const Value& value, bool indented = true) {
  std::string out;
  detail::write_json(out, value, indented ? "\n" : "");
  return indented ? out + '\n' : out;
}

/// Of a stored result. Null if the text is not JSON.
inline Value from_json(std::string_view text) { return detail::JsonReader(text).whole(); }

}  // namespace shoal::run
