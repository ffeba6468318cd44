#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include <shoal/mcmc/sample.hpp>
#include <shoal/production/standard/advice.hpp>
#include <shoal/production/standard/chain_posterior.hpp>

namespace shoal::production::detail {

/// Fills in the estimates, the status and the advice of an assessment that has its indices: at a chain's
/// optimum, and then in one of two ways about it.
template <class Model>
class ChainEstimates {
 public:
  ChainEstimates(Assessment& a, const ChainFit<Model>& mode, const Settings& settings)
      : a_(&a),
        model_(&mode.model()),
        settings_(&settings),
        years_(model_->fishery().years()),
        series_{&a.series.biomass, &a.series.b_over_bmsy, &a.series.f_over_fmsy},
        targets_{&a.k,           &a.r,          &a.b1,           &a.msy,
                 &a.bmsy,        &a.fmsy,       &a.next_biomass, &a.final_biomass,
                 &a.b_over_bmsy, &a.f_over_fmsy} {
    for (IndexAssessment& index : a.indices) targets_.push_back(&index.q);
    const ChainForecast forecast(*model_, in_years(*model_, *mode.spread, ChainPoint::years_of(*model_)),
                                 inference::detail::intermediate_of(settings).value_or(Harvest{}));
    logs_ = forecast.start().through([&](const Vector<double>& x) {
      const ChainPoint point(*model_, x);
      const ChainForecast::Result ahead = forecast(point);
      std::vector<double> all = quantities(point);
      all.insert(all.end(), {ahead.b_over_bmsy, ahead.catch_at_fmsy});
      for (const double value : point.theta) all.push_back(value);
      return logs_of(all);
    });
    for (Index i = 0; i < count(targets_); ++i) targets_[i]->optimum = std::exp(logs_.mean[i]);
    a.shape = model_->law(view(mode.values())).shape;
    if (model_->options().continuous) a.stochastic_msy = model_->stochastic_msy(view(mode.values()));

    for (inference::SeriesEstimate* series : series_) series->optimum.resize(years_);
    for (Index t = 0; t < years_; ++t) {
      const inference::Gaussian logs = mode.yearly(t);
      for (Index i = 0; i < 3; ++i) {
        series_[i]->optimum[t] = std::exp(logs.mean[i]);
        series_[i]->posterior.push_back(logs.exp_interval(i));
      }
    }
  }

  /// All from one normal approximation of the logarithms.
  void by_delta_method() const {
    Assessment& a = *a_;
    a.status = {a.series.b_over_bmsy.posterior.back(), a.series.f_over_fmsy.posterior.back()};
    const Index ahead = count(targets_) + 2;
    if (const IcesSettings rule; a.verdict.trustworthy) {
      const double ratio = std::exp(logs_.mean[ahead]);
      const double share = rule.share_of_fmsy(ratio);
      a.advice = {a.last_year + 2, share * std::exp(logs_.quantile(ahead + 1, rule.quantile)), ratio, share};
    }

    const Index chains = settings_->chains.value_or(4);
    const Index size = chains * settings_->draws.value_or(2'000);
    if (size == 0) return;
    require_within(static_cast<double>(size * logs_.mean.size()), 0, limits::stored_values,
                   "chains × draws × quantities");
    Matrix<double> drawn(size, logs_.mean.size());
    Rng rng(settings_->seed);
    for (Index i = 0; i < size; ++i) {
      const Vector<double> x = logs_.draw(rng);
      for (Index j = 0; j < x.size(); ++j) drawn(i, j) = std::exp(std::clamp(x[j], -200.0, 200.0));
    }
    const auto column = [&](Index j) { return Sample(to_std(column_of(drawn, j)), chains); };
    mcmc::Draws& draws = a.fit.draws.emplace();
    draws.names = model_->parameters().names();
    draws.values.resize(size, count(draws.names));
    std::copy_n(&drawn(0, ahead + 2), draws.values.size(), draws.values.data());
    draws.chains = chains;
    draws.acceptance = 1;
    for (Index j = ahead + 2; j < drawn.cols(); ++j) draws.summaries.push_back(mcmc::summarize(column(j)));
    draws.converged = true;
    a.fit.sampler = choice_name(inference::Sampler::laplace);
    keep(drawn);
    if (!a.advice) return;
    a.advice->b_over_bmsy_draws = column(ahead);
    a.advice->catch_at_fmsy = column(ahead + 1);
  }

  /// From the draws of the parameters in the assessment's fit, with one draw of the states for each. Returns
  /// those, by columns.
  [[nodiscard]] Matrix<double> by_draws(const ChainPosterior<Model>& posterior) const {
    Assessment& a = *a_;
    const mcmc::Draws& draws = *a.fit.draws;
    const Model& model = posterior.model();
    const Index stride = 1 + (draws.size() - 1) / 2'000;
    const Index width = model.width();
    Matrix<double> drawn(draws.size(), count(targets_) + 2);
    Matrix<double> paths;
    std::vector<std::vector<double>> yearly(3 * years_);
    Rng rng(settings_->seed, draws.chains);
    for (Index i = 0; i < draws.size(); ++i) {
      const Vector<double> values = draws.draw(i);
      const Vector<double> path = posterior.states(i, values, i % stride == 0, rng);
      if (i == 0) paths.resize(path.size(), draws.size());
      column_of(paths, i) = view(path);
      std::vector<double> ends;
      for (const Index year : ChainPoint::years_of(model))
        ends.insert(ends.end(), &path[width * year], &path[width * year] + width);
      const std::vector<double> all = quantities(ChainPoint(model, values, ends.data()));
      for (Index j = 0; j < drawn.cols(); ++j) drawn(i, j) = all[j];
      const ChainPoint whole(model, values, path.data());
      for (Index t = 0; t + 1 < years_ && i % stride == 0; ++t) {
        const std::vector<double> status = whole.status(t, t);
        for (Index j = 0; j < 3; ++j) yearly[3 * t + j].push_back(status[j]);
      }
    }
    keep(drawn);
    const std::array last{&a.final_biomass, &a.b_over_bmsy, &a.f_over_fmsy};
    for (Index j = 0; j < 3; ++j) {
      for (Index t = 0; t + 1 < years_; ++t)
        series_[j]->posterior[t] = Sample(std::move(yearly[3 * t + j])).interval();
      series_[j]->posterior.back() = *last[j]->posterior;
    }
    if (a.verdict.trustworthy) a.advice = advice_by_draws(a, *settings_);
    return paths;
  }

 private:
  /// One for each target, the last F and the biomass where the chain ends.
  [[nodiscard]] std::vector<double> quantities(const ChainPoint& point) const {
    const auto [bmsy, fmsy, msy] = point.points;
    std::vector<double> all{point.theta[0], point.theta[1], point.biomass(0), msy,
                            bmsy,           fmsy,           point.biomass(2)};
    for (const double value : point.status(years_ - 1, 1)) all.push_back(value);
    for (const IndexAssessment& index : a_->indices)
      all.push_back(point.theta[model_->parameters().index("q_" + index.name)]);
    all.insert(all.end(), {point.last_f(), point.biomass(3)});
    return all;
  }

  /// Each row begins with the `quantities` of a draw of the fit.
  void keep(const Matrix<double>& drawn) const {
    Assessment& a = *a_;
    for (Index j = 0; j < count(targets_); ++j)
      targets_[j]->set_draws(Sample(to_std(column_of(drawn, j)), a.fit.draws->chains));
    classify(a);
    for (Index i = 0; i < drawn.rows() && a.verdict.trustworthy; ++i) {
      const Vector<double> theta = a.fit.draws->draw(i);
      const auto law = model_->law(view(theta));
      a.outlooks.push_back({(*a.next_biomass.draws)[i], drawn(i, count(targets_)), (*a.bmsy.draws)[i],
                            (*a.fmsy.draws)[i], law.process_sd, surplus_of(law.k, law.r, law.shape),
                            static_cast<int>(model_->steps_per_year()), law.k});
      if (const auto& harvest = model_->options().intermediate)
        a.outlooks.back().fitted_year = {*harvest, drawn(i, count(targets_) + 1)};
    }
  }

  Assessment* a_;
  const Model* model_;
  const Settings* settings_;
  Index years_;
  std::array<inference::SeriesEstimate*, 3> series_;
  std::vector<inference::Estimate*> targets_;
  /// Of the `quantities`, the two of the forecast, and the parameters.
  inference::Gaussian logs_;
};

}  // namespace shoal::production::detail
