#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/robust.hpp>
#include <shoal/depletion/standard/joint.hpp>

namespace shoal::depletion::detail {

/// Draws picked evenly by weight. Nothing if the weights leave fewer than 200 effective ones.
inline std::optional<mcmc::Draws> reweighted(const mcmc::Draws& draws, const std::vector<double>& weights) {
  const double total = view(weights).sum();
  const auto size = static_cast<double>(draws.size());
  if (!(draws.min_ess_bulk() * total * total / (size * dot(weights.data(), weights.data(), draws.size())) >
        200))
    return std::nullopt;
  mcmc::Draws result = draws;
  Index source = 0;
  double reached = weights[0];
  for (Index i = 0; i < draws.size(); ++i) {
    while (reached < (static_cast<double>(i) + 0.5) / size * total) reached += weights[++source];
    for (Index j = 0; j < draws.values.cols(); ++j) result.values(i, j) = draws.values(source, j);
    result.switches[i] = draws.switches[source];
  }
  return result;
}

/// The robust method in one area, with the published one beside it.
template <class Joint, class Model = RobustModel<RandomPulses, Mortality, PowerLaw<>>>
class RobustMethod {
 public:
  RobustMethod(const AreaSetup& setup, AreaAssessment& area, AreaShare& share)
      : setup_(&setup), area_(&area), share_(&share), posterior_(posterior_until(area.season.last(), 1)) {}

  void assess() {
    const bool compare = setup_->all->settings->compare;
    if (compare) fit_published();
    if (area_->pulse_starts.empty())
      area_->pulse_starts = setup_->pulses.empty() ? std::vector{area_->season.first()} : setup_->pulses;
    const inference::Fit fit = depletion::fit(posterior_, setup_->fitting);
    area_->absorb(fit);
    state_plan(fit);
    if (!fit.draws) return;
    area_->fit = {fit, std::move(area_->fit.optimum), fit.draws, fit.sampler, {}, fit.kernels};
    estimate_stock(*area_, *share_, model(), fit, *setup_);
    describe(fit);

    if (joint_) doubt_ = joint_->weight_doubt();
    look_ahead(*area_, *share_, model(), *setup_, doubt_);
    if (joint_) compare_with_published();
    if (compare && setup_->q_moments && area_->verdict.trustworthy) {
      lean(0.5, area_->half_q, share_->half_q);
      lean(2, area_->double_q, share_->double_q);
    }
    if (setup_->given.replay.value_or(0) != 0) replay();
    if (joint_ && setup_->all->settings->profile_q)
      joint_->profile_q(*area_, setup_->q_moments ? std::optional(QPrior{q_prior(1)}) : std::nullopt);
  }

 private:
  using Values = const Vector<double>&;

  [[nodiscard]] const Model& model() const { return posterior_.model(); }

  /// A survey errs by a factor, so unless told otherwise its prior is lognormal.
  [[nodiscard]] AnyDistribution q_prior(double factor) const {
    const Normal moments{factor * setup_->q_moments->mean, factor * setup_->q_moments->sd};
    if (setup_->q_form == QForm::normal && setup_->q_form.source == inference::Source::given) return moments;
    return Lognormal::from_cv(moments.mean, moments.cv());
  }

  [[nodiscard]] RobustPosterior<Model> posterior_until(Time last, double q_factor) const {
    const Season& season = *setup_->season;
    RandomPulses pulses;
    for (const Time time : setup_->pulses)
      if (time <= last) pulses.dates.push_back(time);
    Model part(last == season.last() ? season : season.between(season.first(), last), pulses,
               Mortality(setup_->mortality), {setup_->per_gear, setup_->exponents});
    Priors priors = setup_->priors_for(true);
    if (setup_->q_moments) priors.emplace_back(part.catchability_of(setup_->q_gear), q_prior(q_factor));
    return {std::move(part), priors, setup_->given.abundance_prior};
  }

  SHOAL_COLD void state_plan(const inference::Fit& fit) {
    using inference::Source;
    const RandomPulses pulses;
    const Spells spells;
    std::vector<inference::PriorInForce> others{
        {"pulse_size", pulses.size, Source::usual, false,
         text("over the stock; a pulse has a chance of about ", pulses.chance_per_day, " a day")},
        {"outlier_size", Normal{0, std::sqrt(spells.outlier_variance())}, Source::usual, false,
         text("in log catch; an outlier has a chance of about ", spells.outlier_rate().mean)}};
    if (setup_->q_moments)
      others.push_back(setup_->q_in_force(model().catchability_of(setup_->q_gear), q_prior(1)));
    if (const auto& total = setup_->given.abundance_prior)
      others.push_back({"abundance", *total, Source::given, false, "on all the animals that arrive"});
    AreaPlan& plan = area_->plan;
    plan.engine = {inference::Engine::mcmc};
    plan.start = {Timing::averaged, plan.model.source};
    plan.kernels = fit.kernels;
    plan.priors = inference::detail::priors_in_force(model().parameters(), setup_->priors_for(true), others);
    for (inference::PriorInForce& prior : plan.priors) prior.in_optimum = false;
  }

  /// Gives the area its optimum and its pulse dates. The doubts of that fit are no doubts of the robust one.
  void fit_published() {
    AreaSetup setup = *setup_;
    setup.fitting.draws = 0;
    Published published = try_published(setup);
    const bool as_published = published.failure.empty();
    if (!as_published && setup.q_moments) {
      setup.q_prior = {Lognormal::from_cv(setup.q_moments->mean, setup.q_moments->cv())};
      published = try_published(setup);
    }
    if (published.joint && !published.failure.empty()) published.joint->describe_pulses(*area_);
    if (!published.failure.empty())
      return area_->warn(
          {{"no_optimum",
            "the published method has no optimum to set beside the robust result: " + published.failure}});
    joint_ = std::move(published.joint);
    for (const Warning& warning : joint_->warnings)
      if (warning.code == "each_gear") area_->warn({{warning.code, "for the optimum, " + warning.message}});
    if (!as_published)
      area_->warn({{"optimum_lognormal",
                    "the published method has no optimum under a normal prior on q, so its results here are "
                    "under the lognormal one"}});
    joint_->describe(*area_, *share_);
  }

  struct Published {
    std::unique_ptr<const Joint> joint;
    /// Empty unless it failed.
    std::string failure;
  };

  static Published try_published(const AreaSetup& setup) {
    Published result;
    try {
      result.joint = fit_joint<Joint>(setup);
      result.joint->verdict.require();
    } catch (const SettingError&) {
      throw;
    } catch (const Error& error) {
      result.failure = error.what();
    }
    return result;
  }

  void describe(const inference::Fit& fit) {
    AreaAssessment& a = *area_;
    const Season& season = a.season;
    const std::vector<double> chances = fit.draws->switch_chances();
    a.series.pulse_chance.assign(chances.begin(), chances.begin() + season.steps());
    a.series.outlier_chance.assign(season.steps(), 0);
    for (Index i = 0; i < count(model().catches()); ++i) {
      double& chance = a.series.outlier_chance[model().catches()[i].step];
      chance = std::max(chance, chances[season.steps() + i]);
    }
    Index zeros = -count(model().catches());
    for (Index g = 0; g < count(season.gears()); ++g) zeros += season.steps_fished(g);
    if (zeros > 0)
      a.warn({{"steps_not_fitted",
               text(zeros, " catch(es) of zero have no logarithm, and are not in the likelihood")}});
    if (!a.mortality.has_value())
      a.mortality = setup_->mortality.is_estimated() ? (*fit.draws)["M"].median() : setup_->mortality.value();

    const Array<double> ones = Array<double>::Constant(season.steps(), 1);
    std::vector<inference::Estimate*> targets;
    a.pulses_n.resize(a.pulse_starts.size());
    for (inference::Estimate& pulse : a.pulses_n) targets.push_back(&pulse);
    inference::estimate(
        targets, fit, [&](Values values) { return to_std(by_pulse(values, ones)); }, setup_->fitting.threads);
    inference::estimate(a.pulse_shares, fit, [&](Values values) {
      Array<double> shares = by_pulse(values, ones);
      span(shares) *= 1 / view(shares).sum();
      return shares;
    });
    Warnings warnings;
    double arrived = 0;
    for (const inference::Estimate& pulse : a.pulses_n) arrived += pulse.value();
    check_depletion(season, arrived, warnings);
    a.warn(warnings);
    if (season.has_weights()) describe_biomass(fit);
  }

  void describe_biomass(const inference::Fit& fit) {
    AreaAssessment& a = *area_;
    const Array<double> tonnes = a.season.mean_weight_kg() / 1000;
    const auto quantities = [&, caught = a.catch_t.value()](Values values) {
      const Array<double> numbers = model().arrivals(values);
      const double later = dot(numbers.data() + 1, tonnes.data() + 1, tonnes.size() - 1);
      const double arrived = later + numbers[0] * tonnes[0];
      return std::vector<double>{immigration(model(), values), later, arrived, caught / arrived};
    };
    inference::estimate({&a.immigration_t, &a.later_pulses_t, &a.arrived_t, &a.catch_rate}, fit, quantities,
                        setup_->fitting.threads);
    inference::estimate(a.pulse_biomass_t, fit, [&](Values values) { return by_pulse(values, tonnes); });
  }

  /// The arrivals times `weights`, each counted with the nearest of the area's pulse dates.
  [[nodiscard]] Array<double> by_pulse(Values values, const Array<double>& weights) const {
    const std::vector<Time>& starts = area_->pulse_starts;
    const Array<double> numbers = model().arrivals(values);
    Array<double> result = Array<double>::Zero(count(starts));
    for (Index t = 0, k = 0; t < numbers.size(); ++t) {
      while (k + 1 < count(starts) && 2 * (starts.front() + t) > starts[k] + starts[k + 1]) ++k;
      result[k] += numbers[t] * weights[t];
    }
    return result;
  }

  template <class Other>
  void set_beside(const Other& other, const mcmc::Draws& draws, std::optional<Alternative>& own,
                  std::optional<Alternative>& at_end) {
    const double limit = setup_->plan.limit_tonnes;
    own = alternative_of(other, draws, {setup_->ending.subtract_last_catch}, limit, doubt_);
    at_end = *setup_->ending.until > area_->season.last()
                 ? alternative_of(other, draws, setup_->ending, limit, doubt_)
                 : own;
    area_->sampling_s += draws.sampling_s;
  }

  void compare_with_published() {
    try {
      set_beside(joint_->model(), joint_->brief_draws(), area_->published, share_->published);
    } catch (const FitError& error) {
      area_->warn(
          {{"no_comparison",
            text("the published method has no posterior to set beside the robust one: ", error.what())}});
    }
  }

  /// The answer with the prior on q moved by a factor: from the draws at hand where they reach that far.
  void lean(double factor, std::optional<Alternative>& own, std::optional<Alternative>& at_end) {
    const mcmc::Draws& draws = *area_->fit.draws;
    const AnyDistribution given = q_prior(1);
    const AnyDistribution other = q_prior(factor);
    std::vector<double> weights = draws[model().catchability_of(setup_->q_gear)].values();
    for (double& q : weights) q = std::exp(other.log_density(q) - given.log_density(q));
    if (std::optional<mcmc::Draws> picked = reweighted(draws, weights)) {
      picked->sampling_s = 0;
      return set_beside(model(), *picked, own, at_end);
    }
    const inference::Fit fit = sample_briefly(posterior_until(area_->season.last(), factor));
    if (fit.verdict.trustworthy) set_beside(model(), *fit.draws, own, at_end);
  }

  [[nodiscard]] inference::Fit sample_briefly(const RobustPosterior<Model>& posterior) const {
    inference::Settings brief = briefly(setup_->fitting, 500);
    brief.thinning = 5;
    return depletion::fit(posterior, brief);
  }

  void replay() {
    const ReplayOptions options{std::min<Index>(10, area_->season.steps()), *setup_->given.replay};
    area_->replay = detail::replay(area_->season, options, [&](Time time) -> Snapshot {
      const auto posterior = posterior_until(time, 1);
      const inference::Fit fit = sample_briefly(posterior);
      fit.verdict.require();
      const Sample left = escapement(posterior.model(), *fit.draws);
      return {time, "", joint_ ? joint_->optimum_until(time) : 0, left.interval(),
              left.probability_below(setup_->plan.limit_tonnes)};
    });
  }

  const AreaSetup* setup_;
  AreaAssessment* area_;
  AreaShare* share_;
  RobustPosterior<Model> posterior_;
  std::unique_ptr<const Joint> joint_;
  std::optional<WeightUncertainty> doubt_;
};

}  // namespace shoal::depletion::detail
