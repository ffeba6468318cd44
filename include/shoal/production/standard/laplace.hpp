#pragma once

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/inference/retrospective.hpp>
#include <shoal/production/innovations.hpp>
#include <shoal/production/standard/chain_estimates.hpp>
#include <shoal/production/standard/review.hpp>
#include <shoal/production/standard/stored.hpp>
#include <shoal/production/validation.hpp>

namespace shoal::production::detail {

/// The assessment of a model with process error.
template <class Model>
class LaplaceMethod {
 public:
  /// Finds its optimum. A prior on initial_depletion is one on the first state, unless that is a parameter.
  LaplaceMethod(const TimedFishery& fishery, ChainOptions options, const SortedPriors& priors,
                const Settings& settings)
      : settings_(&settings), given_(&priors) {
    for (const Prior<>& prior : priors.parameters) {
      if (&prior != priors.on("initial_depletion") || options.initial_parameter)
        priors_.push_back(prior);
      else if (options.initial)
        options.initial = SortedPriors::lognormal(prior);
      else
        throw SettingError("priors.initial_depletion", {"it needs a free start", "use `initial = free`"});
    }
    mode_ = best_fit(Model(fishery, std::move(options)), priors_, settings.restarts.value_or(3), settings);
  }

  [[nodiscard]] const inference::Fit& fit() const { return mode_->fit; }
  [[nodiscard]] const Model& model() const { return mode_->model(); }
  [[nodiscard]] double first_depletion() const { return std::exp(states()[0]); }
  [[nodiscard]] bool is_sharp() const { return mode_->is_sharp(); }

  /// Takes intervals, draws and advice from the posterior, in place of the normal approximation about the
  /// optimum.
  void sample(bool exact) {
    if (!mode_->posterior) return;
    const bool is_lost = !fit().verdict.trustworthy;
    if (is_lost && !exact && !mode_->is_lost()) return;
    inference::detail::refuse_on_failure(mode_->fit, [&] {
      sampled_.emplace(model(), priors_, is_lost ? model().starts().front() : values(), exact);
      if (is_lost) mode_->fit = {};
      sampled_->add_draws(mode_->fit, *settings_);
      stood_in_ = is_lost && fit().draws;
      if (stood_in_) sampled_->stand_in(*mode_);
    });
    add_remedy(mode_->fit, samples_states(*settings_)
                               ? "leave `sampler` out, since the usual one needs no gradients"
                               : "narrow the prior on r, as with `priors.r = range,0.15,0.6`");
  }

  void assess(Assessment& a) const {
    a.absorb(a.fit = fit());
    a.plan.kernels = fit().kernels;
    if (mode_->posterior) a.plan.priors = priors_in_force(model(), *given_);
    if (!fit().optimum) return;
    compare_indices(a);
    a.diagnostics.residuals = one_step_residuals(model(), values(), states());
    a.diagnostics.deviations = process_deviations(model(), values(), states());
    const Matrix<double> paths = estimate(a);
    if (model().options().fishing) weigh_fishing_prior(a, paths);
    const int peels = settings_->peels.value_or(std::min(5, model().fishery().years() / 4));
    try {
      if (peels != 0 && !stood_in_ && !(a.indices.empty() && model().fishery().effort().empty()))
        look_back(a, peels);
    } catch (const FitError& error) {
      a.warn({{"peel_failed",
               text("there is no retrospective or hindcast, since the refit of all years failed: ",
                    error.what())}});
    }
    if (!settings_->profile.empty())
      a.profile = blame("profile", [&] {
        return inference::profile(mode_->posterior->objective(), *fit().optimum, settings_->profile);
      });
    compare_priors(a, model().parameters());
    review(a);
    if (model().options().continuous) return;
    // The likeliest path is smoother than any true one, and a drawn one is not.
    const Vector<double> theta = paths.size() > 0 ? a.fit.draws->draw(paths.cols() - 1) : values();
    Vector<double> path = states();
    YearlyPaths(model(), view(theta)).estimate(path.data());
    a.diagnostics.checks.push_back({"process deviations: runs test p",
                                    runs_test(process_deviations(model(), theta, path)).p_value, 0.05});
    if (!a.plan.laplace) add_states(a.fit, *mode_, paths);
  }

 private:
  [[nodiscard]] const Vector<double>& values() const { return mode_->values(); }
  [[nodiscard]] const Vector<double>& states() const { return mode_->spread->states(); }

  void compare_indices(Assessment& a) const {
    for (const TimedIndex& index : model().fishery().indices()) a.indices.push_back({index.name});
    std::vector<std::vector<double>> residuals(a.indices.size());
    for (const auto& reading : model().readings()) {
      if (reading.series < 0) continue;
      IndexAssessment& index = a.indices[reading.series];
      const double expected =
          model().calibration(view(values()), reading).first + states()[model().width() * reading.step];
      index.times.push_back(reading.time);
      index.years.push_back(static_cast<int>(std::floor(reading.time)));
      index.observed.push_back(std::exp(reading.log_value));
      index.expected.push_back(std::exp(expected));
      residuals[reading.series].push_back(reading.log_value - expected);
    }
    for (std::size_t j = 0; j < residuals.size(); ++j) a.indices[j].runs = runs_test(residuals[j]);
  }

  /// Returns the draws of the states, if the posterior was sampled.
  Matrix<double> estimate(Assessment& a) const {
    const ChainEstimates<Model> estimates(a, *mode_, *settings_);
    Matrix<double> paths;
    if (sampled_ && a.fit.draws)
      paths = estimates.by_draws(*sampled_);
    else
      estimates.by_delta_method();
    if (!(a.status->b_over_bmsy.q975 + a.status->f_over_fmsy.q975 + a.series.biomass.posterior.back().q975 <
          1e30))
      throw FitError(
          "the data do not determine the state of the stock; give priors on K and r, such as "
          "`priors.r = range,0.1,0.8`");
    judge_optimum(a);
    if (!a.verdict.trustworthy) a.advice.reset();
    if (a.advice) complete_advice(a, a.catches, *settings_);
    return paths;
  }

  /// Sets the prior on F/FMSY against its posterior, and warns if the optimum moves by over a fifth without
  /// it.
  void weigh_fishing_prior(Assessment& a, const Matrix<double>& paths) const {
    const Lognormal prior = *model().options().fishing;
    const std::vector<KnownStatus> shares = shares_of_fishing(model().fishery(), prior);
    const auto means = tabulate<std::vector<double>>(paths.cols(), [&](Index i) {
      const ChainPoint point(sampled_->model(), a.fit.draws->draw(i), &paths(0, i));
      double sum = 0;
      for (const KnownStatus& k : shares) {
        const Index t = k.year - model().fishery().first_year();
        sum += square(prior.sd_log / k.prior.sd_log) * std::log(point.f(t, t) / point.points.fmsy);
      }
      return std::exp(sum);
    });
    if (!means.empty() && !model().options().continuous)
      a.diagnostics.updating.push_back(inference::updating("f_over_fmsy", prior, Sample(means)));
    if (given_->fishing) return;
    ChainOptions options = starting_at(model().options(), model().parameters().names(), values());
    options.fishing->sd_log = 100;
    const ChainFit<Model> other(Model(model().fishery(), options), priors_, *settings_, {200, 1e-3});
    std::string effect = "there is no optimum";
    if (other.fit.optimum) {
      const double b = std::exp(other.yearly(model().fishery().years() - 1).mean[1]);
      const double msy = model().reference_points(view(other.values())).msy;
      if (std::max(std::abs(std::log(b / a.b_over_bmsy.optimum)), std::abs(std::log(msy / a.msy.optimum))) <
          std::log(1.2))
        return;
      effect = text(std::setprecision(3), "B/BMSY at the optimum would be ", b, " and not ",
                    a.b_over_bmsy.optimum.value(), ", and MSY ", msy / a.msy.optimum, " times as large");
    }
    a.warn(
        {{"prior_sets_answer",
          text("the default prior on F/FMSY, with a median of ", prior.median,
               ", moves the answer: without it ", effect,
               "; if you know how hard the stock is fished, give `priors.f_over_fmsy = range,LOW,HIGH`")}});
  }

  /// As the data stood then, or for a `hindcast` with all the catches.
  [[nodiscard]] auto until(int year, bool hindcast, Warnings& warnings) const {
    const TimedFishery& whole = model().fishery();
    ChainOptions options = starting_at(model().options(), model().parameters().names(), values());
    const auto drop_later = [&](auto& list) {
      if (year < whole.last_year())
        list.erase(std::remove_if(list.begin(), list.end(), [&](const auto& x) { return x.year > year; }),
                   list.end());
    };
    drop_later(options.surveys);
    drop_later(options.known);
    drop_later(options.penalties.intervals);
    if (options.intermediate && year < whole.last_year()) options.intermediate.emplace();
    const TimedFishery part = whole.until(hindcast ? whole.last_year() : year, year, !hindcast);
    append(warnings, part.warnings());
    const Model chain(part, options);
    Priors priors;
    for (const Prior<>& prior : priors_)
      if (chain.parameters().contains(prior.name())) priors.push_back(prior);
    return ChainFit<Model>::posterior_of(chain, priors);
  }

  /// The retrospective is of B/BMSY, since the scale of these models is seldom known well.
  void look_back(Assessment& a, int peels) const {
    const auto part = [&](int peel, Warnings& warnings) {
      return until(a.last_year - peel, false, warnings);
    };
    const auto series_of = [](std::size_t ratio) {
      return [ratio](const auto& laplace, const optimize::Optimum& best) {
        const Vector<double> path = laplace.states(best.values);
        const ChainPoint point(laplace.chain(), best.values, path.data());
        return tabulate(laplace.chain().fishery().years(), [&](Index t) {
          return point.status(t, laplace.chain().steps_per_year() * t)[ratio];
        });
      };
    };
    a.retrospective = inference::peel_years(peels, 0, part, series_of(1), series_of(2));
    a.retrospective->quantity = "b_over_bmsy";
    a.warn(a.retrospective->warnings);

    const auto forecast = [&](int year, Warnings& warnings, std::vector<Skill>& skills) {
      const auto earlier = until(year - 1, true, warnings);
      const inference::Fit refit = inference::fit_optimum(earlier, {0});
      refit.verdict.require();
      const Model& chain = earlier.model().chain();
      const Vector<double> path = earlier.model().states(refit.optimum->values);
      for (std::size_t j = 0; j < skills.size(); ++j) {
        const IndexAssessment& index = a.indices[j];
        const auto i = std::find(index.years.begin(), index.years.end(), year) - index.years.begin();
        if (i == 0 || i == count(index.years) || !chain.parameters().contains("q_" + index.name)) continue;
        const double x = path[chain.width() * chain.step_of(index.times[i])];
        skills[j].add(std::log(index.observed[i]),
                      x + std::log((*refit.optimum)["K"] * (*refit.optimum)["q_" + index.name]),
                      std::log(index.observed[i - 1]));
      }
    };
    Warnings warnings;
    const std::vector<Skill> skills =
        forecast_years(a.last_year, peels, a.indices.size(), warnings, forecast);
    a.warn(warnings);
    for (std::size_t j = 0; j < skills.size(); ++j) a.indices[j].mase = skills[j].mase();
  }

  const Settings* settings_;
  const SortedPriors* given_;
  /// Those on its parameters.
  Priors priors_;
  std::optional<ChainFit<Model>> mode_;
  std::optional<ChainPosterior<Model>> sampled_;
  /// Whether posterior medians stand in for the optimum.
  bool stood_in_ = false;
};

}  // namespace shoal::production::detail
