#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/core/executor.hpp>
#include <shoal/inference/estimate.hpp>

namespace shoal::inference::detail {

/// An objective plus a spring that pulls the logarithm of a quantity to `goal`. Wherever the sum is least,
/// the objective is at its best for that value of the quantity.
struct Pulled {
  const optimize::detail::AnyObjective* objective;
  FunctionRef<double(const Vector<double>&)> quantity;
  Bounds box;
  double goal = 0;
  static constexpr double stiffness = 1e3;

  [[nodiscard]] double level(const Vector<double>& x) const {
    return (*objective)(x) < infinity ? std::log(quantity(objective->natural(x))) : infinity;
  }
  double operator()(const Vector<double>& x) const {
    return (*objective)(x) + stiffness * square(level(x) - goal) / 2;
  }
  double operator()(const Vector<double>& x, Vector<double>& gradient) const {
    if (optimize::detail::AnyProblem(*objective, x.size())(x, gradient) == infinity) return infinity;
    const auto slope =
        finite_difference_gradient([this](const Vector<double>& y) { return level(y); }, x, 1e-8);
    gradient = moved(gradient, stiffness * (level(x) - goal), slope);
    return (*this)(x);
  }
  [[nodiscard]] Bounds bounds() const { return box; }
};

SHOAL_INLINE LikelihoodInterval likelihood_interval(const optimize::detail::AnyObjective& objective,
                                                    const optimize::Optimum& optimum,
                                                    FunctionRef<double(const Vector<double>&)> quantity) {
  Pulled pulled{&objective, quantity, objective.bounds(optimum.values.size())};
  const Vector<double> best = pulled.box.clamp(objective.coordinates(optimum.values));
  const double center = pulled.level(best);
  // Walks outwards, halving the stride whenever it lands outside. Returns the end, and whether it found one.
  const auto walk = [&](double stride) {
    Vector<double> inside = best;
    bool closed = false;
    for (double reached = center; std::abs(stride) > 1e-4 && std::abs(reached - center) < 7;) {
      pulled.goal = reached + stride;
      const optimize::Point point = optimize::search(pulled, optimize::Bfgs{300, 1e-5}, {{inside}, 0});
      if (objective(point.x) < optimum.objective + 1.920729) {
        inside = point.x;
        reached = pulled.goal;
      } else {
        closed = true;
      }
      if (closed) stride /= 2;
    }
    return std::pair{std::exp(pulled.level(inside)), closed};
  };
  const auto [upper, closed] = walk(0.25);
  return {walk(-0.25).first, closed ? std::optional(upper) : std::nullopt};
}

}  // namespace shoal::inference::detail

namespace shoal::inference {

SHOAL_INLINE Histogram histogram(const Sample& sample, Index bins) {
  const double low = sample.quantile(0.0005);
  const double high = std::min(sample.quantile(0.995), low + 6 * (sample.median() - low));
  const double width = std::max(high - low, 1e-9 * std::abs(low) + 1e-300) / static_cast<double>(bins);
  Histogram result{{}, std::vector<double>(bins)};
  for (Index i = 0; i < bins; ++i) result.centers.push_back(low + width * (static_cast<double>(i) + 0.5));
  for (const double value : sample.values())
    if (const double bin = (value - low) / width; bin >= 0 && bin < static_cast<double>(bins))
      result.densities[static_cast<Index>(bin)] += 1 / (width * static_cast<double>(sample.size()));
  return result;
}

SHOAL_INLINE Updating updating(const std::string& name, const AnyDistribution& prior, const Sample& draws) {
  constexpr Index bins = 72;
  const Interval bulk = draws.interval();
  const double width = std::max(std::log10(bulk.q975 / bulk.q025), 1e-6) / 18;
  const double low = std::log10(bulk.median) - width * bins / 2;
  Updating result{name, {}, {}, std::vector<double>(bins)};
  for (Index i = 0; i < bins; ++i) {
    const double value =
        std::pow(10, result.log10_values.emplace_back(low + width * (static_cast<double>(i) + 0.5)));
    result.prior.push_back(prior.log_density(value) + std::log(value));
  }
  for (const double value : draws.values())
    if (const double bin = (std::log10(value) - low) / width; bin >= 0 && bin < bins)
      result.posterior[static_cast<Index>(bin)] += 1;
  const double peak = *std::max_element(result.prior.begin(), result.prior.end());
  for (double& value : result.prior) value = std::exp(value - peak);
  span(result.posterior) *= 1 / *std::max_element(result.posterior.begin(), result.posterior.end());
  return result;
}

SHOAL_INLINE void estimate(const std::vector<Estimate*>& targets, const Fit& fit,
                           detail::FunctionRef<std::vector<double>(const Vector<double>&)> quantities,
                           int threads) {
  const Index n = detail::count(targets);
  if (fit.optimum) {
    const std::vector<double> values = quantities(fit.optimum->values);
    for (Index k = 0; k < n; ++k) targets[k]->optimum = values.at(k);
  }
  if (!fit.draws) return;

  const mcmc::Draws& draws = *fit.draws;
  std::vector<std::vector<double>> columns(n, std::vector<double>(draws.size()));
  Threads(threads).for_each(draws.chains, [&](Index c) {
    Vector<double> theta;
    Vector<double> before;
    std::vector<double> values;
    for (Index i = c * draws.per_chain(); i < (c + 1) * draws.per_chain(); ++i, std::swap(theta, before)) {
      draws.read(i, theta);
      if (values.empty() || !std::equal(theta.data(), theta.data() + theta.size(), before.data()))
        values = quantities(theta);
      for (Index k = 0; k < n; ++k) columns[k][i] = values.at(k);
    }
  });
  Threads(threads).for_each(n, [&](Index k) {
    // A quantity that is a parameter has been summarized already.
    Index j = 0;
    while (j < detail::count(draws.summaries) &&
           !std::equal(columns[k].begin(), columns[k].end(), &draws.values(0, j)))
      ++j;
    targets[k]->draws = Sample(std::move(columns[k]), draws.chains);
    targets[k]->posterior =
        j < detail::count(draws.summaries) ? draws.summaries[j] : mcmc::summarize(*targets[k]->draws);
  });
}

SHOAL_INLINE void estimate(SeriesEstimate& target, const Fit& fit,
                           detail::FunctionRef<Array<double>(const Vector<double>&)> series) {
  if (fit.optimum) target.optimum = series(fit.optimum->values);
  if (fit.draws) target.posterior = detail::row_intervals(fit.draws->derive_series(series, 4'000));
}

}  // namespace shoal::inference
