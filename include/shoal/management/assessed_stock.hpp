#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/assessment.hpp>
#include <shoal/management/age_loop.hpp>
#include <shoal/management/status.hpp>

namespace shoal::management {

/// How the future differs from what an assessment saw.
struct Future {
  /// The fleet or survey whose CPUE goes on; by default the target fleet, or else the first with any.
  std::string cpue_index{};
  /// By default that of the last five years.
  std::optional<double> tags_per_tonne{};
  /// As in `AgeStockOptions`.
  double recruitment_factor = 1;
  double cpue_creep = 0;

  [[nodiscard]] Index index_in(const age::Data& data, Index target) const {
    Index seen = cpue_index.empty()
                     ? target
                     : detail::blame("cpue_index", [&] { return data.fleet_index(cpue_index); });
    for (Index f = 0;
         cpue_index.empty() && f < detail::count(data.fleets()) && data.fleets()[seen].cpue.empty(); ++f)
      seen = f;
    if (data.fleets()[seen].cpue.empty())
      throw SettingError("cpue_index",
                         {"there is no CPUE to go on with", "name a fleet or survey that has one"});
    return seen;
  }
};

/// An operating model: each replicate takes a posterior draw of an age-structured assessment as the truth.
/// Its past is the real catches, CPUE and recaptures. The TAC is for the target fleet; the others keep their
/// last catch.
class AssessedStock {
 public:
  struct State {
    Index draw = 0;
    AgeStructuredStock::State stock;
  };

  AssessedStock(const age::Data& data, const age::Assessment& a, const Future& future = {})
      : first_year_(data.last_year() + 1) {
    a.verdict.require();
    if (a.outlooks.empty())
      throw SettingError("draws", {"an operating model is a posterior", "ask for some draws"});
    const Index target = data.fleet_index(a.target_fleet);
    const Index seen = future.index_in(data, target);
    remember(data, a, data.fleets()[target], seen);

    AgeStockOptions options{
        {},
        first_year_,
        {},
        a.recruitment_sd,
        1,
        a.fleets[seen].cpue_sd,
        future.tags_per_tonne.value_or(recent_tagging(data.fleets()[target], data.last_year())),
        a.options.tags.loss,
        a.options.tags.reporting,
        seen == target ? 0 : seen + (seen < target ? 1 : 0),
        a.fleets[seen].time,
        future.recruitment_factor,
        future.cpue_creep,
        data.fleets()[seen].index_weights(data.biology())};
    for (Index f = 0; f < detail::count(data.fleets()); ++f)
      if (f != target) options.bycatch_tonnes.push_back(data.fleets()[f].catch_tonnes.back());
    for (const age::Outlook& draw : a.outlooks) {
      age::Stock stock = draw.stock;
      options.unfished_cpue = draw.catchability[seen] * std::exp(-stock.mortality / 2) *
                              (stock.unfished() * stock.selectivity[seen] * options.index_weights).sum();
      std::rotate(stock.selectivity.begin(), stock.selectivity.begin() + target,
                  stock.selectivity.begin() + target + 1);
      draws_.push_back(
          {{std::move(stock), options}, {draw.numbers, draw.tagged[target]}, draw.biomass, draw.unfished});
    }
  }

  [[nodiscard]] int first_year() const { return first_year_; }

  State start(Rng& rng, std::vector<Outcome>& past) const {
    const Index i = rng.below(detail::count(draws_));
    past = past_;
    const double factor = draws_[i].ssb / draws_[i].ssb0 / past.back().depletion;
    for (Outcome& year : past) year.biomass = draws_[i].ssb0 * (year.depletion *= factor);
    return {i, draws_[i].start};
  }

  Outcome step(State& state, double wanted, Rng& rng) const {
    Outcome outcome = draws_[state.draw].model.step(state.stock, wanted, rng);
    if (!past_.back().recaptures && state.stock.tagged.sum() == 0) outcome.recaptures.reset();
    return outcome;
  }

 private:
  struct Draw {
    AgeStructuredStock model;
    AgeStructuredStock::State start;
    double ssb, ssb0;
  };

  static double recent_tagging(const age::Fleet& fleet, int last_year) {
    double fish = 0;
    for (auto entry = fleet.releases.upper_bound(last_year - 5); entry != fleet.releases.end(); ++entry)
      fish += entry->second;
    return fish == 0 ? 0
                     : fish / view(fleet.catch_tonnes)
                                  .tail(std::min<Index>(5, detail::count(fleet.catch_tonnes)))
                                  .sum();
  }

  /// Past depletion has the shape of the optimum's SSB, and each replicate scales it to its own last value.
  void remember(const age::Data& data, const age::Assessment& a, const age::Fleet& target, Index seen) {
    const Array<double>& ssb = a.series.ssb_t.optimum;
    for (Index y = 0; y < data.years(); ++y)
      past_.push_back({target.catch_tonnes[y],
                       0,
                       y + 1 < data.years() ? ssb[y + 1] : a.next_ssb_t.optimum.value(),
                       {},
                       0,
                       {},
                       true});
    const std::vector<age::Cpue>& cpue = data.fleets()[seen].cpue;
    // A loop observes each year itself, so a survey after the last catch is in the draws alone.
    for (Index i = 0; i < detail::count(cpue) && cpue[i].year < first_year_; ++i)
      past_[cpue[i].year - data.first_year()].cpue = a.fleets[seen].cpue_in_last_gear[i];
    for (const auto& [year, fish] : target.recaptures) past_[year - data.first_year()].recaptures = fish;
  }

  int first_year_;
  std::vector<Outcome> past_;
  std::vector<Draw> draws_;
};

}  // namespace shoal::management
