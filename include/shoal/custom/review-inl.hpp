#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <shoal/custom/marginal.hpp>
#include <shoal/custom/review.hpp>
#include <shoal/mcmc/pareto.hpp>

namespace shoal::custom::detail {

inline const mcmc::Draws& draws_of(const Result& result) {
  result.verdict.require();
  if (!result.draws) throw SettingError("draws", {"this needs a posterior", "ask for some draws"});
  return *result.draws;
}

inline const optimize::Optimum& optimum_of(const Result& result) {
  if (!result.optimum) throw FitError("the fit has no optimum; its warnings say why");
  return *result.optimum;
}

/// At the parameters and then the effects. With `rng`, on simulated data.
inline Ledger run_at(const Recording& recording, const Vector<double>& all, Rng* rng = nullptr) {
  Ledger run = recording.ledger(nullptr, all.data(), all.data() + recording.parameters.size());
  run.rng = rng;
  run.simulates_data = rng != nullptr;
  run.run(recording.model);
  return run;
}

inline Ledger run_with(const Model& model, const Values& given, Rng& rng, bool simulates_data) {
  Ledger run{nullptr, &given, nullptr, nullptr, {}, &rng, simulates_data};
  run.run(model);
  const auto require = [](const Label& label, double value) {
    if (!std::isfinite(value))
      throw FitError("in a simulation, " + label.text() +
                     " is not finite; keep what it depends on in range, as with max()");
  };
  for (const Ledger::Item& item : run.items) require(item.label, item.value.value());
  for (const Ledger::Reading& reading : run.readings) require(reading.label, reading.value);
  return run;
}

/// The places of the readings, by name.
inline std::map<std::string, std::vector<std::size_t>> by_name(const Ledger& run) {
  std::map<std::string, std::vector<std::size_t>> places;
  for (std::size_t i = 0; i < run.readings.size(); ++i) places[run.readings[i].label.name].push_back(i);
  return places;
}

/// The misfit of some data, the largest of them, and their number of zeros.
inline std::array<double, 3> traits_of(const Ledger& run, const std::vector<std::size_t>& places) {
  std::array<double, 3> traits{0, -infinity, 0};
  std::size_t last = run.terms.size();
  for (const std::size_t i : places) {
    const Ledger::Reading& reading = run.readings.at(i);
    if (std::exchange(last, reading.term) != reading.term) traits[0] -= run.terms[last].log_density.value();
    traits[1] = std::max(traits[1], reading.value);
    traits[2] += reading.value == 0 ? 1 : 0;
  }
  return traits;
}

inline double log_sum_exp(const std::vector<double>& logs) {
  const double top = *std::max_element(logs.begin(), logs.end());
  double sum = 0;
  for (const double value : logs) sum += std::exp(value - top);
  return top + std::log(sum);
}

inline LeaveOneOut summed(LeaveOneOut loo) {
  const Sample each(loo.log_densities);
  loo.elpd = each.mean() * static_cast<double>(each.size());
  loo.standard_error = each.sd() * std::sqrt(static_cast<double>(each.size()));
  return loo;
}

}  // namespace shoal::custom::detail

namespace shoal::custom {

SHOAL_INLINE Simulation simulate(const Model& model, const Values& given, Rng& rng) {
  const detail::Ledger run = detail::run_with(model, given, rng, true);
  Simulation result;
  for (const auto& [label, role, value] : run.items) result.values[label.text()] = value.value();
  for (const auto& reading : run.readings) result.data[reading.label.name].push_back(reading.value);
  return result;
}

SHOAL_INLINE Entries predict(const Result& result, const Model& model, std::uint64_t seed) {
  const Index size = detail::draws_of(result).size();
  const Index n = std::min<Index>(size, 2'000);
  Rng rng(seed);
  Entries predicted;
  std::vector<std::vector<double>> columns;
  for (Index i = 0; i < n; ++i) {
    const detail::Ledger run = detail::run_with(model, result.values(i * size / n), rng, false);
    for (std::size_t k = 0; i == 0 && k < run.items.size(); ++k)
      predicted.entries.push_back({{}, run.items[k].label, run.items[k].role});
    columns.resize(predicted.entries.size());
    detail::require_size(run.items.size(), columns.size(), "what the model reports in one draw");
    for (std::size_t k = 0; k < columns.size(); ++k) columns[k].push_back(run.items[k].value.value());
  }
  for (std::size_t k = 0; k < columns.size(); ++k)
    predicted.entries[k].set_draws(Sample(std::move(columns[k])));
  return predicted;
}

SHOAL_INLINE std::vector<Residuals> residuals(const Result& result, std::uint64_t seed) {
  using namespace detail;
  Rng rng(seed);
  Vector<double> all(result.recording->size());
  if (result.draws) {
    all = result.draws->draw(rng.below(result.draws->size()));
  } else {
    const Vector<double>& theta = optimum_of(result).values;
    const Marginal marginal = marginal_of(result.recording);
    inference::detail::IntegratorOf<RecordedChain> integrator({result.recording}, {});
    inference::detail::Conditional effects;
    integrator.approximate(view(theta), marginal.model().states(theta), effects);
    Vector<double> z(effects.center.size());
    rng.fill_normal(z);
    effects.color(z, std::copy_n(theta.data(), theta.size(), all.data()));
  }
  const Ledger run = run_at(*result.recording, all);
  std::vector<Residuals> list;
  for (const auto& [name, places] : by_name(run)) {
    Residuals& series = list.emplace_back(Residuals{name});
    for (const std::size_t i : places) {
      const Ledger::Reading& reading = run.readings[i];
      if (reading.step.is_certain()) continue;
      series.times.push_back(static_cast<double>(*reading.label.time));
      series.values.push_back(reading.step.score(reading.value, rng));
    }
  }
  return list;
}

SHOAL_INLINE std::vector<Replication> predictive_checks(const Result& result, std::uint64_t seed) {
  using namespace detail;
  constexpr Index n = 500;
  const mcmc::Draws& draws = draws_of(result);
  const Ledger first = run_at(*result.recording, draws.draw(0));
  const auto names = by_name(first);
  Rng rng(seed);
  Matrix<double> simulated(count(first.readings), n);
  std::map<std::string, std::array<double, 3>> shares;
  for (Index j = 0; j < n; ++j) {
    const Vector<double> all = draws.draw(j * draws.size() / n);
    const Ledger real = run_at(*result.recording, all);
    const Ledger other = run_at(*result.recording, all, &rng);
    for (Index i = 0; i < simulated.rows(); ++i) simulated(i, j) = other.readings.at(i).value;
    for (const auto& [name, places] : names) {
      const std::array<double, 3> seen = traits_of(real, places);
      const std::array<double, 3> made = traits_of(other, places);
      for (std::size_t k = 0; k < 3; ++k)
        shares[name][k] += ((made[k] > seen[k] ? 0.5 : 0) + (made[k] >= seen[k] ? 0.5 : 0)) / n;
    }
  }
  std::vector<Replication> list;
  for (const auto& [name, places] : names) {
    Replication& data = list.emplace_back(Replication{name});
    for (const std::size_t i : places) {
      data.times.push_back(static_cast<double>(*first.readings[i].label.time));
      data.observed.push_back(first.readings[i].value);
      data.predicted.push_back(Sample(row_of(simulated, static_cast<Index>(i))).interval());
    }
    const std::array<const char*, 3> traits{"misfit", "largest value", "zeros"};
    for (std::size_t k = 0; k < (counts(first.readings[places[0]].step.form) ? 3 : 2); ++k)
      data.checks.push_back({text(name, ": predictive p of ", traits[k]), shares[name][k], 0.025, 0.975});
  }
  return list;
}

SHOAL_INLINE inference::Profile profile(const Result& result, const std::string& parameter) {
  const optimize::Optimum& optimum = detail::optimum_of(result);
  const Parameter& p = result.recording->parameters[result.recording->parameters.index(parameter)];
  const bool by_log = p.support == Parameter::Support::positive;
  const double best = optimum[parameter];
  const double error = optimum.standard_error(parameter) / (by_log ? best : 1);
  const double reach = std::min(error > 0 ? 4 * error : infinity, by_log ? 3 : 100 * p.scale);
  const bool bounded = p.support == Parameter::Support::interval;
  const double below = bounded ? std::min(reach, best - p.offset) : reach;
  const double above = bounded ? std::min(reach, p.offset + p.scale - best) : reach;
  inference::Profile curve{p.name};
  for (int i = -10; i <= 10; ++i) {
    const double shift = (i < 0 ? below : above) * i / 10;
    if (shift != 0 || i == 0) curve.values.push_back(by_log ? best * std::exp(shift) : best + shift);
  }
  for (const optimize::ProfilePoint& point :
       optimize::profile(detail::marginal_of(result.recording).objective(), optimum, parameter, curve.values,
                         detail::descent_for(*result.recording)))
    curve.objectives.push_back(point.objective);
  return curve;
}

SHOAL_INLINE Retrospective retrospective(const Result& result, const std::string& series, int peels) {
  using namespace detail;
  const Recording& whole = *result.recording;
  const Label last = result.series(series).back()->label;
  if (!last.time)
    throw InputError(series + " is not a series", "report it by time, as in {\"" + series + "\", year}");
  const auto part = [&](int peel, Warnings& /*warnings*/) {
    if (whole.end == Recording::never)
      throw InputError("the model has no data to peel", "give them to observe()");
    return marginal_of(std::make_shared<const Recording>(whole.model, whole.fixed, whole.end - peel))
        .starting_at(optimum_of(result).values);
  };
  const auto series_of = [&](const auto& laplace, const optimize::Optimum& optimum) {
    const Recorded& recording = laplace.chain().recording;
    Replay replay(recording, Purpose::labels);
    const Program& program = replay.at(view(optimum.values), view(laplace.states(optimum.values))).program;
    std::vector<double> values;
    for (std::size_t k = 0; k < recording->labels.size(); ++k)
      if (const Label& label = recording->labels[k].first;
          label.name == last.name && label.time <= *last.time - (whole.end - recording->last_time))
        values.push_back(program.output(k));
    if (values.empty()) throw FitError("nothing is left of " + series);
    return Array<double>(view(values));
  };
  Retrospective peeled = inference::peel_years(peels, 0, part, series_of);
  peeled.quantity = last.name;
  return peeled;
}

SHOAL_INLINE LeaveOneOut leave_one_out(const Result& result) {
  using namespace detail;
  const mcmc::Draws& draws = draws_of(result);
  const Index n = std::min<Index>(draws.size(), 4'000);
  LeaveOneOut loo;
  std::vector<std::vector<double>> fits;
  for (Index j = 0; j < n; ++j) {
    std::size_t k = 0;
    for (const Ledger::Term& term : run_at(*result.recording, draws.draw(j * draws.size() / n)).terms) {
      if (term.kind != Ledger::Kind::data) continue;
      if (j == 0) loo.labels.push_back(term.label.text());
      fits.resize(loo.labels.size());
      fits.at(k++).push_back(term.log_density.value());
    }
  }
  if (fits.empty()) throw InputError("the model has no data to leave out", "give them to observe()");
  for (std::size_t k = 0; k < fits.size(); ++k) {
    std::vector<double> weights = fits[k];
    span(weights) *= -1;
    if (mcmc::smooth_weights(weights) > 0.7) loo.doubtful.push_back(loo.labels[k]);
    add_scaled(fits[k].data(), 1, weights.data(), n);
    loo.log_densities.push_back(log_sum_exp(fits[k]) - log_sum_exp(weights));
  }
  return summed(std::move(loo));
}

SHOAL_INLINE LeaveOneOut compare(const LeaveOneOut& first, const LeaveOneOut& second) {
  if (first.labels != second.labels)
    throw InputError("the two models observe different data", "give both the same labels in the same order");
  LeaveOneOut difference = first;
  span(difference.log_densities) -= view(second.log_densities);
  for (const std::string& label : second.doubtful)
    if (std::find(first.doubtful.begin(), first.doubtful.end(), label) == first.doubtful.end())
      difference.doubtful.push_back(label);
  return detail::summed(std::move(difference));
}

}  // namespace shoal::custom
