#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

namespace shoal {

/// Called with the fraction of the work that is done, never from two threads at once. Return false to cancel.
using Progress = std::function<bool(double)>;

// An executor runs numbered, independent jobs:
//
//   void run(std::ptrdiff_t count, Work work, Collect collect) const;
//       calls work(i) for each i in any order, and collect(i, result) for one result at a time
//   bool is_root() const;          whether this process collects
//   void share(std::vector<double>& values) const;   copies the root's values to every process

namespace detail {
struct OneProcess {
  [[nodiscard]] static bool is_root() { return true; }
  static void share(std::vector<double>& /*values*/) {}
};
}  // namespace detail

struct Serial : detail::OneProcess {
  template <class Work, class Collect>
  void run(std::ptrdiff_t count, const Work& work, const Collect& collect) const {
    for (std::ptrdiff_t i = 0; i < count; ++i) collect(i, work(i));
  }
};

class Threads : public detail::OneProcess {
 public:
  /// Zero means one per core.
  explicit Threads(int count = 0)
      : count_(count > 0 ? count : std::max(1U, std::thread::hardware_concurrency())) {}

  /// After a job throws, no new one starts, and the exception comes out here.
  template <class Work>
  void for_each(std::ptrdiff_t count, const Work& work) const {
    std::atomic<std::ptrdiff_t> next{0};
    const auto drain = [&] {
      try {
        for (std::ptrdiff_t i = next++; i < count; i = next++) work(i);
      } catch (...) {
        next = count;
        throw;
      }
    };
    std::vector<std::future<void>> helpers;
    for (std::ptrdiff_t i = 1; i < std::min(count_, count); ++i)
      helpers.push_back(std::async(std::launch::async, drain));
    drain();
    for (auto& helper : helpers) helper.get();
  }

  template <class Work, class Collect>
  void run(std::ptrdiff_t count, const Work& work, const Collect& collect) const {
    std::mutex mutex;
    for_each(count, [&](std::ptrdiff_t i) {
      const auto result = work(i);
      const std::scoped_lock lock(mutex);
      collect(i, result);
    });
  }

 private:
  std::ptrdiff_t count_;
};

}  // namespace shoal
