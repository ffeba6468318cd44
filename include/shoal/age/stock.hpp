#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include <boost/math/tools/minima.hpp>

#include <shoal/age/data.hpp>
#include <shoal/core/differentiable.hpp>

namespace shoal::age::detail {
using namespace shoal::detail;

/// No fleet, or sum of fleets, can take more than this share of an age in a year.
inline constexpr double highest_exploitation = 0.95;

/// Numbers per recruit at equilibrium. `half` is e^(-M/2), and `exploitation(a)` the share caught at
/// mid-year.
template <class Scalar, class Exploitation>
void survivorship(const Biology& biology, const Scalar& half, const Exploitation& exploitation,
                  Span<Scalar> numbers) {
  const Index last = numbers.size() - 1;
  const Array<double>& spared = biology.spared();
  numbers[0] = Scalar(1.0);
  for (Index a = 0; a < last; ++a)
    numbers[a + 1] = numbers[a] * half * half * (spared[a] * (1 - exploitation(a)));
  numbers[last] /= 1.0 - half * half * (spared[last] * (1 - exploitation(last)));
}

/// Next year's numbers, without recruits. Each age loses half of its natural deaths, then its catch, then the
/// other half.
template <class Scalar>
void grow_older(const Biology& biology, const View<Scalar>& numbers, const View<Scalar>& exploitation,
                const Scalar& half, Span<Scalar> next) {
  const Index last = numbers.size() - 1;
  const Array<double>& spared = biology.spared();
  const Scalar survival = half * half;
  next[0] = Scalar(0.0);
  for (Index a = 0; a < last; ++a)
    next[a + 1] = numbers[a] * survival * (spared[a] * (1.0 - exploitation[a]));
  next[last] += numbers[last] * survival * (spared[last] * (1.0 - exploitation[last]));
}

/// The spawning biomass that a fish of age `a` at the start of the year stands for, if `share` of them are
/// caught.
template <class Scalar>
Scalar spawning_per_fish(const Biology& biology, Index a, const Scalar& half, const Scalar& share) {
  using std::exp, std::log;
  return biology.spawning_tonnes()[a] *
         exp(biology.natural_before_spawning()[a] * log(Scalar(half * half * biology.spared()[a])) +
             biology.fishing_before_spawning()[a] * log(Scalar(1.0 - share)));
}

/// The spawning biomass of these numbers.
template <class Scalar, class Numbers, class Exploitation>
Scalar spawners(const Biology& biology, const Scalar& half, const Exploitation& exploitation,
                const Numbers& numbers) {
  if (!biology.spawns_later()) return (numbers * biology.spawning_tonnes().template cast<Scalar>()).sum();
  Scalar sum(0.0);
  for (Index a = 0; a < numbers.size(); ++a)
    sum += numbers[a] * spawning_per_fish(biology, a, half, Scalar(exploitation(a)));
  return sum;
}

inline double no_fishing(Index /*age*/) { return 0; }

/// That of the biology's oldest age if it has one, and otherwise the one that is given.
inline double mortality_in_force(const Biology& biology, std::optional<double> given, Warnings& warnings) {
  const std::optional<double> own = biology.oldest_mortality();
  if (!own && !given)
    throw SettingError(
        "mortality",
        {"it is not given", "give the natural mortality per year, or a column mortality in the biology"});
  if (own && given)
    warnings.push_back({"mortality_by_age",
                        "the biology has natural mortality by age, which is used in place of `mortality`"});
  return own ? *own : *given;
}

/// Harvest rates as the proportions of fleets; if none fished, the first fleet alone.
inline std::vector<double> pattern_of(std::vector<double> rates) {
  if (view(rates).sum() == 0) rates.front() = 1;
  return rates;
}

/// The SSB/SSB0 at which a stock with this spawning potential ratio replaces itself; zero or less if none.
template <class Scalar>
Scalar equilibrium_depletion(double steepness, const Scalar& ratio) {
  return (4 * steepness * ratio - 1.0 + steepness) / (5 * steepness - 1);
}

/// Recruits over their unfished number, at this SSB/SSB0.
template <class Scalar>
Scalar beverton_holt(double steepness, const Scalar& depletion) {
  if (steepness == 1) return Scalar(1.0);
  return 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion);
}

}  // namespace shoal::age::detail

namespace shoal::age {

struct Equilibrium {
  /// Of fully selected fish, summed over the fleets.
  double harvest_rate = 0;
  double yield_per_recruit_tonnes = 0;
  double spawning_per_recruit_tonnes = 0;
  /// The last over its unfished value.
  double spawning_potential_ratio = 0;
  double yield_tonnes = 0;
  /// SSB/SSB0.
  double depletion = 0;

  /// The instantaneous rate that takes the same share.
  [[nodiscard]] double f() const { return -std::log1p(-harvest_rate); }
};

/// An age-structured stock with known parameters: for reference points, projections and simulation.
struct Stock {
  Biology biology;
  double ssb0_tonnes = 0;
  /// If the biology has it by age, that of the oldest.
  double mortality = 0;
  /// At 1, recruits do not depend on their parents, and there is no MSY to speak of.
  double steepness = 0.75;
  /// One for each fleet.
  std::vector<Array<double>> selectivity{};

  void check() const {
    detail::require_positive(ssb0_tonnes, "SSB0");
    detail::require_positive(mortality, "the natural mortality");
    detail::require_within(steepness, 0.201, 1, "the steepness");
    detail::require_positive(static_cast<double>(selectivity.size()), "the number of selectivities");
    for (const Array<double>& s : selectivity) {
      detail::require_size(s.size(), biology.ages(), "a selectivity");
      detail::require_nonnegative(s.minCoeff(), "the lowest selectivity");
      detail::require_within(s.maxCoeff(), 1e-9, 1, "the highest selectivity");
    }
  }

  [[nodiscard]] Array<double> unfished() const {
    check();
    Array<double> numbers(biology.ages());
    const double recruits = unfished_recruits(span(numbers));
    return recruits * numbers;
  }

  /// Of the numbers at the start of a year: at spawning, without fishing or if `shares` of them are caught.
  [[nodiscard]] double ssb(const Array<double>& numbers) const {
    return detail::spawners(biology, half(), detail::no_fishing, numbers);
  }
  [[nodiscard]] double ssb(const Array<double>& numbers, const Array<double>& shares) const {
    return detail::spawners(biology, half(), [&](Index a) { return shares[a]; }, numbers);
  }
  /// What a fleet can catch, at mid-year.
  [[nodiscard]] double vulnerable_tonnes(const Array<double>& numbers, Index fleet) const {
    return half() * (numbers * biology.yield_tonnes() * selectivity.at(fleet)).sum();
  }

  /// The share of each age that these catches take. If the stock cannot supply them, all are cut in
  /// proportion.
  [[nodiscard]] Array<double> exploitation(const Array<double>& numbers,
                                           const std::vector<double>& catch_tonnes) const {
    detail::require_size(catch_tonnes.size(), selectivity.size(), "the list of catches");
    Array<double> shares = Array<double>::Zero(biology.ages());
    for (Index f = 0; f < detail::count(selectivity); ++f)
      shares += detail::require_nonnegative(catch_tonnes[f], "a catch") /
                std::max(vulnerable_tonnes(numbers, f), 1e-100) * selectivity[f];
    return shares / std::max(1.0, shares.maxCoeff() / detail::highest_exploitation);
  }

  [[nodiscard]] double yield_tonnes(const Array<double>& numbers, const Array<double>& shares) const {
    return half() * (numbers * shares * biology.yield_tonnes()).sum();
  }

  /// A year on, with recruits e^deviation times what their parents give.
  [[nodiscard]] Array<double> advance(const Array<double>& numbers, const Array<double>& shares,
                                      double deviation = 0) const {
    detail::require_size(numbers.size(), biology.ages(), "the numbers at age");
    Array<double> next(biology.ages());
    const double recruits = unfished_recruits(span(next));
    detail::grow_older(biology, view(numbers), view(shares), half(), span(next));
    next[0] = recruits *
              detail::beverton_holt(steepness,
                                    ssb(biology.first_age() == 0 ? next : numbers, shares) / ssb0_tonnes) *
              std::exp(deviation);
    return next;
  }

  /// The selectivity of fleets whose harvest rates are in these proportions; by default the first alone.
  [[nodiscard]] Array<double> combined_selectivity(const std::vector<double>& pattern = {}) const {
    if (pattern.empty()) return selectivity.at(0);
    detail::require_size(pattern.size(), selectivity.size(), "the pattern of harvest rates");
    Array<double> sum = Array<double>::Zero(biology.ages());
    for (std::size_t f = 0; f < pattern.size(); ++f)
      sum += detail::require_nonnegative(pattern[f], "a harvest rate") * selectivity[f];
    return sum / detail::require_positive(view(pattern).sum(), "the sum of the harvest rates");
  }

  [[nodiscard]] Equilibrium equilibrium(double harvest_rate, const std::vector<double>& pattern = {}) const {
    return Equilibria(*this, pattern)(
        detail::require_within(harvest_rate, 0, detail::highest_exploitation, "the harvest rate"));
  }

  /// The equilibrium with the largest yield.
  [[nodiscard]] Equilibrium msy(const std::vector<double>& pattern = {}) const {
    // Beyond the rate that empties the stock the yield is flat, so the spawning ratio leads the search back.
    return Equilibria(*this, pattern).least([](const Equilibrium& e) {
      return e.depletion > 0 ? -e.yield_tonnes : 1 - e.spawning_potential_ratio;
    });
  }

  /// The one that leaves this share of the spawning biomass per recruit: 0.4 gives F40%. If no fishing cuts
  /// it that far, the hardest there is.
  [[nodiscard]] Equilibrium at_spawning_ratio(double ratio, const std::vector<double>& pattern = {}) const {
    detail::require_within(ratio, 0.01, 0.99, "the spawning potential ratio");
    return Equilibria(*this, pattern).least([&](const Equilibrium& e) {
      return detail::square(std::log(e.spawning_potential_ratio / ratio));
    });
  }

  /// F0.1, where the yield per recruit rises with F at a tenth of its first slope.
  [[nodiscard]] Equilibrium at_f01(const std::vector<double>& pattern = {}) const {
    Equilibria at(*this, pattern);
    const double slope = at(1e-9).yield_per_recruit_tonnes / 1e-9;
    return at.least([&](const Equilibrium& e) { return 0.1 * e.f() - e.yield_per_recruit_tonnes / slope; });
  }

  /// What advice aims at: MSY, or without a curve of recruitment F40%.
  [[nodiscard]] Equilibrium target(const std::vector<double>& pattern = {}) const {
    return steepness < 1 ? msy(pattern) : at_spawning_ratio(0.4, pattern);
  }

 private:
  /// By harvest rate, for one pattern.
  class Equilibria {
   public:
    Equilibria(const Stock& stock, const std::vector<double>& pattern)
        : stock_(&stock),
          numbers_(stock.unfished()),
          selectivity_(stock.combined_selectivity(pattern)),
          recruits_(numbers_[0]) {}

    Equilibrium operator()(double rate) {
      shares_ = rate * selectivity_;
      detail::survivorship(
          stock_->biology, stock_->half(), [&](Index a) { return shares_[a]; }, span(numbers_));
      const double spawning = stock_->ssb(numbers_, shares_);
      const double yield = stock_->yield_tonnes(numbers_, shares_);
      const double ratio = spawning * recruits_ / stock_->ssb0_tonnes;
      const double depletion = std::max(0.0, detail::equilibrium_depletion(stock_->steepness, ratio));
      return {rate, yield, spawning, ratio, yield * recruits_ * depletion / ratio, depletion};
    }

    template <class Loss>
    Equilibrium least(const Loss& loss) {
      const auto at = [&](double rate) { return loss((*this)(rate)); };
      return (*this)(boost::math::tools::brent_find_minima(at, 0.0, detail::highest_exploitation, 26).first);
    }

   private:
    const Stock* stock_;
    Array<double> numbers_, selectivity_, shares_;
    double recruits_;
  };

  /// R0. Leaves the numbers per recruit in `work`.
  [[nodiscard]] double unfished_recruits(Span<double> work) const {
    detail::survivorship(biology, half(), detail::no_fishing, work);
    return ssb0_tonnes / detail::spawners(biology, half(), detail::no_fishing, work);
  }

  [[nodiscard]] double half() const { return std::exp(-mortality / 2); }
};

}  // namespace shoal::age
