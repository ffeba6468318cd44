#pragma once

// What the draws of a history say of its seasons, and of the next.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <iomanip>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <boost/random/student_t_distribution.hpp>

#include <shoal/core/special.hpp>
#include <shoal/depletion/history.hpp>
#include <shoal/depletion/history/assessment.hpp>

namespace shoal::depletion::detail {

template <class Model>
class Lessons {
 public:
  Lessons(const History<Model>& history, HistoryAssessment& result)
      : history_(&history),
        result_(&result),
        shared_(&*result.shared.draws),
        size_(std::min<Index>(2'000, shared_->size())) {
    for (const SeasonAssessment& season : result.seasons)
      for (const AreaAssessment& area : season.areas) areas_.push_back(&area);
  }

  /// Fills in what each season has beside its own assessment.
  SHOAL_COLD void describe_seasons() const {
    const Index n = count(result_->seasons);
    Matrix<double> stock = Matrix<double>::Zero(n, size_);
    Matrix<double> recruits = stock;
    Matrix<double> log_q = stock;
    for (Index u = 0; u < count(areas_); ++u) add_unit(u, stock, recruits, log_q);
    for (Index s = 0; s < n; ++s)
      for (const UnfishedArea& area : result_->seasons[s].unfished)
        for (Index i = 0; i < size_ && is_weighed(); ++i) recruits(s, i) += (*area.arrived_t.draws)[i];
    std::vector<double> common(size_);
    for (Index i = 0; i < size_; ++i)
      for (Index s = 0; s < n; ++s) common[i] += std::log(stock(s, i)) / static_cast<double>(n);
    const auto over_draws = [&](const auto& value) {
      return Sample(tabulate<std::vector<double>>(size_, value));
    };
    for (Index s = 0; s < n; ++s) {
      SeasonAssessment& season = result_->seasons[s];
      season.q = over_draws([&](Index i) { return std::exp(log_q(s, i)); }).interval();
      season.usual_q = (*shared_)[s + 1 < n ? season.name + ".usual_q" : "usual_q"].interval();
      season.recruitment = over_draws([&](Index i) { return std::max(0.0, recruits(s, i)); }).interval();
      season.mean_stock = Sample(row_of(stock, s)).interval();
      season.mean_stock_se = over_draws([&](Index i) { return std::log(stock(s, i)) - common[i]; }).sd();
      std::vector<double> surveyed;
      for (const HistoryLayout::Unit& unit : history_->layout().units)
        if (unit.season == s && unit.survey) surveyed.push_back(std::log(unit.survey->median));
      if (!surveyed.empty()) season.surveyed_q = std::exp(Sample(std::move(surveyed)).mean());
    }
  }

  /// Warns where the current season lies outside what the others would predict with a chance of 99.5%, and of
  /// any survey that is four of its standard deviations away.
  SHOAL_COLD void look_for_contradictions() const {
    judge_surveys();
    for (Index u = 0; u < count(areas_); ++u) {
      if (unit(u).survey) {
        const double off = logs(u, 2).median() - std::log((*shared_)["survey_bias"].median());
        if (std::abs(off) > 4 * std::max(0.3, unit(u).survey->sd_log))
          result_->warn({{"survey_outlying",
                          text("its survey gives ", std::setprecision(2), std::exp(off),
                               " times the q that the rest implies, and counts for little; check it")}},
                        history_->label(u));
      }
      for (int kind = 0; kind < 3 && unit(u).season == static_cast<Index>(result_->current); ++kind)
        compare(u, kind);
    }
  }

  /// Each draw takes new errors about the usual abundance and q, and the pulses, efforts and weights of one
  /// of the complete seasons before the last.
  [[nodiscard]] SHOAL_COLD std::optional<SeasonForecast> forecast(double limit, std::uint64_t seed) const {
    std::vector<Index> past;
    for (Index s = 0; s + 1 < count(result_->seasons); ++s)
      if (result_->is_complete(result_->seasons[s])) past.push_back(s);
    if (past.size() < 2 || !is_weighed()) return std::nullopt;
    Rng rng(seed, 6);
    const auto student = [&](double freedom) {
      return boost::random::student_t_distribution<double>(freedom)(rng.engine());
    };
    const double freedom = UsualAbundance{}.freedom;
    std::vector<double> start(size_);
    std::vector<double> left(size_);
    for (Index i = 0; i < size_; ++i) {
      const auto of = [&](const std::string& name, double otherwise = 1) {
        const auto place = std::find(shared_->names.begin(), shared_->names.end(), name);
        return place == shared_->names.end() ? otherwise
                                             : shared_->values(row(i), place - shared_->names.begin());
      };
      // Student's tails have no mean on this scale, and would overflow it.
      const auto factor = [&](double sd, double error) {
        return std::exp(std::clamp(sd * error, -20.0, 20.0));
      };
      const Index s = past[i % count(past)];
      const double numbers = of("usual_n") * factor(of("n_season_sd"), student(freedom));
      const double q = of("usual_q") * of("q_creep") *
                       factor(of("q_step_sd"), student(DriftingCatchability{}.freedom)) *
                       factor(of("q_season_sd"), rng.normal()) / of(result_->seasons[s].name + ".season_q");
      for (Index u = 0; u < count(areas_); ++u) {
        if (unit(u).season != s) continue;
        const double own =
            numbers * of("n_ground_" + unit(u).area) * factor(of("n_area_sd", 0), student(freedom));
        start[i] += own * tonnes(u, 0);
        left[i] += fish_again(u, draw(u, i), own, q);
      }
    }
    const Sample escapement(std::move(left));
    return SeasonForecast{Sample(std::move(start)).interval(), escapement.interval(),
                          escapement.probability_below(limit)};
  }

 private:
  [[nodiscard]] const HistoryLayout::Unit& unit(Index u) const { return history_->layout().units[u]; }
  [[nodiscard]] const Model& model(Index u) const { return history_->posteriors()[u].model(); }
  [[nodiscard]] Index row(Index i) const { return i * shared_->size() / size_; }
  [[nodiscard]] Vector<double> draw(Index u, Index i) const { return areas_[u]->fit.draws->draw(row(i)); }
  [[nodiscard]] bool is_weighed() const {
    return std::all_of(areas_.begin(), areas_.end(),
                       [](const auto* area) { return area->season.has_weights(); });
  }
  /// Of one animal.
  [[nodiscard]] double tonnes(Index u, Index t) const { return model(u).season().mean_weight_kg()[t] / 1000; }

  void add_unit(Index u, Matrix<double>& stock, Matrix<double>& recruits, Matrix<double>& log_q) const {
    const Season& season = model(u).season();
    const Index s = unit(u).season;
    const Index n = season.steps();
    const bool weighed = is_weighed();
    const Array<double> worth = tabulate(n, [&](Index t) { return weighed ? tonnes(u, t) : 1; });
    result_->seasons[s].caught += dot(season.catch_numbers().data(), worth.data(), n);
    Index next = u + 1;
    while (next < count(areas_) && unit(next).area != unit(u).area) ++next;
    const bool goes_on = next < count(areas_) && model(next).season().first() == season.last() + 1;
    for (Index i = 0; i < size_; ++i) {
      const Vector<double> values = draw(u, i);
      stock(s, i) += dot(model(u).abundance(values).data(), worth.data(), n) / static_cast<double>(n);
      recruits(s, i) += dot(model(u).arrivals(values).data(), worth.data(), n);
      log_q(s, i) += std::log(values[unit(u).q]) / static_cast<double>(result_->seasons[s].areas.size());
      if (goes_on)
        recruits(unit(next).season, i) -= escapement_numbers(model(u), values, {true}) *
                                          std::exp(-model(u).mortality(values) / 2) *
                                          (weighed ? tonnes(next, 0) : 1);
    }
  }

  /// Of the numbers at the start, of q, or of the survey's q over q.
  [[nodiscard]] Sample logs(Index u, int kind) const {
    const Matrix<double>& values = areas_[u]->fit.draws->values;
    return Sample(tabulate<std::vector<double>>(size_, [&](Index i) {
      const double value = values(row(i), kind == 0 ? 0 : unit(u).q);
      return std::log(kind == 2 ? unit(u).survey->median / value : value);
    }));
  }

  /// Heavy tails forgive a wild survey, and must not forgive a wrong unit in all of them.
  void judge_surveys() const {
    std::vector<double> offsets, sds;
    for (Index u = 0; u < count(areas_); ++u) {
      if (!unit(u).survey) continue;
      offsets.push_back(logs(u, 2).median());
      sds.push_back(unit(u).survey->sd_log);
    }
    if (offsets.empty()) return;
    const BiasedSurvey usual;
    const double error = std::hypot(usual.season_error.median, usual.area_error.median);
    const double sd = usual.width(Sample(sds).median()) *
                      std::hypot(usual.bias_sd, error / std::sqrt(static_cast<double>(sds.size())));
    if (const double offset = Sample(std::move(offsets)).median(); std::abs(offset) > 4 * sd)
      result_->refuse(
          {"implausible",
           text("the surveys give ", std::setprecision(2), std::exp(offset),
                " times the q that the catches allow; check their units, and that of the effort")});
  }

  void compare(Index u, int kind) const {
    std::vector<Sample> others;
    for (Index v = 0; v < count(areas_); ++v)
      if (v != u && unit(v).area == unit(u).area && unit(v).gear == unit(u).gear &&
          (kind < 2 || (unit(v).survey && unit(u).survey)))
        others.push_back(logs(v, kind));
    if (others.size() < 3) return;
    const auto n = static_cast<double>(others.size());
    const Sample own = logs(u, kind);
    std::vector<double> differences, scores;
    for (Index i = 0; i < size_; ++i) {
      const Sample past(tabulate<std::vector<double>>(count(others), [&](Index k) { return others[k][i]; }));
      scores.push_back(differences.emplace_back(own[i] - past.mean()) / (past.sd() * std::sqrt(1 + 1 / n)));
    }
    if (student_tail(std::abs(Sample(std::move(scores)).median()), n - 1) > 0.0025) return;
    constexpr std::array what{"its stock at the start", "its q", "its survey's error"};
    result_->warn(
        {{"contradicts_history",
          text(what[kind], " is ", std::setprecision(2), std::exp(Sample(std::move(differences)).median()),
               " times the usual, beyond what other seasons show; read the answer without the history too")}},
        history_->label(u));
  }

  /// The escapement of a unit, had it begun with these numbers, and with its q times a factor.
  [[nodiscard]] double fish_again(Index u, const Vector<double>& values, double numbers,
                                  double factor) const {
    const double half = std::exp(-model(u).mortality(values) / 2);
    const Array<double> before = model(u).abundance(values);
    const Array<double> expected = model(u).expected_catch(values);
    const Index last = before.size() - 1;
    for (Index t = 0; t < last; ++t)
      numbers *= std::max(0.01 * half, half - factor * expected[t] / before[t]) * half *
                 (1 + values[model(u).pulse_block().first + t + 1]);
    return numbers * half * tonnes(u, last);
  }

  const History<Model>* history_;
  HistoryAssessment* result_;
  const mcmc::Draws* shared_;
  /// Of the draws that are looked at.
  Index size_;
  /// Of each unit.
  std::vector<const AreaAssessment*> areas_;
};

}  // namespace shoal::depletion::detail
