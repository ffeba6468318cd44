#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include <Eigen/Core>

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

template <class Derived>
std::vector<double> to_std(const Eigen::DenseBase<Derived>& values) {
  const Array<double> plain = values.derived().array();
  return {plain.begin(), plain.end()};
}

}  // namespace detail
}  // namespace shoal
