#pragma once

// The files that working groups keep of age-structured stocks. Neither format has errors that can be trusted,
// so the data are marked for `age::assess` to estimate them. What is not used is in their warnings.

#include <filesystem>
#include <string>
#include <vector>

#include <shoal/age/data.hpp>

namespace shoal::io {

struct TextFile {
  /// As errors are to name it.
  std::string name;
  std::string content;
};

/// The files of a folder whose names are those of the Lowestoft format, such as cn.dat or canum.txt.
SHOAL_INLINE std::vector<std::filesystem::path> lowestoft_files(const std::filesystem::path& folder);

/// With `discards`, the catch is split into the fleets landings and discards.
SHOAL_INLINE age::Data parse_lowestoft(const std::vector<TextFile>& files, bool discards = false);
SHOAL_INLINE age::Data read_lowestoft(const std::filesystem::path& folder, bool discards = false);

/// Whether it begins as an ASAP file does.
SHOAL_INLINE bool is_asap(const TextFile& file);

SHOAL_INLINE age::Data parse_asap(const TextFile& file);
SHOAL_INLINE age::Data read_asap(const std::filesystem::path& path);

}  // namespace shoal::io

#ifndef SHOAL_COMPILED
#include <shoal/io/asap-inl.hpp>
#include <shoal/io/lowestoft-inl.hpp>
#endif
