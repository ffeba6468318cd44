#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include <shoal/core/function_ref.hpp>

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

/// Runs `step` in the process that collects. If it throws, every process does.
template <class Executor, class Step>
void at_root(const Executor& executor, const Step& step) {
  executor.run(
      1, [](std::ptrdiff_t /*job*/) { return std::vector<double>{}; },
      [&](std::ptrdiff_t /*job*/, const auto& /*nothing*/) { step(); });
}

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
    spread(count, [&](std::ptrdiff_t i) { work(i); });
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
  void spread(std::ptrdiff_t count, detail::FunctionRef<void(std::ptrdiff_t)> work) const {
    std::atomic<std::ptrdiff_t> next{0};
    std::atomic<bool> failed{false};
    std::exception_ptr failure;
    const auto drain = [&] {
      try {
        for (std::ptrdiff_t i = next++; i < count; i = next++) work(i);
      } catch (...) {
        next = count;
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    };
    std::vector<std::thread> helpers(std::max<std::ptrdiff_t>(0, std::min(count_, count) - 1));
    for (std::thread& helper : helpers) {
      try {
        helper = std::thread(drain);
      } catch (const std::system_error&) {
        break;  // the threads that did start do the work
      }
    }
    drain();
    for (std::thread& helper : helpers)
      if (helper.joinable()) helper.join();
    if (failure) std::rethrow_exception(failure);
  }

  std::ptrdiff_t count_;
};

}  // namespace shoal
