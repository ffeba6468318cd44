#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/random.hpp>
#include <shoal/inference/gaussian.hpp>
#include <shoal/inference/optimum.hpp>
#include <shoal/management/monitoring.hpp>
#include <shoal/management/status.hpp>
#include <shoal/production/assess.hpp>
#include <shoal/production/derived.hpp>
#include <shoal/production/model.hpp>

namespace shoal::management {

/// What a fit says of the year after its data, for the rules that need an assessment.
template <class Model>
Status status_of(const Model& model, const Vector<double>& values) {
  return {model.biomass(values)[model.fishery().years()], model.bmsy(values), production::msy(model, values)};
}

template <class Model>
std::vector<Status> status_of(const Model& model, const mcmc::Draws& draws) {
  draws.require_converged();
  std::vector<Status> result(draws.size());
  for (Index i = 0; i < draws.size(); ++i) result[i] = status_of(model, draws.draw(i));
  return result;
}

namespace detail {
/// By default the first.
inline Index index_named(const production::Fishery& fishery, const std::string& name) {
  std::vector<std::string> names;
  for (const auto& series : fishery.indices()) names.push_back(series.name);
  return name.empty() ? 0 : position_of(names, name, "index");
}
}  // namespace detail

/// An operating model: each replicate takes a posterior draw as the truth. Its past is the real catches and
/// one of the real indices, which goes on with its fitted catchability and error.
template <class Model>
class ProductionStock {
 public:
  struct State {
    Vector<double> values;
    double biomass = 0;
    double catchability = 0;
    double cpue_sd = 0;
  };

  /// By default the index is the first.
  ProductionStock(Model model, mcmc::Draws draws, const std::string& index = {})
      : model_(std::move(model)),
        draws_(std::move(draws)),
        index_(detail::index_named(model_.fishery(), index)) {
    draws_.require_converged();
  }

  [[nodiscard]] int first_year() const { return model_.fishery().last_year() + 1; }

  State start(Rng& rng, std::vector<Outcome>& past) const {
    const Vector<double> values = draws_.draw(rng.below(draws_.size()));
    const Array<double> biomass = model_.biomass(values);
    const production::Fishery& fishery = model_.fishery();
    for (Index t = 0; t < fishery.years(); ++t)
      past.push_back({fishery.catches()[t], biomass[t + 1], biomass[t + 1] / values[0], {}, 0, {}, true});
    const production::IndexSeries& index = fishery.indices()[index_];
    for (Index i = 0; i < index.size() && index.steps[i] < fishery.years(); ++i)
      past[index.steps[i]].cpue = std::exp(index.log_values[i]);
    const production::IndexFit fit = model_.fits(values)[index_];
    return {values, biomass[fishery.years()] * std::exp(model_.process_sd(values) * rng.normal()),
            fit.catchability, fit.sd.mean()};
  }

  /// The fleet can take at most 90% of the stock.
  Outcome step(State& state, double wanted, Rng& rng) const {
    const double before = state.biomass;
    const double taken = std::min(wanted, 0.9 * before);
    state.biomass = std::max(before + model_.surplus(state.values, before) - taken, 1e-9 * state.values[0]) *
                    std::exp(model_.process_sd(state.values) * rng.normal());
    return {taken, state.biomass, state.biomass / state.values[0], state.catchability * before,
            state.cpue_sd};
  }

 private:
  Model model_;
  mcmc::Draws draws_;
  Index index_;
};

struct RefitOptions {
  production::Initial initial = production::Initial::k;
  /// Whether the default priors steady the fit.
  bool use_priors = true;
  /// If the fit fails, the TAC in force is multiplied by this.
  double fallback = 1;
  /// Above zero, the rule gets this many draws of the normal approximation of the fit, and not its optimum.
  int draws = 0;
};

/// A procedure that fits Schaefer's model to the catches and CPUE so far, and hands the result to a rule.
/// Each fit starts from the one before. It has failed unless its verdict is trustworthy.
template <class Rule>
class SchaeferRefit {
 public:
  explicit SchaeferRefit(Rule rule, RefitOptions options = {}) : rule_(std::move(rule)), options_(options) {
    detail::require_nonnegative(options.fallback, "the fallback factor");
  }

  Advice operator()(const Evidence& evidence) {
    std::vector<Status> status = assess(evidence);
    if (status.empty()) last_fit_.resize(0);
    return detail::advise_or_fall_back(rule_, evidence, std::move(status), options_.fallback);
  }

 private:
  /// Empty if the fit fails.
  std::vector<Status> assess(const Evidence& evidence) {
    const int first = evidence.catches.empty() ? evidence.year : evidence.catches.begin()->first;
    std::vector<double> catches;
    for (const auto& [year, value] : evidence.catches) {
      if (year != first + detail::count(catches))
        throw InputError(detail::text("there is no catch for ", first + detail::count(catches)),
                         "give every year");
      catches.push_back(value);
    }
    production::AbundanceIndex index{"cpue", {}, {}};
    for (const auto& [year, value] : evidence.cpue) {
      index.years.push_back(year);
      index.values.push_back(value);
    }
    try {
      const Posterior posterior(production::Model(production::Fishery(first, catches, {index}),
                                                  production::Schaefer{},
                                                  {options_.initial, {}, {}, last_fit_}));
      const inference::Fit fit =
          inference::fit_optimum(posterior, {last_fit_.size() > 0 ? 0 : 2, options_.use_priors});
      if (!fit.verdict.trustworthy) return {};
      last_fit_ = fit.optimum->values;
      if (options_.draws == 0) return {status_of(posterior.model(), last_fit_)};
      const inference::Gaussian logs =
          inference::Gaussian::of_logs(*fit.optimum).through([&](Vector<double> x) {
            for (double& value : x) value = std::exp(value);
            const Status s = status_of(posterior.model(), x);
            return Vector<double>(Vector<double, 3>(std::log(s.biomass), std::log(s.bmsy), std::log(s.msy)));
          });
      Rng rng(1);
      return detail::tabulate<std::vector<Status>>(options_.draws, [&](Index /*i*/) {
        const Vector<double> x = logs.draw(rng);
        const auto natural = [&](Index j) { return std::exp(std::clamp(x[j], -100.0, 100.0)); };
        return Status{natural(0), natural(1), natural(2)};
      });
    } catch (const Error&) {
      return {};  // too few data so far, or no feasible start
    }
  }

  Rule rule_;
  RefitOptions options_;
  Vector<double> last_fit_;
};

}  // namespace shoal::management
