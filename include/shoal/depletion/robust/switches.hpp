#pragma once

// Fresh draws of a robust model's outliers and storms, given the rest. Each leaves the filter set for them.

#include <algorithm>
#include <cmath>

#include <shoal/depletion/robust/model.hpp>

namespace shoal::depletion::detail {

template <class Model>
SHOAL_FLAT void draw_outliers(const Model& model, Vector<double>& values, const Array<double>& residuals,
                              SpellFilter& filter, Rng& rng) {
  Span<double> flags = model.outlier_block()(span(values));
  const auto errors = model.noise(view(values));
  const Rate rate = model.errors().outlier_rate();
  const double added = model.errors().outlier_variance();
  auto outliers = static_cast<Index>(flags.sum());
  filter.revise_noise(residuals.data(), [&](Index i, double noise, double error, double doubt) {
    const double ordinary = flags[i] == 0 ? noise : errors.unless_outlier(i);
    outliers -= static_cast<Index>(flags[i]);
    const double prior_odds = rate.odds(outliers, flags.size());
    const double surprise = error * error / (2 * (doubt + ordinary));
    const double luck = rng.uniform();
    // The odds are under prior_odds / (1 - surprise), which settles most catches without an exponential.
    flags[i] = 0;
    if (luck * (1 - surprise) < prior_odds) {
      const double share = (doubt + ordinary) / (doubt + ordinary + added);
      const double odds = prior_odds * std::sqrt(share) * std::exp(std::min(600.0, surprise * (1 - share)));
      flags[i] = luck * (1 + odds) < odds ? 1 : 0;
    }
    outliers += static_cast<Index>(flags[i]);
    return ordinary + flags[i] * added;
  });
}

/// Tries the other weather in each step. A bad catch is a storm or an outlier, seldom both, so the step's
/// outliers are drawn anew with it, one catch after the other. The ratio is then that of the two weathers'
/// predictive densities.
template <class Model>
SHOAL_FLAT void draw_storms(const Model& model, Vector<double>& values, const Array<double>& residuals,
                            SpellFilter& filter, Rng& rng) {
  Span<double> storms = model.storm_block()(span(values));
  Span<double> flags = model.outlier_block()(span(values));
  const auto errors = model.noise(view(values));
  const Rate rate = model.errors().outlier_rate();
  const double added = model.errors().outlier_variance();
  auto outliers = static_cast<Index>(flags.sum());
  Scratch<double> tried(flags.size());
  const FishedSteps& fished = model.fished();
  filter.revise_steps(residuals.data(), fished, [&](Index k, double mean, double variance) {
    const FishedSteps::Step& step = fished[k];
    Index others = outliers;
    for (Index i = step.first; i < step.end; ++i) others -= static_cast<Index>(flags[i]);
    const double storm_odds = fished.storm_odds(errors.storms, k);
    const double luck = rng.uniform();
    // A storm makes an ordinary catch at most 1 / (1 - surprise) times as likely, which settles most steps.
    if (storms[step.step] == 0 && step.end == step.first + 1) {
      const double surprise =
          square(residuals[step.first] - mean) / (2 * (variance + errors.unless_outlier(step.first)));
      if (luck * (1 - surprise) > storm_odds * (1 + rate.odds(others, flags.size()))) return;
    }
    const auto density = [&](double* path, bool drawn) {
      double product = 1;
      double spell = mean;
      double doubt = variance;
      for (Index i = step.first, seen = others; i < step.end; ++i) {
        const double error = residuals[i] - errors.shift(i) - spell;
        const double spread = doubt + errors.unless_outlier(i);
        const double usual = std::exp(-error * error / (2 * spread)) / std::sqrt(spread);
        const double outlying = rate.odds(seen, flags.size()) *
                                std::exp(-error * error / (2 * (spread + added))) / std::sqrt(spread + added);
        if (drawn) path[i] = rng.uniform() * (usual + outlying) < outlying ? 1 : 0;
        const double gain = doubt / (spread + path[i] * added);
        product *= usual + outlying;
        seen += static_cast<Index>(path[i]);
        spell += gain * error;
        doubt *= 1 - gain;
      }
      return product;
    };
    const double now = density(flags.data(), false);
    storms[step.step] = 1 - storms[step.step];
    const double prior_odds = storms[step.step] == 1 ? storm_odds : 1 / storm_odds;
    if (!(prior_odds * density(&tried[0], true) > luck * now)) {
      storms[step.step] = 1 - storms[step.step];
      return;
    }
    for (Index i = step.first; i < step.end; ++i) {
      outliers += static_cast<Index>(tried[i] - flags[i]);
      flags[i] = tried[i];
      filter.set_noise(i, errors.unless_outlier(i) + flags[i] * added, errors.shift(i));
    }
  });
}

}  // namespace shoal::depletion::detail
