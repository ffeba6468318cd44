#pragma once

#include <cmath>
#include <type_traits>
#include <variant>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/target.hpp>

namespace shoal {

// A distribution, for use as a prior:
//
//   template <class Scalar> Scalar log_density(const Scalar& x) const;   up to a constant
//   void check() const;                                                  optional: throws on bad settings
//   static constexpr bool proper = false;                                optional: it has no finite integral

struct Flat {
  static constexpr bool proper = false;
  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& /*x*/) const {
    return Scalar(0.0);
  }
};

/// Flat in log x.
struct LogUniform {
  static constexpr bool proper = false;
  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    using std::log;
    return -log(x);
  }
};

/// On a parameter that cannot be negative, this is the normal cut off at zero.
struct Normal {
  double mean = 0;
  double sd = 1;

  void check() const {
    detail::require_finite(mean, "the mean of a normal prior");
    detail::require_positive(sd, "the standard deviation of a normal prior");
  }
  [[nodiscard]] double cv() const { return sd / mean; }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    return -0.5 * detail::square<Scalar>((x - mean) / sd);
  }
};

struct Lognormal {
  double median = 1;
  double sd_log = 1;

  static Lognormal from_cv(double median, double cv) { return {median, std::sqrt(std::log1p(cv * cv))}; }
  /// With this central 95% interval.
  static Lognormal from_range(double lower, double upper) {
    detail::require_positive(lower, "the lower end of a range");
    detail::require_positive(upper - lower, "the upper end of a range less the lower");
    return {std::sqrt(lower * upper), std::log(upper / lower) / (2 * 1.959964)};
  }

  void check() const {
    detail::require_positive(median, "the median of a lognormal prior");
    detail::require_positive(sd_log, "the log standard deviation of a lognormal prior");
  }
  [[nodiscard]] double cv() const { return std::sqrt(std::expm1(sd_log * sd_log)); }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    using std::log;
    const Scalar distance = log(x / median);
    return -0.5 * detail::square<Scalar>(distance / sd_log) - distance;
  }
};

/// The distribution of a standard deviation whose square is inverse gamma, as BUGS models give it.
struct InverseGammaVariance {
  double shape = 1;
  double scale = 1;

  void check() const {
    detail::require_positive(shape, "the shape of an inverse gamma prior");
    detail::require_positive(scale, "the scale of an inverse gamma prior");
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& sd) const {
    using std::log;
    return -(2 * shape + 1) * log(sd) - scale / (sd * sd);
  }
};

/// One of the distributions above, chosen at run time.
class AnyDistribution {
 public:
  using Choice = std::variant<Flat, LogUniform, Normal, Lognormal, InverseGammaVariance>;

  AnyDistribution() = default;
  template <class Distribution, class = std::enable_if_t<std::is_constructible_v<Choice, Distribution>>>
  AnyDistribution(Distribution distribution) : choice_(distribution) {}

  [[nodiscard]] const Choice& choice() const { return choice_; }
  [[nodiscard]] bool is_flat() const { return std::holds_alternative<Flat>(choice_); }
  void check() const {
    std::visit([](const auto& d) { detail::check(d); }, choice_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    return std::visit([&](const auto& d) -> Scalar { return d.log_density(x); }, choice_);
  }

 private:
  Choice choice_;
};

namespace detail {

template <class T>
using ProperOf = std::bool_constant<T::proper>;
template <class T>
using ImproperOf = std::enable_if_t<!T::proper>;
template <class T>
using LogDensityOf = decltype(in<T>().log_density(0.0));

/// Returns the log density at x and adds `weight` times its slope to `slope`.
template <class Distribution>
double add_slope(const Distribution& distribution, double x, double& slope, double weight) {
  const Dual<1> result = distribution.log_density(variable(x));
  slope += weight * result.derivatives()[0];
  return result.value();
}

template <class Distribution>
bool is_proper([[maybe_unused]] const Distribution& distribution) {
  SHOAL_OPTIONAL(Distribution, proper, (detected<ProperOf, Distribution>), "static constexpr bool proper");
  if constexpr (std::is_same_v<Distribution, AnyDistribution>)
    return std::visit([](const auto& d) { return is_proper(d); }, distribution.choice());
  else
    return !detected<ImproperOf, Distribution>;
}

}  // namespace detail
}  // namespace shoal
