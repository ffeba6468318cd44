#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <type_traits>
#include <variant>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/densities.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/target.hpp>

namespace shoal {

// A distribution, for use as a prior:
//
//   template <class Scalar> Scalar log_density(const Scalar& x) const;   up to a constant
//   void check() const;                                                  optional: throws on bad settings
//   static constexpr bool proper = false;                                optional: it has no finite integral
//   std::string words() const;                                           optional: its name in reports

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

/// For a standard deviation that may be as small as zero.
struct HalfNormal {
  double sd = 1;

  void check() const { detail::require_positive(sd, "the standard deviation of a half-normal prior"); }
  [[nodiscard]] std::string words() const { return detail::text("half-normal, sd ", sd); }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    return x < 0.0 ? Scalar(-infinity) : Normal{0, sd}.log_density(x);
  }
};

/// On a parameter that cannot be negative, this and `Cauchy` are cut off at zero.
struct Student {
  double freedom = 3;
  double center = 0;
  double scale = 1;

  void check() const {
    detail::require_positive(freedom, "the degrees of freedom of a Student prior");
    detail::require_finite(center, "the center of a Student or Cauchy prior");
    detail::require_positive(scale, "the scale of a Student or Cauchy prior");
  }
  [[nodiscard]] std::string words() const {
    return detail::text("Student, ", freedom, " degrees of freedom, center ", center, ", scale ", scale);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    using std::log;
    return -(freedom + 1) / 2 * log(1.0 + detail::square<Scalar>((x - center) / scale) / freedom);
  }
};

struct Cauchy {
  double center = 0;
  double scale = 1;

  void check() const { Student{1, center, scale}.check(); }
  [[nodiscard]] std::string words() const {
    return detail::text("Cauchy, center ", center, ", scale ", scale);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    return Student{1, center, scale}.log_density(x);
  }
};

/// Its mean is shape / rate.
struct Gamma {
  double shape = 1;
  double rate = 1;

  void check() const {
    detail::require_positive(shape, "the shape of a gamma prior");
    detail::require_positive(rate, "the rate of a gamma prior");
  }
  [[nodiscard]] std::string words() const { return detail::text("gamma, shape ", shape, ", rate ", rate); }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    using detail::times_log;
    return times_log(shape - 1, x) - rate * x;
  }
};

/// Stretched from `lower` to `upper`, such as 0.2 to 1 for a steepness.
struct Beta {
  double a = 1;
  double b = 1;
  double lower = 0;
  double upper = 1;

  void check() const {
    for (const double shape : {a, b}) detail::require_positive(shape, "a shape of a beta prior");
    detail::require_positive(upper - lower, "the upper end of a beta prior less the lower");
  }
  [[nodiscard]] std::string words() const {
    return detail::text("beta, shapes ", a, " and ", b, ", from ", lower, " to ", upper);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    using detail::times_log;
    return times_log(a - 1, Scalar(x - lower)) + times_log(b - 1, Scalar(upper - x));
  }
};

class AnyDistribution;

namespace detail {

template <class T>
using ProperOf = std::bool_constant<T::proper>;
template <class T>
using ImproperOf = std::enable_if_t<!T::proper>;
template <class T>
using LogDensityOf = decltype(in<T>().log_density(0.0));
template <class T>
using WordsOf = decltype(std::string(in<T>().words()));
template <class T>
using PlainValueOf = decltype(value_of(in<T>()));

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
    return distribution.is_proper();
  else
    return !detected<ImproperOf, Distribution>;
}

}  // namespace detail

/// Any distribution, chosen at run time. One that is not a `Choice` is known by its value and its slope.
class AnyDistribution {
 public:
  using Choice = std::variant<Flat, LogUniform, Normal, Lognormal, InverseGammaVariance>;

  AnyDistribution() = default;
  template <class Distribution,
            class = std::enable_if_t<std::is_constructible_v<Choice, Distribution> ||
                                     detail::detected<detail::LogDensityOf, Distribution>>>
  AnyDistribution(Distribution distribution) {
    if constexpr (std::is_constructible_v<Choice, Distribution>) {
      choice_ = distribution;
    } else {
      std::string words = "your own";
      if constexpr (detail::detected<detail::WordsOf, Distribution>) words = distribution.words();
      other_ = std::make_shared<const Other>(
          Other{[distribution](double x) -> Dual<1> { return distribution.log_density(detail::variable(x)); },
                [distribution] { detail::check(distribution); }, words, detail::is_proper(distribution)});
    }
  }

  /// `Flat` for a distribution that is not among them.
  [[nodiscard]] const Choice& choice() const { return choice_; }
  /// The name of such a one; otherwise empty.
  [[nodiscard]] std::string other() const { return other_ ? other_->words : ""; }
  [[nodiscard]] bool is_flat() const { return !other_ && std::holds_alternative<Flat>(choice_); }
  [[nodiscard]] bool is_proper() const {
    return other_ ? other_->proper : std::visit([](const auto& d) { return detail::is_proper(d); }, choice_);
  }
  void check() const {
    if (other_) other_->check();
    std::visit([](const auto& d) { detail::check(d); }, choice_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar log_density(const Scalar& x) const {
    if (!other_) return std::visit([&](const auto& d) -> Scalar { return d.log_density(x); }, choice_);
    if constexpr (std::is_arithmetic_v<Scalar>) {
      return other_->log_density(x).value();
    } else if constexpr (detail::detected<detail::PlainValueOf, Scalar>) {
      const Dual<1> here = other_->log_density(detail::value_of(x));
      return here.value() + here.derivatives()[0] * (x - detail::value_of(x));
    } else {
      throw InputError("this scalar cannot pass through the prior " + other_->words,
                       "use the distribution itself, and not an AnyDistribution");
    }
  }

 private:
  struct Other {
    std::function<Dual<1>(double)> log_density;
    std::function<void()> check;
    std::string words;
    bool proper;
  };

  Choice choice_;
  std::shared_ptr<const Other> other_;
};

}  // namespace shoal
