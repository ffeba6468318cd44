#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/inference/laplace.hpp>
#include <shoal/production/chain.hpp>
#include <shoal/production/ices.hpp>
#include <shoal/production/projection.hpp>

namespace shoal::production::detail {

inline Vector<double> logs_of(const std::vector<double>& values) {
  return tabulate<Vector<double>>(count(values), [&](Index i) { return std::log(values[i]); });
}

/// Of a `ChainPoint` of these years.
inline inference::Gaussian in_years(const ChainModel& model, const inference::StateSpread& spread,
                                    std::initializer_list<Index> years) {
  std::vector<Index> states;
  for (const Index year : years)
    for (Index i = 0; i < model.width(); ++i)
      states.push_back(model.width() * model.steps_per_year() * year + i);
  return spread.with(states);
}

/// The log parameters of a chain, followed by its states at the start of some years, and perhaps by noise.
struct ChainPoint {
  const ChainModel* model;
  Vector<double> theta;
  const double* states;
  ChainModel::ReferencePoints points;

  /// Refers to both.
  ChainPoint(const ChainModel& chain, const Vector<double>& x)
      : model(&chain),
        theta(tabulate<Vector<double>>(chain.parameters().size(), [&](Index i) { return std::exp(x[i]); })),
        states(x.data() + theta.size()),
        points(chain.reference_points(view(theta))) {}

  // `place` counts the years whose states it holds.
  [[nodiscard]] double biomass(Index place) const {
    return theta[0] * std::exp(states[model->width() * place]);
  }
  [[nodiscard]] double f(Index year, Index place) const {
    return model->fishing_mortality(view(theta), year, states + model->width() * place);
  }
  /// B, B/BMSY and F/FMSY at the start of a year.
  [[nodiscard]] std::vector<double> status(Index year, Index place) const {
    return {biomass(place), biomass(place) / points.bmsy, f(year, place) / points.fmsy};
  }
  /// The level of F when the data end, if the places 1 and 2 are the start and the end of the last year.
  [[nodiscard]] double last_f() const {
    return f(model->fishery().years() - 1, model->options().continuous ? 2 : 1);
  }
};

/// The intermediate year and the advice year, as a smooth function of a `ChainPoint` of the first year, the
/// last and the next, with a standard normal deviate for each state to come.
class ChainForecast {
 public:
  struct Result {
    /// At the start of the advice year.
    double b_over_bmsy;
    /// In it, under the rule, over the rule's share of FMSY.
    double catch_at_fmsy;
  };

  ChainForecast(const ChainModel& model, const inference::Gaussian& known, Harvest intermediate)
      : model_(&model),
        intermediate_(intermediate),
        start_(known.extended(2 * model.steps_per_year() * model.width())) {
    for (Index i = 0; known.mean.size() + i < start_.mean.size(); ++i)
      start_.factor(known.mean.size() + i, known.factor.cols() + i) = 1;
    const ChainPoint center(model, start_.mean);
    share_ = IcesSettings{}.share_of_fmsy((*this)(center).b_over_bmsy);
    // A manager can only scale the present F, whose error therefore stays in the catch.
    scale_ = (share_ > 0 ? share_ : 1) * center.points.fmsy / center.last_f();
  }

  [[nodiscard]] const inference::Gaussian& start() const { return start_; }
  /// Of FMSY, by the ICES rule.
  [[nodiscard]] double share() const { return share_; }

  Result operator()(const ChainPoint& point) const {
    const ChainModel& model = *model_;
    const auto law = model.law(view(point.theta));
    const Index steps = model.steps_per_year();
    const double dt = model.dt();
    const bool continuous = model.options().continuous;
    const double* noise = point.states + 3 * model.width();
    double biomass = point.biomass(2);
    double level = point.last_f();
    // Returns the catch. A stock that is emptied keeps a trace, which the rule closes the fishery on.
    const auto fish = [&](const Harvest& harvest) {
      double taken = 0;
      for (Index t = 0; t < steps; ++t) {
        const double wanted =
            harvest.kind == Harvest::Kind::tac ? harvest.value / biomass : harvest.value * level;
        const double f = std::min(law.season[model.quarter_of(t)] * wanted, 0.99 / dt);
        const double growth = law.growth(std::log(biomass / law.k)).value;
        taken += dt * f * biomass;
        biomass *= !continuous ? std::max(1e-3, 1 + growth - f)
                               : std::exp(dt * (growth - f - square(law.process_sd) / 2));
        biomass *= std::exp(law.process_sd * std::sqrt(dt) * *noise++);
        if (continuous) level *= std::exp(law.f_sd * std::sqrt(dt) * *noise++);
      }
      return taken;
    };
    fish(intermediate_);
    const double ratio = biomass / point.points.bmsy;
    if (!continuous) return {ratio, point.points.fmsy * biomass};
    return {ratio, fish(Harvest::of_last_f(scale_)) / (share_ > 0 ? share_ : 1)};
  }

 private:
  const ChainModel* model_;
  Harvest intermediate_;
  inference::Gaussian start_;
  double share_ = 1;
  double scale_ = 1;
};

}  // namespace shoal::production::detail
