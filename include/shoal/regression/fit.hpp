#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/regression/design.hpp>

namespace shoal::regression {

/// Gaussian with the identity link, binomial with the logit link, or Tweedie with the log link.
enum class Family : std::uint8_t { gaussian, binomial, tweedie };

}  // namespace shoal::regression

namespace shoal::regression::detail {

/// The mean, and its slope by the linear predictor.
inline std::pair<double, double> inverse_link(Family family, double linear) {
  if (family == Family::gaussian) return {linear, 1};
  if (family == Family::tweedie) return {std::exp(linear), std::exp(linear)};
  const double mean = 1 / (1 + std::exp(-linear));
  return {mean, mean * (1 - mean)};
}

}  // namespace shoal::regression::detail

namespace shoal::regression {

struct Prediction {
  /// On the scale of the response.
  Array<double> mean;
  Array<double> se;
};

/// The mean response at each level of a factor, over the same mix of everything else.
struct Margins {
  std::vector<std::string> levels;
  Vector<double> means;
  Matrix<double> covariance;
};

struct VarianceComponent {
  std::string name;
  Index groups = 0;
  double variance = 0;
};

/// A fitted linear, generalized, additive or mixed model.
struct Fit {
  Design design;
  Family family = Family::gaussian;
  /// In the order of `design.names()`. Aliased ones are zero, with no variance.
  Vector<double> coefficients;
  Matrix<double> covariance;
  std::vector<std::string> aliased;
  std::vector<VarianceComponent> random;
  /// The residual variance; 1 for the binomial.
  double dispersion = 1;
  /// For a mixed model, the REML criterion.
  double deviance = 0;
  /// The share of the null deviance that is explained; zero for a mixed model.
  double r_squared = 0;
  /// Fewer than the coefficients where smooths are penalized.
  double effective_parameters = 0;
  Index rows = 0;
  Index rows_dropped = 0;
  Warnings warnings;
  /// Of a Tweedie model: the variance is the dispersion times the mean to this power.
  double power = 0;

  double operator[](std::string_view name) const { return coefficients[position(name)]; }
  [[nodiscard]] double standard_error(std::string_view name) const {
    return std::sqrt(covariance(position(name), position(name)));
  }

  /// Random effects are left at zero.
  [[nodiscard]] Prediction predict(const Frame& frame) const {
    const detail::SparseRows x = design.matrix(frame);
    Prediction result{Array<double>(frame.rows()), Array<double>(frame.rows())};
    for (Index i = 0; i < frame.rows(); ++i) {
      Vector<double> slope = Vector<double>::Zero(design.size());
      result.mean[i] = respond(x, i, slope);
      result.se[i] = std::sqrt(std::max(0.0, slope.dot(covariance * slope)));
    }
    return result;
  }

  /// The mix is that of up to 2,000 evenly spaced rows of `frame`.
  [[nodiscard]] Margins margins(const Frame& frame, const std::string& factor) const {
    const Index n = std::min<Index>(frame.rows(), 2'000);
    std::vector<Index> spaced(n);
    for (Index i = 0; i < n; ++i) spaced[i] = i * frame.rows() / n;
    Frame mix = frame.select(spaced);
    const std::vector<std::string>& levels = design.levels(factor);
    Vector<double> means = Vector<double>::Zero(detail::count(levels));
    Matrix<double> slopes(design.size(), means.size());
    for (Index l = 0; l < means.size(); ++l) {
      const detail::SparseRows x =
          design.matrix(mix.set(factor, Factor{{levels[l]}, std::vector<std::int32_t>(n, 0)}));
      Vector<double> slope = Vector<double>::Zero(design.size());
      for (Index i = 0; i < n; ++i) means[l] += respond(x, i, slope) / static_cast<double>(n);
      slopes.col(l) = slope / static_cast<double>(n);
    }
    return {levels, means, slopes.transpose() * Matrix<double>(covariance * slopes)};
  }

 private:
  [[nodiscard]] Index position(std::string_view name) const {
    return detail::position_of(design.names(), name, "coefficient");
  }

  /// The mean of one row. Adds its gradient by the coefficients to `slope`.
  double respond(const detail::SparseRows& x, Index row, Vector<double>& slope) const {
    const auto [mean, stretch] = detail::inverse_link(family, x.row(row).dot(coefficients));
    for (detail::SparseRows::InnerIterator entry(x, row); entry; ++entry)
      slope[entry.col()] += entry.value() * stretch;
    return mean;
  }
};

}  // namespace shoal::regression
