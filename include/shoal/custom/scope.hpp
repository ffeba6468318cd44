#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/parameters.hpp>
#include <shoal/custom/laws.hpp>

namespace shoal::custom {

/// A name, and for one of a series its time: `{"biomass", 1990}` is "biomass[1990]". The elements of a vector
/// count on from that time, or from 1.
struct Label {
  std::string name;
  std::optional<Index> time;

  Label(const char* word) : name(word) {}
  Label(std::string word) : name(std::move(word)) {}
  template <class Whole, class = std::enable_if_t<std::is_integral_v<Whole>>>
  Label(std::string word, Whole when) : name(std::move(word)), time(static_cast<Index>(when)) {}

  [[nodiscard]] Label element(Index i) const { return {name, time.value_or(1) + i}; }
  [[nodiscard]] std::string text() const { return time ? name + '[' + std::to_string(*time) + ']' : name; }
};

/// By the text of a label. A name alone stands for all of its elements.
using Values = std::map<std::string, double>;

/// What is known of a parameter beforehand: its prior, a value to start from, or `{prior, start}`.
/// Without a start, it begins in the middle of its prior.
struct Belief {
  std::optional<AnyDistribution> prior;
  std::optional<double> start;

  Belief() = default;
  Belief(double value) : start(value) {}
  template <class Distribution, class = detail::LogDensityOf<Distribution>>
  Belief(const Distribution& distribution, std::optional<double> value = {})
      : prior(distribution), start(value) {}
};

/// The model has no density where its parameters start.
class InfeasibleStart : public InputError {
 public:
  using InputError::InputError;
};

namespace detail {
struct Ledger;
}  // namespace detail

/// What a model writes to. A model is any copyable callable that takes a `Scope&`. It may be run many times,
/// and must declare the same things in the same order each time.
class Scope {
 public:
  explicit Scope(detail::Ledger& ledger) : ledger_(&ledger) {}

  // Parameters. Their priors are in the optimum too.

  SHOAL_INLINE Real real(const Label& label, const Belief& belief = {});
  SHOAL_INLINE Real positive(const Label& label, const Belief& belief = {});
  /// Uniform, unless it has a prior.
  SHOAL_INLINE Real interval(const Label& label, double lower, double upper, const Belief& belief = {});

  Reals reals(const Label& label, Index size, const Belief& belief = {}) {
    return each(label, size, [&](const Label& one) { return real(one, belief); });
  }
  Reals positives(const Label& label, Index size, const Belief& belief = {}) {
    return each(label, size, [&](const Label& one) { return positive(one, belief); });
  }
  /// Rising values, each with this prior.
  template <class Distribution>
  Reals ordered(const Label& label, Index size, const Distribution& prior) {
    const Reals values = rising(label, size, prior);
    add(label, values.map([&](const Real& x) { return prior.log_density(x); }));
    return values;
  }
  /// Shares that add up to one, with a Dirichlet prior. A concentration of 1 makes all sets as likely.
  SHOAL_INLINE Reals simplex(const Label& label, Index size, double concentration = 1);

  // Random effects are integrated out for the optimum, and sampled for the posterior.

  SHOAL_INLINE Real random(const Label& label, const Law& law);
  SHOAL_INLINE Reals random(const Label& label, Index size, const Law& law);
  /// They start at zero, and get their density by `add`. Such ones cannot be simulated.
  SHOAL_INLINE Reals random(const Label& label, Index size);

  /// Adds the density of data. Returns them, or in a simulation their stand-ins.
  SHOAL_INLINE double observe(const Label& label, double value, const Law& law);
  template <class Range, class = std::enable_if_t<!std::is_arithmetic_v<Range>>>
  std::vector<double> observe(const Label& label, const Range& values, const Law& law) {
    return observe_all(label, Reals(values), law);
  }

  /// Adds any log density, or each of several. The label is for messages.
  SHOAL_INLINE void add(const Label& label, const Operand& log_density);
  void add(const Operand& log_density) { add("a term of add()", log_density); }

  /// Gives a quantity, or each of a series, an interval, a column of draws and a place in the report.
  SHOAL_INLINE void report(const Label& label, const Operand& value);

 private:
  SHOAL_INLINE static Reals each(const Label& label, Index size, detail::FunctionRef<Real(const Label&)> one);
  SHOAL_INLINE Reals rising(const Label& label, Index size, const AnyDistribution& prior);
  SHOAL_INLINE std::vector<double> observe_all(const Label& label, Reals values, const Law& law);

  detail::Ledger* ledger_;
};

using Model = std::function<void(Scope&)>;

/// What a label stands for. A parameter that is held is `fixed`, and one that is made of others `derived`, as
/// the shares of a simplex are.
enum class Role : std::uint8_t { parameter, fixed, derived, random, report };
constexpr const char* spelling(Role /*any*/) { return "parameter fixed derived random report"; }

}  // namespace shoal::custom

#ifndef SHOAL_COMPILED
#include <shoal/custom/scope-inl.hpp>
#endif
