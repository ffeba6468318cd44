#pragma once

// A model of your own in a closed loop, as the truth or as the assessment. It is made from the evidence, and
// names these, as reports or as parameters:
//
//   biomass, by year         at the start of each year, up to that after the last catch
//   depletion, by year       as the truth: that biomass over its unfished level
//   expected_cpue, by year   as the truth, if there is a CPUE; and cpue_sd, the error of its logarithm
//   bmsy and msy             as the assessment, and for a decision table

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include <shoal/custom/fit.hpp>
#include <shoal/custom/review.hpp>
#include <shoal/inference/projection.hpp>
#include <shoal/management/monitoring.hpp>

namespace shoal::management {

using ModelOf = std::function<custom::Model(const Evidence&)>;

/// An operating model: each replicate takes a draw of a fit to the `past` as the truth. Each year the model
/// runs again with one more catch, and its new random effects are drawn from their laws.
class CustomStock {
 public:
  struct State {
    custom::Values values;
    Evidence evidence;
  };

  CustomStock(ModelOf model_of, Evidence past, custom::Result result)
      : model_of_(std::move(model_of)),
        past_(std::move(past)),
        result_(std::make_shared<const custom::Result>(std::move(result))) {
    result_->verdict.require();
    if (!result_->draws)
      throw SettingError("draws", {"an operating model is a posterior", "ask for some draws"});
    if (past_.catches.empty())
      throw InputError("the past has no catches", "give those that the model was fitted to");
    past_.year = past_.catches.rbegin()->first;
  }

  [[nodiscard]] int first_year() const { return past_.year + 1; }

  State start(Rng& rng, std::vector<Outcome>& past) const {
    State state{result_->values(rng.below(result_->draws->size())), past_};
    state.values = custom::simulate(model_of_(past_), state.values, rng).values;
    for (const auto& [year, taken] : past_.catches) {
      Outcome& outcome = past.emplace_back(outcome_of(state, year));
      outcome.cpue = past_.cpue.count(year) > 0 ? std::optional(past_.cpue.at(year)) : std::nullopt;
      outcome.real = true;
    }
    return state;
  }

  /// The fleet can take at most 90% of the stock.
  Outcome step(State& state, double wanted, Rng& rng) const {
    const int year = ++state.evidence.year;
    const double most = 0.9 * read(state, {"biomass", year});
    state.evidence.catches[year] = std::min(wanted, most);
    state.values = custom::simulate(model_of_(state.evidence), state.values, rng).values;
    Outcome outcome = outcome_of(state, year);
    outcome.cut = wanted > most;
    return outcome;
  }

  /// One row of a decision table. F is the share of the biomass that is caught.
  [[nodiscard]] inference::Projection project(const inference::Harvest& harvest,
                                              const inference::ProjectionOptions& options = {10,
                                                                                             1'000}) const {
    std::vector<Outlook> outlooks;
    Rng rng(options.seed, 1);
    for (Index i = 0; i < options.draws; ++i) {
      std::vector<Outcome> past;
      State state = start(rng, past);
      const Outcome& last = past.back();
      const double bmsy = read(state, "bmsy");
      outlooks.push_back({last.biomass, bmsy, read(state, "msy") / bmsy, last.biomass / last.depletion,
                          last.catch_taken / read(state, {"biomass", past_.year}), this, std::move(state)});
    }
    return inference::project_outlooks(outlooks, past_.year, harvest, options);
  }

 private:
  struct Outlook {
    double biomass, bmsy, fmsy, unfished, last_f;
    const CustomStock* stock;
    State state;

    inference::FishedYear fish(const inference::Harvest& harvest, Rng& rng) {
      using Kind = inference::Harvest::Kind;
      const double unit =
          harvest.kind == Kind::tac ? 1 : biomass * (harvest.kind == Kind::of_fmsy ? fmsy : last_f);
      const Outcome outcome = stock->step(state, harvest.value * unit, rng);
      return {outcome.catch_taken, outcome.catch_taken / std::exchange(biomass, outcome.biomass),
              outcome.cut};
    }
  };

  static double read(const State& state, const custom::Label& label) {
    const auto found = state.values.find(label.text());
    if (found == state.values.end()) throw InputError("the model has no " + label.text(), "report it");
    return found->second;
  }

  static Outcome outcome_of(const State& state, int year) {
    Outcome outcome{state.evidence.catches.at(year), read(state, {"biomass", year + 1}),
                    read(state, {"depletion", year + 1})};
    if (state.evidence.cpue.empty()) return outcome;
    outcome.cpue = read(state, {"expected_cpue", year});
    outcome.cpue_sd = read(state, "cpue_sd");
    return outcome;
  }

  ModelOf model_of_;
  Evidence past_;
  std::shared_ptr<const custom::Result> result_;
};

/// A procedure that fits the model to the evidence so far, and hands the result to a rule. The fit has failed
/// unless its verdict is trustworthy.
struct CustomRefit {
  ModelOf model_of;
  std::function<Advice(const Evidence&)> rule;
  /// With draws, the rule gets each of them. By default it gets the optimum of one descent.
  custom::Settings settings = optimum_only();
  /// If the fit fails, the TAC in force is multiplied by this.
  double fallback = 1;

  static custom::Settings optimum_only() {
    custom::Settings quick;
    quick.draws = quick.restarts = 0;
    return quick;
  }

  Advice operator()(const Evidence& evidence) {
    return detail::advise_or_fall_back(rule, evidence, assess(evidence),
                                       detail::require_nonnegative(fallback, "the fallback factor"));
  }

  /// Empty if the fit fails.
  [[nodiscard]] std::vector<Status> assess(const Evidence& evidence) const try {
    const custom::Result fit = custom::fit(model_of(evidence), settings);
    if (!fit.verdict.trustworthy) return {};
    const custom::Entry& biomass = fit[{"biomass", evidence.year + 1}];
    const custom::Entry& bmsy = fit["bmsy"];
    const custom::Entry& msy = fit["msy"];
    if (!fit.draws) return {{biomass.optimum, bmsy.optimum, msy.optimum}};
    return detail::tabulate<std::vector<Status>>(fit.draws->size(), [&](Index i) {
      return Status{(*biomass.draws)[i], (*bmsy.draws)[i], (*msy.draws)[i]};
    });
  } catch (const custom::InfeasibleStart&) {
    return {};
  }
};

}  // namespace shoal::management
