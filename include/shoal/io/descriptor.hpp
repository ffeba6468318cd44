#pragma once

#include <cerrno>
#include <fcntl.h>
#include <filesystem>

#ifdef _WIN32
#include <chrono>
#include <io.h>
#include <share.h>
#include <sys/stat.h>
#include <thread>
#include <utility>
#else
#include <sys/file.h>
#include <unistd.h>
#endif

#include <shoal/core/config.hpp>

namespace shoal::io::detail {
using namespace shoal::detail;

/// A file or folder held open, to lock it or to flush it. `flush` is false if the disk did not take the data.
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
  void lock() {
    const std::filesystem::path mark = path_ / ".lock";
    for (std::error_code absent;
         open(mark, _O_CREAT | _O_TEMPORARY, _SH_DENYRW) == EACCES && std::filesystem::exists(mark, absent);)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  [[nodiscard]] bool flush() { return open(path_, 0, _SH_DENYNO) != 0 || _commit(number_) == 0; }

 private:
  int open(const std::filesystem::path& path, int flags, int sharing) {
    return _wsopen_s(&number_, path.c_str(), _O_RDWR | flags, sharing, _S_IREAD | _S_IWRITE);
  }

  std::filesystem::path path_;
#else
  static constexpr bool replaces_open_files = true;

  explicit Descriptor(const std::filesystem::path& path)
      : number_(::open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC)) {}
  ~Descriptor() {
    if (number_ >= 0) ::close(number_);
  }
  void lock() const { ::flock(number_, LOCK_EX); }
  [[nodiscard]] bool flush() const { return number_ < 0 || ::fsync(number_) == 0 || errno == EINVAL; }

 private:
#endif
  int number_ = -1;
};

}  // namespace shoal::io::detail
