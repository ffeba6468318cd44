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

/// What the parameters say of a stock, with numbers in units of SSB0.
template <class Scalar>
struct AgeInputs {
  /// Ages by fleets.
  Grid<Scalar, 4'096> selectivity;
  /// One column each: the first year's numbers, and the sum of the fleets' harvest rates by year. Where that
  /// is zero, the catch is taken exactly.
  Grid<Scalar, 2'048> start, totals;
  Scalar ssb0{0.0};
  /// e^(-M/2).
  Scalar half{0.0};
  Scalar unfished_recruits{0.0};

  explicit AgeInputs(const Data& data)
      : selectivity(data.biology().ages(), count(data.fleets())),
        start(data.biology().ages(), 1),
        totals(data.years(), 1) {}

  /// The sum of each times its counterpart in `d`.
  [[nodiscard]] Scalar dot(const AgeInputs<double>& d) const {
    return selectivity.dot(d.selectivity) + start.dot(d.start) + totals.dot(d.totals) + ssb0 * d.ssb0 +
           half * d.half + unfished_recruits * d.unfished_recruits;
  }
};

/// A stock's past. The same shape holds the gradient by it.
template <class Scalar>
struct AgeHistory : AgeInputs<Scalar> {
  using AgeInputs<Scalar>::selectivity, AgeInputs<Scalar>::half;

  /// Ages by years: the numbers, with the year after the last, and the share of them that is caught.
  Grid<Scalar, 16'384> numbers, shares;
  /// Years by fleets: biomass at mid-year, and the harvest rate.
  Grid<Scalar, 2'048> vulnerable, rates;
  /// One column: the log of what each year's rates take, over its catch.
  Grid<Scalar, 2'048> excess;

  explicit AgeHistory(const Data& data)
      : AgeInputs<Scalar>(data),
        numbers(data.biology().ages(), data.years() + 1),
        shares(data.biology().ages(), data.years()),
        vulnerable(data.years(), count(data.fleets())),
        rates(data.years(), count(data.fleets())),
        excess(data.years(), 1) {}

  [[nodiscard]] Scalar depletion(const Data& data, Index year) const {
    return (numbers(year) * data.biology(year).spawning_tonnes().template cast<Scalar>()).sum();
  }

  /// Runs from the inputs. Returns the first year whose catch the stock cannot supply, or the number of years
  /// if there is none.
  template <class Recruits>
  Index run(const Data& data, const Recruits& recruits) {
    using std::log;
    const Index fleets = count(data.fleets());
    numbers[0] = this->start(0);
    for (Index y = 0; y < data.years(); ++y) {
      Scalar needed(0.0);
      for (Index f = 0; f < fleets; ++f) {
        vulnerable[f][y] =
            half *
            (numbers(y) * selectivity(f) * data.biology(y).yield_tonnes().template cast<Scalar>()).sum();
        if (!(vulnerable(f)[y] > 1e-100)) return y;
        needed += rates[f][y] = data.fleets()[f].catch_tonnes[y] / (this->ssb0 * vulnerable(f)[y]);
      }
      if (this->totals(0)[y] > 0.0) {
        const Scalar factor = this->totals(0)[y] / needed;
        excess[0][y] = log(factor);
        for (Index f = 0; f < fleets; ++f) rates[f][y] *= factor;
      }
      for (Index f = 0; f < fleets; ++f) shares[y] += rates(f)[y] * selectivity(f);
      if (!(shares(y).maxCoeff() <= highest_exploitation)) return y;
      grow_older<Scalar>(data.biology(y), numbers(y), shares(y), half, numbers[y + 1]);
      numbers[y + 1][0] =
          this->unfished_recruits * recruits(y + 1, depletion(data, y + 1 - data.biology().first_age()));
    }
    return data.years();
  }

  /// Carries `d`, the gradient by the numbers, shares, rates and excess, back to the inputs.
  /// `pull_back(year, depletion, d_recruits)` returns the gradient by depletion.
  template <class PullBack>
  void adjoint(const Data& data, AgeHistory& d, const PullBack& pull_back) const {
    const Index last = data.biology().ages() - 1;
    Scratch<double, 200> d_left(last + 1);
    for (Index y = data.years() - 1; y >= 0; --y) {
      const Index parents = y + 1 - data.biology().first_age();
      const double d_recruits = d.numbers(y + 1)[0];
      d.unfished_recruits += d_recruits * numbers(y + 1)[0] / this->unfished_recruits;
      d.numbers[parents] += pull_back(y + 1, depletion(data, parents), d_recruits * this->unfished_recruits) *
                            data.biology(parents).spawning_tonnes();
      grow_younger(data.biology(y), d.numbers(y + 1), half * half, d_left.span());
      d.numbers[y] += d_left.view() * (1 - shares(y));
      d.shares[y] -= d_left.view() * numbers(y);
      d.half += 2 * (d_left.view() * numbers(y) * (1 - shares(y))).sum() / half;
      pull_back_rates(data, y, d);
    }
    d.start[0] = d.numbers(0);
  }

 private:
  void pull_back_rates(const Data& data, Index y, AgeHistory& d) const {
    const double total = this->totals(0)[y];
    double d_log_total = d.excess(0)[y];
    for (Index f = 0; f < count(data.fleets()); ++f)
      d_log_total += rates(f)[y] * (d.rates[f][y] += (d.shares(y) * selectivity(f)).sum());
    if (total > 0) d.totals[0][y] = d_log_total / total;
    const Array<double>& weight = data.biology(y).yield_tonnes();
    for (Index f = 0; f < count(data.fleets()); ++f) {
      const double d_log_needed = rates(f)[y] * (d.rates(f)[y] - d.totals(0)[y]);
      const double d_biomass = -d_log_needed * half / vulnerable(f)[y];
      d.ssb0 -= d_log_needed / this->ssb0;
      d.half -= d_log_needed / half;
      d.selectivity[f] += rates(f)[y] * d.shares(y) + d_biomass * weight * numbers(y);
      d.numbers[y] += d_biomass * weight * selectivity(f);
    }
  }
};

}  // namespace shoal::age::detail
