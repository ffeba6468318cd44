#pragma once

#include <vector>

#include <shoal/age/stock.hpp>
#include <shoal/inference/derived.hpp>

namespace shoal::age {

// Each function here takes a `fit` (inference/derived.hpp). Series are for each year of data.

template <class Model, class Fit>
auto ssb(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(
      fit, [&](const Vector<double>& values) -> Array<double> { return model.spawning_tonnes(values); });
}

/// SSB/SSB0.
template <class Model, class Fit>
auto ssb_ratio(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    return ssb(model, values) / model.unfished_tonnes(values);
  });
}

/// For draws, `.probability_below(0.45)` is the chance that the stock is under that threshold.
template <class Model, class Fit>
auto final_depletion(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> double {
    return ssb_ratio(model, values)[model.data().years() - 1];
  });
}

template <class Model, class Fit>
auto recruits(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    return model.numbers(values).row(0).head(model.data().years()).transpose();
  });
}

/// The fleets' harvest rates in the last year; if none fished then, the first fleet alone.
template <class Model>
std::vector<double> fishing_pattern(const Model& model, const Vector<double>& values) {
  return detail::pattern_of(model.harvest_rates(values));
}

/// At MSY, with the fleets in those proportions.
template <class Model>
Equilibrium reference_points(const Model& model, const Vector<double>& values) {
  return model.stock(values).msy(fishing_pattern(model, values));
}

template <class Model, class Fit>
auto msy(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> double {
    return reference_points(model, values).yield_tonnes;
  });
}

}  // namespace shoal::age
