#pragma once

#include <algorithm>
#include <cmath>

#include <shoal/age/history.hpp>
#include <shoal/age/options.hpp>

namespace shoal::age::detail {

/// Next year's tagged fish. Releases have the ages of the `exposed` fish. They join at mid-year, and so are
/// put back to the start of the year as survivors of its fishing.
template <class Scalar, class Exposed>
void age_tags(const Biology& biology, const View<Scalar>& tagged, const View<Scalar>& shares,
              const Exposed& exposed, double releases, const Scalar& half, double loss, Span<Scalar> next) {
  const Index last = tagged.size() - 1;
  const Scalar per_fish =
      releases / (half * ((exposed * biology.half_spared().cast<Scalar>()).sum() + 1e-100));
  const Scalar kept = half * half * (1 - loss);
  next.setZero();
  for (Index a = 0; a <= last; ++a)
    next[std::min(a + 1, last)] +=
        kept * biology.spared()[a] * (tagged[a] * (1.0 - shares[a]) + per_fish * exposed[a]);
}

/// The recaptures that are expected to be reported, for each unit of the harvest rate.
template <class Scalar>
Scalar recaptures_per_rate(const Biology& biology, const View<Scalar>& tagged,
                           const View<Scalar>& selectivity, const Scalar& half, double reporting) {
  return reporting * half * (tagged * selectivity * biology.half_spared().cast<Scalar>()).sum();
}

/// One year of a fleet's tags in a known stock, of which all fleets take `shares`. Returns the expected
/// recaptures.
inline double fish_tags(const Stock& stock, Index fleet, const Array<double>& numbers,
                        const Array<double>& shares, double catch_tonnes, double releases, const Tags& tags,
                        Array<double>& tagged) {
  const double half = std::exp(-stock.mortality / 2);
  const Array<double>& selectivity = stock.selectivity[fleet];
  const Array<double> before = tagged;
  age_tags(stock.biology, view(before), view(shares), numbers * selectivity, releases, half, tags.loss,
           span(tagged));
  return catch_tonnes / std::max(stock.vulnerable_tonnes(numbers, fleet), 1e-100) *
         recaptures_per_rate(stock.biology, view(before), view(selectivity), half, tags.reporting);
}

/// The fish that one fleet has tagged, through a stock's past. Recaptures are quasi-Poisson.
template <class Scalar>
class TagHistory {
 public:
  TagHistory(const Data& data, Index fleet, const Tags& tags, const AgeHistory<Scalar>& past)
      : data_(&data), f_(fleet), tags_(tags), past_(&past), tagged_(data.biology().ages(), data.years() + 1) {
    for (Index y = 0; y < data.years(); ++y)
      age_tags<Scalar>(data.biology(y), tagged_(y), past.shares(y), past.numbers(y) * past.selectivity(f_, y),
                       releases(y), past.half, tags.loss, tagged_[y + 1]);
  }

  [[nodiscard]] View<Scalar> at_the_end() const { return tagged_(data_->years()); }
  [[nodiscard]] Scalar recaptures(int year) const {
    const Index y = year - data_->first_year();
    return past_->rates(f_)[y] * per_rate(y);
  }

  [[nodiscard]] Scalar negative_log_likelihood() const {
    using std::log;
    Scalar sum(0.0);
    for (const auto& [year, seen] : fleet().recaptures) {
      const Scalar mean = recaptures(year) + least;
      sum += mean - seen - seen * log(Scalar(mean / (seen + least)));
    }
    return sum / tags_.dispersion;
  }

  /// Adds its gradient by the history to `d`.
  void adjoint(AgeHistory<double>& d) const {
    const AgeHistory<double>& past = *past_;
    Grid<double, 2'048> work(data_->biology().ages(), 2);
    Span<double> d_tagged = work[0];
    Span<double> d_left = work[1];
    for (Index y = data_->years() - 1; y >= 0; --y) {
      const View<double> selectivity = past.selectivity(f_, y);
      const Array<double>& spared = data_->biology(y).half_spared();
      d.half += 2 * (d_tagged * tagged_(y + 1)).sum() / past.half;
      grow_younger(data_->biology(y), view(d_tagged), square(past.half) * (1 - tags_.loss), d_left);
      d_tagged = d_left * (1 - past.shares(y));
      d.shares[y] -= d_left * tagged_(y);

      const double exposed = (past.numbers(y) * selectivity * spared).sum();
      const double mean = (d_left * past.numbers(y) * selectivity).sum() / exposed;
      d.half -= releases(y) * mean / square(past.half);
      d_left = releases(y) / (past.half * exposed) * (d_left - mean * spared);
      d.numbers[y] += d_left * selectivity;
      d.selectivity_at(f_, y) += d_left * past.numbers(y);

      const auto seen = fleet().recaptures.find(data_->first_year() + static_cast<int>(y));
      if (seen == fleet().recaptures.end()) continue;
      const double d_mean = (1 - seen->second / (recaptures(seen->first) + least)) / tags_.dispersion;
      const double d_exposed = d_mean * tags_.reporting * past.rates(f_)[y] * past.half;
      d.rates[f_][y] += d_mean * per_rate(y);
      d.half += d_mean * recaptures(seen->first) / past.half;
      d.selectivity_at(f_, y) += d_exposed * spared * tagged_(y);
      d_tagged += d_exposed * spared * selectivity;
    }
  }

 private:
  static constexpr double least = 1e-6;

  [[nodiscard]] const Fleet& fleet() const { return data_->fleets()[f_]; }
  [[nodiscard]] double releases(Index y) const {
    const auto found = fleet().releases.find(data_->first_year() + static_cast<int>(y));
    return found == fleet().releases.end() ? 0 : found->second;
  }
  [[nodiscard]] Scalar per_rate(Index y) const {
    return recaptures_per_rate<Scalar>(data_->biology(y), tagged_(y), past_->selectivity(f_, y), past_->half,
                                       tags_.reporting);
  }

  const Data* data_;
  Index f_;
  Tags tags_;
  const AgeHistory<Scalar>* past_;
  Grid<Scalar, 16'384> tagged_;
};

}  // namespace shoal::age::detail
