#pragma once

#include <shoal/age/stock.hpp>
#include <shoal/core/autodiff.hpp>
#include <shoal/core/scratch.hpp>

namespace shoal::age::detail {

/// A table of doubles or AD numbers on the stack, by columns.
template <class Scalar, std::size_t Bytes>
class Grid {
 public:
  Grid(Index rows, Index columns) : cells_(rows * columns), rows_(rows) { cells_.span().setZero(); }

  Span<Scalar> operator[](Index column) { return {&cells_[column * rows_], rows_}; }
  View<Scalar> operator()(Index column) const { return {&cells_[column * rows_], rows_}; }

  template <std::size_t Other>
  [[nodiscard]] Scalar dot(const Grid<double, Other>& weights) const {
    Scalar sum(0.0);
    for (Index i = 0; i < cells_.view().size(); ++i) sum += weights(0).data()[i] * cells_[i];
    return sum;
  }

 private:
  Scratch<Scalar, Bytes / sizeof(Scalar)> cells_;
  Index rows_;
};

/// The gradient by this year's fish, of which `survival` become next year's, from that by next year's.
inline void grow_younger(const Biology& biology, View<double> d_next, double survival, Span<double> d_left) {
  const Index last = d_next.size() - 1;
  d_left.head(last) = survival * d_next.tail(last);
  d_left[last] = survival * d_next[last];
  d_left *= biology.spared();
}

/// Above this share of an age, the harvest rates bend towards the highest that there can be, so that no value
/// is infeasible.
inline constexpr double bend = 0.8;
inline constexpr double room_above_bend = highest_exploitation - 1e-3 - bend;

/// What the parameters say of a stock, with numbers in units of `scale`.
template <class Scalar>
struct AgeInputs {
  /// Ages by the curves of `Data::curve`.
  Grid<Scalar, 4'096> curves;
  /// One column each: the first year's numbers, and the sum of the fleets' harvest rates by year. Where that
  /// is zero, the catch is taken exactly.
  Grid<Scalar, 2'048> start, totals;
  /// The first parameter.
  Scalar scale{0.0};
  /// e^(-M/2).
  Scalar half{0.0};
  Scalar unfished_recruits{0.0};

  explicit AgeInputs(const Data& data)
      : curves(data.biology().ages(), data.curves()),
        start(data.biology().ages(), 1),
        totals(data.years(), 1),
        data_(&data) {}

  [[nodiscard]] View<Scalar> selectivity(Index fleet, Index y) const {
    return curves(data_->curve(fleet, y));
  }
  Span<Scalar> selectivity_at(Index fleet, Index y) { return curves[data_->curve(fleet, y)]; }

  /// The sum of each times its counterpart in `d`.
  [[nodiscard]] Scalar dot(const AgeInputs<double>& d) const {
    return curves.dot(d.curves) + start.dot(d.start) + totals.dot(d.totals) + scale * d.scale +
           half * d.half + unfished_recruits * d.unfished_recruits;
  }

 private:
  const Data* data_;
};

/// A stock's past. The same shape holds the gradient by it.
template <class Scalar>
struct AgeHistory : AgeInputs<Scalar> {
  using AgeInputs<Scalar>::selectivity, AgeInputs<Scalar>::half;

  /// Ages by years: the numbers, and the share of them that is caught. The year after the last has its
  /// shares.
  Grid<Scalar, 16'384> numbers, shares;
  /// Years by fleets: biomass at mid-year, and the harvest rate.
  Grid<Scalar, 2'048> vulnerable, rates;
  /// One column each: the log of what a year's rates take over its catch, and their highest share of an age
  /// before the bend.
  Grid<Scalar, 2'048> excess, peak;

  explicit AgeHistory(const Data& data)
      : AgeInputs<Scalar>(data),
        numbers(data.biology().ages(), data.years() + 1),
        shares(data.biology().ages(), data.years() + 1),
        vulnerable(data.years(), count(data.fleets())),
        rates(data.years(), count(data.fleets())),
        excess(data.years(), 1),
        peak(data.years(), 1) {}

  /// Of one year's fish, under the shares of the year `fished`.
  [[nodiscard]] Scalar spawning(const Data& data, Index year, Index fished) const {
    return spawners(data.biology(year), half, [&](Index a) { return shares(fished)[a]; }, numbers(year));
  }

  /// Runs from the inputs. Returns the first year whose catch the stock cannot supply, or the number of years
  /// if there is none. `recruits(year, depletion)` gets a depletion only if it `needs_parents`.
  template <class Recruits>
  Index run(const Data& data, bool needs_parents, const Recruits& recruits) {
    numbers[0] = this->start(0);
    for (Index y = 0; y < data.years(); ++y) {
      if (!fish(data, y)) return y;
      grow_older<Scalar>(data.biology(y), numbers(y), shares(y), half, numbers[y + 1]);
      // The parents of fish of age 0 are fished as in the year before, since their own is not yet known.
      const Scalar parents =
          needs_parents ? spawning(data, y + 1 - data.biology().first_age(), y) : Scalar(1.0);
      numbers[y + 1][0] = this->unfished_recruits * recruits(y + 1, parents);
    }
    shares[data.years()] = shares(data.years() - 1);
    return data.years();
  }

  /// Carries `d`, the gradient by the numbers, shares, rates, excess and peak, back to the inputs.
  /// `pull_back(year, depletion, d_recruits)` returns the gradient by depletion.
  template <class PullBack>
  void adjoint(const Data& data, bool needs_parents, AgeHistory& d, const PullBack& pull_back) const {
    Scratch<double, 200> d_left(data.biology().ages());
    d.shares[data.years() - 1] += d.shares(data.years());
    for (Index y = data.years() - 1; y >= 0; --y) {
      const Index parents = y + 1 - data.biology().first_age();
      const double d_recruits = d.numbers(y + 1)[0];
      d.unfished_recruits += d_recruits * numbers(y + 1)[0] / this->unfished_recruits;
      const double d_spawning = pull_back(y + 1, needs_parents ? spawning(data, parents, y) : 1,
                                          d_recruits * this->unfished_recruits);
      if (needs_parents) pull_back_spawning(data.biology(parents), parents, y, d_spawning, d);
      grow_younger(data.biology(y), d.numbers(y + 1), half * half, d_left.span());
      d.numbers[y] += d_left.view() * (1 - shares(y));
      d.shares[y] -= d_left.view() * numbers(y);
      d.half += 2 * (d_left.view() * numbers(y) * (1 - shares(y))).sum() / half;
      pull_back_rates(data, y, d);
    }
    d.start[0] = d.numbers(0);
  }

 private:
  /// Fills in a year's rates and shares. Returns whether the stock can bear them.
  bool fish(const Data& data, Index y) {
    using std::exp, std::log;
    const Index fleets = count(data.fleets());
    Scalar needed(0.0);
    for (Index f = 0; f < fleets; ++f) {
      const double tonnes = data.fleets()[f].catch_tonnes[y];
      if (tonnes == 0) continue;
      vulnerable[f][y] =
          half * (numbers(y) * selectivity(f, y) * data.yield_tonnes(f, y).template cast<Scalar>()).sum();
      if (!(vulnerable(f)[y] > 1e-100)) return false;
      needed += rates[f][y] = tonnes / (this->scale * vulnerable(f)[y]);
      shares[y] += rates(f)[y] * selectivity(f, y);
    }
    if (this->totals(0)[y] > 0.0) {
      Scalar factor = this->totals(0)[y] / needed;
      const Scalar most = peak[0][y] = factor * shares(y).maxCoeff();
      if (most > bend)
        factor *= (bend + room_above_bend * (1.0 - exp(Scalar((bend - most) / room_above_bend)))) / most;
      excess[0][y] = log(factor);
      shares[y] *= factor;
      for (Index f = 0; f < fleets; ++f) rates[f][y] *= factor;
    }
    return shares(y).maxCoeff() <= highest_exploitation;
  }

  void pull_back_spawning(const Biology& biology, Index year, Index fished, double d_spawning,
                          AgeHistory& d) const {
    if (!biology.spawns_later()) {
      d.numbers[year] += d_spawning * biology.spawning_tonnes();
      return;
    }
    for (Index a = 0; a < biology.ages(); ++a) {
      const double d_fish = d_spawning * spawning_per_fish(biology, a, half, shares(fished)[a]);
      const double d_log = d_fish * numbers(year)[a];
      d.numbers[year][a] += d_fish;
      d.half += 2 * d_log * biology.natural_before_spawning()[a] / half;
      d.shares[fished][a] -= d_log * biology.fishing_before_spawning()[a] / (1 - shares(fished)[a]);
    }
  }

  /// Leaves the gradient by the logs of the rates before the bend in `d.rates`.
  void pull_back_rates(const Data& data, Index y, AgeHistory& d) const {
    const Index fleets = count(data.fleets());
    double d_log_total = d.excess(0)[y];
    double total = 0;
    for (Index f = 0; f < fleets; ++f) {
      const double rate = rates(f)[y];
      if (rate == 0) continue;
      total += rate;
      d_log_total += d.rates[f][y] = rate * (d.rates(f)[y] + (d.shares(y) * selectivity(f, y)).sum());
      d.selectivity_at(f, y) += rate * d.shares(y);
    }
    if (const double most = peak(0)[y]; most > bend) {
      Index a = 0;
      const double bent = shares(y).maxCoeff(&a);
      const double d_log_peak =
          most * d.peak(0)[y] + d_log_total * (std::exp((bend - most) / room_above_bend) * most / bent - 1);
      for (Index f = 0; f < fleets; ++f) {
        d.rates[f][y] += d_log_peak * rates(f)[y] * selectivity(f, y)[a] / bent;
        d.selectivity_at(f, y)[a] += d_log_peak * rates(f)[y] / bent;
      }
      d_log_total += d_log_peak;
    }
    const bool is_exact = this->totals(0)[y] == 0;
    if (!is_exact) d.totals[0][y] = d_log_total / this->totals(0)[y];
    for (Index f = 0; f < fleets; ++f) {
      if (rates(f)[y] == 0) continue;
      const double d_log_needed = d.rates(f)[y] - (is_exact ? 0 : d_log_total * rates(f)[y] / total);
      const double d_biomass = -d_log_needed * half / vulnerable(f)[y];
      d.scale -= d_log_needed / this->scale;
      d.half -= d_log_needed / half;
      d.selectivity_at(f, y) += d_biomass * data.yield_tonnes(f, y) * numbers(y);
      d.numbers[y] += d_biomass * data.yield_tonnes(f, y) * selectivity(f, y);
    }
  }
};

}  // namespace shoal::age::detail
