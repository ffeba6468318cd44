#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include <boost/math/tools/minima.hpp>

#include <shoal/age/assessment.hpp>
#include <shoal/age/standard/inputs.hpp>
#include <shoal/age/validation.hpp>
#include <shoal/optimize/minimize.hpp>

namespace shoal::age::detail {

/// Chooses the form of the standard model, and finds the valley of its optimum. Where there is doubt,
/// the search is with loose catches, under which the objective is smooth however hard the stock was fished.
template <class Model>
class AgeForm {
 public:
  AgeForm(Data data, const Settings& settings, double mortality)
      : data_(std::move(data)),
        settings_(&settings),
        selectivities_(selectivities_of(data_, settings)),
        sd_(settings.recruitment_sd),
        start_(inference::detail::chosen<Start>("initial", settings.initial)),
        recruiting_(inference::detail::chosen<Recruiting>("recruitment", settings.recruitment)) {
    options_ = {
        blame("mortality_cv", [&] { return Setting::with_cv(mortality, settings.mortality_cv); }),
        blame("gear_factor_cv",
              [&] { return Setting::with_cv(settings.gear_factor, settings.gear_factor_cv); }),
        blame(
            "catch_sd",
            [&] { return require_within(settings.catch_sd.value_or(0), 0, 1, "the error of the catches"); }),
        start_ == Start::fished,
        0,
        settings.growth,
        settings.tags,
        guess_selectivities(data_)};
    if (options_.fished_before) options_.initial_sd = sd_;
    if (start_ == Start::free || (data_.from_working_group() && settings.initial.empty())) free(options_);
    if (data_.from_working_group() && may_drop_curve() && settings.steepness == Settings{}.steepness)
      recruiting_.value = Recruiting::walk;
    if (walks() && !settings.initial.empty() && start_ != Start::free)
      throw SettingError("initial", {"a walk of recruitment has no equilibrium to start in",
                                     "leave it out, or give `recruitment = beverton-holt`"});
    if (walks()) free(options_);
    if (settings.recruitment_sd_cv)
      blame("recruitment_sd_cv", [&] {
        require_positive(std::min(*settings.recruitment_sd_cv, sd_),
                         "the least of the recruitment sd and its CV");
      });
  }

  [[nodiscard]] double recruitment_sd() const { return sd_; }
  [[nodiscard]] inference::Chosen<Recruiting> recruiting() const { return recruiting_; }
  [[nodiscard]] auto posterior() const { return age::posterior(model(options_), settings_->priors); }

  void search(inference::Findings& findings) {
    const bool exact = settings_->catch_sd.value_or(0) == 0;
    Found best = exact && !options_.free_start && has_samples(data_.last_year()) ? descend(options_, 0)
                                                                                 : Found{options_, infinity};
    if (!is_beyond_doubt(best)) {
      Options loose = options_;
      loose.catch_sd = 0.1;
      best = data_.from_working_group() ? descend(loose, 1, Relay{0.3, &learned_}) : descend(loose, 1);
    }
    // Until then the cohorts of the first year are still about.
    if (settings_->initial.empty() && !options_.free_start &&
        has_samples(data_.first_year() + static_cast<int>(data_.biology().ages() / 2) - 1))
      try_fished_start(best, findings);
    if (may_drop_curve()) try_walk(best, findings);
    options_ = best.options;
    options_.catch_sd = settings_->catch_sd.value_or(data_.from_working_group() ? 0.1
                                                     : is_heavily_fished(best)  ? 0.02
                                                                                : 0);
    if (!settings_->catch_sd && model(options_).starts().size() > 1) options_.catch_sd = 0.02;
  }

  void reweight(const std::vector<double>& factors) { data_ = data_.reweighted(factors); }

  /// Fits and takes the errors from the residuals in turn, until they change by under 2%.
  void estimate_weights(inference::Findings& findings) {
    for (int round = 0; round < 30; ++round) {
      options_ = descend(options_, 0, Relay{0.1, &learned_}).options;
      const Model fitted = model(options_);
      const Data before =
          std::exchange(data_, with_realized_errors(data_, fitted.fits(fitted.starts().front())));
      const auto is_same = [](const Fleet& a, const Fleet& b) {
        const auto agree = [](const auto& x, const auto& y, auto member) {
          return x.empty() || std::abs(x[0].*member / y[0].*member - 1) < 0.02;
        };
        return agree(a.cpue, b.cpue, &Cpue::cv) &&
               agree(a.compositions, b.compositions, &Composition::sample_size) &&
               agree(a.lengths, b.lengths, &Composition::sample_size);
      };
      if (std::equal(data_.fleets().begin(), data_.fleets().end(), before.fleets().begin(), is_same)) {
        options_ = descend(options_, 0, Relay{1e-7, &learned_}).options;
        return;
      }
    }
    findings.warn(
        {{"weights_unsettled", "the estimated weights still change after 30 rounds; the last are used"}});
  }

  /// Maximizes Laplace's approximation of the likelihood with the other parameters integrated out, times a
  /// lognormal prior. Each round holds the deviations, and the share of each that the data determine.
  void estimate_recruitment_sd(inference::Findings& findings) {
    if (walks())
      throw SettingError("recruitment_sd_cv", {"the sd of a walk cannot be estimated", "leave it out"});
    const Lognormal prior = Lognormal::from_cv(settings_->recruitment_sd, *settings_->recruitment_sd_cv);
    for (int round = 0; round < 30; ++round) {
      const optimize::Optimum best = optimize::minimize(posterior().objective(), optimize::Bfgs{}, {{}, 0});
      double squares = 0;
      double determined = 0;
      for (Index i = 0; i < best.values.size(); ++i) {
        if (best.names[i].rfind("deviation_", 0) != 0) continue;
        squares += square(best.values[i] + sd_ * sd_ / 2);
        determined += std::max(0.0, 1 - best.covariance(i, i) / (sd_ * sd_));
      }
      const auto loss = [&](double sd) {
        return squares / (2 * sd * sd) + determined * std::log(sd) +
               square(std::log(sd / prior.median) / prior.sd_log) / 2;
      };
      const double before =
          std::exchange(sd_, boost::math::tools::brent_find_minima(loss, 0.02, 3.0, 20).first);
      options_.warm_start = named(best.names, best.values);
      if (options_.fished_before) options_.initial_sd = sd_;
      if (std::abs(sd_ / before - 1) < 2e-3) return;
    }
    findings.warn({{"recruitment_sd_unsettled",
                    "the recruitment sd still changes after 30 rounds; give it a smaller CV"}});
  }

 private:
  /// The end of a descent, as the warm start of its options.
  struct Found {
    Options options;
    double objective;
    bool converged = false;
  };

  /// BFGS that goes on from the curvature that the descent before has learned.
  struct Relay {
    double tolerance;
    Matrix<double>* learned;

    template <class Problem>
    optimize::Point descend(Problem& problem, Vector<double> start) const {
      return optimize::Bfgs{400, tolerance, *learned}.descend(problem, std::move(start), learned);
    }
  };

  static std::vector<std::pair<std::string, double>> named(const std::vector<std::string>& names,
                                                           const Vector<double>& values) {
    std::vector<std::pair<std::string, double>> result;
    for (Index i = 0; i < values.size(); ++i) result.emplace_back(names[i], values[i]);
    return result;
  }

  [[nodiscard]] Model model(const Options& options) const {
    // Two independent deviations differ by √2 of their sd.
    return {data_, selectivities_,
            walks() ? AnyRecruitment(RecruitmentWalk(std::sqrt(2.0) * sd_, settings_->recent_years))
                    : BevertonHolt(settings_->steepness, sd_),
            options};
  }

  [[nodiscard]] bool walks() const { return recruiting_ == Recruiting::walk; }

  static void free(Options& options) {
    options.fished_before = false;
    options.free_start = true;
    options.initial_sd = 1;
  }

  /// Unless a setting needs one.
  [[nodiscard]] bool may_drop_curve() const {
    const auto needs_it = [](const Prior<>& prior) {
      return fold(prior.name()) == "ssb0" || fold(prior.name()) == "initial_rate" ||
             fold(prior.name()) == "initial_level";
    };
    return settings_->recruitment.empty() && (settings_->initial.empty() || start_ == Start::free) &&
           sd_ > 0 && !settings_->recruitment_sd_cv &&
           std::none_of(settings_->priors.begin(), settings_->priors.end(), needs_it);
  }

  /// Where the curve has put the stock at its foot.
  void try_walk(Found& best, inference::Findings& findings) {
    const Model fitted = model(best.options);
    const std::string why = fitted.beyond_history(fitted.starts().front());
    if (why.empty()) return;
    recruiting_ = {Recruiting::walk, inference::Source::data};
    findings.warn(
        {{"no_msy", why + ". Neither is given: recruitment is a walk, and advice is by F40%. For an MSY, "
                          "give a higher `steepness`, or add the earlier catches"}});
    Options loose = options_;
    loose.catch_sd = 0.1;
    free(loose);
    best = descend(loose, 1);
  }

  template <class Method = optimize::Bfgs>
  [[nodiscard]] Found descend(Options options, int restarts = 0, const Method& method = {400, 0.03}) const {
    const Model trial = model(options);
    Priors priors;
    for (const Prior<>& prior : settings_->priors)
      if (std::any_of(trial.parameters().begin(), trial.parameters().end(),
                      [&](const Parameter& p) { return fold(p.name) == fold(prior.name()); }))
        priors.push_back(prior);
    const auto objective = age::posterior(trial, priors).objective();
    const optimize::Point end = optimize::search(objective, method, {{}, restarts});
    options.warm_start = named(objective.names(), natural_of(objective, end.x));
    return {options, end.value, end.converged};
  }

  [[nodiscard]] bool has_samples(int by_year) const {
    for (const Fleet& fleet : data_.fleets())
      for (const auto* list : {&fleet.compositions, &fleet.lengths})
        if (!list->empty() && list->front().year <= by_year) return true;
    return false;
  }

  /// Compositions tell light fishing from heavy, so a lightly fished stock that follows them with ordinary
  /// recruitments is no false optimum.
  [[nodiscard]] bool is_beyond_doubt(const Found& found) const {
    if (!found.converged || is_heavily_fished(found)) return false;
    const Model fitted = model(found.options);
    std::vector<AgeResiduals> all = age_residuals(data_, fitted.fits(fitted.starts().front()), options_.tags);
    std::vector<double>& deviations = all.emplace_back().values;
    for (const auto& [name, value] : found.options.warm_start)
      if (name.rfind("deviation_", 0) == 0) deviations.push_back(value / sd_ + sd_ / 2);
    return std::all_of(all.begin(), all.end(), [](const AgeResiduals& series) {
      return series.values.empty() || series.spread() < 1.3;
    });
  }

  /// Takes a fished start if that beats an unfished one with uneven cohorts, at about the 1% level.
  void try_fished_start(Found& best, inference::Findings& findings) const {
    constexpr double needed = 3;
    Options options = best.options;
    options.fished_before = true;
    options.initial_sd = sd_;
    const Found fished = descend(options);
    if (!(fished.objective < best.objective - needed)) return;
    options.fished_before = false;
    if (!(fished.objective < descend(options).objective - needed)) return;
    best = fished;
    findings.warn({{"start_freed",
                    "the first compositions show a stock that was already fished, so its start is estimated; "
                    "add the earlier catches if you have them, or hold it with `initial = unfished`"}});
  }

  /// With exact catches, each year of hard fishing magnifies any change in the years before.
  [[nodiscard]] bool is_heavily_fished(const Found& found) const {
    const Model fitted = model(found.options);
    const Matrix<double> rates = fitted.yearly_harvest_rates(fitted.starts().front());
    double strain = 0;
    for (const auto& year : rates.rowwise())
      strain += year.sum() > 0.6 ? infinity : std::max(0.0, year.sum() - 0.2);
    return strain > 1.5;
  }

  Data data_;
  const Settings* settings_;
  std::vector<AnySelectivity> selectivities_;
  double sd_;
  Start start_;
  inference::Chosen<Recruiting> recruiting_;
  Options options_;
  Matrix<double> learned_;
};

}  // namespace shoal::age::detail
