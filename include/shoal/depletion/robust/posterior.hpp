#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <shoal/core/prior.hpp>
#include <shoal/depletion/robust/model.hpp>

namespace shoal::depletion {

/// What other seasons tell of pulses, in place of the model's own rate and sizes.
struct PulseHabits {
  /// For each step, of a pulse against no movement.
  std::vector<double> log_odds{};
  Lognormal size{};
  /// Added to the log density of a departure, to give its odds.
  double log_departure_factor = 0;
};

/// A `RobustModel` with its priors: a target for `RobustKernel`, on the natural scale.
template <class Model>
class RobustPosterior {
 public:
  /// `priors` replace the default ones of the parameters that they name. `abundance` is on all the animals
  /// that arrive.
  RobustPosterior(Model model, const Priors& priors, std::optional<Lognormal> abundance = {})
      : model_(std::move(model)), abundance_(abundance) {
    for (const Parameter& p : parameters()) priors_.push_back(p.default_prior);
    Claims claims(parameters());
    for (const Prior<>& prior : priors) priors_[claims.parameter(prior.name())] = prior.distribution();
    if (abundance) abundance->check();
  }

  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const Parameters& parameters() const { return model_.parameters(); }
  [[nodiscard]] const AnyDistribution& prior(Index i) const { return priors_[i]; }

  /// For a chain of several seasons, which tells each what the others imply. Only `RobustKernel` reads the
  /// habits.
  void set_prior(Index i, const AnyDistribution& prior) { priors_[i] = prior; }
  std::optional<PulseHabits>& habits() { return habits_; }

  /// The odds of a movement at step t are the product of this and of `log_movement_density`'s.
  [[nodiscard]] double pulse_odds(Index others, Index places) const {
    return habits_ ? 1 : model_.pulse_rate().odds(others, places);
  }

  /// Of a movement of this size at step t, where the stock has `numbers` before it, by the numbers after it.
  /// The last pulse was at `previous`.
  [[nodiscard]] double log_movement_density(View<double> values, double size, Index t, Index previous,
                                            double numbers) const {
    if (!(size > 0))
      return model_.log_movement_density(size, t) - std::log(numbers) +
             (habits_ ? habits_->log_departure_factor : 0);
    const double factor = model_.sign_factor(values, t, previous) / numbers;
    if (!habits_) return model_.log_movement_density(size, t) + std::log(factor);
    const Lognormal& usual = habits_->size;
    return habits_->log_odds[t] + usual.log_density(size) - detail::half_log_two_pi +
           std::log(factor / (usual.median * usual.sd_log));
  }

  /// The density of log `arrived`, or zero if that has no prior.
  [[nodiscard]] double log_abundance_prior(double arrived) const {
    return abundance_ ? abundance_->log_density(arrived) + std::log(arrived) : 0;
  }

  double operator()(const Vector<double>& values) const {
    double sum = 0;
    for (Index i = 0; i < parameters().size(); ++i) {
      const Parameter& p = parameters()[i];
      if (p.support != Parameter::Support::real && !(values[i] > p.offset)) return -infinity;
      if (p.support == Parameter::Support::interval && !(values[i] < p.offset + p.scale)) return -infinity;
      sum += priors_[i].log_density(values[i]);
    }
    sum += model_.log_density(values);
    return sum > -infinity ? sum + log_abundance_prior(view(model_.arrivals(values)).sum()) : sum;
  }

  /// No outliers, only the certain pulses, and a stock that can supply the catches.
  [[nodiscard]] Vector<double> initial() const {
    Vector<double> values = Vector<double>::Zero(model_.size());
    for (Index i = 0; i < parameters().size(); ++i) values[i] = parameters()[i].initial;
    for (Index t = 1; t < detail::count(model_.certain()); ++t)
      values[model_.pulse_block().first + t] = model_.certain()[t] ? 0.4 : 0;
    while (!model_.feasible_abundance(values) && values[0] < infinity) values[0] *= 2;
    return values;
  }

  [[nodiscard]] Index switches() const { return model_.size() - model_.pulse_block().first; }

  [[nodiscard]] std::vector<std::string> names() const {
    const Season& season = model_.season();
    std::vector<std::string> result = parameters().names();
    result.emplace_back("final_n");
    for (Time time = season.first(); time <= season.last(); ++time)
      result.push_back("the pulse at " + season.label(time));
    for (const Catch& c : model_.catches())
      result.push_back("the outlier at " + season.label(season.first() + c.step) +
                       (season.gears().size() > 1 ? " (" + season.gears()[c.gear] + ")" : ""));
    for (Index t = 0; t < model_.storm_block().size; ++t)
      result.push_back("the storm at " + season.label(season.first() + t));
    return result;
  }

  /// Whether some prior bounds the size of the stock.
  [[nodiscard]] bool is_proper() const {
    for (Index i = 0; i < parameters().size(); ++i)
      if (parameters()[i].ridge != 0 && detail::is_proper(priors_[i])) return true;
    return abundance_.has_value();
  }

  void check() const {
    if (!is_proper())
      throw NotIdentifiable(
          "without a proper prior on q or on abundance the posterior is improper and cannot be sampled; add "
          "one, from a survey or an earlier season",
          {"abundance"});
  }

  [[nodiscard]] std::string implausible(const Vector<double>& values) const {
    for (Index i = 0; i < parameters().size(); ++i) {
      const auto* survey = std::get_if<Lognormal>(&priors_[i].choice());
      if (parameters()[i].ridge > 0 && survey != nullptr &&
          std::abs(std::log(values[i] / survey->median)) > 4 * survey->sd_log)
        return detail::text("the catches put ", parameters()[i].name, " near ", values[i],
                            ", over four standard deviations from its prior of ", survey->median,
                            "; check the units of the prior and of the effort");
    }
    const Array<double> numbers = model_.abundance(values);
    if (view(model_.expected_catch(values)).sum() > view(numbers).sum())
      return "at this q, an ordinary step's effort would catch more than the whole stock; check the units of "
             "the prior and of the effort";
    return detail::implausible_removal(model_.season(), numbers, model_.mortality(values));
  }

 private:
  Model model_;
  std::vector<AnyDistribution> priors_;
  std::optional<Lognormal> abundance_;
  std::optional<PulseHabits> habits_;
};

}  // namespace shoal::depletion
