#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

#include <shoal/core/types.hpp>

namespace shoal {

/// A work array on the stack, so that an evaluation neither allocates nor shares state between threads.
/// Only an array longer than `Capacity` goes to the heap. Doubles start uninitialized.
template <class Scalar, std::size_t Capacity = (sizeof(Scalar) <= 16 ? 2048 : 512)>
class Scratch {
 public:
  explicit Scratch(Index size) : size_(size) {
    if (size <= static_cast<Index>(Capacity)) {
      data_ = reinterpret_cast<Scalar*>(local_.data());
      std::uninitialized_default_construct_n(data_, size);
    } else {
      heap_.resize(size);
      data_ = heap_.data();
    }
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    if (heap_.empty()) std::destroy_n(data_, size_);
  }

  [[nodiscard]] Span<Scalar> span() { return {data_, size_}; }
  [[nodiscard]] View<Scalar> view() const { return {data_, size_}; }
  Scalar& operator[](Index i) { return data_[i]; }
  const Scalar& operator[](Index i) const { return data_[i]; }

 private:
  alignas(64) std::array<std::byte, Capacity * sizeof(Scalar)> local_;
  std::vector<Scalar, Eigen::aligned_allocator<Scalar>> heap_;
  Index size_;
  Scalar* data_ = nullptr;
};

}  // namespace shoal
