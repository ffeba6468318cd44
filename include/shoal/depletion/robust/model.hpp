#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/lanes.hpp>
#include <shoal/depletion/catchability.hpp>
#include <shoal/depletion/mortality.hpp>
#include <shoal/depletion/robust/filter.hpp>
#include <shoal/depletion/robust/storms.hpp>
#include <shoal/depletion/series.hpp>
#include <shoal/depletion/stock.hpp>

namespace shoal::depletion {

/// One gear's catch in one step.
struct Catch {
  Index step = 0;
  Index gear = 0;
  double effort = 0;
  /// For an empty net: the log catch that stands for it, and the variance of that.
  double stand_in = 0, stand_in_variance = 0;
};

/// The depletion model that averages over what a season leaves open:
///
///   N[t] = (N[t-1] e^-M - C[t-1] e^(-M/2)) (1 + g[t])        g[t] is zero, a pulse or a departure
///   log C[gear, t] = log expected catch + a[t] + error       a[t] is availability, which is integrated out
///
/// Its `values` are its parameters, of which the first is N[1]; then N at the last step, whose convergence
/// matters most; then the switches: g for each step; for each catch 1 if it is an outlier; and if
/// the errors have storms, for each step 1 if it has one.
template <class PulsesPolicy = RandomPulses, class MortalityPolicy = FixedMortality,
          class CatchabilityPolicy = PerGear<>, class ErrorsPolicy = Spells>
class RobustModel {
  static_assert(
      detail::detected<detail::RandomPulsesOf, PulsesPolicy>,
      "random pulses need `rate(days)`, `certain()`, `log_density(size)` and `draw(rng)`, all const");
  static_assert(detail::detected<detail::SpellErrorsOf, ErrorsPolicy>,
                "robust errors need `spell(theta)`, `variance(theta, gear, effort)`, `outlier_rate()` and "
                "`outlier_variance()`, all const");

 public:
  static constexpr bool has_departures = detail::detected<detail::MayDepartOf, PulsesPolicy>;
  static constexpr bool has_signs = detail::detected<detail::SignsOf, PulsesPolicy>;
  static constexpr bool has_storms = detail::detected<detail::StormsOf, ErrorsPolicy>;

  RobustModel(Season season, PulsesPolicy pulses, MortalityPolicy mortality,
              CatchabilityPolicy catchability = CatchabilityPolicy(), ErrorsPolicy errors = ErrorsPolicy())
      : season_(std::move(season)),
        pulses_(std::move(pulses)),
        mortality_(std::move(mortality)),
        catchability_(std::move(catchability)),
        errors_(std::move(errors)) {
    select_catches();
    const Guess guess = Guess::of(season_);
    parameters_.add(Parameter::positive("initial_n", guess.abundance)
                        .on_ridge(-1)
                        .must_be_bounded(detail::abundance_advice));
    catchability_block_ = parameters_.declare(catchability_, season_, guess);
    if constexpr (has_signs) {
      for (const Sign& sign : pulses_.signs) {
        detail::require_size(sign.ratio.size(), season_.steps(), "the sign '" + sign.name + "'");
        parameters_.add(Parameter::positive("sign_" + sign.name, 1).with_prior(Lognormal{1, 1.5}));
      }
    }
    mortality_block_ = parameters_.declare(mortality_);
    errors_block_ = parameters_.declare(errors_, season_);

    const double days = days_per_step(season_.source().unit);
    rate_ = pulses_.rate(days);
    if constexpr (has_storms) fished_.expect(errors_.storms(), season_.first(), days);
    certain_.assign(catches_.back().step + 1, false);
    certain_[0] = true;
    for (const Time time : pulses_.certain()) {
      if (season_.step_of(time, "a pulse") >= detail::count(certain_))
        throw InputError("a pulse at " + season_.label(time) + " comes after the last catch", "leave it out",
                         {season_.source().file});
      certain_[time - season_.first()] = true;
    }
  }

  [[nodiscard]] const Season& season() const { return season_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const PulsesPolicy& pulses() const { return pulses_; }
  [[nodiscard]] const ErrorsPolicy& errors() const { return errors_; }
  /// Those that are fitted, in order of time.
  [[nodiscard]] const std::vector<Catch>& catches() const { return catches_; }
  [[nodiscard]] const detail::FishedSteps& fished() const { return fished_; }
  [[nodiscard]] std::string catchability_of(std::string_view gear) const {
    return detail::parameter_of(catchability_, season_.gears()[season_.gear_index(gear)]);
  }

  /// For each step up to the last catch, whether it has a pulse for sure. The others have one at this rate.
  [[nodiscard]] const std::vector<bool>& certain() const { return certain_; }
  [[nodiscard]] Rate pulse_rate() const { return rate_; }

  // The places in `values`.
  [[nodiscard]] Block errors_block() const { return errors_block_; }
  [[nodiscard]] Block mortality_block() const { return mortality_block_; }
  [[nodiscard]] Block pulse_block() const { return {parameters_.size() + 1, season_.steps()}; }
  [[nodiscard]] Block outlier_block() const {
    return {parameters_.size() + 1 + season_.steps(), detail::count(catches_)};
  }
  [[nodiscard]] Block storm_block() const {
    return {outlier_block().first + outlier_block().size, has_storms ? season_.steps() : 0};
  }
  [[nodiscard]] Index size() const { return storm_block().first + storm_block().size; }

  /// Whether expected catches are known to be in proportion to abundance.
  [[nodiscard]] bool is_proportional() const {
    if constexpr (detail::detected<detail::ProportionalOf, CatchabilityPolicy>)
      return catchability_.is_proportional();
    return false;
  }

  /// Log catch less its expectation, for each of `catches()`.
  void residuals(View<double> values, View<double> abundance, double half, Span<double> result) const {
    for (const auto& [series, rows] : series_) {
      Scratch<double> expected(series.data().size());
      series.predict(catchability_, catchability_block_(values), abundance, half, expected.span());
      detail::take_logs(expected.span());
      if (series_.size() == 1 && expected.view().size() == result.size()) {
        result = view(log_catches_) - expected.view();
        return;
      }
      for (Index i = 0; i < detail::count(rows); ++i)
        if (rows[i] >= 0) result[rows[i]] = log_catches_[rows[i]] - expected[i];
    }
  }

  [[nodiscard]] double ordinary_variance(View<double> values, Index i) const {
    return errors_.variance(errors_block_(values), catches_[i].gear, catches_[i].effort);
  }

  /// The errors of the catches under `values`, which may change while it is used.
  struct Noise {
    const RobustModel* model;
    View<double> theta, outliers, storms;
    double storm_variance = 0, storm_shift = 0;

    /// With what a storm or an empty net adds.
    [[nodiscard]] double unless_outlier(Index i) const {
      const Catch& c = model->catches_[i];
      return model->errors_.variance(theta, c.gear, c.effort) + c.stand_in_variance +
             (has_storms ? storms[c.step] * storm_variance : 0);
    }
    /// What a storm adds to the expected log catch.
    [[nodiscard]] double shift(Index i) const {
      return has_storms ? storms[model->catches_[i].step] * storm_shift : 0;
    }
  };

  [[nodiscard]] Noise noise(View<double> values) const {
    Noise result{this, errors_block_(values), outlier_block()(values), storm_block()(values)};
    if constexpr (has_storms) {
      result.storm_variance = detail::square(errors_.storms().effect.sd);
      result.storm_shift = errors_.storms().effect.mean;
    }
    return result;
  }

  /// Of a movement of this size at step t; minus infinity if there can be none such.
  [[nodiscard]] double log_movement_density(double size, Index t) const {
    return size > 0 || (has_departures && size > -1 && size < 0 && !certain_[t]) ? pulses_.log_density(size)
                                                                                 : -infinity;
  }

  /// The factor by which the signs make a pulse at step t likelier, after one at `previous`.
  [[nodiscard]] double sign_factor([[maybe_unused]] View<double> values, [[maybe_unused]] Index t,
                                   [[maybe_unused]] Index previous) const {
    double factor = 1;
    if constexpr (has_signs) {
      Index i = catchability_block_.first + catchability_block_.size;
      for (const Sign& sign : pulses_.signs) {
        const double odds = values[i++];
        factor *= (1 + odds * sign.credit(t, previous)) / (1 + odds);
      }
    }
    return factor;
  }

  [[nodiscard]] detail::SpellFilter empty_filter() const { return detail::SpellFilter(gaps_); }
  SHOAL_FLAT void set_filter(View<double> values, detail::SpellFilter& filter) const {
    const Noise n = noise(values);
    const double added = errors_.outlier_variance();
    filter.set(errors_.spell(n.theta), [&](Index i) {
      filter.set_shift(i, n.shift(i));
      return n.unless_outlier(i) + n.outliers[i] * added;
    });
  }

  // The rest takes whole `values`, and is what `Model` has too, so that derived quantities work on both.

  [[nodiscard]] double mortality(const Vector<double>& values) const {
    detail::require_size(values.size(), size(), "the parameter vector");
    return mortality_.rate(mortality_block_(view(values)));
  }

  /// Numbers at the start of each step; nothing if they cannot supply the catches.
  [[nodiscard]] std::optional<Array<double>> feasible_abundance(const Vector<double>& values) const {
    const double half = std::exp(-mortality(values) / 2);
    const View<double> pulses = pulse_block()(view(values));
    Array<double> result(season_.steps());
    double numbers = values[0];
    for (Index t = 0; t < result.size(); ++t) {
      result[t] = numbers * (1 + pulses[t]);
      numbers = (result[t] * half - season_.catch_numbers()[t]) * half;
      if (!(numbers > 0)) return std::nullopt;
    }
    return result;
  }

  [[nodiscard]] Array<double> abundance(const Vector<double>& values) const {
    if (auto result = feasible_abundance(values)) return std::move(*result);
    throw InputError("these pulses cannot supply the season's catch", "use values from a fit of this model");
  }

  /// The animals that arrive in each step, the first included.
  [[nodiscard]] Array<double> arrivals(const Vector<double>& values) const {
    Array<double> numbers = abundance(values);
    const View<double> pulses = pulse_block()(view(values));
    for (Index t = 1; t < numbers.size(); ++t) numbers[t] *= std::max(0.0, pulses[t]) / (1 + pulses[t]);
    return numbers;
  }

  /// Of all gears in each step, at ordinary availability.
  [[nodiscard]] Array<double> expected_catch(const Vector<double>& values) const {
    Array<double> expected(all_fishing_.data().size());
    all_fishing_.predict(catchability_, catchability_block_(view(values)), view(abundance(values)),
                         std::exp(-mortality(values) / 2), span(expected));
    Array<double> result = Array<double>::Zero(season_.steps());
    for (Index i = 0; i < expected.size(); ++i) result[all_fishing_.data().steps[i]] = expected[i];
    return result;
  }

  void expected_catch(const Vector<double>& values, const Fishing& fishing, View<double> abundance,
                      Span<double> result) const {
    catchability_.expected_catch(catchability_block_(view(values)), fishing, abundance, result);
    result *= std::exp(-mortality(values) / 2);
  }

  /// How later catches will scatter, beginning with a draw of the spell that the season has ended in.
  [[nodiscard]] Scatter scatter(const Vector<double>& values, Rng& rng) const {
    const auto [filter, residual] = filtered(values, abundance(values));
    const auto [mean, variance] = filter.last_state(residual.data());
    const Spell spell = errors_.spell(errors_block_(view(values)));
    Scatter result{0, mean + std::sqrt(variance) * rng.normal(), spell.rho, spell.sd};
    for (Index t = catches_.back().step + 1; t < season_.steps(); ++t) result.next(rng);
    // The error is that of the largest effort of the last five catches.
    const auto busiest =
        std::max_element(catches_.end() - std::min<Index>(5, detail::count(catches_)), catches_.end(),
                         [](const Catch& a, const Catch& b) { return a.effort < b.effort; });
    result.sd = std::sqrt(ordinary_variance(view(values), busiest - catches_.begin()));
    return result;
  }

  /// Of the log catches and the switches, given the parameters.
  [[nodiscard]] double log_density(const Vector<double>& values) const {
    const View<double> pulses = pulse_block()(view(values));
    double sum = 0;
    Index random = 0;
    Index previous = 0;
    Index places = 0;
    for (Index t = 1; t < pulses.size(); ++t) {
      const bool sure = t < detail::count(certain_) && certain_[t];
      const bool open = t < detail::count(certain_) && !sure;
      if (!open && sure != (pulses[t] != 0)) return -infinity;
      places += open ? 1 : 0;
      random += open && pulses[t] != 0 ? 1 : 0;
      if (pulses[t] != 0) sum += log_movement_density(pulses[t], t);
      if (pulses[t] > 0) sum += std::log(sign_factor(view(values), t, std::exchange(previous, t)));
    }
    const View<double> outliers = outlier_block()(view(values));
    for (Index i = outlier_block().first; i < size(); ++i)
      if (values[i] != 0 && values[i] != 1) return -infinity;
    if (has_storms) sum += fished_.log_prior(storm_block()(view(values)), 0, fished_.size());
    const auto numbers = feasible_abundance(values);
    if (!numbers || pulses[0] != 0) return -infinity;
    const auto [filter, residual] = filtered(values, *numbers);
    return sum + rate_.log_probability(random, places) +
           errors_.outlier_rate().log_probability(std::lround(outliers.sum()), outliers.size()) +
           filter.log_likelihood(residual.data());
  }

 private:
  [[nodiscard]] std::pair<detail::SpellFilter, Array<double>> filtered(const Vector<double>& values,
                                                                       const Array<double>& numbers) const {
    std::pair result{empty_filter(), Array<double>(detail::count(catches_))};
    set_filter(view(values), result.first);
    residuals(view(values), view(numbers), std::exp(-mortality(values) / 2), span(result.second));
    return result;
  }

  void select_catches() {
    std::vector<Index> gears(season_.gears().size());
    std::iota(gears.begin(), gears.end(), 0);
    all_fishing_ = detail::CatchSeries(season_, gears, "", true);
    for (const Index g : gears) {
      if (detail::column_of(season_.catch_by_gear(), g).sum() == 0)
        throw InputError("gear '" + season_.gears()[g] + "' has no catch to fit",
                         "merge it with another, or remove its rows", {season_.source().file});
      series_.emplace_back(detail::CatchSeries(season_, {g}, season_.gears()[g], true), std::vector<Index>{});
    }
    for (Index t = 0; t < season_.steps(); ++t) {
      for (const Index g : gears) {
        if (season_.effort()(t, g) == 0) continue;
        const double caught = season_.catch_by_gear()(t, g);
        const std::optional<Catch> fitted =
            caught > 0 ? Catch{t, g, season_.effort()(t, g)} : empty_net(t, g);
        series_[g].second.push_back(fitted ? detail::count(catches_) : -1);
        if (!fitted) continue;
        gaps_.push_back(catches_.empty() ? 1 : t - catches_.back().step);
        catches_.push_back(*fitted);
        log_catches_.push_back(caught > 0 ? std::log(caught) : fitted->stand_in);
        fished_.add(t);
      }
    }
  }

  /// Nothing before the gear's first catch, when there is none to hold it against.
  [[nodiscard]] std::optional<Catch> empty_net([[maybe_unused]] Index t, [[maybe_unused]] Index g) const {
    if constexpr (detail::detected<detail::EmptyNetsOf, ErrorsPolicy>) {
      std::vector<double> rates;
      double smallest = infinity;
      for (Index s = t - 1; s >= 0; --s) {
        const double caught = season_.catch_by_gear()(s, g);
        if (caught > 0) smallest = std::min(smallest, caught);
        if (caught > 0 && rates.size() < 10) rates.push_back(caught / season_.effort()(s, g));
      }
      if (rates.empty()) return std::nullopt;
      const auto [share, below] = errors_.empty_nets();
      const double effort = season_.effort()(t, g);
      const double bound = std::max(1.0, std::min(smallest, share * Sample(rates).median() * effort));
      return Catch{t, g, effort, std::log(bound) - below.mean, detail::square(below.sd)};
    }
    return std::nullopt;
  }

  Season season_;
  PulsesPolicy pulses_;
  MortalityPolicy mortality_;
  CatchabilityPolicy catchability_;
  ErrorsPolicy errors_;
  std::vector<Catch> catches_;
  std::vector<double> log_catches_;
  std::vector<Index> gaps_;
  detail::FishedSteps fished_;
  detail::CatchSeries all_fishing_;
  /// Each gear's, with their places among `catches_`, or -1.
  std::vector<std::pair<detail::CatchSeries, std::vector<Index>>> series_;
  std::vector<bool> certain_;
  Rate rate_;
  Parameters parameters_;
  Block catchability_block_;
  Block mortality_block_;
  Block errors_block_;
};

}  // namespace shoal::depletion
