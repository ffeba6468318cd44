#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <shoal/depletion/closing.hpp>
#include <shoal/depletion/robust.hpp>

namespace shoal::bench {

/// Log CPUE of the first gear, `ahead` steps after the data, under the efforts that were then made.
template <class Model, class Surprise>
Sample forecast(const Model& model, const mcmc::Draws& draws, const depletion::Season& whole, Index ahead,
                const Surprise& surprise) {
  Rng rng(ahead);
  const Index last = model.season().steps() - 1;
  std::vector<double> logs;
  for (Index i = 0; i < draws.size(); i += 1 + draws.size() / 2'000) {
    const Vector<double> values = draws.draw(i);
    const double half = std::exp(-model.mortality(values) / 2);
    depletion::Scatter scatter = depletion::detail::scatter_of(model, values, rng);
    std::vector<double> numbers{model.abundance(values)[last]};
    double caught = whole.catch_numbers()[last];
    for (Index t = last + 1; t <= last + ahead; ++t) {
      const auto [pulse, error] = surprise(values, t, scatter, rng);
      numbers[0] = std::max(1.0, numbers[0] * half - caught) * half * (1 + pulse);
      const double factor = scatter.next(rng) * std::exp(error);
      caught = 0;
      for (const std::string& gear : model.season().gears()) {
        const double effort = whole.effort()(t, whole.gear_index(gear));
        std::vector<double> expected(1);
        if (effort == 0) continue;
        model.expected_catch(values,
                             {model.season().gear_index(gear), {last}, Array<double>::Constant(1, effort)},
                             view(numbers), span(expected));
        caught += factor * expected[0];
        if (t == last + ahead && gear == whole.gears().front())
          logs.push_back(std::log(factor * expected[0] / effort));
      }
    }
  }
  return Sample(logs);
}

/// A forecast, unlike closing advice, allows for pulses and outliers to come. `pulse(t, rng)` draws one, or
/// zero.
template <class Model, class Pulse>
auto robust_surprise(const Model& model, const depletion::Season& whole, Pulse pulse) {
  return
      [&model, &whole, pulse](const Vector<double>& values, Index t, depletion::Scatter& scatter, Rng& rng) {
        if (whole.effort()(t, 0) > 0)
          scatter.sd =
              std::sqrt(model.errors().variance(model.errors_block()(view(values)), 0, whole.effort()(t, 0)));
        const double size = pulse(t, rng);
        return std::pair{size, rng.uniform() < model.errors().outlier_rate().mean
                                   ? std::sqrt(model.errors().outlier_variance()) * rng.normal()
                                   : 0};
      };
}

/// With the model's own pulses.
template <class Model>
auto robust_surprise(const Model& model, const depletion::Season& whole) {
  return robust_surprise(model, whole, [&model](Index /*t*/, Rng& rng) {
    return rng.uniform() < model.pulse_rate().mean ? model.pulses().draw(rng) : 0;
  });
}

}  // namespace shoal::bench
