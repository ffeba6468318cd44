#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/management/production_loop.hpp>
#include <shoal/management/study.hpp>
#include <shoal/production/standard/known.hpp>

namespace shoal::management::detail {

/// As `ProductionStock`, for a fit whose states were integrated out. Each replicate starts from one draw of
/// the stock as it is now, and has the median biomass for its past.
class IntegratedStock {
 public:
  struct State {
    production::Outlook stock;
    double catchability = 0, cpue_sd = 0;
  };

  IntegratedStock(const production::Fishery& fishery, const production::Assessment& a,
                  const production::Settings& settings, Index index)
      : first_year_(a.last_year + 1) {
    const production::IndexSeries& series = fishery.indices()[index];
    for (Index t = 0; t < fishery.years(); ++t) {
      const double biomass =
          t + 1 < fishery.years() ? a.series.biomass.posterior[t + 1].median : a.next_biomass.value();
      past_.push_back({fishery.catches()[t], biomass, biomass / a.k.value(), {}, 0, {}, true});
    }
    for (Index i = 0; i < series.size() && series.steps[i] < fishery.years(); ++i)
      past_[series.steps[i]].cpue = std::exp(series.log_values[i]);
    const Sample extra =
        (*a.fit.draws)[settings.shared_variance.value_or(false) ? "extra_sd" : "extra_sd_" + series.name];
    for (Index i = 0; i < count(a.outlooks); ++i) {
      State& state = starts_.emplace_back(State{a.outlooks[i], (*a.indices[index].q.draws)[i]});
      for (const double se : series.se_log)
        state.cpue_sd +=
            std::hypot(se, settings.fixed_sd.value_or(0), extra[i]) / static_cast<double>(series.size());
    }
  }

  [[nodiscard]] int first_year() const { return first_year_; }

  State start(Rng& rng, std::vector<Outcome>& past) const {
    const State& state = starts_[rng.below(count(starts_))];
    past = past_;
    past.back().biomass = state.stock.biomass;
    past.back().depletion = state.stock.biomass / state.stock.unfished;
    return state;
  }

  static Outcome step(State& state, double wanted, Rng& rng) {
    production::Outlook& stock = state.stock;
    const double before = stock.biomass;
    const double taken = stock.fish(production::Harvest::tac(std::min(wanted, 0.9 * before)), rng).taken;
    stock.biomass = std::max(stock.biomass, 1e-9 * stock.unfished);
    return {taken, stock.biomass, stock.biomass / stock.unfished, state.catchability * before, state.cpue_sd};
  }

 private:
  int first_year_;
  std::vector<Outcome> past_;
  std::vector<State> starts_;
};

}  // namespace shoal::management::detail

namespace shoal::management {

/// The operating model of a yearly production assessment, in the form that its plan says was fitted. The CPUE
/// that goes on is that of `index`, by default the first.
inline AnyOperatingModel operating_model_of(const production::Fishery& fishery,
                                            const production::Assessment& a, production::Settings settings,
                                            const std::string& index = {}) {
  a.verdict.require();
  if (!a.fit.draws) throw SettingError("draws", {"an operating model is a posterior", "ask for some draws"});
  if (a.plan.model == production::ModelKind::continuous)
    throw SettingError("model", {"an operating model is yearly", "use observation or state-space"});
  settings.initial = choice_name(a.plan.start.value);
  if (a.fit.draws->names == a.fit.optimum->names && !a.plan.laplace)
    return ProductionStock(production::standard_model(fishery, settings), *a.fit.draws, index);
  const production::Fishery fitted =
      production::detail::adjusted(production::TimedFishery(fishery), settings).yearly();
  return detail::IntegratedStock(fitted, a, settings, detail::index_named(fitted, index));
}

}  // namespace shoal::management
