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
                                    const std::vector<Index>& years) {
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

  /// Each refers to the chain and to the states.
  ChainPoint(const ChainModel& chain, Vector<double> values, const double* own)
      : model(&chain), theta(std::move(values)), states(own), points(chain.reference_points(view(theta))) {}
  ChainPoint(const ChainModel& chain, const Vector<double>& x)
      : ChainPoint(
            chain,
            tabulate<Vector<double>>(chain.parameters().size(), [&](Index i) { return std::exp(x[i]); }),
            x.data() + chain.parameters().size()) {}

  /// Those that the estimates need: the first, the last, the next, and the end of the chain, which is a year
  /// later if it goes on.
  static std::vector<Index> years_of(const ChainModel& chain) {
    const Index years = chain.fishery().years();
    return {0, years - 1, years, chain.steps() / chain.steps_per_year()};
  }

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

/// The advice year, and in a yearly model the intermediate one, as a smooth function of a `ChainPoint` of its
/// `years_of`, with a standard normal deviate for each state to come.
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
        start_(known.extended(model.steps_per_year() * model.width())) {
    for (Index i = 0; known.mean.size() + i < start_.mean.size(); ++i)
      start_.factor(known.mean.size() + i, known.factor.cols() + i) = 1;
    const ChainPoint center(model, start_.mean);
    share_ = IcesSettings{}.share_of_fmsy((*this)(center).b_over_bmsy);
    // A manager can only scale the present F, whose error therefore stays in the catch.
    scale_ = (share_ > 0 ? share_ : 1) * center.points.fmsy * center.theta[0] /
             std::exp(center.states[4 * model.width() - 1]);
  }

  [[nodiscard]] const inference::Gaussian& start() const { return start_; }

  Result operator()(const ChainPoint& point) const {
    const ChainModel& model = *model_;
    const auto law = model.law(view(point.theta));
    const double* noise = point.states + 4 * model.width();
    double biomass = point.biomass(3);
    if (!model.options().continuous) {
      const double taken =
          intermediate_.value * (intermediate_.kind == Harvest::Kind::tac ? 1 : point.last_f() * biomass);
      const double left = biomass * (1 + law.growth(point.states[3]).value) - taken;
      biomass = law.k * above_zero(left / law.k) * std::exp(law.process_sd * *noise);
      return {biomass / point.points.bmsy, point.points.fmsy * biomass};
    }
    const double ratio = biomass / point.points.bmsy;
    const double dt = model.dt();
    double level = scale_ * std::exp(point.states[7]) / law.k;
    double taken = 0;
    for (Index t = 0; t < model.steps_per_year(); ++t) {
      const double f = std::min(law.season[model.quarter_of(t)] * level, 0.99 / dt);
      taken += dt * f * biomass;
      biomass *=
          std::exp(dt * (law.growth(std::log(biomass / law.k)).value - f - square(law.process_sd) / 2) +
                   law.process_sd * std::sqrt(dt) * *noise++);
      level *= std::exp(law.f_sd * std::sqrt(dt) * *noise++);
    }
    return {ratio, taken / (share_ > 0 ? share_ : 1)};
  }

 private:
  const ChainModel* model_;
  Harvest intermediate_;
  inference::Gaussian start_;
  double share_ = 1;
  double scale_ = 1;
};

}  // namespace shoal::production::detail
