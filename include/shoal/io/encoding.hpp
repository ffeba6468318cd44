#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include <shoal/core/error.hpp>

namespace shoal::io::detail {
using namespace shoal::detail;

inline bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

inline void append_utf8(std::string& out, std::uint32_t code) {
  constexpr std::array<std::uint32_t, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  const unsigned tail = (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  out += static_cast<char>(lead[tail] | (code >> (6 * tail)));
  for (unsigned i = tail; i-- > 0;) out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

inline bool is_utf8(std::string_view text) {
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    if (lead < 0x80) continue;
    const unsigned tail = 1U + (lead >= 0xE0 ? 1U : 0U) + (lead >= 0xF0 ? 1U : 0U);
    if (lead < 0xC2 || lead > 0xF4 || i + tail > text.size()) return false;
    std::uint32_t code = lead & (0x3FU >> tail);
    for (unsigned k = 0; k < tail; ++k) {
      const auto byte = static_cast<unsigned char>(text[i++]);
      if ((byte & 0xC0U) != 0x80) return false;
      code = (code << 6U) | (byte & 0x3FU);
    }
    if ((tail == 2 && (code < 0x800 || (code >= 0xD800 && code < 0xE000))) ||
        (tail == 3 && (code < 0x10000 || code > 0x10FFFF)))
      return false;
  }
  return true;
}

inline std::string from_utf16(std::string_view bytes, bool big_endian, const Place& place) {
  const auto broken = [&] {
    return InputError("the file's UTF-16 text is damaged", "save it again as CSV", place);
  };
  if (bytes.size() % 2 != 0) throw broken();
  const auto unit = [&](std::size_t i) -> std::uint32_t {
    return 256U * static_cast<unsigned char>(bytes[big_endian ? i : i + 1]) +
           static_cast<unsigned char>(bytes[big_endian ? i + 1 : i]);
  };
  std::string out;
  out.reserve(bytes.size() / 2);
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    std::uint32_t code = unit(i);
    if (code >= 0xD800 && code < 0xE000) {
      i += 2;
      if (code >= 0xDC00 || i == bytes.size() || (unit(i) & 0xFC00U) != 0xDC00) throw broken();
      code = 0x10000 + ((code - 0xD800) << 10U) + (unit(i) - 0xDC00);
    }
    append_utf8(out, code);
  }
  return out;
}

inline std::string from_windows_1252(std::string_view bytes) {
  // The 32 codes in which it differs from Latin-1.
  constexpr std::u16string_view upper = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string out;
  out.reserve(bytes.size());
  for (const char c : bytes) {
    const auto byte = static_cast<unsigned char>(c);
    append_utf8(out, byte >= 0x80 && byte < 0xA0 ? upper[byte - 0x80U] : byte);
  }
  return out;
}

/// A file's bytes as UTF-8 with \n line ends. Text that is neither Unicode nor marked is taken as
/// Windows-1252.
inline std::string decode(std::string bytes, const Place& place) {
  if (starts_with(bytes, "PK\x03\x04") || starts_with(bytes, "\xD0\xCF\x11\xE0"))
    throw InputError("this is a spreadsheet workbook or an archive", "save it as CSV", place);
  const bool even_zero = bytes.size() >= 2 && bytes[0] == 0;
  const bool odd_zero = bytes.size() >= 2 && bytes[1] == 0;
  if (starts_with(bytes, "\xFE\xFF") || starts_with(bytes, "\xFF\xFE") || even_zero != odd_zero)
    bytes = from_utf16(bytes, even_zero || bytes[0] == '\xFE', place);
  while (starts_with(bytes, "\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.find('\0') != std::string::npos)
    throw InputError("this is not UTF-8, UTF-16 or Windows-1252 text", "save it as CSV", place);
  if (!is_utf8(bytes)) bytes = from_windows_1252(bytes);
  if (!bytes.empty() && bytes.back() == '\x1A') bytes.pop_back();

  std::size_t size = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    if (bytes[i] != '\r' || i + 1 == bytes.size() || bytes[i + 1] != '\n')
      bytes[size++] = bytes[i] == '\r' ? '\n' : bytes[i];
  bytes.resize(size);
  return bytes;
}

}  // namespace shoal::io::detail
