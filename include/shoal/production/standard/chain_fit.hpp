#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/inference/laplace.hpp>
#include <shoal/inference/optimum.hpp>
#include <shoal/optimize/curvature.hpp>
#include <shoal/production/standard/forecast.hpp>
#include <shoal/production/standard/priors.hpp>

namespace shoal::production::detail {

/// One descent of a chain by Laplace's approximation, with its verdict and the spread about its optimum.
template <class Model>
struct ChainFit {
  using P = Posterior<inference::Laplace<Model>, Priors, Ties, inference::OnLogs>;

  inference::Fit fit;
  std::optional<P> posterior;
  std::optional<inference::StateSpread> spread;

  static P posterior_of(Model chain, const Priors& priors, inference::StateSearch search = {}) {
    const Ties ties(ties_of(chain));
    P result(inference::Laplace<Model>(std::move(chain), search), priors, ties, {});
    result.model().allow(2'500);
    return result;
  }

  ChainFit(Model chain, const Priors& priors, const inference::Settings& settings,
           const optimize::Bfgs& bfgs = {}) {
    inference::detail::refuse_on_failure(fit, [&] {
      posterior = posterior_of(std::move(chain), priors);
      const Objective<P> objective = posterior->objective();
      fit = inference::detail::find_optimum(optimize::detail::ObjectiveOf<Objective<P>>(objective),
                                            inference::detail::implausible_of(posterior->model()), settings,
                                            0, true, bfgs);
      posterior = objective.posterior();  // which knows the states of the optimum
      posterior->model().allow(infinity);
      if (fit.optimum) spread = posterior->model().spread(*fit.optimum);
    });
    if (!spread) fit.optimum.reset();
  }

  [[nodiscard]] const Model& model() const { return posterior->model().chain(); }
  [[nodiscard]] const Vector<double>& values() const { return fit.optimum->values; }

  /// The logarithms of `ChainPoint::status`.
  [[nodiscard]] inference::Gaussian yearly(Index year) const {
    return in_years(model(), *spread, {year}).through([&](const Vector<double>& x) {
      return logs_of(ChainPoint(model(), x).status(year, 0));
    });
  }

  /// Whether the descent came to no end. Where the states have two modes, the approximation has spikes that
  /// trap it, though they hold little of the posterior.
  [[nodiscard]] bool is_lost() const {
    return posterior && !fit.optimum && has_warning(fit.verdict.reasons, "fit_failed");
  }

  /// Whether a normal approximation may stand for the posterior: the optimum is sound and alone, and its 95%
  /// interval has K within a factor of two.
  [[nodiscard]] bool is_sharp() const {
    return fit.verdict.trustworthy && fit.optimum->rivals.empty() &&
           1.96 * spread->with({}).sd(0) < std::log(2.0);
  }
};

inline ChainOptions starting_at(ChainOptions options, const std::vector<std::string>& names,
                                const Vector<double>& values) {
  options.warm_start.clear();
  for (Index i = 0; i < values.size(); ++i) options.warm_start.emplace_back(names[i], values[i]);
  return options;
}

/// This model on another grid, starting at these values.
template <class Model>
Model regridded(const Model& model, Index steps_per_year, const Vector<double>& start) {
  ChainOptions options = starting_at(model.options(), model.parameters().names(), start);
  options.steps_per_year = steps_per_year;
  return Model(model.fishery(), options);
}

/// The best of descents from the model's starts. They are rough, on the coarsest grid, and each has states of
/// its own, so that one that strays costs the others nothing. Only the best goes on to the model's own grid.
template <class Model>
ChainFit<Model> best_fit(const Model& model, const Priors& priors, int restarts,
                         const inference::Settings& settings) {
  using Rough = Objective<typename ChainFit<Model>::P>;
  struct End {
    Rough objective;
    optimize::Point point;
    Vector<double> values;
  };
  std::vector<End> ends;
  inference::Findings ignored;
  const std::vector<Vector<double>> starts = model.starts();
  for (Index i = 0; i <= restarts && i < count(starts); ++i)
    inference::detail::refuse_on_failure(ignored, [&] {
      Rough objective =
          ChainFit<Model>::posterior_of(regridded(model, 1, starts[i]), priors, {1e-4}).objective();
      const optimize::Point point = optimize::search(objective, optimize::Bfgs{200, 0.1}, {{}, 0});
      const Vector<double> values = natural_of(objective, point.x);
      if (point.value < infinity) ends.push_back({std::move(objective), point, values});
    });
  if (ends.empty()) return {model, priors, settings};

  const auto refined = [&](const End& end) {
    optimize::Bfgs bfgs{2'000, 1e-4};
    inference::detail::refuse_on_failure(ignored, [&] {
      const optimize::detail::ObjectiveOf<Rough> any(end.objective);
      optimize::detail::AnyProblem problem(any, end.point.x.size());
      bfgs.inverse_hessian = optimize::detail::Curvature(problem, end.point.x).covariance;
    });
    return ChainFit<Model>(regridded(model, model.steps_per_year(), end.values), priors, settings, bfgs);
  };
  std::sort(ends.begin(), ends.end(),
            [](const End& a, const End& b) { return a.point.value < b.point.value; });
  // An optimum may belong to the coarse grid alone.
  ChainFit<Model> best = refined(ends[0]);
  std::size_t used = 0;
  while (!best.fit.optimum && used + 1 < ends.size()) best = refined(ends[++used]);
  const End& end = ends[used];
  for (const End& other : ends)
    if (best.fit.optimum && other.point.value < end.point.value + 3 &&
        std::hypot(std::log(other.values[0] / end.values[0]), std::log(other.values[1] / end.values[1])) >
            0.2)
      best.fit.optimum->rivals.push_back(other.values);
  return best;
}

}  // namespace shoal::production::detail
