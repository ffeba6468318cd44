#pragma once

#include <shoal/age/stock.hpp>
#include <shoal/core/autodiff.hpp>
#include <shoal/core/scratch.hpp>

namespace shoal::detail {

/// A table of doubles or AD numbers on the stack, by columns.
template <class Scalar, std::size_t Bytes>
class Grid {
 public:
  Grid(Index rows, Index columns) : cells_(rows * columns), rows_(rows) { cells_.span().setZero(); }

  Span<Scalar> operator[](Index column) { return {&cells_[column * rows_], rows_}; }
  View<Scalar> operator()(Index column) const { return {&cells_[column * rows_], rows_}; }

 private:
  Scratch<Scalar, Bytes / sizeof(Scalar)> cells_;
  Index rows_;
};

/// A stock's past, with numbers and biomass in units of SSB0. The same shape holds the gradient by it.
template <class Scalar>
struct AgeHistory {
  /// Ages by years, with the year after the last.
  Grid<Scalar, 32'768> numbers;
  /// Ages by fleets.
  Grid<Scalar, 8'192> selectivity;
  /// Years by fleets, at mid-year.
  Grid<Scalar, 8'192> vulnerable;
  Scalar half{0.0};
  Scalar ssb0{0.0};

  explicit AgeHistory(const age::Data& data)
      : numbers(data.biology().ages(), data.years() + 1),
        selectivity(data.biology().ages(), count(data.fleets())),
        vulnerable(data.years(), count(data.fleets())) {}

  [[nodiscard]] Scalar depletion(const age::Data& data, Index year) const {
    return (numbers(year) * data.biology().spawning_tonnes().cast<Scalar>()).sum();
  }
  [[nodiscard]] Scalar harvest_rate(const age::Data& data, Index fleet, Index year) const {
    return data.fleets()[fleet].catch_tonnes[year] / (ssb0 * vulnerable(fleet)[year]);
  }

  void exploitation(const age::Data& data, Index year, Span<Scalar> shares) const {
    shares.setZero();
    for (Index f = 0; f < count(data.fleets()); ++f) shares += harvest_rate(data, f, year) * selectivity(f);
  }

  /// Runs from the unfished state, given `half`, `ssb0` and the selectivities. Returns the first year whose
  /// catch the stock cannot supply, or the number of years if there is none.
  template <class Recruits>
  Index run(const age::Data& data, const Recruits& recruits) {
    unfished(data, half, numbers[0]);
    Scratch<Scalar, 200> shares(data.biology().ages());
    for (Index y = 0; y < data.years(); ++y) {
      for (Index f = 0; f < count(data.fleets()); ++f) {
        vulnerable[f][y] =
            half * (numbers(y) * selectivity(f) * data.biology().weight_tonnes().cast<Scalar>()).sum();
        if (!(vulnerable(f)[y] > 1e-100)) return y;
      }
      exploitation(data, y, shares.span());
      if (!(shares.view().maxCoeff() <= highest_exploitation)) return y;
      grow_older<Scalar>(numbers(y), shares.view(), half, numbers(0)[0] * recruits(y + 1, depletion(data, y)),
                         numbers[y + 1]);
    }
    return data.years();
  }

  /// Carries `d`, the gradient by numbers and vulnerable biomass, back to `half`, `ssb0` and the
  /// selectivities. `pull_back(year, depletion, d_recruits)` returns the gradient by depletion.
  template <class PullBack>
  void adjoint(const age::Data& data, AgeHistory& d, const PullBack& pull_back) const {
    const Index last = data.biology().ages() - 1;
    const Array<double>& weight = data.biology().weight_tonnes();
    Scratch<double, 200> shares(last + 1);
    Scratch<double, 200> d_shares(last + 1);
    for (Index y = data.years() - 1; y >= 0; --y) {
      exploitation(data, y, shares.span());
      Span<double> d_numbers = d.numbers[y];
      const View<double> d_next = d.numbers(y + 1);
      for (Index a = 0; a <= last; ++a) {
        const double d_survivors = d_next[std::min(a + 1, last)] * half;
        d_numbers[a] += d_survivors * half * (1 - shares[a]);
        d_shares[a] = -d_survivors * half * numbers(y)[a];
        d.half += 2 * d_survivors * numbers(y)[a] * (1 - shares[a]);
      }
      d.numbers[0][0] += d_next[0] * numbers(y + 1)[0] / numbers(0)[0];
      d_numbers +=
          pull_back(y + 1, depletion(data, y), d_next[0] * numbers(0)[0]) * data.biology().spawning_tonnes();
      for (Index f = 0; f < count(data.fleets()); ++f) {
        const double rate = harvest_rate(data, f, y);
        const double d_log_rate = rate * (d_shares.view() * selectivity(f)).sum();
        const double d_vulnerable = d.vulnerable(f)[y] - d_log_rate / vulnerable(f)[y];
        d.ssb0 -= d_log_rate / ssb0;
        d.half += d_vulnerable * vulnerable(f)[y] / half;
        d.selectivity[f] += rate * d_shares.view() + d_vulnerable * half * weight * numbers(y);
        d_numbers += d_vulnerable * half * weight * selectivity(f);
      }
    }
    Scratch<Dual<1>, 200> start(last + 1);
    unfished(data, variable(half), start.span());
    for (Index a = 0; a <= last; ++a) d.half += d.numbers(0)[a] * start[a].derivatives()[0];
  }

 private:
  template <class S>
  static void unfished(const age::Data& data, const S& half_survival, Span<S> result) {
    survivorship(half_survival, [](Index /*age*/) { return 0.0; }, result);
    result /= S((result * data.biology().spawning_tonnes().cast<S>()).sum());
  }
};

}  // namespace shoal::detail
