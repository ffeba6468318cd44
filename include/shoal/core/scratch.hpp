#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

#include <shoal/core/per_thread.hpp>
#include <shoal/core/types.hpp>

namespace shoal {

/// A work array on the stack, so that an evaluation neither allocates nor shares state between threads.
/// An array longer than `Capacity` borrows memory that its thread keeps for the next time. Doubles start
/// uninitialized.
template <class Scalar, std::size_t Capacity = (sizeof(Scalar) <= 16 ? 2048 : 512)>
class Scratch {
 public:
  explicit Scratch(Index size) : size_(size) {
    if (size <= static_cast<Index>(Capacity)) {
      data_ = reinterpret_cast<Scalar*>(local_.data());
      std::uninitialized_default_construct_n(data_, size);
    } else {
      borrow();
    }
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    if (heap_.empty())
      std::destroy_n(data_, size_);
    else
      give_back();
  }

  [[nodiscard]] Span<Scalar> span() { return {data_, size_}; }
  [[nodiscard]] View<Scalar> view() const { return {data_, size_}; }
  Scalar& operator[](Index i) { return data_[i]; }
  const Scalar& operator[](Index i) const { return data_[i]; }

 private:
  using Heap = std::vector<Scalar, Eigen::aligned_allocator<Scalar>>;

  struct Pool {
    std::vector<Heap> heaps;
    std::size_t lent = 0;
  };
  static Pool& pool() { return detail::per_thread<Pool>(); }

  SHOAL_SHARED void borrow() {
    Pool& own = pool();
    if (own.lent == own.heaps.size()) own.heaps.emplace_back();
    own.heaps[own.lent].resize(size_);
    heap_.swap(own.heaps[own.lent++]);
    data_ = heap_.data();
  }
  SHOAL_SHARED void give_back() noexcept {
    if (Pool& own = pool(); own.lent > 0) heap_.swap(own.heaps[--own.lent]);
  }
  alignas(64) std::array<std::byte, Capacity * sizeof(Scalar)> local_;
  Heap heap_;
  Index size_;
  Scalar* data_ = nullptr;
};

}  // namespace shoal
