#pragma once

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/io/descriptor.hpp>

namespace shoal::io {

/// A result could not be written.
class OutputError : public Error {
 public:
  using Error::Error;
};

/// From UTF-8, which a plain string is not taken as on Windows.
inline std::filesystem::path utf8_path(const std::string& name) {
#if !defined(_WIN32)
  return name;
#elif defined(__cpp_char8_t)
  return std::u8string(name.begin(), name.end());
#else
  return std::filesystem::u8path(name);
#endif
}

/// To its end. `name` is for errors.
inline std::string read_stream(std::istream& in, const std::string& name, std::uintmax_t expected_size = 0) {
  const auto check_size = [&](std::uintmax_t size) {
    if (size > limits::file_bytes)
      throw InputError(detail::text("the file is larger than ", limits::file_bytes, " bytes"),
                       "split it by season or area", {name});
  };
  check_size(expected_size);
  std::string bytes;
  bytes.reserve(expected_size);
  for (std::vector<char> block(1U << 16U); in;) {
    in.read(block.data(), static_cast<std::streamsize>(block.size()));
    bytes.append(block.data(), static_cast<std::size_t>(in.gcount()));
    check_size(bytes.size());
  }
  if (in.bad()) throw InputError("reading this file failed", "check the disk, and try again", {name});
  return bytes;
}

inline std::string read_file(const std::filesystem::path& path) {
  std::error_code error;
  std::ifstream in(path, std::ios::binary);
  if (!in || std::filesystem::is_directory(path, error))
    throw InputError("cannot open this file", "check its path and permissions", {path.string()});
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  return read_stream(in, path.string(), error ? 0 : size);
}

/// FNV-1a of 64 bits, as "fnv1a64:" and 16 hex digits. It tells inputs apart; it is no defense against
/// forgery.
inline std::string checksum(std::string_view bytes) {
  unsigned long long hash = 0xCBF29CE484222325U;
  for (const char c : bytes) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  std::array<char, 32> buffer{};
  std::snprintf(buffer.data(), buffer.size(), "fnv1a64:%016llx", hash);
  return buffer.data();
}

/// Waits until no other process has this lock on the folder, which it creates, and holds it while it lives.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder) : mark_(folder / ".lock") {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (!error && !mark_.lock()) error = {errno, std::generic_category()};
    if (error)
      throw OutputError(folder.string() + ": cannot write to this folder, or cannot lock it (" +
                        error.message() + "); choose another");
  }

 private:
  detail::Descriptor mark_;
};

/// Files that replace earlier ones only once all of them are complete and on the disk. Until `commit`, each
/// is a hidden file beside its destination, which is removed if this object is destroyed first.
class FileSet {
 public:
  FileSet() = default;
  FileSet(const FileSet&) = delete;
  FileSet& operator=(const FileSet&) = delete;
  ~FileSet() {
    std::error_code ignored;
    for (const auto& file : files_) std::filesystem::remove(file.first, ignored);
  }

  /// Calls `write(std::ostream&)` for the content.
  template <class Write>
  void add(const std::filesystem::path& path, const Write& write) {
    std::error_code error;
    if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), error);
    if (error) fail(path, error);
    if (std::filesystem::is_directory(path, error))
      fail(path, std::make_error_code(std::errc::is_a_directory));
    files_.emplace_back(((path.parent_path() / ".") += path.filename()) += ".partial", path);
    errno = 0;
    std::ofstream out(files_.back().first, std::ios::binary);
    out.imbue(std::locale::classic());
    if (out) write(out);
    out.close();
    if (!out || !detail::Descriptor(files_.back().first).flush())
      fail(path, {errno != 0 ? errno : EIO, std::generic_category()});
  }

  /// Throws if a file could not be written there. It leaves nothing behind, not even a folder.
  static void try_out(const std::filesystem::path& path) {
    std::error_code error;
    std::filesystem::path folder = std::filesystem::absolute(path, error).parent_path();
    while (folder.has_relative_path() && !std::filesystem::exists(folder, error))
      folder = folder.parent_path();
    if (std::filesystem::is_directory(path, error))
      fail(path, std::make_error_code(std::errc::is_a_directory));
    const std::filesystem::path trial = folder / ".shoal-trial";
    errno = 0;
    if (!std::ofstream(trial)) fail(path, {errno != 0 ? errno : EIO, std::generic_category()});
    std::filesystem::remove(trial, error);
  }

  void commit() {
    if (!detail::Descriptor::replaces_open_files) require_closed();
    for (const auto& [partial, path] : files_) {
      std::error_code error;
      std::filesystem::rename(partial, path, error);
      if (error) fail(path, error);
    }
    for (const auto& file : files_)
      if (!detail::Descriptor(file.second.parent_path()).flush())
        fail(file.second, {errno, std::generic_category()});
    files_.clear();
  }

 private:
  /// Only a file that could be replaced can be moved, so each is moved away and back before any is replaced.
  void require_closed() const {
    for (const auto& [partial, path] : files_) {
      std::error_code error;
      if (!std::filesystem::exists(path, error)) continue;
      const std::filesystem::path aside = std::filesystem::path(partial) += ".old";
      std::filesystem::rename(path, aside, error);
      if (!error) std::filesystem::rename(aside, path, error);
      if (error)
        throw OutputError(
            path.string() +
            ": cannot replace this file; close the program that has it open, or choose another folder");
    }
  }

  [[noreturn]] static void fail(const std::filesystem::path& path, const std::error_code& error) {
    throw OutputError(path.string() + ": cannot write this file (" + error.message() +
                      "); free some space, or choose another folder");
  }

  std::vector<std::pair<std::filesystem::path, std::filesystem::path>> files_;
};

}  // namespace shoal::io
