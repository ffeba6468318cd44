#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <shoal/depletion/robust.hpp>
#include <shoal/depletion/standard/fall.hpp>
#include <shoal/depletion/standard/joint.hpp>

namespace shoal::depletion::detail {

/// Draws picked evenly by weight. Nothing if the weights leave fewer than 200 effective ones of the final
/// numbers.
inline std::optional<mcmc::Draws> reweighted(const mcmc::Draws& draws, const std::vector<double>& weights) {
  const double total = view(weights).sum();
  const auto size = static_cast<double>(draws.size());
  if (!(draws.summaries.back().ess_bulk * total * total /
            (size * dot(weights.data(), weights.data(), draws.size())) >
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

using StandardRobustModel = RobustModel<RandomMovements, Mortality, PowerLaw<>, Weather>;

/// The robust method in one area, with the published one beside it.
template <class Joint, class Model = StandardRobustModel>
class RobustMethod {
 public:
  RobustMethod(const AreaSetup& setup, AreaAssessment& area, AreaShare& share)
      : setup_(&setup), area_(&area), share_(&share), posterior_(posterior_of(setup)) {}

  /// From one short chain, for the other areas to know of this one's weather.
  static std::map<Time, double> storm_chances(const AreaSetup& setup) {
    RobustPosterior<Model> posterior = posterior_of(setup);
    if (setup.is_tied) posterior.set_prior(1, Lognormal{posterior.parameters()[1].initial, 1});
    mcmc::Options options{1, 500, 300, 2};
    options.seed = setup.fitting.seed;
    options.diagnose = false;
    const std::vector<double> chances =
        mcmc::sample(posterior, RobustKernel<Model>{}, options).switch_chances();
    std::map<Time, double> by_time;
    for (Index t = 1; t <= setup.season->steps(); ++t)
      by_time[setup.season->last() + 1 - t] = chances[count(chances) - t];
    return by_time;
  }

  /// In a history, the prior on q is left to the ties.
  static RobustPosterior<Model> posterior_of(const AreaSetup& setup, double q_factor = 1) {
    Storms storms;
    storms.elsewhere = setup.storms_elsewhere;
    RandomMovements movements{{setup.pulses}};
    movements.signs = signs_of(*setup.season, setup.reads_dips);
    Model model(setup.weight ? setup.season->with_weights(setup.weight->kg) : *setup.season,
                std::move(movements), Mortality(setup.mortality), {setup.per_gear, setup.exponents},
                Weather(std::move(storms)));
    Priors priors = setup.priors_for(true);
    if (setup.q_moments && !setup.is_tied)
      priors.emplace_back(model.catchability_of(setup.q_gear), q_prior(setup, q_factor));
    return {std::move(model), priors, setup.given.abundance_prior};
  }

  void assess() {
    if (setup_->all->wants_optimum || area_->season.source().weights) fit_published();
    adopt(depletion::fit(posterior_, setup_->fitting));
  }

  /// From a fit of its posterior.
  void adopt(const inference::Fit& fit) {
    const bool compare = setup_->all->settings->compare;
    if (area_->pulse_starts.empty())
      area_->pulse_starts = setup_->pulses.empty() ? std::vector{area_->season.first()} : setup_->pulses;
    area_->absorb(fit);
    state_plan(fit);
    if (!fit.draws) return;
    area_->fit = {fit, std::move(area_->fit.optimum), fit.draws, fit.sampler, {}, fit.kernels};
    estimate_stock(*area_, *share_, model(), fit, *setup_);
    describe(fit);

    area_->weight = setup_->weight;
    doubt_ = {joint_ ? joint_->weight_doubt() : std::nullopt, setup_->weight, setup_->fitting.seed};
    // The refits hold the error of a trend through samples.
    if (joint_ && area_->season.source().weights) doubt_.estimate->sd.setZero();
    look_ahead(*area_, *share_, model(), *setup_, doubt_);
    weigh_fall();
    if (joint_ && compare) compare_with_published();
    if (compare && setup_->q_moments && area_->verdict.trustworthy) {
      lean(0.5, area_->half_q, share_->half_q);
      lean(2, area_->double_q, share_->double_q);
    }

    if (joint_ && setup_->all->settings->profile_q)
      joint_->profile_q(*area_,
                        setup_->q_moments ? std::optional(QPrior{q_prior(*setup_, 1)}) : std::nullopt);
  }

 private:
  using Values = const Vector<double>&;

  [[nodiscard]] const Model& model() const { return posterior_.model(); }

  /// A survey errs by a factor, so unless told otherwise its prior is lognormal.
  static AnyDistribution q_prior(const AreaSetup& setup, double factor) {
    const Normal moments{factor * setup.q_moments->mean, factor * setup.q_moments->sd};
    if (setup.q_form == QForm::normal && setup.q_form.source == inference::Source::given) return moments;
    return Lognormal::from_cv(moments.mean, moments.cv());
  }

  SHOAL_COLD void state_plan(const inference::Fit& fit) {
    using inference::Source;
    const RandomMovements& pulses = model().pulses();
    const Weather& spells = model().errors();
    std::vector<inference::PriorInForce> others{
        {"pulse_size", pulses.size, Source::usual, false,
         text("over the stock; a pulse has a chance of about ", pulses.chance_per_day, " a day")},
        {"outlier_size", Normal{0, std::sqrt(spells.outlier_variance())}, Source::usual, false,
         text("in log catch; an outlier has a chance of about ", spells.outlier_rate().mean)},
        {"departure_size", pulses.fall, Source::usual, false,
         text("the fall in log numbers; a departure has a chance of about ", pulses.departure_chance_per_day,
              " a day")},
        {"storm_size", spells.storms().effect, Source::usual, false,
         text("in log catch; a storm begins with a chance of ", spells.storms().chance,
              ", goes on with one of ", spells.storms().persistence,
              ", and is shared with another area with one of ", spells.storms().shared)},
        {"empty_net", spells.empty_nets().below, Source::usual, false,
         text("log catch below ", spells.empty_nets().share,
              " of the recent catch rate, or below the smallest catch")}};
    if (const SmoothWeight smooth; setup_->weight) {
      others.push_back({"weight_sample_sd", smooth.sample_sd, Source::usual, false,
                        text("with ", smooth.freedom, " degrees of freedom")});
      others.push_back({"weight_change_sd", smooth.change_sd, Source::usual, false, "in a day"});
      others.push_back({"weight_growth", Normal{0, smooth.growth_sd}, Source::usual, false, "in a day"});
    }
    if (!pulses.signs.empty())
      others.push_back({"sudden_change", weight_dip.size, Source::usual, false,
                        text("in log weight, or with an sd of ", share_change.size.sd,
                             " in the log odds of a share; one comes with a chance of ",
                             weight_dip.chance_per_day, " a day")});
    if (setup_->q_moments)
      others.push_back(setup_->q_in_force(model().catchability_of(setup_->q_gear), q_prior(*setup_, 1)));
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
    setup.use_sampled_weights();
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

  void describe_steps(const inference::Fit& fit) {
    auto& series = area_->series;
    const Season& season = model().season();
    const std::vector<double> chances = fit.draws->switch_chances();
    series.storm_chance.assign(chances.end() - season.steps(), chances.end());
    series.pulse_chance = series.departure_chance = series.outlier_chance =
        std::vector<double>(season.steps());
    std::vector<Index> discounted(model().catches().size());
    for (Index i = 0; i < fit.draws->size(); ++i) {
      const Vector<double> values = fit.draws->draw(i);
      for (const mcmc::Switch& on : fit.draws->switches[i])
        if (on.place < season.steps())
          (on.value > 0 ? series.pulse_chance : series.departure_chance)[on.place] += 1;
      for (Index j = 0; j < count(discounted); ++j)
        discounted[j] += values[model().outlier_block().first + j] +
                                     values[model().storm_block().first + model().catches()[j].step] >
                                 0
                             ? 1
                             : 0;
    }
    for (Index j = 0; j < count(discounted); ++j) {
      double& chance = series.outlier_chance[model().catches()[j].step];
      chance = std::max(chance, static_cast<double>(discounted[j]));
    }
    for (std::vector<double>* counts :
         {&series.pulse_chance, &series.departure_chance, &series.outlier_chance})
      for (double& chance : *counts) chance /= static_cast<double>(fit.draws->size());
    series.counted_catch_n = season.catch_numbers();
    inference::estimate(series.fitted_catch_n, fit,
                        [&](Values values) { return model().expected_catch(values); });
    Index zeros = -count(model().catches());
    for (Index g = 0; g < count(season.gears()); ++g) zeros += season.steps_fished(g);
    if (zeros > 0)
      area_->warn({{"steps_not_fitted",
                    text(zeros, " empty net(s) before a gear's first catch are not in the likelihood")}});
  }

  void describe(const inference::Fit& fit) {
    AreaAssessment& a = *area_;
    const Season& season = model().season();
    describe_steps(fit);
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
    const Array<double> tonnes = model().season().mean_weight_kg() / 1000;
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

  /// An answer at the area's own end, and today. `left(ending)` gives draws of the numbers.
  void set_beside(FunctionRef<Sample(const EscapementOptions&)> left, std::optional<Alternative>& own,
                  std::optional<Alternative>& today, const AreaOutlook& outlook, const Season& season,
                  const WeightDoubt& doubt) const {
    const auto at = [&](const EscapementOptions& ending) {
      return alternative_of(left(ending), season, ending, outlook.plan.limit_tonnes, doubt);
    };
    own = at({outlook.ending.subtract_last_catch});
    today = setup_->all->today > season.last() ? at(outlook.ending) : own;
  }

  void set_beside(const mcmc::Draws& draws, std::optional<Alternative>& own,
                  std::optional<Alternative>& today) {
    set_beside([&](const EscapementOptions& ending) { return escapement_numbers(model(), draws, ending); },
               own, today, *setup_, model().season(), doubt_);
    area_->sampling_s += draws.sampling_s;
  }

  void compare_with_published() {
    try {
      const mcmc::Draws draws = joint_->brief_draws();
      set_beside(
          [&](const EscapementOptions& ending) { return escapement_numbers(joint_->model(), draws, ending); },
          area_->published, share_->published, joint_->setup(), area_->season, {doubt_.refits});
      area_->sampling_s += draws.sampling_s;
    } catch (const FitError& error) {
      area_->warn(
          {{"no_comparison",
            text("the published method has no posterior to set beside the robust one: ", error.what())}});
    }
  }

  /// Where the last catch rates fell far, gives the answer if that was the weather, and if the animals left.
  void weigh_fall() {
    const mcmc::Draws& draws = *area_->fit.draws;
    const LateFall late(model(), draws);
    const std::optional<Fall>& fall = area_->fall = late.found();
    share_->either_way.fill(Alternative{share_->escapement_n, share_->escapement_t});
    if (!fall) return;
    area_->warn(
        {{"catch_rates_fell",
          text("since ", area_->season.label(fall->since), " catch rates are ",
               std::round(100 * fall->catch_rate_share),
               "% of what the stock would give, by storms or by a departure; read the answer for each")}});
    for (const bool left : {false, true}) {
      const auto numbers = [&](const EscapementOptions& ending) {
        return draws.derive([&](Values values) {
          return escapement_numbers(model(), left ? late.if_departed(values) : late.if_storms(values),
                                    ending);
        });
      };
      set_beside(numbers, left ? area_->if_departed : area_->if_storms, share_->either_way[left ? 1 : 0],
                 *setup_, model().season(), doubt_);
    }
  }

  /// The answer with the prior on q moved by a factor: from the draws at hand where they reach that far.
  void lean(double factor, std::optional<Alternative>& own, std::optional<Alternative>& at_end) {
    const mcmc::Draws& draws = *area_->fit.draws;
    const AnyDistribution given = q_prior(*setup_, 1);
    const AnyDistribution other = q_prior(*setup_, factor);
    std::vector<double> weights = draws[model().catchability_of(setup_->q_gear)].values();
    for (double& q : weights) q = std::exp(other.log_density(q) - given.log_density(q));
    if (std::optional<mcmc::Draws> picked = reweighted(draws, weights)) {
      picked->sampling_s = 0;
      return set_beside(*picked, own, at_end);
    }
    inference::Settings brief = briefly(setup_->fitting, 500);
    brief.thinning = 5;
    const inference::Fit fit = depletion::fit(posterior_of(*setup_, factor), brief);
    if (fit.verdict.trustworthy) set_beside(*fit.draws, own, at_end);
  }

  const AreaSetup* setup_;
  AreaAssessment* area_;
  AreaShare* share_;
  RobustPosterior<Model> posterior_;
  std::unique_ptr<const Joint> joint_;
  WeightDoubt doubt_;
};

}  // namespace shoal::depletion::detail
