#pragma once

#include <utility>
#include <vector>

#include <shoal/regression/glm.hpp>

namespace shoal::regression {

/// A penalized spline through points, as from mgcv's gam(y ~ s(x)). Beyond the data it goes on straight.
class Smoother {
 public:
  Smoother(std::vector<double> x, std::vector<double> y, std::vector<double> weights = {},
           int basis_size = 10) {
    if (weights.empty()) weights.assign(x.size(), 1);
    fit_ = glm(Frame().set("x", std::move(x)).set("y", std::move(y)).set("w", std::move(weights)),
               detail::text("y ~ s(x,", basis_size, ")"), Family::gaussian, "w");
  }

  Prediction operator()(std::vector<double> x) const { return fit_.predict(Frame().set("x", std::move(x))); }
  [[nodiscard]] const Fit& fit() const { return fit_; }

 private:
  Fit fit_;
};

}  // namespace shoal::regression
