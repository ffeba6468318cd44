#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/inference/laplace.hpp>
#include <shoal/inference/optimum.hpp>
#include <shoal/optimize/curvature.hpp>
#include <shoal/production/standard/forecast.hpp>
#include <shoal/production/standard/priors.hpp>

namespace shoal::detail {

/// One descent of a chain by Laplace's approximation, with its verdict and the spread about its optimum.
template <class Model>
struct ChainFit {
  using P = Posterior<inference::Laplace<Model>, Priors, Ties, inference::OnLogs>;

  inference::Fit fit;
  std::optional<P> posterior;
  std::optional<inference::StateSpread> spread;

  static P posterior_of(Model chain, const Priors& priors, double tolerance = 1e-13) {
    const Ties ties(ties_of(chain));
    P result(inference::Laplace<Model>(std::move(chain), tolerance), priors, ties, {});
    result.model().allow(2'500);
    return result;
  }

  ChainFit(Model chain, const Priors& priors, const inference::Settings& settings,
           const optimize::Bfgs& bfgs = {}) {
    refuse_on_failure(fit, [&] {
      posterior = posterior_of(std::move(chain), priors);
      fit = inference::fit_optimum(*posterior, {0, false, bfgs}, settings);
      posterior->model().allow(infinity);
      if (fit.optimum) spread = posterior->model().spread(*fit.optimum);
    });
    if (!spread) fit.optimum.reset();
  }

  [[nodiscard]] const Model& model() const { return posterior->model().chain(); }
  [[nodiscard]] const Vector<double>& values() const { return fit.optimum->values; }

  /// The log of the posterior's mass about this optimum, up to a constant.
  [[nodiscard]] double log_evidence() const {
    const inference::Gaussian logs = spread->with({});
    double sum = -fit.optimum->objective;
    for (Index i = 0; i < logs.mean.size(); ++i) sum += std::log(logs.factor(i, i));
    return sum;
  }

  /// Of a `ChainPoint` of these years.
  [[nodiscard]] inference::Gaussian in_years(std::initializer_list<Index> years) const {
    std::vector<Index> states;
    for (const Index year : years)
      for (Index i = 0; i < model().width(); ++i)
        states.push_back(model().width() * model().steps_per_year() * year + i);
    return spread->with(states);
  }

  /// The logarithms of B, B/BMSY and F/FMSY at the start of a year.
  [[nodiscard]] inference::Gaussian yearly(Index year) const {
    return in_years({year}).through([&](const Vector<double>& x) {
      const ChainPoint point(model(), x);
      return logs_of(
          {point.biomass(0), point.biomass(0) / point.points.bmsy, point.f(year, 0) / point.points.fmsy});
    });
  }

  /// Whether one normal approximation can stand for the posterior: the size, the growth and the state of the
  /// stock are each known to a factor of about seven, no other optimum comes near, and the stock is not so
  /// quick that it merely follows the catches.
  [[nodiscard]] bool is_settled() const {
    if (!fit.verdict.trustworthy || !fit.optimum->rivals.empty()) return false;
    const inference::Gaussian last = yearly(model().fishery().years() - 1);
    const inference::Gaussian logs = spread->with({});
    return std::max({logs.sd(0), logs.sd(1), last.sd(1), last.sd(2)}) < 1 &&
           model().reference_points(view(values())).fmsy < 0.55;
  }
};

inline production::ChainOptions starting_at(production::ChainOptions options,
                                            const std::vector<std::string>& names,
                                            const Vector<double>& values) {
  options.warm_start.clear();
  for (Index i = 0; i < values.size(); ++i) options.warm_start.emplace_back(names[i], values[i]);
  return options;
}

/// This model on another grid, starting at these values.
template <class Model>
Model regridded(const Model& model, Index steps_per_year, const Vector<double>& start) {
  production::ChainOptions options = starting_at(model.options(), model.parameters().names(), start);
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
    refuse_on_failure(ignored, [&] {
      const Rough objective =
          ChainFit<Model>::posterior_of(regridded(model, 1, starts[i]), priors, 1e-4).objective();
      const optimize::Point point = optimize::search(objective, optimize::Bfgs{200, 0.1}, {{}, 0});
      if (point.value < infinity) ends.push_back({objective, point, natural_of(objective, point.x)});
    });
  if (ends.empty()) return {model, priors, settings};

  const End& end = *std::min_element(
      ends.begin(), ends.end(), [](const End& a, const End& b) { return a.point.value < b.point.value; });
  optimize::Bfgs bfgs{2'000, 1e-4};
  refuse_on_failure(ignored, [&] {
    const ObjectiveOf<Rough> any(end.objective);
    AnyProblem problem(any, end.point.x.size());
    bfgs.inverse_hessian = Curvature(problem, end.point.x).covariance;
  });
  ChainFit<Model> best(regridded(model, model.steps_per_year(), end.values), priors, settings, bfgs);
  for (const End& other : ends)
    if (best.fit.optimum && other.point.value < end.point.value + 3 &&
        std::hypot(std::log(other.values[0] / end.values[0]), std::log(other.values[1] / end.values[1])) >
            0.2)
      best.fit.optimum->rivals.push_back(other.values);
  return best;
}

/// Where the data are weak the posterior is far from normal, mostly along r and the first state. Their
/// lognormal priors are cut into narrow ones on a grid, under each of which it is nearer to normal. Returns
/// the fits that matter, and fills in their shares of the posterior.
template <class Model>
std::vector<ChainFit<Model>> fit_over_grid(const ChainFit<Model>& mode, Priors priors,
                                           const inference::Settings& settings,
                                           std::vector<double>& weights) {
  using Cell = std::pair<std::optional<Lognormal>, double>;
  const auto cut = [](const Lognormal* prior, double most) {
    std::vector<Cell> cells;
    for (const double z : {-2.0, -1.2, -0.4, 0.4, 1.2, 2.0})
      if (prior != nullptr && (cells.empty() || prior->median * std::exp(z * prior->sd_log) < most))
        cells.emplace_back(Lognormal{prior->median * std::exp(z * prior->sd_log), 0.4 * prior->sd_log},
                           -z * z / (2 * (1 - 0.4 * 0.4)));
    return cells.empty() ? std::vector<Cell>(1) : cells;
  };
  const Model& model = mode.model();
  const auto given =
      std::find_if(priors.begin(), priors.end(), [](const Prior<>& p) { return fold(p.name()) == "r"; });
  const AnyDistribution on_r =
      given == priors.end() ? model.parameters()[1].default_prior : given->distribution();
  if (given != priors.end()) priors.erase(given);

  std::vector<ChainFit<Model>> fits;
  std::vector<double> logs;
  for (const auto& [growth, log_share] : cut(std::get_if<Lognormal>(&on_r.choice()), infinity)) {
    Priors narrow = priors;
    narrow.emplace_back("r", growth ? AnyDistribution(*growth) : on_r);
    for (const auto& [start, start_share] :
         cut(model.options().initial ? &*model.options().initial : nullptr, 1.5)) {
      // The start keeps the mode's MSY, which the catches tell best.
      Vector<double> values = mode.values();
      const double slower = growth ? values[1] / growth->median : 1;
      for (Index i = 0; i < values.size(); ++i)
        if (const std::string& name = model.parameters()[i].name;
            i < 2 || name.rfind("q_", 0) == 0 || name == "effort_q")
          values[i] *= i == 0 ? slower : 1 / slower;
      production::ChainOptions options = starting_at(model.options(), model.parameters().names(), values);
      options.initial = start;
      ChainFit<Model> cell(Model(model.fishery(), options), narrow, settings);
      if (!cell.fit.verdict.trustworthy) continue;
      logs.push_back(cell.log_evidence() + log_share + start_share);
      fits.push_back(std::move(cell));
    }
  }
  std::vector<ChainFit<Model>> kept;
  weights.clear();
  for (std::size_t k = 0; k < fits.size(); ++k) {
    const double weight = std::exp(logs[k] - *std::max_element(logs.begin(), logs.end()));
    if (weight < 1e-3) continue;
    weights.push_back(weight);
    kept.push_back(std::move(fits[k]));
  }
  span(weights) *= 1 / view(weights).sum();
  return kept;
}

}  // namespace shoal::detail
