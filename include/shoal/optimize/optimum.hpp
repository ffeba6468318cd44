#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::optimize {

/// A checked minimum, on the natural scale.
struct Optimum {
  double objective = 0;
  std::vector<std::string> names;
  Vector<double> values;
  /// The inverse Hessian. Parameters on an edge are held there, and have zero variance.
  Matrix<double> covariance;
  /// Parameters whose optimum is on an edge of their range, such as a pulse of zero.
  std::vector<std::string> at_bound;
  /// Parameters that ran off towards zero or infinity, or whose standard error exceeds their size.
  std::vector<std::string> undetermined;
  /// Whether some combination of parameters leaves the objective unchanged. Their values are then arbitrary.
  bool singular = false;
  Index evaluations = 0;
  Warnings warnings;
  /// Other minima that the search met behind a barrier, and within 7 of this one's objective; best first.
  std::vector<Vector<double>> rivals{};

  double operator[](std::string_view name) const {
    return values[detail::position_of(names, name, "parameter")];
  }

  [[nodiscard]] double standard_error(std::string_view name) const {
    const Index i = detail::position_of(names, name, "parameter");
    return std::sqrt(covariance(i, i));
  }
};

}  // namespace shoal::optimize
