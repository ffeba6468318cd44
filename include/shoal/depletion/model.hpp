#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/core/autodiff.hpp>
#include <shoal/core/scratch.hpp>
#include <shoal/depletion/catchability.hpp>
#include <shoal/depletion/gaussian_likelihoods.hpp>
#include <shoal/depletion/mortality.hpp>
#include <shoal/depletion/pulses.hpp>
#include <shoal/depletion/series.hpp>
#include <shoal/depletion/stock.hpp>

namespace shoal::depletion {

/// A stock that pulses add to and that mortality and the observed catches take from.
/// policies.hpp lists what each policy must provide.
template <class PulsesPolicy, class MortalityPolicy = FixedMortality,
          class CatchabilityPolicy = SingleCatchability, class LikelihoodPolicy = ProfileLognormal>
class Model {
  static constexpr bool valid =
      detail::DepletionPolicies<PulsesPolicy, MortalityPolicy, CatchabilityPolicy, LikelihoodPolicy>::value;
  static constexpr detail::CheckedDepletionPolicies<PulsesPolicy, MortalityPolicy, CatchabilityPolicy,
                                                    LikelihoodPolicy>
      checked{};

 public:
  Model(Season season, [[maybe_unused]] const PulsesPolicy& pulses, MortalityPolicy mortality,
        CatchabilityPolicy catchability = CatchabilityPolicy(),
        LikelihoodPolicy likelihood = LikelihoodPolicy())
      : season_(std::move(season)),
        mortality_(std::move(mortality)),
        catchability_(std::move(catchability)),
        likelihood_(std::move(likelihood)),
        warnings_(season_.warnings()) {
    if constexpr (valid) {
      stock_ = detail::Stock(season_, pulses);
      select_observations();
      declare_parameters();
      check_size();
    }
  }

  [[nodiscard]] const Season& season() const { return season_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const CatchabilityPolicy& catchability() const { return catchability_; }
  [[nodiscard]] const Warnings& warnings() const { return warnings_; }
  /// In order of time. The pulses are the first parameters, and the departures the next.
  [[nodiscard]] const std::vector<Movement>& movements() const { return stock_.movements(); }
  [[nodiscard]] Index pulse_count() const { return stock_.pulses(); }

  [[nodiscard]] std::vector<Time> pulse_starts() const {
    std::vector<Time> starts;
    for (const Movement& m : movements())
      if (m.direction > 0) starts.push_back(season_.first() + m.step);
    return starts;
  }

  /// The name of the parameter that is this gear's catchability.
  [[nodiscard]] std::string catchability_of(std::string_view gear) const {
    return detail::parameter_of(catchability_, season_.gears()[season_.gear_index(gear)]);
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood([[maybe_unused]] const View<Scalar>& theta) const {
    Scalar sum(0.0);
    if constexpr (valid) {
      const Scalar half = half_survival(theta);
      Scratch<Scalar> abundance(season_.steps());
      if (!stock_.abundance(theta, half, abundance.span())) return Scalar(infinity);
      for (const auto& [series, block] : fitted_) {
        Scratch<Scalar> expected(series.data().size());
        series.predict(catchability_, catchability_block_(theta), abundance.view(), half, expected.span());
        sum += likelihood_.negative_log_likelihood(block(theta), series.data(), expected.view());
      }
    }
    return sum;
  }

  /// Exists if the catchability and the likelihood both have theirs.
  template <class C = CatchabilityPolicy, class L = LikelihoodPolicy, class = detail::CatchAdjointOf<C>,
            class = detail::MisfitAdjointOf<L>>
  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient) const {
    const double half = half_survival(theta);
    Scratch<double> abundance(season_.steps());
    if (!stock_.abundance(theta, half, abundance.span())) return infinity;
    Scratch<double> d_abundance(season_.steps());
    d_abundance.span().setZero();
    double sum = 0;
    double d_half = 0;
    for (const auto& [series, block] : fitted_) {
      Scratch<double> expected(series.data().size());
      Scratch<double> d_expected(series.data().size());
      series.predict(catchability_, catchability_block_(theta), abundance.view(), half, expected.span());
      sum += likelihood_.adjoint(block(theta), series.data(), expected.view(), block(gradient),
                                 d_expected.span());
      d_half += detail::dot(&d_expected[0], &expected[0], series.data().size()) / half;
      d_expected.span() *= half;
      series.adjoint(catchability_, catchability_block_(theta), abundance.view(), d_expected.view(),
                     catchability_block_(gradient), d_abundance.span());
    }
    d_half += stock_.adjoint(half, abundance.view(), d_abundance.view(), gradient);
    if constexpr (!std::is_same_v<MortalityPolicy, FixedMortality>)
      if (mortality_block_.size > 0)
        detail::add_gradient([this](const View<Dual<>>& m) { return mortality_.rate(m); },
                             mortality_block_(theta), mortality_block_(gradient), -d_half * half / 2);
    return sum;
  }

  /// Feasible points along the ridge, from a stock that the fishery hardly touches to one that it nearly
  /// takes.
  [[nodiscard]] std::vector<Vector<double>> starts() const {
    std::vector<Vector<double>> result;
    for (const double factor : {1.0, 0.4, 2.5, 0.1, 7.0, 0.02, 2e-3, 1e-4}) {
      Vector<double> theta = parameters_.initial();
      for (Index i = 0; i < theta.size(); ++i) theta[i] *= std::pow(factor, parameters_[i].ridge);
      match_pulses(theta, guess_.abundance / factor);
      result.push_back(std::move(theta));
    }
    return result;
  }

  // The rest takes a whole parameter vector on the natural scale, such as an optimum or a draw.

  [[nodiscard]] double mortality(const Vector<double>& values) const {
    detail::require_size(values.size(), parameters_.size(), "the parameter vector");
    if constexpr (valid)
      return mortality_.rate(mortality_block_(view(values)));
    else
      return 0;
  }

  [[nodiscard]] std::string implausible(const Vector<double>& values) const {
    return detail::implausible_removal(season_, abundance(values), mortality(values));
  }

  /// The part of `values` that belongs to the catchability policy.
  [[nodiscard]] View<double> catchability_values(const Vector<double>& values) const {
    return catchability_block_(view(values));
  }

  /// Numbers at the start of each step.
  [[nodiscard]] Array<double> abundance(const Vector<double>& values) const {
    Array<double> result(season_.steps());
    if (!stock_.abundance(view(values), std::exp(-mortality(values) / 2), span(result)))
      throw InputError("these pulses cannot supply the season's catch",
                       "use values from a fit of this model");
    return result;
  }

  /// Of all gears, in each step.
  [[nodiscard]] Array<double> expected_catch(const Vector<double>& values) const {
    return expected_at(values, abundance(values));
  }

  /// What `fishing`, which need not be the season's, would catch from `abundance`.
  void expected_catch(const Vector<double>& values, const Fishing& fishing, View<double> abundance,
                      Span<double> result) const {
    const double half = std::exp(-mortality(values) / 2);
    catchability_.expected_catch(catchability_block_(view(values)), fishing, abundance, result);
    result *= half;
  }

  [[nodiscard]] std::vector<SeriesFit> fits(const Vector<double>& values) const {
    const Array<double> numbers = abundance(values);
    std::vector<SeriesFit> result;
    for (const auto& [series, block] : fitted_) {
      const Array<double> expected = predict(series, values, numbers);
      result.push_back({series.data(), expected,
                        detail::residuals(likelihood_, block(view(values)), series.data(), view(expected)),
                        detail::aic_term(likelihood_, block(view(values)), series.data(), view(expected))});
    }
    return result;
  }

 private:
  template <class Scalar>
  [[nodiscard]] Scalar half_survival(const View<Scalar>& theta) const {
    using std::exp;
    return mortality_block_.size == 0 ? Scalar(known_half_)
                                      : Scalar(exp(-0.5 * mortality_.rate(mortality_block_(theta))));
  }

  [[nodiscard]] Array<double> predict(const detail::CatchSeries& series,
                                      [[maybe_unused]] const Vector<double>& values,
                                      [[maybe_unused]] const Array<double>& numbers) const {
    Array<double> expected(series.data().size());
    if constexpr (valid)
      series.predict(catchability_, catchability_block_(view(values)), view(numbers),
                     half_survival(view(values)), span(expected));
    return expected;
  }

  [[nodiscard]] Array<double> expected_at(const Vector<double>& values, const Array<double>& numbers) const {
    Array<double> expected = predict(all_fishing_, values, numbers);
    if (expected.size() == season_.steps()) return expected;
    Array<double> result = Array<double>::Zero(season_.steps());
    for (Index i = 0; i < expected.size(); ++i) result[all_fishing_.data().steps[i]] = expected[i];
    return result;
  }

  void match_pulses(Vector<double>& theta, double typical) const {
    Array<double> rate = expected_at(theta, Array<double>::Constant(season_.steps(), typical));
    span(rate) *= 1 / typical;
    stock_.match(rate, mortality(theta), theta);
    Array<double> numbers(season_.steps());
    for (int i = 0; i < 200 && !stock_.abundance(view(theta), std::exp(-mortality(theta) / 2), span(numbers));
         ++i)
      Span<double>(theta.data(), pulse_count()) *= 1.3;
  }

  void select_observations() {
    std::vector<Index> gears(season_.gears().size());
    std::iota(gears.begin(), gears.end(), 0);
    all_fishing_ = detail::CatchSeries(season_, gears, "", true);
    const bool with_zeros = detail::uses_zero_catches(likelihood_);
    if (detail::each_gear(likelihood_) && gears.size() > 1) {
      for (const Index g : gears)
        fitted_.emplace_back(detail::CatchSeries(season_, {g}, season_.gears()[g], with_zeros), Block{});
    } else {
      fitted_.emplace_back(detail::CatchSeries(season_, gears, "", with_zeros), Block{});
    }
    Index zeros = 0;
    for (const auto& entry : fitted_) zeros += entry.first.zeros_left_out();
    if (const Index idle = season_.steps() - all_fishing_.data().size(); zeros + idle > 0)
      warnings_.push_back(
          {"steps_not_fitted",
           detail::text(idle, " step(s) without fishing and ", zeros,
                        " with effort but no catch age the stock, but are not in the likelihood")});
  }

  void declare_parameters() {
    const double total = view(season_.catch_numbers()).sum();
    guess_ = Guess::of(season_);
    const Index departures = detail::count(movements()) - pulse_count();
    parameters_.add(Parameter::positive("pulse_1", total)
                        .with_prior(Flat{})
                        .on_ridge(-1)
                        .must_be_bounded(detail::abundance_advice));
    for (Index k = 1; k < pulse_count() + departures; ++k) {
      const std::string name = k < pulse_count() ? detail::text("pulse_", k + 1)
                                                 : detail::text("departure_", k - pulse_count() + 1);
      parameters_.add(
          Parameter::nonnegative(name, total, total).on_ridge(-1).must_be_bounded(detail::abundance_advice));
    }
    catchability_block_ = parameters_.declare(catchability_, season_, guess_);
    mortality_block_ = parameters_.declare(mortality_);
    for (auto& [series, block] : fitted_) block = parameters_.declare(likelihood_, series.data());

    Vector<double> theta = parameters_.initial();
    if (mortality_block_.size == 0) {
      stock_.tabulate(mortality(theta));
      known_half_ = std::exp(-mortality(theta) / 2);
    }
    // A movement matters in proportion to the stock that is already there.
    match_pulses(theta, guess_.abundance);
    const Array<double> numbers = abundance(theta);
    for (const Movement& m : movements()) {
      parameters_[m.parameter].initial = theta[m.parameter];
      parameters_[m.parameter].scale =
          m.step == 0 ? numbers[0] : std::max(numbers[m.step - 1], 0.1 * numbers[m.step]);
    }
  }

  void check_size() const {
    Index observations = 0;
    for (const auto& entry : fitted_) {
      const Observations& data = entry.first.data();
      observations += data.size();
      if (data.size() < 3 && !data.name.empty())
        throw InputError(detail::text("gear '", data.name, "' has only ", data.size(), " catch(es) to fit"),
                         "fit the total of all gears, or merge this gear with another",
                         {season_.source().file});
    }
    if (observations <= parameters_.size())
      throw InputError(detail::text("there are ", parameters_.size(), " parameters and only ", observations,
                                    " catches to fit"),
                       "use fewer pulses or gears, or more data", {season_.source().file});
  }

  Season season_;
  MortalityPolicy mortality_;
  CatchabilityPolicy catchability_;
  LikelihoodPolicy likelihood_;
  Warnings warnings_;
  detail::Stock stock_;
  detail::CatchSeries all_fishing_;
  /// Each with the place of its likelihood's parameters.
  std::vector<std::pair<detail::CatchSeries, Block>> fitted_;
  Guess guess_;
  Parameters parameters_;
  Block catchability_block_;
  Block mortality_block_;
  double known_half_ = 1;
};

}  // namespace shoal::depletion
