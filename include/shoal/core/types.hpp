#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include <Eigen/Core>

#include <shoal/core/config.hpp>

static_assert(EIGEN_VERSION_AT_LEAST(3, 4, 0), "shoal needs Eigen 3.4; put its folder before any older one");

namespace shoal {

using Eigen::Dynamic;
using Eigen::Index;

template <class Scalar, int Size = Dynamic>
using Vector = Eigen::Matrix<Scalar, Size, 1>;
template <class Scalar>
using Matrix = Eigen::Matrix<Scalar, Dynamic, Dynamic>;
/// A column with element-wise arithmetic.
template <class Scalar>
using Array = Eigen::Array<Scalar, Dynamic, 1>;

/// Numbers that someone else owns, to read (`View`) or to write (`Span`). Policies work on these.
template <class Scalar>
using View = Eigen::Map<const Array<Scalar>>;
template <class Scalar>
using Span = Eigen::Map<Array<Scalar>>;

/// A view of any contiguous container.
template <class Container>
View<typename Container::value_type> view(const Container& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

template <class Container>
Span<typename Container::value_type> span(Container& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

inline constexpr double infinity = std::numeric_limits<double>::infinity();

namespace detail {

template <class Container>
Index count(const Container& items) {
  return static_cast<Index>(items.size());
}

// Each new kind of Eigen expression costs about as much to compile as a page of loops, so code that is not
// hot copies with these.

template <class Derived>
std::vector<double> to_std(const Eigen::DenseBase<Derived>& values) {
  const auto& plain = values.derived().eval();
  return {plain.data(), plain.data() + plain.size()};
}

/// `size` values `f(0)`, `f(1)`, ...
template <class Result = Array<double>, class Function>
Result tabulate(Index size, const Function& f) {
  Result result(size);
  for (Index i = 0; i < size; ++i) result[i] = f(i);
  return result;
}

inline std::vector<double> row_of(const Matrix<double>& matrix, Index row) {
  return tabulate<std::vector<double>>(matrix.cols(), [&](Index j) { return matrix(row, j); });
}

inline View<double> column_of(const Matrix<double>& matrix, Index column) {
  return {matrix.data() + column * matrix.rows(), matrix.rows()};
}
inline Span<double> column_of(Matrix<double>& matrix, Index column) {
  return {matrix.data() + column * matrix.rows(), matrix.rows()};
}

#ifdef SHOAL_COMPILED
/// Eigen frees memory in a way that depends on the CPU flags. If this is undefined at link time, give
/// shoal::compiled the flags of the code that uses it, through CMAKE_CXX_FLAGS.
template <int Bytes>
bool compiled_with_eigen_alignment();
inline const bool same_alignment = compiled_with_eigen_alignment<EIGEN_DEFAULT_ALIGN_BYTES>();
#endif

}  // namespace detail
}  // namespace shoal
