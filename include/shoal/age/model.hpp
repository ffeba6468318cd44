#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/age/history.hpp>
#include <shoal/age/policies.hpp>
#include <shoal/core/posterior.hpp>

namespace shoal::age {

struct Options {
  /// Per year; estimated as the parameter M if given a prior.
  Setting mortality = 0.184;
  /// CPUE with the new gear times this is CPUE with the old. The parameter is gear_factor.
  Setting gear_factor = 1.0;
};

struct FleetFit {
  /// For each year with a CPUE, in the gear of that year.
  Array<double> cpue;
  /// For each year with a composition.
  std::vector<Array<double>> compositions;
};

/// An age-structured production model that starts unfished. The first parameter is SSB0, in tonnes.
/// policies.hpp lists what each policy must provide.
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
        options_(options),
        cpue_(std::move(cpue)),
        ages_(std::move(ages)) {
    detail::require_size(selectivities_.size(), fleets(), "the list of selectivities");
    detail::require_positive(options_.mortality.value(), "the natural mortality");
    detail::require_positive(options_.gear_factor.value(), "the gear factor");
    const double scale = data_.total_catch_tonnes();
    parameters_.add(Parameter::positive("SSB0", scale)
                        .with_prior(Lognormal{scale, 2})
                        .must_be_bounded("the data do not bound the stock, so a prior on SSB0 is needed"));
    options_.mortality.declare(parameters_, 0, "M");
    options_.gear_factor.declare(parameters_, 0, "gear_factor");
    if constexpr (valid) {
      for (Index f = 0; f < fleets(); ++f) {
        selectivity_blocks_.push_back(parameters_.declare(selectivities_[f], data_.fleets()[f].name));
        std::vector<double>& sd = cpue_sd_.emplace_back();
        for (const Cpue& c : data_.fleets()[f].cpue) sd.push_back(Lognormal::from_cv(1, c.cv).sd_log);
      }
      recruitment_block_ = parameters_.declare(recruitment_, data_);
    }
  }

  [[nodiscard]] const Data& data() const { return data_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] Model with_data(Data data) const {
    return Model(std::move(data), selectivities_, recruitment_, options_, cpue_, ages_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood([[maybe_unused]] const View<Scalar>& theta) const {
    Scalar sum(0.0);
    if constexpr (valid) {
      detail::AgeHistory<Scalar> past(data_);
      if (run(theta, past) < data_.years()) return Scalar(infinity);
      Scratch<Scalar, 200> shares(data_.biology().ages());
      for (Index f = 0; f < fleets(); ++f) {
        Scratch<Scalar, 200> ratios(detail::count(cpue_sd_[f]));
        cpue_ratios(theta, past, f, ratios.span());
        if (!cpue_sd_[f].empty()) sum += cpue_.negative_log_likelihood(ratios.view(), view(cpue_sd_[f]));
        for (const Composition& observed : data_.fleets()[f].compositions) {
          catch_shares(past, f, observed.year, shares.span());
          sum += ages_.negative_log_likelihood(shares.view(), observed);
        }
      }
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
    double sum = 0;
    for (Index f = 0; f < fleets(); ++f) sum += observe(theta, past, f, d, gradient);
    past.adjoint(data_, d, [&](Index year, double depletion, double d_recruits) {
      return recruitment_.adjoint(recruitment_block_(theta), year, depletion, d_recruits,
                                  recruitment_block_(gradient));
    });
    gradient[0] += d.ssb0;
    options_.mortality.add_gradient(gradient, -d.half * past.half / 2);
    for (Index f = 0; f < fleets(); ++f) {
      const auto weighted_sum = [&](const View<Dual<>>& own) {
        Dual<> total(0.0);
        for (Index a = 0; a < data_.biology().ages(); ++a)
          total += d.selectivity(f)[a] * selectivities_[f].at(own, static_cast<double>(a + 1));
        return total;
      };
      detail::add_gradient(weighted_sum, selectivity_blocks_[f](theta), selectivity_blocks_[f](gradient));
    }
    return sum;
  }

  [[nodiscard]] std::vector<Vector<double>> starts() const {
    std::vector<Vector<double>> result;
    for (const double factor : {0.3, 0.6, 1.0, 2.0, 4.0, 20.0, 1000.0})
      result.emplace_back(parameters_.initial())[0] *= factor;
    result.push_back(heavily_fished_start());
    return result;
  }

  // The rest takes a whole parameter vector on the natural scale, such as an optimum or a draw.

  /// At the start of each year, in columns, and of the year after the last.
  [[nodiscard]] Matrix<double> numbers(const Vector<double>& values) const {
    const Checked past(*this, values);
    Matrix<double> result(data_.biology().ages(), data_.years() + 1);
    for (Index y = 0; y < result.cols(); ++y) result.col(y) = past.ssb0 * past.numbers(y);
    return result;
  }

  /// Of each fleet in the last year, as shares of fully selected fish.
  [[nodiscard]] std::vector<double> harvest_rates(const Vector<double>& values) const {
    const Checked past(*this, values);
    std::vector<double> rates(fleets());
    for (Index f = 0; f < fleets(); ++f) rates[f] = past.harvest_rate(data_, f, data_.years() - 1);
    return rates;
  }

  [[nodiscard]] std::string implausible(const Vector<double>& values) const {
    const Checked past(*this, values);
    Array<double> shares(data_.biology().ages());
    for (Index y = 0; y < data_.years(); ++y) {
      past.exploitation(data_, y, span(shares));
      if (shares.maxCoeff() > 0.9)
        return detail::text("the harvest rate in ", data_.first_year() + y, " is ", shares.maxCoeff(),
                            " of an age; check that catch and the selectivity, or give a prior on SSB0");
    }
    return {};
  }

  [[nodiscard]] Stock stock(const Vector<double>& values) const {
    const Checked past(*this, values);
    Stock result{data_.biology(), values[0], options_.mortality(view(values)), recruitment_.steepness()};
    for (Index f = 0; f < fleets(); ++f) result.selectivity.emplace_back(past.selectivity(f));
    return result;
  }

  [[nodiscard]] std::vector<FleetFit> fits(const Vector<double>& values) const {
    const Checked past(*this, values);
    std::vector<FleetFit> result(fleets());
    for (Index f = 0; f < fleets(); ++f) {
      const Fleet& fleet = data_.fleets()[f];
      Array<double> ratios(detail::count(fleet.cpue));
      cpue_ratios(view(values), past, f, span(ratios));
      result[f].cpue.resize(ratios.size());
      for (Index i = 0; i < ratios.size(); ++i)
        result[f].cpue[i] = fleet.cpue[i].value *
                            std::exp(cpue_.log_catchability(view(ratios), view(cpue_sd_[f])) - ratios[i]);
      for (const Composition& observed : fleet.compositions)
        catch_shares(past, f, observed.year,
                     span(result[f].compositions.emplace_back(data_.biology().ages())));
    }
    return result;
  }

 private:
  struct Checked : detail::AgeHistory<double> {
    Checked(const Model& model, const Vector<double>& values) : AgeHistory(model.data_) {
      detail::require_size(values.size(), model.parameters_.size(), "the parameter vector");
      if (const Index year = model.run(view(values), *this); year < model.data_.years())
        throw InputError(detail::text("at these parameters the stock cannot supply the catch of ",
                                      model.data_.first_year() + year),
                         "raise SSB0, or check that catch");
    }
  };

  /// The optimum of a heavily fished stock lies in a narrow valley just above the least SSB0 that supplies
  /// the catches, which descents from far above it miss.
  [[nodiscard]] Vector<double> heavily_fished_start() const {
    Vector<double> values = parameters_.initial();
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

  [[nodiscard]] Index fleets() const { return detail::count(data_.fleets()); }

  template <class Scalar>
  Index run(const View<Scalar>& theta, detail::AgeHistory<Scalar>& past) const {
    using std::exp;
    past.ssb0 = theta[0];
    past.half = exp(-0.5 * options_.mortality(theta));
    for (Index f = 0; f < fleets(); ++f)
      for (Index a = 0; a < data_.biology().ages(); ++a)
        past.selectivity[f][a] =
            selectivities_[f].at(selectivity_blocks_[f](theta), static_cast<double>(a + 1));
    return past.run(data_, [&](Index year, const Scalar& depletion) {
      return recruitment_.recruits(recruitment_block_(theta), year, depletion);
    });
  }

  template <class Scalar>
  [[nodiscard]] Scalar gear_effect(const View<Scalar>& theta, const Cpue& cpue) const {
    return 1 - cpue.new_gear_share + cpue.new_gear_share / options_.gear_factor(theta);
  }

  template <class Scalar>
  void cpue_ratios(const View<Scalar>& theta, const detail::AgeHistory<Scalar>& past, Index fleet,
                   Span<Scalar> ratios) const {
    using std::log;
    for (Index i = 0; i < ratios.size(); ++i) {
      const Cpue& cpue = data_.fleets()[fleet].cpue[i];
      ratios[i] = log(cpue.value /
                      (past.vulnerable(fleet)[cpue.year - data_.first_year()] * gear_effect(theta, cpue)));
    }
  }

  template <class Scalar>
  void catch_shares(const detail::AgeHistory<Scalar>& past, Index fleet, int year,
                    Span<Scalar> shares) const {
    shares = past.selectivity(fleet) * past.numbers(year - data_.first_year());
    shares /= Scalar(shares.sum());
  }

  /// The likelihood of one fleet's observations. Adds its gradient by the history to `d`.
  double observe(View<double> theta, const detail::AgeHistory<double>& past, Index f,
                 detail::AgeHistory<double>& d, Span<double> gradient) const {
    const Fleet& fleet = data_.fleets()[f];
    Scratch<double, 200> d_ratios(detail::count(fleet.cpue));
    cpue_ratios(theta, past, f, d_ratios.span());
    double sum = fleet.cpue.empty() ? 0 : cpue_.adjoint(d_ratios.span(), view(cpue_sd_[f]));
    for (Index i = 0; i < detail::count(fleet.cpue); ++i) {
      const Index y = fleet.cpue[i].year - data_.first_year();
      d.vulnerable[f][y] -= d_ratios[i] / past.vulnerable(f)[y];
      options_.gear_factor.add_gradient(
          gradient, d_ratios[i] * fleet.cpue[i].new_gear_share /
                        (detail::square(options_.gear_factor(theta)) * gear_effect(theta, fleet.cpue[i])));
    }
    Scratch<double, 200> work(data_.biology().ages());
    for (const Composition& observed : fleet.compositions) {
      const Index y = observed.year - data_.first_year();
      const double total = (past.selectivity(f) * past.numbers(y)).sum();
      catch_shares(past, f, observed.year, work.span());
      sum += ages_.adjoint(work.span(), observed);
      work.span() =
          (work.view() - (work.view() * past.selectivity(f) * past.numbers(y)).sum() / total) / total;
      d.numbers[y] += work.view() * past.selectivity(f);
      d.selectivity[f] += work.view() * past.numbers(y);
    }
    return sum;
  }

  Data data_;
  std::vector<Selectivity> selectivities_;
  Recruitment recruitment_;
  Options options_;
  CpueLikelihood cpue_;
  AgeLikelihood ages_;
  Parameters parameters_;
  std::vector<Block> selectivity_blocks_;
  Block recruitment_block_;
  std::vector<std::vector<double>> cpue_sd_;
};

/// The model with priors, such as `Prior{"SSB0", Lognormal{16'000, 0.5}}`, in place of the default ones.
template <class M, class... PriorPolicies>
Posterior<M, PriorPolicies...> posterior(M model, PriorPolicies... priors) {
  return Posterior<M, PriorPolicies...>(std::move(model), std::move(priors)...);
}

}  // namespace shoal::age
