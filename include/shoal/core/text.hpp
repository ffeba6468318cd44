#pragma once

#include <cstddef>
#include <initializer_list>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>

#include <shoal/core/config.hpp>

namespace shoal::detail {

/// Anything that a stream can write.
class TextPart {
 public:
  TextPart(const char* literal)
      : value_(literal),
        write_([](std::ostream& out, const void* p) { out << static_cast<const char*>(p); }) {}
  TextPart(std::ios_base& (&manipulator)(std::ios_base&)) : manipulator_(&manipulator) {}
  template <class T>
  TextPart(const T& value)
      : value_(&value), write_([](std::ostream& out, const void* p) { out << *static_cast<const T*>(p); }) {}

  void write(std::ostream& out) const {
    if (manipulator_ != nullptr)
      manipulator_(out);
    else
      write_(out, value_);
  }

 private:
  const void* value_ = nullptr;
  void (*write_)(std::ostream&, const void*) = nullptr;
  std::ios_base& (*manipulator_)(std::ios_base&) = nullptr;
};

SHOAL_COLD inline std::string concatenate(std::initializer_list<TextPart> parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  for (const TextPart& part : parts) part.write(out);
  return out.str();
}

/// The parts in a row, written the same way in every process locale.
template <class... Parts>
std::string text(const Parts&... parts) {
  return concatenate({parts...});
}

template <class Range>
std::string join(const Range& items, std::string_view separator = ", ") {
  std::string result;
  std::string_view before;
  for (const auto& item : items) {
    result += text(before, item);
    before = separator;
  }
  return result;
}

/// A UTF-8 label without spaces, in lower case (ASCII and Latin-1): equal for labels that mean the same.
inline std::string fold(std::string_view label) {
  std::string result;
  for (std::size_t i = 0; i < label.size(); ++i) {
    const auto byte = static_cast<unsigned char>(label[i]);
    const bool latin_capital =
        i > 0 && label[i - 1] == '\xC3' && byte >= 0x80 && byte <= 0x9E && byte != 0x97;
    if (byte == ' ' || byte == '\t') continue;
    result += static_cast<char>((byte >= 'A' && byte <= 'Z') || latin_capital ? byte + 0x20 : byte);
  }
  return result;
}

}  // namespace shoal::detail
