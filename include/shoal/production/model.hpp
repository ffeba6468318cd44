#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <shoal/core/posterior.hpp>
#include <shoal/production/errors.hpp>
#include <shoal/production/growth.hpp>
#include <shoal/production/options.hpp>
#include <shoal/production/process.hpp>

namespace shoal::production {

struct IndexFit {
  double catchability = 0;
  /// q B, in every year.
  Array<double> expected{};
  /// Of the log values, in the years that have one.
  Array<double> residuals{};
  Array<double> sd{};
};

/// B[t+1] = B[t] + r K g(B[t]/K) - C[t], seen through indices. The first parameters are K, r and, if free,
/// initial_depletion. policies.hpp lists what each policy must provide.
template <class Growth = Schaefer, class Process = Deterministic, class Errors = ProfileErrors>
class Model {
  static constexpr bool valid = detail::CheckedProductionPolicies<Growth, Process, Errors>::value;

 public:
  explicit Model(Fishery fishery, Growth growth = Growth(), Options options = {}, Process process = Process(),
                 Errors errors = Errors())
      : fishery_(std::move(fishery)),
        growth_(std::move(growth)),
        options_(std::move(options)),
        process_(std::move(process)),
        errors_(std::move(errors)) {
    const double scale = 10 * fishery_.catches().maxCoeff();
    parameters_.add(Parameter::positive("K", scale)
                        .with_prior(Lognormal{scale, 1})
                        .must_be_bounded(detail::k_advice(scale / 10)));
    parameters_.add(
        Parameter::positive("r", 0.3)
            .with_prior(Lognormal{0.3, 0.75})
            .must_not_vanish("the data show no growth, so give a prior on r, or sample the posterior"));
    if (is_free())
      parameters_.add(Parameter::positive("initial_depletion", 0.5).with_prior(Lognormal{0.5, 1}));
    const Index structural = parameters_.size();
    if constexpr (valid) {
      growth_block_ = parameters_.declare(growth_);
      process_block_ = parameters_.declare(process_, fishery_);
      errors_block_ = parameters_.declare(errors_, fishery_);
    }
    check(structural + growth_block_.size);
    // With a parameter for each year's biomass the data alone have no useful optimum.
    for (Index i = 0; is_state_space() && i < process_block_.first; ++i) parameters_[i].penalized = true;
  }

  [[nodiscard]] const Fishery& fishery() const { return fishery_; }
  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] const Options& options() const { return options_; }
  /// Whether biomass has parameters of its own. An optimum is then a joint mode, with the priors on K, r and
  /// the rest.
  [[nodiscard]] bool is_state_space() const { return process_block_.size > 0; }

  /// The same policies on other data, without the surveys and intervals after `last_year`.
  [[nodiscard]] Model with_fishery(Fishery fishery, int last_year) const {
    Options options = options_;
    const auto drop_later = [&](auto& list) {
      list.erase(std::remove_if(list.begin(), list.end(), [&](const auto& x) { return x.year > last_year; }),
                 list.end());
    };
    drop_later(options.surveys);
    drop_later(options.penalties.intervals);
    return Model(std::move(fishery), growth_, std::move(options), process_, errors_);
  }

  [[nodiscard]] Model with_process(Process process) const {
    return Model(fishery_, growth_, options_, std::move(process), errors_);
  }

  template <class Scalar>
  [[nodiscard]] Scalar negative_log_likelihood([[maybe_unused]] const View<Scalar>& theta) const {
    Scalar sum(0.0);
    if constexpr (valid) {
      Path<Scalar> path(fishery_.years());
      if (!run(theta, path, sum)) return Scalar(infinity);
      Scalar violation(0.0);
      each_violation(theta, path,
                     [&](const Scalar& excess, Index /*step*/) { violation += excess * excess; });
      for (const SurveyBiomass& s : options_.surveys)
        sum += 0.5 * detail::square<Scalar>(path.log_biomass[step(s.year)] - std::log(s.biomass)) /
               std::log1p(s.cv * s.cv);
      for (Index j = 0; j < detail::count(fishery_.indices()); ++j) {
        const Ratios<Scalar> ratios(fishery_.indices()[j], path);
        sum += errors_.negative_log_likelihood(errors_block_(theta), j, fishery_.indices()[j], ratios.view(),
                                               violation);
      }
    }
    return sum;
  }

  /// Exists if each policy has its own.
  template <class G = Growth, class P = Process, class E = Errors, class = detail::SurplusAdjointOf<G>,
            class = detail::RealizeAdjointOf<P>, class = detail::IndexAdjointOf<E>>
  [[nodiscard]] double adjoint(View<double> theta, Span<double> gradient) const {
    const Index n = fishery_.years();
    Path<double> path(n);
    double sum = 0;
    if (!run(theta, path, sum)) return infinity;
    Scratch<double> d_log(n + 1);
    d_log.span().setZero();
    sum += observe(theta, path, d_log.span(), gradient);

    gradient[0] += d_log.view().sum() / theta[0];
    double d_p = 0;
    for (Index t = n; t > 0; --t) {
      const double d_expected = process_.adjoint(process_block_(theta), t, path.expected[t], path.p[t],
                                                 d_p + d_log[t] / path.p[t], process_block_(gradient));
      gradient[0] += d_expected * (fishery_.catches()[t - 1] / theta[0]) / theta[0];
      gradient[1] += d_expected * growth_.surplus(growth_block_(theta), path.p[t - 1]);
      d_p = d_expected + growth_.adjoint(growth_block_(theta), path.p[t - 1], d_expected * theta[1],
                                         growth_block_(gradient));
    }
    d_p = process_.adjoint(process_block_(theta), 0, path.expected[0], path.p[0], d_p + d_log[0] / path.p[0],
                           process_block_(gradient));
    if (is_free()) gradient[2] += d_p;
    return sum;
  }

  /// A grid over K, r and initial depletion.
  [[nodiscard]] std::vector<Vector<double>> starts() const {
    const Vector<double>& warm = options_.warm_start;
    if (warm.size() == parameters_.size() && negative_log_likelihood(view(warm)) < infinity) return {warm};
    std::vector<Vector<double>> result;
    for (const double size : {0.3, 0.6, 1.0, 2.0, 5.0, 20.0, 500.0})
      for (const double r : {0.1, 0.25, 0.6})
        for (const double initial : is_free() ? std::vector{1.0, 0.4, 0.12} : std::vector{1.0})
          result.push_back(start_at(size * parameters_[0].initial, r, initial));
    return result;
  }

  // The rest takes a whole parameter vector on the natural scale, such as an optimum or a draw.

  /// At the start of each year, and of the year after the last.
  [[nodiscard]] Array<double> biomass(const Vector<double>& values) const {
    Path<double> path(fishery_.years());
    run_or_throw(values, path);
    return values[0] * path.p.view();
  }

  /// From r = 2 on, a stock near K never settles, and its swings can match noise.
  [[nodiscard]] std::string implausible(const Vector<double>& values) const {
    if (values[1] >= 2)
      return detail::text("a growth rate r of ", values[1], " makes the stock oscillate; give a prior on r");
    const Array<double> stock = biomass(values);
    for (Index t = 0; t < fishery_.years(); ++t)
      if (fishery_.catches()[t] > 0.9 * stock[t])
        return detail::text("the harvest rate in ", fishery_.first_year() + t, " is ",
                            fishery_.catches()[t] / stock[t], " of the stock; give a prior on r or K");
    return {};
  }

  [[nodiscard]] double surplus(const Vector<double>& values, double biomass) const {
    return values[0] * values[1] * growth_.surplus(growth_block_(view(values)), biomass / values[0]);
  }
  [[nodiscard]] double bmsy(const Vector<double>& values) const {
    return values[0] * growth_.peak(growth_block_(view(values)));
  }
  [[nodiscard]] double process_sd(const Vector<double>& values) const {
    return process_.sd(process_block_(view(values)));
  }

  /// One for each index.
  [[nodiscard]] std::vector<IndexFit> fits(const Vector<double>& values) const {
    Path<double> path(fishery_.years());
    run_or_throw(values, path);
    std::vector<IndexFit> result;
    for (const IndexSeries& index : fishery_.indices()) {
      const Ratios<double> ratios(index, path);
      auto [q, sd] =
          errors_.calibration(errors_block_(view(values)), detail::count(result), index, ratios.view());
      result.push_back(
          {q, q * values[0] * path.p.view().head(std::max<Index>(fishery_.years(), index.steps.back() + 1)),
           ratios.view() - std::log(q), std::move(sd)});
    }
    return result;
  }

 private:
  template <class Scalar>
  struct Path {
    Scratch<Scalar, 256> expected, p, log_biomass;
    explicit Path(Index years) : expected(years + 1), p(years + 1), log_biomass(years + 1) {}
  };

  template <class Scalar>
  struct Ratios : Scratch<Scalar, 256> {
    Ratios(const IndexSeries& index, const Path<Scalar>& path) : Scratch<Scalar, 256>(index.size()) {
      for (Index i = 0; i < index.size(); ++i)
        (*this)[i] = index.log_values[i] - path.log_biomass[index.steps[i]];
    }
  };

  /// Stands for a step in a violation of K >= B1, which K itself does not enter.
  static constexpr Index initial_step = -1;
  /// And in one of B >= MSY.
  static constexpr Index msy_step = -2;

  [[nodiscard]] bool is_free() const { return options_.initial == Initial::free; }
  [[nodiscard]] Index step(int year) const { return year - fishery_.first_year(); }

  template <class Scalar>
  bool run(const View<Scalar>& theta, Path<Scalar>& path, Scalar& misfit) const {
    const Scalar inverse_k = 1.0 / theta[0];
    Scalar expected = is_free() ? theta[2] : Scalar(1.0);
    for (Index t = 0;; ++t) {
      const Scalar p = process_.realize(process_block_(theta), t, expected, misfit);
      if (!(p > 0.0 && p < 1e12)) return false;
      path.expected[t] = expected;
      path.p[t] = p;
      if (t == fishery_.years()) break;
      expected = p - fishery_.catches()[t] * inverse_k + theta[1] * growth_.surplus(growth_block_(theta), p);
    }
    path.log_biomass.span() = (theta[0] * path.p.view()).log();
    return true;
  }

  void run_or_throw(const Vector<double>& values, Path<double>& path) const {
    detail::require_size(values.size(), parameters_.size(), "the parameter vector");
    if (double misfit = 0; !run(view(values), path, misfit))
      throw InputError("at these parameters the stock cannot supply the catches",
                       "use values from a fit of this model");
  }

  /// The surplus has no slope at its peak, so holding the peak still leaves the gradient of MSY exact.
  template <class Scalar>
  [[nodiscard]] double peak(const View<Scalar>& theta) const {
    Scratch<double, 16> plain(growth_block_.size);
    for (Index i = 0; i < growth_block_.size; ++i) plain[i] = detail::value_of(growth_block_(theta)[i]);
    return growth_.peak(plain.view());
  }

  /// Calls `visit(excess, step)`, where the excess rises with the log biomass of that step.
  template <class Scalar, class Visit>
  void each_violation(const View<Scalar>& theta, const Path<Scalar>& path, const Visit& visit) const {
    using std::log;
    for (const BiomassInterval& interval : options_.penalties.intervals) {
      const Scalar& log_biomass = path.log_biomass[step(interval.year)];
      if (log_biomass < std::log(interval.lower))
        visit(Scalar(log_biomass - std::log(interval.lower)), step(interval.year));
      if (log_biomass > std::log(interval.upper))
        visit(Scalar(log_biomass - std::log(interval.upper)), step(interval.year));
    }
    if (options_.penalties.k_above_initial && path.p[0] > 1.0) visit(Scalar(log(path.p[0])), initial_step);
    if (!options_.penalties.final_above_msy) return;
    const Scalar excess = log(path.p[fishery_.years() - 1] /
                              (theta[1] * growth_.surplus(growth_block_(theta), Scalar(peak(theta)))));
    if (excess < 0.0) visit(excess, msy_step);
  }

  /// The likelihood of the observations. Adds its gradient by log biomass to `d_log`, and the rest to
  /// `gradient`.
  template <class G = Growth>
  [[nodiscard]] double observe(View<double> theta, const Path<double>& path, Span<double> d_log,
                               Span<double> gradient) const {
    double sum = 0;
    double violation = 0;
    double d_violation = 0;
    each_violation(theta, path, [&](double excess, Index /*step*/) { violation += excess * excess; });
    for (const SurveyBiomass& s : options_.surveys) {
      const double error = path.log_biomass[step(s.year)] - std::log(s.biomass);
      sum += 0.5 * error * error / std::log1p(s.cv * s.cv);
      d_log[step(s.year)] += error / std::log1p(s.cv * s.cv);
    }
    for (Index j = 0; j < detail::count(fishery_.indices()); ++j) {
      const IndexSeries& index = fishery_.indices()[j];
      Ratios<double> ratios(index, path);
      sum += errors_.adjoint(errors_block_(theta), j, index, ratios.span(), violation,
                             errors_block_(gradient), d_violation);
      for (Index i = 0; i < index.size(); ++i) d_log[index.steps[i]] -= ratios[i];
    }
    each_violation(theta, path, [&](double excess, Index at) {
      const double pull = 2 * excess * d_violation;
      d_log[at == msy_step ? fishery_.years() - 1 : std::max<Index>(at, 0)] += pull;
      if (at < 0) gradient[0] -= pull / theta[0];
      if (at != msy_step) return;
      const double p = peak(theta);
      gradient[1] -= pull / theta[1];
      std::ignore = growth_.adjoint(growth_block_(theta), p, -pull / growth_.surplus(growth_block_(theta), p),
                                    growth_block_(gradient));
    });
    return sum;
  }

  [[nodiscard]] Vector<double> start_at(double k, double r, double initial) const {
    Vector<double> theta = parameters_.initial();
    theta[0] = k;
    theta[1] = r;
    if (is_free()) theta[2] = initial;
    if constexpr (valid) {
      Path<double> path(fishery_.years());
      path.p[0] = initial;
      for (Index t = 0; t < fishery_.years(); ++t)
        path.p[t + 1] =
            std::max(0.05, path.p[t] + (surplus(theta, k * path.p[t]) - fishery_.catches()[t]) / k);
      path.log_biomass.span() = (k * path.p.view()).log();
      process_.match(path.p.view(), process_block_(span(theta)));
      for (Index j = 0; j < detail::count(fishery_.indices()); ++j)
        errors_.match(j, Ratios<double>(fishery_.indices()[j], path).view(), errors_block_(span(theta)));
    }
    return theta;
  }

  void check(Index structural) const {
    for (const SurveyBiomass& survey : options_.surveys) {
      std::ignore = fishery_.step_of(survey.year, "a survey");
      detail::require_positive(survey.biomass, detail::text("the survey biomass of ", survey.year));
      detail::require_positive(survey.cv, detail::text("the survey CV of ", survey.year));
    }
    for (const BiomassInterval& interval : options_.penalties.intervals) {
      std::ignore = fishery_.step_of(interval.year, "a biomass interval");
      detail::require_positive(interval.lower, detail::text("the lower biomass of ", interval.year));
      detail::require_within(interval.upper, interval.lower, infinity,
                             detail::text("the upper biomass of ", interval.year));
    }
    Index observations = detail::count(options_.surveys);
    for (const IndexSeries& index : fishery_.indices()) observations += index.size();
    if (const Index unknowns = structural + detail::count(fishery_.indices()); observations <= unknowns)
      throw InputError(
          detail::text("there are ", unknowns, " parameters and only ", observations, " index values"),
          "give more years of the index");
  }

  Fishery fishery_;
  Growth growth_;
  Options options_;
  Process process_;
  Errors errors_;
  Parameters parameters_;
  Block growth_block_;
  Block process_block_;
  Block errors_block_;
};

/// The model with priors, such as `Prior{"r", Lognormal{0.3, 0.2}}`, in place of the default ones.
template <class M, class... PriorPolicies>
Posterior<M, PriorPolicies...> posterior(M model, PriorPolicies... priors) {
  return Posterior<M, PriorPolicies...>(std::move(model), std::move(priors)...);
}

}  // namespace shoal::production
