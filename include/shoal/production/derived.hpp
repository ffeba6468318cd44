#pragma once

#include <shoal/inference/derived.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/mcmc/draws.hpp>

namespace shoal::production {

// Each function here takes a `fit` (inference/derived.hpp). Series cover the years of the data. Biomass is
// that at the start of a year, and F is the year's catch over it.

template <class Model, class Fit>
auto bmsy(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(
      fit, [&](const Vector<double>& values) -> double { return model.bmsy(values); });
}

template <class Model, class Fit>
auto msy(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(
      fit, [&](const Vector<double>& values) -> double { return model.surplus(values, model.bmsy(values)); });
}

template <class Model, class Fit>
auto fmsy(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(
      fit, [&](const Vector<double>& values) -> double { return msy(model, values) / model.bmsy(values); });
}

template <class Model, class Fit>
auto biomass(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    return model.biomass(values).head(model.fishery().years());
  });
}

/// In one year, which may be the one after the data.
template <class Model, class Fit>
auto biomass_in(const Model& model, const Fit& fit, int year) {
  const auto& fishery = model.fishery();
  const Index step =
      year == fishery.last_year() + 1 ? fishery.years() : fishery.step_of(year, "the biomass asked");
  return inference::detail::for_fit(
      fit, [&](const Vector<double>& values) -> double { return model.biomass(values)[step]; });
}

/// At the start of the last year of data.
template <class Model, class Fit>
auto final_biomass(const Model& model, const Fit& fit) {
  return biomass_in(model, fit, model.fishery().last_year());
}

template <class Model, class Fit>
auto b_over_bmsy(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    return biomass(model, values) / model.bmsy(values);
  });
}

template <class Model, class Fit>
auto f_over_fmsy(const Model& model, const Fit& fit) {
  return inference::detail::for_fit(fit, [&](const Vector<double>& values) -> Array<double> {
    return model.fishery().catches() / biomass(model, values) / fmsy(model, values);
  });
}

using inference::Kobe;

/// In the last year of data.
template <class Model>
Kobe kobe(const Model& model, const mcmc::Draws& draws) {
  const Index last = model.fishery().years() - 1;
  Kobe result;
  for (Index i = 0; i < draws.size(); ++i) {
    const Vector<double> values = draws.draw(i);
    const double stock = model.biomass(values)[last];
    result.add(stock<model.bmsy(values), model.fishery().catches()[last]> stock * fmsy(model, values),
               1 / static_cast<double>(draws.size()));
  }
  return result;
}

}  // namespace shoal::production
