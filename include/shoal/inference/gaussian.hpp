#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/core/function_ref.hpp>
#include <shoal/core/random.hpp>
#include <shoal/core/special.hpp>
#include <shoal/optimize/optimum.hpp>

namespace shoal::inference {

/// The distribution of mean + factor × z, for standard normal z.
struct Gaussian {
  Vector<double> mean;
  Matrix<double> factor;

  /// Of the logarithms of parameters that are all positive. Throws `FitError` if they have no covariance.
  static Gaussian of_logs(const optimize::Optimum& optimum) {
    Matrix<double> covariance = optimum.covariance;
    for (Index j = 0; j < covariance.cols(); ++j) {
      for (Index i = 0; i < covariance.rows(); ++i) covariance(i, j) /= optimum.values[i] * optimum.values[j];
      covariance(j, j) += 1e-12;  // a parameter on an edge has none
    }
    auto lower = detail::cholesky(covariance);
    if (!lower)
      throw FitError("the optimum has no covariance; give priors to its weakly determined parameters");
    return {detail::tabulate<Vector<double>>(covariance.rows(),
                                             [&](Index i) { return std::log(optimum.values[i]); }),
            std::move(*lower)};
  }

  [[nodiscard]] double sd(Index i) const {
    double sum = 0;
    for (Index j = 0; j < factor.cols(); ++j) sum += factor(i, j) * factor(i, j);
    return std::sqrt(sum);
  }

  /// Of element i.
  [[nodiscard]] double quantile(Index i, double probability) const {
    return mean[i] + detail::normal_quantile(probability) * sd(i);
  }

  /// Of e to the power of element i.
  [[nodiscard]] Interval exp_interval(Index i) const {
    return {std::exp(quantile(i, 0.025)), std::exp(mean[i]), std::exp(quantile(i, 0.975))};
  }

  /// With further elements, which are zero for sure until their part of the factor is set.
  [[nodiscard]] Gaussian extended(Index more) const {
    Gaussian result{Vector<double>::Zero(mean.size() + more),
                    Matrix<double>::Zero(factor.rows() + more, factor.cols() + more)};
    for (Index i = 0; i < mean.size(); ++i) {
      result.mean[i] = mean[i];
      for (Index j = 0; j < factor.cols(); ++j) result.factor(i, j) = factor(i, j);
    }
    return result;
  }

  /// That of a smooth function of it, by the delta method.
  [[nodiscard]] Gaussian through(detail::FunctionRef<Vector<double>(const Vector<double>&)> f) const {
    constexpr double step = 1e-5;
    Gaussian result{f(mean), {}};
    result.factor.setZero(result.mean.size(), factor.cols());
    for (Index j = 0; j < factor.cols(); ++j) {
      for (const double side : {-step, step}) {
        Vector<double> x = mean;
        detail::add_scaled(x.data(), side, &factor(0, j), x.size());
        detail::add_scaled(detail::column_of(result.factor, j).data(), 0.5 / side, f(x).data(),
                           result.mean.size());
      }
    }
    return result;
  }

  Vector<double> draw(Rng& rng) const {
    Vector<double> x = mean;
    for (Index j = 0; j < factor.cols(); ++j)
      detail::add_scaled(x.data(), rng.normal(), &factor(0, j), x.size());
    return x;
  }
};

}  // namespace shoal::inference
