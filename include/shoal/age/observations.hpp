#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <shoal/age/tags.hpp>

namespace shoal::age {

/// What a model expects of each of a fleet's observations.
struct FleetFit {
  /// In the gear of its year.
  Array<double> cpue;
  std::vector<Array<double>> compositions;
  std::vector<Array<double>> lengths{};
  std::vector<double> recaptures{};
  /// CPUE per vulnerable tonne or fish, in the gear of its last year; zero without any.
  double catchability = 0;
  /// The observed CPUE, in that gear.
  Array<double> cpue_in_last_gear{};
  /// By age, at the start of the year after the data.
  Array<double> tagged{};
};

}  // namespace shoal::age

namespace shoal::age::detail {

/// A selectivity that is free by age may pass 1 within the model. Results have it divided by this, and their
/// rates multiplied.
inline double fullest(View<double> selectivity) { return std::max(1.0, selectivity.maxCoeff()); }

/// Compares a stock's past with what one fleet saw of it.
template <class CpueLikelihood, class AgeLikelihood>
class FleetObserver {
 public:
  FleetObserver(const Data& data, Index fleet, const Options& options, CpueLikelihood cpue,
                AgeLikelihood ages)
      : f_(fleet),
        gear_factor_(options.gear_factor),
        tags_(options.tags),
        cpue_(std::move(cpue)),
        ages_(std::move(ages)) {
    const Fleet& own = data.fleets()[f_];
    youngest_ = own.ages_in(data.biology()).first - data.biology().first_age();
    for (const Cpue& c : own.cpue) sd_.push_back(Lognormal::from_cv(1, c.cv).sd_log);
    spared_.resize(data.biology().ages(), data.years() + 1);
    weights_.resize(spared_.rows(), spared_.cols());
    for (Index y = 0; y <= data.years(); ++y) {
      column_of(spared_, y) = own.spared(data.biology(y));
      column_of(weights_, y) = own.index_weights(data.biology(y), y);
    }
    require_within(tags_.loss, 0, 1, "the tag loss");
    require_within(tags_.reporting, 1e-3, 1, "the tag reporting rate");
    require_positive(tags_.dispersion, "the dispersion of recaptures");
    if (own.lengths.empty()) return;
    if (!options.growth)
      throw SettingError("growth", {"lengths need a growth curve", "give its linf, k and t0"});
    key_ = blame("growth", [&] {
      return options.growth->key(data.biology(), own.lower_lengths,
                                 own.fishes() && own.time == 0 ? 0.5 : own.time);
    });
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood(const Data& data, const View<Scalar>& theta,
                                               const AgeHistory<Scalar>& past) const {
    const Fleet& fleet = data.fleets()[f_];
    Scratch<Scalar, 200> ratios(count(sd_));
    cpue_ratios(data, theta, past, ratios.span());
    Scalar sum = sd_.empty() ? Scalar(0.0) : Scalar(cpue_.negative_log_likelihood(ratios.view(), view(sd_)));
    each_composition(data, past,
                     [&](const Composition& seen, bool /*of_lengths*/, const View<Scalar>& /*ages*/,
                         const Scalar& /*total*/, Span<Scalar> shares) {
                       sum += ages_.negative_log_likelihood(View<Scalar>(shares.data(), shares.size()), seen);
                     });
    if (!fleet.recaptures.empty()) sum += TagHistory<Scalar>(data, f_, tags_, past).negative_log_likelihood();
    return sum;
  }

  /// The same. Adds its gradient by the history to `d`.
  double adjoint(const Data& data, View<double> theta, const AgeHistory<double>& past, AgeHistory<double>& d,
                 Span<double> gradient) const {
    const Fleet& fleet = data.fleets()[f_];
    Scratch<double, 200> d_seen(data.biology().ages());
    const auto pull_back = [&](Index y) {
      if (fleet.time > 0) {
        d.shares[y] -= fleet.time * d_seen.view() * past.selectivity(f_, y) * past.numbers(y);
        d_seen.span() *= 1 - fleet.time * past.shares(y);
      }
      d.numbers[y] += d_seen.view() * past.selectivity(f_, y);
      d.selectivity_at(f_, y) += d_seen.view() * past.numbers(y);
    };
    Scratch<double, 200> d_ratios(count(sd_));
    cpue_ratios(data, theta, past, d_ratios.span());
    double sum = sd_.empty() ? 0 : cpue_.adjoint(d_ratios.span(), view(sd_));
    for (Index i = 0; i < count(sd_); ++i) {
      const Cpue& cpue = fleet.cpue[i];
      const Index y = cpue.year - data.first_year();
      d.half -= d_ratios[i] / past.half;
      d_seen.span() = -d_ratios[i] * past.half / biomass(data, past, y) * column_of(weights_, y);
      pull_back(y);
      gear_factor_.add_gradient(gradient, d_ratios[i] * cpue.new_gear_share /
                                              (square(gear_factor_(theta)) * gear_effect(theta, cpue)));
    }
    each_composition(
        data, past,
        [&](const Composition& seen, bool of_lengths, View<double> ages, double total, Span<double> shares) {
          sum += ages_.adjoint(shares, seen);
          for (Index a = 0; a < ages.size(); ++a)
            d_seen[a] = of_lengths ? (column_of(key_, a) * shares).sum()
                                   : shares[std::clamp<Index>(a - youngest_, 0, shares.size() - 1)];
          d_seen.span() = (d_seen.view() - (d_seen.view() * ages).sum() / total) * (1 / total);
          d_seen.span() *= column_of(spared_, seen.year - data.first_year());
          pull_back(seen.year - data.first_year());
        });
    if (fleet.recaptures.empty()) return sum;
    const TagHistory<double> tags(data, f_, tags_, past);
    tags.adjoint(d);
    return sum + tags.negative_log_likelihood();
  }

  [[nodiscard]] FleetFit fit(const Data& data, View<double> theta, const AgeHistory<double>& past) const {
    const Fleet& fleet = data.fleets()[f_];
    FleetFit result;
    Array<double> ratios(count(sd_));
    cpue_ratios(data, theta, past, span(ratios));
    if (!sd_.empty()) {
      const double log_q = cpue_.log_catchability(view(ratios), view(sd_));
      const double last_gear = gear_effect(theta, fleet.cpue.back());
      result.cpue =
          tabulate(count(sd_), [&](Index i) { return fleet.cpue[i].value * std::exp(log_q - ratios[i]); });
      result.cpue_in_last_gear = tabulate(count(sd_), [&](Index i) {
        return fleet.cpue[i].value * (last_gear / gear_effect(theta, fleet.cpue[i]));
      });
      result.catchability =
          std::exp(log_q) * last_gear / past.scale * fullest(past.selectivity(f_, data.years()));
    }
    each_composition(data, past,
                     [&](const Composition& /*seen*/, bool of_lengths, View<double> /*ages*/,
                         double /*total*/, Span<double> shares) {
                       (of_lengths ? result.lengths : result.compositions).emplace_back(shares);
                     });
    const TagHistory<double> tags(data, f_, tags_, past);
    for (const auto& entry : fleet.recaptures) result.recaptures.push_back(tags.recaptures(entry.first));
    result.tagged = tags.at_the_end();
    return result;
  }

 private:
  template <class Scalar>
  [[nodiscard]] Scalar gear_effect(const View<Scalar>& theta, const Cpue& cpue) const {
    return 1 - cpue.new_gear_share + cpue.new_gear_share / gear_factor_(theta);
  }

  /// Natural deaths are those to mid-year whatever the time, since the catchability takes up the difference.
  template <class Scalar>
  [[nodiscard]] Scalar biomass(const Data& data, const AgeHistory<Scalar>& past, Index y) const {
    const double time = data.fleets()[f_].time;
    const View<double> weights = column_of(weights_, y);
    const auto seen = past.numbers(y) * past.selectivity(f_, y) * weights.cast<Scalar>();
    return past.half * (time == 0 ? seen.sum() : Scalar(seen.sum() - time * (seen * past.shares(y)).sum()));
  }

  template <class Scalar>
  void cpue_ratios(const Data& data, const View<Scalar>& theta, const AgeHistory<Scalar>& past,
                   Span<Scalar> ratios) const {
    using std::log;
    for (Index i = 0; i < ratios.size(); ++i) {
      const Cpue& cpue = data.fleets()[f_].cpue[i];
      ratios[i] =
          log(cpue.value / (biomass(data, past, cpue.year - data.first_year()) * gear_effect(theta, cpue)));
    }
  }

  /// Calls `visit(seen, of_lengths, fish at each age, their sum, expected shares)`.
  template <class Scalar, class Visit>
  void each_composition(const Data& data, const AgeHistory<Scalar>& past, const Visit& visit) const {
    const Fleet& fleet = data.fleets()[f_];
    Scratch<Scalar, 200> ages(data.biology().ages());
    for (const bool of_lengths : {false, true}) {
      for (const Composition& seen : of_lengths ? fleet.lengths : fleet.compositions) {
        const Index classes = count(seen.proportions);
        Scratch<Scalar, 200> shares(classes);
        const Index y = seen.year - data.first_year();
        ages.span() =
            past.selectivity(f_, y) * past.numbers(y) * column_of(spared_, y).template cast<Scalar>();
        if (fleet.time > 0) ages.span() *= Scalar(1.0) - Scalar(fleet.time) * past.shares(y);
        const Scalar total = ages.view().sum();
        if (of_lengths) {
          shares.span().setZero();
          for (Index a = 0; a < key_.cols(); ++a)
            shares.span() += Scalar(ages[a] / total) * column_of(key_, a).template cast<Scalar>();
        } else {
          shares.span() = ages.view().segment(youngest_, classes) * Scalar(1.0 / total);
          for (Index a = youngest_ + classes; a < spared_.rows(); ++a) shares[classes - 1] += ages[a] / total;
        }
        visit(seen, of_lengths, ages.view(), total, shares.span());
      }
    }
  }

  Index f_;
  /// The place of its first age.
  Index youngest_ = 0;
  Setting gear_factor_;
  Tags tags_;
  CpueLikelihood cpue_;
  AgeLikelihood ages_;
  std::vector<double> sd_;
  Matrix<double> key_;
  /// Ages by years, as the fleet gives them.
  Matrix<double> spared_, weights_;
};

}  // namespace shoal::age::detail
