#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/age/stock.hpp>
#include <shoal/core/autodiff.hpp>
#include <shoal/core/parameters.hpp>

// policies.hpp lists what each must provide.

namespace shoal::age::detail {
template <class P>
using CoverOf = decltype(out<P>().cover(1, 2));
}  // namespace shoal::age::detail

namespace shoal::age {

/// 1 / (1 + 19^((a50 - age) / width)): one half at a50, and 95% a width later.
struct Logistic {
  Setting a50 = Setting::estimated(Lognormal{8, 1});
  Setting width = Setting::estimated(Lognormal{3, 1});

  void declare(Parameters& parameters, const std::string& fleet) {
    const Index first = parameters.size();
    detail::require_positive(width.value(), "the width of a logistic selectivity");
    a50.declare(parameters, first, "a50_" + fleet);
    width.declare(parameters, first, "width_" + fleet);
  }

  template <class Scalar>
  [[nodiscard]] Scalar at(const View<Scalar>& theta, double age) const {
    using std::exp;
    const Scalar x = std::log(19.0) * (a50(theta) - age) / width(theta);
    return x > 200.0 ? Scalar(0.0) : Scalar(1.0 / (1.0 + exp(x)));
  }
};

/// 2^-((age - peak) / width)², with one width on each side of the peak.
struct DoubleNormal {
  Setting peak = Setting::estimated(Lognormal{3, 1});
  Setting left = Setting::estimated(Lognormal{2, 1});
  Setting right = Setting::estimated(Lognormal{4, 1});

  void declare(Parameters& parameters, const std::string& fleet) {
    const Index first = parameters.size();
    detail::require_positive(std::min(left.value(), right.value()),
                             "the width of a double-normal selectivity");
    peak.declare(parameters, first, "peak_" + fleet);
    left.declare(parameters, first, "left_" + fleet);
    right.declare(parameters, first, "right_" + fleet);
  }

  template <class Scalar>
  [[nodiscard]] Scalar at(const View<Scalar>& theta, double age) const {
    using std::exp;
    return exp(-std::log(2.0) * detail::square<Scalar>((age - peak(theta)) /
                                                       (peak(theta) > age ? left(theta) : right(theta))));
  }
};

/// A value for each of the stock's ages: known, or else free. The parameters rise_FLEET_AGE are then the log
/// of an age's value over the one before. They are normal about zero with an sd of 3, 3/2, 3/3, ..., since
/// selectivity changes fast among the young and slowly among the old.
class ByAge {
 public:
  ByAge() = default;
  /// The last value holds for all older fish. Without a `first_age`, they begin with the fleet's.
  explicit ByAge(std::vector<double> values, int first_age = -1)
      : values_(std::move(values)), first_(first_age) {
    for (const double value : values_) detail::require_within(value, 0, 1, "a selectivity");
    detail::require_positive(view(values_).sum(), "the sum of a selectivity");
  }

  /// Older fish than `last` share its value.
  void cover(int first, int last) {
    if (first_ < 0) first_ = first;
    last_ = last;
  }

  void declare(Parameters& parameters, const std::string& fleet) const {
    for (int age = first_ + 1; values_.empty() && age <= last_; ++age)
      parameters.add(Parameter::real(detail::text("rise_", fleet, '_', age), 0)
                         .with_penalty(Normal{0, 3.0 / (age - first_)}));
  }

  /// If free, it is 1 at the last age, and may be more before.
  template <class Scalar>
  [[nodiscard]] Scalar at(const View<Scalar>& theta, double age) const {
    using std::exp;
    const Index place = std::max<Index>(0, static_cast<Index>(age) - first_);
    if (!values_.empty()) return Scalar(values_[std::min(place, detail::count(values_) - 1)]);
    return place < theta.size() ? Scalar(exp(-theta.tail(theta.size() - place).sum())) : Scalar(1.0);
  }

 private:
  std::vector<double> values_;
  int first_ = -1, last_ = 0;
};

/// Any of the three, so that fleets can differ.
class AnySelectivity {
 public:
  AnySelectivity(Logistic logistic) : choice_(logistic) {}
  AnySelectivity(DoubleNormal dome) : choice_(dome) {}
  AnySelectivity(ByAge by_age) : choice_(std::move(by_age)) {}

  void cover(int first, int last) {
    if (auto* by_age = std::get_if<ByAge>(&choice_)) by_age->cover(first, last);
  }

  void declare(Parameters& parameters, const std::string& fleet) {
    std::visit([&](auto& s) { s.declare(parameters, fleet); }, choice_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar at(const View<Scalar>& theta, double age) const {
    return std::visit([&](const auto& s) { return s.at(theta, age); }, choice_);
  }

 private:
  std::variant<Logistic, DoubleNormal, ByAge> choice_;
};

/// The curve over so many ages of a selectivity whose settings are all known.
template <class Selectivity>
Array<double> selectivity_at_age(Selectivity selectivity, Index ages, int first_age = 1) {
  Parameters parameters;
  if constexpr (detail::detected<detail::CoverOf, Selectivity>)
    selectivity.cover(first_age, first_age + static_cast<int>(ages) - 1);
  selectivity.declare(parameters, "fleet");
  if (parameters.size() > 0)
    throw InputError(detail::join(parameters.names()) + " has no value", "give each setting as a number");
  Array<double> curve(ages);
  for (Index a = 0; a < ages; ++a)
    curve[a] = selectivity.at(view(std::vector<double>{}), static_cast<double>(a + first_age));
  return curve;
}

}  // namespace shoal::age
