#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/inference/retrospective.hpp>
#include <shoal/production/innovations.hpp>
#include <shoal/production/standard/chain_estimates.hpp>
#include <shoal/production/standard/review.hpp>
#include <shoal/production/validation.hpp>

namespace shoal::production::detail {

/// The assessment of a model whose states are integrated out by Laplace's approximation.
template <class Model>
class LaplaceMethod {
 public:
  /// Fits it. A prior on initial_depletion is one on the first state.
  LaplaceMethod(const TimedFishery& fishery, ChainOptions options, const Settings& settings)
      : settings_(&settings) {
    for (const Prior<>& prior : settings.priors) {
      const auto* start = std::get_if<Lognormal>(&prior.distribution().choice());
      if (fold(prior.name()) != "initial_depletion")
        priors_.push_back(prior);
      else if (start != nullptr && options.initial)
        start_ = *start;
      else
        throw SettingError("priors.initial_depletion", {"it needs a free start and a lognormal prior",
                                                        "use `initial = free`, and a lognormal or a range"});
    }
    mode_ = best_fit(chain_of(fishery, std::move(options)), priors_, settings.restarts.value_or(3), settings);
  }

  [[nodiscard]] const inference::Fit& fit() const { return mode_->fit; }
  [[nodiscard]] const Model& model() const { return mode_->model(); }
  [[nodiscard]] double first_depletion() const { return std::exp(states()[0]); }
  [[nodiscard]] bool is_settled() const { return mode_->is_settled(); }
  [[nodiscard]] bool is_sharp() const { return mode_->is_sharp(); }

  /// Takes intervals, draws and advice from the posterior under these options, in place of the normal
  /// approximation about the optimum.
  void sample(const ChainOptions& options) {
    const bool is_lost = mode_->is_lost();
    if (!fit().verdict.trustworthy && !is_lost) return;
    inference::detail::refuse_on_failure(mode_->fit, [&] {
      sampled_.emplace(chain_of(model().fishery(), options), priors_,
                       is_lost ? model().starts().front() : values());
      if (is_lost) mode_->fit = {};
      sampled_->add_draws(mode_->fit, *settings_);
      stood_in_ = is_lost && fit().draws;
      if (stood_in_) sampled_->stand_in(*mode_);
    });
    add_remedy(mode_->fit, "narrow the prior on r, as with `priors.r = range,0.15,0.6`");
  }

  void diagnose(Diagnostics& diagnostics) const {
    diagnostics.residuals = one_step_residuals(model(), values(), states());
    diagnostics.deviations = process_deviations(model(), values(), states());
  }

  void assess(Assessment& a) const {
    a.absorb(a.fit = fit());
    a.plan.kernels = fit().kernels;
    if (sampled_ || mode_->posterior) {
      const Model& advising = sampled_ ? sampled_->model() : model();
      a.plan.priors =
          priors_in_force(advising, settings_->priors,
                          !stood_in_ && advising.options().steadied == model().options().steadied);
    }
    if (!fit().optimum) return;
    compare_indices(a);
    diagnose(a.diagnostics);
    estimate(a);
    const int peels = settings_->peels.value_or(std::min(5, model().fishery().years() / 4));
    try {
      if (peels != 0 && !stood_in_) look_back(a, peels);
    } catch (const FitError& error) {
      a.warn({{"peel_failed",
               text("there is no retrospective or hindcast, since the refit of all years failed: ",
                    error.what())}});
    }
    if (!settings_->profile.empty())
      a.profile = blame("profile", [&] {
        return inference::profile(mode_->posterior->objective(), *fit().optimum, settings_->profile);
      });
    compare_priors(a, (sampled_ ? sampled_->model() : model()).parameters());
    review(a);
  }

 private:
  [[nodiscard]] const Vector<double>& values() const { return mode_->values(); }
  [[nodiscard]] const Vector<double>& states() const { return mode_->spread->states(); }

  [[nodiscard]] Model chain_of(const TimedFishery& fishery, ChainOptions options) const {
    if (start_) options.initial = start_;
    return {fishery, std::move(options)};
  }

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

  void estimate(Assessment& a) const {
    const ChainEstimates<Model> estimates(a, *mode_, *settings_);
    if (sampled_ && a.fit.draws)
      estimates.by_draws(*sampled_);
    else
      estimates.by_delta_method();
    if (!(a.status->b_over_bmsy.q975 + a.status->f_over_fmsy.q975 + a.series.biomass.posterior.back().q975 <
          1e30))
      throw FitError(
          "the data do not determine the state of the stock; give priors on K and r, such as "
          "`priors.r = range,0.1,0.8`");
    if (!a.outlooks.empty() && settings_->horizon > 0) tabulate_advice(a, *settings_);
  }

  [[nodiscard]] auto until(int catch_year, int index_year, Warnings& warnings) const {
    ChainOptions options = starting_at(model().options(), model().parameters().names(), values());
    auto& surveys = options.surveys;
    surveys.erase(
        std::remove_if(surveys.begin(), surveys.end(), [&](const auto& s) { return s.year > index_year; }),
        surveys.end());
    const TimedFishery part = model().fishery().until(catch_year, index_year);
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
      return peel == 0 ? until(a.last_year, a.last_year + 2, warnings)
                       : until(a.last_year - peel, a.last_year - peel, warnings);
    };
    a.retrospective =
        inference::detail::peel_years(peels, 0, part, [](const auto& laplace, const optimize::Optimum& best) {
          const Model& chain = laplace.chain();
          const Vector<double> path = laplace.states(best.values);
          const double scale = best.values[0] / chain.reference_points(view(best.values)).bmsy;
          return tabulate(chain.fishery().years(), [&](Index t) {
            return scale * std::exp(path[chain.width() * chain.steps_per_year() * t]);
          });
        });
    a.retrospective->quantity = "b_over_bmsy";
    a.warn(a.retrospective->warnings);

    const auto forecast = [&](int year, Warnings& warnings, std::vector<Skill>& skills) {
      const auto earlier = until(a.last_year, year - 1, warnings);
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
  Priors priors_;
  std::optional<Lognormal> start_;
  std::optional<ChainFit<Model>> mode_;
  std::optional<ChainPosterior<Model>> sampled_;
  /// Whether posterior medians stand in for the optimum.
  bool stood_in_ = false;
};

}  // namespace shoal::production::detail
