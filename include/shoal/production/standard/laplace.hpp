#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/inference/retrospective.hpp>
#include <shoal/mcmc/sample.hpp>
#include <shoal/production/innovations.hpp>
#include <shoal/production/standard/chain_fit.hpp>
#include <shoal/production/standard/review.hpp>
#include <shoal/production/validation.hpp>

namespace shoal::detail {

/// The assessment of a chain by Laplace's approximation. It is a template so that only its callers compile
/// it.
template <class Model = production::ChainModel>
class LaplaceMethod {
 public:
  /// Fits it. A prior on initial_depletion is one on the first state.
  LaplaceMethod(const production::TimedFishery& fishery, production::ChainOptions options,
                const production::Settings& settings)
      : settings_(&settings) {
    for (const Prior<>& prior : settings.priors) {
      const auto* start = std::get_if<Lognormal>(&prior.distribution().choice());
      if (fold(prior.name()) != "initial_depletion")
        priors_.push_back(prior);
      else if (start != nullptr && options.initial)
        options.initial = *start;
      else
        throw SettingError("priors.initial_depletion", {"it needs a free start and a lognormal prior",
                                                        "use --initial free, and a lognormal or a range"});
    }
    mode_ = best_fit(Model(fishery, options), priors_, settings.restarts.value_or(3), settings);
    parts_ = {*mode_};
  }

  [[nodiscard]] const inference::Fit& fit() const { return mode_->fit; }
  [[nodiscard]] const Model& model() const { return mode_->model(); }
  [[nodiscard]] double first_depletion() const { return std::exp(states()[0]); }
  [[nodiscard]] bool is_settled() const { return mode_->is_settled(); }

  /// Takes intervals, draws and advice from a mixture of fits, and not from the one about the optimum.
  void integrate() {
    if (!fit().verdict.trustworthy) return;
    parts_ = fit_over_grid(*mode_, priors_, *settings_, weights_);
    if (parts_.empty())
      mode_->fit.refuse(
          {"fit_failed",
           "no fit holds up over the range of the priors; give narrower ones on r and initial_depletion"});
  }

  void diagnose(production::Diagnostics& diagnostics) const {
    diagnostics.residuals = production::one_step_residuals(model(), values(), states());
    diagnostics.deviations = production::process_deviations(model(), values(), states());
  }

  void assess(production::Assessment& a) const {
    a.absorb(a.fit = fit());
    if (!fit().optimum || parts_.empty()) return;
    describe_years(a);
    compare_indices(a);
    diagnose(a.diagnostics);
    estimate(a);
    if (const int peels = settings_->peels.value_or(std::min(5, model().fishery().years() / 4)); peels != 0)
      look_back(a, peels);
    if (!settings_->profile.empty())
      a.profile = blame("profile", [&] {
        return inference::profile(mode_->posterior->objective(), *fit().optimum, settings_->profile);
      });
    compare_priors(a, model().parameters(), priors_);
    review(a);
  }

 private:
  [[nodiscard]] const Vector<double>& values() const { return mode_->values(); }
  [[nodiscard]] const Vector<double>& states() const { return mode_->spread->states(); }

  template <class Of>
  [[nodiscard]] inference::GaussianMixture mixed(const Of& of) const {
    inference::GaussianMixture result{{}, weights_};
    for (const ChainFit<Model>& part : parts_) result.parts.push_back(of(part));
    return result;
  }

  void describe_years(production::Assessment& a) const {
    const Index years = model().fishery().years();
    const std::array all{&a.series.biomass, &a.series.b_over_bmsy, &a.series.f_over_fmsy};
    for (inference::SeriesEstimate* series : all) series->optimum.resize(years);
    for (Index t = 0; t < years; ++t) {
      const Vector<double> best = mode_->yearly(t).mean;
      const inference::GaussianMixture logs =
          mixed([&](const ChainFit<Model>& part) { return part.yearly(t); });
      for (Index i = 0; i < 3; ++i) {
        all[i]->optimum[t] = std::exp(best[i]);
        all[i]->posterior.push_back(logs.exp_interval(i));
      }
    }
    a.status = {a.series.b_over_bmsy.posterior.back(), a.series.f_over_fmsy.posterior.back()};
    a.shape = model().law(view(values())).shape;
    if (!(a.status->b_over_bmsy.q975 + a.status->f_over_fmsy.q975 + a.series.biomass.posterior.back().q975 <
          1e30))
      throw FitError(
          "the data do not determine the state of the stock; give priors on K and r, such as --prior "
          "r=range,0.1,0.8");
  }

  void compare_indices(production::Assessment& a) const {
    for (const production::TimedIndex& index : model().fishery().indices()) a.indices.push_back({index.name});
    std::vector<std::vector<double>> residuals(a.indices.size());
    for (const auto& reading : model().readings()) {
      if (reading.series < 0) continue;
      production::IndexAssessment& index = a.indices[reading.series];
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

  /// The logarithms of the parameters, of the `targets` of `estimate`, and of the last F and the forecast.
  [[nodiscard]] inference::Gaussian quantities(const ChainFit<Model>& part) const {
    const Index last = model().fishery().years() - 1;
    const ChainForecast forecast(model(), part.in_years({0, last, last + 1}),
                                 intermediate_of(*settings_).value_or(production::Harvest{}));
    return forecast.start().through([&](const Vector<double>& x) {
      const ChainPoint point(model(), x);
      const auto [bmsy, fmsy, msy] = point.points;
      const ChainForecast::Result ahead = forecast(point);
      std::vector<double> all = to_std(point.theta);
      all.insert(all.end(), {point.biomass(0), msy, bmsy, fmsy, point.biomass(1), point.biomass(2),
                             point.biomass(1) / bmsy, point.f(last, 1) / fmsy, point.last_f(),
                             ahead.b_over_bmsy, ahead.catch_at_fmsy});
      return logs_of(all);
    });
  }

  /// The estimates, their draws and the advice all come from one approximation of their logarithms.
  void estimate(production::Assessment& a) const {
    const Index p = values().size();
    const std::vector<inference::Estimate*> targets{
        &a.b1, &a.msy, &a.bmsy, &a.fmsy, &a.final_biomass, &a.next_biomass, &a.b_over_bmsy, &a.f_over_fmsy};
    const Vector<double> best = quantities(*mode_).mean;
    const inference::GaussianMixture logs =
        mixed([&](const ChainFit<Model>& part) { return quantities(part); });
    const Index more = p + count(targets);
    if (const production::IcesSettings rule; a.verdict.trustworthy) {
      const double ratio = std::exp(logs.quantile(more + 1, 0.5));
      a.advice = {a.last_year + 2,
                  rule.share_of_fmsy(ratio) * std::exp(logs.quantile(more + 2, rule.quantile)), ratio,
                  rule.share_of_fmsy(ratio)};
    }

    const Index chains = settings_->chains.value_or(4);
    const Index size = chains * settings_->draws.value_or(2'000);
    require_within(static_cast<double>(size * best.size()), 0, limits::stored_values,
                   "chains × draws × quantities");
    Matrix<double> drawn(size, best.size());
    Rng rng(settings_->seed);
    for (Index i = 0; i < size; ++i) {
      const Vector<double> x = logs.draw(rng);
      for (Index j = 0; j < x.size(); ++j) drawn(i, j) = std::exp(std::clamp(x[j], -200.0, 200.0));
    }
    const auto column = [&](Index j) { return Sample(to_std(column_of(drawn, j)), chains); };
    const auto fill = [&](inference::Estimate& target, Index j) {
      target.optimum = std::exp(best[j]);
      if (size > 0) target.set_draws(column(j));
    };
    fill(a.k, 0);
    fill(a.r, 1);
    for (production::IndexAssessment& index : a.indices)
      fill(index.q, model().parameters().index("q_" + index.name));
    for (Index i = 0; i < count(targets); ++i) fill(*targets[i], p + i);
    if (size == 0) return;

    mcmc::Draws& draws = a.fit.draws.emplace();
    draws.names = model().parameters().names();
    draws.values.resize(size, p);
    std::copy_n(drawn.data(), size * p, draws.values.data());
    draws.chains = chains;
    draws.acceptance = 1;
    for (Index j = 0; j < p; ++j) draws.summaries.push_back(mcmc::summarize(column(j)));
    draws.converged = true;
    a.fit.sampler = "laplace";
    classify(a);
    if (!a.advice) return;
    a.advice->b_over_bmsy_draws = column(more + 1);
    a.advice->catch_at_fmsy = column(more + 2);
    for (Index i = 0; i < size; ++i) {
      const Vector<double> theta = draws.draw(i);
      const auto law = model().law(view(theta));
      a.outlooks.push_back({(*a.next_biomass.draws)[i], drawn(i, more), (*a.bmsy.draws)[i],
                            (*a.fmsy.draws)[i], law.process_sd, surplus_of(law.k, law.r, law.shape),
                            static_cast<int>(model().steps_per_year()), law.k});
    }
    if (settings_->horizon > 0) tabulate_advice(a, *settings_);
  }

  [[nodiscard]] auto until(int catch_year, int index_year, Warnings& warnings) const {
    production::ChainOptions options = starting_at(model().options(), model().parameters().names(), values());
    auto& surveys = options.surveys;
    surveys.erase(
        std::remove_if(surveys.begin(), surveys.end(), [&](const auto& s) { return s.year > index_year; }),
        surveys.end());
    const production::TimedFishery part = model().fishery().until(catch_year, index_year);
    append(warnings, part.warnings());
    const Model chain(part, options);
    Priors priors;
    for (const Prior<>& prior : priors_)
      if (chain.parameters().contains(prior.name())) priors.push_back(prior);
    return ChainFit<Model>::posterior_of(chain, priors);
  }

  /// The retrospective is of B/BMSY, since the scale of these models is seldom known well.
  void look_back(production::Assessment& a, int peels) const {
    const auto part = [&](int peel, Warnings& warnings) {
      return peel == 0 ? until(a.last_year, a.last_year + 2, warnings)
                       : until(a.last_year - peel, a.last_year - peel, warnings);
    };
    a.retrospective = peel_years(peels, 0, part, [](const auto& laplace, const optimize::Optimum& best) {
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
        const production::IndexAssessment& index = a.indices[j];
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

  const production::Settings* settings_;
  Priors priors_;
  std::optional<ChainFit<Model>> mode_;
  std::vector<ChainFit<Model>> parts_;
  std::vector<double> weights_{1};
};

}  // namespace shoal::detail
