#pragma once

// A law, one value after another.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include <shoal/core/densities.hpp>
#include <shoal/core/random.hpp>
#include <shoal/core/special.hpp>
#include <shoal/custom/laws.hpp>
#include <shoal/custom/real-inl.hpp>

namespace shoal::custom::detail {

using Form = Law::Form;

inline bool counts(Form form) { return form >= Form::poisson; }
inline bool is_composition(Form form) { return form >= Form::multinomial; }

/// What an argument of a law is called, and where it must lie.
struct Argument {
  const char* name = nullptr;
  double lower = 0, upper = infinity;
  bool may_touch = false;

  [[nodiscard]] bool admits(double x) const {
    return std::isfinite(x) && (may_touch ? x >= lower && x <= upper : x > lower && x < upper);
  }
};

inline std::array<Argument, 3> arguments_of(Form form) {
  const Argument mean{"mean", -infinity};
  const std::array<std::array<Argument, 3>, 9> table{
      {{mean, {"sd"}},
       {mean, {"sd"}, {"correlation", -1, 1}},
       {{{"median"}, {"log sd"}}},
       {{{"mean"}, {"CV"}}},
       {{{"mean", 0, infinity, true}}},
       {{{"trials", 0, infinity, true}, {"chance", 0, 1, true}}},
       {{{"mean", 0, infinity, true}, {"size"}}},
       {{{"share", 0, infinity, true}}},
       {{{"share", 0, infinity, true}, {"concentration"}}}}};
  return table[static_cast<std::size_t>(form)];
}

/// The distribution of one value, given those before it. That of an AR(1) series is normal, and that of a
/// class of a sample binomial, or for the Dirichlet-multinomial, beta-binomial with `a` trials and the shapes
/// b and c.
struct Step {
  Form form = Form::normal;
  Real a{}, b{}, c{};

  /// `x` holds the values before i, and for a composition `left` is the count of the classes from i on.
  static Step of(const Law& law, Index i, const Reals& x, double left = 0) {
    const auto& [first, second, third] = law.arguments;
    if (law.form == Form::ar1 && i > 0)
      return {Form::normal, first[i] + third[i] * (x[i - 1] - first[i - 1]),
              second[i] * sqrt(1 - third[i] * third[i])};
    if (!is_composition(law.form))
      return {law.form == Form::ar1 ? Form::normal : law.form, first[i], second[i]};
    double whole = 0;
    double later = 0;
    for (Index k = 0; k < x.size(); ++k) {
      whole += Graph::value_of(first[k]);
      later += k > i ? Graph::value_of(first[k]) : 0;
    }
    const double own = Graph::value_of(first[i]);
    if (law.form == Form::multinomial || own == 0 || later == 0)
      return {Form::binomial, left, own == 0 ? 0 : own / (own + later)};
    const double weight = Graph::value_of(second[i]) / whole;
    return {law.form, left, weight * own, weight * later};
  }

  [[nodiscard]] Real log_density(const Real& x) const {
    switch (form) {
      case Form::lognormal:
        return lognormal_log_density(x, a, b);
      case Form::gamma:
        return gamma_log_density(x, a, b);
      case Form::poisson:
        return poisson_log_density(x.value(), a);
      case Form::binomial:
        return binomial_log_density(x.value(), a.value(), b);
      case Form::negative_binomial:
        return negative_binomial_log_density(x.value(), a, b);
      case Form::dirichlet_multinomial:
        return dirichlet_multinomial_log_density(std::array{x.value(), (a - x).value()}, std::array{b, c},
                                                 b + c);
      default:
        return normal_log_density(x, a, b);
    }
  }

  // The rest is for steps of constants.

  /// As the last class of a sample is.
  [[nodiscard]] bool is_certain() const {
    return counts(form) && (a == 0 || (form == Form::binomial && (b == 0 || b == 1)));
  }

  /// NaN if the arguments are out of range.
  double draw(Rng& rng) const {
    const double p = a.value();
    const double q = b.value();
    const auto gamma = [&](double shape) {
      return boost::random::gamma_distribution<double>(shape)(rng.engine());
    };
    const auto poisson = [&](double mean) -> double {
      if (mean <= 0 || mean > 1e15) return std::round(mean);
      return boost::random::poisson_distribution<std::int64_t>(mean)(rng.engine());
    };
    const auto binomial = [&](double chance) -> double {
      return boost::random::binomial_distribution<std::int64_t>(std::llround(p), chance)(rng.engine());
    };
    if (form == Form::dirichlet_multinomial) {
      if (!(q > 0 && c.value() > 0)) return NAN;
      // By logarithms, since a small shape gives draws that round to zero.
      const auto log_gamma = [&](double shape) {
        return std::log(gamma(shape + 1)) - rng.exponential() / shape;
      };
      const double own = log_gamma(q);
      return binomial(1 / (1 + std::exp(log_gamma(c.value()) - own)));
    }
    const std::array<Argument, 3> ranges = arguments_of(form);
    if (!ranges[0].admits(p) || (form != Form::poisson && !ranges[1].admits(q))) return NAN;
    switch (form) {
      case Form::lognormal:
        return p * std::exp(q * rng.normal());
      case Form::gamma:
        return p * q * q * gamma(1 / (q * q));
      case Form::poisson:
        return poisson(p);
      case Form::binomial:
        return binomial(q);
      case Form::negative_binomial:
        return poisson(p / q * gamma(q));
      default:
        return p + q * rng.normal();
    }
  }

  /// The standard normal value with the same chance below it as x. A count takes a random place within its
  /// own chance (Dunn and Smyth 1996).
  double score(double x, Rng& rng) const {
    if (form == Form::normal) return ((x - a) / b).value();
    if (form == Form::lognormal) return (log(x / a) / b).value();
    double chance = up_to(x);
    if (counts(form)) chance -= rng.uniform() * (chance - up_to(x - 1));
    return normal_quantile(std::clamp(chance, 1e-15, 1 - 1e-15));
  }

 private:
  [[nodiscard]] double up_to(double x) const {
    const double p = a.value();
    const double q = b.value();
    if (x < 0) return 0;
    if (form == Form::gamma) return 1 - chi_square_tail(2 * x / (p * q * q), 2 / (q * q));
    if (form == Form::poisson) return chi_square_tail(2 * p, 2 * (x + 1));
    if (form == Form::negative_binomial) return beta_below(q / (q + p), q, x + 1);
    if (x >= p) return 1;
    if (form == Form::binomial) return beta_below(1 - q, p - x, x + 1);
    double sum = 0;
    for (Index k = 0; k <= static_cast<Index>(x); ++k)
      sum += std::exp(log_density(x - static_cast<double>(k)).value());
    return sum;
  }
};

}  // namespace shoal::custom::detail
