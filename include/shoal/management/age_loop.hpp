#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/age/tags.hpp>
#include <shoal/core/random.hpp>
#include <shoal/management/monitoring.hpp>

namespace shoal::management {

struct AgeStockOptions {
  /// Of the first fleet, which the TAC controls, in each year since fishing began.
  std::vector<double> past_catch_tonnes{};
  int first_past_year = 1;
  /// Of each other fleet, the same in all years.
  std::vector<double> bycatch_tonnes{};
  double recruitment_sd = 0.6;
  double unfished_cpue = 1;
  double cpue_sd = 0.2;
  /// Fish tagged and released for each tonne that the first fleet catches, with the ages of its catch.
  double tags_per_tonne = 1;
  /// The share of tags that is shed in a year, and the share of recaptures that is reported.
  double tag_loss = 0;
  double tag_reporting = 1;
  /// The fleet whose CPUE is observed, and the share of the year that has passed by then.
  Index index_fleet = 0;
  double index_time = 0;
  /// For robustness trials, after the past: a factor on recruitment, and the yearly rise in catchability.
  double recruitment_factor = 1;
  double cpue_creep = 0;
  /// What a fish of each age adds to the CPUE (`age::Fleet::index_weights`); by default its weight in the
  /// catch.
  Array<double> index_weights{};
};

/// An operating model: an age-structured stock with tag releases and recaptures. Each replicate lives its
/// own past from the unfished state. Biomass is spawning biomass.
class AgeStructuredStock {
 public:
  struct State {
    Array<double> numbers;
    Array<double> tagged;
    /// From 0 in the first year after the past.
    int year = 0;
  };

  AgeStructuredStock(age::Stock stock, AgeStockOptions options)
      : stock_(std::move(stock)), options_(std::move(options)), unfished_(stock_.unfished()) {
    detail::require_size(options_.bycatch_tonnes.size(), stock_.selectivity.size() - 1,
                         "the list of bycatches");
    detail::require_nonnegative(options_.recruitment_sd, "the recruitment sd");
    detail::require_positive(options_.unfished_cpue, "the unfished CPUE");
    detail::require_nonnegative(options_.tags_per_tonne, "the tagging rate");
    detail::require_within(options_.tag_loss, 0, 1, "the tag loss");
    detail::require_within(options_.tag_reporting, 0, 1, "the tag reporting rate");
    detail::require_positive(options_.recruitment_factor, "the recruitment factor");
    detail::require_within(options_.cpue_creep, -0.5, 0.5, "the creep of catchability");
    if (options_.index_weights.size() == 0) options_.index_weights = stock_.biology.yield_tonnes();
    detail::require_size(options_.index_weights.size(), stock_.biology.ages(), "the weights of the index");
    check_past();
  }

  [[nodiscard]] int first_year() const {
    return options_.first_past_year + static_cast<int>(options_.past_catch_tonnes.size());
  }

  State start(Rng& rng, std::vector<Outcome>& past) const {
    State state{unfished_, Array<double>::Zero(unfished_.size()), options_.first_past_year - first_year()};
    for (const double tonnes : options_.past_catch_tonnes) past.push_back(step(state, tonnes, rng));
    return state;
  }

  Outcome step(State& state, double wanted, Rng& rng) const {
    std::vector<double> catches{wanted};
    catches.insert(catches.end(), options_.bycatch_tonnes.begin(), options_.bycatch_tonnes.end());
    const Array<double> shares = stock_.exploitation(state.numbers, catches);
    const double taken =
        wanted > 0 ? stock_.yield_tonnes(state.numbers, shares) * wanted / view(catches).sum() : 0;
    const double recaptures =
        age::detail::fish_tags(stock_, 0, state.numbers, shares, taken, options_.tags_per_tonne * taken,
                               {options_.tag_loss, options_.tag_reporting}, state.tagged);
    const Array<double> seen = stock_.selectivity.at(options_.index_fleet) * options_.index_weights;
    const double cpue = options_.unfished_cpue *
                        std::pow(1 + options_.cpue_creep, std::max(0, state.year + 1)) *
                        std::max((state.numbers * (1 - options_.index_time * shares) * seen).sum(), 1e-100) /
                        (unfished_ * seen).sum();
    const double luck =
        rng.lognormal(options_.recruitment_sd) * (state.year++ < 0 ? 1 : options_.recruitment_factor);
    state.numbers = stock_.advance(state.numbers, shares, std::log(luck));
    const double ssb = stock_.ssb(state.numbers, shares);
    return {taken,      ssb,   ssb / stock_.ssb0_tonnes,   cpue, options_.cpue_sd,
            recaptures, false, taken < (1 - 1e-6) * wanted};
  }

 private:
  /// With average recruitment. A replicate with poorer recruitment takes what it can, and the loop warns of
  /// it.
  void check_past() const {
    Array<double> numbers = unfished_;
    std::vector<double> catches{0};
    catches.insert(catches.end(), options_.bycatch_tonnes.begin(), options_.bycatch_tonnes.end());
    int year = options_.first_past_year;
    for (const double tonnes : options_.past_catch_tonnes) {
      catches[0] = tonnes;
      const Array<double> shares = stock_.exploitation(numbers, catches);
      if (stock_.yield_tonnes(numbers, shares) < 0.99 * view(catches).sum())
        throw InputError(detail::text("the stock cannot supply the past catch of ", year),
                         "raise SSB0, or check the past catches");
      numbers = stock_.advance(numbers, shares, 0);
      ++year;
    }
  }

  age::Stock stock_;
  AgeStockOptions options_;
  Array<double> unfished_;
};

}  // namespace shoal::management
