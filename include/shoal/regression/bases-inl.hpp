#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <Eigen/Eigenvalues>

#include <shoal/core/dense.hpp>
#include <shoal/regression/bases.hpp>

namespace shoal::regression::detail {

SHOAL_INLINE SplineBasis::SplineBasis(std::vector<Place> places, Index variables, Index size,
                                      const std::string& name)
    : variables_(variables) {
  places = distinct(std::move(places));
  const Index flat = 1 + variables;
  if (count(places) <= flat)
    throw InputError(text("'", name, "' has fewer than ", variables == 1 ? "three" : "four",
                          " different values, too few to smooth"),
                     "use it as a plain term");
  for (std::size_t d = 0; d < 2; ++d) {
    const auto [low, high] = std::minmax_element(places.begin(), places.end(),
                                                 [&](const Place& a, const Place& b) { return a[d] < b[d]; });
    center_[d] = ((*low)[d] + (*high)[d]) / 2;
    radius_ = std::max(radius_, (*high)[d] - center_[d]);
  }
  const Index m = std::min(count(places), most_knots);
  const Index k = std::min(size, m);
  for (Index i = 0; i < m; ++i) knots_.push_back(scaled(places[i * (count(places) - 1) / (m - 1)]));
  Matrix<double> bending(m, m);
  Matrix<double> plane = Matrix<double>::Ones(m, flat);
  for (Index i = 0; i < m; ++i) {
    for (Index j = 0; j < m; ++j) bending(i, j) = energy(knots_[i], knots_[j]);
    for (Index d = 0; d < variables; ++d) plane(i, 1 + d) = knots_[i][d];
  }

  using Eigenproblem = Eigen::SelfAdjointEigenSolver<Matrix<double>>;
  const Eigenproblem whole(bending);
  Matrix<double> leading(m, k);
  for (Index j = 0, low = 0, high = m - 1; j < k; ++j)
    leading.col(j) =
        whole.eigenvectors().col(-whole.eigenvalues()[low] > whole.eigenvalues()[high] ? low++ : high--);
  // Keeps the combinations that are orthogonal to constants and lines, which makes the spline natural.
  const Eigenproblem overlap(gram(product(transposed(leading), plane)));
  const Matrix<double> free = product(leading, overlap.eigenvectors().leftCols(k - flat));
  const Eigenproblem penalty(product(transposed(free), product(bending, free)));
  weights_ = product(free, penalty.eigenvectors());
  for (Index j = 0; j < k - flat; ++j)
    weights_.col(j) /= std::sqrt(std::max(penalty.eigenvalues()[j], 1e-14));
}

}  // namespace shoal::regression::detail
