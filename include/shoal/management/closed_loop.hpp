#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <iomanip>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <boost/math/tools/toms748_solve.hpp>

#include <shoal/core/executor.hpp>
#include <shoal/core/limits.hpp>
#include <shoal/management/monitoring.hpp>
#include <shoal/management/performance.hpp>

namespace shoal::management {

/// A TAC rule under test. Each replicate gets its own copy, which may keep state from year to year.
struct Procedure {
  std::string name;
  std::function<Advice(const Evidence&)> rule;
};

struct LoopOptions {
  int years = 30;
  int replicates = 1'000;
  std::uint64_t seed = 1;
  /// In force in the last year of the past; by default that year's catch.
  std::optional<double> initial_tac{};
  Progress progress{};
};

// A store keeps finished replicates, so that a run can be resumed (io/checkpoint.hpp):
//
//   void open(const std::string& settings, Visit visit);    calls visit(replicate, values) for each that it
//   has void save(std::ptrdiff_t replicate, const std::vector<double>& values);

struct NoStore {
  template <class Visit>
  static void open(const std::string& /*settings*/, const Visit& /*visit*/) {}
  static void save(std::ptrdiff_t /*replicate*/, const std::vector<double>& /*values*/) {}
};

namespace detail {

/// What a store is opened with. Checkpoints hold its checksum, so its form is fixed.
inline std::string loop_settings(const LoopOptions& options, int first_year,
                                 const std::vector<Procedure>& procedures) {
  std::string words = text(options.years, ' ', options.replicates, ' ', options.seed, ' ', first_year, ' ',
                           std::setprecision(17), options.initial_tac.value_or(-1));
  for (const Procedure& procedure : procedures) words += " [" + procedure.name + "]";
  return words;
}

inline void require_storable(const LoopOptions& options, std::size_t models, std::size_t procedures) {
  require_within(options.years, 1, limits::years, "the number of years");
  require_positive(options.replicates, "the number of replicates");
  require_within(
      static_cast<double>(models * procedures * Performance::indicators) * options.years * options.replicates,
      1, limits::stored_values, "models × procedures × years × replicates × 7 indicators");
}

/// Throws the exception that is being handled again, with its place in front. One of the library's keeps its
/// class, and any other is nested in an `Error`.
[[noreturn]] SHOAL_COLD inline void rethrow_from(const std::string& place) {
  try {
    throw;
  } catch (const Cancelled&) {
    throw;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const SettingError& e) {
    throw SettingError(e.key(), {place + e.cause(), e.remedy()}, e.area());
  } catch (const NotFinite& e) {
    throw FitError(place + e.what());
  } catch (const InputError& e) {
    throw InputError(place + e.problem(), e.remedy(), e.place());
  } catch (const NotIdentifiable& e) {
    throw NotIdentifiable(place + e.what(), e.parameters());
  } catch (const FitError& e) {
    throw FitError(place + e.what());
  } catch (const std::exception& e) {
    std::throw_with_nested(Error(place + e.what()));
  }
}

/// The rule's advice in one year of one replicate, which are named if it fails.
template <class Rule>
Advice advise(Rule& rule, const Evidence& evidence, const std::string& name, int replicate) {
  try {
    Advice advice = rule(evidence);
    require_nonnegative(advice.tac, "a TAC");
    return advice;
  } catch (const std::exception&) {
    rethrow_from(text("procedure '", name, "', replicate ", replicate + 1, ", advising for ",
                      evidence.year + 1, ": "));
  }
}

}  // namespace detail

/// Simulates procedures against an operating model. monitoring.hpp lists what each policy must provide.
/// Every replicate, year and source of error has its own random stream, so all procedures meet the same
/// luck, and the results do not depend on the executor.
template <class OperatingModel, class Observation = Monitoring, class Implementation = ImplementationError>
class ClosedLoop {
 public:
  explicit ClosedLoop(OperatingModel model, LoopOptions options = {}, Observation observation = Observation(),
                      Implementation implementation = Implementation())
      : model_(std::move(model)),
        options_(std::move(options)),
        observation_(std::move(observation)),
        implementation_(std::move(implementation)) {
    detail::require_storable(options_, 1, 1);
  }

  template <class Executor = Threads, class Store = NoStore>
  [[nodiscard]] std::vector<Performance> run(const std::vector<Procedure>& procedures,
                                             const Executor& executor = Executor(),
                                             Store&& store = Store()) const {
    const std::size_t width = Performance::indicators * options_.years;
    detail::require_storable(options_, 1, procedures.size());
    std::vector<std::vector<double>> results(procedures.size(),
                                             std::vector<double>(width * options_.replicates));
    std::vector<double> pending(options_.replicates, 1);
    const auto keep = [&](std::ptrdiff_t r, const std::vector<double>& values) {
      detail::require_size(values.size(), width * procedures.size(), "a saved replicate");
      pending.at(r) = 0;
      for (std::size_t p = 0; p < results.size(); ++p)
        std::copy_n(&values[p * width], width, &results[p][r * width]);
    };
    at_root(executor,
            [&] { store.open(detail::loop_settings(options_, model_.first_year(), procedures), keep); });
    executor.share(pending);
    std::vector<int> todo;
    for (int r = 0; r < options_.replicates; ++r)
      if (pending[r] != 0) todo.push_back(r);

    std::size_t done = pending.size() - todo.size();
    executor.run(
        static_cast<std::ptrdiff_t>(todo.size()),
        [&](std::ptrdiff_t i) { return replicate(procedures, todo[i]); },
        [&](std::ptrdiff_t i, const std::vector<double>& values) {
          store.save(todo[i], values);
          keep(todo[i], values);
          if (options_.progress && !options_.progress(static_cast<double>(++done) / options_.replicates))
            throw Cancelled();
        });
    std::vector<Performance> performances;
    for (std::size_t p = 0; p < results.size(); ++p) {
      executor.share(results[p]);
      performances.emplace_back(procedures[p].name, model_.first_year(), options_.years,
                                std::move(results[p]));
    }
    return performances;
  }

  /// Of replicates in which the stock could not supply its past catches.
  [[nodiscard]] Warnings warnings() const {
    int altered = 0;
    std::ptrdiff_t earliest = 0;
    for (int r = 0; r < options_.replicates; ++r) {
      std::vector<Outcome> past;
      Rng nature = stream(r, Source::nature, 0);
      static_cast<void>(model_.start(nature, past));
      const auto cut = std::find_if(past.begin(), past.end(), [](const Outcome& year) { return year.cut; });
      altered += cut == past.end() ? 0 : 1;
      earliest = std::max(earliest, past.end() - cut);
    }
    if (altered == 0) return {};
    return {{"past_catches_cut",
             detail::text("in ", altered, " of ", options_.replicates,
                          " replicates the stock could not supply its past catches, first in ",
                          model_.first_year() - earliest,
                          ", so they were cut; raise SSB0, or take the operating model from an assessment")}};
  }

 private:
  enum class Source : std::uint8_t { nature, observation, implementation };

  [[nodiscard]] Rng stream(int replicate, Source source, std::size_t year) const {
    return Rng(options_.seed, replicate, 3 * year + static_cast<std::size_t>(source));
  }

  [[nodiscard]] std::vector<double> replicate(const std::vector<Procedure>& procedures, int number) const {
    std::vector<Outcome> past;
    Rng nature = stream(number, Source::nature, 0);
    const auto start = model_.start(nature, past);
    Evidence known{model_.first_year() - 1 - static_cast<int>(past.size()),
                   options_.initial_tac.value_or(past.empty() ? 0 : past.back().catch_taken)};
    known.unsmoothed_tac = known.tac;
    Rng looking_back = stream(number, Source::observation, 0);
    for (std::size_t y = 0; y < past.size(); ++y) {
      ++known.year;
      observation_.observe(past, y, known, looking_back);
    }

    std::vector<double> values;
    values.reserve(procedures.size() * options_.years * Performance::indicators);
    for (const Procedure& procedure : procedures) {
      auto rule = procedure.rule;
      auto state = start;
      std::vector<Outcome> history = past;
      Evidence evidence = known;
      for (int y = 1; y <= options_.years; ++y) {
        const Advice advice = detail::advise(rule, evidence, procedure.name, number);
        Rng fleet = stream(number, Source::implementation, y);
        Rng observers = stream(number, Source::observation, y);
        nature = stream(number, Source::nature, y);
        const Outcome& outcome =
            history.emplace_back(model_.step(state, implementation_(advice.tac, fleet), nature));
        ++evidence.year;
        evidence.tac = advice.tac;
        evidence.unsmoothed_tac = advice.capped;
        observation_.observe(history, history.size() - 1, evidence, observers);
        values.insert(values.end(),
                      {advice.tac, outcome.catch_taken, outcome.biomass, outcome.depletion,
                       latest(evidence.cpue), latest(evidence.recaptures), advice.fell_back ? 1.0 : 0.0});
      }
    }
    return values;
  }

  static double latest(const Series& series) { return series.empty() ? 0 : series.rbegin()->second; }

  OperatingModel model_;
  LoopOptions options_;
  Observation observation_;
  Implementation implementation_;
};

struct Tuning {
  /// The control parameter is sought between these.
  double lower = 0;
  double upper = 1;
  double target = 0.4;
  /// The search aims for a tenth of this, and fails if it cannot come within it.
  double tolerance = 0.01;
  std::function<double(const Performance&)> statistic = [](const Performance& p) {
    return p.final_depletion().median();
  };
};

struct Tuned {
  double parameter = 0;
  double achieved = 0;
  /// Of the statistic in the parameter, over a tenth of the range.
  double slope = 0;

  /// The Monte Carlo error of the parameter, from that of the statistic (`Study::error_of`).
  [[nodiscard]] double error(double of_statistic) const { return of_statistic / std::abs(slope); }
};

/// Finds the control parameter at which the rule `make(parameter)` meets the target. A store of its own keeps
/// each trial; its settings must describe the loop too.
template <class Loop, class Make, class Executor = Threads, class Store = NoStore>
Tuned tune(const Loop& loop, const Make& make, const Tuning& tuning, const Executor& executor = Executor(),
           Store&& store = Store()) {
  detail::require_positive(tuning.upper - tuning.lower, "the width of the range to tune in");
  std::vector<double> trials;  // parameter, statistic, parameter, ...
  at_root(executor, [&] {
    store.open("tuning", [&](std::ptrdiff_t /*trial*/, const std::vector<double>& pair) {
      detail::require_size(pair.size(), 2, "a saved trial");
      trials.insert(trials.end(), pair.begin(), pair.end());
    });
  });
  executor.share(trials);
  // Another build may round the search's next point otherwise, so a stored one that is as near takes its
  // place.
  const auto statistic = [&](double& parameter) {
    for (std::size_t i = 0; i < trials.size(); i += 2) {
      if (std::abs(trials[i] - parameter) > 1e-12 * std::abs(parameter)) continue;
      parameter = trials[i];
      return trials[i + 1];
    }
    const double achieved = tuning.statistic(loop.run({{"tuning", make(parameter)}}, executor).front());
    at_root(executor,
            [&] { store.save(static_cast<std::ptrdiff_t>(trials.size() / 2), {parameter, achieved}); });
    trials.insert(trials.end(), {parameter, achieved});
    return achieved;
  };
  Tuned best{0, HUGE_VAL};
  const auto miss = [&](double parameter) {
    const double achieved = statistic(parameter);
    if (std::abs(achieved - tuning.target) < std::abs(best.achieved - tuning.target))
      best = {parameter, achieved};
    return std::abs(achieved - tuning.target) <= tuning.tolerance / 10 ? 0 : achieved - tuning.target;
  };
  const double low = miss(tuning.lower);
  const double high = miss(tuning.upper);
  if (low * high > 0)
    throw FitError(detail::text("the target ", tuning.target, " is out of reach: the range gives ",
                                low + tuning.target, " to ", high + tuning.target,
                                "; widen it, or tune another parameter"));
  std::uintmax_t steps = 40;
  boost::math::tools::toms748_solve(miss, tuning.lower, tuning.upper, low, high,
                                    boost::math::tools::eps_tolerance<double>(24), steps);
  if (std::abs(best.achieved - tuning.target) > tuning.tolerance)
    throw FitError(detail::text("the statistic jumps past the target, and comes no nearer than ",
                                best.achieved, " at ", best.parameter,
                                "; use more replicates, or a wider tolerance"));
  double below = std::max(tuning.lower, best.parameter - (tuning.upper - tuning.lower) / 20);
  double above = std::min(tuning.upper, best.parameter + (tuning.upper - tuning.lower) / 20);
  const double start = statistic(below);
  const double rise = statistic(above) - start;
  best.slope = rise / (above - below);
  return best;
}

}  // namespace shoal::management
