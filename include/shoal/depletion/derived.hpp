#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <shoal/core/sample.hpp>
#include <shoal/depletion/season.hpp>
#include <shoal/depletion/stock.hpp>
#include <shoal/inference/derived.hpp>

namespace shoal::depletion {

// Each function here takes a `fit` (inference/derived.hpp). Biomass is in tonnes.

/// The biomass that the Falkland Islands keep at the end of a season.
inline constexpr double default_limit_tonnes = 10'000;

struct EscapementOptions {
  /// The reports leave the last step's own catch in the escapement.
  bool subtract_last_catch = false;
  /// For an area that closed early: carries its survivors on to this later time...
  std::optional<Time> until{};
  /// ...when they have grown to this weight. By default they keep their last one.
  std::optional<double> mean_weight_kg{};
};

template <class Model, class Fit>
auto abundance(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit,
                                    [&](const Vector<double>& values) { return model.abundance(values); });
}

template <class Model, class Fit>
auto biomass(const Model& model, const Fit& fit) {
  const Array<double> tonnes = model.season().mean_weight_kg() / 1000;
  return inference::detail::for_fit(
      fit, [&](const Vector<double>& values) -> Array<double> { return model.abundance(values) * tonnes; });
}

/// N[last] e^(-M/2).
template <class Model, class Fit>
auto escapement_numbers(const Model& model, const Fit& fit, const EscapementOptions& options = {}) {
  const Season& season = model.season();
  const double later =
      detail::require_nonnegative(static_cast<double>(options.until.value_or(season.last()) - season.last()),
                                  "the time from the season's end to `until`");
  const double taken =
      options.subtract_last_catch || later > 0 ? season.catch_numbers()[season.steps() - 1] : 0;
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> double {
    const double m = model.mortality(values);
    const double left = model.abundance(values)[season.steps() - 1] * std::exp(-m / 2) - taken;
    return later > 0 ? left * std::exp(-m * later) : left;
  });
}

/// The biomass that survives the season. The risk is `escapement(model, draws).probability_below(limit)`.
template <class Model, class Fit>
auto escapement(const Model& model, const Fit& fit, const EscapementOptions& options = {}) {
  const double last_weight = model.season().mean_weight_kg()[model.season().steps() - 1];
  const double tonnes =
      detail::require_positive(options.mean_weight_kg.value_or(last_weight), "the mean weight") / 1000;
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> double {
    return tonnes * escapement_numbers(model, values, options);
  });
}

/// Proportional escapement: the numbers in each step, over those that there would have been without fishing.
/// The same animals would have arrived, and the same share would have left.
template <class Model, class Fit>
auto share_left(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    const double half = std::exp(-model.mortality(values) / 2);
    const Array<double> numbers = model.abundance(values);
    double missing = 0;
    return detail::tabulate(numbers.size(), [&](Index t) {
      if (t == 0) return 1.0;
      const double caught = model.season().catch_numbers()[t - 1];
      missing = (missing * half + caught) * half *
                std::min(1.0, numbers[t] / ((numbers[t - 1] * half - caught) * half));
      return numbers[t] / (numbers[t] + missing);
    });
  });
}

/// As published: N[t] -  (N[t-1] - expected catch[t-1]) e^-M, by weight, summed. It holds the residuals of
/// the fit, and can be negative.
template <class Model, class Fit>
auto immigration(const Model& model, const Fit& fit) {
  const Index n = model.season().steps() - 1;
  const auto kg = model.season().mean_weight_kg().tail(n);
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> double {
    const Array<double> numbers = model.abundance(values);
    return ((numbers.tail(n) -
             (numbers - model.expected_catch(values)).head(n) * std::exp(-model.mortality(values))) *
            kg)
               .sum() /
           1000;
  });
}

/// Each pulse's biomass on arrival; the "steps" of the result are pulses.
template <class Model, class Fit>
auto pulse_biomass(const Model& model, const Fit& fit) {
  Array<double> tonnes(model.pulse_count());
  for (const Movement& m : model.movements())
    if (m.direction > 0) tonnes[m.parameter] = model.season().mean_weight_kg()[m.step] / 1000;
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    return values.head(tonnes.size()).array() * tonnes;
  });
}

/// Each pulse's share of all the animals that arrived.
template <class Model, class Fit>
auto pulse_shares(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    return values.head(model.pulse_count()) / values.head(model.pulse_count()).sum();
  });
}

/// The plain sum of the pulses after the first, by weight on arrival.
template <class Model, class Fit>
auto later_pulses(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> double {
    return pulse_biomass(model, values).tail(model.pulse_count() - 1).sum();
  });
}

/// The instantaneous rate in each step: -log(1 - C / (N e^(-M/2))).
template <class Model, class Fit>
auto fishing_mortality(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    const double half = std::exp(-model.mortality(values) / 2);
    Array<double> rates = model.abundance(values);
    for (Index t = 0; t < rates.size(); ++t)
      rates[t] = -std::log1p(-model.season().catch_numbers()[t] / (rates[t] * half));
    return rates;
  });
}

inline double catch_tonnes(const Season& season) {
  return detail::dot(season.catch_numbers().data(), season.mean_weight_kg().data(), season.steps()) / 1000;
}

/// The season's catch over the biomass of all pulses on arrival.
template <class Model, class Fit>
auto catch_rate(const Model& model, const Fit& fit) {
  const double caught = catch_tonnes(model.season());
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> double {
    return caught / pulse_biomass(model, values).sum();
  });
}

}  // namespace shoal::depletion
