#pragma once

#include <cstddef>
#include <exception>
#include <string>
#include <vector>

#include <mpi.h>

#include <shoal/core/error.hpp>

namespace shoal {

/// An executor (core/executor.hpp) over the processes of an MPI job, for work that gives a
/// `std::vector<double>`. No umbrella header includes this one; link with MPI to use it.
/// Jobs go out in rounds of one per process. If one throws, every process throws.
class Mpi {
 public:
  /// Starts MPI unless the program already has, and then also ends it.
  Mpi() {
    int started = 0;
    MPI_Initialized(&started);
    owner_ = started == 0;
    if (owner_) MPI_Init(nullptr, nullptr);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  Mpi(const Mpi&) = delete;
  Mpi& operator=(const Mpi&) = delete;
  ~Mpi() {
    if (owner_) MPI_Finalize();
  }

  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  [[nodiscard]] int processes() const { return size_; }

  static void share(std::vector<double>& values) {
    auto size = static_cast<int>(values.size());
    MPI_Bcast(&size, 1, MPI_INT, 0, MPI_COMM_WORLD);
    values.resize(size);
    MPI_Bcast(values.data(), size, MPI_DOUBLE, 0, MPI_COMM_WORLD);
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
    MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    if (failure) std::rethrow_exception(failure);
    if (failed >= 0) throw Error("process " + std::to_string(failed) + " stopped; see its message");
  }

  [[nodiscard]] std::vector<std::vector<double>> gather(const std::vector<double>& own) const {
    if (!is_root()) {
      MPI_Send(own.data(), static_cast<int>(own.size()), MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
      return {};
    }
    std::vector<std::vector<double>> all{own};
    for (int r = 1; r < size_; ++r) {
      MPI_Status status;
      int size = 0;
      MPI_Probe(r, 0, MPI_COMM_WORLD, &status);
      MPI_Get_count(&status, MPI_DOUBLE, &size);
      MPI_Recv(all.emplace_back(size).data(), size, MPI_DOUBLE, r, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    }
    return all;
  }

  bool owner_ = false;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace shoal
