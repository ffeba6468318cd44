#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <shoal/core/distributions.hpp>
#include <shoal/core/error.hpp>
#include <shoal/core/types.hpp>

namespace shoal {

/// What a policy says about a number that it wants estimated. Start from one of the four factories.
struct Parameter {
  enum class Support : std::uint8_t { real, positive, nonnegative, interval };

  std::string name{};
  Support support = Support::real;
  double initial = 0;
  /// A change of this size matters. For an interval it is the width, and `offset` the lower end.
  double scale = 1;
  double offset = 0;
  /// The power of catchability that this parameter follows when the fit stays the same: 1 for a
  /// catchability, -1 for a number of animals. Searches and samplers move along that ridge.
  int ridge = 0;
  /// Used in the posterior unless a prior names this parameter.
  AnyDistribution default_prior{};
  /// Whether the default prior is part of the objective too.
  bool penalized = false;
  /// Advice for a fit in which this parameter runs off to zero or infinity. If set, such a fit is refused.
  std::string if_unbounded{};
  /// Advice for an optimum under a thousandth of `initial`. If set, only a posterior can then be a result.
  std::string if_vanishing{};
  /// Whether catch goes as abundance to this power, which bends the ridge.
  bool bends_ridge = false;

  static Parameter real(std::string name, double initial, double scale = 1) {
    return {std::move(name), Support::real, initial, scale};
  }
  /// Handled on the log scale, within a factor of 10^8 of `initial`, where the default prior is flat.
  static Parameter positive(std::string name, double initial) {
    return Parameter{std::move(name), Support::positive, initial, initial}.with_prior(LogUniform{});
  }
  /// Its optimum may be exactly zero.
  static Parameter nonnegative(std::string name, double initial, double scale) {
    return {std::move(name), Support::nonnegative, initial, scale};
  }
  static Parameter interval(std::string name, double initial, double lower, double upper) {
    return {std::move(name), Support::interval, initial, upper - lower, lower};
  }

  [[nodiscard]] Parameter with_prior(AnyDistribution prior) && {
    default_prior = prior;
    return std::move(*this);
  }
  [[nodiscard]] Parameter with_penalty(AnyDistribution prior) && {
    penalized = true;
    return std::move(*this).with_prior(prior);
  }
  [[nodiscard]] Parameter on_ridge(int power) && {
    ridge = power;
    return std::move(*this);
  }
  [[nodiscard]] Parameter must_be_bounded(std::string advice) && {
    if_unbounded = std::move(advice);
    return std::move(*this);
  }
  [[nodiscard]] Parameter must_not_vanish(std::string advice) && {
    if_vanishing = std::move(advice);
    return std::move(*this);
  }
};

/// The place of one policy's parameters in the whole vector.
struct Block {
  Index first = 0;
  Index size = 0;

  template <class Scalar>
  View<Scalar> operator()(const View<Scalar>& all) const {
    return {all.data() + first, size};
  }
  template <class Scalar>
  Span<Scalar> operator()(Span<Scalar> all) const {
    return {all.data() + first, size};
  }
};

/// A model's parameters, in the order in which its policies declare them.
class Parameters {
 public:
  void add(Parameter parameter) {
    if (contains(parameter.name))
      throw InputError("two parameters are named '" + parameter.name + "'", "rename one of them");
    detail::require_finite(parameter.initial, "the initial value of " + parameter.name);
    detail::require_positive(parameter.scale, "the scale of " + parameter.name);
    parameter.default_prior.check();
    names_.push_back(parameter.name);
    list_.push_back(std::move(parameter));
  }

  /// Lets a policy declare its parameters, and returns their place.
  template <class Policy, class... Context>
  Block declare(Policy& policy, const Context&... context) {
    const Index first = size();
    policy.declare(*this, context...);
    return {first, size() - first};
  }

  [[nodiscard]] Index size() const { return detail::count(list_); }
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
  [[nodiscard]] bool contains(std::string_view name) const {
    return std::find(names_.begin(), names_.end(), name) != names_.end();
  }
  [[nodiscard]] Index index(std::string_view name) const {
    return detail::position_of(names_, name, "parameter");
  }
  [[nodiscard]] std::vector<Parameter>::const_iterator begin() const { return list_.begin(); }
  [[nodiscard]] std::vector<Parameter>::const_iterator end() const { return list_.end(); }
  const Parameter& operator[](Index i) const { return list_[i]; }
  Parameter& operator[](Index i) { return list_[i]; }

  [[nodiscard]] Vector<double> initial() const {
    Vector<double> values(size());
    for (Index i = 0; i < size(); ++i) values[i] = list_[i].initial;
    return values;
  }

  /// A full vector from values by name, for running a model at known parameters. Each must be given.
  [[nodiscard]] Vector<double> values(const std::vector<std::pair<std::string, double>>& named) const {
    Vector<double> result = Vector<double>::Constant(size(), infinity);
    for (const auto& [name, value] : named) result[index(name)] = detail::require_finite(value, name);
    for (Index i = 0; i < size(); ++i)
      if (result[i] == infinity)
        throw InputError(names_[i] + " has no value", "give all of " + detail::join(names_));
    return result;
  }

 private:
  std::vector<Parameter> list_;
  std::vector<std::string> names_;
};

namespace detail {
template <class P, class... Context>
using DeclareOf = decltype(out<P>().declare(out<Parameters>(), in<Context>()...));
}  // namespace detail

/// A positive setting of a policy that is either known or, given a prior, estimated.
class Setting {
 public:
  Setting(double value) : value_(value) {}

  /// The prior is in both the objective and the posterior.
  static Setting estimated(Lognormal prior) { return {prior.median, prior, true}; }
  /// Estimated about `value` if there is a CV, and otherwise known.
  static Setting with_cv(double value, std::optional<double> cv) {
    return cv ? estimated(Lognormal::from_cv(value, detail::require_positive(*cv, "the CV")))
              : Setting(value);
  }
  /// The objective leaves it free; the posterior, which must be proper, uses `weak_prior`.
  static Setting free(Lognormal weak_prior) { return {weak_prior.median, weak_prior, false}; }

  [[nodiscard]] bool is_estimated() const { return prior_.has_value(); }
  /// The known value, or the first guess.
  [[nodiscard]] double value() const { return value_; }

  /// `first` is where the parameters of the owning policy begin.
  void declare(Parameters& parameters, Index first, std::string name) {
    if (!prior_) {
      detail::require_nonnegative(value_, name);
      return;
    }
    index_ = parameters.size() - first;
    Parameter parameter = Parameter::positive(std::move(name), value_).with_prior(*prior_);
    parameter.penalized = penalized_;
    parameters.add(std::move(parameter));
  }

  template <class Scalar>
  Scalar operator()(const View<Scalar>& theta) const {
    return prior_ ? theta[index_] : Scalar(value_);
  }

  void add_gradient(Span<double> gradient, double slope) const {
    if (prior_) gradient[index_] += slope;
  }

 private:
  Setting(double value, Lognormal prior, bool penalized)
      : value_(value), prior_(prior), penalized_(penalized) {}

  double value_;
  std::optional<Lognormal> prior_;
  bool penalized_ = false;
  Index index_ = 0;
};

}  // namespace shoal
