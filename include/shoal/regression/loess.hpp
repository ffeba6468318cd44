#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal::regression {

struct LoessOptions {
  /// The share of the points in each neighborhood.
  double span = 0.75;
  int degree = 2;
};

/// Local regression with tricube weights, as R's loess(surface = "direct").
class Loess {
 public:
  Loess(const std::vector<double>& x, const std::vector<double>& y, LoessOptions options = {})
      : x_(view(x)), y_(view(y)), options_(options) {
    detail::require_size(y.size(), x.size(), "the response of a LOESS");
    detail::require_finite(x_.sum() + y_.sum(), "the sum of the points of a LOESS");
    detail::require_within(options.degree, 0, 2, "the degree");
    const double share = std::min(1.0, detail::require_positive(options.span, "the span"));
    neighbors_ = static_cast<Index>(std::floor(static_cast<double>(x.size()) * share + 1e-5));
    if (neighbors_ < options.degree + 2) throw too_few();
  }

  double operator()(double x) const { return (influence(x) * y_).sum(); }

  /// The weight of each point in the curve at `x`.
  [[nodiscard]] Array<double> influence(double x) const {
    const Array<double> offsets = x_ - detail::require_finite(x, "the place of a prediction");
    Array<double> order = offsets.abs();
    std::nth_element(order.begin(), order.begin() + neighbors_ - 1, order.end());
    const Array<double> u = offsets / (order[neighbors_ - 1] * std::sqrt(std::max(1.0, options_.span)));
    const Array<double> weights = (1 - u.abs().cube()).max(0).cube();
    // Polynomials in u that are orthogonal under the weights, each with its value at u = 0.
    std::vector<std::pair<Array<double>, double>> basis;
    Array<double> result = Array<double>::Zero(x_.size());
    for (int degree = 0; degree <= options_.degree; ++degree) {
      Array<double> next =
          degree == 0 ? Array<double>::Ones(x_.size()) : Array<double>(u * basis.back().first);
      double at_zero = degree == 0 ? 1 : 0;
      for (const auto& [lower, lower_at_zero] : basis) {
        const double overlap = (weights * next * lower).sum();
        next -= overlap * lower;
        at_zero -= overlap * lower_at_zero;
      }
      const double norm = std::sqrt((weights * next.square()).sum());
      if (!(norm > 1e-8)) throw too_few();
      basis.emplace_back(next / norm, at_zero / norm);
      result += basis.back().second * weights * basis.back().first;
    }
    return result;
  }

 private:
  [[nodiscard]] static InputError too_few() {
    return {"a neighborhood of the LOESS has too few different points",
            "widen the span, or lower the degree"};
  }

  Array<double> x_;
  Array<double> y_;
  LoessOptions options_;
  Index neighbors_ = 0;
};

}  // namespace shoal::regression
