#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/fishing.hpp>
#include <shoal/age/observations.hpp>
#include <shoal/age/policies.hpp>
#include <shoal/core/posterior.hpp>

namespace shoal::age {

/// An age-structured production model. The first parameter is SSB0, in tonnes, or without a curve of
/// recruitment the fish of `initial_recruits`. policies.hpp lists what each policy must provide.
template <class Selectivity = AnySelectivity, class Recruitment = BevertonHolt,
          class CpueLikelihood = LognormalCpue, class AgeLikelihood = Multinomial>
class Model {
  static constexpr bool valid =
      detail::CheckedAgePolicies<Selectivity, Recruitment, CpueLikelihood, AgeLikelihood>::value;

 public:
  /// One selectivity for each fleet, in the same order.
  Model(Data data, std::vector<Selectivity> selectivities, Recruitment recruitment = Recruitment(),
        Options options = {}, CpueLikelihood cpue = CpueLikelihood(), AgeLikelihood ages = AgeLikelihood())
      : data_(std::move(data)),
        selectivities_(std::move(selectivities)),
        recruitment_(std::move(recruitment)),
        options_(std::move(options)),
        cpue_(std::move(cpue)),
        ages_(std::move(ages)) {
    detail::require_size(selectivities_.size(), fleets(), "the list of selectivities");
    detail::require_positive(options_.mortality.value(), "the natural mortality");
    detail::require_positive(options_.gear_factor.value(), "the gear factor");
    declare_scale();
    options_.mortality.declare(parameters_, 0, "M");
    options_.gear_factor.declare(parameters_, 0, "gear_factor");
    if constexpr (valid) {
      for (Index f = 0; f < fleets(); ++f) {
        declare_curves(data_.fleets()[f], selectivities_[f]);
        observers_.emplace_back(data_, f, options_, cpue_, ages_);
      }
      recruitment_block_ = parameters_.declare(recruitment_, data_);
    }
    if (options_.fished_before && steepness() == 0)
      throw InputError("a fished start needs a steepness", "give the recruitment policy `steepness()`");
    options_.free_start = options_.free_start || !has_curve();
    first_year_.declare(parameters_, data_, options_, steepness());
    rates_.declare(parameters_, data_, options_);
  }

  [[nodiscard]] const Data& data() const { return data_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const Options& options() const { return options_; }
  /// Without a curve of recruitment there is no SSB0 or MSY to estimate.
  [[nodiscard]] bool has_curve() const { return steepness() < 1; }
  [[nodiscard]] Model with_data(Data data) const {
    return Model(std::move(data), selectivities_, recruitment_, options_, cpue_, ages_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood([[maybe_unused]] const View<Scalar>& theta) const {
    Scalar sum(0.0);
    if constexpr (valid) {
      detail::AgeHistory<Scalar> past(data_);
      if (run(theta, past) < data_.years()) return Scalar(infinity);
      sum = rates_.negative_log_likelihood(past) + recruitment_penalty(theta);
      for (const Observer& observer : observers_) sum += observer.negative_log_likelihood(data_, theta, past);
    }
    return sum;
  }

  /// Exists if the recruitment and both likelihoods have theirs.
  template <class R = Recruitment, class C = CpueLikelihood, class A = AgeLikelihood,
            class = detail::RecruitsAdjointOf<R>, class = detail::AgeMisfitAdjointOf<C, View<double>>,
            class = detail::AgeMisfitAdjointOf<A, Composition>>
  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient) const {
    detail::AgeHistory<double> past(data_);
    if (run(theta, past) < data_.years()) return infinity;
    detail::AgeHistory<double> d(data_);
    double sum = rates_.negative_log_likelihood(past) + recruitment_penalty(theta);
    rates_.adjoint(past, d);
    for (const Observer& observer : observers_) sum += observer.adjoint(data_, theta, past, d, gradient);
    past.adjoint(data_, has_curve(), d, [&](Index year, double depletion, double d_recruits) {
      return recruitment_.adjoint(recruitment_block_(theta), year, depletion, d_recruits,
                                  recruitment_block_(gradient));
    });
    const auto through_inputs = [&](const View<Taped>& x) {
      detail::AgeInputs<Taped> inputs(data_);
      fill(x, inputs);
      return Taped(inputs.dot(d) + recruitment_penalty(x));
    };
    detail::add_taped_gradient(through_inputs, theta, gradient);
    return sum;
  }

  [[nodiscard]] std::vector<Vector<double>> starts() const {
    Vector<double> guess = parameters_.initial();
    bool warm = false;
    for (const auto& [name, value] : options_.warm_start) {
      if (parameters_.contains(name)) guess[parameters_.index(name)] = value;
      warm = warm || name == parameters_[0].name;
    }
    if (warm && negative_log_likelihood(view(guess)) < infinity) return {guess};
    if (options_.catch_sd > 0) return {start_at_rate(guess, 0.5), start_at_rate(guess, 0.1)};
    std::vector<Vector<double>> result;
    for (const double factor : {0.3, 0.6, 1.0, 2.0, 4.0, 20.0, 1000.0})
      result.emplace_back(guess)[0] *= factor;
    result.push_back(heavily_fished_start(guess));
    return result;
  }

  // The rest takes a whole parameter vector on the natural scale, such as an optimum or a draw.

  /// At the start of each year, in columns, and of the year after the last.
  [[nodiscard]] Matrix<double> numbers(const Vector<double>& values) const {
    const Checked past(*this, values);
    Matrix<double> result(data_.biology().ages(), data_.years() + 1);
    for (Index y = 0; y < result.cols(); ++y) result.col(y) = past.scale * past.numbers(y);
    return result;
  }

  /// At spawning, in each year of data.
  [[nodiscard]] Array<double> spawning_tonnes(const Vector<double>& values) const {
    const Checked past(*this, values);
    return detail::tabulate(data_.years(), [&](Index y) { return past.scale * past.spawning(data_, y, y); });
  }

  /// Of each fleet in the last year, as shares of fully selected fish.
  [[nodiscard]] std::vector<double> harvest_rates(const Vector<double>& values) const {
    return rates_in(Checked(*this, values), data_.years() - 1);
  }

  /// Years by fleets.
  [[nodiscard]] Matrix<double> yearly_harvest_rates(const Vector<double>& values) const {
    const Checked past(*this, values);
    Matrix<double> result(data_.years(), fleets());
    for (Index y = 0; y < data_.years(); ++y) result.row(y) = view(rates_in(past, y));
    return result;
  }

  /// Ages by years: the share that all fleets catch.
  [[nodiscard]] Matrix<double> shares_caught(const Vector<double>& values) const {
    const Checked past(*this, values);
    Matrix<double> result(data_.biology().ages(), data_.years());
    for (Index y = 0; y < data_.years(); ++y) detail::column_of(result, y) = past.shares(y);
    return result;
  }

  [[nodiscard]] std::string implausible(const Vector<double>& values) const {
    const Checked past(*this, values);
    std::vector<Index> emptied;
    for (Index y = 0; y < data_.years(); ++y) {
      if (past.shares(y).maxCoeff() > 0.9) emptied.push_back(data_.first_year() + y);
      if (std::abs(past.excess(0)[y]) > 5 * options_.catch_sd)
        return detail::text("it takes ", std::exp(past.excess(0)[y]), " times the catch of ",
                            data_.first_year() + y, "; check that catch, or allow a larger catch_sd");
    }
    if (detail::count(emptied) > std::max(1, data_.years() / 10))
      return detail::text("the harvest rate is over 0.9 of an age in ", detail::join(emptied),
                          "; check those catches and the selectivity, or give a prior on ",
                          parameters_[0].name);
    const std::string why = beyond_history(values);
    return why.empty() ? why
                       : why +
                             "; give a higher `steepness`, add the earlier catches, or do without MSY by "
                             "`recruitment = walk`";
  }

  /// Where the steepness can hardly sustain the fishing, the fit puts the stock at the foot of its
  /// recruitment curve. SSB0 and MSY are then as far beyond anything seen as it likes. Empty if that is not
  /// so.
  [[nodiscard]] std::string beyond_history([[maybe_unused]] const Vector<double>& values) const {
    if constexpr (detail::detected<detail::SteepnessOf, Recruitment>) {
      if (!has_curve() || !(options_.fished_before || options_.free_start)) return {};
      const Checked past(*this, values);
      double largest = 0;
      for (Index y = 0; y < data_.years(); ++y) {
        if (past.spawning(data_, y, y) > 0.2) return {};
        double caught = 0;
        for (const Fleet& fleet : data_.fleets()) caught += fleet.catch_tonnes[y];
        largest = std::max(largest, caught);
      }
      if (stock_of(past, values).msy(detail::pattern_of(rates_in(past, data_.years() - 1))).yield_tonnes >
          2 * largest)
        return detail::text(
            "a steepness of ", steepness(),
            " can hardly sustain the fishing that the data show, so SSB0 and MSY lie far beyond "
            "the stock's history");
    }
    return {};
  }

  /// With the last year's selectivities. Without a curve, its SSB0 is what recent recruits would build up.
  [[nodiscard]] Stock stock(const Vector<double>& values) const {
    return stock_of(Checked(*this, values), values);
  }

  /// The SSB0 of that stock.
  [[nodiscard]] double unfished_tonnes(const Vector<double>& values) const {
    if constexpr (detail::detected<detail::SteepnessOf, Recruitment>)
      if (!has_curve()) return stock(values).ssb0_tonnes;
    return values[0];
  }

  /// Of each block of a fleet, with a highest value of at most 1.
  [[nodiscard]] std::vector<Array<double>> selectivities(const Vector<double>& values, Index fleet) const {
    const Checked past(*this, values);
    std::vector<Array<double>> result;
    for (Index c = data_.curve(fleet, 0); c <= data_.curve(fleet, data_.years()); ++c)
      result.emplace_back(past.curves(c) / detail::fullest(past.curves(c)));
    return result;
  }

  [[nodiscard]] std::vector<FleetFit> fits(const Vector<double>& values) const {
    return fits_of(Checked(*this, values), values);
  }

  /// All of these for the end of the data, from one run of the model.
  struct End {
    Stock stock;
    Array<double> numbers;
    std::vector<double> harvest_rates;
    std::vector<FleetFit> fits;
  };

  [[nodiscard]] End end(const Vector<double>& values) const {
    const Checked past(*this, values);
    return {stock_of(past, values), past.scale * past.numbers(data_.years()),
            rates_in(past, data_.years() - 1), fits_of(past, values)};
  }

 private:
  using Observer = detail::FleetObserver<CpueLikelihood, AgeLikelihood>;

  struct Curve {
    Selectivity form;
    Block block;
    Ages ages;
  };

  struct Checked : detail::AgeHistory<double> {
    Checked(const Model& model, const Vector<double>& values) : AgeHistory(model.data_) {
      detail::require_size(values.size(), model.parameters_.size(), "the parameter vector");
      if (const Index year = model.run(view(values), *this); year < model.data_.years())
        throw InputError(detail::text("at these parameters the stock cannot supply the catch of ",
                                      model.data_.first_year() + year),
                         "raise " + model.parameters_[0].name + ", or check that catch");
    }
  };

  [[nodiscard]] Stock stock_of(const Checked& past, const Vector<double>& values) const {
    Stock result{data_.biology(), values[0], options_.mortality(view(values)), recruitment_.steepness()};
    for (Index f = 0; f < fleets(); ++f) {
      const View<double> last = past.selectivity(f, data_.years());
      result.selectivity.emplace_back(last / detail::fullest(last));
    }
    if (!has_curve())
      result.ssb0_tonnes *= values[0] *
                            recruitment_.recruits(recruitment_block_(view(values)), data_.years() + 1, 1.0) /
                            result.unfished()[0];
    return result;
  }

  [[nodiscard]] std::vector<FleetFit> fits_of(const Checked& past, const Vector<double>& values) const {
    std::vector<FleetFit> result;
    for (const Observer& observer : observers_) result.push_back(observer.fit(data_, view(values), past));
    return result;
  }

  [[nodiscard]] std::vector<double> rates_in(const Checked& past, Index y) const {
    return detail::tabulate<std::vector<double>>(
        fleets(), [&](Index f) { return past.rates(f)[y] * detail::fullest(past.selectivity(f, y)); });
  }

  void declare_scale() {
    const double tonnes = data_.total_catch_tonnes();
    // So many recruits give the mean catch, if one in five is caught at the mean weight.
    const double fish = 5 * tonnes / data_.years() / data_.biology().catch_weight_tonnes().mean();
    const Lognormal prior = has_curve() ? Lognormal{tonnes, 2} : Lognormal{fish, 3};
    const std::string name = has_curve() ? "SSB0" : "initial_recruits";
    parameters_.add(
        Parameter::positive(name, prior.median)
            .with_prior(prior)
            .must_be_bounded("the data do not bound the stock, so a prior on " + name + " is needed"));
  }

  /// One for each block. A free selectivity of the plus group would trade against its numbers, so among more
  /// than three ages it is that of the age before.
  void declare_curves(const Fleet& fleet, Selectivity selectivity) {
    const Ages ages = fleet.ages_in(data_.biology());
    if constexpr (detail::detected<detail::CoverOf, Selectivity>)
      selectivity.cover(ages.first, ages.last - (ages.plus && ages.classes() > 3 ? 1 : 0));
    for (std::size_t b = 0; b <= fleet.blocks.size(); ++b) {
      Curve& curve = curves_.emplace_back(Curve{selectivity, {}, ages});
      curve.block = parameters_.declare(curve.form, fleet.curve_name(b));
    }
  }

  template <class Scalar>
  [[nodiscard]] Scalar recruitment_penalty([[maybe_unused]] const View<Scalar>& theta) const {
    if constexpr (detail::detected<detail::RecruitsPenaltyOf, Recruitment>)
      return recruitment_.negative_log_likelihood(recruitment_block_(theta));
    else
      return Scalar(0.0);
  }

  /// With exact catches, the optimum of a heavily fished stock lies in a narrow valley just above the least
  /// SSB0 that supplies them, which descents from far above it miss.
  [[nodiscard]] Vector<double> heavily_fished_start(Vector<double> values) const {
    const auto misfit = [&](double ssb0) {
      values[0] = ssb0;
      return negative_log_likelihood(view(values));
    };
    double low = 1e-3 * values[0];
    double high = 1e3 * values[0];
    for (int i = 0; i < 50; ++i) {
      const double middle = std::sqrt(low * high);
      (misfit(middle) < infinity ? high : low) = middle;
    }
    std::pair best{infinity, high};
    for (int i = 0; i < 60; ++i) {
      const double ssb0 = high * (1 + std::pow(0.63, i));
      best = std::min(best, {misfit(ssb0), ssb0});
    }
    values[0] = best.second;
    return values;
  }

  /// With harvest rates of at most `peak`, and an SSB0 at which they roughly take the catches.
  [[nodiscard]] Vector<double> start_at_rate(Vector<double> values, double peak) const {
    Span<double> rates = rates_.block()(span(values));
    rates.setConstant(peak / 4);
    for (int round = 0; round < 8; ++round) {
      detail::AgeHistory<double> past(data_);
      if (run(view(values), past) < data_.years()) break;
      const double trust = round == 0 ? 1 : 0.5;
      const double mean = past.excess(0).sum() / static_cast<double>(rates.size());
      values[0] *= std::exp(-mean);
      for (Index i = 0; i < rates.size(); ++i)
        rates[i] *= std::exp(trust * (mean - past.excess(0)[rates_.years()[i]]));
      values[0] *= rates.maxCoeff() / peak;
      rates *= peak / rates.maxCoeff();
    }
    return values;
  }

  [[nodiscard]] double steepness() const {
    if constexpr (detail::detected<detail::SteepnessOf, Recruitment>)
      return recruitment_.steepness();
    else
      return 0;
  }

  [[nodiscard]] Index fleets() const { return detail::count(data_.fleets()); }

  template <class Scalar>
  bool fill(const View<Scalar>& theta, detail::AgeInputs<Scalar>& inputs) const {
    using std::exp;
    inputs.scale = theta[0];
    inputs.half = exp(-0.5 * options_.mortality(theta));
    for (Index c = 0; c < detail::count(curves_); ++c)
      for (Index a = 0; a < data_.biology().ages(); ++a)
        if (const double age = data_.biology().age(a); curves_[c].ages.holds(age))
          inputs.curves[c][a] = curves_[c].form.at(curves_[c].block(theta), age);
    rates_.fill(theta, inputs);
    return first_year_.fill(theta, data_.biology(), inputs);
  }

  template <class Scalar>
  Index run(const View<Scalar>& theta, detail::AgeHistory<Scalar>& past) const {
    if (!fill<Scalar>(theta, past)) return 0;
    return past.run(data_, has_curve(), [&](Index year, const Scalar& depletion) {
      return recruitment_.recruits(recruitment_block_(theta), year, depletion);
    });
  }

  Data data_;
  std::vector<Selectivity> selectivities_;
  Recruitment recruitment_;
  Options options_;
  CpueLikelihood cpue_;
  AgeLikelihood ages_;
  Parameters parameters_;
  std::vector<Curve> curves_;
  Block recruitment_block_;
  detail::FirstYear first_year_;
  detail::HarvestRates rates_;
  std::vector<Observer> observers_;
};

/// The model with priors, such as `Prior{"SSB0", Lognormal{16'000, 0.5}}`, in place of the default ones.
template <class M, class... PriorPolicies>
Posterior<M, PriorPolicies...> posterior(M model, PriorPolicies... priors) {
  return Posterior<M, PriorPolicies...>(std::move(model), std::move(priors)...);
}

}  // namespace shoal::age
