#pragma once

#include <cerrno>
#include <fcntl.h>
#include <filesystem>
#include <utility>

#ifdef _WIN32
#include <chrono>
#include <io.h>
#include <share.h>
#include <sys/stat.h>
#include <thread>
#else
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

#include <shoal/core/config.hpp>

namespace shoal::io::detail {
using namespace shoal::detail;

/// A file or folder held open, to lock it or to flush it. Each is false if it failed, with the cause in
/// errno.
class Descriptor {
 public:
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
#ifdef _WIN32
  /// Whether a file that another program has open can still be replaced.
  static constexpr bool replaces_open_files = false;

  explicit Descriptor(std::filesystem::path path) : path_(std::move(path)) {}
  ~Descriptor() {
    if (number_ >= 0) _close(number_);
  }
  /// By a file that nobody else may open, and that goes when its holder does.
  [[nodiscard]] bool lock() {
    for (std::error_code absent; open(path_, _O_CREAT | _O_TEMPORARY, _SH_DENYRW) == EACCES &&
                                 std::filesystem::exists(path_, absent);)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    return number_ >= 0;
  }
  [[nodiscard]] bool flush() { return open(path_, 0, _SH_DENYNO) != 0 || _commit(number_) == 0; }

 private:
  int open(const std::filesystem::path& path, int flags, int sharing) {
    return _wsopen_s(&number_, path.c_str(), _O_RDWR | flags, sharing, _S_IREAD | _S_IWRITE);
  }
#else
  static constexpr bool replaces_open_files = true;

  explicit Descriptor(std::filesystem::path path) : path_(path.empty() ? "." : std::move(path)) {}
  ~Descriptor() {
    if (locked_) ::unlink(path_.c_str());
    if (number_ >= 0) ::close(number_);
  }
  /// Network file systems lock only what is open for writing. The holder removes the file, so whoever waited
  /// for it must start again.
  [[nodiscard]] bool lock() {
    while (!locked_) {
      if (!open(O_RDWR | O_CREAT)) return false;
      while (::flock(number_, LOCK_EX) != 0)
        if (errno != EINTR) return false;
      struct stat held{};
      struct stat named{};
      if (::fstat(number_, &held) != 0) return false;
      locked_ = ::stat(path_.c_str(), &named) == 0 && held.st_ino == named.st_ino;
    }
    return true;
  }
  [[nodiscard]] bool flush() { return !open(O_RDONLY) || ::fsync(number_) == 0 || errno == EINVAL; }

 private:
  bool open(int flags) {
    if (number_ >= 0) ::close(number_);
    number_ = ::open(path_.c_str(), flags | O_CLOEXEC, 0666);
    return number_ >= 0;
  }

  bool locked_ = false;
#endif
  std::filesystem::path path_;
  int number_ = -1;
};

}  // namespace shoal::io::detail
