#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <iterator>
#include <memory>
#include <numeric>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <shoal/management/closed_loop.hpp>

namespace shoal::management {

/// An operating model of any type.
class AnyOperatingModel {
 public:
  using State = std::function<Outcome(double, Rng&)>;

  template <class Model, class = std::enable_if_t<!std::is_same_v<Model, AnyOperatingModel>>>
  AnyOperatingModel(Model model) : first_year_(model.first_year()) {
    start_ = [own = std::make_shared<const Model>(std::move(model))](Rng& rng, std::vector<Outcome>& past) {
      return State([own, state = own->start(rng, past)](double wanted, Rng& later) mutable {
        return own->step(state, wanted, later);
      });
    };
  }

  [[nodiscard]] int first_year() const { return first_year_; }
  State start(Rng& rng, std::vector<Outcome>& past) const { return start_(rng, past); }
  static Outcome step(State& state, double wanted, Rng& rng) { return state(wanted, rng); }

 private:
  int first_year_;
  std::function<State(Rng&, std::vector<Outcome>&)> start_;
};

/// One view of the truth. With a weight it is in the reference set; with none it is a robustness trial.
struct Trial {
  std::string name;
  AnyOperatingModel model;
  double weight = 1;
  Monitoring monitoring{};
  ImplementationError implementation{};
};

/// Each list has a `Performance` for each procedure.
struct StudyResult {
  std::vector<std::vector<Performance>> by_trial;
  /// Over the reference set. The heaviest model gives all its replicates, and the others fewer, by weight.
  std::vector<Performance> pooled;
  /// The replicates that the store had.
  std::size_t resumed = 0;
};

/// Closed loops on several operating models, each with all the replicates and the same luck.
class Study {
 public:
  Study(std::vector<Trial> trials, LoopOptions options)
      : trials_(std::move(trials)), options_(std::move(options)) {
    for (const Trial& trial : trials_) {
      heaviest_ =
          std::max(heaviest_, detail::require_nonnegative(trial.weight, "the weight of " + trial.name));
      if (trial.model.first_year() != trials_.front().model.first_year())
        throw InputError(detail::text(trial.name, " begins in ", trial.model.first_year(), ", and ",
                                      trials_.front().name, " in ", trials_.front().model.first_year()),
                         "end the past of all operating models in the same year");
    }
    if (heaviest_ == 0) throw InputError("the reference set is empty", "give an operating model a weight");
    static_cast<void>(loop_of(0));
  }

  [[nodiscard]] const std::vector<Trial>& trials() const { return trials_; }

  /// For `tune`: the model of this name alone, or without a name the reference set.
  [[nodiscard]] Study only(const std::string& name = {}) const {
    std::vector<Trial> kept;
    std::vector<std::string> names;
    for (const Trial& trial : trials_) {
      names.push_back(trial.name);
      if (name.empty() && trial.weight > 0) kept.push_back(trial);
    }
    if (!name.empty())
      kept.emplace_back(trials_[detail::position_of(names, name, "operating model")]).weight = 1;
    return {kept, options_};
  }

  [[nodiscard]] Warnings warnings() const {
    Warnings all;
    for (std::size_t m = 0; m < trials_.size(); ++m)
      for (const Warning& warning : loop_of(m).warnings())
        all.push_back({warning.code, (trials_.size() > 1 ? trials_[m].name + ": " : "") + warning.message});
    return all;
  }

  /// The pooled results, as a `ClosedLoop` gives its own.
  template <class Executor = Threads>
  [[nodiscard]] std::vector<Performance> run(const std::vector<Procedure>& procedures,
                                             const Executor& executor = Executor()) const {
    return run_all(procedures, executor).pooled;
  }

  /// In the store, the replicates of each model follow those of the one before.
  template <class Executor = Threads, class Store = NoStore>
  [[nodiscard]] StudyResult run_all(const std::vector<Procedure>& procedures,
                                    const Executor& executor = Executor(), Store&& store = Store()) const {
    detail::require_storable(options_, trials_.size(), procedures.size());
    StudyResult result;
    for (std::size_t m = 0; m < trials_.size(); ++m) {
      const Part<std::remove_reference_t<Store>> part{
          store, static_cast<std::ptrdiff_t>(m) * options_.replicates, options_.replicates, result.resumed};
      result.by_trial.push_back(loop_of(m).run(procedures, executor, part));
    }
    std::vector<std::ptrdiff_t> all(options_.replicates);
    std::iota(all.begin(), all.end(), 0);
    for (std::size_t p = 0; p < procedures.size(); ++p) result.pooled.push_back(pool(result, p, all, {}));
    return result;
  }

  /// The Monte Carlo error of a statistic of one procedure, on the model of this name or on the reference
  /// set. It is a bootstrap of the replicates' numbers, since the models share their luck.
  [[nodiscard]] double error_of(const std::function<double(const Performance&)>& statistic,
                                const StudyResult& result, std::size_t procedure,
                                const std::string& name = {}) const {
    const std::string model = name.empty() ? name : only(name).trials().front().name;
    Rng rng(options_.seed);
    std::vector<std::ptrdiff_t> numbers(options_.replicates);
    std::vector<double> values(100);
    for (double& value : values) {
      for (std::ptrdiff_t& r : numbers) r = rng.below(options_.replicates);
      value = statistic(pool(result, procedure, numbers, model));
    }
    return Sample(std::move(values)).sd();
  }

 private:
  template <class Store>
  struct Part {
    Store& store;
    std::ptrdiff_t first, size;
    std::size_t& found;

    template <class Visit>
    void open(const std::string& settings, const Visit& visit) const {
      store.open(settings, [&](std::ptrdiff_t r, const std::vector<double>& values) {
        if (r < first || r >= first + size) return;
        visit(r - first, values);
        ++found;
      });
    }
    void save(std::ptrdiff_t r, const std::vector<double>& values) const { store.save(first + r, values); }
  };

  [[nodiscard]] Performance pool(const StudyResult& result, std::size_t p,
                                 const std::vector<std::ptrdiff_t>& numbers, const std::string& name) const {
    const auto width = static_cast<std::ptrdiff_t>(options_.years * Performance::indicators);
    std::vector<double> values;
    for (std::size_t m = 0; m < trials_.size(); ++m) {
      const double alone = trials_[m].name == name ? 1 : 0;
      const double kept = options_.replicates * (name.empty() ? trials_[m].weight / heaviest_ : alone) - 1e-9;
      for (const std::ptrdiff_t r : numbers)
        if (static_cast<double>(r) < kept)
          std::copy_n(result.by_trial[m][p].values().begin() + r * width, width, std::back_inserter(values));
    }
    return {result.by_trial[0][p].name(), trials_.front().model.first_year(), options_.years,
            std::move(values)};
  }

  [[nodiscard]] ClosedLoop<AnyOperatingModel> loop_of(std::size_t m) const {
    LoopOptions options = options_;
    if (options.progress)
      options.progress = [this, m](double done) {
        return options_.progress((static_cast<double>(m) + done) / static_cast<double>(trials_.size()));
      };
    return ClosedLoop<AnyOperatingModel>(trials_[m].model, options, trials_[m].monitoring,
                                         trials_[m].implementation);
  }

  std::vector<Trial> trials_;
  LoopOptions options_;
  double heaviest_ = 0;
};

}  // namespace shoal::management
