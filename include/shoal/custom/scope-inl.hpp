#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/custom/scope.hpp>
#include <shoal/custom/steps.hpp>

namespace shoal::custom::detail {

/// One run of a model: what it is given, and what it declares.
struct Ledger {
  struct Item {
    Label label;
    Role role;
    Real value;
  };
  /// A term of data is that of one observation, or of one sample of classes.
  enum class Kind : std::uint8_t { added, effect, data };
  struct Term {
    Label label;
    Real log_density;
    Kind kind = Kind::added;
  };
  struct Reading {
    Label label;
    double value;
    Step step;
    /// The place of its term.
    std::size_t term;
  };

  /// Where it is recorded; without one, all numbers are constants.
  Graph* graph = nullptr;
  /// These labels are constants.
  const Values* known = nullptr;
  /// The other parameters and random effects, in order. Without them a recording takes their starts, and any
  /// other run draws the effects.
  const double* theta = nullptr;
  const double* states = nullptr;
  std::pair<Index, Index> sizes{};
  Rng* rng = nullptr;
  bool simulates_data = false;
  /// Later data are left out.
  Index last_time = std::numeric_limits<Index>::max();

  std::vector<Item> items{};
  std::vector<Term> terms{};
  std::vector<Reading> readings{};
  /// The inputs of the graph.
  std::vector<Real> parameters{}, effects{};
  /// Of a first recording only. `arguments` has those of laws that are out of range.
  Parameters declared{};
  std::vector<std::string> without_prior{}, effect_names{};
  std::vector<Term> arguments{};
  std::map<std::string, Index> seen{};

  [[nodiscard]] bool is_first() const { return graph != nullptr && theta == nullptr; }

  void run(const Model& model) {
    Scope scope(*this);
    model(scope);
  }

  [[nodiscard]] std::optional<double> held(const Label& label) const {
    if (known->empty()) return std::nullopt;
    auto found = known->find(label.text());
    if (found == known->end()) found = known->find(label.name);
    return found == known->end() ? std::nullopt : std::optional(found->second);
  }

  Real keep(const Label& label, Role role, const Real& value) {
    items.push_back({label, role, value});
    return value;
  }

  /// `describe` gives all of it but its name.
  Real parameter(const Label& label, FunctionRef<Parameter()> describe) {
    if (const auto value = held(label)) return keep(label, Role::fixed, *value);
    if (graph == nullptr && theta == nullptr)
      throw InputError(label.text() + " has no value", "give one to every parameter");
    if (is_first()) {
      Parameter p = describe();
      p.name = label.text();
      declared.add(std::move(p));
    }
    const Index i = count(parameters);
    return keep(label, Role::parameter,
                input(parameters, is_first() ? declared[i].initial : at(theta, i, sizes.first)));
  }

  /// One that must be positive is integrated over its logarithm.
  Real effect(const Label& label, const std::optional<Step>& step) {
    const bool by_log = step && step->form != Form::normal;
    Real value;
    if (const auto given = held(label)) {
      value = keep(label, Role::fixed, *given);
    } else if (graph == nullptr && theta == nullptr) {
      if (!step)
        throw InputError(label.text() + " has no value, and no law to draw one from",
                         "declare it with its law");
      value = keep(label, Role::random, step->draw(*rng));
    } else {
      const double center = step ? Graph::value_of(step->a) : 0;
      if (is_first()) effect_names.push_back((by_log ? "log_" : "") + label.text());
      const Real x = input(effects, !is_first() ? at(states, count(effects), sizes.second)
                                                : (by_log ? std::log(center) : center));
      if (by_log) terms.push_back({label, x, Kind::effect});
      value = keep(label, Role::random, by_log ? exp(x) : x);
    }
    if (step) terms.push_back({label, step->log_density(value), Kind::effect});
    return value;
  }

  /// `size` is that of the values that it is for.
  void check(const Label& label, Index size, const Law& law) {
    const std::array<Argument, 3> ranges = arguments_of(law.form);
    for (std::size_t k = 0; k < ranges.size() && ranges[k].name != nullptr; ++k) {
      const Operand& argument = law.arguments[k];
      if (!argument.fits(size))
        throw InputError(text(label.text(), " has ", size, " value(s), and the ", ranges[k].name,
                              " of its law ", argument.values().size()),
                         "give both one size");
      for (Index i = 0; i < argument.values().size() && is_first(); ++i)
        if (!ranges[k].admits(Graph::value_of(argument[i])))
          arguments.push_back(
              {text("the ", ranges[k].name, " of ",
                    (argument.is_vector() && !is_composition(law.form) ? label.element(i) : label).text()),
               argument[i]});
    }
  }

 private:
  static double at(const double* values, Index i, Index size) {
    if (i < size) return values[i];
    throw InputError("the model declares more parameters or effects at some values than at its start",
                     "declare them outside any condition");
  }

  Real input(std::vector<Real>& list, double value) {
    return list.emplace_back(graph == nullptr ? value : graph->input(value, &list == &effects));
  }
};

/// Where a function of one real is highest, by ever finer grids about zero.
inline double highest_point(FunctionRef<double(double)> f) {
  double best = 0;
  for (const double stride : {0.5, 5e-3, 5e-5}) {
    const double center = best;
    double height = f(center);
    for (int i = -100; i <= 100; ++i)
      if (const double here = f(center + i * stride); here > height || std::isnan(height)) {
        height = here;
        best = center + i * stride;
      }
  }
  return best;
}

inline Parameter real_about(const Belief& belief) {
  const AnyDistribution prior = belief.prior.value_or(Flat{});
  const double center =
      prior.is_proper() ? std::sinh(highest_point([&](double t) { return prior.log_density(std::sinh(t)); }))
                        : 0;
  double scale = std::max(1.0, std::abs(belief.start.value_or(center)));
  while (scale > 1e-9 && prior.log_density(center + scale) < prior.log_density(center) - 2) scale /= 2;
  return Parameter::real("", belief.start.value_or(center), scale);
}

/// Gives a parameter the prior of a belief, and checks its start against the range from `lower` to `upper`.
inline Parameter believed(Parameter p, const Label& label, const Belief& belief, double lower, double upper) {
  const AnyDistribution prior = belief.prior.value_or(Flat{});
  if (!(p.initial > lower && p.initial < upper) || !std::isfinite(prior.log_density(p.initial)))
    throw InputError(text(label.text(), " starts at ", p.initial, ", outside its range or its prior"),
                     "give another start");
  return std::move(p).with_penalty(prior);
}

/// Throws with the label for a prior that cannot be used.
inline void check_prior(const Label& label, const Belief& belief) try {
  if (belief.prior) belief.prior->check();
} catch (const InputError& cause) {
  throw InputError(label.text() + ": " + cause.problem(), cause.remedy());
}

/// The first of `parts` shares of a whole, all sets of which are as likely.
inline Real stick(Ledger& ledger, const Label& label, Index parts) {
  const auto n = static_cast<double>(parts);
  return ledger.parameter({label.name + "_stick", *label.time},
                          [&] { return Parameter::interval("", 1 / n, 0, 1).with_prior(Beta{1, n - 1}); });
}

}  // namespace shoal::custom::detail

namespace shoal::custom {

SHOAL_INLINE Reals Scope::each(const Label& label, Index size, detail::FunctionRef<Real(const Label&)> one) {
  detail::require_nonnegative(static_cast<double>(size), "the size of " + label.name);
  Reals values(std::vector<Real>(size), label.name);
  for (Index i = 0; i < size; ++i) values[i] = one(label.element(i));
  return values;
}

SHOAL_INLINE Real Scope::real(const Label& label, const Belief& belief) {
  return ledger_->parameter(label, [&] {
    detail::check_prior(label, belief);
    if (!belief.prior) ledger_->without_prior.push_back(label.text());
    return detail::believed(detail::real_about(belief), label, belief, -infinity, infinity);
  });
}

SHOAL_INLINE Real Scope::positive(const Label& label, const Belief& belief) {
  return ledger_->parameter(label, [&] {
    detail::check_prior(label, belief);
    if (!belief.prior) ledger_->without_prior.push_back(label.text());
    const auto by_log = [&](double t) { return belief.prior->log_density(std::exp(t)) + t; };
    const double center =
        belief.prior && belief.prior->is_proper() ? std::exp(detail::highest_point(by_log)) : 1;
    return detail::believed(Parameter::positive("", belief.start.value_or(center)), label, belief, 0,
                            infinity);
  });
}

SHOAL_INLINE Real Scope::interval(const Label& label, double lower, double upper, const Belief& belief) {
  return ledger_->parameter(label, [&] {
    detail::check_prior(label, belief);
    detail::require_positive(upper - lower, "the width of the range of " + label.text());
    const AnyDistribution prior = belief.prior.value_or(Flat{});
    const auto at = [&](double t) { return lower + (upper - lower) / (1 + std::exp(-t)); };
    if (!std::isfinite(prior.log_density(at(-7)) + prior.log_density(at(7))))
      throw InputError("the prior of " + label.text() + " does not cover its range",
                       "give both the same ends, as in Beta{a, b, lower, upper}");
    const double center = at(detail::highest_point(
        [&](double t) { return prior.log_density(at(t)) - std::log(std::cosh(t / 2)) * 2; }));
    return detail::believed(Parameter::interval("", belief.start.value_or(center), lower, upper), label,
                            belief, lower, upper);
  });
}

/// The parameters are gaps: upwards from the first or from one that is held, and downwards from the first
/// that is held. Between two that are held they are shares.
SHOAL_INLINE Reals Scope::rising(const Label& label, Index size, const AnyDistribution& prior) {
  detail::check_prior(label, prior);
  const auto held = [&](Index i) { return i < size && ledger_->held(label.element(i)); };
  const auto next_held = [&](Index i) {
    while (i < size && !held(i)) ++i;
    return i;
  };
  const auto gap = [&](Index i) {
    return ledger_->parameter({label.name + "_gap", *label.element(i).time}, [&] {
      return Parameter::positive("", detail::real_about(prior).scale / static_cast<double>(size))
          .with_prior(Flat{});
    });
  };
  Reals x = each(label, size, [&](const Label& one) { return ledger_->held(one).value_or(0); });
  const Index anchor = next_held(0) < size ? next_held(0) : 0;
  if (size > 0 && !held(anchor))
    x[0] = ledger_->parameter(label.name + "_first", [&] { return detail::real_about(prior); });
  for (Index i = anchor - 1; i >= 0; --i) x[i] = x[i + 1] - gap(i);
  for (Index i = anchor + 1, last = anchor; i < size; ++i) {
    const Index above = next_held(i);
    if (above == i && held(last) && !(x[i] > x[std::exchange(last, i)]))
      throw InputError("the fixed values of " + label.name + " do not rise", "give them in order");
    if (above > i)
      x[i] = x[i - 1] + (above == size ? gap(i)
                                       : (x[above] - x[i - 1]) *
                                             detail::stick(*ledger_, label.element(i), above - i + 1));
  }
  for (Index i = 0; i < size; ++i)
    ledger_->keep(label.element(i), held(i) ? Role::fixed : Role::derived, x[i]);
  return x;
}

SHOAL_INLINE Reals Scope::simplex(const Label& label, Index size, double concentration) {
  detail::require_positive(concentration, "the concentration of " + label.name);
  Index free = 0;
  Real left = 1;
  for (Index i = 0; i < size; ++i) {
    const auto share = ledger_->held(label.element(i));
    free += share ? 0 : 1;
    left -= detail::require_within(share.value_or(0), 0, 1, label.element(i).text());
  }
  if (free > 0 ? !(left > 0) : abs(left) > 1e-9)
    throw InputError(detail::text("the fixed shares of ", label.name, " add up to ", 1 - left),
                     "make all of them add up to one");
  return each(label, size, [&](const Label& one) {
    if (const auto share = ledger_->held(one)) return ledger_->keep(one, Role::fixed, *share);
    const Real part = free > 1 ? detail::stick(*ledger_, one, free) : 1;
    --free;
    const Real share = ledger_->keep(one, Role::derived, left * part);
    left *= 1 - part;
    if (concentration != 1) add(one, (concentration - 1) * log(share));
    return share;
  });
}

SHOAL_INLINE Real Scope::random(const Label& label, const Law& law) {
  if (detail::counts(law.form))
    throw InputError(label.text() + " is a random effect with a law of counts", "give it a continuous law");
  ledger_->check(label, 1, law);
  return ledger_->effect(label, detail::Step::of(law, 0, {}));
}

SHOAL_INLINE Reals Scope::random(const Label& label, Index size, const Law& law) {
  if (detail::counts(law.form)) random(label, law);
  ledger_->check(label, size, law);
  Reals before;
  return each(label, size, [&](const Label& one) {
    before.push_back(ledger_->effect(one, detail::Step::of(law, before.size(), before)));
    return before.back();
  });
}

SHOAL_INLINE Reals Scope::random(const Label& label, Index size) {
  return each(label, size, [&](const Label& one) { return ledger_->effect(one, std::nullopt); });
}

SHOAL_INLINE double Scope::observe(const Label& label, double value, const Law& law) {
  return observe_all(label, Reals(1, value), law).front();
}

SHOAL_INLINE std::vector<double> Scope::observe_all(const Label& label, Reals values, const Law& law) {
  using namespace detail;
  const bool whole = is_composition(law.form);
  const Label first = label.time ? label : label.element(ledger_->seen[label.name]);
  if (!label.time) ledger_->seen[label.name] += whole ? 1 : values.size();
  ledger_->check(first, values.size(), law);
  std::vector<double> result;
  double left = values.sum().value();
  for (Index i = 0; i < values.size(); ++i) {
    const Label one = whole ? first : first.element(i);
    const Step step = Step::of(law, i, values, left);
    const double given = values[i].value();
    if (!std::isfinite(given))
      throw InputError(text(one.text(), " is ", std::abs(given)), "leave a missing value out of observe()");
    if (counts(law.form) ? given < 0 || (law.form == Form::binomial && given > step.a)
                         : step.form != Form::normal && given <= 0)
      throw InputError(text(one.text(), " is ", given, ", which its law rules out"),
                       "correct it, or choose another law");
    if (ledger_->simulates_data) values[i] = step.draw(*ledger_->rng);
    left = std::max(0.0, left - result.emplace_back(values[i].value()));
    if (*one.time > ledger_->last_time) continue;
    ledger_->readings.push_back({one, result.back(), step, ledger_->terms.size()});
    if (!whole) ledger_->terms.push_back({one, step.log_density(values[i]), Ledger::Kind::data});
  }
  if (!whole || *first.time > ledger_->last_time) return result;
  const Reals shares = law.arguments[0] * Reals(values.size(), 1);
  ledger_->terms.push_back({first,
                            law.form == Form::multinomial
                                ? multinomial_log_density(result, shares)
                                : dirichlet_multinomial_log_density(result, shares, law.arguments[1][0]),
                            Ledger::Kind::data});
  return result;
}

SHOAL_INLINE void Scope::add(const Label& label, const Operand& log_density) {
  for (Index i = 0; i < log_density.values().size(); ++i)
    ledger_->terms.push_back({log_density.is_vector() ? label.element(i) : label, log_density[i]});
}

SHOAL_INLINE void Scope::report(const Label& label, const Operand& value) {
  for (Index i = 0; i < value.values().size(); ++i)
    ledger_->keep(value.is_vector() ? label.element(i) : label, Role::report, value[i]);
}

}  // namespace shoal::custom
