#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/parameters.hpp>
#include <shoal/core/types.hpp>

namespace shoal {

/// The box in which an optimizer searches.
struct Bounds {
  Vector<double> lower;
  Vector<double> upper;

  [[nodiscard]] Vector<double> clamp(const Vector<double>& x) const {
    return detail::tabulate<Vector<double>>(
        x.size(), [&](Index i) { return std::min(std::max(x[i], lower[i]), upper[i]); });
  }
};

namespace detail {

/// Maps between three scales of a parameter vector.
///
///   support       natural value from search x       search x from sampling v
///   real          scale x                           v
///   positive      scale e^x                         v
///   nonnegative   scale (e^x - 1),     x >= 0       ramp(v) / sharpness
///   interval      offset + scale x,    0 <= x <= 1  logistic(v)
///
/// Search coordinates are all of order one, and reach zero exactly. Sampling coordinates have no edges.
///
/// The first parameter with ridge 1 is the pivot, and each other natural value is multiplied by
/// pivot^ridge. For a depletion model the coordinates are then q, q × pulse and ratios of q: expected
/// CPUE is linear in the first two, so the posterior is close to normal, and infinite abundance becomes
/// the ordinary edge q = 0. Where catch goes as abundance^beta, samplers take q^(1/beta) × pulse.
class Coordinates {
 public:
  Coordinates() = default;

  /// `center` is a plausible point, from which the scales on the ridge are taken.
  Coordinates(const Parameters& parameters, const Vector<double>& center) {
    for (Index i = 0; i < parameters.size(); ++i) {
      const Parameter& p = parameters[i];
      axes_.push_back({p.support, p.scale, p.offset, p.ridge});
      if (p.ridge == 1 && pivot_ < 0) pivot_ = i;
      if (p.bends_ridge) bend_ = i;
    }
    if (pivot_ < 0) {
      for (Axis& axis : axes_) axis.ridge = 0;
      bend_ = -1;
      return;
    }
    center_pivot_ = center[pivot_];
    axes_[pivot_] = {Support::nonnegative, pivot_scale * center[pivot_], 0, 0};
    for (Axis& axis : axes_) {
      axis.scale /= std::pow(parameters[pivot_].initial, axis.ridge);
      ridge_sum_ += axis.ridge;
      abundances_ += axis.ridge < 0 ? 1 : 0;
    }
  }

  [[nodiscard]] Index size() const { return count(axes_); }

  [[nodiscard]] Bounds bounds() const {
    Bounds box{Vector<double>::Constant(size(), -infinity), Vector<double>::Constant(size(), infinity)};
    for (Index i = 0; i < size(); ++i) {
      if (axes_[i].support == Support::real) continue;
      box.lower[i] = axes_[i].support == Support::positive ? -reach : 0;
      box.upper[i] = axes_[i].support == Support::interval ? 1 : reach;
    }
    if (pivot_ >= 0) box.lower[pivot_] = smallest_pivot;
    return box;
  }

  template <class Scalar>
  void natural_from_search(const View<Scalar>& x, Span<Scalar> theta) const {
    using std::exp;
    for (Index i = 0; i < size(); ++i) {
      const Axis& axis = axes_[i];
      if (axis.support == Support::positive)
        theta[i] = axis.scale * exp(x[i]);
      else if (axis.support == Support::nonnegative)
        theta[i] = axis.scale * (exp(x[i]) - 1.0);
      else
        theta[i] = axis.offset + axis.scale * x[i];
    }
    for (Index i = 0; i < size(); ++i)
      if (axes_[i].ridge != 0) theta[i] *= ridge_factor(i, theta[pivot_]);
  }

  /// Returns log |d natural / d v| up to a constant, or -infinity out of reach. `x` is a by-product.
  template <class Scalar>
  [[nodiscard]] Scalar natural_from_sampling(const View<Scalar>& v, Span<Scalar> x,
                                             Span<Scalar> theta) const {
    using std::exp;
    using std::log;
    Scalar log_jacobian(0.0);
    for (Index i = 0; i < size(); ++i) {
      const Support support = axes_[i].support;
      x[i] = v[i];
      if (support == Support::real) continue;
      if (support == Support::interval) {
        x[i] = 1.0 / (1.0 + exp(-v[i]));
        log_jacobian += log(x[i] * (1.0 - x[i]));
        continue;
      }
      if (support == Support::nonnegative) {
        const auto [height, slope] = ramp(v[i]);
        x[i] = height / sharpness;
        if (v[i] < 0.0) log_jacobian += log(slope);
      }
      log_jacobian += x[i] > reach || x[i] < -reach ? Scalar(-infinity) : x[i];
    }
    natural_from_search(view(x), theta);
    if (ridge_sum_ != 0) log_jacobian += ridge_sum_ * log(theta[pivot_]);
    if (bend_ < 0) return log_jacobian;
    const Scalar log_factor = log_bend(theta[pivot_], theta[bend_]);
    scale_abundances(theta, Scalar(exp(log_factor)));
    return log_jacobian + abundances_ * log_factor;
  }

  /// Turns a gradient by the natural values into one by the search coordinates.
  void gradient_to_search(View<double> theta, Span<double> gradient) const {
    for (Index i = 0; i < size(); ++i)
      if (axes_[i].ridge != 0) gradient[pivot_] += axes_[i].ridge * gradient[i] * theta[i] / theta[pivot_];
    for (Index i = 0; i < size(); ++i) gradient[i] *= stretch(i, theta);
  }

  /// Turns it into one by the sampling coordinates, and adds that of the log Jacobian.
  /// It spends `theta`.
  void gradient_to_sampling(View<double> v, View<double> x, Span<double> theta, Span<double> gradient) const {
    if (bend_ >= 0) {
      double pull = abundances_;
      for (Index i = 0; i < size(); ++i) pull += axes_[i].ridge < 0 ? gradient[i] * theta[i] : 0;
      gradient[pivot_] += pull * (1 - 1 / theta[bend_]) / theta[pivot_];
      gradient[bend_] += pull * std::log(theta[pivot_] / center_pivot_) / square(theta[bend_]);
      const double factor = std::exp(log_bend(theta[pivot_], theta[bend_]));
      scale_abundances(gradient, factor);
      scale_abundances(theta, 1 / factor);
    }
    if (pivot_ >= 0) gradient[pivot_] += ridge_sum_ / theta[pivot_];
    gradient_to_search(view(theta), gradient);
    for (Index i = 0; i < size(); ++i) {
      if (axes_[i].support == Support::positive) {
        gradient[i] += 1;
      } else if (axes_[i].support == Support::interval) {
        gradient[i] = gradient[i] * x[i] * (1 - x[i]) + 1 - 2 * x[i];
      } else if (axes_[i].support == Support::nonnegative) {
        const double slope = ramp(v[i]).second;
        const double w = 1 - std::min(v[i], 0.0);
        gradient[i] = (gradient[i] + 1) * slope / sharpness + w - 1 / w;
      }
    }
  }

  /// d theta[i] / d x[i].
  [[nodiscard]] double stretch(Index i, View<double> theta) const {
    const Axis& axis = axes_[i];
    if (axis.support == Support::positive) return theta[i];
    const double scale = axis.scale * (axis.ridge == 0 ? 1 : ridge_factor(i, theta[pivot_]));
    return axis.support == Support::nonnegative ? theta[i] + scale : scale;
  }

  [[nodiscard]] Vector<double> search_from_natural(const Vector<double>& theta) const {
    Vector<double> x(size());
    for (Index i = 0; i < size(); ++i) {
      const Axis& axis = axes_[i];
      x[i] = (theta[i] / (axis.ridge == 0 ? 1 : ridge_factor(i, theta[pivot_])) - axis.offset) / axis.scale;
      if (axis.support == Support::positive) x[i] = std::log(x[i]);
      if (axis.support == Support::nonnegative) x[i] = std::log1p(x[i]);
    }
    return x;
  }

  /// A value on an edge of its support is moved a little inside.
  [[nodiscard]] Vector<double> sampling_from_natural(Vector<double> theta) const {
    constexpr double margin = 1e-4;
    if (bend_ >= 0) scale_abundances(span(theta), std::exp(-log_bend(theta[pivot_], theta[bend_])));
    Vector<double> v = search_from_natural(theta);
    for (Index i = 0; i < size(); ++i) {
      if (axes_[i].support == Support::nonnegative) {
        v[i] = inverse_ramp(sharpness * (v[i] == 0 ? margin : v[i]));
      } else if (axes_[i].support == Support::interval) {
        const double share = std::clamp(v[i], margin, 1 - margin);
        v[i] = std::log(share / (1 - share));
      }
    }
    return v;
  }

 private:
  using Support = Parameter::Support;
  struct Axis {
    Support support;
    double scale;
    double offset;
    int ridge;
  };

  static constexpr double reach = 18.420680743952367;  // log 1e8
  /// Data resolve a pulse to roughly a tenth of the stock, so the edge at zero is rounded over that distance.
  static constexpr double sharpness = 10;
  /// Keeps the pivot's map close to linear around its center.
  static constexpr double pivot_scale = 3;
  static constexpr double smallest_pivot = 1e-6;

  /// 1 + v above zero, and e^(v - v²/2) below, with its slope. A density that is level near zero gets a
  /// normal tail in v, where a logarithm would give it a long one, in which samplers stick.
  template <class Scalar>
  static std::pair<Scalar, Scalar> ramp(const Scalar& v) {
    using std::exp;
    if (v >= 0.0) return {1.0 + v, Scalar(1.0)};
    const Scalar height = exp(v - 0.5 * v * v);
    return {height, height * (1.0 - v)};
  }

  /// NaN for a height below zero.
  static double inverse_ramp(double height) {
    return height >= 1 ? height - 1 : 1 - std::sqrt(1 - 2 * std::log(height));
  }

  template <class Scalar>
  [[nodiscard]] Scalar ridge_factor(Index i, const Scalar& pivot) const {
    return axes_[i].ridge > 0 ? pivot : Scalar(1.0 / pivot);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_bend(const Scalar& pivot, const Scalar& power) const {
    using std::log;
    return (1.0 - 1.0 / power) * log(pivot / center_pivot_);
  }

  template <class Scalar>
  void scale_abundances(Span<Scalar> values, const Scalar& factor) const {
    for (Index i = 0; i < size(); ++i)
      if (axes_[i].ridge < 0) values[i] *= factor;
  }

  std::vector<Axis> axes_;
  Index bend_ = -1;
  double center_pivot_ = 1;
  double abundances_ = 0;
  Index pivot_ = -1;
  double ridge_sum_ = 0;
};

}  // namespace detail
}  // namespace shoal
