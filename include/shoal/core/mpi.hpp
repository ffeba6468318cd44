#pragma once

#include <chrono>
#include <cstddef>
#include <exception>
#include <numeric>
#include <string>
#include <thread>
#include <vector>

#include <mpi.h>

#include <shoal/core/error.hpp>

namespace shoal {

/// An executor (core/executor.hpp) over the processes of a communicator, for work that gives a
/// `std::vector<double>`. No umbrella header includes this one; link with MPI to use it.
/// Jobs go out in rounds of one per process. If one throws, every process throws.
class MpiGroup {
 public:
  /// The caller has started MPI, and keeps the communicator alive.
  explicit MpiGroup(MPI_Comm communicator) : communicator_(communicator) {
    MPI_Comm_rank(communicator_, &rank_);
    MPI_Comm_size(communicator_, &size_);
  }

  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] int processes() const { return size_; }

  void share(std::vector<double>& values) const {
    auto size = static_cast<int>(values.size());
    MPI_Bcast(&size, 1, MPI_INT, 0, communicator_);
    values.resize(size);
    MPI_Bcast(values.data(), size, MPI_DOUBLE, 0, communicator_);
  }

  template <class Work, class Collect>
  void run(std::ptrdiff_t count, const Work& work, const Collect& collect) const {
    for (std::ptrdiff_t first = 0; first < count; first += size_) {
      std::vector<double> result;
      together([&] {
        if (first + rank_ < count) result = work(first + rank_);
      });
      const std::vector<std::vector<double>> results = gather(result);
      together([&] {
        for (int r = 0; is_root() && r < size_ && first + r < count; ++r) collect(first + r, results[r]);
      });
    }
  }

 private:
  /// Runs `step` here, and throws everywhere if it threw anywhere.
  template <class Step>
  void together(const Step& step) const {
    std::exception_ptr failure;
    try {
      step();
    } catch (...) {
      failure = std::current_exception();
    }
    int failed = failure ? rank_ : -1;
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, communicator_);
    if (failure) std::rethrow_exception(failure);
    if (failed >= 0) throw Error("process " + std::to_string(failed) + " stopped; see its message");
  }

  /// By collective calls alone, which cannot meet the caller's own messages.
  [[nodiscard]] std::vector<std::vector<double>> gather(const std::vector<double>& own) const {
    const auto size = static_cast<int>(own.size());
    std::vector<int> sizes(size_);
    MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, communicator_);
    std::vector<int> firsts(size_ + 1);
    std::partial_sum(sizes.begin(), sizes.end(), firsts.begin() + 1);
    std::vector<double> joined(firsts.back());
    MPI_Gatherv(own.data(), size, MPI_DOUBLE, joined.data(), sizes.data(), firsts.data(), MPI_DOUBLE, 0,
                communicator_);
    std::vector<std::vector<double>> all;
    for (int r = 0; r < size_; ++r)
      all.emplace_back(joined.begin() + firsts[r], joined.begin() + firsts[r + 1]);
    return all;
  }

  MPI_Comm communicator_;
  int rank_ = 0;
  int size_ = 1;
};

namespace detail {

class MpiSession {
 public:
  MpiSession() {
    MPI_Initialized(&started_before_);
    // Fits run on threads, but only the one that starts MPI calls it.
    if (int level = 0; started_before_ == 0) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &level);
  }
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession() {
    if (started_before_ == 0) MPI_Finalize();
  }

 private:
  int started_before_ = 0;
};

}  // namespace detail

/// All the processes of a job. It starts MPI unless the program already has, and then also ends it.
class Mpi : detail::MpiSession, public MpiGroup {
 public:
  Mpi() : MpiGroup(MPI_COMM_WORLD) { MPI_Comm_dup(MPI_COMM_WORLD, &ending_); }
  Mpi(const Mpi&) = delete;
  Mpi& operator=(const Mpi&) = delete;
  ~Mpi() { MPI_Comm_free(&ending_); }

  /// The last call of every process, with its exit status, which it returns. One that has failed waits a few
  /// seconds for the others, and then ends the whole job, since they may be waiting for it.
  [[nodiscard]] int finish(int status) const {
    MPI_Request all_here = MPI_REQUEST_NULL;
    MPI_Ibarrier(ending_, &all_here);
    for (int done = 0, waited_ms = 0; MPI_Test(&all_here, &done, MPI_STATUS_IGNORE), done == 0;
         waited_ms += status != 0 ? 5 : 0) {
      if (waited_ms > 5'000) MPI_Abort(MPI_COMM_WORLD, status);
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    return status;
  }

  static void share(std::vector<double>& values) { MpiGroup(MPI_COMM_WORLD).share(values); }

 private:
  MPI_Comm ending_ = MPI_COMM_NULL;
};

}  // namespace shoal
