#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include <shoal/core/dense.hpp>
#include <shoal/production/chain.hpp>
#include <shoal/production/diagnostics.hpp>

namespace shoal::production::detail {

/// A Kalman filter of the distance of a chain from its fitted path, about which it is made linear. Beside x
/// and y it carries the distances of the log catch and of the log effort so far in their periods.
class PathFilter {
 public:
  using Row = std::array<double, 4>;

  void start(Index i, double mean, double variance) {
    mean_[i] = mean;
    for (Index j = 0; j < 4; ++j) covariance_[i][j] = covariance_[j][i] = i == j ? variance : 0;
  }

  /// Element i becomes `row` times all of them, plus a shift and noise.
  void move(Index i, const Row& row, double shift, double variance) {
    Row across{};
    for (Index j = 0; j < 4; ++j) across[j] = dot(row.data(), covariance_[j].data(), 4);
    across[i] = variance + dot(row.data(), across.data(), 4);
    mean_[i] = shift + dot(row.data(), mean_.data(), 4);
    for (Index j = 0; j < 4; ++j) covariance_[i][j] = covariance_[j][i] = across[j];
  }

  /// Takes in an observation of element i, and notes its standardized surprise. The first observations of a
  /// state that nothing held yet are no surprise, and are left out.
  void observe(Index i, double distance, double variance, double time, Residuals& residuals) {
    const double total = covariance_[i][i] + variance;
    const double surprise = distance - mean_[i];
    if (covariance_[i][i] < 4) {
      residuals.times.push_back(time);
      residuals.values.push_back(surprise / std::sqrt(total));
    }
    const Row gain = covariance_[i];
    for (Index j = 0; j < 4; ++j) {
      mean_[j] += gain[j] * surprise / total;
      for (Index k = 0; k < 4; ++k) covariance_[j][k] -= gain[j] * gain[k] / total;
    }
  }

 private:
  Row mean_{};
  std::array<Row, 4> covariance_{};
};

}  // namespace shoal::production::detail

namespace shoal::production {

/// The process error of log biomass, summed over each year.
inline Array<double> process_deviations(const ChainModel& model, const Vector<double>& theta,
                                        const Vector<double>& states) {
  const ChainModel::Law<double> law = model.law(view(theta));
  Array<double> sums = Array<double>::Zero(model.fishery().years());
  for (Index t = 0; t < sums.size() * model.steps_per_year(); ++t)
    sums[t / model.steps_per_year()] +=
        model.options().continuous
            ? model
                  .continuous_error(law, states[2 * t], model.pressure(law, t, states[2 * t + 1]),
                                    states[2 * t + 2])
                  .value
            : model.yearly_error(law, t, states[t], states[t + 1]).value;
  return sums;
}

/// The one-step-ahead residuals of each index, and then of any catches, efforts and surveys. They are
/// independent and standard normal if the model is right, as residuals from the fitted states are not.
inline std::vector<Residuals> one_step_residuals(const ChainModel& model, const Vector<double>& theta,
                                                 const Vector<double>& states) {
  std::vector<Residuals> result;
  for (const TimedIndex& index : model.fishery().indices()) result.push_back({"index " + index.name});
  const Index first_total = detail::count(result);
  result.insert(result.end(), {{"catch"}, {"effort"}, {"surveys"}});

  const ChainModel::Law<double> law = model.law(view(theta));
  const auto pressure = [&](Index t) { return model.pressure(law, t, states[2 * t + 1]); };
  const auto amount = [&](Index t, bool is_effort) {
    return pressure(t) * (is_effort ? 1 : std::exp(states[2 * t]));
  };
  detail::PathFilter filter;
  filter.start(0, model.first_state(law).first - states[0], model.first_state(law).second);
  if (model.options().continuous)
    filter.start(1, ChainModel::first_f.mean + std::log(law.k) - states[1],
                 detail::square(ChainModel::first_f.sd));
  std::array<double, 2> sums{};
  std::array<std::vector<const ChainModel::Total*>, 2> covering;
  for (auto& list : covering) list.resize(model.steps());
  for (const ChainModel::Total& total : model.totals())
    for (Index t = total.first; t < total.end; ++t) covering[total.is_effort ? 1 : 0][t] = &total;

  auto reading = model.readings().begin();
  for (Index t = 0;; ++t) {
    for (; reading != model.readings().end() && reading->step == t; ++reading) {
      const auto [offset, variance] = model.calibration(view(theta), *reading);
      filter.observe(0, reading->log_value - offset - states[model.width() * t], variance, reading->time,
                     result[reading->series < 0 ? first_total + 2 : reading->series]);
    }
    if (t == model.steps()) break;
    if (!model.options().continuous) {
      const Jet<double, 2> error = model.yearly_error(law, t, states[t], states[t + 1]);
      filter.move(0, {-error.slope[0], 0, 0, 0}, -error.value, detail::square(law.process_sd));
      continue;
    }
    for (const Index kind : {0, 1}) {
      const ChainModel::Total* total = covering[kind][t];
      if (total == nullptr) continue;
      sums[kind] = amount(t, kind == 1) + (t == total->first ? 0 : sums[kind]);
      const double share = sums[kind] > 0 ? amount(t, kind == 1) / sums[kind] : 1;
      detail::PathFilter::Row row{kind == 0 ? share : 0, share, 0, 0};
      row[2 + kind] = 1 - share;
      filter.move(2 + kind, row, 0, 0);
      if (t + 1 < total->end) continue;
      const auto [offset, variance] = model.calibration(view(theta), *total);
      filter.observe(2 + kind, total->log_value - offset - std::log(sums[kind]), variance, total->time,
                     result[first_total + kind]);
    }
    const Jet<double, 3> error = model.continuous_error(law, states[2 * t], pressure(t), states[2 * t + 2]);
    filter.move(0, {-error.slope[0], -error.slope[1], 0, 0}, -error.value,
                model.dt() * detail::square(law.process_sd));
    filter.move(1, {0, 1, 0, 0}, states[2 * t + 1] - states[2 * t + 3],
                model.dt() * detail::square(law.f_sd));
  }
  result.erase(
      std::remove_if(result.begin(), result.end(), [](const Residuals& r) { return r.values.empty(); }),
      result.end());
  return result;
}

}  // namespace shoal::production
