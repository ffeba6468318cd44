#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include <shoal/custom/hessian.hpp>
#include <shoal/custom/mistakes.hpp>
#include <shoal/custom/program.hpp>

namespace shoal::custom::detail {

/// A program gives the log density; or its negative with the slopes and the bends by the effects; or the
/// value of each label.
enum class Purpose : std::uint8_t { density, newton, labels };

struct Compiled {
  Program program;
  /// Of the bends.
  std::vector<Cell> cells{};
};

/// A model that was run once and checked, with its programs.
struct Recording {
  static constexpr Index never = std::numeric_limits<Index>::min();

  Model model;
  Values fixed;
  Index last_time;

  Parameters parameters;
  std::vector<std::string> without_prior, effect_names;
  Vector<double> first_effects;
  std::vector<std::pair<Label, Role>> labels;
  std::size_t comparisons = 0;
  /// Of the last data.
  Index end = never;
  std::map<Purpose, Compiled> programs;

  Recording(Model given, Values held, Index until = std::numeric_limits<Index>::max())
      : model(std::move(given)), fixed(std::move(held)), last_time(until) {
    Graph graph;
    Ledger run = ledger(&graph);
    run.run(model);
    check_labels(run);
    check_start(run);
    check_use(run);
    parameters = run.declared;
    without_prior = run.without_prior;
    effect_names = run.effect_names;
    first_effects = tabulate<Vector<double>>(count(run.effects),
                                             [&](Index i) { return Graph::value_of(run.effects[i]); });
    for (const Ledger::Item& item : run.items) labels.emplace_back(item.label, item.role);
    for (const Ledger::Reading& reading : run.readings) end = std::max(end, *reading.label.time);
    comparisons = graph.guards().size();
    for (const Purpose purpose : {Purpose::density, Purpose::labels, Purpose::newton})
      programs[purpose] = compile(purpose, run);
    check_slopes();
  }

  [[nodiscard]] Index size() const { return parameters.size() + first_effects.size(); }

  /// For a run at these values.
  [[nodiscard]] Ledger ledger(Graph* graph, const double* theta = nullptr,
                              const double* effects = nullptr) const {
    return {graph,   &fixed, theta,    effects, {parameters.size(), first_effects.size()},
            nullptr, false,  last_time};
  }

  /// For values at which a comparison has come out otherwise.
  [[nodiscard]] Compiled again(Purpose purpose, View<double> theta, View<double> effects) const {
    Graph graph;
    Ledger run = ledger(&graph, theta.data(), effects.data());
    run.run(model);
    if (count(run.parameters) + count(run.effects) != size() || run.items.size() != labels.size())
      throw InputError("the model declares or reports other things at some values than at its start",
                       "do that outside any condition");
    return compile(purpose, run);
  }

 private:
  static Compiled compile(Purpose purpose, const Ledger& run) {
    Graph& graph = *run.graph;
    const auto ids = [&](const std::vector<Real>& values, std::vector<Id> list = {}) {
      for (const Real& value : values) list.push_back(graph.id(value));
      return list;
    };
    const std::vector<Id> inputs = ids(run.effects, ids(run.parameters));
    std::vector<Real> values;
    if (purpose == Purpose::labels) {
      for (const Ledger::Item& item : run.items) values.push_back(item.value);
      return {{graph, inputs, ids(values)}};
    }
    for (const Ledger::Term& term : run.terms) values.push_back(term.log_density);
    const Real total = sum_of(std::move(values));
    if (purpose == Purpose::density) return {{graph, inputs, ids({total})}};
    const Id misfit = graph.id(-total);
    Hessian hessian(graph, misfit, ids(run.effects));
    return {{graph, inputs, ids(hessian.bends, ids(hessian.slopes, {misfit}))}, std::move(hessian.cells)};
  }

  void check_slopes() {
    Vector<double> gradient = Vector<double>::Zero(size());
    Program& density = programs[Purpose::density].program;
    density.seed(0, 1);
    density.reverse(span(gradient));
    const Index p = parameters.size();
    for (Index i = 0; i < size(); ++i)
      if (!std::isfinite(gradient[i]))
        throw InputError("at the start, the slope by " + (i < p ? parameters[i].name : effect_names[i - p]) +
                             " is not finite",
                         "look for the root or a power of zero, or give another start");
    std::vector<bool> bent(effect_names.size());
    for (const auto& [i, j] : programs[Purpose::newton].cells) bent[i] = bent[i] || i == j;
    std::vector<std::string> loose;
    for (std::size_t i = 0; i < bent.size(); ++i)
      if (!bent[i] && comparisons == 0) loose.push_back(effect_names[i]);
    if (!loose.empty())
      throw InputError("no smooth density holds the random effect(s) " + some_of(loose),
                       "declare them with a law");
  }
};

using Recorded = std::shared_ptr<const Recording>;

/// One user's copy of a program, which is recorded anew where it no longer holds.
class Replay {
 public:
  Replay(Recorded recording, Purpose purpose)
      : recording_(std::move(recording)), purpose_(purpose), compiled_(recording_->programs.at(purpose)) {}

  Compiled& at(View<double> theta, View<double> effects) {
    if (!compiled_.program.forward(theta, effects)) compiled_ = recording_->again(purpose_, theta, effects);
    return compiled_;
  }
  /// At the parameters and then the effects.
  Program& at(View<double> all) {
    const Index p = recording_->parameters.size();
    return at({all.data(), p}, {all.data() + p, all.size() - p}).program;
  }

 private:
  Recorded recording_;
  Purpose purpose_;
  Compiled compiled_;
};

/// One for each thread that asks.
class Replays {
 public:
  Replays(Recorded recording, Purpose purpose) : recording_(std::move(recording)), purpose_(purpose) {}

  Program& at(View<double> all) {
    std::unique_lock lock(mutex_);
    Replay& own = replays_.try_emplace(std::this_thread::get_id(), recording_, purpose_).first->second;
    lock.unlock();
    return own.at(all);
  }

 private:
  Recorded recording_;
  Purpose purpose_;
  std::mutex mutex_;
  std::map<std::thread::id, Replay> replays_;
};

/// A model for `Posterior`, in which the effects are parameters too.
class Joint {
 public:
  explicit Joint(const Recorded& recording)
      : parameters_(recording->parameters), replays_(std::make_shared<Replays>(recording, Purpose::density)) {
    for (Index i = 0; i < recording->first_effects.size(); ++i)
      parameters_.add(Parameter::real(recording->effect_names[i], recording->first_effects[i]));
  }

  [[nodiscard]] const Parameters& parameters() const { return parameters_; }
  [[nodiscard]] double negative_log_likelihood(const View<double>& all) const {
    return -replays_->at(all).output(0);
  }
  [[nodiscard]] double adjoint(View<double> all, Span<double> gradient) const {
    Program& program = replays_->at(all);
    program.seed(0, -1);
    program.reverse(gradient);
    return -program.output(0);
  }

 private:
  Parameters parameters_;
  std::shared_ptr<Replays> replays_;
};

}  // namespace shoal::custom::detail
