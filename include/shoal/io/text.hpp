#pragma once

#include <filesystem>
#include <string>

#include <shoal/io/cells.hpp>
#include <shoal/io/files.hpp>

// For programs that read settings and write messages as the library does.

namespace shoal::io {

/// text(parts...) and join(items, separator) write the same way in every process locale.
using detail::join;
using detail::text;

/// fold(label) is equal for labels that differ only in case or spaces. position_of(names, name, kind) finds
/// one that way, or throws an error that lists the choices.
using detail::fold;
using detail::position_of;

/// trim(text) removes spaces of any kind; parse_number(text, mark) gives nothing unless it is well formed.
using detail::parse_number;
using detail::trim;

/// A text file as UTF-8, from any encoding that a table may have.
inline std::string read_text(const std::filesystem::path& path) {
  return detail::decode(read_file(path), {path.string()});
}

}  // namespace shoal::io
