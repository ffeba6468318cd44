#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <Eigen/Eigenvalues>

#include <shoal/core/dense.hpp>
#include <shoal/regression/bases.hpp>

namespace shoal::detail {

SHOAL_INLINE SplineBasis::SplineBasis(const std::vector<double>& values, Index size,
                                      const std::string& name) {
  const std::vector<double> places = distinct(values);
  if (places.size() < 3)
    throw InputError("'" + name + "' has fewer than three different values, too few to smooth",
                     "use it as a plain term");
  center_ = (places.front() + places.back()) / 2;
  radius_ = places.back() - center_;
  const Index m = std::min(count(places), most_knots);
  const Index k = std::min(size, m);
  knots_.resize(m);
  for (Index i = 0; i < m; ++i) knots_[i] = (places[i * (count(places) - 1) / (m - 1)] - center_) / radius_;
  Matrix<double> energy(m, m);
  for (Index j = 0; j < m; ++j) energy.col(j) = (knots_ - knots_[j]).abs().cube();

  using Eigenproblem = Eigen::SelfAdjointEigenSolver<Matrix<double>>;
  const Eigenproblem whole(energy);
  Matrix<double> leading(m, k);
  for (Index j = 0, low = 0, high = m - 1; j < k; ++j)
    leading.col(j) =
        whole.eigenvectors().col(-whole.eigenvalues()[low] > whole.eigenvalues()[high] ? low++ : high--);
  // Keeps the combinations that are orthogonal to constants and lines, which makes the spline natural.
  Matrix<double> line = Matrix<double>::Ones(m, 2);
  line.col(1) = knots_;
  const Eigenproblem overlap(gram(product(transposed(leading), line)));
  const Matrix<double> free = product(leading, overlap.eigenvectors().leftCols(k - 2));
  const Eigenproblem penalty(product(transposed(free), product(energy, free)));
  weights_ = product(free, penalty.eigenvectors());
  for (Index j = 0; j < k - 2; ++j) weights_.col(j) /= std::sqrt(std::max(penalty.eigenvalues()[j], 1e-14));
}

}  // namespace shoal::detail
